"""Telling a tracker's list of bugs from a test log: with a version column, it would pass for one."""

import re

from bayesrel.readers.roles import plain
from bayesrel.readers.table import Table

ADVICE = "Tracker exports and dates of bugs cannot be read; count the bugs of each week, as 'week,failures'."
_OPENED = re.compile(r"(created|creation|opened|reported)(on|at|ts|date|time)?")
_TICKET = re.compile(r"(bug)?severity|resolution|reporter|(issue|workitem)type|tracker")
_VERDICT = re.compile(r"pass(ed)?|fail(ed)?")


def is_tracker(table: Table) -> bool:
    headers = [plain(header) for header in table.headers]
    if not any(map(_OPENED.fullmatch, headers)) or not any(map(_TICKET.fullmatch, headers)):
        return False
    results = (table.cells[at].unique() for group in table.candidates("result") for at in group)
    tested = any(_VERDICT.fullmatch(plain(cell)) for cells in results for cell in cells)
    return not (tested or table.has("execution") or table.has("inputs"))
