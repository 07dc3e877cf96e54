"""One table to data, by the reader of its layout."""

from collections.abc import Callable

from bayesrel.data import Data
from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.readers.layouts.advice import unknown_layout
from bayesrel.readers.layouts.counts import read_counts
from bayesrel.readers.layouts.detect import Layout, detect
from bayesrel.readers.layouts.executions import read_executions
from bayesrel.readers.layouts.mistaken import refuse_mistaken
from bayesrel.readers.layouts.partial import note_stated_cut
from bayesrel.readers.layouts.runs import read_runs
from bayesrel.readers.layouts.suites import read_written_suite
from bayesrel.readers.layouts.tallies import read_bug_rows, read_groups
from bayesrel.readers.layouts.times import read_times
from bayesrel.readers.layouts.trackers import read_bug_list
from bayesrel.readers.options import DATED
from bayesrel.readers.table.table import Table

_READERS: dict[Layout, Callable[[Table], Data]] = {
    Layout.BUG_LIST: read_bug_list,
    Layout.TIMES: read_times,
    Layout.COUNTS: read_counts,
    Layout.RUNS: read_runs,
    Layout.GROUPS: read_groups,
    Layout.BUG_ROWS: read_bug_rows,
    Layout.EXECUTIONS: read_executions,
    Layout.WRITTEN_SUITE: read_written_suite,
}


def read_table(table: Table, layout: Layout | None = None) -> Data:
    if table.flaw:
        raise table.flaw
    layout = layout or detect(table)
    refuse_mistaken(table, layout)
    if layout is None:
        raise unknown_layout(table)
    _refuse_idle_options(table, layout)
    note_stated_cut(table, is_bug_list=layout is Layout.BUG_LIST)
    return _READERS[layout](table)


def _refuse_idle_options(table: Table, layout: Layout) -> None:
    options = table.options
    options.refuse(["single_phase"], "a folder or workbook of several runs")
    if layout is not Layout.EXECUTIONS:
        options.refuse(["passing_defects", "branch"], "a log with one row a test execution")
    if layout is Layout.BUG_LIST:
        return
    options.refuse(DATED, f"tracker exports and lists of dates ({spelled('columns', 'opened=NAME')} names their dates)")
    if options.end is not None and layout not in (Layout.TIMES, Layout.RUNS):
        raise InputError(
            f"{spelled('end')} is only for failure times and run counts, which these are not. Leave it out."
        )
    if layout is Layout.COUNTS and table.has("opened") and not table.positions("count", "cumulative_count"):
        raise InputError(
            f"no column gives the number of failures. To count a list of bugs, give {spelled('group_by', 'week')}."
        )
