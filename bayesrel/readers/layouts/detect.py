"""Which reader a table's columns call for, and what to say when none does."""

from collections.abc import Callable

from bayesrel.data import Data
from bayesrel.errors import InputError
from bayesrel.readers.layouts.counts import read_counts
from bayesrel.readers.layouts.executions import read_executions
from bayesrel.readers.layouts.runs import read_runs
from bayesrel.readers.layouts.series import failure_kind
from bayesrel.readers.layouts.tallies import read_bug_rows, read_groups
from bayesrel.readers.layouts.times import read_times
from bayesrel.readers.layouts.trackers import is_bug_list, read_bug_list
from bayesrel.readers.options import DATED
from bayesrel.readers.table.dates import looks_like_dates
from bayesrel.readers.table.numbers import is_numeric
from bayesrel.readers.table.table import Table

_OTHER_KINDS = {
    "phase": "for a test log, --column phase=NAME",
    "count": "for counts in intervals, --column count=NAME",
    "failure_time": "for failure times, --column failure_time=NAME or --column gap=NAME",
    "runs": "for runs between failures, --column runs=NAME",
    "opened": "for one bug a row, --column opened=NAME with the date on which it was found",
}


def choose_reader(table: Table) -> Callable[[Table], Data]:
    table.options.refuse(["single_phase"], "a folder of JUnit reports")
    if is_bug_list(table):
        return read_bug_list
    kind = failure_kind(table) or table.options.kind
    if kind is None and not (table.has("phase") and any(map(table.has, ("defect", "result", "detections", "inputs")))):
        raise _unknown_layout(table)
    table.options.refuse(DATED, "tracker exports and lists of dates (--column opened=NAME names their dates)")
    if kind == "failure-times":
        return read_times
    if table.options.end is not None:
        raise InputError("--end is only for failure times, which these are not. Leave it out, or give --kind.")
    if kind == "failure-counts":
        if table.has("opened") and not table.positions("count", "cumulative_count"):
            raise InputError(f"{table.missing('count')} To count a list of bugs, give --group-by day or week.")
        return read_counts
    if kind == "run-counts":
        return read_runs
    if kind == "grouped-log":
        return read_groups
    if not _is_tallied(table):
        return read_executions
    return read_groups if kind is None and table.has("group") and not table.has("defect") else read_bug_rows


def _unknown_layout(table: Table) -> InputError:
    """Lead with the column that the likeliest layout lacks."""
    dated = any(looks_like_dates(cells) for _, cells in table.cells.items())
    role = "phase"
    if table.has("phase"):
        role = "defect"
    elif not any(map(table.has, ("test", "result", "detections", "group"))):
        numbered = any(is_numeric(cells) for _, cells in table.cells.items())
        if any(map(table.has, ("period", "count", "cumulative_count"))) or (dated and numbered):
            role = "count"
        elif dated:
            role = "opened"
        elif numbered and not table.has("defect"):
            role = "failure_time"
    settled = {role, "phase"} if role == "defect" else {role}
    others = "; ".join(advice for other, advice in _OTHER_KINDS.items() if other not in settled)
    unusable = [table.headers[at] for at in table.positions("count", "cumulative_count")]
    cause = f"the column {unusable[0]!r} holds no numbers, so " if role == "count" and unusable else ""
    return InputError(f"{cause}{table.missing(role)} Otherwise: {others}.")


def _is_tallied(table: Table) -> bool:
    """A tally may have a bug's status, and a list of executions may have a test's inputs."""
    if table.has("detections"):
        return table.has("inputs") or not table.has("test", "result")
    if table.has("result"):
        return False
    return any(is_numeric(table.cells[at]) for at in table.positions("inputs"))
