"""Delimited text to a grid of cells: the separator and Excel's `sep=` line."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.readers import limits
from bayesrel.readers.formats.file import File
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.table.header import find_header

_SAMPLE = 200_000
_LAST_ROWS = 20
# A long quoted cell, which the sample may cut short, says nothing about the separator, whatever it holds.
_QUOTED = re.compile(r'(?<![^,;\t|\n])"(?:[^"]++|"")*+(?:"|\Z)')


def recognises(file: File) -> bool:
    return True


def parse(file: File) -> list[Grid]:
    text, options = file.text, file.options
    file.refuse_sheet()
    separator = {"tab": "\t", "\\t": "\t"}.get(options.separator or "", options.separator)
    if "\n" not in text:
        text = text.replace("\r", "\n")
    limits.check_lines(max(map(text.count, "\r\n")))
    for at in range(0, len(text), limits.PIECE_CHARACTERS):  # before an endless line is copied
        if text.find("\n", at, stop := at + limits.PIECE_CHARACTERS + 1) < 0:
            limits.check_piece(min(stop, len(text)) - at, "a row")
    csv.field_size_limit(max(csv.field_size_limit(), limits.PIECE_CHARACTERS))
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\r?\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    if separator is None:
        sample = _QUOTED.sub(lambda cell: "x" if len(cell[0]) > 200 or "\n" in cell[0] else cell[0], text[:_SAMPLE])
        separator = max(",;\t|", key=lambda candidate: _suitability(sample, candidate, options))
    if len(separator) != 1 or separator in '"\r\n' or not separator.isascii():
        raise InputError(f"{separator!r} cannot be a separator. Give {spelled('separator')} one character, or 'tab'.")
    columns, rows, widths = _columns(_rows(text, separator))
    if not columns:
        raise InputError("it is empty. Export it again, with a header row.")
    cells = pd.DataFrame(dict(enumerate(columns)), range(1, rows + 1), dtype=object)
    last_widths = dict(enumerate(widths, rows + 1 - len(widths)))
    is_unended = bool(text[text.rfind("\n") + 1 :].strip(f"{separator} \r\x1a")) and not text.endswith("\r")
    return [Grid(cells, separator=separator, last_widths=last_widths, is_unended=is_unended)]


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    """A stray quotation mark must not swallow the rows after it unnoticed."""
    record: list[str] = []
    longest = limits.PIECE_CHARACTERS

    def lines() -> Iterator[str]:
        length = 0
        # StringIO would take four bytes a character.
        for line in io.TextIOWrapper(io.BytesIO(text.encode(errors="backslashreplace")), "utf-8", newline=""):
            length = length + len(line) if record else len(line)
            if length > longest:
                limits.check_piece(length, f"row {number}" + (", which opens a quotation mark," if record else ""))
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
            yield row if len(row) <= limits.COLUMNS else _trimmed(row, number - 1)
    except csv.Error as error:
        raise InputError(f"row {number} opens a quotation mark that is not closed. Close or remove it.") from error


def _trimmed(row: list[str], number: int) -> list[str]:
    """A spreadsheet writes separators out to its last coloured cell."""
    if len(row) > limits.SHEET_COLUMNS or any(row[limits.COLUMNS :]):
        limits.check_table(number, len(row))
    return row[: max((at + 1 for at, cell in enumerate(row[: limits.COLUMNS]) if cell), default=0)]


def _columns(rows: Iterator[list[str]]) -> tuple[list[list[str]], int, list[int]]:
    """Columns, their length, and the widths of the last rows. Equal cells share one string, to save memory."""
    widths: list[int] = []
    columns: list[list[str]] = []
    shared: list[dict[str, str]] = []
    length = 0
    while batch := list(itertools.islice(rows, 500)):
        widths = [*widths, *map(len, batch[-_LAST_ROWS:])][-_LAST_ROWS:]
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
    return columns, length, widths


def _suitability(sample: str, separator: str, options: ReadOptions) -> tuple[int, bool, int, bool]:
    try:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
        rows = [cells for row in itertools.islice(reader, 200) if any(cells := [cell.strip() for cell in row])]
    except csv.Error:
        return -1, False, 0, False
    if not rows:
        return 1, True, 0, True  # nothing but separators
    header, known = find_header(rows, options)
    usual = Counter(map(len, rows[header:])).most_common(1)[0][0]
    # The last tells a single column with a few decimal commas from a comma-separated table.
    return known, usual == len(rows[header]), usual, max(map(len, rows[header:])) <= usual
