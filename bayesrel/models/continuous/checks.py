"""Does a fit with continuous rates reproduce its own log?"""

from itertools import islice
from typing import Any

import numpy as np
from scipy import special

from bayesrel.models.checks import Check, convergence
from bayesrel.models.continuous.fit import ContinuousFit
from bayesrel.models.continuous.likelihood import stretches
from bayesrel.models.continuous.rates import RATES
from bayesrel.models.continuous.remainder import draw_bugs
from bayesrel.models.size_biased.checks import hit_classes, hits_check, new_bugs_check, ranges, unseen_exposure
from bayesrel.models.size_biased.histories import HIT_CLASSES
from bayesrel.models.streams import Stream

_POINTS, _EACH = 100, 10  # of the posterior, and replicates from each
_REMEDY = "Look for duplicate tests, or ids that cover several bugs."


def _classes(inputs: int, exposure: float) -> np.ndarray:
    """By node: the chance of each class of hits in a phase."""
    least = np.array(HIT_CLASSES)
    at_least = special.betainc(least, np.maximum(inputs - least + 1, 1), -np.expm1(-RATES / exposure)[:, None])
    return np.maximum(-np.diff(at_least * (least <= inputs), append=0), 0)


def _expected(fit: ContinuousFit, rng: np.random.Generator, kernel: Any) -> tuple[np.ndarray, np.ndarray]:
    """For some draws: the bugs found on each occasion, times `kernel(inputs)`. A group is its own occasion."""
    remainder, evidence, tables = fit._remainder, fit._evidence, []
    rows = rng.integers(len(remainder.so_far), size=_POINTS)
    bugs, scenario = remainder.so_far[rows], remainder.scenario[rows]
    if evidence.grouped:
        walks = zip(evidence.own_inputs, evidence.phase, strict=True)
        occasions: Any = (
            (own[at], next(islice(remainder.access.walk(own / evidence.exposure, stretches(evidence)), at, None)))
            for own, at in walks
        )
    else:
        occasions = zip(
            evidence.inputs,
            remainder.access.walk(evidence.inputs / evidence.exposure, stretches(evidence)),
            strict=False,
        )
    kernels: dict[int, np.ndarray] = {}
    for inputs, exposed in occasions:
        if inputs not in kernels:
            kernels[inputs] = kernel(inputs)
        tables.append((bugs * exposed[scenario]) @ kernels[inputs])
    expected = np.stack(tables, axis=1).repeat(_EACH, axis=0) + 1e-300
    return expected, np.repeat(rows, _EACH)


def _bursts(fit: ContinuousFit, rng: np.random.Generator, rows: np.ndarray) -> np.ndarray:
    """By replicate and phase: the factor on its new bugs."""
    stretch = stretches(fit._evidence)
    steadiness = 1 / np.maximum(fit._remainder.values["unsteadiness"][rows, None], 1e-6) ** 2
    return (rng.gamma(steadiness, size=(len(rows), stretch.max() + 1)) / steadiness)[:, stretch]


def predictive_checks(fit: ContinuousFit) -> list[Check]:
    rng, evidence = fit.random_stream(Stream.FIRST_CHECK), fit._evidence
    chances, rows = _expected(fit, rng, lambda inputs: _classes(inputs, evidence.exposure))
    phase = evidence.phase if evidence.grouped else np.arange(len(evidence.inputs))
    observed = hit_classes(evidence.hits, np.arange(evidence.found) if evidence.grouped else evidence.phase, len(phase))
    hits = hits_check(rng, observed, chances, phase, _REMEDY)
    if evidence.grouped:
        return [hits]
    by_phase = chances.sum(axis=2)
    bursty = by_phase * _bursts(fit, rng, rows)
    return [new_bugs_check(rng, observed.sum(axis=1), by_phase, bursty, fit.data.phases, _REMEDY), hits]


def replicated_detections(fit: ContinuousFit) -> dict[str, Any]:
    """The hits on each phase's new bugs, beside those of simulated logs."""
    rng, evidence, remainder = fit.random_stream(Stream.SECOND_CHECK), fit._evidence, fit._remainder
    rows = rng.integers(len(remainder.so_far), size=int(np.clip(20_000 // len(evidence.inputs), 40, 400)))
    bugs, replicated = remainder.so_far[rows], []
    walk = remainder.access.walk(evidence.inputs / evidence.exposure, stretches(evidence))
    for inputs, exposed, burst in zip(evidence.inputs, walk, _bursts(fit, rng, rows).T, strict=False):
        alive = draw_bugs(rng, bugs * exposed[remainder.scenario[rows]] * burst[:, None])
        replicated.append(rng.poisson(alive @ (inputs * -np.expm1(-RATES / evidence.exposure))))
    return ranges(np.bincount(evidence.phase, evidence.hits, len(evidence.inputs)), np.column_stack(replicated))


def log_checks(fit: ContinuousFit) -> list[Check]:
    return [*predictive_checks(fit), convergence(fit), *unseen_exposure(fit)]
