"""Bytes to text, in whatever encoding."""

import codecs
import io
import itertools
import re

from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.readers.notes import Notes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x1f]")
_SAMPLE = 200_000


def decode(content: bytes, encoding: str | None, notes: Notes, *, markup: bool = False) -> str:
    """markup: whether the content is known to be XML or HTML, into which test runners copy any character."""
    named = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if named is None and head.count(0) > len(head) / 4:
        named = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(named or "utf-8")
    except LookupError as error:
        raise InputError(
            f"{encoding!r} is not an encoding. Give {spelled('encoding')} a name such as cp1252."
        ) from error
    except UnicodeError as error:
        if named:
            raise InputError(f"it is not {named} text. Name its encoding with {spelled('encoding')}.") from error
        guess = _legacy_encoding(content)
        notes.add(f"The file is not UTF-8; it was read as {guess}. If names look wrong, give {spelled('encoding')}.")
        text = content.decode(guess, errors="backslashreplace")
    if not markup and ("\0" in text or len(_CONTROL.findall(text[:2000])) > max(len(text[:2000]) / 20, 1)):
        raise InputError(
            f"it holds binary data, so it is not a text table. Save it as CSV, or give {spelled('encoding')}."
        )
    return text.lstrip("\ufeff").rstrip("\x1a")


def _legacy_encoding(content: bytes) -> str:
    lines = b"\n".join(itertools.islice((line for line in io.BytesIO(content) if not line.isascii()), 500))[:_SAMPLE]
    # Western text has accents one at a time, and is too like its neighbours for a detector to tell apart.
    if not re.search(rb"[\x80-\xff]{3}", lines):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(lines, cp_isolation=["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949"]).best()
    return best.encoding if best else "cp1252"
