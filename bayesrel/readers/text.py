"""Delimited text to a grid of cells: the encoding, the separator and Excel's `sep=` line."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.readers.header import find_header
from bayesrel.readers.options import ReadOptions

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x1f]")
_SAMPLE = 200_000


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    named = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if named is None and head.count(0) > len(head) / 4:
        named = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(named or "utf-8")
    except LookupError as error:
        raise InputError(f"{encoding!r} is not an encoding. Give --encoding a name such as cp1252.") from error
    except UnicodeError as error:
        if named:
            raise InputError(f"it is not {named} text. Name its encoding with --encoding.") from error
        guess = _legacy_encoding(content)
        notes.append(f"The file is not UTF-8; it was read as {guess}. If names look wrong, give --encoding.")
        text = content.decode(guess, errors="backslashreplace")
    if "\0" in text or len(_CONTROL.findall(text[:2000])) > max(len(text[:2000]) / 20, 1):
        raise InputError("it holds binary data, so it is not a text table. Save it as CSV, or give --encoding.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _legacy_encoding(content: bytes) -> str:
    lines = b"\n".join(itertools.islice((line for line in io.BytesIO(content) if not line.isascii()), 500))[:_SAMPLE]
    # Western text has accents one at a time, and is too like its neighbours for a detector to tell apart.
    if not re.search(rb"[\x80-\xff]{3}", lines):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(lines, cp_isolation=["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949"]).best()
    return best.encoding if best else "cp1252"


def text_grid(text: str, options: ReadOptions) -> tuple[pd.DataFrame, str]:
    """Every cell as text, indexed by the row number that a spreadsheet would show; and the separator."""
    separator = {"tab": "\t", "\\t": "\t"}.get(options.separator or "", options.separator)
    if "\n" not in text:
        text = text.replace("\r", "\n")
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\r?\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    if separator is None:
        separator = max(",;\t|", key=lambda candidate: _suitability(text[:_SAMPLE], candidate, options))
    if len(separator) != 1 or separator in '"\r\n' or not separator.isascii():
        raise InputError(f"{separator!r} cannot be a separator. Give --separator one character, or 'tab'.")
    columns, rows = _columns(_rows(text, separator))
    if not columns:
        raise InputError("it is empty. Export it again, with a header row.")
    return pd.DataFrame(dict(enumerate(columns)), range(1, rows + 1), dtype=object), separator


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    """A stray quotation mark must not swallow the rows after it unnoticed."""
    csv.field_size_limit(max(csv.field_size_limit(), 2**24))
    record: list[str] = []

    def lines() -> Iterator[str]:
        # StringIO would take four bytes a character.
        for line in io.TextIOWrapper(io.BytesIO(text.encode(errors="backslashreplace")), "utf-8", newline=""):
            record.append(line)
            yield line
        record.append("")  # reached within a record only if its last cell is still open

    number = 1
    try:
        for row in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            if len(record) > 1:
                list(csv.reader(record, delimiter=separator, skipinitialspace=True, strict=True))
            record.clear()
            number += 1
            yield row
    except csv.Error as error:
        raise InputError(f"row {number} opens a quotation mark that is not closed. Close or remove it.") from error


def _columns(rows: Iterator[list[str]]) -> tuple[list[list[str]], int]:
    """Columns, and their length. Equal cells share one string, which is most of a long log's memory."""
    columns: list[list[str]] = []
    shared: list[dict[str, str]] = []
    length = 0
    while batch := list(itertools.islice(rows, 500)):
        width = max(len(columns), *map(len, batch))
        limits.check_table(length + len(batch), max(width, 1))
        while len(columns) < width:
            columns.append([""] * length)
            shared.append({})
        batch[0] += [""] * (width - len(batch[0]))
        for column, seen, cells in zip(columns, shared, itertools.zip_longest(*batch, fillvalue=""), strict=True):
            column.extend(map(seen.setdefault, cells, cells))
            if len(seen) > _SAMPLE:
                seen.clear()
        length += len(batch)
    return columns, length


def _suitability(sample: str, separator: str, options: ReadOptions) -> tuple[int, bool, int, bool]:
    try:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
        rows = [cells for row in itertools.islice(reader, 200) if any(cells := [cell.strip() for cell in row])]
    except csv.Error:
        return -1, False, 0, False
    if not rows:
        return -1, False, 0, False
    header, known = find_header(rows, options)
    usual = Counter(map(len, rows[header:])).most_common(1)[0][0]
    # The last tells a single column with a few decimal commas from a comma-separated table.
    return known, usual == len(rows[header]), usual, max(map(len, rows[header:])) <= usual
