"""Which of a tracker's bugs are open, and when the others were closed."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from bayesrel.errors import InputError, listing
from bayesrel.readers.layouts.future import in_future, said_of_rows
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.dates import dates, holds_dates
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.vocabulary import CLOSED_STATES, OPEN_STATES, UNRESOLVED, plain

_NO_DATE = re.compile(r"\D*$|000[01]-")  # a dash or "null"; GitHub's tool writes the year 1


def closings(table: Table, opened: pd.Series) -> pd.DataFrame | None:
    """By row, `open` and the moment `closed`, which may be missing. None if the export does not say."""
    moments = _moments(table, opened)
    states = _cells(table, "status")
    is_open, is_closed = (each(states, words.fullmatch).astype(bool) for words in (OPEN_STATES, CLOSED_STATES))
    if moments is not None:
        # A bug that was reopened may keep the date on which it was first closed.
        still_open = (states.str.startswith("reopen") | moments.isna()) & ~is_closed
        if (future := in_future(moments)).any():
            table.notes.warn(f"{said_of_rows(moments[future], 'closed')}. Such a bug counts as open. Correct it.")
        return pd.DataFrame({"open": still_open | future, "closed": moments})
    if table.filled("resolution"):
        is_closed |= ~is_open & ~each(_cells(table, "resolution"), UNRESOLVED.fullmatch).astype(bool)
    elif (is_open | is_closed).mean() < 0.5:
        return None
    if len(unknown := states[~is_open & ~is_closed & (states != "")]):
        table.notes.add(
            f"Bugs with the status {listing(table.column('status')[unknown.index].unique())} count as open."
        )
    return pd.DataFrame({"open": ~is_closed, "closed": pd.Series(pd.NaT, states.index, opened.dtype)})


def _cells(table: Table, role: str) -> pd.Series:
    return each(table.column(role), plain) if table.filled(role) else pd.Series("", table.cells.index, object)


def _moments(table: Table, opened: pd.Series) -> pd.Series | None:
    """The earliest date in the columns of resolving and closing."""
    columns = {}
    for at in table.positions("closed"):
        try:
            if (found := dates_in(table, "closed", at)) is not None:
                columns[table.headers[at]] = found
        except InputError as error:
            if "closed" in table.options.columns:
                raise
            table.notes.warn(f"The dates of closing are left out: {error}")
    if not columns:
        return None
    table.used["closed"] = ", ".join(columns)
    moments = pd.concat(columns, axis=1).min(axis=1).reindex(table.cells.index)
    if (early := moments < opened.dt.normalize() - np.timedelta64(1, "D")).any():
        table.notes.add(f"Row {early.idxmax()} was closed before it was opened, so its time to fix is left out.")
    return moments


def dates_in(table: Table, role: str, position: int) -> pd.Series | None:
    """Of the rows that have one. None if the column holds no dates, unless the user named it for that role."""
    cells = table.at(position)
    cells = cells[~each(cells, _NO_DATE.match).astype(bool)]
    if len(cells) and (role in table.options.columns or holds_dates(cells)):
        return _dates_beside(table, cells)
    return None


def _dates_beside(table: Table, cells: pd.Series) -> pd.Series:
    """Where day and month cannot be told apart in this column, the dates of opening settle it."""
    with suppress(InputError):
        return dates(table, cells)
    opening = table.at(table.headers.index(table.used["opened"]))
    return dates(table, pd.concat([cells, opening[opening != ""]]).rename(cells.name)).iloc[: len(cells)]
