"""Features and targets for the regression, for a version as of a given day. Lengths are in days."""

import numpy as np

from bayesrel.data.tickets import Tickets
from bayesrel.data.versions import Version
from bayesrel.models.trackers.course import WINDOW_DISTANCES, WINDOW_EDGES, log_distance
from bayesrel.models.trackers.regression import Windows

BIRTH_BUG = 5  # a version's age counts from this bug, since the first few are often strays
TRAINING_AGES = 7.0 * np.array([1, 4, 8, 12, 16, 21, 26, 34, 44, 56, 78, 104])  # at which versions are looked at
_BUGS_TO_APPEAR = 3  # after which a newer version counts
_MAX_VERSIONS = 80  # older ones would have next to no weight
_HALF_LIFE_IN_VERSIONS = 4
_WINDOW_WEIGHT = 0.2


class Versions:
    """The days on which each version's bugs were opened."""

    def __init__(self, days: dict[str, np.ndarray], end: float) -> None:
        self.names = list(days)
        self.days = list(days.values())
        self.end = end
        self.born = self._day_of_bug(BIRTH_BUG)
        if len(self.days[0]):  # a version with fewer bugs than that is taken to be as old as its last
            self.born[0] = min(self.born[0], self.days[0][-1])
        self._appeared = self._day_of_bug(_BUGS_TO_APPEAR)
        self._is_patch = np.array([Version.of(name).is_patch for name in self.names])
        numbers = [Version.of(name).order for name in self.names]
        in_order = sorted(numbers)
        self._rank = np.array([in_order.index(number) for number in numbers])

    @classmethod
    def of(cls, tickets: Tickets) -> "Versions":
        """The version that was asked about comes first."""
        groups = tickets.all_groups("version")
        own = tickets.opened[tickets.whole]
        others = {
            name: tickets.opened[rows]
            for name, rows in groups.items()
            if len(rows) >= _BUGS_TO_APPEAR and tickets.whole[rows].sum() < len(own)
        }
        latest = sorted(others, key=lambda name: others[name][_BUGS_TO_APPEAR - 1])[-_MAX_VERSIONS:]
        return cls({tickets.version or "": own} | {name: others[name] for name in latest}, tickets.end)

    @property
    def training_versions(self) -> frozenset[str]:
        """The versions that decide what is learned. Beside a full set of others, the one asked about adds little."""
        return frozenset(self.names[-_MAX_VERSIONS:])

    def past(self) -> Windows:
        """Every version at each of `TRAINING_AGES`, where at least the first window has passed since."""
        days = self.born[:, None] + TRAINING_AGES
        version, age = np.nonzero(days + WINDOW_EDGES[1] <= self.end)
        return self.cases(version, days[version, age])

    def present(self) -> Windows:
        """The version that was asked about, at the end of the data."""
        return self.cases(np.array([0]), np.array([self.end]))[0]

    def cases(self, version: np.ndarray, day: np.ndarray) -> Windows:
        """The features use nothing later than their own day."""
        rows, born = np.arange(len(day)), self.born[version]
        recent = {weeks: self._counts(day[:, None] - [7 * weeks, 0])[:, :, 0] for weeks in (4, 8, 16)}
        log_recent = {weeks: np.log(counts[rows, version] + 0.5)[:, None] for weeks, counts in recent.items()}
        is_newer = (self._appeared > born[:, None]) & (self._appeared <= day[:, None])
        is_higher = self._rank > self._rank[version, None]
        lost = (recent[4] * (is_newer & is_higher)).sum(axis=1)
        age = np.clip(day - born, 0, 2 * TRAINING_AGES[-1])
        # The constants centre each feature near its usual value.
        features = {
            "ahead": WINDOW_DISTANCES,
            "ahead squared": WINDOW_DISTANCES**2,
            "last 4 weeks": log_recent[4] - 1,
            "last 4 weeks × ahead": (log_recent[4] - 1) * WINDOW_DISTANCES,
            "last 16 weeks": log_recent[16] - 2,
            "age": log_distance(age)[:, None],
            "patch": self._is_patch[version, None],
            "newer versions": np.log1p(is_newer.sum(axis=1))[:, None] - 1,
            "share lost to higher versions": (lost / (lost + recent[4][rows, version] + 1))[:, None] - 0.3,
            "earlier versions at this age": self._lead_of_earlier(version, day, log_recent[8]),
        }
        edges = day[:, None] + WINDOW_EDGES
        return Windows.of(features, edges[:, :-1], edges[:, 1:], self._counts(edges)[rows, version], _WINDOW_WEIGHT)

    def _day_of_bug(self, number: int) -> np.ndarray:
        """For each version; infinite where it has fewer bugs."""
        return np.array([days[number - 1] if len(days) >= number else np.inf for days in self.days])

    def _counts(self, edges: np.ndarray) -> np.ndarray:
        """By case, version and interval. `edges` has one row a case, or one for each case and version."""
        if edges.ndim == 2:
            edges = np.broadcast_to(edges[:, None], (len(edges), len(self.days), edges.shape[-1]))
        so_far = [np.searchsorted(days, edges[:, version], "right") for version, days in enumerate(self.days)]
        return np.diff(np.stack(so_far, axis=1))

    def _lead_of_earlier(self, version: np.ndarray, day: np.ndarray, log_present: np.ndarray) -> np.ndarray:
        """How far earlier versions' log rates in each window, at the same age, lay above this one's present rate."""
        edges = self.born[:, None] + (day - self.born[version])[:, None, None] + WINDOW_EDGES
        order = np.argsort(np.argsort(self.born))
        recency = 0.5 ** ((order[version, None] - order) / _HALF_LIFE_IN_VERSIONS)
        weights = (edges[..., 1:] <= day[:, None, None]) * recency[..., None]
        in_eight_weeks = self._counts(edges) * 56 / np.diff(WINDOW_EDGES)
        lead = np.log(in_eight_weeks + 0.5) - log_present[..., None]
        return (weights * lead).sum(axis=1) / (weights.sum(axis=1) + 1)
