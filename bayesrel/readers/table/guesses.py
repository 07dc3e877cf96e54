"""Columns of results and statuses under a header that does not say so, known by the words that they hold."""

from collections.abc import Callable

import pandas as pd

from bayesrel.data.doubts import Gap
from bayesrel.errors import listing
from bayesrel.options import spelled
from bayesrel.readers.table.cycles import holds_verdicts
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.roles import is_known
from bayesrel.readers.words.statuses import OPEN, UNKNOWN, meaning_of
from bayesrel.readers.words.vocabulary import outcome_of, plain

_SAMPLE = 2000


def guess_columns(table: Table) -> None:
    """Without its column, a failure would be taken for a pass, and a reopened bug for a closed one."""
    if table.has("opened"):
        if not table.filled("status"):
            _guess(table, "status", "statuses", _holds_statuses)
    elif table.positions("test", "phase") and not table.positions("detections", "count", "failure_time", "gap"):
        named = (_sample(table, at) for at in table.positions("result"))
        if not any(map(_holds_results, named)):
            _guess(table, "result", "results", _holds_results)


def _guess(table: Table, role: str, noun: str, suits: Callable[[pd.Series], bool]) -> None:
    if role in table.options.columns:
        return
    taken = table.positions(*table.options.columns)
    unknown = (at for at, header in enumerate(table.headers) if header and at not in taken and not is_known(header))
    found = [
        table.headers[at] for at in unknown if "expected" not in plain(table.headers[at]) and suits(_sample(table, at))
    ]
    remedy = spelled("columns", f"{role}=NAME")
    if len(found) == 1:
        table.guessed[role] = found[0]
        table.notes.add(f"The {noun} are taken from {found[0][:60]!r}, by the words in it. {remedy} names another.")
    elif found:
        cause = f"No header names the {noun}, and {listing(found)} all seem to hold some."
        table.notes.doubt(Gap.UNREAD, cause, f"Name the column with {remedy}.")


def _sample(table: Table, position: int) -> pd.Series:
    cells = table.cells[position]
    return cells.iloc[:: len(cells) // _SAMPLE + 1]


def _holds_results(cells: pd.Series) -> bool:
    """A lone F may be a sex, and "done" a ticket's state."""
    words = (word for word in cells.unique() if len(plain(word)) != 1 and plain(word) != "done")
    return any(outcome_of(word) in ("passed", "failed") for word in words) and holds_verdicts(cells)


def _holds_statuses(cells: pd.Series) -> bool:
    """Only an open one can be missed."""
    meanings = cells.map(meaning_of)
    return bool((meanings == OPEN).any() and (meanings != UNKNOWN).mean() > 0.5)
