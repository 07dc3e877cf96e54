"""A project's releases, with the days on which each one's bugs came. Days count from the end of the data."""

import numpy as np

from bayesrel.data.releases import release_days
from bayesrel.data.tickets import Tickets
from bayesrel.data.versions import Version

MAX_RELEASES = 80  # older ones would have next to no weight
_APART = 1e6  # days between two releases' bugs on the one axis that holds them all
_AGES = np.array([0, 3, 7, 14, 21, 28, 42, 56, 84, 112, 168, 252, 364.0])  # bands in which bugs weigh the same
# How fast an earlier release loses its say.
_HALF_LIFE_IN_OWN_KIND, _HALF_LIFE_IN_DAYS = 3.3, 1500
_WORTH_OF_OTHER_KIND, _HALF_LIFE_IN_RELEASES = 0.15, 5


class History:
    """The releases that have shipped, oldest first, and the version that was asked about, at `asked`.

    released: each one's day. A version that is still to ship has 0, so its planned date can move nothing here.
    """

    def __init__(self, released: dict[str, float], bugs: dict[str, np.ndarray], asked: str | None, first: float):
        self.names = sorted(released, key=released.__getitem__)
        self.released = np.array([released[name] for name in self.names])
        self.asked = -1 if asked is None else self.names.index(asked)
        self.first_day = first
        self.is_patch = np.array([Version.of(name).is_patch for name in self.names], bool)
        kinds = np.array([Version.of(name).kind for name in self.names], str)
        self._is_same_kind = kinds[:, None] == kinds
        numbers = [Version.of(name).order for name in self.names]
        ranks = {number: rank for rank, number in enumerate(sorted(numbers))}
        self.rank = np.array([ranks[number] for number in numbers])
        own = [bugs.get(name, np.empty(0)) + at * _APART for at, name in enumerate(self.names)]
        self._own_bugs = np.concatenate([np.empty(0), *own])
        self._all_bugs = np.sort(np.concatenate([np.empty(0), *bugs.values()]))

    @classmethod
    def of(cls, tickets: Tickets) -> "History":
        bugs = {name: tickets.opened[rows] - tickets.end for name, rows in tickets.all_groups("version").items()}
        days = {name: day - tickets.end for name, day in release_days(tickets).items()}
        # An export of some versions, or of recent years, would make the releases before it look free of bugs.
        first = min((opened[0] for name, opened in bugs.items() if name != tickets.version), default=0.0)
        shipped = sorted((name for name, day in days.items() if first < day < 0), key=days.__getitem__)
        names = {*shipped[-MAX_RELEASES:], *([] if tickets.version is None else [tickets.version])}
        return cls({name: min(days[name], 0.0) for name in sorted(names)}, bugs, tickets.version, first)

    def __len__(self) -> int:
        return len(self.names)

    def counts(self, since: np.ndarray | float, until: np.ndarray | float) -> np.ndarray:
        """Each release's own bugs between two days. The last axis of the days is that of the releases."""
        offsets = np.arange(len(self)) * _APART
        starts, ends = (np.clip(days, -_APART / 2, _APART / 2 - 1) + offsets for days in (since, until))
        return np.maximum(np.searchsorted(self._own_bugs, ends) - np.searchsorted(self._own_bugs, starts), 0)

    def project_counts(self, since: np.ndarray, until: np.ndarray) -> np.ndarray:
        """The bugs of every version, released or not."""
        return np.searchsorted(self._all_bugs, until) - np.searchsorted(self._all_bugs, since)

    def faded(
        self, days: np.ndarray, memory: float, since: np.ndarray | float = -np.inf
    ) -> tuple[np.ndarray, np.ndarray]:
        """The bugs and the time before each release's day, both weighted by exp(-age / memory)."""
        edges = np.maximum(days - _AGES[:, None], since)
        weights = np.exp(-(_AGES[1:] + _AGES[:-1]) / 2 / memory)
        return weights @ self.counts(edges[1:], edges[:-1]), weights @ (edges[:-1] - edges[1:])

    def likeness(self, days: np.ndarray, known: np.ndarray) -> np.ndarray:
        """How much each release (column) tells of each (row) on that one's day.

        known: how much of the column's outcome was known by then, from 0 to 1.
        Recent releases count most, and those of the same kind: feature release, patch or preview.
        """
        is_same = self._is_same_kind
        is_known = (known > 0) & ~np.eye(len(self), dtype=bool)
        age = np.maximum(days[:, None] - self.released, 0)
        of_same_kind = 0.5 ** (_later_ones(is_known & is_same) / _HALF_LIFE_IN_OWN_KIND + age / _HALF_LIFE_IN_DAYS)
        of_other_kind = _WORTH_OF_OTHER_KIND * 0.5 ** (_later_ones(is_known) / _HALF_LIFE_IN_RELEASES)
        return is_known * known * np.where(is_same, of_same_kind, of_other_kind)

    def higher_ones(self, days: np.ndarray) -> np.ndarray:
        """Whether each release (column) is a higher version than each (row), and had shipped before that one's day."""
        return (self.rank > self.rank[:, None]) & (self.released < days[:, None])


def _later_ones(mask: np.ndarray) -> np.ndarray:
    """For each cell, the true cells to its right."""
    return mask[:, ::-1].cumsum(axis=1)[:, ::-1] - mask
