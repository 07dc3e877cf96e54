"""Failure counts: per interval or cumulative, in plain columns or the layouts of SFRAT and pysrat."""

import re

import numpy as np
import pandas as pd

from bayesrel.data import FailureCounts
from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.detect import is_bare
from bayesrel.readers.layouts.future import in_future
from bayesrel.readers.layouts.series import refuse_timestamps, running_total, values
from bayesrel.readers.table.dates import dates, looks_like_dates
from bayesrel.readers.table.numbers import is_numeric, numbers
from bayesrel.readers.table.table import Table, cell_error, column_flag
from bayesrel.readers.words.vocabulary import plain

_DAYS_IN = {"days": (1,), "weeks": (7,), "months": (28, 29, 30, 31)}


def read_counts(table: Table) -> FailureCounts:
    counts = _counts(table)
    ends = _ends(table)
    refuse_timestamps(table, ends)
    covariates = _covariates(table)
    empty = np.diff(ends, prepend=0) <= 0
    if (bad := empty & (counts > 0)).any():
        raise InputError(
            f"row {table.cells.index[bad.argmax()]} has failures in an interval of no length. Correct its time, or "
            "merge it with the next row."
        )
    table.drop(pd.Series(empty, table.cells.index), "with no time and no failures")
    effort = np.array(list(covariates.values())).reshape(len(covariates), len(ends)).T
    source = table.source("one row an interval")
    return FailureCounts(counts[~empty], ends[~empty], effort[~empty], tuple(covariates), source=source)


def _counts(table: Table) -> np.ndarray:
    if is_bare(table):
        table.used["count"] = "column 1"
        return numbers(table, table.cells[0].rename("column 1"), whole=True)
    counts = np.diff(running_total(table, "cumulative_count", "count", whole=True), prepend=0)
    total, name = table.used.get("cumulative_count", ""), table.used.get("count")
    if name is None and "total" in plain(total) and "cumulative_count" not in table.options.columns:
        table.notes.warn(
            f"{total!r} is read as a running total. For counts per interval: {column_flag('count', total)}."
        )
    guessed = not total and name != "FC" and "count" not in table.options.columns
    if guessed and len(counts) > 2 and (np.diff(counts) >= 0).all() and counts[-1] > counts[0]:
        table.notes.warn(
            f"{name!r} never falls, but is read as counts per interval. For a running total: "
            f"{column_flag('cumulative_count', name)}."
        )
    return counts


def _ends(table: Table) -> np.ndarray:
    timed = [role for role in ("end_time", "length", "time") if table.filled(role)]
    if timed and looks_like_dates(table.column(timed[0])):
        return _periods(table, table.column(timed[0]))
    label = next((role for role in ("period", "date", "phase") if table.filled(role)), None)
    if not timed or ("period" in table.options.columns and not set(timed) & set(table.options.columns)):
        if label:
            return _periods(table, table.column(label))
        table.notes.add("No column gives the time, so each row is one interval of length 1.")
        return np.arange(1.0, len(table.cells) + 1)
    if label == "period" and table.headers[:2] != ["T", "FC"]:
        _check_order(table.column(label))
    if timed != ["time"] and "time" not in table.options.columns:
        return running_total(table, "end_time", "length")
    given, name = values(table, "time"), table.used["time"]
    rises = np.diff(given) > 0
    if len(given) > 1 and rises.all():
        table.notes.warn(
            f"{name!r} rises, so it is read as each interval's end. If not: {column_flag('length', name)}."
        )
        return given
    if len(given) > 2 and (rises.mean() > 0.75 or (np.diff(given) < 0).all()):
        raise InputError(
            f"the column {name!r} looks cumulative, but does not rise at row {table.cells.index[rises.argmin() + 1]}. "
            f"Sort or correct the rows, or give {column_flag('length', name)} if it holds each interval's length."
        )
    table.notes.add(f"{name!r} is read as each interval's length.")
    return given.cumsum()


def _ranks(cells: pd.Series) -> np.ndarray | None:
    """The numbers in labels such as "Week 3"."""
    found = [re.fullmatch(r"(\D*)(\d{1,9})", cell) for cell in cells]
    if all(found) and len({match[1].casefold() for match in found if match}) == 1:
        return np.array([float(match[2]) for match in found if match])
    return None


def _check_order(cells: pd.Series, places: np.ndarray | None = None) -> None:
    places = _ranks(cells) if places is None else places
    bad = cells.duplicated().to_numpy() if places is None else np.diff(places, prepend=-np.inf) <= 0
    if bad.any():
        raise cell_error(cells, bad, "does not come after the row above. Give one row an interval, oldest first.")


def _periods(table: Table, cells: pd.Series) -> np.ndarray:
    """Ends from the names of intervals. A skipped one might be idle or free of failures, so it is not guessed."""
    if (cells == "").any():
        raise cell_error(cells, cells == "", "names no interval. Fill it in, or remove the row.")
    places, slack = _ranks(cells), 1.01
    if looks_like_dates(cells):
        moments = dates(table, cells)
        if (future := in_future(moments)).any():
            raise cell_error(
                cells, future, "is in the future, and days that have not come are no evidence. Remove such rows."
            )
        places, slack = ((moments - moments.iloc[0]) / pd.Timedelta(days=1)).to_numpy(), 1.15  # months differ
    elif is_numeric(cells):
        places = numbers(table, cells)
    _check_order(cells, places)
    steps = np.diff(places) if places is not None else np.empty(0)
    if len(steps) and (uneven := steps > slack * steps.min()).any():
        raise cell_error(
            cells,
            np.r_[False, uneven],
            "comes after a longer step than others. Add the missing rows with 0 failures, or name a column of "
            f"cumulative test time with {spelled('columns', 'end_time=NAME')}.",
        )
    if table.options.unit is None:
        table.unit = _calendar_unit(cells, steps)
    if places is not None and len(steps) and is_numeric(cells) and np.isclose(places[0], steps[0]):
        return places
    table.notes.add(f"Each row of {cells.name!r} is one interval of length 1, in the order given.")
    return np.arange(1.0, len(cells) + 1)


def _calendar_unit(cells: pd.Series, steps: np.ndarray) -> str:
    """Days, weeks or months, where the steps between dates show it, or the header of labels that rise by one."""
    if looks_like_dates(cells):
        shown = (unit for unit, days in _DAYS_IN.items() if len(steps) and np.isin(steps, days).all())
    else:
        words = str(cells.name).casefold().split()
        shown = (unit for unit in _DAYS_IN if words in ([unit[:-1]], [unit]) and len(steps) and (steps == 1).all())
    return next(shown, "")


def _covariates(table: Table) -> dict[str, np.ndarray]:
    named = table.positions("covariate")
    spare = [at for at, header in enumerate(table.headers) if header and header not in table.used.values()]
    if len(set(table.headers) - {""}) < sum(map(bool, table.headers)):
        raise InputError(f"some columns share a name ({listing(table.headers, 30)}). Give each its own.")
    found = {}
    for at in named or spare:
        try:
            found[table.headers[at]] = numbers(table, table.cells[at].rename(table.headers[at]))
        except InputError as error:
            if named:
                raise
            if is_numeric(table.cells[at]):
                table.notes.warn(f"Not a covariate: {error}")
    if found and not named:
        table.notes.add(
            f"Read as covariates: {listing(found)}. {spelled('columns', 'covariate=A,B')} chooses among them."
        )
    if unused := [table.headers[at] for at in spare if table.headers[at] not in found]:
        table.notes.add(f"Columns not used: {listing(unused)}.")
    return found
