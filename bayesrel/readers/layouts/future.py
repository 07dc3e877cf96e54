"""Dates that have not come. They are mistakes, and no evidence that anything was tested or fixed."""

import pandas as pd

from bayesrel.data import clock
from bayesrel.errors import InputError, counted
from bayesrel.options import spelled
from bayesrel.readers.table.table import Table

_MAX_SHARE_OF_SLIPS = 0.1  # with more, the whole column is in doubt


def in_future(moments: pd.Series) -> pd.Series:
    return moments >= clock.end_of_today()


def said_of_rows(moments: pd.Series, event: str) -> str:
    """Such as "Row 4 was closed on 2035-01-01, which is in the future"."""
    said = f"Row {moments.index[0]} was {event} on {moments.iloc[0]:%Y-%m-%d}, which is in the future"
    if len(moments) > 1:
        said += f", like {counted(len(moments) - 1, 'other row')}"
    return said


def opened_by_today(table: Table, opened: pd.Series) -> pd.Series:
    """A bug with such a date is still a bug, and may be open. Leaving it out could let a goal pass."""
    future = in_future(opened)
    if not future.any():
        return opened
    said = said_of_rows(opened[future], "opened")
    if future.all() or future.sum() > max(1, _MAX_SHARE_OF_SLIPS * len(opened)):
        raise InputError(
            f"{said}. Correct the dates, or this machine's clock; if day and month are swapped, give "
            f"{spelled('date_order')}."
        )
    last = opened[~future].max()
    table.notes.warn(f"{said}. Such a bug counts as opened with the latest other, on {last:%Y-%m-%d}. Correct it.")
    return opened.mask(future, last)
