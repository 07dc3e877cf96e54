"""A verdict criterion by criterion, with the tickets or tests behind each."""

from dataclasses import dataclass, replace

import numpy as np

from bayesrel.data import Dated
from bayesrel.data.severities import gravest_first, is_grave, of_severities
from bayesrel.data.tickets import Tickets
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.criteria import Criterion, NewBugs, OpenBugs, RedTests
from bayesrel.decisions.stopping import Result, Verdict, VerdictKind
from bayesrel.decisions.withholding import Partial, may_hide
from bayesrel.models.trackers.backlog import has_backlog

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
    if isinstance(verdict.withheld, Partial):
        return [_of_a_part(item, verdict.withheld) for item in items]
    if verdict.on_release is None:
        return items
    chances = verdict.on_release.of_each
    return [replace(item, chance_on_release=chance) for item, chance in zip(items, chances, strict=True)]


def open_grave_bugs(tickets: Tickets) -> dict[str, np.ndarray]:
    """Their rows by severity, the gravest first. A filter on severity or component hides none."""
    assert tickets.closed is not None
    rows = tickets.groups("severity", tickets.whole & np.isinf(tickets.closed))
    return {name: rows[name] for name in gravest_first(rows) if is_grave(name)}


def counted_by(criterion: OpenBugs, tickets: Tickets) -> np.ndarray:
    """A mask of the bugs, open or not, that the criterion is about."""
    if not criterion.severities:
        return tickets.chosen
    return tickets.chosen & of_severities(tickets, criterion.severities)


def _item(assessment: Assessment, verdict: Verdict, result: Result) -> Item:
    criterion, data = result.criterion, assessment.data
    if verdict.kind is VerdictKind.STALE:  # even its counts are out of date
        return Item(criterion, met=None)
    if isinstance(criterion, RedTests) and assessment.record is not None:
        names = tuple(test.name for test in assessment.record.red)
        return Item(criterion, len(names) <= criterion.limit, count=len(names), behind=names)
    if isinstance(criterion, OpenBugs) and has_backlog(data):
        rows = _open_rows(criterion, data.tickets)
        return Item(criterion, len(rows) <= criterion.limit, count=len(rows), behind=data.tickets.keys_of(rows))

    is_in_doubt = result.chance is None or (verdict.objection is not None and result.met)
    item = Item(criterion, None if is_in_doubt else result.met, chance_now=result.chance)
    if not isinstance(data, Dated):
        return item
    tickets = data.tickets
    days = verdict.goal.mission * tickets.unit_days if isinstance(criterion, NewBugs) else _RECENT_DAYS
    newest_first = np.flatnonzero(tickets.chosen & (tickets.opened > tickets.end - days))[::-1]
    return replace(item, behind=tickets.keys_of(newest_first), recent=len(newest_first), recent_days=days)


def _of_a_part(item: Item, partial: Partial) -> Item:
    """A count within its limit may be only a part of the true one."""
    is_in_doubt = item.met and any(may_hide(doubt.gap, item.criterion) for doubt in partial.doubts)
    return replace(item, met=None) if is_in_doubt else item


def _open_rows(criterion: OpenBugs, tickets: Tickets) -> np.ndarray:
    """The grave ones first, and otherwise the oldest."""
    assert tickets.closed is not None
    rows = np.flatnonzero(counted_by(criterion, tickets) & np.isinf(tickets.closed))
    grave = [row for each in open_grave_bugs(tickets).values() for row in np.intersect1d(each, rows)]
    return np.array(list(dict.fromkeys([*grave, *rows])), int)
