"""A grid to a table: the header is found, and rows that are not data are set aside."""

import re

import numpy as np
import pandas as pd

from bayesrel.data.account import Fate
from bayesrel.data.doubts import Gap
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.asides import drop_headings, drop_hints
from bayesrel.readers.table.cells import as_text
from bayesrel.readers.table.cycles import unfold_cycles
from bayesrel.readers.table.durations import convert_durations
from bayesrel.readers.table.endings import is_cut
from bayesrel.readers.table.footers import Landmarks, drop_footers, drop_totals
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.table.guesses import guess_columns
from bayesrel.readers.table.header import SEARCHED, find_header, is_number, stacked_header
from bayesrel.readers.table.table import Table
from bayesrel.readers.words import roles
from bayesrel.readers.words.moments import is_written_date
from bayesrel.readers.words.vocabulary import outcome_of

_SIMULATED = re.compile(r"[#\s]*simulated data\b", re.IGNORECASE)


class EmptyTableError(InputError):
    """A table without rows, such as the sheet of a module that has no bugs."""


def build_table(name: str, grid: Grid, options: ReadOptions) -> Table:
    name = f"{name}, sheet {grid.sheet}" if grid.sheet else name
    table = Table(name, grid.headers or [], as_text(grid.cells), options, separator=grid.separator, paging=grid.paging)
    table.releases = grid.releases
    header_row, bands = _take_header(table) if grid.headers is None else (0, [])
    table.notes.meet("row", len(table.cells))
    _judge_formulas(table, [(row, column) for row, column in grid.unstored if row >= header_row], header_row)
    if grid.headers is None and not grid.separator:
        _drop_margin(table)
    table.is_cut = is_cut(table, grid)
    _drop_non_data(table)
    if grid.separator:
        _refuse_overflow(table)
    if grid.headers is None:
        drop_hints(table)
        drop_headings(table)
    _note_blanks(table, header_row)
    unfold_cycles(table, bands)
    guess_columns(table)
    convert_durations(table)
    return table


def _take_header(table: Table) -> tuple[int, list[str]]:
    """Returns the number of the header's row; and if it has two rows, the name above each column's own."""
    cells = table.cells
    if cells.empty:
        raise EmptyTableError("it is empty. Export it again, with a header row.")
    rows = cells.head(SEARCHED).to_numpy().tolist()
    at, _ = find_header(rows, table.options)
    at, headers, bands = stacked_header(rows, at)
    title = " ".join(" ".join(cells.iloc[:at].to_numpy().ravel()).split())
    table.headers, table.cells = headers, cells.iloc[at + 1 + bool(bands) :]
    table.simulated = bool(_SIMULATED.match(title))
    if at:
        table.notes.meet("row", at)
        _enter_non_data(table, cells.iloc[:at], "as titles")
        table.notes.add(f"Skipped {counted(at, 'title row')}: {title[:100]!r}.")
    if all(is_number(header) or _is_only_a_date(header) for header in table.headers if header):
        table.headers, table.cells = [f"column {position + 1}" for position in cells.columns], cells.iloc[at:]
        table.notes.add("There is no header row; columns are called 'column 1', 'column 2' and so on.")
    return cells.index[at], bands


def _judge_formulas(table: Table, unstored: list[tuple[int, int]], header_row: int) -> None:
    """Taken for a blank, a formula could hide a defect or a date."""
    named = table.positions(*table.options.columns)
    meant = {at for at, header in enumerate(table.headers) if roles.is_known(header) or at in named}
    if needed := [(row, column) for row, column in unstored if column in meant or row == header_row]:
        row, column = needed[0]
        table.flaw = InputError(
            f"{counted(len(needed), 'cell holds a formula', 'cells hold formulas')} with no stored value (first: row "
            f"{row}, column {table.headers[column]!r}). Open it in a spreadsheet and save it, which stores them."
        )
        if table.cells.empty:
            raise table.flaw
    elif unstored:
        headers = dict.fromkeys(table.headers[column] for _, column in unstored)
        table.notes.add(f"Formulas with no stored value are blank in the columns {listing(headers)}.")


def _is_only_a_date(cell: str) -> bool:
    return is_written_date(cell) and not any(map(roles.is_known, cell.split()))


def _drop_non_data(table: Table) -> None:
    headers, notes = table.headers, table.notes
    if not headers:
        raise EmptyTableError("it lists nothing. Export it again with its data.")
    alike = table.cells[table.cells[0] == headers[0]]
    if len(headers) > 1 and len(repeats := alike.index[(alike == headers).all(axis=1)]):
        notes.add(f"Skipped {counted(len(repeats), 'repeat')} of the header row.")
        table.keep(table.cells.drop(repeats), "as repeats of the header")
    marks = Landmarks(*map(table.position, Landmarks._fields))
    for without, reason in ((drop_footers, "as footers"), (drop_totals, "as totals")):
        if len(kept := without(table.cells, marks, notes)) < len(table.cells):
            _enter_non_data(table, table.cells.drop(kept.index), reason)
            table.cells = kept
    if table.cells.empty:
        raise EmptyTableError(f"it has a header ({listing(headers)}) but no rows. Export it again with its data.")


def _enter_non_data(table: Table, rows: pd.DataFrame, reason: str) -> None:
    """A test called "Report loads" looks like a footer. That is harmless, unless it failed."""
    results, tests = (
        [at for group in roles.matching(role, table.headers) for at in group if at in rows]
        for role in ("result", "test")
    )
    # A key to the results, or a count of them, has several in a row or none of a test.
    failed = [
        number
        for number, row in rows.iterrows()
        if any(row[tests]) and "failed" in map(outcome_of, row[results]) and "passed" not in map(outcome_of, row)
    ]
    table.notes.tally("row", Fate.LEFT_OUT, len(rows) - len(failed), reason)
    table.notes.tally("row", Fate.NOT_UNDERSTOOD, len(failed), f"skipped {reason}, but with a failure")
    if failed:
        cause = f"Row {failed[0]} shows a failure, but is among those skipped {reason}."
        remedy = "Fill it in like the other rows if it is a test, or else remove it."
        table.notes.doubt(Gap.UNREAD, cause, remedy, bugs=len(failed))


def _note_blanks(table: Table, header_row: int) -> None:
    """In a single column, a missing value and an empty row look the same."""
    rows = table.cells.index
    if sum(map(bool, table.headers)) == 1 and len(blank := np.setdiff1d(np.arange(header_row + 1, rows[-1]), rows)):
        table.notes.warn(
            f"Skipped {counted(len(blank), 'row')} without a value (first: row {blank[0]}). If a value is missing "
            "there, fill it in."
        )


def _width(table: Table) -> int:
    return 1 + max(position for position, header in enumerate(table.headers) if header)


def _drop_margin(table: Table) -> None:
    """Sheets have remarks and legends beside the table. Beside a column of defects, they may be more ids."""
    width = _width(table)
    if (written := (table.cells.iloc[:, width:] != "").any(axis=1)).any():
        table.notes.add(
            f"Cells to the right of the last header are not read (first: row {written.idxmax()}). Give their column "
            "a header if they are data.",
            warn=width - 1 in table.positions("defect"),
        )
        table.headers = table.headers[:width]
        table.keep(as_text(table.cells.iloc[:, :width]), "as remarks beside the table")


def _refuse_overflow(table: Table) -> None:
    spilled = (table.cells.iloc[:, _width(table) :] != "").any(axis=1)
    if spilled.any():
        raise InputError(
            f"row {spilled.idxmax()} has more cells than the header has names. Put quotes around cells that hold the "
            f"separator, name the extra column, or give {spelled('separator')}."
        )
