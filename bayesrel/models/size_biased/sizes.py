"""Sums and draws over a bug's size S, which is negative binomial once its Gamma mean is integrated out."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrel.errors import check_positive
from bayesrel.models.priors import Gamma


@dataclass(frozen=True)
class SizeClasses:
    """Sizes from 1 up: one class for each small size, then classes that widen in proportion.

    A sum over classes is the midpoint rule. Its relative error, about 1 / (12 resolution²), hardly depends on the
    parameters, so it cancels from posteriors, and the cost grows only with the logarithm of the largest size.
    """

    first: np.ndarray
    width: np.ndarray

    @classmethod
    def covering(cls, prior: Gamma, hits: int, resolution: float = 32, decay: float = 0.0) -> "SizeClasses":
        """Classes for bugs with up to `hits` hits, whose weights fall by a further exp(-decay) per unit of size."""
        shape = prior.shape + hits
        largest = (shape + 8 * np.sqrt(shape) + 25) / (np.log1p(prior.rate) + decay)
        resolution = max(resolution, 1.5 * np.sqrt(shape))
        edges = [1]
        while edges[-1] <= largest:
            edges.append(edges[-1] + max(1, int(edges[-1] / resolution)))
        return cls(np.array(edges[:-1]), np.diff(edges))

    @property
    def size(self) -> np.ndarray:
        return self.first + (self.width - 1) / 2

    def log_mass(self, shape: np.ndarray | float, rate: np.ndarray | float) -> np.ndarray:
        """The prior probability of each class, along a new last axis."""
        shape, rate, size = np.asarray(shape)[..., None], np.asarray(rate)[..., None], self.size
        choices = -special.betaln(shape, size) - np.log(size)
        return choices - shape * np.log1p(1 / rate) - size * np.log1p(rate) + np.log(self.width)

    def draw(self, rng: np.random.Generator, classes: np.ndarray) -> np.ndarray:
        return self.first[classes] + rng.integers(self.width[classes])


def with_shape(size: Gamma, shape: float) -> Gamma:
    """The prior with the same mean. Only r × size is identified, so another mean would just change the unit of ε."""
    return Gamma(shape, check_positive("A shape", shape) * size.rate / size.shape)


def hazard(r: np.ndarray) -> np.ndarray:
    """θ = −log(1 − r), so that one input misses a bug of size S with probability exp(−θ S)."""
    return -np.log1p(-np.minimum(r, 1 - 1e-16))


def log_hit(exposure: np.ndarray) -> np.ndarray:
    """log(1 − exp(−exposure))."""
    return np.log(-np.expm1(-exposure))


def log_unseen(prior: Gamma, exposure: np.ndarray) -> np.ndarray:
    """log G(exp(−exposure)): the chance that a bug of unknown size survives θ × inputs = `exposure`."""
    return -prior.shape * np.log1p(-np.expm1(-exposure) / prior.rate)
