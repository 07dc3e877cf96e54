"""What failure times and counts share: running totals beside their steps, and telling both from logs."""

import numpy as np

from bayesrel.errors import InputError, listing
from bayesrel.readers.table.numbers import is_numeric, numbers
from bayesrel.readers.table.table import Table, cell_error, column_flag
from bayesrel.readers.words.vocabulary import plain


def has_numbers(table: Table, *wanted: str) -> bool:
    """Whether any of the roles has a column of numbers, or was named by the user."""
    return any(
        role in table.options.columns or is_numeric(table.cells[at]) for role in wanted for at in table.positions(role)
    )


def is_bare(table: Table) -> bool:
    return table.headers == ["column 1"] and not table.options.columns


def failure_kind(table: Table) -> str | None:
    """The kind of failure data that the columns show, or None for anything else."""
    if table.options.kind:
        return None if table.options.kind.endswith("log") else table.options.kind
    named = set(table.options.columns)
    if named & {"runs", "cumulative_runs"}:
        return "run-counts"
    if table.headers[:2] == ["T", "FC"] or named & {"count", "cumulative_count"}:
        return "failure-counts"
    if named & {"failure_time", "gap"} or is_bare(table):
        return "failure-times"
    if named & {"defect", "result"} or table.has("detections") or _is_log(table):
        return None
    if has_numbers(table, "failure_time", "gap"):
        return "failure-times"
    if table.has("test") or table.has("result"):
        return None  # a list of tests or tickets, whose times are durations
    if table.has("indicator", "time") and not (table.cells[table.position("indicator")] == "0").all():
        return "failure-times"
    if has_numbers(table, "count", "cumulative_count"):
        return "failure-counts"
    if table.has("period"):
        return None
    if has_numbers(table, "runs", "cumulative_runs") and not table.has("phase") and not named & {"time", "end_time"}:
        return "run-counts"
    return "failure-times" if has_numbers(table, "time", "end_time") else None


def _is_log(table: Table) -> bool:
    if not table.has("phase") or not (table.has("defect") or table.has("result")):
        return False
    # "Sprint, Bugs" with a number for each sprint holds counts, not ids.
    counts = table.positions("count", "cumulative_count")
    plural = any(plain(table.headers[at]).endswith("s") and is_numeric(table.cells[at]) for at in counts)
    repeats = table.cells[table.candidates("phase")[0][0]].duplicated().any()
    return bool(repeats or not plural or table.has("test") or table.has("result"))


def values(table: Table, role: str, *, whole: bool = False) -> np.ndarray:
    return numbers(table, table.column(role), whole=whole)


def running_total(table: Table, total_role: str, step_role: str, *, whole: bool = False) -> np.ndarray:
    """The column of totals, checked against that of steps; or else the steps added up."""
    if not table.filled(total_role):
        return values(table, step_role, whole=whole).cumsum()
    cells = table.column(total_role)
    totals = numbers(table, cells, whole=whole)
    if (falls := np.diff(totals, prepend=0) < 0).any():
        remedy = (
            f"Sort or correct the rows. If the column is not cumulative, give {column_flag(step_role, cells.name)}."
        )
        raise cell_error(cells, falls, f"is less than the value above it. {remedy}")
    if table.filled(step_role):
        steps = table.column(step_role)
        summed = numbers(table, steps, whole=whole).cumsum()
        if (differs := ~np.isclose(summed, totals, rtol=0 if whole else 1e-6, atol=0)).any():
            chosen = step_role in table.options.columns and total_role not in table.options.columns
            used, other, role = (steps, cells, total_role) if chosen else (cells, steps, step_role)
            at = int(differs.argmax())
            table.notes.add(
                f"The columns {steps.name!r} and {cells.name!r} disagree from row {cells.index[at]}: the first adds up "
                f"to {summed[-1]:,.10g}, the second ends at {totals[-1]:,.10g}. {used.name!r} was used."
                + ("" if chosen else f" {column_flag(role, other.name)} uses the other.")
            )
            return summed if chosen else totals
    return totals


def check_numbering(table: Table) -> None:
    if table.filled("failure_number"):
        cells = table.column("failure_number")
        cells = cells[cells != ""]
        if (wrong := numbers(table, cells) != np.arange(1, len(cells) + 1)).any():
            table.notes.add(
                f"{cells.name!r} does not count 1, 2, 3 at row {cells.index[wrong.argmax()]}. Each row is one failure, "
                "in the order given; check for missing or misplaced rows."
            )


def note_unused(table: Table) -> None:
    if unused := [header for header in table.headers if header and header not in table.used.values()]:
        table.notes.add(f"Columns not used: {listing(unused)}.")


def refuse_timestamps(table: Table, moments: np.ndarray) -> None:
    if len(moments) and moments[0] > 9e8 and moments[-1] < 2 * moments[0] and table.options.kind is None:
        raise InputError(
            "the times look like Unix timestamps. If each is the moment of one failure, give --column opened=NAME; "
            "if they already count from the start of testing, give --kind."
        )
