"""A failure rate that wanders: its logarithm is a random walk with drift, and counts are negative binomial.

Time is measured in lengths of the history, so no unit changes a setting. docs/forecasts.md says how they were chosen.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import FailureCounts, Failures, FailureTimes
from bayesrel.errors import Notice
from bayesrel.models.base import Fit, Model, OutlookFit
from bayesrel.models.checks import Check, one_step
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.growth.bursts import STEPS, Bursty, log_negative_binomial
from bayesrel.models.growth.checks import trend_check
from bayesrel.models.growth.pooling import pooled
from bayesrel.models.growth.trend import is_falling
from bayesrel.models.mcmc import independent_diagnostics

_STANDARD = np.linspace(-2, 2, 5)
_OFFSETS = np.linspace(-10, 6, 256)  # of the log rate from its mean
_WANDERS = 3
_SLOWEST = -0.1  # drift after that; were some futures to rise for ever, they would swamp every expected cost


class Regime(NamedTuple):
    """One kind of history, and its weight before any data. All is over one length of the history.

    drift: the mean and standard deviation of the change in the log rate. volatilities: of its wandering.
    steadiness: gamma shapes of the bursts, with their weights.
    """

    weight: float
    drift: tuple[float, float]
    volatilities: tuple[float, ...]
    steadiness: dict[float, float]

    def cells(self) -> list[tuple[float, float, float, float]]:
        """Drift, volatility, steadiness and prior chance."""
        drifts = zip(self.drift[0] + self.drift[1] * _STANDARD, special.softmax(-(_STANDARD**2) / 2), strict=True)
        return [
            (drift, volatility, steadiness, self.weight * chance * weight / len(self.volatilities))
            for drift, chance in drifts
            for volatility in self.volatilities
            for steadiness, weight in self.steadiness.items()
        ]


# From benchmarks/fit_counts.py. Most histories are bursts about a level that hardly moves; a few move smoothly and far.
BURSTY = Regime(0.9, (-0.1, 0.2), (0.22, 0.42), {5: 0.5, 16: 0.36, 48: 0.12, 144: 0.02})
MOVING = Regime(0.1, (-0.5, 0.5), (0.8, 1.25), {48: 0.2, 144: 0.5, 432: 0.3})


class Filter:
    """The belief at the end of the data, on a grid over drift, volatility, steadiness and the log rate."""

    def __init__(self, data: Failures, regimes: tuple[Regime, ...] = (BURSTY, MOVING)) -> None:
        bins = pooled(data)
        self.widths = bins.lengths / data.exposure
        self.log_rates = np.log(data.bugs_found + 1) + _OFFSETS
        self.cells = np.array([cell for regime in regimes for cell in regime.cells()])
        drift, volatility, steadiness, prior = self.cells.T[..., None]
        shapes, shape_of_cell = np.unique(steadiness[:, 0], return_inverse=True)
        spacing = _OFFSETS[1] - _OFFSETS[0]
        waves = 2 * np.pi * np.fft.rfftfreq(len(_OFFSETS), spacing)
        decay = volatility**2 * waves**2 / 2 + 1j * waves * drift
        # The first log rate has a flat prior, as the curves' log scale has, so their evidences can be compared.
        belief = prior * np.full(len(_OFFSETS), spacing)
        if data.bugs_found < 2:  # that prior would put nearly everything on a rate of 0
            belief *= np.exp(_OFFSETS)
        self.log_evidence = 0.0
        for at, (count, width) in enumerate(zip(bins.counts, self.widths, strict=True)):
            if at:
                moved = np.fft.rfft(belief) * np.exp(-decay * (width + self.widths[at - 1]) / 2)
                belief = np.maximum(np.fft.irfft(moved, len(_OFFSETS)), 1e-200)
            log_chance = log_negative_binomial(count, np.exp(self.log_rates) * width, shapes[:, None] * width)
            belief = belief * np.exp(log_chance - log_chance.max())[shape_of_cell]
            self.log_evidence += log_chance.max() + np.log(belief.sum())
            belief /= belief.sum()
        self.belief = belief

    def sample(self, rng: np.random.Generator, draws: int) -> xr.Dataset:
        cell, rate = np.unravel_index(rng.choice(self.belief.size, draws, p=self.belief.ravel()), self.belief.shape)
        drawn = dict(zip(("drift", "volatility", "steadiness"), self.cells[cell].T, strict=False))
        return xr.Dataset(
            {name: as_draws(values) for name, values in (drawn | {"log_rate": self.log_rates[rate]}).items()}
        )


class TrendOutlook(Bursty):
    """Each future wanders for three histories, which is as far as that was tried on real data, and then falls."""

    def __init__(self, fit: Fit, posterior: xr.Dataset) -> None:
        super().__init__(fit)
        self._p = {name: flat(draws)[:, None] for name, draws in posterior.items()}
        self.can_plan = is_falling(self.data)

    @property
    def sight(self) -> float:
        """Real histories with no fall so far were forecast as well as the others."""
        return super().sight or self.trusted_to

    @cached_property
    def _rates(self) -> np.ndarray:
        """By future and step, in failures a history."""
        p, middles = self._p, (STEPS[1:] + STEPS[:-1]) / 2
        # The filter's rate is that in the middle of the last bin.
        moves = np.diff(middles, prepend=-pooled(self.data).lengths[-1] / self.data.exposure / 2)
        near = middles < _WANDERS
        noise = self._random(2).normal(size=(len(p["drift"]), near.sum())) * np.sqrt(moves[near])
        # The drift fades, and wandering alone does not raise the mean rate.
        drift = p["drift"] * np.diff(np.log1p(moves[near].cumsum()), prepend=0) - p["volatility"] ** 2 / 2 * moves[near]
        steps = [drift + p["volatility"] * noise, np.minimum(p["drift"], _SLOWEST) * moves[~near]]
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
        posterior = belief.sample(np.random.default_rng([seed, 200]), draws)
        if data.bugs_found < 2:
            message = "With fewer than two failures, this rests mostly on the prior. Take only its upper end."
            notices.append(Notice("too-few-failures", message))
        diagnostics = independent_diagnostics(draws) | {"log_evidence": float(belief.log_evidence)}
        return OutlookFit(self, data, {"posterior": posterior}, "bayes", engine, seed, diagnostics, notices)

    def _outlook(self, fit: Fit) -> TrendOutlook:
        return TrendOutlook(fit, fit.posterior)

    def _checks(self, fit: Fit) -> list[Check]:
        return [trend_check(fit.data), *one_step(fit)]
