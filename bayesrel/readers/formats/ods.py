"""OpenDocument spreadsheets. They write a run of like cells or rows once, so an empty run is never expanded."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from bayesrel.readers import limits
from bayesrel.readers.formats import archive
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import number_in, walk
from bayesrel.readers.formats.workbook import Sheet, chosen_grids
from bayesrel.readers.table.grid import UNSTORED, Grid

_CELLS = ("table-cell", "covered-table-cell")
_DURATION = re.compile(r"P(?:(\d{1,5})D)?T(?:(\d{1,7})H)?(?:(\d{1,7})M)?(?:(\d{1,9}(?:\.\d+)?)S)?")


def recognises(file: File) -> bool:
    return archive.is_archive(file.content) and b"vnd.oasis.opendocument.spreadsheet" in file.content[:200]


def parse(file: File) -> list[Grid]:
    content = next((xml for name, xml in archive.members(file.content) if name == "content.xml"), b"")
    if not content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
        raise archive.damaged()
    book = _Book()
    walk(content.decode("utf-8-sig", "replace"), ("table-properties", "table", "table-row", *_CELLS), book.visit)
    return chosen_grids(book.sheets, file)


@dataclass
class _Book:
    sheets: list[Sheet] = field(default_factory=list)
    hiding_styles: set[str | None] = field(default_factory=set)
    rows: dict[int, dict[int, Any]] = field(default_factory=dict)
    cells: dict[int, Any] = field(default_factory=dict)
    row: int = 1
    column: int = 0
    size: int = 0

    def visit(self, element: Element, parents: list[Element]) -> None:
        if element.tag in _CELLS:
            self._add_cell(element)
        elif element.tag == "table-row":
            self._end_row(number_in(element, "number-rows-repeated", 1))
        elif element.tag == "table":
            hidden = element.get("style-name") in self.hiding_styles
            self.sheets.append(Sheet(element.get("name", ""), partial(Grid.of_rows, self.rows), hidden))
            limits.check_sheets(len(self.sheets))
            self.rows, self.row = {}, 1
        elif element.get("display") == "false" and parents:
            self.hiding_styles.add(parents[-1].get("name"))

    def _add_cell(self, cell: Element) -> None:
        limits.check_place(column=self.column + 1)
        stop = self.column + number_in(cell, "number-columns-repeated", 1)
        if (value := _value(cell)) != "":
            limits.check_place(column=stop)
            self.cells |= dict.fromkeys(range(self.column, stop), value)
        self.column = stop

    def _end_row(self, repeats: int) -> None:
        if self.cells:
            limits.check_place(row=self.row + repeats - 1)
            self.size += repeats * len(self.cells)
            limits.check_expanded(self.size)
            self.rows |= dict.fromkeys(range(self.row, self.row + repeats), self.cells)
        self.cells, self.column, self.row = {}, 0, self.row + repeats


def _value(cell: Element) -> Any:
    """The value, which the text may show rounded or in a local form."""
    kind = cell.get("value-type")
    if kind in ("float", "percentage", "currency"):
        with suppress(ValueError):
            return float(cell.get("value", ""))
    if duration := _DURATION.fullmatch(cell.get("time-value", "")):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups())
        return timedelta(days, seconds, minutes=minutes, hours=hours)
    paragraphs = cell.findall("p")  # not those of a comment
    if "formula" in cell.attrib and kind is None and not paragraphs:
        return UNSTORED
    return cell.get("date-value") or "\n".join(map(_text, paragraphs)) or cell.get("string-value", "")


def _text(element: Element) -> str:
    spacing = {"s": " ", "tab": " ", "line-break": "\n"}.get(element.tag, "")
    return spacing + (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
