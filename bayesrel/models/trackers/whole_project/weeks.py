"""What a project's past weeks said on any day about the windows ahead, and what those windows then held."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesrel.data.tickets import Tickets
from bayesrel.models.trackers.course import WINDOW_DISTANCES, WINDOW_EDGES
from bayesrel.models.trackers.regression import Observations

FEATURES = ("level", "distance", "last weeks", "last year", "typical week", "season")
FIRST_LOOK = 91  # days; a project is not learned from before this age
_YEAR = 364  # days, so that weekdays match
_SHORT_MEMORY, _MEMORY, _TYPICAL_MEMORY = 14, 56, 120  # days in which a bug's weight falls by a factor of e
_DAYS_BETWEEN_LOOKS = 28
_WORTH_OF_WINDOW = 0.4  # the windows of one look rise and fall together
_WORTH_OF_FAR_WINDOW = 0.1  # those beyond 13 weeks do so most
_SEASON_DAMPING = 5  # bugs; a handful more or fewer in a past year is no season


class Looks(NamedTuple):
    """By day of looking and window ahead. The features explain the log of a window's rate over the recent rate."""

    features: np.ndarray
    spread_features: np.ndarray
    recent_rates: np.ndarray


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

    def looks(self, days: np.ndarray) -> Looks:
        """Each from the bugs before that day alone."""
        recent = _moving_average(self._daily, _MEMORY)
        # Square roots make little of one wild week, such as an import from another tracker.
        weekly = np.convolve(self._daily, np.ones(7))[: self.days]
        typical = _moving_average(np.sqrt(weekly + 3 / 8), _TYPICAL_MEMORY) ** 2 / 7
        others = _moving_average(self._daily, _SHORT_MEMORY), _moving_average(self._daily, _YEAR), typical
        now = recent[days - 1, None]
        against_recent = [np.log(rates[days - 1, None] / now) for rates in others]
        features = np.broadcast_arrays(1.0, WINDOW_DISTANCES, *against_recent, self._season(days, recent))
        spread_features = np.broadcast_arrays(1.0, WINDOW_DISTANCES, np.log(now))
        return Looks(np.stack(features, axis=-1), np.stack(spread_features, axis=-1), now)

    def _season(self, days: np.ndarray, recent: np.ndarray) -> np.ndarray:
        """How the same windows compared with the rate before them, one and two years earlier."""
        by_year = []
        for then in (days - _YEAR, days - 2 * _YEAR):
            came = self.counts(then[:, None] + WINDOW_EDGES)
            expected = recent[np.maximum(then - 1, 0), None] * np.diff(WINDOW_EDGES)
            is_known = (then[:, None] > FIRST_LOOK) & (WINDOW_EDGES[1:] <= _YEAR)
            by_year.append(np.where(is_known, np.log((came + _SEASON_DAMPING) / (expected + _SEASON_DAMPING)), 0))
        return np.mean(by_year, axis=0)

    def observations(self) -> Observations:
        """The finished windows of a look every four weeks. `days` holds the bugs that the recent rate would bring."""
        days = np.arange(self.days - int(WINDOW_EDGES[1]), FIRST_LOOK, -_DAYS_BETWEEN_LOOKS)
        looks, edges, lengths = self.looks(days), days[:, None] + WINDOW_EDGES, np.diff(WINDOW_EDGES)
        worth = _WORTH_OF_WINDOW * np.where(WINDOW_EDGES[1:] <= 91, 1, _WORTH_OF_FAR_WINDOW)
        weights = np.tile(worth * np.minimum(_DAYS_BETWEEN_LOOKS / lengths, 1), (len(days), 1))
        columns = looks.features, looks.spread_features, looks.recent_rates * lengths, self.counts(edges), weights
        is_finished = edges[:, 1:] <= self.days
        return Observations(*(column[is_finished] for column in (*columns, edges[:, 1:])))


def _moving_average(daily: np.ndarray, memory: float) -> np.ndarray:
    """At the end of each day. Half a bug is added, so that no silence makes it 0."""
    sums = pd.DataFrame({"bugs": daily, "days": 1.0}).ewm(alpha=-np.expm1(-1 / memory)).sum()
    return ((sums["bugs"] + 0.5) / sums["days"]).to_numpy()
