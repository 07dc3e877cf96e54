"""Classes of size for any law: where its density is asked for, and the mass that this gives each class."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrel.models.size_biased.evidence import Evidence

_WIDEST_STEP = 0.1  # in log size. A bug with y hits has a peak of width 1 / √y, and the step is no wider than that
_RAREST = 1e-3  # expected hits in the whole log, below which the steps widen
_COMMONEST = 30  # times the rate of the most often hit bug, above which they widen
_FLANKS = (3.2, 2.7)  # they reach exp(3.2) and exp(2.7) further in log size
_WHOLE_RESOLUTION = 16
_LARGEST_WHOLE = 10**9
_NEGLIGIBLE = 1e9  # log units below the peak; stands for no mass
_FLATTEST_TAIL = 1e-3
_FIRST, _LAST = (0, 1), (-1, -2)  # an end, and its neighbour


@dataclass(frozen=True)
class Rule:
    """A class's mass is its step times the density, per unit of `places`, at its node.

    tails: the ends that also take the mass beyond them, as much as a power law would leave there.
    width: where sizes are whole numbers, how many each class holds.
    """

    places: np.ndarray
    steps: np.ndarray
    tails: tuple[tuple[int, int], ...]
    width: np.ndarray | None

    @classmethod
    def of_rates(cls, evidence: Evidence) -> "Rule":
        """The trapezoid rule in the log of a bug's rate, θ × size, whose range the log shows whatever r is.

        The nodes are even where the log can tell rates apart, and spread out beyond. The first stands for size 0.
        """
        step = min(_WIDEST_STEP, 1 / np.sqrt(evidence.hits.max(initial=1)))
        inputs = np.maximum(evidence.own_inputs[np.arange(evidence.found), evidence.phase], evidence.hits)
        commonest = (evidence.hits / inputs).max(initial=1 / evidence.exposure)
        low, high = np.log([_RAREST / evidence.exposure, _COMMONEST * commonest])
        even = np.arange(low - _FLANKS[0], high + _FLANKS[1], step)
        below, above = np.exp(low - even), np.exp(even - high)
        steps = step * (1 + below + above)
        steps[[0, -1]] /= 2
        return cls(even - below + above, steps, (_FIRST, _LAST), None)

    @classmethod
    def of_whole_sizes(cls, evidence: Evidence) -> tuple["Rule", np.ndarray]:
        """The midpoint rule in log size, and the sizes. Classes are of odd width, so each has a whole middle."""
        resolution, edges = max(_WHOLE_RESOLUTION, 1.5 * np.sqrt(evidence.hits.max(initial=0))), [0]
        while edges[-1] < _LARGEST_WHOLE:
            edges.append(edges[-1] + int(edges[-1] / resolution) // 2 * 2 + 1)
        width = np.diff(edges)
        middle = np.array(edges[:-1]) + width // 2
        scale = np.maximum(middle, 0.5)
        return cls(np.log(scale), width / scale, (_LAST,), width), middle

    @classmethod
    def of_classes(cls, width: np.ndarray) -> "Rule":
        """Where the density is already each class's mass."""
        return cls(np.arange(len(width)), np.ones(len(width)), (), width)

    def log_mass(self, log_density: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By row: each class's log mass, and the log of their total before it was scaled to 1."""
        with np.errstate(all="ignore"):
            log_mass = np.array([self._unscaled(row)[0] for row in log_density])
            log_total = special.logsumexp(log_mass, axis=1)
            return log_mass - log_total[:, None], log_total

    def log_mass_at(self, log_density: np.ndarray) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
        """The same for one row, and the function that carries slopes back through it."""
        log_mass, tail_slopes = self._unscaled(log_density)
        mass = np.exp(log_mass - (peak := log_mass.max()))
        total = mass.sum()

        def backward(by_log_mass: np.ndarray) -> np.ndarray:
            by_unscaled = by_log_mass - mass * (by_log_mass.sum() / total)
            by_density = by_unscaled.copy()
            for (end, inner), slope in zip(self.tails, tail_slopes, strict=True):
                by_density[inner] += slope * by_unscaled[end]
                by_density[end] -= slope * by_unscaled[end]
            return by_density

        return log_mass - (peak + np.log(total)), backward

    def _unscaled(self, log_density: np.ndarray) -> tuple[np.ndarray, list[float]]:
        """The log mass, and the slope of each end's in its neighbour's density."""
        floored = np.maximum(log_density, log_density.max() - _NEGLIGIBLE)
        steps, slopes = self.steps.copy(), []
        for end, inner in self.tails:
            distance = abs(self.places[inner] - self.places[end])
            decay = (floored[inner] - floored[end]) / distance
            steps[end] += 1 / max(decay, _FLATTEST_TAIL)
            slopes.append(-1 / (decay**2 * distance * steps[end]) if decay > _FLATTEST_TAIL else 0.0)
        return floored + np.log(steps), slopes
