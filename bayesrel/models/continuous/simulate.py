"""Making logs from known parameters. It uses no grid, so tests can hold the engine against it."""

import numpy as np

from bayesrel.data import DetectionLog
from bayesrel.data.base import SIMULATED


def _rise(shape: float, cutoff: float, time: float) -> float:
    """The integral of (1 + t / cutoff)^(−shape − 1) from 0 to `time`, over the cutoff."""
    span = np.log1p(time / cutoff)
    return float(-np.expm1(-shape * span) / shape) if shape else float(span)


def _time_of(shape: float, cutoff: float, rises: np.ndarray) -> np.ndarray:
    """The inverse of `_rise`."""
    return cutoff * np.expm1(-np.log1p(-shape * rises) / shape if shape else rises)


def found_later(shape: float, cutoff: float, found: float, further: float) -> float:
    """The expected new bugs in so many further histories."""
    return found * (_rise(shape, cutoff, 1 + further) / _rise(shape, cutoff, 1) - 1)


def simulate_log(rng: np.random.Generator, shape: float, cutoff: float, found: float, plan: np.ndarray) -> DetectionLog:
    """Each found bug's first hit, then its rate given that, then its other hits in that phase."""
    heights = np.sort(rng.random(rng.poisson(found))) * _rise(shape, cutoff, 1)
    first = _time_of(shape, cutoff, heights)
    one_input = rng.gamma(1 + shape, 1 / (cutoff + first)) / plan.sum()
    at = np.clip(np.ceil(first * plan.sum()), 1, plan.sum()).astype(np.int64)
    phase, hits = np.searchsorted(plan.cumsum(), at), np.zeros((len(at), len(plan)), np.int64)
    hits[np.arange(len(at)), phase] = 1 + rng.binomial(plan.cumsum()[phase] - at, -np.expm1(-one_input))
    return DetectionLog(plan, hits, source=SIMULATED)


def rate_left(shape: float, cutoff: float, found: float, further: float) -> float:
    """The expected total rate, in hits per history, of the bugs still unseen after so many further histories."""
    return found * (1 + (1 + further) / cutoff) ** (-shape - 1) / (cutoff * _rise(shape, cutoff, 1))


def later_bugs(
    rng: np.random.Generator, shape: float, cutoff: float, found: float, further: float
) -> tuple[np.ndarray, np.ndarray]:
    """The rates of the bugs first hit within further histories, and the waits. They are independent of the log."""
    count = rng.poisson(found_later(shape, cutoff, found, further))
    first = _time_of(shape, cutoff, rng.uniform(_rise(shape, cutoff, 1), _rise(shape, cutoff, 1 + further), count))
    return rng.gamma(1 + shape, 1 / (cutoff + first)), first - 1
