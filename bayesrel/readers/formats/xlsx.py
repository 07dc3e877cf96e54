"""One sheet of an xlsx workbook to a grid of cells."""

import io
import warnings
import zipfile
from functools import partial
from typing import Any

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.workbook import Sheet, chosen_grids
from bayesrel.readers.table.grid import Grid


def recognises(file: File) -> bool:
    return file.content.startswith(b"PK\x03\x04")


def parse(file: File) -> list[Grid]:
    import openpyxl

    content = file.content
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_unpacked(sum(item.file_size for item in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = [Sheet(page.title, partial(_grid, page), page.sheet_state != "visible") for page in book]
            return chosen_grids(sheets, file)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds of error through
        raise InputError("it is a damaged workbook or another archive. Save or unpack the table as CSV.") from error


def _grid(page: Any) -> Grid:
    page.reset_dimensions()  # the stated size is often wrong
    rows = {}
    for number, row in enumerate(page.values, 1):
        limits.check_table(number, 1)
        if cells := {column: cell for column, cell in enumerate(row) if cell is not None}:
            rows[number] = cells
    return Grid.of_rows(rows)
