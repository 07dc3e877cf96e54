"""What a project's past weeks said on any day about the windows ahead, and what those windows then held."""

import numpy as np
import pandas as pd

from bayesrel.data.tickets import Tickets
from bayesrel.models.trackers.course import WINDOW_DISTANCES, WINDOW_EDGES
from bayesrel.models.trackers.regression import Windows

FIRST_LOOK = 91  # days; a project is not learned from before this age
_YEAR = 364  # days, so that weekdays match
_SHORT_MEMORY, _MEMORY, _TYPICAL_MEMORY = 14, 56, 120  # days in which a bug's weight falls by a factor of e
_DAYS_BETWEEN_LOOKS = 28
_WORTH_OF_WINDOW = 0.4  # the windows of one look rise and fall together
_WORTH_OF_FAR_WINDOW = 0.1  # those beyond 13 weeks do so most
_SEASON_DAMPING = 5  # bugs; a handful more or fewer in a past year is no season


class Weeks:
    """The bugs of each day. Days are counted back from the end of the data, so the last is a complete one."""

    def __init__(self, opened: np.ndarray, end: float) -> None:
        self.days = max(int(np.ceil(end)), 1)
        days_ago = np.clip(np.floor(end - opened), 0, self.days - 1).astype(int)
        self._daily = np.bincount(days_ago, minlength=self.days)[::-1]
        self._totals = np.r_[0, self._daily.cumsum()]

    @classmethod
    def of(cls, tickets: Tickets) -> "Weeks":
        return cls(tickets.opened[tickets.whole], tickets.end)

    def counts(self, edges: np.ndarray) -> np.ndarray:
        """The bugs between days, along the last axis."""
        return np.diff(self._totals[np.clip(edges, 0, self.days).astype(int)])

    def cases(self, days: np.ndarray) -> Windows:
        """The features of each use only the bugs before its day."""
        recent = _moving_average(self._daily, _MEMORY)
        # Square roots make little of one wild week, such as an import from another tracker.
        weekly = np.convolve(self._daily, np.ones(7))[: self.days]
        typical = _moving_average(np.sqrt(weekly + 3 / 8), _TYPICAL_MEMORY) ** 2 / 7
        now = recent[days - 1, None]

        def against_recent(rates: np.ndarray) -> np.ndarray:
            return np.log(rates[days - 1, None] / now)

        features = {
            "distance": WINDOW_DISTANCES,
            "last weeks": against_recent(_moving_average(self._daily, _SHORT_MEMORY)),
            "last year": against_recent(_moving_average(self._daily, _YEAR)),
            "typical week": against_recent(typical),
            "season": self._season(days, recent),
            "recent rate": np.log(now),
        }
        edges = days[:, None] + WINDOW_EDGES
        worth = _WORTH_OF_WINDOW * np.where(WINDOW_EDGES[1:] <= 91, 1, _WORTH_OF_FAR_WINDOW)
        weights = worth * np.minimum(_DAYS_BETWEEN_LOOKS / np.diff(WINDOW_EDGES), 1)
        return Windows.of(features, edges[:, :-1], edges[:, 1:], self.counts(edges), weights, baseline=now)

    def _season(self, days: np.ndarray, recent: np.ndarray) -> np.ndarray:
        """How the same windows compared with the rate before them, one and two years earlier."""
        by_year = []
        for then in (days - _YEAR, days - 2 * _YEAR):
            came = self.counts(then[:, None] + WINDOW_EDGES)
            expected = recent[np.maximum(then - 1, 0), None] * np.diff(WINDOW_EDGES)
            is_known = (then[:, None] > FIRST_LOOK) & (WINDOW_EDGES[1:] <= _YEAR)
            by_year.append(np.where(is_known, np.log((came + _SEASON_DAMPING) / (expected + _SEASON_DAMPING)), 0))
        return np.mean(by_year, axis=0)

    def past(self) -> Windows:
        """The project every four weeks."""
        return self.cases(np.arange(self.days - int(WINDOW_EDGES[1]), FIRST_LOOK, -_DAYS_BETWEEN_LOOKS))


def _moving_average(daily: np.ndarray, memory: float) -> np.ndarray:
    """At the end of each day. Half a bug is added, so that no silence makes it 0."""
    sums = pd.DataFrame({"bugs": daily, "days": 1.0}).ewm(alpha=-np.expm1(-1 / memory)).sum()
    return ((sums["bugs"] + 0.5) / sums["days"]).to_numpy()
