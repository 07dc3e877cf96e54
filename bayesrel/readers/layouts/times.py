"""Failure times: cumulative or as gaps, in plain columns or the layouts of SFRAT and pysrat."""

import numpy as np

from bayesrel.data import FailureTimes
from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.readers.layouts.advice import lacking
from bayesrel.readers.layouts.detect import is_bare
from bayesrel.readers.layouts.series import (
    check_numbering,
    failing_rows,
    note_unused,
    refuse_timestamps,
    running_total,
    values,
)
from bayesrel.readers.table.numbers import numbers
from bayesrel.readers.table.table import Table, cell_error, column_flag


def read_times(table: Table) -> FailureTimes:
    moments = _moments(table)
    refuse_timestamps(table, moments)
    check_numbering(table)
    failed = _failed(table)
    end = table.options.end
    if not failed[-1]:
        if end is not None and end != moments[-1]:
            table.notes.add(
                f"Testing ends at {end:,.10g}, as {spelled('end')} says, not at the file's {moments[-1]:,.10g}."
            )
        end = float(moments[-1]) if end is None else end
    elif end is None:
        table.notes.warn(f"Testing is taken to end at the last failure. If it went on, give {spelled('end')}.")
    note_unused(table)
    return FailureTimes(moments[failed], end, source=table.source("one row a failure"))


def _moments(table: Table) -> np.ndarray:
    if table.filled("failure_time") or table.filled("gap"):
        return running_total(table, "failure_time", "gap")
    if table.filled("end_time"):
        return running_total(table, "end_time", "gap")
    if not table.has("time") and not is_bare(table):
        raise lacking(table, "failure_time")
    cells = table.cells[0].rename("column 1") if is_bare(table) else table.column("time")
    table.used["time"] = name = str(cells.name)
    given = numbers(table, cells)
    if table.has("indicator", "count"):  # pysrat
        return given.cumsum()
    falls = np.diff(given) < 0
    if not falls.any():
        table.notes.add(
            f"{name!r} never falls, so it is read as cumulative times. For gaps: {column_flag('gap', name)}.",
            warn=len(given) < 5,  # a few gaps may rise by chance
        )
        return given
    # Gaps fall about half the time. Far from that, these may be times with a slip, or newest first.
    if not 0.25 <= falls.mean() <= 0.75 or (is_bare(table) and table.options.kind is None):
        remedy = f"If it holds the times between failures, give {column_flag('gap', name)}."
        if not 0.25 <= falls.mean() <= 0.75:
            remedy = f"Cumulative times must be sorted, oldest first. {remedy}"
        row = cells.index[falls.argmax() + 1]
        raise InputError(f"the column {name!r} falls at row {row}, so its meaning is unclear. {remedy}")
    table.notes.warn(f"{name!r} rises and falls, so it is read as gaps between failures. Sort it if it is not.")
    return given.cumsum()


def _failed(table: Table) -> np.ndarray:
    if table.filled("count") and table.has("indicator") and (grouped := values(table, "count", whole=True) > 0).any():
        complaint = "counts failures with no exact time. Give only times, or only counts in intervals."
        raise cell_error(table.column("count"), grouped, complaint)
    failed = failing_rows(table)
    if (
        not table.has("indicator")
        and table.filled("count")
        and (other := failed & (table.column("count") != "1")).any()
    ):
        complaint = (
            f"is not one failure. For counts in intervals, give {spelled('columns', 'end_time=NAME')} for their ends."
        )
        raise cell_error(table.column("count"), other, complaint)
    return failed
