"""Excel's old binary workbooks."""

import io
from datetime import timedelta
from functools import partial
from typing import Any

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.readers.formats import archive
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.workbook import Sheet, chosen_grids
from bayesrel.readers.table.grid import Grid


def recognises(file: File) -> bool:
    return file.content.startswith(b"\xd0\xcf\x11\xe0")


def parse(file: File) -> list[Grid]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=file.content, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
        limits.check_sheets(book.nsheets)
        sheets, cells = [], 0
        for number in range(book.nsheets):
            page = book.sheet_by_index(number)
            limits.check_cells(cells := cells + page.nrows * page.ncols)
            sheets.append(Sheet(page.name, partial(_grid, book, page), bool(page.visibility)))
        return chosen_grids(sheets, file)
    except InputError:
        raise
    except Exception as error:  # xlrd lets many kinds of error through
        raise archive.damaged() from error


def _grid(book: Any, page: Any) -> Grid:
    rows = {}
    for row in range(page.nrows):
        values = page.row_values(row)
        if filled := {at: _value(book, page.cell(row, at)) for at, value in enumerate(values) if value != ""}:
            rows[row + 1] = filled
    return Grid.of_rows(rows)


def _value(book: Any, cell: Any) -> Any:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell.value
    shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if cell.value < 1 or "[h" in shown.lower():
        return timedelta(days=cell.value)
    return xlrd.xldate_as_datetime(cell.value, book.datemode)
