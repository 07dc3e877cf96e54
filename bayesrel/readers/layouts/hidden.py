"""Tickets that are left out on a word that is not understood, though they may be open bugs."""

import re
from dataclasses import replace

import pandas as pd

from bayesrel.data.doubts import Gap
from bayesrel.data.severities import unrated
from bayesrel.data.tickets import Tickets
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.closings import closings
from bayesrel.readers.layouts.targets import affected_rows, targeted_rows
from bayesrel.readers.layouts.tickets import names_in
from bayesrel.readers.notes import Notes
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.marks import is_wish
from bayesrel.readers.words.statuses import OPEN, meaning_of
from bayesrel.readers.words.vocabulary import OTHER_WORK, any_of, bare_label, means_bug, means_dismissed

# The other types that trackers come with.
_USUAL_TYPES = re.compile(
    any_of(
        "Sub-task, Technical task, User Story, Product Backlog Item, Requirement, Initiative, Umbrella, Spike, Chore, "
        "Test, Test Case, Test Plan, Test Suite, Test Execution, Support, Service Request, Dependency upgrade, "
        "Aufgabe, Unteraufgabe, Tâche, Sous-tâche, Tarea, Subtarea, Historia, Tarefa, Subtarefa, Задача, タスク, 任务"
    )
)


def doubt_hidden_bugs(table: Table, as_exported: Table, opened: pd.Series) -> None:
    """`table` has the tickets that were kept as bugs, and `as_exported` all of them."""
    rows = _asked_about(_part(as_exported, as_exported.cells.index.difference(table.cells.index)), opened)
    if rows.empty:
        return
    left_out = _part(as_exported, rows)
    if not table.options.type and table.filled("type"):
        _doubt_types(table, left_out, opened)
    if not table.options.drop_resolutions and left_out.filled("status"):
        _doubt_dismissals(table, left_out)


def doubt_unrated_bugs(table: Table, tickets: Tickets) -> None:
    """A filter on severity leaves out the bugs that have none, however grave they are."""
    if not table.options.severity:
        return
    hidden = tickets.in_scope & ~tickets.part & tickets.is_open & unrated(tickets)
    if count := int(hidden.sum()):
        table.notes.doubt(
            Gap.STATUSES,
            f"{spelled('severity')} leaves out {counted(count, 'open bug')} with a missing or unknown severity.",
            f"Rate them in the tracker, or leave out {spelled('severity')}.",
            bugs=count,
        )


def _part(table: Table, rows: pd.Index) -> Table:
    """Those rows, to be read without a trace in the notes."""
    return replace(table, cells=table.cells.loc[rows], notes=Notes(), used=dict(table.used))


def _asked_about(table: Table, opened: pd.Series) -> pd.Index:
    """The rows of the period and the versions that were asked about."""
    options, rows = table.options, table.cells.index
    rows = rows[rows.isin(opened.index)]
    if options.until is not None:
        rows = rows[opened[rows] < pd.Timestamp(options.until)]
    targeted = rows[rows.isin(targeted_rows(table))]
    if options.since is not None:
        rows = rows[opened[rows] >= pd.Timestamp(options.since)]
    if options.versions_asked and table.has("version"):
        rows = rows[rows.isin(affected_rows(table, [*options.versions_asked, *options.affects_version]))]
    return rows.union(targeted)


def _is_known_type(name: str) -> bool:
    word = bare_label(name)
    return means_bug(name) or is_wish(name) or bool(OTHER_WORK.fullmatch(word) or _USUAL_TYPES.fullmatch(word))


def _doubt_types(table: Table, left_out: Table, opened: pd.Series) -> None:
    types = left_out.column("type")
    unclear = ~each(types, _is_known_type).astype(bool)
    if table.has("label"):  # then a ticket needs no type
        unclear &= types != ""
    types = types[unclear]
    if len(types) and (count := len(types := types[_may_be_open(_part(left_out, types.index), opened)])):
        table.notes.doubt(
            Gap.STATUSES,
            f"The answer leaves out {counted(count, 'open ticket')} whose type may or may not mean a bug: "
            f"{listing(types.replace('', '(none)').unique())}.",
            f"Name the types that are bugs with {spelled('type', 'NAME')}.",
            bugs=count,
        )


def _may_be_open(table: Table, opened: pd.Series) -> pd.Series:
    """At the end that was asked about."""
    try:
        found = closings(table, opened[table.cells.index])
    except InputError:
        return pd.Series(True, table.cells.index)
    if found is None:
        return pd.Series(table.has("status") or table.has("closed"), table.cells.index)
    until = table.options.until
    return found["open"] if until is None else found["open"] | (found["closed"] >= pd.Timestamp(until))


def _doubt_dismissals(table: Table, left_out: Table) -> None:
    """A bug that was reopened may keep the resolution or label with which it was once dismissed."""
    statuses = left_out.column("status")
    marks = pd.concat([names_in(left_out, role) for role in ("type", "label", "resolution")])
    is_open = each(statuses, meaning_of) == OPEN
    is_open &= statuses.index.isin(marks.index[each(marks, means_dismissed).astype(bool)])
    if table.filled("type") or table.filled("label"):
        is_open &= statuses.index.isin(marks.index[each(marks, means_bug).astype(bool)])
    if count := int(is_open.sum()):
        table.notes.doubt(
            Gap.STATUSES,
            f"The answer leaves out {counted(count, 'bug')} marked as a duplicate or the like, though with the open "
            f"status {listing(statuses[is_open].unique())}.",
            f"Name the marks that dismiss a bug with {spelled('drop_resolutions')}, or give it none.",
            bugs=count,
        )
