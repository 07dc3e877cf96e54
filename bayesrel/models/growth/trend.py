"""Is the failure rate falling?"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrel.data import Failures, FailureTimes


@dataclass(frozen=True)
class Trend:
    """A statistic that is standard normal under a constant rate, and negative when reliability grows."""

    statistic: float

    @property
    def p_value(self) -> float:
        """One-sided: small values show growth."""
        return float(special.ndtr(self.statistic))

    @property
    def shows_growth(self) -> bool:
        return self.p_value < 0.05


def laplace(data: Failures) -> Trend:
    """Laplace's test. Counts sit at the middles of their intervals, which may be unequal."""
    if isinstance(data, FailureTimes):
        # When testing stopped at a failure, that failure's time says nothing.
        stopped = data.bugs_found > 0 and data.times[-1] == data.exposure
        times = data.times[: data.bugs_found - stopped] / data.exposure
        total, variance = (times - 0.5).sum(), np.float64(len(times) / 12)
    else:
        widths = data.lengths / data.exposure
        offsets = data.ends / data.exposure - widths / 2 - 0.5
        total, variance = data.counts @ offsets, data.bugs_found * (widths * offsets**2).sum()
    return Trend(float(total / np.sqrt(variance)) if variance > 0 else 0.0)


def running_mean(data: Failures) -> np.ndarray:
    """The mean time between failures so far, at each failure or interval end. It rises when reliability grows."""
    times, found = data.cumulative()
    rows = slice(-1) if isinstance(data, FailureTimes) else slice(None)
    return np.divide(times, found, out=np.full(len(times), np.inf), where=found > 0)[rows]
