"""The moments at which bugs were opened, as failure times in days or as counts by day or week."""

import numpy as np
import pandas as pd

from bayesrel.data import FailureCounts, Failures, FailureTimes
from bayesrel.errors import InputError, counted
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.table import Table

_DAY = pd.Timedelta(days=1)
_DAYS_IN = {"day": 1, "week": 7}


def on_timeline(table: Table, opened: pd.Series, layout: str) -> Failures:
    options, notes = table.options, table.notes
    whole_days = bool((opened == opened.dt.normalize()).all())
    opened, stop = _within(table, opened)
    # Starting at the first bug itself would give it a waiting time of 0, which several models cannot explain.
    start = pd.Timestamp(options.since or opened.min().normalize())
    days = np.sort(((opened - start) / _DAY).to_numpy(float))
    unit = options.group_by or "day"
    origin = f"{start:%Y-%m-%d %H:%M}" + ("" if options.since else ", the day of the first bug (--since sets another)")
    notes.add(f"Time is in {unit}s from {origin}. Calendar time stands in for test effort, as if that were steady.")
    _note_strays(table, days)
    if whole_days and not options.group_by:
        days = _spread(days)
        notes.add("The dates have no time of day, so each day's bugs are spread evenly over it. See --group-by.")
    end = _end(options, days, None if stop is None else (stop - start) / _DAY, whole_days, notes)
    if not options.group_by:
        return FailureTimes(days, end, source=table.source(layout, "days"))
    length = _DAYS_IN[unit]
    ends = np.minimum(np.arange(1, np.ceil(end / length) + 1), end / length)
    if ends[-1] % 1:
        notes.add(f"The last {unit} is incomplete, and counts as {ends[-1] % 1:.2f} of one.")
    counts = np.bincount(np.minimum(days // length, len(ends) - 1).astype(int), minlength=len(ends))
    return FailureCounts(counts, ends, source=table.source(f"{layout}, counted by {unit}", f"{unit}s"))


def _within(table: Table, opened: pd.Series) -> tuple[pd.Series, pd.Timestamp | None]:
    """The bugs between --since and --until, and the moment at which --until ends."""
    since, until = table.options.since, table.options.until
    stop = None if until is None else pd.Timestamp(until)
    early = opened < (since or opened.min())
    late = pd.Series(False, opened.index) if stop is None else opened >= stop
    if (early | late).all() and not (since and until):
        raise InputError(
            f"no bug is left: they were opened from {opened.min():%Y-%m-%d} to {opened.max():%Y-%m-%d}. "
            "Change --since or --until, or give both for a period without bugs."
        )
    table.drop(early, "opened before --since")
    table.drop(late[~early], "opened after --until")
    return opened[~early & ~late], stop


def _note_strays(table: Table, days: np.ndarray) -> None:
    """One mistyped year would pass for years of testing without a failure."""
    gaps = np.diff(days)
    if len(gaps) > 3 and gaps.max() > max(300, gaps.sum() / 2):
        before = counted(int(gaps.argmax()) + 1, "bug")
        table.notes.warn(
            f"After the first {before} there is none for {gaps.max():,.0f} days. If a date is wrong or testing "
            "stood still, give --since or --until."
        )


def _spread(days: np.ndarray) -> np.ndarray:
    """The expected places of k uniform moments in a day. Ties would look like bursts of endless intensity."""
    same_day = pd.Series(days).groupby(days)
    return days + ((same_day.cumcount() + 1) / (same_day.transform("size") + 1)).to_numpy(float)


def _end(options: ReadOptions, days: np.ndarray, until: float | None, whole_days: bool, notes: Notes) -> float:
    if until is not None:
        return until
    length = _DAYS_IN[options.group_by or "day"]
    if options.end is not None:
        if not days[-1] <= options.end * length <= 200_000:
            raise InputError(
                f"--end counts {options.group_by or 'day'}s from the start, and the last bug came at "
                f"{days[-1] / length:,.2f}. Give a later end within 500 years, or a date with --until."
            )
        return options.end * length
    by_day = whole_days or options.group_by or days[-1] == 0
    last = "with the day of the last bug" if by_day else "at the last bug"
    notes.warn(f"Time is calendar time, and testing is taken to end {last}. If it went on, give --until DATE.")
    return float(np.floor(days[-1]) + 1 if by_day else days[-1])
