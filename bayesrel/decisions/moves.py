"""How an answer moved from one week to the next, and what changed in the export meanwhile."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayesrel.data.releases import Release, release_of
from bayesrel.data.tickets import Tickets
from bayesrel.data.versions import Version
from bayesrel.decisions.criteria import OpenBugs
from bayesrel.decisions.replay import Week

RECENT_DAYS = 28
_CLEAR_CHANCE = 0.03  # four times the noise of 4,000 draws
_CLEAR_DAYS = 28
_CLEAR_SHARE = 0.1


class Newer(NamedTuple):
    """The recent reports against higher versions, a week ago and now, and the version that took most."""

    version: str
    before: int
    after: int


class OpenChange(NamedTuple):
    """The open bugs of some severities, or of all, a week ago and now."""

    severities: tuple[str, ...]
    before: int
    after: int


@dataclass(frozen=True)
class Move:
    """From one week's answer to the next."""

    before: Week
    after: Week

    @property
    def chance_change(self) -> float:
        """Of the chance on the day itself or on the planned date, whichever moved more."""
        pairs = [
            (self.before.verdict.chance, self.after.verdict.chance),
            (self.before.chance_on_release, self.after.chance_on_release),
        ]
        changes = [after - before for before, after in pairs if before is not None and after is not None]
        return max(changes, key=abs, default=0.0)

    @property
    def direction(self) -> int:
        """1 for better, -1 for worse and 0 for no clear move: by the chance, or else by the date."""
        if self.before.verdict.chance is None or self.after.verdict.chance is None:
            return 0
        if abs(self.chance_change) >= _CLEAR_CHANCE:
            return 1 if self.chance_change > 0 else -1
        if self.before.verdict.met != self.after.verdict.met:
            return 1 if self.after.verdict.met else -1
        before, after = self.before.at_target.date, self.after.at_target.date
        if before is None or after is None:
            return int(after is not None) - int(before is not None)
        if abs((after - before).days) < _CLEAR_DAYS:
            return 0
        return 1 if after < before else -1

    @property
    def closed(self) -> int | None:
        """The bugs that were closed meanwhile."""
        before, after = self.before.tickets.open_bugs, self.after.tickets.open_bugs
        if before is None or after is None:
            return None
        return before + self.opened - after

    @property
    def opened(self) -> int:
        """Of the bugs that a limit on open bugs counts."""
        return int(self.after.tickets.counted.sum() - self.before.tickets.counted.sum())

    @property
    def open_bugs(self) -> list[OpenChange]:
        """For each of the goal's limits on open bugs."""
        if self.closed is None:
            return []
        return [
            OpenChange(each.severities, *(_open(week.tickets, each) for week in (self.before, self.after)))
            for each in self.after.verdict.goal.criteria
            if isinstance(each, OpenBugs)
        ]

    @property
    def recent_bugs(self) -> tuple[int, int]:
        """In the four weeks before each answer. A busy week weighs on a forecast until it is long past."""
        before, after = self.before.tickets, self.after.tickets
        return int((before.chosen & _is_recent(before)).sum()), int((after.chosen & _is_recent(after)).sum())

    @property
    def release(self) -> Release | None:
        """The release, if it took place or first showed in the fixes meanwhile."""
        release = release_of(self.after.tickets)
        is_news = release.state == "released" and release_of(self.before.tickets).state != "released"
        return release if is_news else None

    @property
    def newer(self) -> Newer | None:
        """None unless higher versions clearly gained or lost reports beside this one."""
        before, after = _taken_by_newer(self.before.tickets), _taken_by_newer(self.after.tickets)
        counts = [len(set().union(*taken.values())) for taken in (before, after)]
        if abs(counts[1] - counts[0]) <= _CLEAR_SHARE * max(counts):
            return None
        # One more report is counted, as the models do, so that one or two are not taken for all of them.
        owns = [(week.tickets.whole & _is_recent(week.tickets)).sum() for week in (self.before, self.after)]
        shares = [count / (count + own + 1) for count, own in zip(counts, owns, strict=True)]
        if np.sign(counts[1] - counts[0]) * (shares[1] - shares[0]) < _CLEAR_SHARE:
            return None
        busier = before if counts[0] > counts[1] else after
        return Newer(max(busier, key=lambda name: len(busier[name])), *counts)


def _open(tickets: Tickets, limit: OpenBugs) -> int:
    assert tickets.closed is not None
    return int((tickets.is_open & limit.among(tickets)).sum())


def _is_recent(tickets: Tickets) -> np.ndarray:
    return tickets.opened >= tickets.end - RECENT_DAYS


def _taken_by_newer(tickets: Tickets) -> dict[str, set[int]]:
    """The rows of the recent reports against each higher version, and not against this one."""
    own_numbers = Version.of(tickets.version or "").numbers
    if not own_numbers:
        return {}
    others = tickets.groups("version", _is_recent(tickets) & ~tickets.whole)
    return {name: set(rows.tolist()) for name, rows in others.items() if Version.of(name).numbers > own_numbers}
