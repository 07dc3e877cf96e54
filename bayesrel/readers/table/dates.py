"""Columns of dates. Day and month are told apart over the whole column, never cell by cell."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta

import pandas as pd

from bayesrel.errors import listing
from bayesrel.options import spelled
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table, cell_error
from bayesrel.readers.words.moments import ORDERS, is_written_date, readings, unclear_zone

_PLAIN_ISO = re.compile(r"(19|20)\d\d-\d\d-\d\d([ T]\d\d:[0-5]\d(:[0-5]\d)?)?", re.ASCII)


def _mostly(cells: pd.Series, test: Callable[[str], object]) -> bool:
    sample = [cell for cell in cells.head(200) if cell]
    return sum(bool(test(cell)) for cell in sample) > len(sample) / 2


def looks_like_dates(cells: pd.Series) -> bool:
    """Whether most cells are dates written as such. Bare numbers do not count."""
    return _mostly(cells, is_written_date)


def holds_dates(cells: pd.Series) -> bool:
    """For a column whose header promises dates, where Unix times and spreadsheet day numbers count too."""
    return _mostly(cells, readings)


def dates(table: Table, cells: pd.Series) -> pd.Series:
    """The column as timestamps, in UTC where a zone is given."""
    if len(cells) and all(map(_PLAIN_ISO.fullmatch, cells.to_numpy())):  # as most trackers write them, read at once
        moments = pd.to_datetime(cells, format="ISO8601", errors="coerce").rename(None)
        if moments.notna().all():
            return moments
    options = each(cells, readings)
    if (bad := ~options.astype(bool)).any():
        raise cell_error(cells, bad, "is not a date. Write it like 2026-01-31, or remove the row.")
    distinct = options[~cells.duplicated()]
    wanted = [table.options.date_order] if table.options.date_order else ORDERS
    possible = [order for order in wanted if all(order in option for option in distinct)]
    if not possible:
        usual = max(wanted, key=lambda order: sum(order in option for option in distinct))
        bad = [usual not in option for option in options]
        raise cell_error(
            cells, pd.Series(bad), f"does not follow the order {usual}. Correct it, or give {spelled('date_order')}."
        )
    if not table.options.date_order:
        _refuse_half_converted(cells, options)
    # A two-digit year in front is rare, so it is considered only when nothing else fits, or the rest fit badly.
    if "ymd" in possible[1:] and _span(distinct, possible[0]) > 3 * _span(distinct, "ymd") + timedelta(days=365):
        complaint = (
            f"may begin with the year. Say so with {spelled('date_order', 'ymd')}, or give "
            f"{spelled('date_order', possible[0])}."
        )
        raise cell_error(cells, cells != "", complaint)
    if possible[:2] == ["dmy", "mdy"] and (differs := [o["dmy"] != o["mdy"] for o in options]) and any(differs):
        raise cell_error(
            cells,
            pd.Series(differs),
            "is ambiguous: day and month cannot be told apart anywhere in this column. Say which comes first with "
            f"{spelled('date_order', 'dmy')} or {spelled('date_order', 'mdy')}.",
        )
    return pd.to_datetime(pd.Series([option[possible[0]] for option in options], cells.index))


def note_unclear_zones(table: Table, cells: pd.Series) -> None:
    """One zone throughout shifts every time alike, so only a mixture can change an answer."""
    zones = {unclear_zone(cell) for cell in cells.unique() if cell}
    if unclear := sorted(zones - {""}):
        table.notes.add(
            f"The time zone {listing(unclear)} is unclear, so those times are taken as written. Write an offset such "
            "as +05:30 to have them converted.",
            warn=len(zones) > 1,
        )


def _span(options: pd.Series, order: str) -> timedelta:
    moments: list[datetime] = [option[order] for option in options]
    return max(moments) - min(moments)


def _refuse_half_converted(cells: pd.Series, options: pd.Series) -> None:
    """A spreadsheet set to the other order swaps day and month where it can, and leaves the rest as text."""
    converted = each(cells, re.compile(r"\d{4}-\d\d-\d\d|\d{5}$|\d\.\d+e\+04").match).astype(bool)
    if converted.all() or not converted.any():
        return
    swappable = [option["ymd"] for option in options[converted]]
    left_alone = all(("dmy" in option) != ("mdy" in option) for option in options[~converted])
    if left_alone and all(day.day <= 12 for day in swappable) and len({day.month for day in swappable}) > 1:
        raise cell_error(
            cells,
            converted,
            "may have its day and month swapped: a spreadsheet converted only the dates up to the 12th. Use the "
            f"original export, or give {spelled('date_order')} for the other dates to accept these as they stand.",
        )
