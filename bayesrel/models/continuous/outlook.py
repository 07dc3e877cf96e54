"""The futures of a fit with continuous rates."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayesrel.models.continuous.rates import RATES
from bayesrel.models.continuous.remainder import draw_bugs, thinned
from bayesrel.models.log_outlook import LogOutlook
from bayesrel.models.streams import Stream

_TRIED_TO = 9  # histories, on real campaigns


class ContinuousOutlook(LogOutlook):
    """Given the parameters, new bugs are a Poisson process. The pace of further phases changes nothing."""

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        rng = self._random()
        found = rng.poisson(np.minimum(self._means(edges), 1e15))
        return found + rng.poisson(found * self.fit._further_bugs_in_a_group) if self._grouped else found

    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        if self._grouped and allowed:
            return super().chance(length, after, allowed)
        return max(float(special.pdtr(allowed, self._means([after, after + length])).mean()), 1e-300)

    def failing_inputs(self, length: float, after: float = 0.0) -> tuple[np.ndarray, np.ndarray | None]:
        rng, remainder, tested = self._random(Stream.COURSE), self.fit._remainder, self.data.exposure
        unfound, again = remainder.met(after / tested, length / tested)
        inputs = max(round(length), 1)
        on_new = rng.binomial(inputs, -np.expm1(-draw_bugs(rng, unfound) @ RATES / tested))
        if remainder.works == 1:
            return on_new, None
        known = draw_bugs(rng, again) + thinned(rng, self.fit._drawn_unrepaired(), remainder.unrepaired(after / tested))
        return on_new, on_new + rng.binomial(inputs - on_new, -np.expm1(-known @ RATES / tested))

    @property
    def trusted_to(self) -> float:
        return _TRIED_TO * super().trusted_to

    def _means(self, edges: ArrayLike) -> np.ndarray:
        return np.maximum(np.diff(self.fit._remainder.new(np.asarray(edges, float) / self.data.exposure)), 0)
