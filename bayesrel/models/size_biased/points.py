"""Values of the size-biased model's parameters. Everything else follows from them, whatever model made them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from bayesrel.models.priors import Gamma, Priors
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.sizes import SizeClasses, hazard

NO_SIZE = 1e-200  # stands for a size of 0, and keeps logarithms finite

# Coarser size classes than the exact engine's: they shift the posterior by far less than a sampler's noise.
_RESOLUTION = 6


@dataclass(frozen=True)
class Points:
    """One row a point. `sizes` and `log_mass` have a single row where all points share it.

    theta: −log(1 − r) by phase, or in a single column where all phases share it.
    reach: by phase, the chance that a live bug is within reach.
    sizes, log_mass: the size law, by class. The first class is that of size 0.
    width: where sizes are whole numbers, how many each class holds.
    """

    theta: np.ndarray
    reach: np.ndarray
    sizes: np.ndarray
    log_mass: np.ndarray
    width: np.ndarray | None

    def __len__(self) -> int:
        return len(self.theta)

    def __getitem__(self, rows: slice | np.ndarray) -> "Points":
        sizes, log_mass = (table if len(table) == 1 else table[rows] for table in (self.sizes, self.log_mass))
        return replace(self, theta=self.theta[rows], reach=self.reach[rows], sizes=sizes, log_mass=log_mass)

    @property
    def has_one_r(self) -> bool:
        return self.theta.shape[1] == 1

    def theta_in(self, phases: np.ndarray) -> np.ndarray:
        """By point and each of these phases; still a single column where they share it."""
        return self.theta if self.has_one_r else self.theta[:, phases]

    def one_input(self, phases: np.ndarray) -> np.ndarray:
        """θ × size, the hazard with which one input hits a bug: by each of these phases, point and class."""
        return self.theta_in(phases).T[:, :, None] * self.sizes

    def draw_sizes(self, rng: np.random.Generator, point: np.ndarray | int, size_class: np.ndarray) -> np.ndarray:
        """The size of a bug in each of these classes, each at its point."""
        middle = self.sizes[point % len(self.sizes), size_class]
        if self.width is None:
            return middle
        width = self.width[size_class]
        return np.rint(middle - (width - 1) / 2).astype(np.int64) + rng.integers(width)


@dataclass(frozen=True)
class GammaSizes:
    """The paper's size law, Poisson with a Gamma mean. Where its shape is learned, the mean stays as it is."""

    prior: Gamma
    classes: SizeClasses

    @classmethod
    def of(cls, evidence: Evidence, priors: Priors) -> "GammaSizes":
        prior = priors["size"]
        low, high = priors["shape"].support if "shape" in priors else (prior.shape, prior.shape)
        widest = Gamma(high, low / (prior.shape / prior.rate))
        return cls(prior, SizeClasses.covering(widest, int(evidence.hits.max(initial=0)), _RESOLUTION))

    @property
    def mean(self) -> float:
        return self.prior.shape / self.prior.rate

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.r_[NO_SIZE, self.classes.size]

    @cached_property
    def width(self) -> np.ndarray:
        return np.r_[1, self.classes.width]

    def log_mass(self, shape: np.ndarray | None = None) -> np.ndarray:
        """By shape and class."""
        if shape is None:
            return self._fixed_log_mass
        zero = -shape * np.log1p(self.mean / shape)
        return special.log_softmax(np.column_stack([zero, self.classes.log_mass(shape, shape / self.mean)]), 1)

    @cached_property
    def _fixed_log_mass(self) -> np.ndarray:
        return self.log_mass(np.array([self.prior.shape]))

    def points(self, values: Mapping[str, np.ndarray], phases: int) -> Points:
        """From flat draws of r, and of reach and the shape where they are learned."""
        reach = values["reach"] if "reach" in values else np.broadcast_to(1.0, (len(values["r"]), phases))
        log_mass = self.log_mass(values.get("shape"))
        return Points(hazard(values["r"])[:, None], reach, self.sizes[None], log_mass, self.width)
