"""A guess at the bug behind a failed test: its type and message, without what differs from run to run."""

import hashlib
import re
from typing import NamedTuple

_READ = 2000
_SEARCHED = 200_000
_SHOWN = 120
_COLOURS = re.compile(r"(?:[\x1b\ufffd]|#x1B)\[[\d;]*m")
_TEST = "<test>"
_SAYS_NOTHING = re.compile(
    rf"(?:{_TEST}|\w[\w./\\-]*+(?::\d++)++|(?:tests?|assertions?|failed|failure|error)\b|\W)*+", re.IGNORECASE
)
_FRAME = re.compile(r"\n[ \t]+at \S.*")
# Stack frames, quoted source, and the lines in which Go, PHPUnit and Playwright name the test.
_NOISE = re.compile(
    r"""at \S|=== |--- (FAIL|PASS|SKIP)|File "|Traceback |\.\.\. \d+ more|\S+:\d+$|(> *)?\d* *\| """
    r"|Error Trace:|Test:\s|[\w\\]+::test\w*( with |$)|(\[.{0,80}\] › )?\S+:\d+:\d+ › "
)
_AFTERWORD = re.compile(r"^\s{0,20}(Retry #\d|attachment #\d|Call log:|goroutine \d+ \[)", re.MULTILINE)
_GO_PLACE = re.compile(r"^\w+\.go:\d+: ?")
_EDGE = r"""\s'"`()<>\[\]{},="""
_MASKS = (
    (re.compile(rf"(?<![^{_EDGE}])[^{_EDGE}]*[/\\][^{_EDGE}]+"), "<path>"),
    (re.compile(r"\b(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|0x[0-9a-f]+)\b", re.IGNORECASE), "<address>"),
    (re.compile(r"(?<=@)[0-9a-f]{4,}\b|\b(?=[0-9]*[a-f])(?=[a-f]*[0-9])[0-9a-f]{7,}\b", re.IGNORECASE), "<address>"),
    (re.compile(r"(?:(?<!\w)-)?\d+(?:[.,:]\d+)*(?:e[-+]?\d+)?"), "<n>"),
)


class Fault(NamedTuple):
    """What a report says of a failure. details: a stack trace or output, read only if the message says nothing."""

    kind: str = ""
    message: str = ""
    details: str = ""


class Signature(NamedTuple):
    """With and without the test's own name. Empty if the report says nothing about the failure."""

    written: str = ""
    nameless: str = ""


def signature(fault: Fault, test: str) -> Signature:
    message = _FRAME.sub("", _COLOURS.sub("", fault.message[:_SEARCHED]))
    # pytest can quote the test's source, and marks the error within it.
    message = _squeezed(" ".join(re.findall(r"(?<!\S)E {3}(.*)", message)) or message)
    if _says_nothing(_without(test, message)):
        message = _squeezed(_gist(_COLOURS.sub("", fault.details[:_SEARCHED])))
    kind = "" if _says_nothing(fault.kind) else fault.kind.strip()
    nameless = _without(test, message)
    if _says_nothing(nameless):
        message = nameless = ""
    return Signature(_name(kind, message), _name(kind, nameless))


def _squeezed(text: str) -> str:
    return " ".join(text[:_READ].split())


def _says_nothing(text: str) -> bool:
    return len(text) < 400 and bool(_SAYS_NOTHING.fullmatch(text))


def _without(test: str, text: str) -> str:
    """A message may give the name whole, or without its suite or its parameters."""
    test = _squeezed(test)
    bare = re.split(r"[\[(]", test)[0].strip()
    for name in dict.fromkeys([test, test.rpartition(" › ")[2], bare, re.split(r"[./:]", bare)[-1]]):
        if len(name) > 2 and name in text:
            text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", _TEST, text)
    return text


def _name(kind: str, text: str) -> str:
    text = text.removeprefix(kind).lstrip(": ")
    for pattern, mask in _MASKS:
        text = pattern.sub(mask, text)
    name = ": ".join(filter(None, [kind, text]))
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return name if len(name) <= _SHOWN else f"{name[:_SHOWN]}… {digest}"


def _gist(details: str) -> str:
    lines = [line[:_READ] for line in map(str.strip, _AFTERWORD.split(details)[0].splitlines()) if line]
    if errors := [line[2:] for line in lines if line.startswith("E ")]:
        return " ".join(errors)
    if lines and lines[0].startswith("Traceback"):
        return lines[-1]
    # Go writes a test's logs and its errors alike, and a fatal error comes last.
    if panics := [line for line in lines if line.startswith("panic: ")]:
        return panics[0]
    if places := [at for at, line in enumerate(lines) if _GO_PLACE.match(line)]:
        if said := _GO_PLACE.sub("", lines[places[-1]]):
            return said
        lines = lines[places[-1] + 1 :]
    return " ".join([line for line in lines if not _NOISE.match(line)][:3])
