"""A fault's detection rate when a user gives it as a function, and the times at which faults are removed."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from bayesrel.errors import InputError

_OCTAVES = 2.0 ** np.arange(-30, 101)


def rate_at(rate: Callable[[float], float], time: float) -> float:
    with np.errstate(over="ignore"):
        value = float(rate(time))
    if not 0 <= value < np.inf:
        raise InputError(f"The detection rate is {value} at time {time:g}. It must be finite and 0 or more.")
    return value


def integrated(rate: Callable[[float], float], times: np.ndarray) -> np.ndarray:
    """The integral of the rate from 0 to each time. It goes octave by octave, so a long range hides no early peak."""
    from scipy.integrate import quad

    if not np.isfinite(times).all():
        raise InputError("A rate that is a function cannot be followed for ever. Give finite times.")
    edges = np.unique(np.r_[0, _OCTAVES[times.max(initial=0) > _OCTAVES], times.ravel()])
    parts = [quad(lambda time: rate_at(rate, time), *ends, epsabs=0, epsrel=1e-8)[0] for ends in pairwise(edges)]
    return np.r_[0, np.cumsum(parts)][np.searchsorted(edges, times)]


@dataclass(frozen=True)
class RemovalTime:
    """The time of the `order`-th removal among `bugs` faults. If the rate dies away, it may never come."""

    order: int
    bugs: int
    _exposure: Callable[[Any], np.ndarray]  # p Λ(t)
    _rate: Callable[[Any], np.ndarray]  # p λ(t)

    def cdf(self, t: Any) -> np.ndarray:
        """The chance that it has come by each time."""
        return special.betainc(self.order, self.bugs - self.order + 1, -np.expm1(-self._exposure(t)))

    def pdf(self, t: Any) -> np.ndarray:
        """The density of that time: the earlier removals have come, and one of the faults still there goes."""
        exposure = self._exposure(t)
        faults_left = self.bugs - self.order + 1
        log_earlier = special.xlogy(self.order - 1, -np.expm1(-exposure))
        return self._rate(t) * np.exp(log_earlier - faults_left * exposure - special.betaln(self.order, faults_left))

    def quantile(self, probability: float) -> float:
        """The time by which it has come with this probability; infinite if there is none."""
        from scipy.optimize import brentq

        if not 0 < probability < 1:
            raise InputError(f"The probability is {probability}; give one above 0 and below 1.")
        # The rate is followed no further than need be, since a user's may overflow far ahead.
        for lower, upper in pairwise(np.r_[0, _OCTAVES[::5]]):
            if self.cdf(upper) >= probability:
                return float(brentq(lambda t: self.cdf(t) - probability, lower, upper, xtol=1e-300, rtol=1e-10))
        return np.inf
