"""What would meet a goal that is not met, and a goal to start from where none was given."""

import math
from dataclasses import dataclass, replace

import numpy as np

from bayesrel.data import Data, Dated
from bayesrel.decisions import releases
from bayesrel.decisions.criteria import Futures, MissionCriterion, OpenBugs, Rate
from bayesrel.decisions.goals import MissionGoal
from bayesrel.decisions.releases import time_to_release
from bayesrel.models.outlook import Outlook

RECENT_WEEKS = 8  # over which the pace of fixing so far is counted
_USUAL_DAYS = 90  # in which to clear a backlog, where no release is planned
_MIN_DAYS = 7  # a pace by the week means nothing over less
_MAX_LOOSENINGS = 12
_MAX_SHARE_UNDATED = 0.1  # of the closed bugs; with more, the dated ones understate the pace
_MIN_EARLIER, _MAX_EARLIER = 2, 6


@dataclass(frozen=True)
class Pace:
    """The fixes that keep a limit on open bugs in so many days: with an even chance, and as surely as the goal asks.

    lately: the bugs closed in a week of the last few; None where many closings have no date.
    """

    days: float
    fixes_a_week: float
    lately: float | None
    fixes_a_week_to_be_sure: float


@dataclass(frozen=True)
class Suggestion:
    """Limits that each of the latest earlier releases kept to. `noun` says of what kind those were."""

    noun: str
    versions: list[str]
    max_open: int | None
    allowed_bugs: int | None


def pace_needed(criterion: OpenBugs, goal: MissionGoal, outlook: Outlook) -> Pace | None:
    """Until the planned date, or else for 90 days. What is open, and what comes, less the limit, must be fixed."""
    tickets = outlook.data.tickets
    lead = time_to_release(outlook.data)
    days = _USUAL_DAYS if lead is None else lead * tickets.unit_days
    if days < _MIN_DAYS:
        return None
    futures = Futures(outlook, goal.mission)
    unfixed = futures.backlog(days / tickets.unit_days, criterion.severities).without_fixes(days / tickets.unit_days)
    fixes = np.quantile(unfixed, [0.5, goal.target], method="inverted_cdf") - criterion.limit
    likely, to_be_sure = (np.maximum(fixes, 0) * 7 / days).tolist()
    lately = None
    counted = criterion.among(tickets)
    closed = tickets.closed[counted]
    if tickets.has_closing_dates and np.isnan(closed).sum() <= _MAX_SHARE_UNDATED * (counted & ~tickets.is_open).sum():
        weeks = min(RECENT_WEEKS, max(tickets.end / 7, 1))
        lately = float((np.isfinite(closed) & (closed > tickets.end - 7 * weeks)).sum() / weeks)
    return Pace(days, likely, lately, to_be_sure)


def nearest_goal(goal: MissionGoal, outlook: Outlook) -> MissionGoal | None:
    """The goal with its limits raised until all hold together on the planned date, or with none, today."""
    after = time_to_release(outlook.data) or 0.0
    futures = Futures(outlook, goal.mission)
    draws = [criterion.values(futures, after) for criterion in goal.criteria]
    # Each limit that is as sure as the target leaves them less sure together, so ask more of each, step by step.
    for step in range(_MAX_LOOSENINGS):
        share = 1 - (1 - goal.target) * 0.8**step
        limits = [float(np.quantile(values, share, method="inverted_cdf")) for values in draws]
        raised = tuple(_raised(each, limit, outlook.data) for each, limit in zip(goal.criteria, limits, strict=True))
        nearest = replace(goal, criteria=raised)
        if (nearest.chances_after(futures, after).of_all or 0) >= goal.target:
            return None if nearest == goal else nearest
    return None


def _raised(criterion: MissionCriterion, limit: float, data: Data) -> MissionCriterion:
    if limit <= criterion.limit:
        return criterion
    if not isinstance(criterion, Rate):
        return replace(criterion, limit=math.ceil(limit))
    # Up to two figures, by the week where there are dates, so that it can be typed as it is printed.
    length = 7 / data.tickets.unit_days if isinstance(data, Dated) else 1
    digit = 10.0 ** (math.floor(math.log10(limit * length)) - 1)
    return replace(criterion, limit=math.ceil(limit * length / digit) * digit / length)


def suggested_goal(outlook: Outlook) -> Suggestion | None:
    """For a version that has not shipped: to do no worse than the worst of the latest releases."""
    data = outlook.data
    if not isinstance(data, Dated) or data.tickets.version is None or releases.state_of(data) == "released":
        return None
    noun, earlier = releases.comparable(data.tickets, releases.FIRST_DAYS)
    earlier = earlier or releases.earlier_releases(data.tickets)[-_MAX_EARLIER:]
    earlier = [each for each in earlier if each.bugs is not None]
    if len(earlier) < _MIN_EARLIER:
        return None
    max_open = _most([each.open_bugs for each in earlier])
    allowed_bugs = None
    if releases.awaits_release(outlook):  # other models do not forecast the first days after a release
        allowed_bugs = _most([each.reported_within(releases.FIRST_DAYS) for each in earlier])
    if max_open is None and allowed_bugs is None:
        return None
    return Suggestion(noun, [each.version for each in earlier], max_open, allowed_bugs)


def _most(counts: list[int | None]) -> int | None:
    """None unless all are known."""
    known = [count for count in counts if count is not None]
    return max(known) if len(known) == len(counts) else None
