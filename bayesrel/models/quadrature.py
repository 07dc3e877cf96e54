"""One-dimensional posteriors on a grid."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

_NEGLIGIBLE = 22.0  # log units below the peak


@dataclass(frozen=True)
class Grid:
    points: np.ndarray
    log_density: np.ndarray

    @classmethod
    def covering(cls, log_density: Callable[[np.ndarray], np.ndarray], lower: float, upper: float) -> "Grid":
        """Zoom in until the grid spans just the region that holds the mass."""
        for _ in range(12):
            points = np.linspace(lower, upper, 41)
            values = log_density(points)
            held = np.flatnonzero(values >= values.max() - _NEGLIGIBLE)
            first, last = max(held[0] - 1, 0), min(held[-1] + 1, len(points) - 1)
            lower, upper = points[first], points[last]
            if last - first >= 12:
                break
        points = np.linspace(lower, upper, 129 if upper - lower < 8 else 513)
        return cls(points, log_density(points))

    @property
    def weights(self) -> np.ndarray:
        """Trapezoid weights that sum to 1."""
        weights = special.softmax(self.log_density)
        weights[[0, -1]] /= 2
        return weights / weights.sum()

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        edges = np.linspace(self.points[0], self.points[-1], 8193)
        mass = special.softmax(np.interp((edges[1:] + edges[:-1]) / 2, self.points, self.log_density))
        return np.interp(rng.random(size), np.r_[0, mass.cumsum()], edges)


def log_sum(terms: np.ndarray) -> np.ndarray:
    """logsumexp of each row. SciPy's costs several times as much on the small tables that samplers pass."""
    peak = terms.max(axis=1)
    return peak + np.log(np.exp(np.maximum(terms - peak[:, None], -60)).sum(axis=1))


def pick(rng: np.random.Generator, log_weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """For each entry of `rows`, a column drawn from that row of `log_weights`."""
    cumulative = special.softmax(log_weights, axis=1).cumsum(axis=1)
    count, width = cumulative.shape
    # Offsetting each row by its number lets one sorted search serve them all.
    ladder = (np.minimum(cumulative, 1) + np.arange(count)[:, None]).ravel()
    return np.minimum(np.searchsorted(ladder, rows + rng.random(rows.shape), side="right") - rows * width, width - 1)


def first_whole_number(holds: Callable[[int], bool], guess: int, limit: int) -> int | None:
    """The smallest n in 0..limit for which a monotone condition holds."""
    if holds(0):
        return 0
    low, high = 0, min(max(guess, 1), limit)
    while not holds(high):
        if high >= limit:
            return None
        low, high = high, min(4 * high, limit)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
