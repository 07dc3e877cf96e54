"""Making logs from known parameters."""

from collections.abc import Sequence

import numpy as np

from bayesrel.data import DetectionLog, GroupedLog
from bayesrel.data.base import SIMULATED
from bayesrel.errors import InputError, check_whole
from bayesrel.models.priors import Gamma
from bayesrel.models.size_biased.sizes import hazard

MAX_PHASES = 10_000


def phase_inputs(name: str, inputs: int | Sequence[int] | np.ndarray, phases: int | None) -> np.ndarray:
    """Inputs by phase, from a list or from one number for each of `phases` phases."""
    plan = np.array([check_whole(name, count, 0, 10**12) for count in np.ravel(np.array(inputs, object))], np.int64)
    if np.ndim(inputs) == 0:
        return np.repeat(plan, check_whole("phases", 1 if phases is None else phases, 0, MAX_PHASES))
    if phases is not None and phases != len(plan):
        raise InputError(f"{name} lists {len(plan)} phases but phases is {phases}. Give only the list.")
    return plan


def draw_sizes(rng: np.random.Generator, prior: Gamma, bugs: int) -> np.ndarray:
    return rng.poisson(prior.sample(rng, bugs))


def run_phases(
    rng: np.random.Generator, sizes: np.ndarray, r: float, inputs: np.ndarray, reach: np.ndarray | None = None
) -> np.ndarray:
    """Hits by bug and phase. A bug is fixed at the end of the phase that finds it."""
    chance = -np.expm1(-hazard(np.asarray(r)) * sizes)
    hits = rng.binomial(inputs, chance[:, None])
    if reach is not None:
        hits *= rng.random(hits.shape) < reach
    seen = hits > 0
    return hits * (seen.cumsum(axis=1) == 1)


def as_log(hits: np.ndarray, inputs: np.ndarray, grouped: bool) -> DetectionLog | GroupedLog:
    found = hits[hits.any(axis=1)]
    found = found[np.argsort(found.argmax(axis=1), kind="stable")]
    if not grouped:
        return DetectionLog(inputs, found, source=SIMULATED)
    faced = inputs * (np.arange(len(inputs)) <= found.argmax(axis=1)[:, None])
    return GroupedLog(inputs, found, faced, source=SIMULATED)
