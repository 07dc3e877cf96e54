"""What may be amiss with the data, and the evidence on which each fault bears. docs/gate.md has the rules."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from bayesrel.data import Data, Dated, Suite
from bayesrel.data.doubts import Doubt, Evidence, Gap
from bayesrel.data.releases import release_of
from bayesrel.data.severities import gravest_and_oldest, unrated
from bayesrel.data.tickets import Tickets
from bayesrel.data.versions import Version
from bayesrel.decisions.criteria import OpenBugs
from bayesrel.decisions.goals import Goal
from bayesrel.decisions.left_out import doubt_of_red_tests_left_out
from bayesrel.decisions.stopping import Fault, VerdictKind

_MIN_SILENT_DAYS = 14
_MIN_SILENT_GAPS = 10
_GAPS_FOR_A_PACE = 30

ENOUGH_BUGS = 15
_BUGS_TO_OVERTAKE = 10  # in later versions, which show that the project has moved on
_LATELY = 28  # days
_MAX_BUGS_WHILE_QUIET = 4
_MAX_LEAD_OF_A_PATCH = 120  # days

_DAYS_FOR_A_RATE = 3
_MOST_UNRATED = 0.2

_ALL = frozenset(Evidence)
_FORECASTS = frozenset({Evidence.PRESENT_RATE, Evidence.BUGS_TO_COME})
_OPEN_BUGS = frozenset({Evidence.OPEN_BUGS})
_DATES = frozenset({Evidence.RELEASE_DATES})
# A gap bears on all evidence, unless it is known to spare some.
_BEARS_ONLY_ON = {
    Gap.CLOSED_BUGS: _FORECASTS,  # an export of the open bugs alone does count those rightly
    Gap.STAND_IN_VERSIONS: _FORECASTS,
    Gap.STATUSES: _OPEN_BUGS,
    Gap.RELEASE_DATES: _DATES,
}
# Most gaps can only hide bad news. These can change a forecast either way.
_OVERTURNS = {
    Gap.ROWS: _FORECASTS,
    Gap.CLOSED_BUGS: _FORECASTS,
    Gap.UNLABELLED_BUGS: _FORECASTS,
    Gap.RELEASE_DATES: _DATES,
}


@dataclass(frozen=True)
class Misread(Fault):
    """The reader found signs that the file is only a part, or is not understood."""

    doubt: Doubt


@dataclass(frozen=True)
class OldFetch(Misread):
    """The manifest of a fetched folder shows that it is stale."""

    kind = VerdictKind.STALE


@dataclass(frozen=True)
class Stale(Fault):
    """Nothing has happened in the whole export since `last_day`. usual_gap: in days; None after only one active day."""

    kind = VerdictKind.STALE

    last_day: date
    silent_days: float
    usual_gap: float | None


@dataclass(frozen=True)
class TooEarly(Fault):
    """A version has so few bugs that work on it may hardly have begun."""

    kind = VerdictKind.TOO_EARLY

    version: str
    bugs: int
    has_date: bool


@dataclass(frozen=True)
class TooShort(Fault):
    """A day or two shows how fast bugs were typed in, and nothing of the weeks to come."""

    kind = VerdictKind.TOO_EARLY

    days: float


@dataclass(frozen=True)
class Unrated(Fault):
    """Open bugs whose severity is missing or unknown, where nearly all others have one. Each could be a Blocker."""

    keys: tuple[str, ...]


@dataclass(frozen=True)
class Uncounted(Fault):
    """Open bugs that are targeted at the version without being filed against it, and would break a limit."""

    keys: tuple[str, ...]
    bugs: int


def faults_of(data: Data, is_model_named: bool) -> list[Fault]:
    """The gravest first. Whoever names a model answers for its forecast from few bugs, but not for a stale export."""
    misread = [_misread(doubt, data) for doubt in data.source.doubts]
    if isinstance(data, Suite) and (left_out := doubt_of_red_tests_left_out(data)):
        misread.append(Misread(left_out, bears_on=frozenset({Evidence.EARLIER_FAILURES}), hides=left_out.bugs))
    if not isinstance(data, Dated):
        return [*misread]
    tickets = data.tickets
    trusts_dates = all(doubt.gap is not Gap.RELEASE_DATES for doubt in data.source.doubts)
    early = [] if is_model_named else [_young(tickets, trusts_dates), _too_short(tickets)]
    found = [fault for fault in (_stale(tickets), *misread, *early, _unrated(tickets)) if fault is not None]
    return sorted(found, key=lambda fault: (not fault.voids_counts, not fault.voids_forecasts))


def faults_for(goal: Goal, data: Data) -> list[Fault]:
    """Those that only some limits bring out."""
    if not isinstance(data, Dated) or not len(rows := uncounted_rows(data.tickets)):
        return []
    tickets, broken, breaking = data.tickets, [], np.zeros(len(rows), bool)
    for limit in (each for each in goal.criteria if isinstance(each, OpenBugs)):
        among = limit.of_its_severities(tickets)[rows]
        if among.any() and (limit.count(data) or 0) + among.sum() > limit.limit:
            broken.append(limit)
            breaking |= among
    if not broken:
        return []
    # A chance for the planned day would be of the wrong bugs, so it overturns that too.
    keys, count = tickets.keys_of(rows[breaking]), int(breaking.sum())
    return [Uncounted(keys, count, bears_on=_OPEN_BUGS, overturns=_OPEN_BUGS, only=tuple(broken))]


def uncounted_rows(tickets: Tickets) -> np.ndarray:
    """The open bugs that are targeted at the versions asked about, and that a limit on open bugs does not count."""
    if tickets.targeted is None:
        return np.empty(0, int)
    return gravest_and_oldest(tickets, tickets.targeted & tickets.part & tickets.is_open & ~tickets.counted)


def is_short(data: Data) -> bool:
    return isinstance(data, Dated) and data.tickets.end < _DAYS_FOR_A_RATE


def _misread(doubt: Doubt, data: Data) -> Misread:
    gap, of_a_version = doubt.gap, isinstance(data, Dated) and data.tickets.release_name is not None
    if gap is Gap.OLD_FETCH:
        return OldFetch(doubt, bears_on=_ALL, voids_forecasts=True, voids_counts=True)
    if gap is Gap.RELEASE_DATES and not of_a_version:  # only a version's answer reads the list
        return Misread(doubt, bears_on=frozenset())
    # With a date, the forecast is of users' bugs, which it learns from the dates and versions of earlier releases.
    is_dated = of_a_version and release_of(data.tickets).day is not None  # type: ignore[attr-defined]
    return Misread(
        doubt,
        bears_on=_BEARS_ONLY_ON.get(gap, _ALL),
        overturns=_OVERTURNS.get(gap, frozenset()),
        hides=doubt.bugs or None,
        voids_forecasts=is_dated and gap in (Gap.RELEASE_DATES, Gap.STAND_IN_VERSIONS),
    )


def _unrated(tickets: Tickets) -> Unrated | None:
    """Where many bugs have no severity, that is the team's way of saying that they are not grave."""
    if tickets.closed is None or "severity" not in tickets.labels:
        return None
    is_unrated = unrated(tickets)
    rows = np.union1d(np.flatnonzero(tickets.counted & tickets.is_open), uncounted_rows(tickets))
    rows = rows[is_unrated[rows]]
    if not len(rows) or is_unrated.mean() > _MOST_UNRATED:
        return None
    return Unrated(tickets.keys_of(rows), bears_on=frozenset({Evidence.SEVERITIES}), hides=len(rows))


def _too_short(tickets: Tickets) -> TooShort | None:
    # A version with a date of release is forecast from earlier ones, and not from its own few days.
    learns_from_others = tickets.version in tickets.releases and tickets.opened.min(initial=0) < -_DAYS_FOR_A_RATE
    if tickets.end >= _DAYS_FOR_A_RATE or learns_from_others:
        return None
    return TooShort(tickets.end, bears_on=_FORECASTS, overturns=_FORECASTS, voids_forecasts=True)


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
    last_day = tickets.moments(moments)[-1].date()
    return Stale(last_day, silent_days, usual_gap, bears_on=_ALL, voids_forecasts=True, voids_counts=True)


def _activity(tickets: Tickets) -> np.ndarray:
    """A fit of format 2 knows only of its bugs."""
    if tickets.activity is not None:
        return tickets.activity
    closed = [] if tickets.closed is None else tickets.closed[np.isfinite(tickets.closed)]
    return np.sort(np.concatenate([tickets.opened, closed]))


def _young(tickets: Tickets, trusts_dates: bool) -> TooEarly | None:
    """Few bugs found means a low rate, and few open, whatever is still to come."""
    version, release = tickets.version, release_of(tickets)
    if version is None or (release.state == "released" and trusts_dates):
        return None
    opened = _own_bugs(tickets)
    if len(opened) >= ENOUGH_BUGS:
        return None
    # A work list is short because of what the team has put on it, however few have tried the version.
    spared = frozenset() if tickets.fix_version is None else _OPEN_BUGS | {Evidence.SEVERITIES}
    if release.day is not None and trusts_dates:
        if Version.of(version).is_patch and release.day - tickets.end <= _MAX_LEAD_OF_A_PATCH:
            return None
        # The bugs after the release are then forecast from earlier releases.
        return TooEarly(version, len(opened), True, bears_on=(_OPEN_BUGS | {Evidence.PRESENT_RATE}) - spared)
    if _bugs_of_later_versions(tickets, version) >= _BUGS_TO_OVERTAKE:
        return None
    is_quiet = (opened > tickets.end - _LATELY).sum() <= _MAX_BUGS_WHILE_QUIET
    overturns = _FORECASTS if is_quiet else frozenset()
    return TooEarly(
        version, len(opened), False, bears_on=_ALL - spared, overturns=overturns, voids_forecasts=bool(is_quiet)
    )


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
    theirs, own = Version.of(other), Version.of(version)
    if not own.numbers or theirs.product != own.product:
        return False
    return theirs.line == own.line and theirs.numbers > own.numbers if own.is_patch else theirs.line > own.line
