"""Making logs from known parameters. It uses no grid, so tests can hold the engine against it."""

import numpy as np

from bayesrel.data import DetectionLog
from bayesrel.data.base import SIMULATED


def _rise(shape: float, cutoff: float, time: float) -> float:
    """The integral of (1 + t / cutoff)^(−shape − 1) from 0 to `time`, over the cutoff."""
    span = np.log1p(time / cutoff)
    return float(-np.expm1(-shape * span) / shape) if shape else float(span)


def found_later(shape: float, cutoff: float, found: float, further: float) -> float:
    """The expected new bugs in so many further histories."""
    return found * (_rise(shape, cutoff, 1 + further) / _rise(shape, cutoff, 1) - 1)


def simulate_log(rng: np.random.Generator, shape: float, cutoff: float, found: float, plan: np.ndarray) -> DetectionLog:
    """Each found bug's first hit, then its rate given that, then its other hits in that phase."""
    heights = np.sort(rng.random(rng.poisson(found))) * _rise(shape, cutoff, 1)
    first = cutoff * np.expm1(-np.log1p(-shape * heights) / shape if shape else heights)
    one_input = rng.gamma(1 + shape, 1 / (cutoff + first)) / plan.sum()
    at = np.clip(np.ceil(first * plan.sum()), 1, plan.sum()).astype(np.int64)
    phase, hits = np.searchsorted(plan.cumsum(), at), np.zeros((len(at), len(plan)), np.int64)
    hits[np.arange(len(at)), phase] = 1 + rng.binomial(plan.cumsum()[phase] - at, -np.expm1(-one_input))
    return DetectionLog(plan, hits, source=SIMULATED)
