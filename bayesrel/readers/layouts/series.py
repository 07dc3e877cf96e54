"""What failure times and counts share: running totals beside their steps, and telling both from logs."""

import re

import numpy as np

from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.detect import end_row
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.numbers import is_numeric, numbers
from bayesrel.readers.table.table import Table, cell_error, column_flag
from bayesrel.readers.words.vocabulary import means_end, outcome_of, plain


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
    # A row that marks the end of testing often gives only the total.
    if table.filled(step_role) and not (end_row(table) is not None and table.column(step_role).iloc[-1] == ""):
        steps = table.column(step_role)
        summed = numbers(table, steps, whole=whole).cumsum()
        if (differs := ~np.isclose(summed, totals, rtol=0 if whole else 1e-6, atol=0)).any():
            chosen = step_role in table.options.columns and total_role not in table.options.columns
            used, other, role = (steps, cells, total_role) if chosen else (cells, steps, step_role)
            at = int(differs.argmax())
            table.notes.add(
                f"The columns {steps.name!r} and {cells.name!r} disagree from row {cells.index[at]}: the first adds up "
                f"to {summed[-1]:,.10g}, the second ends at {totals[-1]:,.10g}. {used.name!r} was used."
                + ("" if chosen else f" {column_flag(role, other.name)} uses the other."),
                warn=not chosen,
            )
            return summed if chosen else totals
    return totals


def failing_rows(table: Table) -> np.ndarray:
    """Which rows are failures. An indicator of 0, or a word such as END, only says how far testing went."""
    failed = np.ones(len(table.cells), bool)
    for position in table.cells:
        cells = table.at(position)
        if (ends := each(cells, means_end).to_numpy(bool)).any():
            if ends[:-1].any():
                raise cell_error(cells, ends, "ends testing before the last row. Give one system, oldest first.")
            table.notes.add(f"Row {cells.index[-1]}, {cells.iloc[-1]!r}, is the end of testing and not a failure.")
            failed[-1] = False
    for position in table.headed("event"):
        events = table.at(position)
        if (other := each(events, _is_no_failure).to_numpy(bool)).any():
            table.notes.add(f"Rows with the event {listing(events[other].unique())} are not failures.")
            failed &= ~other
        if events[failed].nunique() > 1 and not is_numeric(events):
            table.notes.warn(f"Each of the events {listing(events[failed].unique())} counts as a failure.")
    flags = table.positions("indicator") or [at for at in table.headed("event") if set(table.cells[at]) <= {"0", "1"}]
    if flags:
        cells = table.at(flags[0])[failed]
        table.used["indicator"] = str(cells.name)
        if (other := (marks := numbers(table, cells, whole=True)) > 1).any():
            raise cell_error(cells, other, "must be 1 for a failure or 0 for none. Correct it.")
        failed[failed] = marks == 1
    return failed


def _is_no_failure(event: str) -> bool:
    return outcome_of(event) == "passed" or bool(re.fullmatch(r"(test)?(start|begin)(oftest(ing)?)?", plain(event)))


def check_numbering(table: Table) -> None:
    if table.filled("failure_number"):
        cells = table.column("failure_number")
        cells = cells[(cells != "") & ~each(cells, means_end).astype(bool)]
        if (wrong := numbers(table, cells) != np.arange(1, len(cells) + 1)).any():
            table.notes.warn(
                f"{cells.name!r} does not count 1, 2, 3 at row {cells.index[wrong.argmax()]}. Each row is one failure, "
                "in the order given; check for missing or misplaced rows."
            )


def note_unused(table: Table, read_later: tuple[str, ...] = ()) -> None:
    """read_later: the roles whose columns are yet to be read."""
    used = {*table.used.values(), *(table.headers[at] for at in table.positions(*read_later))}
    unused = [header for header in table.headers if header and header not in used]
    if unused:
        table.notes.add(f"Columns not used: {listing(unused)}.")


def refuse_timestamps(table: Table, moments: np.ndarray) -> None:
    if len(moments) and moments[0] > 9e8 and moments[-1] < 2 * moments[0] and table.options.kind is None:
        raise InputError(
            "the times look like Unix timestamps. If each is the moment of one failure, give "
            f"{spelled('columns', 'opened=NAME')}; if they already count from the start of testing, give "
            f"{spelled('kind')}."
        )
