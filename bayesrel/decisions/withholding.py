"""Faults of the data for which no verdict is given. docs/gate.md has the figures behind each setting."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from bayesrel.data import Data, Dated
from bayesrel.data.doubts import Doubt, Gap
from bayesrel.data.releases import release_of
from bayesrel.data.severities import of_severities
from bayesrel.data.tickets import Tickets
from bayesrel.data.versions import Version
from bayesrel.decisions.criteria import Criterion, OpenBugs, Rate
from bayesrel.decisions.goals import Goal
from bayesrel.decisions.stopping import Verdict, VerdictKind, Withholding

_MIN_SILENT_DAYS = 14
_MIN_SILENT_GAPS = 10
_GAPS_FOR_A_PACE = 30

ENOUGH_BUGS = 15
_BUGS_TO_OVERTAKE = 10  # in later versions, which show that the project has moved on
_LATELY = 28  # days
_MAX_BUGS_WHILE_QUIET = 4
_MAX_LEAD_OF_A_PATCH = 120  # days

_DAYS_FOR_A_RATE = 3


@dataclass(frozen=True)
class Stale(Withholding):
    """Nothing has happened in the whole export since `last_day`. usual_gap: in days; None after only one active day."""

    kind = VerdictKind.STALE

    last_day: date
    silent_days: float
    usual_gap: float | None


@dataclass(frozen=True)
class TooEarly(Withholding):
    """A version has so few bugs that work on it may hardly have begun."""

    kind = VerdictKind.TOO_EARLY

    version: str
    bugs: int
    has_date: bool


@dataclass(frozen=True)
class TooShort(Withholding):
    """A day or two shows how fast bugs were typed in, and nothing of the weeks to come."""

    kind = VerdictKind.TOO_EARLY

    days: float


def is_short(data: Data) -> bool:
    return isinstance(data, Dated) and data.tickets.end < _DAYS_FOR_A_RATE


@dataclass(frozen=True)
class Partial(Withholding):
    """The file may be only a part, and the rest could turn the verdict."""

    doubts: tuple[Doubt, ...]


def against_a_part(data: Data, verdict: Verdict) -> Partial | None:
    doubts = tuple(doubt for doubt in data.source.doubts if _could_turn(doubt, data, verdict))
    return Partial(doubts) if doubts else None


def may_hide(gap: Gap, criterion: Criterion) -> bool:
    """Whether the criterion may only seem to be met. An export of the open bugs alone does count those rightly."""
    if gap is Gap.STATUSES:
        return isinstance(criterion, OpenBugs)
    return not (gap is Gap.CLOSED_BUGS and isinstance(criterion, OpenBugs))


def _could_pass_a_limit(more_open: int, data: Data, verdict: Verdict) -> bool:
    """Whether so many more open bugs could break a limit. On a planned date, any could."""
    if not isinstance(data, Dated) or data.tickets.closed is None:
        return False
    tickets = data.tickets
    is_open = tickets.chosen & np.isinf(data.tickets.closed)
    for criterion in verdict.goal.criteria:
        if isinstance(criterion, OpenBugs):
            counted = is_open & of_severities(tickets, criterion.severities) if criterion.severities else is_open
            if verdict.on_release is not None or counted.sum() + more_open > criterion.limit:
                return True
    return False


def _could_turn(doubt: Doubt, data: Data, verdict: Verdict) -> bool:
    gap = doubt.gap
    if gap is Gap.STATUSES:
        return verdict.met and _could_pass_a_limit(doubt.bugs, data, verdict)
    if verdict.met:
        return any(may_hide(gap, criterion) for criterion in verdict.goal.criteria)
    # More of the latest bugs, or of the open ones, can only make a bad answer worse.
    if gap in (Gap.OPEN_BUGS, Gap.END_OF_LAST_RUN):
        return False
    # Other missing bugs can change the trend either way, but cannot close a bug that is open.
    has_too_many_open = any(isinstance(each.criterion, OpenBugs) and each.chance == 0 for each in verdict.results)
    return verdict.goal.needs_a_model and not has_too_many_open


def against_forecasts(data: Data, is_model_named: bool) -> Withholding | None:
    """Why no forecast from these data holds, if so. Naming a model does not make an export fresh."""
    if not isinstance(data, Dated):
        return None
    tickets = data.tickets
    stale = _stale(tickets)
    if stale is not None or is_model_named:
        return stale
    young = _young(tickets)
    if young is not None and not young.has_date:
        lately = _own_bugs(tickets) > tickets.end - _LATELY
        if lately.sum() <= _MAX_BUGS_WHILE_QUIET:
            return young
    # A version with a date of release is forecast from earlier ones, and not from its own few days.
    learns_from_others = tickets.version in tickets.releases and tickets.opened.min(initial=0) < -_DAYS_FOR_A_RATE
    return TooShort(tickets.end) if is_short(data) and not learns_from_others else None


def against_a_pass(data: Data, goal: Goal) -> TooEarly | None:
    """Where a young version would meet the goal only because it is young. Few bugs found means few open, too."""
    if not isinstance(data, Dated):
        return None
    young = _young(data.tickets)
    if not goal.needs_a_model:
        return young
    # With a date, the bugs after the release are forecast from earlier releases, but a rate is still today's.
    if young is not None and young.has_date and goal.limit(Rate) is None:
        return None
    return young


def _stale(tickets: Tickets) -> Stale | None:
    """The pace is counted in days with any activity, so that one bulk edit does not set it."""
    moments = _activity(tickets)
    if tickets.still_testing or len(moments) == 0:
        return None
    active_days = np.unique(np.floor(moments))
    gaps = np.diff(active_days)[-_GAPS_FOR_A_PACE:]
    usual_gap = float(gaps.mean()) if len(gaps) else None
    silent_days = float(tickets.end - active_days[-1] - 1)
    if silent_days <= max(_MIN_SILENT_DAYS, _MIN_SILENT_GAPS * (usual_gap or 0)):
        return None
    return Stale(tickets.moments(moments)[-1].date(), silent_days, usual_gap)


def _activity(tickets: Tickets) -> np.ndarray:
    """A fit of format 2 knows only of its bugs."""
    if tickets.activity is not None:
        return tickets.activity
    closed = [] if tickets.closed is None else tickets.closed[np.isfinite(tickets.closed)]
    return np.sort(np.concatenate([tickets.opened, closed]))


def _young(tickets: Tickets) -> TooEarly | None:
    version, release = tickets.version, release_of(tickets)
    if version is None or release.state == "released":
        return None
    bugs = len(_own_bugs(tickets))
    if bugs >= ENOUGH_BUGS:
        return None
    if release.day is None:
        is_exempt = _bugs_of_later_versions(tickets, version) >= _BUGS_TO_OVERTAKE
    else:
        is_exempt = Version.of(version).is_patch and release.day - tickets.end <= _MAX_LEAD_OF_A_PATCH
    return None if is_exempt else TooEarly(version, bugs, has_date=release.day is not None)


def _own_bugs(tickets: Tickets) -> np.ndarray:
    """The days on which the bugs of the version asked about were opened."""
    return tickets.opened[tickets.all_groups("version").get(tickets.version or "", np.flatnonzero(tickets.whole))]


def _bugs_of_later_versions(tickets: Tickets, version: str) -> int:
    later: set[int] = set()
    for name, rows in tickets.all_groups("version").items():
        if _succeeds(name, version):
            later.update(rows.tolist())
    return len(later)


def _succeeds(other: str, version: str) -> bool:
    """A patch is succeeded only within its own line, since 3.4.10 may come long after 3.5.0."""
    theirs, own = Version.of(other).numbers, Version.of(version).numbers
    if Version.of(version).is_patch:
        return theirs[:2] == own[:2] and theirs[:3] > own[:3]
    return bool(own) and (*theirs, 0)[:2] > (*own, 0)[:2]
