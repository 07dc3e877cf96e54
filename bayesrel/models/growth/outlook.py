"""The futures of a growth model that has formulas for them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.growth.ops import Values
from bayesrel.models.outlook import Outlook


class GrowthOutlook(Outlook):
    def __init__(self, fit: GrowthFit) -> None:
        super().__init__(fit)
        self.can_stop = self.can_plan = fit.bounds_the_bugs

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self.fit.model._arrivals(self._random(), self.fit._repeated, self.data, np.asarray(edges, float))

    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        if allowed == 0:
            return self.fit.reliability(length, after)
        with np.errstate(all="ignore"):
            return float(self.fit.model._at_most(self.fit.values, self.data, after, length, allowed).mean())

    def time_until(self, length: float, target: float, allowed: int = 0) -> float:
        return super().time_until(length, target, allowed) if allowed else self.fit.further_time(length, target)

    def poisson_time_until(self, length: float, target: float) -> float:
        return self.fit.further_time(length, target, poisson_form=True)

    def expected(self, lengths: ArrayLike) -> np.ndarray:
        return self.fit.expected_new_bugs(lengths)

    def means(self, edges: ArrayLike) -> np.ndarray:
        return self._means(self.fit.values, np.asarray(edges, float))

    def doubt_in(self, figure: Callable[[np.ndarray], np.ndarray], edges: np.ndarray, level: float) -> dict[str, Any]:
        """An estimate has one future, so its doubt comes from the profile likelihood."""
        return self.fit.interval(lambda p: figure(self._means(p, edges))[:, None], level)

    @property
    def trusted_to(self) -> float:
        return np.inf if self.fit.method == "known" else super().trusted_to

    def _means(self, p: Values, edges: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.diff(self.fit.model.expected_new(p, self.data, edges))
