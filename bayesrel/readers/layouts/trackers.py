"""Lists of bugs with the dates on which they were opened: tracker exports and plain timestamps."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from bayesrel.data import Failures, clock
from bayesrel.errors import InputError
from bayesrel.readers.layouts.activity import activity
from bayesrel.readers.layouts.advice import lacking
from bayesrel.readers.layouts.detect import TICKET_ROLES, description_columns, end_row, opening_column
from bayesrel.readers.layouts.hidden import doubt_hidden_bugs
from bayesrel.readers.layouts.partial import note_partial_export
from bayesrel.readers.layouts.series import note_unused
from bayesrel.readers.layouts.stand_ins import add_severity_from_labels, fullest_opening, stand_in_for_version
from bayesrel.readers.layouts.targets import asked_release
from bayesrel.readers.layouts.tickets import keep_bugs
from bayesrel.readers.layouts.timeline import on_timeline
from bayesrel.readers.table.dates import dates, note_unclear_zones
from bayesrel.readers.table.table import Table, cell_error

# Headers that give a tracker away. They only name it; all are read by the same rules.
_TRACKERS = {
    "an Azure DevOps": r"(fields)?(system)?workitemtype",
    "a Redmine": r"tracker",
    "a Bugzilla": r"creation(ts|time)|opendate|bugseverity",
    "a Mantis": r"datesubmitted|reproducibility",
    "a GitLab": r"iid|weburl",
    "a Linear": r"identifier|prioritylabel",
    "a YouTrack": r"numberinproject|idreadable",
    "a GitHub": r"statereason|htmlurl|createdat",
    "a Jira": r"issuetype|issuekey|vorgangstyp|typedeticket|tipodeincidencia",
}


def read_bug_list(table: Table) -> Failures:
    if (position := opening_column(table)) is None:
        raise lacking(table, "opened")
    if position not in table.positions("opened"):
        table.notes.add(f"Each row is taken to be one bug, found at the date in {table.headers[position]!r}.")
    position = fullest_opening(table, position)
    table.used["opened"] = table.headers[position]
    tickets = any(map(table.has, (*TICKET_ROLES, "key", "status")))
    _drop_unused_rows(table, position)
    cells = table.at(position)
    # Tickets that are not bugs help to tell day from month, so the dates are read first.
    opened = dates(table, cells[cells != ""]) if cells.any() else cells[:0]
    note_unclear_zones(table, cells)
    if (last := end_row(table)) is not None and not table.has("test") and last in opened.index:
        _end_testing_at(table, last, opened[last])
    tracker = next((name for name, header in _TRACKERS.items() if table.headed(header)), "a tracker")
    events = activity(table, opened)
    as_exported = replace(table)
    fix_version = asked_release(table)  # a release may have only features left, so tickets of every type vouch for it
    keep_bugs(table, cells, expect_tickets=tickets)
    if tickets:
        note_partial_export(table, as_exported, opened)
        doubt_hidden_bugs(table, as_exported, opened)
    if not (cells := cells[table.cells.index]).any():
        raise cell_error(cells, cells == "", "gives no date for a bug. Fill it in, or remove the row.")
    if not tickets:
        note_unused(table, read_later=("version", "priority", "component", "closed"))
    add_severity_from_labels(table)
    stand_in_for_version(table)
    opened = opened[opened.index.isin(table.cells.index)]
    layout = f"{tracker} export" if tickets else "one timestamp a failure"
    return on_timeline(table, opened, events, layout, fix_version)


def _drop_unused_rows(table: Table, opened: int) -> None:
    """A template's last rows have their ids and default values, and nothing else."""
    dated = (table.cells[opened] != "").to_numpy()
    if dated[-1] or not dated.any() or not (told := description_columns(table)):
        return
    written = dated | (table.cells[told] != "").any(axis=1).to_numpy()
    unused = pd.Series(np.arange(len(dated)) > np.flatnonzero(written)[-1], table.cells.index)
    table.drop(unused, "at the end with neither a date nor a description")


def _end_testing_at(table: Table, row: Hashable, moment: pd.Timestamp) -> None:
    table.drop(pd.Series(table.cells.index == row, table.cells.index), "that marks the end of testing")
    if table.options.until is None and table.options.end is None:
        if moment >= clock.end_of_today():
            raise InputError(
                f"row {row} ends testing on {moment:%Y-%m-%d}, which is in the future, and days that have not come are "
                "no evidence. Put the last day of testing so far there."
            )
        table.options = replace(table.options, until=moment.date() if moment == moment.normalize() else moment)
