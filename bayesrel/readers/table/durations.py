"""Lengths of time that are written as hours, minutes and seconds."""

import re

from bayesrel.readers.table.cells import cell_text, each
from bayesrel.readers.table.table import Table

_DURATION = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SURE = ("failure_time", "gap", "end_time", "length")


def convert_durations(table: Table) -> None:
    """To hours. A column may also hold times of day, so some sign must say that it does not."""
    if (table.has("test") or table.has("result")) and not table.positions("failure_time", "gap"):
        return
    for at in dict.fromkeys(table.positions(*_SURE, "time")):
        if not _DURATION.fullmatch(table.cells[at].iloc[0]):
            continue
        hours = each(table.cells[at], _hours)
        if hours.isna().any():
            continue
        named = at in table.positions(*table.options.columns)
        if named or hours.max() >= 24 or (at in table.positions(*_SURE) and not table.positions("date", "opened")):
            table.cells = table.cells.copy(deep=False)
            table.cells[at] = each(hours, cell_text)
            table.unit = "hours"
            table.notes.add(f"{table.headers[at]!r} holds hours, minutes and seconds, and is read in hours.")


def _hours(cell: str) -> float | None:
    match = _DURATION.fullmatch(cell)
    return int(match[1]) + int(match[2]) / 60 + float(match[3] or 0) / 3600 if match else None
