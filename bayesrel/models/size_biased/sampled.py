"""The posterior when reach or the size prior's shape is learned too, which leaves too many dimensions for a grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayesrel.errors import Notice
from bayesrel.models import hamiltonian
from bayesrel.models.priors import Priors
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.histories import Histories
from bayesrel.models.size_biased.inclusion import Inclusion
from bayesrel.models.size_biased.points import GammaSizes, Points
from bayesrel.models.size_biased.population import Population

_STEP = 1e-5


@dataclass(frozen=True)
class Sampled:
    """Coordinates are those of logit r, each reach and log shape, stretched from their bounds over the whole line."""

    collapsed: Collapsed
    priors: Priors

    @cached_property
    def histories(self) -> Histories:
        return Histories(self.collapsed.evidence)

    @cached_property
    def _law(self) -> GammaSizes:
        return GammaSizes.of(self.collapsed.evidence, self.priors)

    def points(self, values: dict[str, np.ndarray]) -> Points:
        return self._law.points(values, self._phases)

    @cached_property
    def _phases(self) -> int:
        return len(self.collapsed.evidence.inputs)

    @cached_property
    def _bounds(self) -> np.ndarray:
        """Rows of lower and upper bounds, for r, each phase and the shape. Those that are not learned have none."""
        reach = self.priors["reach"].support if "reach" in self.priors else (np.nan, np.nan)
        shape = np.log(self.priors["shape"].support) if "shape" in self.priors else (np.nan, np.nan)
        return np.array([self.collapsed.logit_bounds, *[reach] * self._phases, shape]).T

    @cached_property
    def _free(self) -> np.ndarray:
        return np.flatnonzero(np.isfinite(self._bounds[0]))

    def _bounded(self, x: np.ndarray) -> np.ndarray:
        lower, upper = self._bounds[:, self._free]
        return lower + (upper - lower) * special.expit(np.clip(x, -30, 30))

    def values(self, x: np.ndarray) -> dict[str, np.ndarray]:
        bounded = self._bounded(x)
        found = {"r": special.expit(bounded[:, 0])}
        if "reach" in self.priors:
            found["reach"] = bounded[:, 1 : 1 + self._phases]
        if "shape" in self.priors:
            found["shape"] = np.exp(bounded[:, -1])
        return found

    def _one_by_one(self, x: np.ndarray) -> np.ndarray:
        """For each coordinate: its log prior, and the value in which the likelihood's gradient is given."""
        bounded = self._bounded(x)
        log_prior = special.log_expit(x) + special.log_expit(-x) + np.log(np.diff(self._bounds[:, self._free], axis=0))
        log_prior[:, 0] += self.collapsed.log_prior(bounded[:, 0])
        if "reach" in self.priors:
            log_prior[:, 1 : 1 + self._phases] += self.priors["reach"].logpdf(bounded[:, 1 : 1 + self._phases])
        if "shape" in self.priors:
            log_prior[:, -1] += self.priors["shape"].logpdf(np.exp(bounded[:, -1])) + bounded[:, -1]
        bounded[:, 0] = np.log(np.logaddexp(0, bounded[:, 0]))
        return np.array([log_prior, bounded])

    def log_density(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = self.values(x)
        points = self.points(values)
        parts = [
            self.histories.log_likelihood(block, self.collapsed.inclusion.tabulated)
            for block in self.histories.blocks(points)
        ]
        value, slope, by_log_mass = map(np.concatenate, zip(*parts, strict=True))
        if "shape" in values:
            change = self._law.log_mass(values["shape"] * np.exp(_STEP)) - points.log_mass
            slope = np.column_stack([slope, (by_log_mass * change).sum(axis=1) / _STEP])
        above, below = np.split(self._one_by_one(np.vstack([x + _STEP, x - _STEP])), 2, axis=1)
        prior_slope, stretch = (above - below) / (2 * _STEP)
        return value + (above[0] + below[0]).sum(axis=1) / 2, prior_slope + stretch * slope[:, self._free]

    def _start(self) -> np.ndarray:
        """The best r on a coarse ladder, with the rest in the middle of their ranges."""
        ladder = np.zeros((49, len(self._free)))
        ladder[:, 0] = special.logit(np.linspace(0.02, 0.98, len(ladder)))
        with np.errstate(all="ignore"):
            return ladder[np.nanargmax(self.log_density(ladder)[0])]

    def sample(self, rng: np.random.Generator, draws: int) -> tuple[dict[str, np.ndarray], dict, list[Notice]]:
        x, diagnostics, notices = hamiltonian.sample(rng, self.log_density, self._start(), draws)
        return self.values(x), diagnostics, notices

    def log_evidence(self, rng: np.random.Generator) -> float:
        """Up to a constant that depends only on the log and the cap."""
        return hamiltonian.log_evidence(rng, self.log_density, self._start())

    def draw_rest(
        self, rng: np.random.Generator, points: Points, psi: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray, Population, np.ndarray]:
        """ψ, the number of unseen bugs, those bugs, and the log chance that a bug stays unseen."""
        log_terms = self.histories.log_unseen(points)
        log_p0, inclusion = np.minimum(special.logsumexp(log_terms, axis=1), -1e-15), self.collapsed.inclusion
        psi = inclusion.draw_psi(rng, log_p0) if psi is None else psi
        unseen = inclusion.draw_unseen(rng, psi, log_p0)
        return psi, unseen, Population.unseen_at(rng, unseen, points, log_terms), log_p0


def mass_above(inclusion: Inclusion, wider: Inclusion, log_p0: np.ndarray) -> float:
    """P(N > the cap) had the cap been wider, by reweighting the draws. It errs low where the cap cuts deep."""
    logit_psi, log_weights = wider.nodes(log_p0)
    weights = special.softmax(log_weights - inclusion.log_integral(log_p0)[:, None])
    unseen = special.expit(logit_psi + log_p0[:, None])
    return float((weights * special.bdtrc(inclusion.spare, wider.spare, unseen)).sum())
