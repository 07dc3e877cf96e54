"""The tables of an HTML page. Jira's "Excel" export is one."""

import re
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser

from bayesrel.readers import limits
from bayesrel.readers.formats.file import File, OtherFormatError
from bayesrel.readers.formats.jira_page import issues_in
from bayesrel.readers.formats.workbook import Sheet, chosen_grids
from bayesrel.readers.table.grid import Grid, Paging

_TOTAL = re.compile(r"Displaying (?:issues )?[\d,]+(?: to [\d,]+)? (?:out )?of (\d[\d,]{0,12})")
_BREAKS = ("br", "p", "div", "li")


def recognises(file: File) -> bool:
    return file.root.lower() in ("html", "head", "meta", "style", "body", "div", "table")


def parse(file: File) -> list[Grid]:
    limits.check_tags(file.text.count("<"))
    page = _Page()
    page.read(file.text)
    words = " ".join("".join(page.opening).split())
    sheets = [Sheet(f"table {number}", table.grid) for number, table in enumerate(page.tables, 1) if table.rows]
    if page.asks_password and sheets and all(len(table.rows) < 5 and not table.is_wide for table in page.tables):
        raise OtherFormatError("it is an HTML page that asks for a password. Log in, and export the data again.")
    if not sheets:
        raise OtherFormatError(
            f"it is an HTML page with no table, which says {words[:200]!r}. Export the data again, as CSV if you can."
        )
    total = _TOTAL.search(words)
    paging = Paging(int(total[1].replace(",", "")) if total else 0)
    issues = issues_in(row for table in page.tables for row in table.rows.values())
    if issues and file.options.sheet is None:
        return [Grid.of_records(issues, paging)]
    return [replace(grid, paging=paging) for grid in chosen_grids(sheets, file)]


@dataclass
class _Table:
    rows: dict[int, dict[int, str]] = field(default_factory=dict)
    row: int = 0
    column: int = 0
    covered: dict[int, int] = field(default_factory=dict)  # by column: the last row of a cell that spans rows
    cell: list[str] | None = None
    picture: str = ""  # a type or priority may be shown as an icon alone
    spans: int = 1
    is_wide: bool = False  # whether some row has three filled cells

    def open_row(self) -> None:
        self.close_cell()
        self.row, self.column = self.row + 1, 0

    def open_cell(self, columns: int, rows: int) -> None:
        self.close_cell()
        while self.covered.get(self.column, -1) >= self.row:
            self.column += 1
        limits.check_table(self.row, self.column + 1)
        if rows > 1:
            self.covered |= dict.fromkeys(range(self.column, self.column + columns), self.row + rows - 1)
        self.cell, self.picture, self.spans = [], "", columns

    def close_cell(self) -> None:
        if self.cell is None:
            return
        lines = (" ".join(line.split()) for line in "".join(self.cell).split("\0"))
        if text := "\n".join(filter(None, lines)) or self.picture:
            self.rows.setdefault(self.row, {})[self.column] = text
            self.is_wide |= len(self.rows[self.row]) > 2
        self.cell, self.column = None, self.column + self.spans

    def grid(self) -> Grid:
        return Grid.of_rows(self.rows)


class _Page(HTMLParser):
    """`opening` is the start of the visible text."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.opening: list[str] = []
        self._open: list[_Table] = []
        self._hidden = False
        self.asks_password = False

    def read(self, text: str) -> None:
        for at in range(0, len(text), 2**20):
            self.feed(text[at : at + 2**20])
            limits.check_piece(len(self.rawdata), "one tag")
        if self._open:
            raise limits.cut_short("HTML", "a table is never closed")

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._hidden = tag in ("script", "style")
        self.asks_password |= tag == "input" and ("type", "password") in attrs
        if tag == "table":
            # Tables within a table's cell are a ticket's description, unless that table only lays out the page.
            self._open.append(_Table())
            if not any(table.is_wide for table in self._open):
                self.tables.append(self._open[-1])
            if len(self._open) > limits.NESTING:
                raise limits.too_deep()
        if not self._open:
            return
        table, named = self._open[-1], dict(attrs)
        if tag == "tr":
            table.open_row()
        elif tag in ("td", "th"):
            table.open_cell(_span(named.get("colspan")), _span(named.get("rowspan")))
        elif tag == "img":
            table.picture = table.picture or named.get("alt") or ""
        elif tag in _BREAKS and table.cell is not None:
            table.cell.append("\0")

    def handle_endtag(self, tag: str) -> None:
        self._hidden = False
        if self._open and tag in ("td", "th", "tr", "table"):
            (self._open.pop() if tag == "table" else self._open[-1]).close_cell()

    def handle_data(self, data: str) -> None:
        if self._hidden:
            return
        if len(self.opening) < 500:
            self.opening.append(f"{data[:1000]} ")
        if self._open and (cell := self._open[-1].cell) is not None:
            cell.append(data)


def _span(text: str | None) -> int:
    return min(max(int(text), 1), 1000) if text and text.isdecimal() and len(text) < 9 else 1
