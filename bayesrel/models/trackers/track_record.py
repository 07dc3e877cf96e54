"""The check of a version's model: how its forecasts would have done on the project's other versions."""

import numpy as np
from scipy import special

from bayesrel.errors import counted
from bayesrel.models.checks import ALARM, Check
from bayesrel.models.draws import interval

BACKTEST_VERSIONS = 12
BACKTEST_DAYS = 91.0
BACKTEST_DRAWS = 1000
_LEVEL = 0.9
_FEWEST_TO_TELL = 7  # with fewer trials, a range that held only half the time can pass
_ALARM_AT_HALF = 0.06  # where half or more missed: 2 of 4 and 3 of 6 fail, and 0 of 1 cannot tell


def track_record(trials: dict[str, tuple[np.ndarray, int]], kind: str, when: str) -> list[Check]:
    """`trials` has, by version, the draws of its forecast and the bugs that came. The rest are for the message."""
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
