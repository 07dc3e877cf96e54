"""Futures in which failures come in bursts.

A burst multiplies the rate for one step, which is as long as the bins from which bursts were measured. Were bursts
instant, a short mission would look far safer than the rate allows.
"""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayesrel.models.outlook import FARTHEST, Outlook
from bayesrel.models.pooling import BINS
from bayesrel.models.streams import Stream

STEPS = np.r_[np.arange(3 * BINS) / BINS, np.geomspace(3, 2 * FARTHEST, 60)]  # edges, in histories


class Bursty(Outlook):
    """Given its rate and its bursts, each future is a Poisson process, so chances need no counting."""

    @abstractmethod
    def _so_far(self, further: np.ndarray) -> np.ndarray:
        """Each future's expected failures within each length, without bursts."""

    @abstractmethod
    def _burst_shapes(self, expected: np.ndarray) -> np.ndarray:
        """The gamma shape of each step's multiplier, given the failures expected in it."""

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        return self._random().poisson(np.minimum(self._with_bursts(edges), 1e15))

    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        return float(special.pdtr(allowed, self._with_bursts([after, after + length])).mean())

    def expected(self, lengths: ArrayLike) -> np.ndarray:
        return self._so_far(np.atleast_1d(np.asarray(lengths, float))).mean(axis=0)

    def means(self, edges: ArrayLike) -> np.ndarray:
        return np.maximum(np.diff(self._so_far(np.asarray(edges, float))), 0)

    def _with_bursts(self, edges: ArrayLike) -> np.ndarray:
        at, (smooth, bursty, multipliers) = np.asarray(edges, float), self._steps
        step = np.searchsorted(STEPS * self.data.exposure, at, side="right") - 1
        return np.maximum(np.diff(bursty[:, step] + multipliers[:, step] * (self._so_far(at) - smooth[:, step])), 0)

    @cached_property
    def _steps(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """At each step's start, the failures expected so far without and with bursts; and the step's multiplier."""
        smooth = self._so_far(STEPS * self.data.exposure)
        expected = np.maximum(np.diff(smooth), 0)
        shapes = np.clip(self._burst_shapes(expected), 1e-12, 1e12)
        multipliers = self._random(Stream.COURSE).gamma(shapes) / shapes
        bursty = np.pad((multipliers * expected).cumsum(axis=1), ((0, 0), (1, 0)))
        return smooth, bursty, np.pad(multipliers, ((0, 0), (0, 1)), constant_values=1)
