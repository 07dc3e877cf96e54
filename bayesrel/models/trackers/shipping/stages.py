"""The three stages of a version's life, each as the features of a regression. `model.py` has their formulas.

Every function looks at all the releases at once, each on a day of its own, and uses nothing that came later than that.
The constants that are taken from a feature only centre it near its usual value.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.models.trackers.course import WINDOW_DISTANCES, WINDOW_EDGES, log_distance
from bayesrel.models.trackers.regression import Windows
from bayesrel.models.trackers.shipping.history import History

FIRST_DAYS = 91.0  # after the release
LONGEST_LEAD = 273.0  # days before the release; no longer one was tried
_SHORTEST_LEAD = 14.0

_BUGS_TO_SHOW_A_CHANGE = 4  # a release with so many recent bugs counts half in "change in earlier releases"
_BUGS_WHILE_TESTED = 1.5
_WEIGHT_WHILE_UNTESTED = 0.15  # most patches have no bug yet, and would drown the versions that are being tested

_LEAST_KNOWN = 0.15  # the share of its first days after which a release says anything of them
_EARLY_PACE = 0.85  # a share s of the first days brings s to this power of their bugs
_WORTH_OF_GUESS = 0.3  # in releases
_USUAL_VARIANCE = 0.8  # of the log bugs of a project's releases
_WEIGHT_WHILE_QUIET = 0.5  # runs of releases that draw next to nothing would drown the others

_YOUTH = 45  # days in which the eve's forecast loses its say by a factor of e
_BUGS_ADDED = 0.4  # so that no silence makes a rate 0
_WORTH_OF_EVE = 1.5  # in bugs


def testing(history: History, days: np.ndarray, lead: float) -> Windows:
    """The bugs in each window from each release's day, for a release `lead` days after that.

    A window beyond the release only rounds off the course before it, and is taken to be like the last two weeks.
    """
    earlier_days = history.released - lead
    lead = float(np.clip(lead, _SHORTEST_LEAD, LONGEST_LEAD))
    starts = np.minimum(WINDOW_EDGES[:-1], lead - _SHORTEST_LEAD)[:, None]
    ends = np.minimum(WINDOW_EDGES[1:], lead)[:, None]
    recent, log_recent = _recent(history, days, memory=45)

    earlier_bugs, earlier_log_rate = _recent(history, earlier_days, memory=45)
    came = history.counts(earlier_days + starts, earlier_days + ends)
    change = _log_in_eight_weeks(came / (ends - starts)) - earlier_log_rate
    is_known = (history.released < days[:, None]) & (earlier_days + lead <= days[:, None])
    weights = history.likeness(days, 1.0 * is_known)
    weights = weights * earlier_bugs / (earlier_bugs + _BUGS_TO_SHOW_A_CHANGE)
    features = {
        "ahead": log_distance((starts + ends) / 2) + 1,
        "recent rate": log_recent - 2,
        "recent rate, capped": np.minimum(log_recent, 5) - 2,
        "last two weeks against that": _recent(history, days, memory=14)[1] - log_recent,
        "last four months against that": _recent(history, days, memory=120)[1] - log_recent,
        "change in earlier releases": change @ weights.T / (weights.sum(axis=1) + 1),
        "patch": history.is_patch - 0.3,
    }
    is_before_release = WINDOW_EDGES[1:, None] <= lead
    worth = is_before_release * np.where(recent > _BUGS_WHILE_TESTED, 1, _WEIGHT_WHILE_UNTESTED)
    return _by_release(history, features, days + starts, days + ends, worth)


def first_days(history: History, days: np.ndarray) -> Windows:
    """The bugs in the 91 days from each release, as seen on its day. No feature knows how far off the release is."""
    released = history.released
    known = np.clip((days[:, None] - released) / FIRST_DAYS, 0, 1)
    weights = history.likeness(days, np.where(known > _LEAST_KNOWN, known, 0))
    so_far = history.counts(released, np.minimum(days[:, None], released + FIRST_DAYS))
    first_bugs = so_far / np.maximum(known, _LEAST_KNOWN) ** _EARLY_PACE
    total = weights.sum(axis=1) + _WORTH_OF_GUESS

    def own_bugs(until: np.ndarray) -> np.ndarray:
        return np.log1p(history.counts(until - FIRST_DAYS, until))

    def project_bugs(until: np.ndarray) -> np.ndarray:
        return np.log1p(history.project_counts(until - 2 * FIRST_DAYS, until))

    def mean_of_earlier(values: np.ndarray, guess: ArrayLike = 0.0) -> np.ndarray:
        return ((weights * values).sum(axis=1) + _WORTH_OF_GUESS * np.asarray(guess)) / total

    own, project = own_bugs(days), project_bugs(days)
    is_higher = history.higher_ones(days)
    of_higher = (is_higher * history.counts(days[:, None] - FIRST_DAYS, days[:, None])).sum(axis=1)
    log_guess = _log_first_bugs_by_size(project)
    mean_log = mean_of_earlier(np.log1p(first_bugs), log_guess)
    squares = (weights * (np.log1p(first_bugs) - mean_log[:, None]) ** 2).sum(axis=1)
    features = {
        "earlier releases": np.log1p(mean_of_earlier(first_bugs, np.exp(log_guess))) - 2,
        "own last 13 weeks against earlier": mean_of_earlier(own[:, None] - own_bugs(released)),
        "any bug yet": (history.counts(-np.inf, days) > 0) - 0.5,
        "project's last half year against earlier": mean_of_earlier(project[:, None] - project_bugs(released)),
        "patch": history.is_patch - 0.5,
        "maintenance": is_higher.any(axis=1),
        "share lost to higher releases": of_higher / (history.project_counts(days - FIRST_DAYS, days) + 1),
        "scatter of earlier releases": np.sqrt((squares + _USUAL_VARIANCE) / (weights.sum(axis=1) + 1)) - 0.8,
        "own last 13 weeks": own - 1,
    }
    worth = np.where(mean_log > 1, 1, _WEIGHT_WHILE_QUIET)
    return _by_release(history, features, released[None], released[None] + FIRST_DAYS, worth)


def in_use(history: History, age: float, log_expected: np.ndarray) -> Windows:
    """So many days after the release: the bugs in each window ahead.

    log_expected: the bugs a day that were expected of each on the eve. Its own reports take over as it ages.
    """
    days, youth = history.released + age, np.exp(-age / _YOUTH)

    def log_rate_since_release(memory: float) -> np.ndarray:
        """While it is young, `_WORTH_OF_EVE` bugs are added, over the time in which the eve expected them."""
        bugs, time = history.faded(days, memory, since=history.released)
        added_bugs = _WORTH_OF_EVE * youth + _BUGS_ADDED * (1 - youth)
        return np.log((bugs + added_bugs) / (time + _WORTH_OF_EVE * youth / np.exp(log_expected)))

    fast, slow = log_rate_since_release(28), log_rate_since_release(112)
    starts, ends = days + WINDOW_EDGES[:-1, None], days + WINDOW_EDGES[1:, None]
    change = np.log((history.counts(starts, ends) + 0.5) / ((ends - starts) * np.exp(slow) + 0.5))
    weights = history.likeness(days, 1.0 * (history.released < days[:, None])) * (ends[:, None] <= days[:, None])
    is_newer = history.higher_ones(days) & (history.released > history.released[:, None])
    last_month = history.counts(days[:, None] - 28, days[:, None])
    lost = (last_month * is_newer).sum(axis=1)
    distance = WINDOW_DISTANCES[:, None]
    features = {
        "ahead": distance,
        "ahead squared": distance**2,
        "rate since release": slow + 3,
        "rate since release, capped": np.clip(slow, -6, 1) + 3,
        "last month against that": fast - slow,
        "expected on the eve, while young": youth * (log_expected - slow),
        "age": log_distance(np.minimum(age, 2 * WINDOW_EDGES[-1])),
        "ahead, while young": youth * distance,
        "patch": history.is_patch - 0.5,
        "newer releases": np.log1p(is_newer.sum(axis=1)) - 1,
        "share lost to newer releases": lost / (lost + last_month.diagonal() + 1) - 0.3,
        "change in earlier releases": (weights * change[:, None]).sum(axis=2) / (weights.sum(axis=2) + 1),
    }
    return _by_release(history, features, starts, ends, 1.0)


def _by_release(
    history: History, features: Mapping[str, ArrayLike], starts: np.ndarray, ends: np.ndarray, weights: ArrayLike
) -> Windows:
    """From arrays by window and release. Only the windows of shipped releases that lie within the export teach."""
    is_within = (starts >= history.first_day) & (history.released > history.first_day) & (history.released < 0)
    return Windows.of(
        features, starts, ends, history.counts(starts, ends), np.where(is_within, weights, 0)
    ).transposed()


def _recent(history: History, days: np.ndarray, memory: float) -> tuple[np.ndarray, np.ndarray]:
    """Each release's bugs before its day, faded with that memory, and their log rate."""
    bugs, time = history.faded(days, memory)
    return bugs, _log_in_eight_weeks(bugs / time)


def _log_in_eight_weeks(rates: np.ndarray) -> np.ndarray:
    return np.log(56 * rates + 0.5)


def _log_first_bugs_by_size(log_project_bugs: np.ndarray) -> np.ndarray:
    """A guess from the project's last half year, which stands in where there are few earlier releases."""
    return 0.6 * log_project_bugs - 0.5
