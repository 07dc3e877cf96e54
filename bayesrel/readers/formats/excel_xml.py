"""Excel 2003's XML workbooks. Mantis's "Excel" export is one."""

from contextlib import suppress
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from bayesrel.readers import limits
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import number_in, text_of, walk
from bayesrel.readers.formats.workbook import Sheet, chosen_grids
from bayesrel.readers.table.grid import UNSTORED, Grid


def recognises(file: File) -> bool:
    return file.root == "Workbook"


def parse(file: File) -> list[Grid]:
    sheets: list[Sheet] = []
    rows: dict[int, dict[int, Any]] = {}
    number = 0

    def visit(element: Element, parents: list[Element]) -> None:
        nonlocal rows, number
        if element.tag == "row":
            number = number_in(element, "Index", number + 1)
            limits.check_place(row=number)
            rows[number] = _cells(element)
            return
        hidden = "Hidden" in text_of(element.find("worksheetoptions/visible"))
        sheets.append(Sheet(element.get("Name", ""), partial(Grid.of_rows, rows), hidden))
        limits.check_sheets(len(sheets))
        rows, number = {}, 0

    walk(file.text, ("worksheet", "row"), visit)
    return chosen_grids(sheets, file)


def _cells(row: Element) -> dict[int, Any]:
    cells, column = {}, 0
    for cell in row.findall("cell"):
        column = number_in(cell, "Index", column + 1)
        limits.check_place(column=column)
        if (value := _value(cell)) != "":
            cells[column] = value
        column += number_in(cell, "MergeAcross")
    return cells


def _value(cell: Element) -> Any:
    if (data := cell.find("data")) is None:
        return UNSTORED if "Formula" in cell.attrib else ""
    if data.get("Type") == "Number":
        with suppress(ValueError):
            return float(text_of(data))
    return text_of(data)
