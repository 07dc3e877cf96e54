"""Lists of bugs with the dates on which they were opened: tracker exports and plain timestamps."""

import re

from bayesrel.data import Failures
from bayesrel.errors import InputError, listing
from bayesrel.readers.layouts.series import has_numbers, note_unused
from bayesrel.readers.layouts.tickets import keep_bugs, split_names
from bayesrel.readers.layouts.timeline import on_timeline
from bayesrel.readers.table.dates import dates, holds_dates, looks_like_dates
from bayesrel.readers.table.numbers import is_numeric
from bayesrel.readers.table.table import Table, cell_error
from bayesrel.readers.words.vocabulary import TICKET_TYPE_HEADERS, means_bug, outcome_of, plain

# Headers that give a tracker away. They only name it; all are read by the same rules.
_TRACKERS = {
    "an Azure DevOps": r"(fields)?(system)?workitemtype",
    "a Redmine": r"tracker",
    "a Bugzilla": r"creation(ts|time)|opendate|bugseverity",
    "a GitHub": r"statereason|htmlurl|createdat",
    "a Jira": r"issuetype|issuekey|vorgangstyp|typedeticket|tipodeincidencia",
}
_PAGE_SIZES = (100, 500, 1000, 10_000)
_GITHUB_PAGE = 30
_TICKET_ROLES = ("type", "label", "resolution", "severity")
_MEASURES = ("count", "cumulative_count", "failure_time", "gap", "runs", "cumulative_runs")


def is_bug_list(table: Table) -> bool:
    """With a version or sprint column and an id, a list of bugs would otherwise pass for a test log."""
    named, kind = set(table.options.columns), table.options.kind
    if kind not in (None, "failure-times") and not (kind == "failure-counts" and table.options.group_by):
        return False
    if "opened" in named:
        return True
    if (
        named & {"count", "cumulative_count", "gap", "runs", "result"}
        or table.has("execution")
        or table.has("detections")
    ):
        return False
    opened = _opened(table)
    opening = opened is not None and _is_opening(table, opened)
    tickets = _marks_bugs(table) or _has_header(table, r"resolution|(bug)?severity|reporter")
    # Some workflows call a ticket "passed" or "failed", so plain signs of a tracker outrank those words.
    typed = _has_header(table, TICKET_TYPE_HEADERS) and _marks_bugs(table)
    if (typed or (tickets and opening and table.has("defect"))) and not _has_clean_runs(table):
        return not _counts_by_date(table)
    if kind is None and (_tested(table) or "phase" in named or _has_clean_runs(table)):
        return False
    if opened is None:
        return tickets and not _lists_tests(table) and not has_numbers(table, *_MEASURES, "time", "end_time", "inputs")
    if opening and (tickets or any(map(table.has, ("key", "defect", "test")))):
        return not _counts_by_date(table)
    # Any other number beside a date may be that day's count of bugs.
    return not _other_numbers(table, opened) and (
        tickets or not (table.has("phase", "defect") or _lists_tests(table) or table.has("count"))
    )


def read_bug_list(table: Table) -> Failures:
    if (position := _opened(table)) is None:
        raise InputError(
            f"no column gives the date on which a bug was opened. The columns are {listing(table.headers, 30)}. Export "
            "it again with the date of creation, or name that column with --column opened=NAME; the date of closing "
            "or of the last change will not do. If this is a test log, give --kind detection-log."
        )
    cells = table.cells[position].rename(table.headers[position])
    if not _is_opening(table, position):
        table.notes.add(f"Each row is taken to be one bug, found at the date in {cells.name!r}.")
    table.used["opened"] = table.headers[position]
    # Tickets that are not bugs help to tell day from month, so the dates are read first.
    opened = dates(table, cells[cells != ""]) if cells.any() else cells[:0]
    tickets = any(map(table.has, (*_TICKET_ROLES, "key", "status")))
    tracker = next((name for name, header in _TRACKERS.items() if _has_header(table, header)), "a tracker")
    if tickets and (len(cells) in _PAGE_SIZES or (len(cells), tracker) == (_GITHUB_PAGE, "a GitHub")):
        table.notes.add(f"There are exactly {len(cells):,} rows, where exports are often cut off. Check for more.")
    keep_bugs(table, cells, expect_tickets=tickets)
    if (undated := cells[table.cells.index] == "").any():
        raise cell_error(cells[table.cells.index], undated, "gives no date for a bug. Fill it in, or remove the row.")
    if not tickets:
        note_unused(table)
    return on_timeline(table, opened[table.cells.index], f"{tracker} export" if tickets else "one timestamp a failure")


def _has_header(table: Table, pattern: str) -> bool:
    return any(re.fullmatch(rf"(fields)?(system)?({pattern})(name)?", plain(header)) for header in table.headers)


def _opened(table: Table) -> int | None:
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


def _is_opening(table: Table, position: int) -> bool:
    return position in table.positions("opened")


def _marks_bugs(table: Table) -> bool:
    cells = (cell for at in table.positions("type", "label") for cell in table.cells[at].unique())
    return any(means_bug(name) for cell in cells for name in split_names(cell))


def _tested(table: Table) -> bool:
    """Whether a column holds the verdicts of tests. Tickets are "done", "blocked" and "in progress" too."""
    results = {plain(cell) for at in table.positions("result") for cell in table.cells[at].unique()}
    return any(outcome_of(result) in ("passed", "failed") for result in results - {"done"})


def _lists_tests(table: Table) -> bool:
    return any(re.match(r"test|case|tc", plain(table.headers[at])) for at in table.positions("test"))


def _has_clean_runs(table: Table) -> bool:
    """Whether some rows name no defect, as in a test log. In a list of bugs, that is a rare slip."""
    if not table.has("defect") or not (table.has("phase") or _lists_tests(table)):
        return False
    ticket_columns = _has_header(table, TICKET_TYPE_HEADERS + "|resolution|reporter") or _marks_bugs(table)
    if ticket_columns and not _tested(table) and not _lists_tests(table):
        return False  # the blanks are in a column such as Linked Issues
    typed = [at for at in table.positions("type") if re.fullmatch(TICKET_TYPE_HEADERS, plain(table.headers[at]))]
    clean = (table.cells[table.positions("defect") + typed] == "").all(axis=1)
    return bool(clean.mean() > (0 if _lists_tests(table) else 0.25))


def _counts_by_date(table: Table) -> bool:
    return not table.has("key") and has_numbers(table, *_MEASURES)


def _other_numbers(table: Table, opened: int) -> bool:
    known = {opened, *table.positions("key", "failure_number", "phase", "version", *_TICKET_ROLES)}
    return any(is_numeric(cells) for at, cells in table.cells.items() if at not in known)
