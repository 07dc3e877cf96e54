"""Bugs' rates, on one grid. A rate is a bug's expected hits in all the testing so far, so time is in histories.

Rates are a Poisson process with intensity ∝ z^(shape − 1) exp(−cutoff z). On the grid, each node holds an independent
Poisson number of bugs, so every integral is a matrix product.
"""

import numpy as np
from scipy import special

from bayesrel.models.size_biased.sizes import log_hit

STEP = 0.2
RATES = np.exp(np.arange(np.log(1e-9), np.log(5e7), STEP))
CUTOFFS = (1e-6, 1e2)  # those that the grid covers
LOWEST_SHAPE = -0.95  # at −1 the total rate is infinite

# More hits would give a peak that falls between nodes. So many fix a rate to 18%, and real hits are burstier than that.
_MOST_HITS = 32


def density(shape: np.ndarray, cutoff: np.ndarray) -> np.ndarray:
    """Bugs at each node, up to a factor, with one row for each pair of parameters.

    The lowest node stands for all below it too: there, every quantity is proportional to the rate.
    """
    bugs = np.exp(np.maximum(shape[:, None] * np.log(RATES) - cutoff[:, None] * RATES, -300)) * STEP
    bugs[:, 0] /= -np.expm1(-(1 + shape) * STEP)
    return bugs


def hit_kernel(hits: np.ndarray, inputs: np.ndarray, exposure: float) -> np.ndarray:
    """The binomial chance of so many hits among so many inputs, at each node, as a log that peaks at 0."""
    log_chance = _log_hits(hits, inputs, RATES / exposure)
    return (log_chance - log_chance.max(axis=1, keepdims=True)) * np.minimum(_MOST_HITS / hits, 1)[:, None]


def hit_constant(hits: np.ndarray, inputs: np.ndarray, exposure: float) -> np.ndarray:
    """What `hit_kernel` takes off. A peak that it widens keeps its area."""
    share = hits / inputs
    peak = special.xlogy(hits, share) + special.xlog1py(inputs - hits, -share)
    at_nodes = _log_hits(hits, inputs, RATES / exposure).max(axis=1)
    return np.where(hits > _MOST_HITS, peak + np.log(_MOST_HITS / hits) / 2, at_nodes)


def _log_hits(hits: np.ndarray, inputs: np.ndarray, one_input: np.ndarray) -> np.ndarray:
    # Hits that were moved here from earlier phases can exceed the inputs.
    return hits[:, None] * log_hit(one_input) - np.maximum(inputs - hits, 0)[:, None] * one_input


def chance_at_most(bugs: np.ndarray, known: np.ndarray, total: float, terms: int) -> float:
    """That the total rate is at most `total`, averaged over rows of expected bugs by node.

    known: one row for each further bug that may be there, with its chance at each node.
    It inverts the Laplace transform by Abate and Whitt's Euler method, so there is no Monte Carlo noise.
    """
    k = np.arange(terms + 13)
    points = (8 + 1j * np.pi * k) / total
    change = np.expm1(-RATES[:, None] * points)
    transform = np.exp(np.maximum(bugs @ change.real, -200) + 1j * (bugs @ change.imag)).mean(axis=0)
    # Chances near the smallest float, and complex products, are both slow where thousands of bugs are known.
    known = np.where(known > 1e-100, known, 0)
    transform *= (1 + known @ change.real + 1j * (known @ change.imag)).prod(axis=0)
    weights = (-1.0) ** k * special.bdtrc(np.maximum(k - terms - 1, -1), 12, 0.5) * np.where(k == 0, 0.5, 1)
    # The method's own error is about 1e-7, so it cannot vouch for a chance nearer to 0 or 1.
    return float(np.clip(np.exp(8) / total * weights @ (transform / points).real, 1e-6, 1 - 1e-6))
