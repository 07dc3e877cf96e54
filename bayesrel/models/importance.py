"""Adaptive importance sampling for posteriors with a few parameters."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from bayesrel.errors import InputError, Notice
from bayesrel.models.mcmc import MIN_ESS
from bayesrel.models.quadrature import log_sum
from bayesrel.options import spelled

_FREEDOM = 4  # of the Student t proposals
_SLICES = 5
_PILOT = 1500
MAX_PARETO_K = 0.7


def _ess(log_weights: np.ndarray) -> float:
    return float(1 / (special.softmax(log_weights) ** 2).sum())


def student_log_density(offsets: np.ndarray, root: np.ndarray, freedom: float) -> np.ndarray:
    """Of a multivariate Student t, at rows of offsets from its centre. `root` is the Cholesky factor of its scale."""
    size, distance = len(root), (np.linalg.solve(root, offsets.T) ** 2).sum(axis=0)
    constant = special.gammaln((freedom + size) / 2) - special.gammaln(freedom / 2) - size / 2 * np.log(freedom * np.pi)
    return constant - np.log(np.diag(root)).sum() - (freedom + size) / 2 * np.log1p(distance / freedom)


class _Proposal:
    """One wide Student t, and one for each slice along the longest axis, which together follow a curved ridge."""

    def __init__(self, points: np.ndarray, weights: np.ndarray) -> None:
        overall = self._moments(points, weights)
        order = np.argsort(points @ np.linalg.eigh(overall[1])[1][:, -1])
        part = np.empty(len(points))
        part[order] = np.minimum(_SLICES * (weights[order].cumsum() - weights[order] / 2), _SLICES - 1) // 1
        sliced = [self._moments(points, weights * (part == at)) for at in range(_SLICES) if weights[part == at].any()]
        parts = [(overall[0], 2 * overall[1]), *((mean, 1.2 * cov + 0.01 * overall[1]) for mean, cov in sliced)]
        self.parts = [(mean, np.linalg.cholesky(cov + 1e-12 * np.eye(len(mean)))) for mean, cov in parts]

    @staticmethod
    def _moments(points: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = weights @ points / weights.sum()
        return mean, (weights * (points - mean).T) @ (points - mean) / weights.sum()

    def sample(self, rng: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Points, and their log density."""
        each, size = -(-count // len(self.parts)), len(self.parts[0][0])
        points = np.vstack(
            [
                mean + rng.normal(size=(each, size)) @ root.T / np.sqrt(rng.chisquare(_FREEDOM, (each, 1)) / _FREEDOM)
                for mean, root in self.parts
            ]
        )
        densities = [student_log_density(points - mean, root, _FREEDOM) for mean, root in self.parts]
        return points, log_sum(np.column_stack(densities)) - np.log(len(self.parts))


def weighted(
    rng: np.random.Generator, log_density: Callable[[np.ndarray], np.ndarray], start: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """About `count` points, and log weights whose mean estimates the integral. `start` holds draws from the prior."""
    proposal, good_rounds = _Proposal(start, np.full(len(start), 1 / len(start))), 0
    for _ in range(30):
        points, log_proposal = proposal.sample(rng, _PILOT)
        log_weights = log_density(points) - log_proposal
        if not np.isfinite(log_weights.max()):
            raise InputError("The priors give these data no probability. Widen them, or choose another model.")
        good_rounds += _ess(log_weights) > _PILOT / 10
        # Flatten the weights until enough points count; the proposal then closes in over several rounds.
        for _ in range(60):
            if _ess(log_weights) >= min(_PILOT / 15, np.isfinite(log_weights).sum() / 2):
                break
            log_weights = 0.7 * log_weights
        proposal = _Proposal(points, special.softmax(log_weights))
        if good_rounds == 3:
            break
    points, log_proposal = proposal.sample(rng, count)
    return points, log_density(points) - log_proposal


def pareto_k(log_weights: np.ndarray) -> float:
    """The shape of the largest weights' tail. Above 0.7 the sample has probably missed part of the posterior.

    Sources: Vehtari, Simpson, Gelman, Yao and Gabry (2024) for the tail; Zhang and Stephens (2009) for its fit.
    """
    count = int(np.ceil(min(len(log_weights) / 5, 3 * np.sqrt(len(log_weights)))))
    largest = np.exp(np.sort(log_weights)[-count - 1 :] - log_weights.max())
    tail = largest[largest > largest[0]] - largest[0]
    if len(tail) < 5:
        return -np.inf if largest[0] == 1 else np.inf
    trials = 30 + int(np.sqrt(len(tail)))
    quartile = tail[int(len(tail) / 4 + 0.5) - 1]
    rates = 1 / tail[-1] + (1 - np.sqrt(trials / (np.arange(trials) + 0.5))) / (3 * quartile)
    shapes = np.log1p(-rates[:, None] * tail).mean(axis=1)
    rate = special.softmax(len(tail) * (np.log(-rates / shapes) - shapes - 1)) @ rates
    return float((np.log1p(-rate * tail).sum() + 5) / (len(tail) + 10))  # shrunk a little towards 0.5


def resample(
    rng: np.random.Generator, log_weights: np.ndarray, draws: int
) -> tuple[np.ndarray, dict[str, Any], list[Notice]]:
    """The positions of equally weighted draws, diagnostics and warnings."""
    # Resampling adds its own noise to that of the weights.
    ess, k = 1 / (1 / _ess(log_weights) + 1 / draws), pareto_k(log_weights)
    faults = [f"it rests on only {ess:.0f} effective draws"] * (ess < MIN_ESS)
    faults += [f"its weights have a heavy tail (Pareto k {k:.2f}, limit {MAX_PARETO_K})"] * (not k <= MAX_PARETO_K)
    message = (
        f"Do not trust this fit: {' and '.join(faults)}. Raise {spelled('draws')}, or try another {spelled('engine')}."
    )
    diagnostics = {"ess_min": ess, "rhat_max": None, "divergences": 0, "independent_draws": False, "pareto_k": k}
    chosen = rng.choice(len(log_weights), draws, p=special.softmax(log_weights))
    return chosen, diagnostics, [Notice("not-converged", message)] if faults else []
