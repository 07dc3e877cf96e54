"""XML text to elements, for the formats that are written in it. Entities are refused, and nothing is fetched."""

import codecs
import re
from collections.abc import Callable, Collection
from xml.etree.ElementTree import Element, SubElement, XMLParser

from bayesrel.readers import limits

_OPENING = re.compile(rb"\s*<([?!]|[\w:.-]+(\s+[\w:.-]+\s*=|\s*/>|\s*>\s*<))")
_FIRST_TAG = re.compile(r"<!--.*?(?:-->|\Z)|<[?!][^>]*|<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)
_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
# Test runners copy colour codes into their reports, though XML forbids them.
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORBIDDEN_REFERENCE = re.compile(r"&#(?i:0*(?:[0-8]|1[124-9]|2\d|3[01])|x0*(?:[0-8bcef]|1[\da-f]));")
_CHUNK = 2**20

Visitor = Callable[[Element, list[Element]], None]


def is_markup(content: bytes) -> bool:
    # Without its byte-order mark and zeros, the opening reads alike in every encoding.
    return bool(_OPENING.match(content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")))


def declared_encoding(content: bytes) -> str | None:
    """A file that was saved again often keeps its old declaration, so only a legacy encoding is believed."""
    if not (match := _DECLARED.match(content[:200])):
        return None
    try:
        name = codecs.lookup(match[1].decode()).name
    except LookupError:
        return None
    return None if name.startswith(("utf", "ascii")) else name


def root_name(text: str) -> str:
    return next((match[1] for match in _FIRST_TAG.finditer(text, 0, _CHUNK) if match[1]), "")


def walk(text: str, wanted: Collection[str], visit: Visitor) -> Element:
    """Call `visit(element, ancestors)` as each wanted element ends, and return the root without its content.

    Tags are in lower case, and no name keeps its namespace. An element is forgotten once it has been visited, and
    nothing outside the wanted ones is kept, so a long file takes little memory.
    """
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, ParseError

    limits.check_tags(text.count("<"))
    text = _FORBIDDEN_REFERENCE.sub("\ufffd", _FORBIDDEN.sub("\ufffd", text))
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    collector = _Collector(wanted, visit)
    # Only a DOCTYPE can declare entities, and the parser that refuses them is much the slower.
    parser = DefusedXMLParser(target=collector) if "<!DOCTYPE" in text else XMLParser(target=collector)
    try:
        for at in range(0, len(text), _CHUNK):
            limits.check_piece(collector.unheard, "one tag")
            collector.unheard += _CHUNK
            parser.feed(text[at : at + _CHUNK])
        return parser.close()
    except DefusedXmlException as error:
        raise limits.entities() from error
    except ParseError as error:
        raise limits.cut_short("XML", error) from error


def text_of(element: Element | None) -> str:
    return "" if element is None else "".join(element.itertext()).strip()


def number_in(element: Element, attribute: str, default: int = 0) -> int:
    """An attribute that holds a count."""
    text = element.get(attribute, "")
    return int(text[:18]) if text.isdecimal() else default


class _Collector:
    """The parser's target."""

    def __init__(self, wanted: Collection[str], visit: Visitor) -> None:
        self._wanted, self._visit = wanted, visit
        self._open: list[Element] = []
        self._inside = 0  # how many of the open elements are wanted
        self._kept = 0  # elements and attributes within them
        self._text: list[str] = []
        self.unheard = 0  # characters fed since the parser last reported anything
        self._follows_wanted = False  # whether nothing but space has come since a wanted element ended
        self._last = Element("")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._text:
            self._place_text()
        self.unheard, self._follows_wanted = 0, False
        tag = tag.rpartition("}")[2].lower()
        if "}" in "".join(attributes):
            attributes = {name.rpartition("}")[2]: value for name, value in attributes.items()}
        if tag in self._wanted:
            self._inside += 1
        kept = self._inside and tag not in self._wanted
        if kept:
            self._kept += 1 + len(attributes)
            limits.check_parts(self._kept)
        self._open.append(SubElement(self._open[-1], tag, attributes) if kept else Element(tag, attributes))
        if len(self._open) > limits.NESTING:
            raise limits.too_deep()

    def data(self, text: str) -> None:
        self.unheard = 0
        # Indentation between wanted elements would pile up in their parent, which is slow for thousands of them.
        if self._inside and not (self._follows_wanted and text.isspace()):
            self._follows_wanted = False
            self._text.append(text)

    def end(self, tag: str) -> None:
        if self._text:
            self._place_text()
        self._last = self._open.pop()
        self._follows_wanted = self._last.tag in self._wanted
        if self._follows_wanted:
            self._inside -= 1
            self._visit(self._last, self._open)
            if len(self._last):
                self._kept -= sum(1 + len(element.attrib) for child in self._last for element in child.iter())

    def close(self) -> Element:
        return self._last

    def _place_text(self) -> None:
        parent, text = self._open[-1], "".join(self._text)
        self._text.clear()
        if len(parent):
            parent[-1].tail = (parent[-1].tail or "") + text
        else:
            parent.text = (parent.text or "") + text
