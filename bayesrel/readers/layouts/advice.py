"""What to say when a column is lacking: the likeliest reading, and the one option that settles it."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.detect import has_ticket_states, lists_tests
from bayesrel.readers.table.dates import looks_like_dates
from bayesrel.readers.table.numbers import is_numeric
from bayesrel.readers.table.table import Table, missing_column
from bayesrel.readers.words.vocabulary import LATER_EVENTS, outcome_of, plain

_SAMPLE = 5000
_ID = re.compile(r"[A-Za-z#]+[-_ ]?\d+\b")
_PEOPLE = re.compile(r"assign|tester|owner|author|user|by$")
_NO_MEASURE = ("key", "period", "phase", "version", "failure_number", "severity", "test", "indicator")


def unknown_layout(table: Table) -> InputError:
    """Ask for the column that the likeliest layout lacks."""
    dated = any(looks_like_dates(cells) for _, cells in table.cells.items())
    if any(map(table.has, ("period", "count", "cumulative_count"))) and not table.has("test"):
        return lacking(table, "count")
    if _lists_tickets(table):
        return lacking(table, "opened")
    if lists_tests(table) and table.has("result") and not _likeliest(table, "result"):
        return without_results(table)
    if not dated and not _could_be_log(table) and any(map(table.has, ("phase", "defect", "result", "test"))):
        return _nothing_usable(table)
    if table.has("phase"):
        return lacking(table, "result" if _likeliest(table, "result") else "defect")
    if _likeliest(table, "result"):
        return lacking(table, "result")
    if dated and (table.has("key") or not (table.has("test") or _likeliest(table, "count"))):
        return lacking(table, "opened")
    if any(map(table.has, ("result", "detections", "group", "defect"))):
        return lacking(table, "phase")
    if table.has("test"):
        return lacking(table, "result")
    if dated:
        return lacking(table, "count")
    if _likeliest(table, "gap"):
        return lacking(table, "failure_time" if _likeliest(table, "failure_time") else "gap")
    return _nothing_usable(table)


def _could_be_log(table: Table) -> bool:
    """A header such as Name, Version or Bug turns up in tables of every kind, so a log needs more than that."""
    if lists_tests(table) or table.positions("detections", "group", "inputs"):
        return True
    if _likeliest(table, "result") or _likeliest(table, "defect"):
        return True
    has_ids = any(not is_numeric(table.cells[at]) for at in table.positions("defect"))
    return has_ids or (table.has("phase") and len(table.cells) > 1)


def _nothing_usable(table: Table) -> InputError:
    return InputError(
        f"no column holds test results, dates or numbers of failures. The columns are {listing(table.headers, 30)}. "
        "Give a test log, a list of bugs with their dates, or failure times or counts."
    )


def _lists_tickets(table: Table) -> bool:
    if lists_tests(table) or _likeliest(table, "result"):
        return False
    return has_ticket_states(table) or (table.has("key") and (table.has("status") or table.has("priority")))


def without_results(table: Table) -> InputError:
    """For a list of tests whose column of results shows neither a pass nor a failure."""
    cells = table.column("result")
    unknown = [cell for cell in cells.unique() if cell and not outcome_of(cell)]
    if unknown:
        return InputError(
            f"the results in {cells.name!r} are not known: {listing(unknown)}. Replace them with Pass and Fail, or "
            f"name another column with {spelled('columns', 'result=NAME')}."
        )
    if cells.map(outcome_of).isin(["passed", "failed"]).any():
        return lacking(table, "phase")
    return InputError(f"no test was executed, by the column {cells.name!r}. Export a run that has results.")


def lacking(table: Table, role: str) -> InputError:
    likeliest = _likeliest(table, role)
    empty = [table.headers[at] for at in table.positions(role) if not table.cells[at].any()]
    if role == "opened" and likeliest is None and empty:
        return InputError(f"no column gives the date on which a bug was opened: {empty[0]!r} is empty. Fill it in.")
    if role == "opened" and likeliest is None:
        return InputError(
            f"no column gives the date on which a bug was opened. The columns are {listing(table.headers, 30)}. Export "
            "it again with the date of creation; the date of closing or of the last change will not do."
        )
    counts = [table.at(at) for at in table.positions("count", "cumulative_count")] if role == "count" else []
    wordy = [cells.name for cells in counts if not is_numeric(cells)]
    cause = f"the column {wordy[0]!r} holds no numbers, so " if wordy else ""
    return InputError(f"{cause}{missing_column(table.headers, role, likeliest)}")


def _likeliest(table: Table, role: str) -> str | None:
    """The header of the first column whose cells would make sense in the role."""
    if role not in _SUITS:
        return None
    suits, other_roles = _SUITS[role]
    taken = table.positions(*other_roles)
    step = len(table.cells) // _SAMPLE + 1
    columns = (table.at(at)[::step] for at, header in enumerate(table.headers) if header and at not in taken)
    return next((str(cells.name) for cells in columns if suits(cells)), None)


def _could_open(cells: pd.Series) -> bool:
    return looks_like_dates(cells) and not LATER_EVENTS.search(plain(str(cells.name)))


def _measures(cells: pd.Series) -> np.ndarray:
    """The column's numbers; none if it has other content, or only numbers its rows."""
    values = pd.to_numeric(cells.str.replace(",", "."), errors="coerce").to_numpy(float)
    numbering = len(values) > 1 and (values[1:] == values[:-1] + 1).all()
    return values if (values >= 0).all() and not numbering else values[:0]


def _could_count(cells: pd.Series) -> bool:
    values = _measures(cells)
    return bool(len(values)) and np.array_equal(values, values.round()) and not LATER_EVENTS.search(plain(cells.name))


def _could_be_times(cells: pd.Series) -> bool:
    values = _measures(cells)
    return bool(len(values) and (values[1:] >= values[:-1]).all() and values[-1] > values[0])


def _could_be_phases(cells: pd.Series) -> bool:
    """Each phase's rows stand together."""
    changes = int((cells != cells.shift()).sum())
    return bool(cells.all()) and 1 < changes == cells.nunique() < len(cells) and not _PEOPLE.search(plain(cells.name))


def _could_name_defects(cells: pd.Series) -> bool:
    return cells.any() and not cells.all() and all(map(_ID.match, cells[cells != ""]))


def _could_be_results(cells: pd.Series) -> bool:
    return cells.map(outcome_of).isin(["passed", "failed"]).mean() > 0.5 and not is_numeric(cells)


# For each role: a test of the cells, and the roles whose columns cannot be meant.
_SUITS: dict[str, tuple[Callable[[pd.Series], bool], tuple[str, ...]]] = {
    "opened": (_could_open, ()),
    "count": (_could_count, (*_NO_MEASURE, "time", "end_time", "length", "runs")),
    "failure_time": (_could_be_times, _NO_MEASURE),
    "gap": (lambda cells: bool(len(_measures(cells))), _NO_MEASURE),
    "phase": (_could_be_phases, ("test", "result", "defect", "severity", "type", "key", "group")),
    "defect": (_could_name_defects, ("test", "phase", "key")),
    "result": (_could_be_results, ("result",)),
}
