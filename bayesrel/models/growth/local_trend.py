"""A failure rate that wanders: its logarithm is a random walk with drift, and counts are negative binomial.

Time is measured in lengths of the history, so no unit changes a setting. docs/forecasts.md says how they were chosen.
"""

from functools import cached_property

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import FailureCounts, Failures, FailureTimes
from bayesrel.errors import Notice
from bayesrel.models.base import Fit, Model, OutlookFit
from bayesrel.models.checks import Check, one_step
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.growth.bursts import STEPS, Bursty
from bayesrel.models.growth.checks import trend_check
from bayesrel.models.growth.pooling import pooled
from bayesrel.models.growth.trend import laplace
from bayesrel.models.mcmc import independent_diagnostics

_STANDARD = np.linspace(-2.5, 2.5, 9)
_DRIFT = -0.5 + 0.3 * _STANDARD  # the change in the log rate over one history
_VOLATILITY = np.array([0.6, 0.85, 1.2])  # and its standard deviation
_STEADINESS = np.array([16.0, 48.0, 144.0, 432.0])  # the gamma shape of the bursts, over one history
_OFFSETS = np.linspace(-10, 6, 256)  # of the log rate from its mean
_WANDERS = 3
_SLOWEST = -0.1  # drift after that; were some futures to rise for ever, they would swamp every expected cost


class Filter:
    """The belief at the end of the data, on a grid over drift, volatility, steadiness and the log rate."""

    def __init__(self, data: Failures) -> None:
        bins = pooled(data)
        self.widths = bins.lengths / data.exposure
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

    def sample(self, rng: np.random.Generator, draws: int) -> dict[str, np.ndarray]:
        cells = np.unravel_index(rng.choice(self.belief.size, draws, p=self.belief.ravel()), self.belief.shape)
        axes = {"drift": _DRIFT, "volatility": _VOLATILITY, "steadiness": _STEADINESS, "log_rate": self.log_rates}
        return {name: axis[at] for (name, axis), at in zip(axes.items(), cells, strict=True)}


class TrendOutlook(Bursty):
    """Each future wanders for three histories, which is as far as that was tried on real data, and then falls."""

    def __init__(self, fit: Fit, posterior: xr.Dataset) -> None:
        super().__init__(fit)
        self._p = {name: flat(draws)[:, None] for name, draws in posterior.items()}
        self.can_plan = laplace(self.data).shows_growth

    @cached_property
    def _rates(self) -> np.ndarray:
        """By future and step, in failures a history."""
        p, middles = self._p, (STEPS[1:] + STEPS[:-1]) / 2
        # The filter's rate is that in the middle of the last bin.
        moves = np.diff(middles, prepend=-pooled(self.data).lengths[-1] / self.data.exposure / 2)
        near = middles < _WANDERS
        noise = self._random(2).normal(size=(len(p["drift"]), near.sum())) * np.sqrt(moves[near])
        steps = [p["drift"] * moves[near] + p["volatility"] * noise, np.minimum(p["drift"], _SLOWEST) * moves[~near]]
        return np.exp(np.minimum(p["log_rate"] + np.hstack(steps).cumsum(axis=1), 25))

    @cached_property
    def _totals(self) -> np.ndarray:
        return np.pad((self._rates * np.diff(STEPS)).cumsum(axis=1), ((0, 0), (1, 0)))

    def _so_far(self, further: np.ndarray) -> np.ndarray:
        at = np.minimum(further / self.data.exposure, STEPS[-1])
        step = np.minimum(np.searchsorted(STEPS, at, side="right"), len(STEPS) - 1) - 1
        return self._totals[:, step] + self._rates[:, step] * (at - STEPS[step])

    def _burst_shapes(self, expected: np.ndarray) -> np.ndarray:
        return self._p["steadiness"] * np.diff(STEPS)

    @property
    def weights(self) -> dict[str, float]:
        return {LocalTrend.name: 1.0}


class LocalTrend(Model):
    """Its parameters are per length of the history; `log_rate` is the present one."""

    name = "local-trend"
    data_types = (FailureTimes, FailureCounts)
    engines = ("exact",)

    def _fit_bayes(self, data: Failures, engine: str, draws: int, seed: int) -> Fit:
        belief, notices = Filter(data), []
        drawn = belief.sample(np.random.default_rng([seed, 200]), draws)
        posterior = xr.Dataset({name: as_draws(values) for name, values in drawn.items()})
        if data.bugs_found < 2:
            message = "With fewer than two failures, this rests mostly on the prior. Take only its upper end."
            notices.append(Notice("too-few-failures", message))
        diagnostics = independent_diagnostics(draws) | {"log_evidence": float(belief.log_evidence)}
        return OutlookFit(self, data, {"posterior": posterior}, "bayes", engine, seed, diagnostics, notices)

    def _outlook(self, fit: Fit) -> TrendOutlook:
        return TrendOutlook(fit, fit.posterior)

    def _checks(self, fit: Fit) -> list[Check]:
        return [trend_check(fit.data), *one_step(fit)]


def _log_negative_binomial(count: int, mean: np.ndarray, shape: np.ndarray) -> np.ndarray:
    orders = -np.log(count + shape) - special.betaln(shape, count + 1)
    return orders - shape * np.log1p(mean / shape) - count * np.log1p(shape / mean)
