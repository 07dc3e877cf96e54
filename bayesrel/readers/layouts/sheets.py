"""Several tables to data: the sheets of a workbook, or the files of a folder. The likeliest is read, with its like."""

import re
from collections import Counter
from pathlib import PurePath
from typing import NamedTuple

from bayesrel.data import Data
from bayesrel.data.account import Fate
from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.detect import Layout, description_columns, detect, is_bare, opening_column
from bayesrel.readers.layouts.joining import Part, join_bug_lists, join_runs
from bayesrel.readers.layouts.phases import words_of
from bayesrel.readers.layouts.tables import read_table
from bayesrel.readers.layouts.unread import Unread, is_named_like, with_unread
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.building import EmptyTableError, build_table
from bayesrel.readers.table.cycles import holds_verdicts
from bayesrel.readers.table.grid import Grid, Paging
from bayesrel.readers.table.header import SEARCHED
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.roles import names_cycle
from bayesrel.readers.words.vocabulary import WISHES, means_dismissed, plain

_ASIDE = re.compile(
    r"cover(page|sheet)?|(document|revision|version|change)s?(history|log|control)|revisions?|history|readme|"
    r"instructions?|guide(line)?s?|legend|templates?|examples?|samples?|old|backup|.*copy\d*|copyof.*|deckblatt"
)
_SUMMARY = re.compile(r"summary|dashboard|overview|metrics|statistics|charts?$")
_JOINS = {Layout.BUG_LIST: join_bug_lists, Layout.EXECUTIONS: join_runs}
_SURE, _LIKELY, _POSSIBLE = 3, 2, 1
_NO_DATA = "as covers, summaries or other data"
_CUT = "cut short in its last row"


class Found(NamedTuple):
    """A grid, what to call it, the run that it belongs to if it lists tests, and the file that it is in."""

    label: str
    run: str
    grid: Grid
    file: str
    is_hidden: bool = False


class _Candidate(NamedTuple):
    found: Found
    table: Table | InputError
    layout: Layout | None = None
    promise: float = 0


def read_grids(name: str, grids: list[Found], options: ReadOptions, notes: Notes, *, folder: bool = False) -> Data:
    """Every file and sheet among the grids gets its fate here."""
    if len(grids) == 1:
        table = build_table(name, grids[0].grid, options)
        unread = _settle_fates([_Candidate(grids[0], table)], [], notes)
        table.notes.extend(notes)
        return with_unread(read_table(table), unread)
    every = [_candidate(name, found, options) for found in grids]
    candidates = [one for one in every if not one.found.is_hidden]
    best = _best(candidates, folder)
    joined = [one for one in candidates if one is best or _are_alike(best, one)]
    taken = set(map(id, joined))
    passed_over = [one for one in candidates if id(one) not in taken and one.found.grid.cells.size]
    rivals = [one.found.label for one in passed_over if one.promise >= _LIKELY or _shares_headers(best, one)]
    if folder and rivals and best.layout not in _JOINS:
        raise InputError(f"it holds separate data sets: {listing([best.found.label, *rivals])}. Give one file.")
    remedy = "Give one file to read it." if folder else f"{spelled('sheet')} chooses another."
    unread = _settle_fates(joined, [one for one in every if id(one) not in taken], notes)
    if passed_over:
        labels = rivals + [one.found.label for one in passed_over if one.found.label not in rivals]
        read = listing(one.found.label for one in joined)
        is_told = set(rivals) <= {one.label for one in unread}
        notes.add(f"Read {read}, and not {listing(labels, 30)}. {remedy}", warn=not is_told)
    try:
        return with_unread(_read_joined(name, joined, [one.found.grid for one in candidates], notes), unread)
    except InputError as error:
        where = f"{best.found.label!r}: " if len(joined) == 1 < len(candidates) else ""
        others = f" Not tried: {listing(rivals)}. {remedy}" if rivals else ""
        raise InputError(f"{where}{error}{others}") from error.__cause__


def _best(candidates: list[_Candidate], folder: bool) -> _Candidate:
    """The layout decides, and not whether a table can be read: a cover must not win because the data have a slip."""
    headers = [frozenset(_names(one.table) if folder and isinstance(one.table, Table) else ()) for one in candidates]
    usual = Counter(headers)  # among files, one odd header must not shut out the rest
    ranks = [
        (one.promise, usual[own] if one.promise else one.found.grid.cells.size)
        for one, own in zip(candidates, headers, strict=True)
    ]
    return candidates[ranks.index(max(ranks))]


def _settle_fates(joined: list[_Candidate], others: list[_Candidate], notes: Notes) -> list[Unread]:
    """Enter the files and sheets in the account, and return those that are not understood."""
    unread, files = [], {one.found.file: (Fate.LEFT_OUT, _NO_DATA) for one in others}
    series = {words_of(one.found.label) for one in joined}
    for one in others:
        found, fate = one.found, (Fate.LEFT_OUT, "as hidden" if one.found.is_hidden else _NO_DATA)
        if _may_hold_more(joined[0], series, one):
            is_empty = isinstance(one.table, EmptyTableError)
            why = "hidden" if found.is_hidden else "empty" if is_empty else "its columns are unlike those read"
            unread.append(Unread(found.label, found.run, why, _remedy(one)))
            files[found.file] = fate = (Fate.NOT_UNDERSTOOD, why)
        notes.tally("sheet", fate[0], found.grid.is_sheet, fate[1])
    for one in joined:
        found = one.found
        notes.tally("sheet", Fate.COUNTED, found.grid.is_sheet)
        files[found.file] = (Fate.COUNTED, "")
        if isinstance(one.table, Table) and one.table.is_cut:
            remedy = "Export it again. If it is whole, write its last row in full, with a line break at the end."
            unread.append(Unread(found.file, found.run, _CUT, remedy))
            files[found.file] = (Fate.NOT_UNDERSTOOD, _CUT)
    for file_fate, reason in files.values():
        notes.tally("file", file_fate, 1, reason)
    return unread


def _remedy(other: _Candidate) -> str:
    if other.found.grid.is_sheet:
        return f"Name the sheets to read with {spelled('sheet', 'A,B')}, and give them like headers."
    return "Export it again with the columns of the others, or move it out of the folder."


def _may_hold_more(best: _Candidate, series: set[tuple[str, ...]], other: _Candidate) -> bool:
    """Whether a table that is not read could hold more of the results or tickets that are."""
    found, table = other.found, other.table
    title = plain(found.grid.sheet or PurePath(found.file).stem)
    if best.layout not in _JOINS or _is_aside(title) or _SUMMARY.search(title):
        return False
    # Sheet2 is named like Sheet1, and says nothing by that.
    is_sibling = (not found.grid.sheet or names_cycle(found.grid.sheet)) and is_named_like(found.label, series)
    if isinstance(table, EmptyTableError):  # the last page of an export, or a module without bugs, is rightly empty
        return is_sibling and best.layout is Layout.EXECUTIONS
    if is_sibling or isinstance(table, InputError):
        return is_sibling or _shares_headers(best, other)
    # The lists behind a sheet's menus have results and statuses too, but of nothing.
    names_things = bool(table.positions("test", "key", "defect") or description_columns(table))
    if best.layout is Layout.EXECUTIONS:
        results = (cells[cells != ""] for _, cells in table.cells.items() if holds_verdicts(cells))
        return other.layout is not Layout.BUG_LIST and any(names_things or not cells.is_unique for cells in results)
    is_bug_list = other.layout is Layout.BUG_LIST and (
        other.promise >= _LIKELY or (other.promise > _POSSIBLE and names_things)
    )
    return is_bug_list or (other.layout is not Layout.EXECUTIONS and _shares_headers(best, other))


def _is_aside(title: str) -> bool:
    return bool(_ASIDE.fullmatch(title) or WISHES.fullmatch(title) or means_dismissed(title.removesuffix("s")))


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
    aside = options.sheet is None and _is_aside(title)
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
    roles = {header: role for role, header in table.guessed.items()}
    return {plain(roles.get(header, header)) for header in table.headers} - {""}


def _are_alike(best: _Candidate, other: _Candidate) -> bool:
    if best.layout not in _JOINS or other.layout is not best.layout or other.promise < min(best.promise, _POSSIBLE):
        return False
    tables = [one.table for one in (best, other) if isinstance(one.table, Table)]
    if best.layout is Layout.EXECUTIONS and tables[0].has("result") != tables[1].has("result"):
        return False  # the rows of one would all seem not to have run
    mine, theirs = map(_names, tables)
    return len(mine & theirs) > min(len(mine), len(theirs)) / 2


def _shares_headers(best: _Candidate, other: _Candidate) -> bool:
    """Whether a table that was not joined, though it has rows, looks like the one that is read."""
    if not isinstance(best.table, Table) or isinstance(other.table, EmptyTableError):
        return False
    cells = other.found.grid.cells
    top = [*(other.found.grid.headers or []), *cells.head(SEARCHED).to_numpy().ravel()]
    names = _names(best.table)
    return len(names & {plain(cell) for cell in top if isinstance(cell, str) and len(cell) < 80}) > len(names) / 2
