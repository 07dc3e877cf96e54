"""Is the failure rate falling: over the whole history, and now?

A release's bugs rise and then fall, which a test over the whole history calls rising. So `trend.now` looks at the last
eighth of the bugs (at least 12), then at half as many again, and so on. The first stretch that shows something decides.

- `rising`, `falling`: Laplace's statistic beyond 2.5, after allowing for bursts, and the stretch before it agrees.
- `level`: a change within a factor of two, with 90% confidence.
- `unclear`: neither, in any stretch.

A slow change passes for `level`. So for dated bugs the words also compare the first and last of the quarters in the
picture, up to eight, and give both counts where they differ by half and by more than three standard errors. The
picture's red line is the mean of the middle half of the futures, so it adds up to about the median in the words.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrel.data import FailureCounts, Failures, FailureTimes
from bayesrel.models.pooling import pooled

_FEWEST = 12  # bugs in the shortest stretch that is looked at
_CLEAR = 2.5  # standard errors; several stretches are tried, and together they mislead about one time in twenty
_CHANGES = np.linspace(-12, 12, 241)[:, None]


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
    """Laplace's test. Counts sit at the middles of their intervals, which may be unequal.

    Parameters
    ----------
    data : FailureTimes or FailureCounts
        The history.

    Returns
    -------
    Trend
        Its `statistic` is negative when reliability grows. It also has `p_value` and `shows_growth`.

    Examples
    --------
    >>> import bayesrel as br
    >>> br.growth.laplace(br.FailureCounts([20, 14, 9, 7, 4, 3], ends=[1, 2, 3, 4, 5, 6])).shows_growth
    True
    """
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


def present_trend(data: Failures) -> str:
    """`rising`, `falling`, `level` or `unclear`, by the shortest recent stretch that shows one.

    A release's bugs rise and then fall, which a test over the whole history calls rising.
    """
    shorter, least = None, _roughness(data)
    for stretch in _recent_stretches(data):
        change, error, statistic = _change_in_log_rate(stretch, least)
        pace = change / stretch.exposure
        # A longer stretch speaks for the present only if the last part of it agrees.
        agrees = shorter is None or (abs(pace - shorter[0]) < 2 * shorter[1] and (pace < 0 or shorter[0] > 0))
        if abs(statistic) > _CLEAR and agrees:
            return "rising" if statistic > 0 else "falling"
        if abs(change) + 1.64 * error < np.log(2):
            return "level"
        shorter = pace, error / stretch.exposure
    return "unclear"


def is_falling(data: Failures) -> bool:
    """Now; or over the whole history, with no rise since."""
    now = present_trend(data)
    return now == "falling" or (now != "rising" and laplace(data).shows_growth)


def peak(data: Failures) -> float:
    """The middle of the twelfth of the history that had the most failures."""
    times, found = data.cumulative()
    so_far = np.interp(np.linspace(0, data.exposure, 97), np.r_[0, times], np.r_[0, found])
    return float((np.argmax(so_far[8:] - so_far[:-8]) + 4) / 96 * data.exposure)


def _recent_stretches(data: Failures) -> Iterator[FailureCounts]:
    """The last eighth of the bugs, then half as many again each time, then all."""
    (times, found), bugs = data.cumulative(), max(data.bugs_found // 8, _FEWEST)
    while bugs < data.bugs_found:
        first = int(np.searchsorted(found, data.bugs_found - bugs, side="right"))
        if isinstance(data, FailureCounts):
            first += 1  # the row that completes the number tends to be a large one, and would feign a fall
            if first <= len(times) - 4 and found[first - 1] < data.bugs_found:
                yield pooled(FailureCounts(data.counts[first:], times[first:] - times[first - 1]))
        elif (start := times[first - 1]) < data.exposure:
            yield pooled(FailureTimes(data.times[first:] - start, data.exposure - start))
        bugs += bugs // 2
    if data.bugs_found > 1 and len((whole := pooled(data)).counts) > 1:
        yield whole


def _roughness(data: Failures) -> float:
    """How much the last rows vary about their neighbours. A stretch of a few rows cannot show its own bursts."""
    if not isinstance(data, FailureCounts) or len(data.counts) < 10 or np.ptp(data.lengths[:-1]) > data.lengths[0] / 2:
        return 1.0
    return max(float(np.mean(np.diff(2 * np.sqrt(data.counts[-25:-1] + 0.375), 2) ** 2) / 6), 1)


def _change_in_log_rate(bins: FailureCounts, least_scatter: float) -> tuple[float, float, float]:
    """Across the stretch, with its standard error and Laplace's statistic. Both allow for bursts."""
    (change, middles, shares), excess = _log_linear(bins), np.sqrt(max(scatter(bins), least_scatter))
    spread = np.sqrt(bins.bugs_found * shares @ (middles - shares @ middles) ** 2)
    return change, float(excess / max(spread, 1e-9)), laplace(bins).statistic / excess


def scatter(bins: FailureCounts) -> float:
    """The counts' variance about an exponential trend, where that of steady arrivals is 1."""
    deviance = 2 * special.rel_entr(bins.counts, bins.bugs_found * _log_linear(bins)[2]).sum()
    return float(deviance / max(len(bins.counts) - 2, 1))


def _log_linear(bins: FailureCounts) -> tuple[float, np.ndarray, np.ndarray]:
    """The likeliest change in the log rate, with each bin's middle and its share of the failures."""
    middles = (bins.ends - bins.lengths / 2) / bins.exposure
    log_shares = special.log_softmax(np.log(bins.lengths) + _CHANGES * middles, axis=1)
    best = int(np.argmax(log_shares @ bins.counts))
    return float(_CHANGES[best, 0]), middles, np.exp(log_shares[best])


def running_mean(data: Failures) -> np.ndarray:
    """The mean time between failures so far, at each failure or interval end. It rises when reliability grows.

    Parameters
    ----------
    data : FailureTimes or FailureCounts
        The history.
    """
    times, found = data.cumulative()
    rows = slice(-1) if isinstance(data, FailureTimes) else slice(None)
    return np.divide(times, found, out=np.full(len(times), np.inf), where=found > 0)[rows]
