"""A guess at the bug behind a failed test: its type and message, without what differs from run to run."""

import hashlib
import re

_READ = 2000
_SHOWN = 120
_COLOURS = re.compile(r"(?:\ufffd|#x1B)\[[\d;]*m")
_SAYS_NOTHING = re.compile(r"\W*((test|assertion)s? ?)?(failed|failure|error)?\W*", re.IGNORECASE)
# Stack frames, and the lines in which Go names the test.
_NOISE = re.compile(r"""at \S|=== |--- (FAIL|PASS|SKIP)|File "|Traceback |\.\.\. \d+ more|\S+:\d+$""")
_EDGE = r"""\s'"`()<>\[\]{},="""
_MASKS = (
    (re.compile(rf"(?<![^{_EDGE}])[^{_EDGE}]*[/\\][^{_EDGE}]+"), "<path>"),
    (re.compile(r"\b(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|0x[0-9a-f]+)\b", re.IGNORECASE), "<address>"),
    (re.compile(r"(?<=@)[0-9a-f]{4,}\b|\b(?=[0-9]*[a-f])(?=[a-f]*[0-9])[0-9a-f]{7,}\b", re.IGNORECASE), "<address>"),
    (re.compile(r"(?:(?<!\w)-)?\d+(?:[.,:]\d+)*(?:e[-+]?\d+)?"), "<n>"),
)


def signature(kind: str, message: str, details: str) -> str:
    """Empty if the report says nothing about the failure."""
    message = _COLOURS.sub("", message)
    if _SAYS_NOTHING.fullmatch(message[:100]):
        message = _gist(_COLOURS.sub("", details))
    # pytest can quote the test's source, and marks the error within it.
    message = " ".join(re.findall(r"(?<!\S)E {3}(.*)", message)) or message
    text = " ".join(message[:_READ].split())
    kind = kind.strip()
    text = text.removeprefix(kind).lstrip(": ")
    for pattern, mask in _MASKS:
        text = pattern.sub(mask, text)
    if not text and _SAYS_NOTHING.fullmatch(kind[:100]):
        return ""
    name = ": ".join(filter(None, [kind, text]))
    return name if len(name) <= _SHOWN else f"{name[:_SHOWN]}… {hashlib.sha256(name.encode()).hexdigest()[:8]}"


def _gist(details: str) -> str:
    lines = [line for line in map(str.strip, details.splitlines()) if line]
    if errors := [line[2:] for line in lines if line.startswith("E ")]:
        return " ".join(errors)
    if lines and lines[0].startswith("Traceback"):
        return lines[-1]
    # PHPUnit opens with the test's name.
    lines = [line for line in lines if not _NOISE.match(line) and not re.match(r"[\w\\]+::test\w*( with |$)", line)]
    return " ".join(lines[:3])
