"""A failure rate that wanders: its logarithm is a random walk with drift, and counts are negative binomial.

Time is measured in lengths of the history, so no unit changes a setting. docs/forecasts.md says how they were chosen.
"""

import numpy as np
from scipy import special

from bayesrel.data import Failures
from bayesrel.models.growth.pooling import BINS, pooled

_STANDARD = np.linspace(-2.5, 2.5, 9)
_DRIFT = -0.5 + 0.3 * _STANDARD  # the change in the log rate over one history
_VOLATILITY = np.array([0.6, 0.85, 1.2])  # and its standard deviation
_STEADINESS = np.array([16.0, 48.0, 144.0, 432.0])  # the gamma shape of the bursts, over one history
_OFFSETS = np.linspace(-10, 6, 256)  # of the log rate from its mean


class LocalTrend:
    """Filters on a grid over drift, volatility, steadiness and the log rate."""

    name = "local-trend"

    def __init__(self, data: Failures) -> None:
        bins = pooled(data)
        self.exposure, self.widths = data.exposure, bins.lengths / data.exposure
        self.log_rates = np.log(data.bugs_found + 1) + _OFFSETS
        spacing = _OFFSETS[1] - _OFFSETS[0]
        waves = 2 * np.pi * np.fft.rfftfreq(len(_OFFSETS), spacing)
        decay = _VOLATILITY[:, None, None] ** 2 * waves**2 / 2 + 1j * waves * _DRIFT[:, None, None, None]
        # The first log rate has a flat prior, as the curves' log scale has, so their evidences can be compared.
        start = np.full((len(_VOLATILITY), len(_STEADINESS), len(_OFFSETS)), spacing)
        if data.bugs_found < 2:  # that prior would put nearly everything on a rate of 0
            start *= np.exp(_OFFSETS)
        belief = np.multiply.outer(special.softmax(-(_STANDARD**2) / 2), start / start[..., 0].size)
        self.log_evidence = 0.0
        for at, (count, width) in enumerate(zip(bins.counts, self.widths, strict=True)):
            if at:
                moved = np.fft.rfft(belief) * np.exp(-decay * (width + self.widths[at - 1]) / 2)
                belief = np.maximum(np.fft.irfft(moved, len(_OFFSETS)), 1e-200)
            log_chance = _log_negative_binomial(count, np.exp(self.log_rates) * width, _STEADINESS[:, None] * width)
            belief = belief * np.exp(log_chance - log_chance.max())
            self.log_evidence += log_chance.max() + np.log(belief.sum())
            belief /= belief.sum()
        self.belief = belief

    def simulate(
        self, rng: np.random.Generator, horizon: float, steps: int, draws: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """New failures by the end of each of `steps` equal steps; and their expected total, leaving out bursts."""
        cells = np.unravel_index(rng.choice(self.belief.size, draws, p=self.belief.ravel()), self.belief.shape)
        axes = _DRIFT, _VOLATILITY, _STEADINESS, self.log_rates
        drift, volatility, steadiness, log_rate = (axis[at, None] for axis, at in zip(axes, cells, strict=True))
        parts = int(np.clip(np.ceil(BINS * horizon / self.exposure / steps), 1, 10))
        length = horizon / self.exposure / steps / parts
        moves = np.r_[(length + self.widths[-1]) / 2, np.full(steps * parts - 1, length)]
        walk = (drift * moves + volatility * np.sqrt(moves) * rng.normal(size=(draws, len(moves)))).cumsum(axis=1)
        expected = np.exp(np.minimum(log_rate + walk, 25)) * length
        bursts = rng.gamma(steadiness * length, size=expected.shape) / (steadiness * length)
        counts = rng.poisson(np.minimum(expected * bursts, 1e13)).cumsum(axis=1)
        return counts[:, parts - 1 :: parts], expected.sum(axis=1)


def _log_negative_binomial(count: int, mean: np.ndarray, shape: np.ndarray) -> np.ndarray:
    orders = -np.log(count + shape) - special.betaln(shape, count + 1)
    return orders - shape * np.log1p(mean / shape) - count * np.log1p(shape / mean)
