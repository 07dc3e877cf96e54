"""The check of a version's model: how its forecasts would have done on the project's other versions."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrel.errors import counted
from bayesrel.models.checks import ALARM, Check
from bayesrel.models.draws import interval
from bayesrel.models.trackers.course import Course
from bayesrel.models.trackers.regression import Regression, Windows

BACKTEST_VERSIONS = 12
BACKTEST_DAYS = 91.0
_DRAWS = 1000
_LEVEL = 0.9
_FEWEST_TO_TELL = 7  # with fewer trials, a range that held only half the time can pass
_ALARM_AT_HALF = 0.06  # where half or more missed: 2 of 4 and 3 of 6 fail, and 0 of 1 cannot tell


class Trial(NamedTuple):
    """Draws of the bugs in `BACKTEST_DAYS`, and those that came."""

    forecast: np.ndarray
    came: int


def trial(prior: Regression, past: Windows, day: float, ahead: Windows, rng: np.random.Generator) -> Trial:
    """The forecast for one case, from the windows that had ended by its day."""
    _, log_rates, shapes = prior.posterior_on(day, past).forecast(ahead, rng, _DRAWS)
    if len(shapes) == 1:  # one window spans it all
        means = BACKTEST_DAYS * np.exp(log_rates) * rng.gamma(shapes, 1 / shapes, log_rates.shape)
    else:
        means = Course.drawn(log_rates, shapes, rng).so_far(np.array([BACKTEST_DAYS]))
    is_within = np.round(ahead.ends - ahead.starts[0]) <= BACKTEST_DAYS
    return Trial(rng.poisson(means[:, 0]), int(ahead.counts[is_within].sum()))


def track_record(trials: Mapping[str, Trial], kind: str, when: str) -> list[Check]:
    """`trials` are by version. The rest are for the message."""
    ranges = [(interval(draws, _LEVEL), count) for draws, count in trials.values()]
    # To forecast no bug where none came tests nothing.
    ranges = [(ends, count) for ends, count in ranges if count or ends["median"]]
    if not ranges:
        return []
    held = sum(bool(ends["lower"] <= count <= ends["upper"]) for ends, count in ranges)
    passed = bool(special.bdtr(held, len(ranges), _LEVEL) >= (ALARM if 2 * held > len(ranges) else _ALARM_AT_HALF))
    message = (
        f"On {counted(len(ranges), kind)} in this file, {when}, a range that should hold nine times in ten held "
        f"{counted(held, 'time')}."
    )
    if not passed:
        message += " That is too seldom, so its ranges are too narrow here."
    elif len(ranges) < _FEWEST_TO_TELL:
        message += " That is too few trials to tell whether its ranges hold here."
    return [Check("track-record", passed, message, {"versions": list(trials), "held": held, "level": _LEVEL}, True)]
