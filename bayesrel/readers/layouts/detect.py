"""Which layout a table's columns show. Nothing here changes the table, and the first rule that fits decides."""

import re
from collections.abc import Hashable
from enum import Enum

from bayesrel.data.suites import FLAKY_ARRAYS, FRAME_COLUMNS
from bayesrel.readers.table.dates import holds_dates, looks_like_dates
from bayesrel.readers.table.numbers import is_numeric
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.vocabulary import (
    TICKET_STATES,
    TICKET_TYPE_HEADERS,
    means_bug,
    means_end,
    outcome_of,
    plain,
    split_names,
)

TICKET_ROLES = ("type", "label", "resolution", "severity")
_MEASURES = ("count", "cumulative_count", "failure_time", "gap", "runs", "cumulative_runs")


class Layout(Enum):
    BUG_LIST = "bug-list"
    TIMES = "failure-times"
    COUNTS = "failure-counts"
    RUNS = "run-counts"
    GROUPS = "grouped-log"
    BUG_ROWS = "bug-rows"
    EXECUTIONS = "executions"
    WRITTEN_SUITE = "written-suite"


def detect(table: Table) -> Layout | None:
    headers = [header for header in table.headers if header not in FLAKY_ARRAYS]
    if headers == FRAME_COLUMNS and table.options.kind in (None, "suite", "detection-log"):
        return Layout.WRITTEN_SUITE
    if table.options.kind == "suite":
        return Layout.EXECUTIONS
    if _is_bug_list(table):
        return Layout.BUG_LIST
    kind = _failure_kind(table) or table.options.kind
    if kind not in (None, "detection-log"):
        return Layout(kind)
    phased = table.has("phase") and any(map(table.has, ("defect", "result", "detections", "inputs")))
    if kind is None and not phased and not has_verdicts(table):
        return None
    if not _is_tallied(table):
        return Layout.EXECUTIONS
    return Layout.GROUPS if kind is None and table.has("group") and not table.has("defect") else Layout.BUG_ROWS


def _is_bug_list(table: Table) -> bool:
    """With a version or sprint column and an id, a list of bugs would otherwise pass for a test log."""
    named, kind = set(table.options.columns), table.options.kind
    if kind not in (None, "failure-times") and not (kind == "failure-counts" and table.options.group_by):
        return False
    if "opened" in named:
        return True
    if table.headers[:2] == ["failure_time", "indicator"]:  # as `to_frame` writes failure times, dates and all
        return False
    if (
        named & {"count", "cumulative_count", "gap", "runs", "result"}
        or table.has("execution")
        or table.has("detections")
    ):
        return False
    opened = opening_column(table)
    opening = opened is not None and opened in table.positions("opened")
    tickets = marks_bugs(table) or table.has("severity") or bool(table.headed("resolution|reporter"))
    # Some workflows call a ticket "passed" or "failed", so plain signs of a tracker outrank those words.
    typed = table.headed(TICKET_TYPE_HEADERS) and marks_bugs(table)
    if (typed or (tickets and opening and table.has("defect"))) and not _has_clean_runs(table):
        return not _counts_by_date(table)
    # Failed tests alone, each with the date on which it was reported, are a list of bugs.
    if opening and not table.has("phase") and _outcomes(table) == {"failed"}:
        return not _counts_by_date(table)
    if kind is None and (has_verdicts(table) or "phase" in named or _has_clean_runs(table)):
        return False
    if opened is None:
        # A list of defects often names the test that found each.
        tickets = tickets and (not lists_tests(table) or has_ticket_states(table))
        return tickets and not _has_numbers(table, *_MEASURES, "time", "end_time", "inputs")
    if opening and (tickets or any(map(table.has, ("key", "defect", "test"))) or description_columns(table)):
        return not _counts_by_date(table)
    numbered = table.has("key") or table.has("defect")
    if numbered and (tickets or has_ticket_states(table)) and not _has_numbers(table, *_MEASURES, "time", "end_time"):
        return True
    # Any other number beside a date may be that day's count of bugs.
    return not _other_numbers(table, opened) and (
        tickets or not (table.has("phase", "defect") or lists_tests(table) or table.has("count"))
    )


def opening_column(table: Table) -> int | None:
    """The column of opening dates, else one that is called no more than "date" or "time"."""
    if "opened" in table.options.columns:
        return table.positions("opened")[0]
    for at in table.positions("opened", "date"):
        if holds_dates(table.cells[at]):
            return at
    timed = [0] if table.headers == ["column 1"] else table.positions("failure_time", "time")
    if dated := [at for at in timed if looks_like_dates(table.cells[at])]:
        return dated[0]
    # Dates in a form that cannot be read deserve a message about that.
    return next(
        (at for at in table.positions("opened") if not is_numeric(table.cells[at]) and table.cells[at].any()), None
    )


def description_columns(table: Table) -> list[int]:
    """Those that say in words what a bug or test is."""
    return table.headed(r"(bug|defect|issue|test(case)?)?(title|summary|subject|description|objective|scenario)")


def end_row(table: Table) -> Hashable | None:
    """The last row, if it only says that testing ended."""
    last = table.cells.iloc[-1]
    return last.name if len(table.cells) > 1 and any(map(means_end, last)) else None


def marks_bugs(table: Table) -> bool:
    cells = (cell for at in table.positions("type", "label") for cell in table.cells[at].unique())
    return any(means_bug(name) for cell in cells for name in split_names(cell))


def _results(table: Table) -> set[str]:
    return {cell for at in table.positions("result") for cell in table.cells[at].unique()}


def _outcomes(table: Table) -> set[str]:
    """Tickets are "done", "blocked" and "in progress" too, so only passing and failing count."""
    return {outcome_of(result) for result in _results(table) if plain(result) != "done"} & {"passed", "failed"}


def has_verdicts(table: Table) -> bool:
    return bool(_outcomes(table))


def has_ticket_states(table: Table) -> bool:
    return any(TICKET_STATES.fullmatch(plain(result)) for result in _results(table))


def lists_tests(table: Table) -> bool:
    return any(re.match(r"test|case|tc", plain(table.headers[at])) for at in table.positions("test"))


def _has_clean_runs(table: Table) -> bool:
    """Whether some rows name no defect, as in a test log. In a list of bugs, that is a rare slip."""
    if not table.has("defect") or not (table.has("phase") or lists_tests(table)):
        return False
    ticket_columns = table.headed(TICKET_TYPE_HEADERS + "|resolution|reporter") or marks_bugs(table)
    if ticket_columns and not has_verdicts(table) and not lists_tests(table):
        return False  # the blanks are in a column such as Linked Issues
    typed = [at for at in table.positions("type") if re.fullmatch(TICKET_TYPE_HEADERS, plain(table.headers[at]))]
    clean = (table.cells[table.positions("defect") + typed] == "").all(axis=1)
    return bool(clean.mean() > (0 if lists_tests(table) else 0.25))


def _counts_by_date(table: Table) -> bool:
    return not table.has("key") and _has_numbers(table, *_MEASURES)


def _other_numbers(table: Table, opened: int) -> bool:
    known = {opened, *table.positions("key", "failure_number", "phase", "version", *TICKET_ROLES)}
    return any(is_numeric(cells) for at, cells in table.cells.items() if at not in known)


def _has_numbers(table: Table, *wanted: str) -> bool:
    """Whether any of the roles has a column of numbers, or was named by the user."""
    return any(
        role in table.options.columns or is_numeric(table.cells[at]) for role in wanted for at in table.positions(role)
    )


def is_bare(table: Table) -> bool:
    return table.headers == ["column 1"] and not table.options.columns


def _failure_kind(table: Table) -> str | None:
    """The kind of failure data that the columns show, or None for anything else."""
    if table.options.kind:
        return None if table.options.kind.endswith("log") else table.options.kind
    named = set(table.options.columns)
    if named & {"runs", "cumulative_runs"}:
        return "run-counts"
    if table.headers[:2] == ["T", "FC"] or named & {"count", "cumulative_count"}:
        return "failure-counts"
    if named & {"failure_time", "gap"} or is_bare(table):
        return "failure-times"
    if named & {"defect", "result"} or table.has("detections") or _is_log(table):
        return None
    if _has_numbers(table, "failure_time", "gap"):
        return "failure-times"
    if end_row(table) is not None and not table.has("test") and not table.positions("count", "cumulative_count"):
        if _has_numbers(table, "runs", "cumulative_runs"):
            return "run-counts"
        if _has_numbers(table, "time", "end_time"):
            return "failure-times"
    if table.has("test") or table.has("result"):
        return None  # a list of tests or tickets, whose times are durations
    if table.has("indicator", "time") and not (table.cells[table.position("indicator")] == "0").all():
        return "failure-times"
    if _has_numbers(table, "count", "cumulative_count"):
        return "failure-counts"
    if table.has("period"):
        return None
    if _has_numbers(table, "runs", "cumulative_runs") and not table.has("phase") and not named & {"time", "end_time"}:
        return "run-counts"
    return "failure-times" if _has_numbers(table, "time", "end_time") else None


def _is_log(table: Table) -> bool:
    if not table.has("phase") or not (table.has("defect") or table.has("result")):
        return False
    # "Sprint, Bugs" with a number for each sprint holds counts, not ids.
    counts = table.positions("count", "cumulative_count")
    plural = any(plain(table.headers[at]).endswith("s") and is_numeric(table.cells[at]) for at in counts)
    repeats = table.cells[table.candidates("phase")[0][0]].duplicated().any()
    return bool(repeats or not plural or table.has("test") or table.has("result"))


def _is_tallied(table: Table) -> bool:
    """A tally may have a bug's status, and a list of executions may have a test's inputs."""
    if table.has("detections"):
        return table.has("inputs") or not table.has("test", "result")
    if table.has("result"):
        return False
    return any(is_numeric(table.cells[at]) for at in table.positions("inputs"))
