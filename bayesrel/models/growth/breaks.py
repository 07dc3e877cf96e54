"""Breaks in a campaign: it pauses, it restarts, or its rate jumps. Time is measured in lengths of the history.

The local trend's two kinds of history expect 0.01 such breaks in a history. A third
kind, with a weight of 0.2%, expects three, and takes over once the data show them. Three breaks in ten are pauses,
which last half a history on average. At the others, and at a restart, the log rate moves by Normal(−0.3, 1.5).

- Where the chance that the data end in a pause is 20% or more, the answer warns (`may-be-paused`) and does not say
  "stop". A long silence after the failures dwindled, or any silence after fewer than five, is not taken for a pause.
- Bursts aside, no future's rate exceeds ten times the busiest so far, and no curve's three times.
- The curves get at most 10% of the weight where they would rise past the busiest rate, or where many failures were
  followed at once by none.
"""

from typing import NamedTuple

import numpy as np

from bayesrel.data import Failures
from bayesrel.models.pooling import pooled

JUMP_MEAN, JUMP_SD = -0.3, 1.5  # of the log rate, at a jump or a restart
_FEWEST = 5  # failures; a silence after fewer needs no pause to explain it
_RESTARTS = 2.0  # a history, while paused
_PAUSE_SHARE = 0.3  # of the breaks; the others are jumps


class Chances(NamedTuple):
    """Within one step: that a running campaign pauses or jumps, and that a paused one restarts."""

    pause: np.ndarray
    jump: np.ndarray
    restart: float

    @classmethod
    def within(cls, step: float, breaks: np.ndarray) -> "Chances":
        of_break = -np.expm1(-breaks * step)
        return cls(_PAUSE_SHARE * of_break, (1 - _PAUSE_SHARE) * of_break, -np.expm1(-_RESTARTS * step))


def draw_breaks(
    rng: np.random.Generator, breaks: np.ndarray, paused: np.ndarray, steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By draw and step: the jump in the log rate, and whether the campaign is then paused."""
    jumps, states = np.zeros((len(steps), len(breaks))), np.zeros((len(steps), len(breaks)), bool)
    for at, step in enumerate(steps):
        chances, luck = Chances.within(step, breaks), rng.random(len(breaks))
        jumped = luck < np.where(paused, chances.restart, chances.jump)
        paused = np.where(paused, ~jumped, luck > 1 - chances.pause)
        jumps[at, jumped], states[at] = rng.normal(JUMP_MEAN, JUMP_SD, jumped.sum()), paused
    return jumps.T, states.T


def busiest_rate(data: Failures) -> float:
    """In failures a history. A few are added, since a thin history says little of how busy it can get."""
    bins = pooled(data)
    widths = np.maximum(bins.lengths / data.exposure, 0.5 / len(bins.counts))  # a sliver of a row shows no rate
    return float(((bins.counts + 2) / widths).max())


def may_end_in_pause(data: Failures) -> bool:
    """Not where the failures dwindled before a long silence, although pooling makes that fall look abrupt."""
    if data.bugs_found < _FEWEST:
        return False
    times, found = data.cumulative()
    last_failure = times[np.searchsorted(found, data.bugs_found)]
    in_last_third = data.bugs_found - np.interp(last_failure * 2 / 3, np.r_[0, times], np.r_[0, found])
    return bool(last_failure > data.exposure / 2 or in_last_third >= 0.1 * data.bugs_found)


def fell_silent(data: Failures) -> bool:
    """Whether the failures went from many to none at once, and none has come since."""
    counts = pooled(data).counts
    return bool(may_end_in_pause(data) and counts[-1] == 0 and counts[counts > 0][-1] >= 2 * _FEWEST)


def log_trickle(data: Failures) -> float:
    """The share of its rate that a paused campaign keeps: a few stray reports, unless the data show none."""
    return float(np.log(1e-6 if fell_silent(data) else 0.002))
