"""One sheet of an xlsx workbook to a grid of cells."""

import io
import warnings
import zipfile
from typing import Any

import pandas as pd

from bayesrel.errors import InputError, listing
from bayesrel.readers import limits
from bayesrel.readers.formats.file import File
from bayesrel.readers.notes import Notes
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.words.roles import spelling


def recognises(file: File) -> bool:
    return file.content.startswith(b"PK\x03\x04")


def parse(file: File) -> list[Grid]:
    import openpyxl

    content, sheet, notes = file.content, file.options.sheet, file.notes
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_unpacked(sum(item.file_size for item in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            name = _choose([page.title for page in book.worksheets], sheet, notes)
            rows = _rows(book[name])
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds of error through
        raise InputError("it is a damaged workbook or another archive. Save or unpack the table as CSV.") from error
    if not rows:
        raise InputError(f"the sheet {name!r} is empty. Name another with --sheet.")
    cells = pd.DataFrame(list(rows.values()), list(rows), dtype=object).dropna(axis=1, how="all")
    return [Grid(_renumbered(cells), sheet=name)]


def _renumbered(grid: pd.DataFrame) -> pd.DataFrame:
    return grid.set_axis(range(grid.shape[1]), axis=1)


def _choose(names: list[str], sheet: str | int | None, notes: Notes) -> str:
    if sheet is None:
        if len(names) > 1:
            notes.add(f"Read the first sheet, {names[0]!r}. --sheet chooses another: {listing(names[1:], 30)}.")
        return names[0]
    if isinstance(sheet, str) and (found := [name for name in names if spelling(name) == spelling(sheet)]):
        return sheet if sheet in found else found[0]
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(f"it has no sheet {sheet!r}. Give --sheet a number from 1, or one of {listing(names, 30)}.")


def _rows(page: Any) -> dict[int, tuple[Any, ...]]:
    page.reset_dimensions()  # the stated size is often wrong
    rows, width = {}, 0
    for number, row in enumerate(page.values, 1):
        width = max(width, len(row))
        limits.check_table(number, max(width, 1))
        if any(cell is not None for cell in row):
            rows[number] = tuple(row)
    return rows
