"""The futures of a gap model, which has a formula only for the present gap. The later ones are drawn."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.outlook import Outlook
from bayesrel.models.streams import Stream

_ONE_BY_ONE = 1000  # failures
_BLOCKS = 50  # each a quarter longer than all before it, and a Poisson process at the mean rate of some of its gaps
_SAMPLED = 32


class GapOutlook(Outlook):
    def __init__(self, fit: GrowthFit) -> None:
        super().__init__(fit)
        self.can_stop = self.can_plan = fit.bounds_the_bugs

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        at = np.asarray(edges, float)
        counts = np.diff([np.searchsorted(row, at, side="right") for row in self._times])
        if (self._times[:, -1] >= at[-1]).all():
            return counts
        starts, rates, sizes = self._blocks
        with np.errstate(invalid="ignore"):
            beyond = [np.nansum(np.clip((edge - starts) * rates, 0, sizes), axis=1) for edge in at]
        return counts + self._random().poisson(np.maximum(np.diff(np.column_stack(beyond)), 0))

    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        if after or allowed:
            return super().chance(length, after, allowed)
        with np.errstate(all="ignore"):
            return float(self.fit.model.survival(self.fit.values, self.data, 0.0, length).mean())

    @cached_property
    def _times(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            times = self.fit.model.next_failures(
                self._random(Stream.COURSE), self.fit._repeated, self.data, _ONE_BY_ONE
            )
        return np.nan_to_num(times, nan=np.inf, posinf=np.inf) - self.data.exposure

    @cached_property
    def _blocks(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """When each block starts, its rate, and its failures."""
        rng, p, gaps = self._random(Stream.WANDERING), self.fit._repeated, []
        orders = (self.data.bugs_found + _ONE_BY_ONE) * 1.25 ** np.arange(_BLOCKS + 1)
        with np.errstate(all="ignore"):
            for first, last in pairwise(orders):
                integrals = rng.exponential(size=(len(self._times), _SAMPLED))
                gaps.append(self.fit.model.age(p, np.linspace(first, last, _SAMPLED), integrals).mean(axis=1))
            lengths = np.column_stack(gaps) * np.diff(orders)
            starts = np.column_stack([self._times[:, -1], lengths[:, :-1]]).cumsum(axis=1)
            return starts, 1 / np.maximum(np.column_stack(gaps), 1e-200), np.diff(orders)
