"""Tables that users bring by mistake. Some would pass for data, and the others deserve to be told what they are."""

from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.detect import Layout, has_ticket_states, has_verdicts, lists_tests, marks_bugs
from bayesrel.readers.table.dates import looks_like_dates
from bayesrel.readers.table.numbers import is_numeric
from bayesrel.readers.table.table import Table

# Headers of a test's design. A report of a bug may have steps and an expected result too.
_DESIGN = r"(pre|post)conditions?|automation(status|type)?|template|sectionhierarchy|testscript.*"
_STEPS = r"(test)?steps?(actions?|description|step)?|(steps?)?expected(results?|outcome)?"
_REPORT = r"actual(results?|outcome|behaviou?r)?|reporter|reportedby|.*reproduc.*|reprosteps"
_BREAKDOWNS = ("component", "severity", "priority", "status", "result", "type", "resolution")
_AXES = ("period", "phase", "date", "opened", "time", "end_time", "length", "test", "key", "cumulative_count")


def refuse_mistaken(table: Table, layout: Layout | None) -> None:
    """An option that says what the table is has the last word."""
    if table.options.kind or table.options.type or table.options.columns:
        return
    if layout in (None, Layout.BUG_LIST) and _lists_cases(table):
        raise InputError(
            "it lists test cases, with no results and no bugs. Export the results of a test run, or the bugs from "
            f"your tracker. If each row is a bug after all, give {spelled('type', 'all')}."
        )
    if layout in (None, Layout.BUG_LIST, Layout.COUNTS, Layout.EXECUTIONS) and (header := _breakdown(table)):
        raise InputError(
            f"it holds totals by {header!r}, and not over time. The columns are {listing(table.headers, 30)}. Export "
            "the rows behind them: each bug with its date, or each test with its result. If the rows are successive "
            f"intervals after all, give {spelled('kind', 'failure-counts')}."
        )


def _lists_cases(table: Table) -> bool:
    design, steps = table.headed(_DESIGN), table.headed(_STEPS)
    if len(design) + len(steps) < 2 or has_verdicts(table) or has_ticket_states(table) or marks_bugs(table):
        return False
    if any(map(table.filled, ("defect", "resolution", "closed"))):
        return False
    if any(table.cells[at].any() for at in table.headed(_REPORT)):
        return False
    return len(design) > 1 or (not table.has("severity") and (bool(design) or lists_tests(table)))


def _breakdown(table: Table) -> str | None:
    """The header of the first column, if it names each category once and the other columns hold numbers."""
    if 0 not in table.positions(*_BREAKDOWNS) or table.positions(*_AXES) or len(table.headers) < 2:
        return None
    names = table.cells[0]
    if len(names) < 2 or names.duplicated().any() or is_numeric(names) or looks_like_dates(names):
        return None
    return table.headers[0] if all(is_numeric(table.cells[at]) for at in table.cells.columns[1:]) else None
