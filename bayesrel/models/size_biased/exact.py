"""The posterior with z, λ and S summed out: a quadrature over logit r."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayesrel.models.priors import Gamma, Prior
from bayesrel.models.quadrature import Grid, log_sum
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.inclusion import Inclusion
from bayesrel.models.size_biased.sizes import SizeClasses, hazard, log_hit, log_unseen

_MANY_HITS = 450
_THETAS, _MOST_NODES = 128, 8000  # for nodes made from draws


def _log_terms(histories: np.ndarray, theta: float, size: np.ndarray, log_mass: np.ndarray) -> np.ndarray:
    return histories @ np.array([log_hit(theta * size), -theta * size, log_mass])


@dataclass(frozen=True)
class Nodes:
    """Weighted values of (r, ψ). Given both, each spare candidate is an unseen bug with probability `unseen`."""

    theta: np.ndarray
    row: np.ndarray  # which theta each node has
    unseen: np.ndarray
    weight: np.ndarray


@dataclass(frozen=True)
class Collapsed:
    evidence: Evidence
    size: Gamma
    r: Prior
    inclusion: Inclusion
    drawn: tuple[np.ndarray, np.ndarray] | None = None  # r and ψ, from a model that may hold more than these terms

    @cached_property
    def classes(self) -> SizeClasses:
        return SizeClasses.covering(self.size, int(self.evidence.hits.max(initial=0)))

    @cached_property
    def log_mass(self) -> np.ndarray:
        return self.classes.log_mass(self.size.shape, self.size.rate)

    @cached_property
    def _histories(self) -> np.ndarray:
        example = self.evidence.patterns[0]
        return np.column_stack([self.evidence.hits[example], self.evidence.misses[example], np.ones(len(example))])

    def log_terms(self, theta: float) -> np.ndarray:
        """log P(S) (1 − q^S)^y q^(S m) for each pattern of found bugs and each size class."""
        return _log_terms(self._histories, theta, *self._fine)

    def log_found(self, theta: float) -> np.ndarray:
        """The sum over sizes. A bug with very many hits needs fine classes, but only near its peak."""
        heavy, found = self._histories[:, 0] > _MANY_HITS, np.empty(len(self._histories))
        size, log_mass = self._coarse
        found[~heavy] = log_sum(_log_terms(self._histories[~heavy], theta, size, log_mass))
        for row in np.flatnonzero(heavy):
            history, (size, log_mass), stride = self._histories[[row]], self._fine, int(np.sqrt(len(self.log_mass)))
            glance = _log_terms(history, theta, size[::stride], log_mass[::stride])[0]
            held = np.flatnonzero(glance > glance.max() - 40)
            near = slice(max(held[0] - 1, 0) * stride, (held[-1] + 1) * stride)
            found[row] = log_sum(_log_terms(history, theta, size[near], log_mass[near]))[0]
        return found

    @cached_property
    def _fine(self) -> tuple[np.ndarray, np.ndarray]:
        return self.classes.size, self.log_mass

    @cached_property
    def _coarse(self) -> tuple[np.ndarray, np.ndarray]:
        classes = SizeClasses.covering(self.size, min(int(self.evidence.hits.max(initial=0)), _MANY_HITS))
        return classes.size, classes.log_mass(self.size.shape, self.size.rate)

    def log_p0(self, theta: np.ndarray) -> np.ndarray:
        return log_unseen(self.size, theta * self.evidence.exposure)

    @property
    def logit_bounds(self) -> tuple[float, float]:
        # Beyond 30, r cannot be told from 1 in floating point.
        lower, upper = np.clip(special.logit(self.r.support), -60, 30)
        return lower, upper

    def log_prior(self, logit_r: np.ndarray) -> np.ndarray:
        r = special.expit(logit_r)
        return self.r.logpdf(r) + np.log(r) + np.log1p(-r)

    def log_density(self, logit_r: np.ndarray) -> np.ndarray:
        theta = np.logaddexp(0, logit_r)
        found = np.array([self.log_found(value) for value in theta]) @ self.evidence.patterns[2]
        return self.log_prior(logit_r) + found + self.inclusion.log_integral(self.log_p0(theta))

    @cached_property
    def grid(self) -> Grid:
        return Grid.covering(self.log_density, *self.logit_bounds)

    @cached_property
    def nodes(self) -> Nodes:
        if self.drawn is not None:
            return self._nodes_of(*self.drawn)
        # The trapezoid rule needs few points unless the prior cuts the density off.
        every = slice(None, None, 2 if self.grid.weights[[0, -1]].max() < 1e-6 else 1)
        theta = np.logaddexp(0, self.grid.points[every])
        log_p0 = self.log_p0(theta)
        logit_psi, log_weights = self.inclusion.nodes(log_p0)
        weights = special.softmax(log_weights, axis=1) * self.grid.weights[every, None]
        kept = weights > 1e-9
        used, row = np.unique(np.nonzero(kept)[0], return_inverse=True)
        unseen = special.expit(logit_psi + log_p0[:, None])[kept]
        return Nodes(theta[used], row, unseen, weights[kept] / weights[kept].sum())

    def _nodes_of(self, r: np.ndarray, psi: np.ndarray) -> Nodes:
        """Draws with nearly the same r share one θ."""
        order = np.argsort(r)
        order = order[(every := -(-len(r) // _MOST_NODES)) // 2 :: every]
        theta, row = hazard(r[order]), np.arange(len(order)) * min(_THETAS, len(order)) // len(order)
        unseen = special.expit(special.logit(psi[order]) + self.log_p0(theta))
        shared = np.exp(np.bincount(row, np.log(theta)) / np.bincount(row))
        return Nodes(shared, row, unseen, np.full(len(row), 1 / len(row)))

    def chance_above(self, total: int) -> float:
        """P(N > total)."""
        beyond = special.bdtrc(total - self.inclusion.found, self.inclusion.spare, self.nodes.unseen)
        return float(self.nodes.weight @ beyond)

    def sample(self, rng: np.random.Generator, draws: int) -> tuple[np.ndarray, np.ndarray]:
        r = special.expit(self.grid.sample(rng, draws))
        return r, self.inclusion.draw_psi(rng, self.log_p0(hazard(r)))
