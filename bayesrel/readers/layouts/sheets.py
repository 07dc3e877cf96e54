"""Several tables to data: the sheets of a workbook, or the files of a folder. The likeliest is read, with its like."""

import re
from typing import NamedTuple

from bayesrel.data import Data
from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.detect import Layout, detect, is_bare, opening_column
from bayesrel.readers.layouts.joining import Part, join_bug_lists, join_runs
from bayesrel.readers.layouts.tables import read_table
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.building import EmptyTableError, build_table
from bayesrel.readers.table.grid import Grid, Paging
from bayesrel.readers.table.header import SEARCHED
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.vocabulary import WISHES, means_dismissed, plain

_ASIDE = re.compile(
    r"cover(page|sheet)?|(document|revision|version|change)s?(history|log|control)|revisions?|history|readme|"
    r"instructions?|guide(line)?s?|legend|templates?|examples?|samples?|old|backup|.*copy\d*|copyof.*|deckblatt"
)
_SUMMARY = re.compile(r"summary|dashboard|overview|metrics|statistics|charts?$")
_JOINS = {Layout.BUG_LIST: join_bug_lists, Layout.EXECUTIONS: join_runs}
_SURE, _LIKELY, _POSSIBLE = 3, 2, 1


class Found(NamedTuple):
    """A grid, what to call it, and the run that it belongs to if it lists tests."""

    label: str
    run: str
    grid: Grid


class _Candidate(NamedTuple):
    found: Found
    table: Table | InputError
    layout: Layout | None = None
    promise: float = 0


def read_grids(name: str, grids: list[Found], options: ReadOptions, notes: Notes, *, folder: bool = False) -> Data:
    if len(grids) == 1:
        table = build_table(name, grids[0].grid, options)
        table.notes.extend(notes)
        return read_table(table)
    candidates = [_candidate(name, found, options) for found in grids]
    # The layout decides, and not whether a table can be read: a cover must not win because the data have a slip.
    best = max(candidates, key=lambda one: (one.promise, 0 if one.promise else one.found.grid.cells.size))
    joined = [one for one in candidates if one is best or _are_alike(best, one)]
    unread = [one for one in candidates if all(one is not other for other in joined) and one.found.grid.cells.size]
    rivals = [one.found.label for one in unread if one.promise >= _LIKELY or _shares_headers(best, one)]
    if folder and rivals and best.layout not in _JOINS:
        raise InputError(f"it holds separate data sets: {listing([best.found.label, *rivals])}. Give one file.")
    remedy = "Give one file to read it." if folder else f"{spelled('sheet')} chooses another."
    if unread:
        labels = rivals + [one.found.label for one in unread if one.found.label not in rivals]
        read = listing(one.found.label for one in joined)
        notes.add(f"Read {read}, and not {listing(labels, 30)}. {remedy}", warn=bool(rivals))
    try:
        return _read_joined(name, joined, [one.found.grid for one in candidates], notes)
    except InputError as error:
        where = f"{best.found.label!r}: " if len(joined) == 1 else ""
        others = f" Not tried: {listing(rivals)}. {remedy}" if rivals else ""
        raise InputError(f"{where}{error}{others}") from error.__cause__


def _read_joined(name: str, joined: list[_Candidate], grids: list[Grid], notes: Notes) -> Data:
    table, layout = joined[0].table, joined[0].layout
    if isinstance(table, InputError):
        raise table
    if layout is not None and len(joined) > 1:
        parts = [Part(one.found.label, one.found.run, one.table) for one in joined if isinstance(one.table, Table)]
        table = _JOINS[layout](name, parts)
    # An empty last page is what says that no more follow.
    pages = [one.found.grid for one in joined] + [grid for grid in grids if grid.headers == []]
    table.paging = Paging.of_all([grid.paging for grid in pages])
    if len(pages) > 1:
        sizes = [len(one.table.cells) for one in joined if isinstance(one.table, Table)]
        table.page_rows = (*sizes, 0) if len(pages) > len(joined) else tuple(sizes)
    table.releases = {name: release for grid in pages for name, release in grid.releases.items()}
    table.notes.extend(notes)
    return read_table(table, layout)


def _candidate(name: str, found: Found, options: ReadOptions) -> _Candidate:
    try:
        table = build_table(name, found.grid, options)
        layout = detect(table)
    except InputError as error:
        return _Candidate(found, error)
    title = plain(found.grid.sheet or found.run)
    aside = options.sheet is None and (
        _ASIDE.fullmatch(title) or WISHES.fullmatch(title) or means_dismissed(title.removesuffix("s"))
    )
    promise = min(_promise(table, layout), _LIKELY if _SUMMARY.search(title) else _SURE)
    tests = title.startswith("test") and layout is Layout.EXECUTIONS
    return _Candidate(found, table, layout, promise / 10 if aside and not tests else promise)


def _promise(table: Table, layout: Layout | None) -> float:
    """How surely a table is the data. Covers and summaries have dates and counts too."""
    if layout is None:
        return 0
    if layout is Layout.BUG_LIST:
        named = any(map(table.has, ("key", "defect", "severity", "type", "status", "test")))
        if (opened := opening_column(table)) is None:
            return _POSSIBLE + 0.5
        return _POSSIBLE if not named else _SURE if opened in table.positions("opened") else _LIKELY + 0.5
    if layout is Layout.EXECUTIONS:
        return _SURE if table.filled("phase") and table.filled("defect") else _LIKELY
    if layout is Layout.COUNTS and not table.positions("end_time", "length", "time", "period", "date", "phase"):
        return _POSSIBLE
    return _POSSIBLE if is_bare(table) else _SURE


def _names(table: Table) -> set[str]:
    return set(map(plain, table.headers)) - {""}


def _are_alike(best: _Candidate, other: _Candidate) -> bool:
    if best.layout not in _JOINS or other.layout is not best.layout or other.promise < min(best.promise, _POSSIBLE):
        return False
    mine, theirs = (_names(one.table) for one in (best, other) if isinstance(one.table, Table))
    return len(mine & theirs) > min(len(mine), len(theirs)) / 2


def _shares_headers(best: _Candidate, other: _Candidate) -> bool:
    """Whether a table that was not joined, though it has rows, looks like the one that is read."""
    if not isinstance(best.table, Table) or isinstance(other.table, EmptyTableError):
        return False
    cells = other.found.grid.cells
    top = [*(other.found.grid.headers or []), *cells.head(SEARCHED).to_numpy().ravel()]
    names = _names(best.table)
    return len(names & {plain(cell) for cell in top if isinstance(cell, str) and len(cell) < 80}) > len(names) / 2
