"""The moments at which anything happened in an export, which show how fresh it is."""

import pandas as pd

from bayesrel.errors import InputError
from bayesrel.readers.layouts.closings import dates_in
from bayesrel.readers.layouts.future import in_future, said_of_rows
from bayesrel.readers.table.table import Table


def activity(table: Table, opened: pd.Series) -> pd.Series:
    """When tickets were opened, closed or last updated. Those of every type and version count, so call it first."""
    columns = [opened]
    for role in ("closed", "updated"):
        for at in table.positions(role):
            try:
                moments = dates_in(table, role, at)
            except InputError as error:
                if role == "updated":  # the dates of closing get their own message, where the bugs are read
                    _leave_out_updates(table, error)
                continue
            if moments is not None:
                columns.append(moments)
                if role == "updated":
                    table.used[role] = table.headers[at]
                    _name_future_updates(table, moments)
    return pd.concat(columns, ignore_index=True)


def _name_future_updates(table: Table, moments: pd.Series) -> None:
    """They lie beyond the end of the data, where no activity counts."""
    future = moments[in_future(moments)]
    if len(future):
        table.notes.warn(f"{said_of_rows(future, 'updated')}. Such a date is left out. Correct it.")


def _leave_out_updates(table: Table, error: InputError) -> None:
    if "updated" in table.options.columns:
        raise error
    table.notes.add(f"The dates of updating are left out: {error}")
