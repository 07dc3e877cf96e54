"""The three stages of a version's life, each as the features of a regression.

Every function looks at all the releases at once, at the same distance from their own release days, and uses nothing
that came later than that. The constants that are taken from a feature centre it near its usual value.
"""

from dataclasses import dataclass

import numpy as np

from bayesrel.models.trackers.course import WINDOW_DISTANCES, WINDOW_EDGES, log_distance
from bayesrel.models.trackers.regression import Observations
from bayesrel.models.trackers.shipping.history import History

FIRST_DAYS = 91.0  # after the release
_LONGEST_LEAD = 273.0  # days before the release; no longer one was tried


@dataclass(frozen=True)
class Look:
    """Every release on a day of its own. Each array has one row a window ahead, and one column a release.

    starts, ends: the days of the windows. weights: how much each release's windows teach.
    """

    features: dict[str, np.ndarray | float]
    spread_features: dict[str, np.ndarray | float]
    starts: np.ndarray
    ends: np.ndarray
    weights: np.ndarray | float

    def tables(self) -> tuple[np.ndarray, np.ndarray]:
        """The features and the spread features, by window, release and feature."""
        return self._stacked(self.features), self._stacked(self.spread_features)

    def observations(self, history: History) -> Observations:
        """Of the windows that have ended, and lie within the export."""
        is_seen = (self.ends <= 0) & (self.starts >= history.first_day) & (self.weights > np.zeros(self.ends.shape))
        is_seen &= (history.released < 0) & (history.released > history.first_day)
        features, spread_features = self.tables()
        columns = self.ends - self.starts, history.counts(self.starts, self.ends), self.weights, self.ends
        rest = (np.broadcast_to(column, is_seen.shape)[is_seen] for column in columns)
        return Observations(features[is_seen], spread_features[is_seen], *rest)

    def _stacked(self, columns: dict[str, np.ndarray | float]) -> np.ndarray:
        return np.stack([np.broadcast_to(column, self.ends.shape) for column in columns.values()], -1, dtype=float)


def testing(history: History, lead: float) -> Look:
    """So many days before the release: the bugs in each window until then.

    A window beyond the release stands for a release that slips, and is taken to be like the last two weeks.
    """
    days = history.released - lead
    lead = float(np.clip(lead, 14, _LONGEST_LEAD))
    starts = np.minimum(WINDOW_EDGES[:-1], lead - 14)[:, None]
    ends = np.minimum(WINDOW_EDGES[1:], lead)[:, None]
    recent, time = history.faded(days, memory=45)
    log_recent = _log_in_eight_weeks(recent / time)
    latest = _log_in_eight_weeks(np.divide(*history.faded(days, memory=14)))
    longer = _log_in_eight_weeks(np.divide(*history.faded(days, memory=120)))
    # A release with few bugs says little of how the rate changes on the way to a release.
    weights = history.likeness(days, 1.0 * (days + lead <= days[:, None])) * recent / (recent + 4)
    change = _log_in_eight_weeks(history.counts(days + starts, days + ends) / (ends - starts)) - log_recent
    distance = log_distance((starts + ends) / 2)
    features = {
        "level": 1.0,
        "ahead": distance + 1,
        "recent rate": log_recent - 2,
        "last two weeks against that": latest - log_recent,
        "last four months against that": longer - log_recent,
        "change in earlier releases": change @ weights.T / (weights.sum(axis=1) + 1),
        "patch": history.is_patch - 0.3,
    }
    spread = {"level": 1.0, "ahead": distance + 1, "recent rate": np.minimum(log_recent, 5) - 2}
    is_before_release = WINDOW_EDGES[1:, None] <= lead
    # Most patches have no bug yet, and would drown the versions that are being tested.
    return Look(features, spread, days + starts, days + ends, is_before_release * np.where(recent > 1.5, 1, 0.15))


def first_days(history: History, lead: float) -> Look:
    """So many days before the release: the bugs in the 91 days that follow it."""
    released, days = history.released, history.released - lead
    known = np.clip((days[:, None] - released) / FIRST_DAYS, 0, 1)
    known = np.where(known > 0.15, known, 0)
    # Of a release that is not yet 91 days old, the bugs so far are scaled up. They come a little faster at first.
    drew = history.counts(released, np.minimum(days[:, None], released + FIRST_DAYS)) / np.maximum(known, 0.1) ** 0.85
    weights = history.likeness(days, known)
    own = np.log1p(history.counts(days - FIRST_DAYS, days))
    has_a_bug = history.counts(-np.inf, days) > 0
    project = np.log1p(history.project_counts(days - 182, days))
    guess, worth = 0.6 * project - 0.5, 0.3  # stands in where there are few earlier releases
    total = weights.sum(axis=1) + worth

    def against_earlier(value: np.ndarray) -> np.ndarray:
        return (weights * (value[:, None] - value)).sum(axis=1) / total

    mean_log = ((weights * np.log1p(drew)).sum(axis=1) + worth * guess) / total
    squares = (weights * (np.log1p(drew) - mean_log[:, None]) ** 2).sum(axis=1)
    features = {
        "level": 1.0,
        "earlier releases": np.log1p(((weights * drew).sum(axis=1) + worth * np.exp(guess)) / total) - 2,
        "own last 13 weeks against earlier": against_earlier(own),
        "any bug yet": has_a_bug - 0.5,
        "project's last half year against earlier": against_earlier(project),
        "patch": history.is_patch - 0.5,
    }
    spread = {
        "level": 1.0,
        "scatter of earlier releases": np.sqrt((squares + 0.8) / (weights.sum(axis=1) + 1)) - 0.8,
        "own last 13 weeks": own - 1,
        "any bug yet": has_a_bug - 0.5,
    }
    # Runs of releases that draw next to nothing would drown the others.
    return Look(features, spread, released[None], released[None] + FIRST_DAYS, np.where(mean_log > 1, 1, 0.5))


def in_use(history: History, age: float, log_expected: np.ndarray) -> Look:
    """So many days after the release: the bugs in each window ahead.

    log_expected: the bugs a day that were expected of each on the eve. Its own reports take over as it ages.
    """
    days, expected = history.released + age, np.exp(log_expected)
    is_young = np.exp(-age / 45)

    def log_rate(memory: float) -> np.ndarray:
        bugs, time = history.faded(days, memory, since=history.released)
        return np.log((bugs + 0.4 + 1.1 * is_young) / (time + 1.5 * is_young / expected))

    fast, slow = log_rate(28), log_rate(112)
    starts, ends = days + WINDOW_EDGES[:-1, None], days + WINDOW_EDGES[1:, None]
    change = np.log((history.counts(starts, ends) + 0.5) / ((ends - starts) * np.exp(slow) + 0.5))
    weights = history.likeness(days, 1.0 * (history.released < days[:, None])) * (ends[:, None] <= days[:, None])
    is_newer = history.higher_ones(days) & (history.released > history.released[:, None])
    last_month = history.counts(days[:, None] - 28, days[:, None])
    lost = (last_month * is_newer).sum(axis=1)
    distance = WINDOW_DISTANCES[:, None]
    features = {
        "level": 1.0,
        "ahead": distance,
        "ahead squared": distance**2,
        "rate since release": slow + 3,
        "last month against that": fast - slow,
        "expected on the eve, while young": is_young * (log_expected - slow),
        "age": log_distance(np.minimum(age, 2 * WINDOW_EDGES[-1])),
        "ahead, while young": is_young * distance,
        "patch": history.is_patch - 0.5,
        "newer releases": np.log1p(is_newer.sum(axis=1)) - 1,
        "share lost to newer releases": lost / (lost + last_month.diagonal() + 1) - 0.3,
        "change in earlier releases": (weights * change[:, None]).sum(axis=2) / (weights.sum(axis=2) + 1),
    }
    spread = {"level": 1.0, "ahead": distance, "rate since release": np.clip(slow, -6, 1) + 3}
    return Look(features, spread, starts, ends, 1.0)


def _log_in_eight_weeks(rates: np.ndarray) -> np.ndarray:
    return np.log(56 * rates + 0.5)
