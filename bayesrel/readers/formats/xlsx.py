"""Excel's xlsx and xlsm workbooks."""

import io
import itertools
import operator
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.readers.formats import archive
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.foreign import refuse_foreign_archive
from bayesrel.readers.formats.workbook import Sheet, chosen_grids
from bayesrel.readers.table.grid import UNSTORED, Grid

_ROW = re.compile(rb"""<(?:\w{1,20}:)?row\b(?:[^<>]{0,500}?\br\s*=\s*["']([^"']{1,40}))?""")
_SHEET = re.compile(rb"<(?:\w{1,20}:)?sheetData")
_CELL = re.compile(rb"<(?:\w{1,20}:)?c[\s/>]")
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[\s/>]")
# Strict Open XML differs, for a reader of cells, only in the names of its namespaces.
_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL_NAMESPACES = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
_PADDING = 500_000_000  # empty cells that openpyxl may fill in up to formatted ones


def recognises(file: File) -> bool:
    return archive.is_archive(file.content)


def parse(file: File) -> list[Grid]:
    import openpyxl

    has_formulas, recalculates, is_strict = _survey(file.content)
    content = _without_strictness(file.content) if is_strict else file.content
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
            values = load(io.BytesIO(content), data_only=True).worksheets
            formulas = load(io.BytesIO(content)).worksheets if has_formulas else [None] * len(values)
            sheets = [
                Sheet(page.title, partial(_grid, page, written, recalculates), page.sheet_state != "visible")
                for page, written in zip(values, formulas, strict=True)
            ]
            return chosen_grids(sheets, file)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds of error through
        raise archive.damaged() from error


def _without_strictness(content: bytes) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as workbook:
        for name, xml in dict(archive.members(content)).items():
            for strict, usual in _USUAL_NAMESPACES.items():
                xml = xml.replace(strict, usual)
            workbook.writestr(name, xml.replace(b' conformance="strict"', b""))
    return packed.getvalue()


def _survey(content: bytes) -> tuple[bool, bool, bool]:
    """Check the limits, since openpyxl builds a row before anything can look at it.

    Returns whether there are formulas, whether the workbook asks to have them calculated when it is opened, and
    whether it is Strict Open XML.
    """
    has_formulas = recalculates = is_strict = False
    tags, names = 0, []
    for name, xml in archive.members(content):
        names.append(name)
        if b"<" not in xml[:100] or name.startswith("xl/media/"):
            continue
        if xml.startswith((b"\xff\xfe", b"\xfe\xff")):
            xml = xml.decode("utf-16", "replace").encode()
        if b"<!ENTITY" in xml:
            raise limits.entities()
        limits.check_tags(tags := tags + xml.count(b"<"))
        if _SHEET.search(xml):
            _check_rows(xml)
            has_formulas |= bool(_FORMULA.search(xml))
        elif name.endswith(("styles.xml", "workbook.xml", "[Content_Types].xml", ".rels")):
            limits.check_parts(xml.count(b"<"))
            recalculates |= b'fullCalcOnLoad="1"' in xml
            is_strict |= _STRICT in xml
    refuse_foreign_archive(names)
    return has_formulas, recalculates, is_strict


def _check_rows(xml: bytes) -> None:
    start = 0
    for count, row in enumerate(_ROW.finditer(xml), 1):
        stated = row[1] or b"0"
        limits.check_place(row=max(count, int(stated) if stated.isdigit() else 0))
        _check_cells(xml, start, start := row.start())
    _check_cells(xml, start, len(xml))


def _check_cells(xml: bytes, start: int, stop: int) -> None:
    if stop - start > limits.SHEET_COLUMNS:
        cells = itertools.islice(_CELL.finditer(xml, start, stop), limits.SHEET_COLUMNS + 1)
        limits.check_place(column=sum(1 for _ in cells))
        limits.check_parts(xml.count(b"<", start, stop))


def _grid(page: Any, written: Any, recalculates: bool) -> Grid:
    """written: the same sheet with its formulas in place of their values."""
    rows: dict[int, dict[int, Any]] = {}
    empty_texts = set()
    for number, column, cell in _cells(page):
        if cell.value is not None:
            rows.setdefault(number, {})[column] = cell.value
        elif cell.data_type == "str":  # what a formula that gave "" leaves
            empty_texts.add((number, column))
    places = [(row, column) for row, column, cell in _cells(written) if cell.data_type == "f"] if written else []
    stored = [rows.get(row, {}).get(column) for row, column in places]
    # XlsxWriter stores 0 for every formula, and leaves the rest to the spreadsheet.
    stand_ins = recalculates and all(value == 0 for value in stored)
    for (row, column), value in zip(places, stored, strict=True):
        if stand_ins or (value is None and (row, column) not in empty_texts):
            rows.setdefault(row, {})[column] = UNSTORED
    return Grid.of_rows(dict(sorted(rows.items())))


def _cells(page: Any) -> Iterator[tuple[int, int, Any]]:
    from openpyxl.cell.read_only import EMPTY_CELL

    page.reset_dimensions()  # the stated size is often wrong
    padded = 0
    for number, row in enumerate(page.rows, 1):
        limits.check_place(number, len(row))
        if (padded := padded + len(row)) > _PADDING:
            raise InputError(f"the sheet {page.title!r} is formatted far beyond its data. Delete its empty columns.")
        for column in itertools.compress(itertools.count(), map(operator.is_not, row, itertools.repeat(EMPTY_CELL))):
            yield number, column, row[column]
