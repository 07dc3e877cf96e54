"""Run counts: the runs of a program from one failure to the next."""

import numpy as np

from bayesrel.data import RunCounts
from bayesrel.errors import InputError, check_whole
from bayesrel.options import spelled
from bayesrel.readers.layouts.detect import is_bare
from bayesrel.readers.layouts.series import check_numbering, failing_rows, note_unused, running_total, values
from bayesrel.readers.table.numbers import numbers
from bayesrel.readers.table.table import Table, cell_error, column_flag


def read_runs(table: Table) -> RunCounts:
    if is_bare(table):
        table.used["runs"] = "column 1"
        cells = table.cells[0].rename("column 1")
        runs = numbers(table, cells, whole=True)
    else:
        runs = np.diff(running_total(table, "cumulative_runs", "runs", whole=True), prepend=0)
        cells = table.column("cumulative_runs" if "cumulative_runs" in table.used else "runs")
    failed = failing_rows(table)
    if (none := failed & (runs == 0)).any():
        raise cell_error(cells, none, "leaves no run for this failure. Count the run that failed too.")
    if table.filled("count"):
        counts = values(table, "count", whole=True)
        failed[-1] &= counts[-1] > 0
        if (other := failed & (counts != 1)).any():
            remedy = f"For counts in intervals of runs, give {column_flag('length', cells.name)}."
            raise cell_error(table.column("count"), other, f"is not one failure. {remedy}")
    if "cumulative_runs" not in table.used and failed.sum() > 4 and (np.diff(runs) > 0).all():
        table.notes.warn(
            f"{cells.name!r} always rises, but is read as the runs between failures. For a running total: "
            f"{column_flag('cumulative_runs', cells.name)}."
        )
    check_numbering(table)
    note_unused(table)
    totals = runs.cumsum()
    if not failed.any():
        raise InputError(f"no run failed. For a bound on the failure rate, give {column_flag('gap', cells.name)}.")
    last = int(totals[failed][-1])
    clean = check_whole(spelled("end"), table.options.end or int(totals[-1]), last) - last
    return RunCounts(np.diff(totals[failed], prepend=0), clean, source=table.source("one row a failure"))
