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


def track_record(trials: dict[str, tuple[np.ndarray, int]], kind: str, when: str, window: str) -> list[Check]:
    """`trials` has, by version, the draws of its forecast and the bugs that came. The rest are for the message."""
    if not trials:
        return []
    ranges = [(interval(draws, _LEVEL), count) for draws, count in trials.values()]
    held = sum(bool(ends["lower"] <= count <= ends["upper"]) for ends, count in ranges)
    passed = bool(special.bdtr(held, len(trials), _LEVEL) >= ALARM)
    message = (
        f"On {counted(len(trials), kind)} in this file, {when}, its {_LEVEL:.0%} range for {window} held "
        f"{counted(held, 'time')}."
    )
    if not passed:
        message += " That is too seldom, so its ranges are too narrow here."
    elif len(trials) < _FEWEST_TO_TELL:
        message += " That is too few trials to tell whether its ranges hold here."
    return [Check("track-record", passed, message, {"versions": list(trials), "held": held, "level": _LEVEL}, True)]
