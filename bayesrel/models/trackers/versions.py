"""What an export showed of a version on a given day, and the bugs that followed. Lengths are in days."""

import re
from dataclasses import dataclass

import numpy as np

from bayesrel.data.tickets import Tickets

FEWEST = 5  # a version's age counts from this bug, since the first few are often strays
EDGES = 7.0 * np.array([0, 2, 5, 9, 13, 19, 26, 39, 52, 78, 104])  # of the windows ahead
AGES = 7.0 * np.array([1, 4, 8, 12, 16, 21, 26, 34, 44, 56, 78, 104])  # at which earlier versions are looked at
OWN_TERMS = ("level", "ahead", "ahead squared", "last 4 weeks", "last 4 weeks × ahead", "last 16 weeks", "age", "patch")
TERMS = (*OWN_TERMS, "newer versions", "share lost to higher versions", "earlier versions at this age")
_APPEARS = 3  # bugs, after which a newer version counts
_MOST = 80  # other versions; older ones would have next to no weight
_HALVING = 4  # an earlier version counts half as much as one that came so many later


def remoteness(days: np.ndarray) -> np.ndarray:
    """A log scale of time, which is 0 at 13 weeks."""
    return np.log((days + 14) / 105)


AHEAD = remoteness((EDGES[1:] + EDGES[:-1]) / 2)


@dataclass(frozen=True)
class Cases:
    """One row for each look at a version, and one column a window ahead. `terms` has a third axis, by `TERMS`."""

    version: np.ndarray
    day: np.ndarray
    terms: np.ndarray
    came: np.ndarray

    def over_by(self, day: float) -> np.ndarray:
        return self.day[:, None] + EDGES[1:] <= day


class Versions:
    """The days on which each version's bugs were opened."""

    def __init__(self, days: dict[str, np.ndarray], end: float) -> None:
        self.names, self.days, self.end = list(days), list(days.values()), end
        self.born, self._appeared = (
            np.array([each[bug - 1] if len(each) >= bug else np.inf for each in self.days])
            for bug in (FEWEST, _APPEARS)
        )
        if len(self.days[0]):  # a version with fewer bugs than that is taken to be as old as its last
            self.born[0] = min(self.born[0], self.days[0][-1])
        numbers = [tuple(int(part[:18]) for part in re.findall(r"\d+", name)) for name in self.names]
        self._is_patch = np.array([len(number) > 2 and number[2] > 0 for number in numbers])
        self._height = np.array([sorted(numbers).index(number) for number in numbers])

    @classmethod
    def of(cls, tickets: Tickets) -> "Versions":
        """The version that was asked about comes first."""
        groups = tickets.groups("version", np.ones(len(tickets.opened), bool))
        own = tickets.opened[tickets.whole]
        others = {
            name: tickets.opened[rows]
            for name, rows in groups.items()
            if len(rows) >= _APPEARS and tickets.whole[rows].sum() < len(own)
        }
        latest = sorted(others, key=lambda name: others[name][_APPEARS - 1])[-_MOST:]
        return cls({tickets.version or "": own} | {name: others[name] for name in latest}, tickets.end)

    def past(self) -> Cases:
        """Every version at each of `AGES`, where at least the first window has passed since."""
        days = self.born[:, None] + AGES
        version, age = np.nonzero(days + EDGES[1] <= self.end)
        return self.cases(version, days[version, age])

    def cases(self, version: np.ndarray, day: np.ndarray) -> Cases:
        """The terms use nothing later than their own day."""
        rows, born = np.arange(len(day)), self.born[version]
        last = {weeks: self._counts(day[:, None] - [7 * weeks, 0])[:, :, 0] for weeks in (4, 8, 16)}
        own = {weeks: np.log(counts[rows, version] + 0.5)[:, None] for weeks, counts in last.items()}
        newer = (self._appeared > born[:, None]) & (self._appeared <= day[:, None])
        lost = (last[4] * (newer & (self._height > self._height[version, None]))).sum(axis=1)
        age = np.clip(day - born, 0, 2 * AGES[-1])
        terms = (
            *(AHEAD**power for power in range(3)),
            own[4] - 1,
            (own[4] - 1) * AHEAD,
            own[16] - 2,
            remoteness(age)[:, None],
            self._is_patch[version, None],
            np.log1p(newer.sum(axis=1))[:, None] - 1,
            (lost / (lost + last[4][rows, version] + 1))[:, None] - 0.3,
            self._lead_of_earlier(version, day, own[8]),
        )
        came = self._counts(day[:, None] + EDGES)[rows, version]
        return Cases(version, day, np.stack(np.broadcast_arrays(*terms), axis=-1), came)

    def _counts(self, edges: np.ndarray) -> np.ndarray:
        """By case, version and interval. `edges` has one row a case, or one for each case and version."""
        each = np.broadcast_to(
            edges[:, None] if edges.ndim == 2 else edges, (len(edges), len(self.days), edges.shape[-1])
        )
        return np.diff(np.stack([np.searchsorted(days, each[:, at], "right") for at, days in enumerate(self.days)], 1))

    def _lead_of_earlier(self, version: np.ndarray, day: np.ndarray, present: np.ndarray) -> np.ndarray:
        """How far earlier versions' log rates in each window, at the same age, lay above this one's present rate."""
        edges = self.born[:, None] + (day - self.born[version])[:, None, None] + EDGES
        order = np.argsort(np.argsort(self.born))
        weights = (edges[..., 1:] <= day[:, None, None]) * 0.5 ** ((order[version, None] - order) / _HALVING)[..., None]
        lead = np.log(self._counts(edges) * 56 / np.diff(EDGES) + 0.5) - present[..., None]
        return (weights * lead).sum(axis=1) / (weights.sum(axis=1) + 1)
