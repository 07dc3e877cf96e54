"""What failure times and counts share: running totals beside their steps, and telling both from logs."""

import numpy as np

from bayesrel.errors import InputError, listing
from bayesrel.readers.table.numbers import numbers
from bayesrel.readers.table.table import Table, cell_error, column_flag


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
                + ("" if chosen else f" {column_flag(role, other.name)} uses the other."),
                warn=not chosen,
            )
            return summed if chosen else totals
    return totals


def check_numbering(table: Table) -> None:
    if table.filled("failure_number"):
        cells = table.column("failure_number")
        cells = cells[cells != ""]
        if (wrong := numbers(table, cells) != np.arange(1, len(cells) + 1)).any():
            table.notes.warn(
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
