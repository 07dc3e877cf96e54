"""Which of a log's columns and rows name the defects that its tests found."""

import re

import numpy as np
import pandas as pd

from bayesrel.errors import counted, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.ids import split_ids
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table, cell_error
from bayesrel.readers.words.roles import spelling
from bayesrel.readers.words.vocabulary import outcome_of, plain

_FLAGS = {"0", "1", "yes", "no", "y", "n", "x", "true", "false"}
# These say that the test was carried out, and leave room for a defect.
_QUALIFIED_PASS = re.compile(r"done|conditionalpass|pass(ed)?with(?!out).*")


def defect_columns(table: Table) -> list[int]:
    groups = [group for group in table.candidates("defect") if (table.cells[group] != "").any(axis=None)]
    if "defect" not in table.options.columns and sum(map(len, groups)) > 1:
        groups = _without(groups, _flags_beside_ids(table, groups))
        groups = _without(groups, _origins(table, groups))
    chosen = groups[0] if groups else next(iter(table.candidates("defect")), [])
    others = [position for group in groups[1:] for position in group]
    if others:
        only_there = (table.cells[others] != "").any(axis=1) & (table.cells[chosen] == "").all(axis=1)
        note = (
            f"Defect ids come from {listing(table.headers[at] for at in chosen)}, "
            f"not from {listing(table.headers[at] for at in others)}."
        )
        if only_there.any():
            rows = counted(only_there.sum(), "row")
            note += f" The latter alone is filled in {rows} (first: row {only_there.idxmax()})."
        table.notes.add(note, warn=only_there.any())
    for position in chosen:
        cells = table.at(position)
        if _holds_flags(cells):
            raise cell_error(
                cells,
                cells != "",
                f"is a yes or no, not a defect id. Name the column of ids with {spelled('columns', 'defect=NAME')}.",
            )
    if chosen:
        _note_joined(table, chosen)
        table.used["defect"] = ", ".join(table.headers[position] for position in chosen)
    return chosen


def _holds_flags(cells: pd.Series) -> bool:
    values = {value.casefold() for value in cells.unique()} - {""}
    return bool(values <= _FLAGS and values - {"0", "no", "1"}) or values == {"0", "1"}


def _without(groups: list[list[int]], unwanted: list[int]) -> list[list[int]]:
    kept = ([at for at in group if at not in unwanted] for group in groups)
    return [group for group in kept if group]


def _flags_beside_ids(table: Table, groups: list[list[int]]) -> list[int]:
    filled = [at for group in groups for at in group if table.cells[at].any()]
    flags = [at for at in filled if _holds_flags(table.cells[at])] if len(filled) > 1 else []
    if not flags or len(flags) == len(filled):
        return []
    table.notes.add(f"{listing(table.headers[at] for at in flags)} holds yes or no, and is not read as defect ids.")
    return flags


def _families(table: Table, positions: list[int]) -> list[list[int]]:
    """Bug 1 and Bug 2 are one list, and so are Zephyr's defects of executions and of steps."""
    families: dict[str, list[int]] = {}
    for at in positions:
        if table.cells[at].any():
            families.setdefault(re.sub(r"^(execution|step)|s?\d*$", "", plain(table.headers[at])), []).append(at)
    return list(families.values())


def _origins(table: Table, groups: list[list[int]]) -> list[int]:
    """Columns of the tickets that tests were written from. Beside a column that goes with failing, they do not."""
    families = _families(table, [at for group in groups for at in group])
    if len(families) < 2 or not table.filled("result"):
        return []
    outcome = each(table.column("result"), outcome_of).to_numpy()
    origins, has_findings = [], False
    for family in families:
        has_ids = np.any([each(table.cells[at], split_ids).astype(bool) for at in family], axis=0)
        failed, passed = (np.count_nonzero(outcome[has_ids] == word) for word in ("failed", "passed"))
        if failed > passed:
            has_findings = True
        elif passed:
            origins += family
    if not origins or not has_findings:
        return []
    table.notes.warn(
        f"The ids in {listing(table.headers[at] for at in origins)} stand on passing rows at least as often as on "
        f"failing ones, so they are not read as defects found. {spelled('columns', 'defect=A,B')} names the columns."
    )
    return origins


def _note_joined(table: Table, chosen: list[int]) -> None:
    if "defect" not in table.options.columns and len(chosen) > 1 and len(_families(table, chosen)) > 1:
        table.notes.warn(
            f"The ids in {listing(table.headers[at] for at in chosen)} all count as defects found. If a column holds "
            f"other tickets, name the right one with {spelled('columns', 'defect=NAME')}."
        )


def without_passing(table: Table, named: pd.Series, execution: np.ndarray, outcome: pd.Series) -> pd.Series:
    """A link on a test that passed is to a bug found before. `named` is indexed by the position of the row."""
    if table.options.passing_defects == "count" or named.empty or not table.filled("result"):
        return named
    rows = named.index.to_numpy(int)
    passed = each(table.column("result").iloc[rows], _is_plain_pass).to_numpy(bool)
    if passed.any():  # a step may pass in an execution that fails
        passed = passed & ~np.isin(execution[rows], execution[(outcome == "failed").to_numpy()])
    if not passed.any():
        return named
    found = set(map(spelling, named[~passed].unique()))
    lost = [name for name in named[passed].unique() if spelling(name) not in found]
    note = (
        f"A defect on a test that passed is no detection: {counted(len(set(rows[passed])), 'row')} "
        f"(first: row {table.cells.index[rows[passed].min()]})."
    )
    if lost:
        note += f" That leaves out {counted(len(lost), 'bug')} named nowhere else: {listing(lost)}."
    table.notes.add(
        f"{note} If results were changed to a pass after the fix, give {spelled('passing_defects', 'count')}.",
        warn=bool(lost) and table.options.passing_defects is None,
    )
    return named[~passed]


def _is_plain_pass(result: str) -> bool:
    return outcome_of(result) == "passed" and not _QUALIFIED_PASS.fullmatch(plain(result))
