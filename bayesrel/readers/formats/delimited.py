"""Delimited text to a grid of cells: the separator and Excel's `sep=` line."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.readers.formats.file import File
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.table.header import find_header

_SAMPLE = 200_000


def recognises(file: File) -> bool:
    return True


def parse(file: File) -> list[Grid]:
    text, options = file.text, file.options
    file.refuse_sheet()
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
    return [Grid(pd.DataFrame(dict(enumerate(columns)), range(1, rows + 1), dtype=object), separator=separator)]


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
