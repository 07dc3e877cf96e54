"""Posterior draws of the bugs that are still there, and their fate under further testing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.models.size_biased.points import Points

_BLOCK = 2000  # draws at a time, to bound memory


@dataclass(frozen=True)
class Population:
    """In posterior draw `draw` there are `count` bugs or groups of size `size`, each holding `bugs` bugs.

    Those of size 0 are left out. Counting equal sizes together keeps the cost flat however many bugs there are.
    """

    draw: np.ndarray
    size: np.ndarray
    count: np.ndarray
    bugs: np.ndarray

    @classmethod
    def sample(
        cls,
        rng: np.random.Generator,
        unseen: np.ndarray,
        shares: Callable[[slice], np.ndarray],
        size_in: Callable[[np.ndarray, np.ndarray], np.ndarray],
    ) -> "Population":
        """Spread each draw's `unseen` bugs over classes of size, the first being 0, in the proportions `shares(draws)`.

        size_in: a size for each pair of draw and class.
        """
        parts = []
        for start in range(0, len(unseen), _BLOCK):
            block = slice(start, start + _BLOCK)
            weights = shares(block)
            counts = rng.multinomial(unseen[block], weights / weights.sum(axis=1, keepdims=True))[:, 1:]
            draw, chosen = np.nonzero(counts)
            parts.append((draw + start, size_in(draw + start, chosen + 1), counts[draw, chosen]))
        draw, size, count = map(np.concatenate, zip(*parts, strict=True))
        return cls(draw, size, count, np.ones_like(count))

    @classmethod
    def unseen_at(
        cls, rng: np.random.Generator, unseen: np.ndarray, points: Points, log_terms: np.ndarray
    ) -> "Population":
        """log_terms: by point and class, the log chance that a bug is of that class and was never found."""
        return cls.sample(
            rng, unseen, lambda block: special.softmax(log_terms[block], axis=1), partial(points.draw_sizes, rng)
        )

    @classmethod
    def of_sizes(cls, sizes: np.ndarray, bugs: np.ndarray | int = 1) -> "Population":
        """From a table with one row a draw and one column a bug."""
        draw, column = np.nonzero(sizes)
        held = np.broadcast_to(bugs, sizes.shape)[draw, column]
        return cls(draw, sizes[draw, column], np.ones_like(draw), held)

    def with_group_counts(self, rng: np.random.Generator, theta: np.ndarray, exposure: int) -> "Population":
        """Give each group its own posterior-predictive number of bugs."""
        draw, size = np.repeat(self.draw, self.count), np.repeat(self.size, self.count)
        return Population(draw, size, np.ones_like(draw), rng.binomial(exposure, -np.expm1(-theta[draw] * size)))

    def joined(self, other: "Population") -> "Population":
        return Population(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def thinned(self, rng: np.random.Generator, survival: np.ndarray) -> "Population":
        count = rng.binomial(self.count, survival)
        left = count > 0
        return Population(self.draw[left], self.size[left], count[left], self.bugs[left])

    def total_bugs(self, draws: int) -> np.ndarray:
        return np.bincount(self.draw, self.count * self.bugs, draws).astype(np.int64)

    def total_size(self, draws: int) -> np.ndarray:
        return np.bincount(self.draw, self.count * self.bugs * self.size.astype(float), draws).astype(self.size.dtype)

    def to_dataset(self) -> xr.Dataset:
        return xr.Dataset({name: ("entry", values) for name, values in vars(self).items()})

    @classmethod
    def from_dataset(cls, dataset: xr.Dataset) -> "Population":
        return cls(**{str(name): values.to_numpy() for name, values in dataset.items()})
