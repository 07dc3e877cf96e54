"""How an answer moved from one week to the next, and what changed in the export meanwhile."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayesrel.data.releases import Release, release_of
from bayesrel.data.tickets import Tickets
from bayesrel.decisions.replay import Week
from bayesrel.models.trackers.versions import version_numbers

RECENT_DAYS = 28
_CLEAR_CHANCE = 0.03  # four times the noise of 4,000 draws
_CLEAR_DAYS = 28
_CLEAR_SHARE = 0.1
_FEWEST_REPORTS = 3


class Newer(NamedTuple):
    """The share of recent reports that went to higher versions, beside this one's; and the one that took most."""

    version: str
    share_before: float
    share: float


@dataclass(frozen=True)
class Move:
    """From one week's answer to the next."""

    before: Week
    after: Week

    @property
    def chance_change(self) -> float:
        before, after = self.before.verdict.chance, self.after.verdict.chance
        return 0.0 if before is None or after is None else after - before

    @property
    def direction(self) -> int:
        """1 for better, -1 for worse and 0 for no clear move: by the chance, or else by the date."""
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
        return before + self.after.bugs - self.before.bugs - after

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
        """None unless higher versions' share of the reports clearly changed."""
        _, share_before = _taken_by_newer(self.before.tickets)
        reports, share = _taken_by_newer(self.after.tickets)
        if sum(reports.values()) < _FEWEST_REPORTS or abs(share - share_before) < _CLEAR_SHARE:
            return None
        return Newer(max(reports, key=lambda name: reports[name]), share_before, share)


def _is_recent(tickets: Tickets) -> np.ndarray:
    return tickets.opened >= tickets.end - RECENT_DAYS


def _taken_by_newer(tickets: Tickets) -> tuple[dict[str, int], float]:
    """Recent reports against each higher version and not this one, and their share of those and this one's."""
    own_numbers = version_numbers(tickets.version or "")
    if not own_numbers:
        return {}, 0.0
    recent = _is_recent(tickets)
    others = tickets.groups("version", recent & ~tickets.whole)
    higher = {name: rows for name, rows in others.items() if version_numbers(name) > own_numbers}
    if not higher:
        return {}, 0.0
    taken = len(np.unique(np.concatenate(list(higher.values()))))
    own = int((recent & tickets.whole).sum())
    return {name: len(rows) for name, rows in higher.items()}, taken / (taken + own)
