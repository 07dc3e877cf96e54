"""A failure rate that wanders: its logarithm is a random walk with drift, and counts are negative binomial.

Time is measured in lengths of the history, so no unit changes a setting. docs/forecasts.md says how they were chosen.
"""

from functools import cached_property

import numpy as np
import xarray as xr

from bayesrel.data import FailureCounts, Failures, FailureTimes
from bayesrel.errors import Notice
from bayesrel.models.base import Fit, Model, OutlookFit
from bayesrel.models.checks import Check, one_step
from bayesrel.models.draws import flat
from bayesrel.models.growth import observations
from bayesrel.models.growth.bursts import STEPS, Bursty
from bayesrel.models.growth.checks import trend_check
from bayesrel.models.growth.pooling import pooled
from bayesrel.models.growth.trend import is_falling
from bayesrel.models.growth.trend_filter import Filter
from bayesrel.models.mcmc import independent_diagnostics
from bayesrel.models.streams import GrowthStream, Stream

# A history of n bugs is a poor sample of what is to come: the log rate has a further doubt of this over √n.
THIN_HISTORY = 2.0
_FEWEST = 5  # bugs; no thinner history was tried
_WANDERS = 3
_SLOWEST = -0.1  # drift after that; were some futures to rise for ever, they would swamp every expected cost


class TrendOutlook(Bursty):
    """Each future wanders for three histories, which is as far as that was tried on real data, and then falls."""

    def __init__(self, fit: Fit, posterior: xr.Dataset, thin_history: float = THIN_HISTORY) -> None:
        super().__init__(fit)
        self._doubt = thin_history / np.sqrt(max(self.data.bugs_found, _FEWEST))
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
        noise = self._random(Stream.WANDERING).normal(size=(len(p["drift"]), near.sum())) * np.sqrt(moves[near])
        # The drift fades, and wandering alone does not raise the mean rate.
        drift = p["drift"] * np.diff(np.log1p(moves[near].cumsum()), prepend=0) - p["volatility"] ** 2 / 2 * moves[near]
        steps = [drift + p["volatility"] * noise, np.minimum(p["drift"], _SLOWEST) * moves[~near]]
        start = self._random(Stream.PRESENT_RATE).normal(p["log_rate"], self._doubt)
        return np.exp(np.minimum(start + np.hstack(steps).cumsum(axis=1), 25))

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
    """A rate that wanders. Its parameters are per length of the history; `log_rate` is the present one."""

    name = "local-trend"
    data_types = (FailureTimes, FailureCounts)
    engines = ("exact",)

    def _fit_bayes(self, data: Failures, engine: str, draws: int, seed: int) -> Fit:
        belief, notices = Filter(data), []
        posterior = belief.sample(np.random.default_rng([seed, Stream.TREND_POSTERIOR]), draws)
        if data.bugs_found < 2:
            message = "With fewer than two failures, this rests mostly on the prior. Take only its upper end."
            notices.append(Notice("too-few-failures", message))
        diagnostics = independent_diagnostics(draws) | {"log_evidence": float(belief.log_evidence)}
        return OutlookFit(self, data, {"posterior": posterior}, "bayes", engine, seed, diagnostics, notices)

    def _outlook(self, fit: Fit) -> TrendOutlook:
        return TrendOutlook(fit, fit.posterior)

    def _checks(self, fit: Fit) -> list[Check]:
        return [trend_check(fit.data), *one_step(fit)]

    def _log_prior(self, fit: Fit) -> dict[str, np.ndarray]:
        return {"trend": Filter(fit.data).log_prior(fit.posterior)}

    def _observed(self, fit: Fit) -> xr.Dataset:
        return xr.Dataset({"failures": observations.observed(pooled(fit.data))})

    def _predictive_groups(self, fit: Fit) -> dict[str, xr.Dataset]:
        rng, belief, bins = fit.random_stream(GrowthStream.PREDICTIVE), Filter(fit.data), pooled(fit.data)

        def law(drawn: xr.Dataset, path: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return np.exp(path) * belief.widths, flat(drawn["steadiness"])[:, None] * belief.widths

        def counts(means: np.ndarray, shapes: np.ndarray) -> np.ndarray:
            return rng.poisson(rng.gamma(shapes, means / shapes))

        fitted = law(fit.posterior, belief.past(fit.posterior, rng))
        prior, path = belief.from_prior(rng, len(fitted[0]), bins.bugs_found)
        tables = {
            "log_likelihood": observations.log_negative_binomial(bins.counts, *fitted),
            "posterior_predictive": counts(*fitted),
            "prior_predictive": counts(*law(prior, path)),
        }
        return observations.as_groups(tables, bins) | {"prior": prior}
