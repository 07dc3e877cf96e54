"""XML that was saved or copied from a browser's view of it."""

import re

# "This XML file does not appear to have any style information...", in the browser's language.
_NOTICE = re.compile(
    rb"(?:\xef\xbb\xbf)?[^<,;\t\"{\[]{0,60}XML[^<]{20,300}(?=<(?:!--|\?xml|rss|bugzilla|mantis|issues))"
)
_SOURCE = re.compile(rb"""<div id=["']webkit-xml-viewer-source-xml["']>""")
_BARE_AMPERSAND = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)")
_FREE_TEXT = (b"description", b"comments", b"environment", b"title", b"summary", b"thetext", b"short_desc")


def shown_xml(content: bytes) -> bytes | None:
    """The XML without what the browser put around it. None for any other file."""
    if source := _SOURCE.search(content, 0, 20_000):
        return content[source.end() :].partition(b"</div><div class=")[0]
    notice = _NOTICE.match(content)
    if notice is None:
        return None
    # The view shows text as it reads, so an ampersand or a ticket's own HTML is no longer escaped.
    xml = _BARE_AMPERSAND.sub(b"&amp;", content[notice.end() :])
    for tag in _FREE_TEXT:
        xml = _escape_within(xml, tag)
    return xml


def _escape_within(xml: bytes, tag: bytes) -> bytes:
    opening, closing = b"<%s>" % tag, b"</%s>" % tag
    first, *pieces = xml.split(opening)
    for at, piece in enumerate(pieces):
        text, closed, rest = piece.partition(closing)
        if closed:
            pieces[at] = text.replace(b"<", b"&lt;").replace(b">", b"&gt;") + closed + rest
    return opening.join([first, *pieces])
