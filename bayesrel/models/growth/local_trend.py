"""A failure rate that wanders: its logarithm is a random walk with drift, and counts are negative binomial.

The campaign may also pause, restart or jump; see breaks.py.

Time is measured in lengths of the history, so no unit changes a setting. docs/evidence.md says how they were chosen.

The local trend weighs two kinds of history by the data. The figures are for one length of the history.

- Bursty, about a level that hardly moves: weight 95%; drift of the log rate: Normal(−0.2, 0.2); its wandering: 0.22 or
  0.42; gamma shape of the bursts: 5 to 144, mostly low.
- Smooth, and moving far: weight 5%; drift of the log rate: Normal(−1, 0.5); its wandering: 0.8 or 1.25; gamma shape
  of the bursts: 48 to 432.

A history of few bugs is a poor sample of what follows, so with n bugs (at least 5) the coming log rate has a further
standard deviation of 2 / √n. Ahead, the drift fades with the logarithm of time, and wandering alone does not raise the
mean rate. After three histories the wandering stops, and each future falls by its drift, or by at least 0.1 a history;
were some to rise for ever, they would swamp every expected cost.

A burst lasts a sixteenth of the history, the length over which bursts are measured. Were they instant, a short mission
would look far safer than the rate allows.
"""

from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.data import FailureCounts, Failures, FailureTimes
from bayesrel.errors import Notice
from bayesrel.models.base import Fit, Model, OutlookFit
from bayesrel.models.checks import Check, one_step
from bayesrel.models.draws import flat
from bayesrel.models.growth import observations
from bayesrel.models.growth.breaks import busiest_rate, draw_breaks, log_trickle
from bayesrel.models.growth.bursts import STEPS, Bursty
from bayesrel.models.growth.checks import trend_check
from bayesrel.models.growth.trend_filter import UNBROKEN, WITH_BREAKS, Filter, filter_behind
from bayesrel.models.mcmc import independent_diagnostics
from bayesrel.models.pauses import may_be_paused, pause_notices
from bayesrel.models.pooling import pooled
from bayesrel.models.streams import GrowthStream, Stream
from bayesrel.models.trend import is_falling

# A history of n bugs is a poor sample of what is to come: the log rate has a further doubt of this over √n.
THIN_HISTORY = 2.0
_FEWEST = 5  # bugs; no thinner history was tried
_WANDERS = 3
_CEILING = 10  # times the busiest rate so far
_SLOWEST = -0.1  # drift after that; were some futures to rise for ever, they would swamp every expected cost


class TrendOutlook(Bursty):
    """Each future wanders for three histories, which is as far as that was tried on real data, and then falls."""

    def __init__(self, fit: Fit, posterior: xr.Dataset) -> None:
        super().__init__(fit)
        self._doubt = THIN_HISTORY / np.sqrt(max(self.data.bugs_found, _FEWEST))
        self._p = {name: flat(draws)[:, None] for name, draws in posterior.items()}
        self.can_stop = not may_be_paused(fit)
        self.can_plan = self.can_stop and is_falling(self.data)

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
        log_rates = start + np.hstack(steps).cumsum(axis=1)
        if "breaks" in p:
            log_rates = self._with_breaks(log_rates, moves[near])
        return np.exp(np.minimum(log_rates, 25))

    def _with_breaks(self, log_rates: np.ndarray, moves: np.ndarray) -> np.ndarray:
        """Breaks end when the wandering does, and each future then stays as it is."""
        breaks, paused_now = self._p["breaks"][:, 0], self._p["paused"][:, 0] > 0
        jumps, paused = draw_breaks(self._random(Stream.BREAKS), breaks, paused_now, moves)
        later = ((0, 0), (0, log_rates.shape[1] - len(moves)))
        log_rates = log_rates + np.pad(jumps.cumsum(axis=1), later, mode="edge")
        # A future that meets the ceiling moves on from there.
        excess = np.maximum(log_rates - np.log(_CEILING * busiest_rate(self.data)), 0)
        log_rates -= np.maximum.accumulate(excess, axis=1)
        return log_rates + log_trickle(self.data) * np.pad(paused, later, mode="edge")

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
    """A rate that wanders. Its parameters are per length of the history; `log_rate` is the present one.

    no_pauses: take it that the campaign never pauses or jumps, and put no ceiling on its rate.
    """

    name = "local-trend"
    data_types = (FailureTimes, FailureCounts)
    engines = ("exact",)

    def __init__(self, *, no_pauses: bool = False) -> None:
        self.no_pauses = no_pauses

    def settings(self) -> dict[str, Any]:
        return {"no_pauses": self.no_pauses}

    def _fit_bayes(self, data: Failures, engine: str, draws: int, seed: int) -> Fit:
        belief, notices = Filter(data, UNBROKEN if self.no_pauses else WITH_BREAKS), []
        posterior = belief.sample(np.random.default_rng([seed, Stream.TREND_POSTERIOR]), draws)
        if data.bugs_found < 2:
            message = "With fewer than two failures, this rests mostly on the prior. Take only its upper end."
            notices.append(Notice("too-few-failures", message))
        diagnostics = independent_diagnostics(draws) | {"log_evidence": float(belief.log_evidence)}
        if not self.no_pauses:
            diagnostics["chance_paused"] = float(belief.belief[1].sum())
            notices += pause_notices(diagnostics["chance_paused"])
        return OutlookFit(self, data, {"posterior": posterior}, "bayes", engine, seed, diagnostics, notices)

    def _outlook(self, fit: Fit) -> TrendOutlook:
        return TrendOutlook(fit, fit.posterior)

    def _checks(self, fit: Fit) -> list[Check]:
        return [trend_check(fit.data), *one_step(fit)]

    def _log_prior(self, fit: Fit) -> dict[str, np.ndarray]:
        return {"trend": filter_behind(fit.data, fit.posterior).log_prior(fit.posterior)}

    def _observed(self, fit: Fit) -> xr.Dataset:
        return xr.Dataset({"failures": observations.observed(pooled(fit.data))})

    def _predictive_groups(self, fit: Fit) -> dict[str, xr.Dataset]:
        rng, bins = fit.random_stream(GrowthStream.PREDICTIVE), pooled(fit.data)
        belief = filter_behind(fit.data, fit.posterior)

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
