"""A verdict criterion by criterion, with the tickets or tests behind each."""

from dataclasses import dataclass, replace

import numpy as np

from bayesrel.data import Dated
from bayesrel.data.severities import gravest_and_oldest, gravest_first, is_grave
from bayesrel.data.tickets import Tickets
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.criteria import Criterion, NewBugs, OpenBugs, RedTests
from bayesrel.decisions.stopping import Result, Verdict

_RECENT_DAYS = 28  # whose bugs stand behind a rate


@dataclass(frozen=True)
class Item:
    """One criterion by itself. It has a `count` if it is known now, and otherwise a `chance_now`.

    met: today. None where that cannot be told.
    behind: the keys of its tickets or the names of its tests.
    recent: for a criterion on new bugs, how many came in the last `recent_days`. Those are the tickets behind it.
    """

    criterion: Criterion
    met: bool | None
    count: int | None = None
    chance_now: float | None = None
    chance_on_release: float | None = None
    behind: tuple[str, ...] = ()
    recent: int | None = None
    recent_days: float | None = None


def checklist(assessment: Assessment, verdict: Verdict) -> list[Item]:
    items = [_item(assessment, verdict, result) for result in verdict.results]
    if verdict.on_release is None:
        return items
    chances = verdict.on_release.of_each
    return [replace(item, chance_on_release=chance) for item, chance in zip(items, chances, strict=True)]


def open_grave_bugs(tickets: Tickets) -> dict[str, np.ndarray]:
    """Their rows by severity, the gravest first. A filter on severity or component hides none."""
    assert tickets.closed is not None
    rows = tickets.groups("severity", tickets.in_scope & tickets.is_open)
    return {name: rows[name] for name in gravest_first(rows) if is_grave(name)}


def to_fix(tickets: Tickets, verdict: Verdict) -> tuple[np.ndarray, bool]:
    """The rows of open bugs whose fixing meets every limit today, and whether others would do as well.

    Those are then the gravest and the oldest.
    """
    chosen: dict[int, None] = {}
    is_a_choice = False
    limits = [result.criterion for result in verdict.results if isinstance(result.criterion, OpenBugs)]
    for limit in sorted(limits, key=lambda each: each.limit):
        left = [row for row in _open_rows(limit, tickets).tolist() if row not in chosen]
        excess = left[: max(len(left) - limit.limit, 0)]
        chosen |= dict.fromkeys(excess)
        is_a_choice |= bool(excess) and limit.limit > 0
    return np.array(list(chosen), int), is_a_choice


def _item(assessment: Assessment, verdict: Verdict, result: Result) -> Item:
    criterion, data = result.criterion, assessment.data
    if verdict.withheld is not None and verdict.withheld.voids_counts:
        return Item(criterion, met=None)
    if result.count is not None:
        return Item(criterion, result.met, count=result.count, behind=_behind(criterion, assessment))
    item = Item(criterion, result.met, chance_now=result.chance)
    if not isinstance(data, Dated):
        return item
    tickets = data.tickets
    days = verdict.goal.mission * tickets.unit_days if isinstance(criterion, NewBugs) else _RECENT_DAYS
    newest_first = np.flatnonzero(tickets.chosen & (tickets.opened > tickets.end - days))[::-1]
    return replace(item, behind=tickets.keys_of(newest_first), recent=len(newest_first), recent_days=days)


def _behind(criterion: Criterion, assessment: Assessment) -> tuple[str, ...]:
    if isinstance(criterion, RedTests) and assessment.record is not None:
        return tuple(test.name for test in criterion.tests(assessment.record))
    if isinstance(criterion, OpenBugs):
        return assessment.data.tickets.keys_of(_open_rows(criterion, assessment.data.tickets))
    return ()


def _open_rows(criterion: OpenBugs, tickets: Tickets) -> np.ndarray:
    return gravest_and_oldest(tickets, criterion.among(tickets) & tickets.is_open)
