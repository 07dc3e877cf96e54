"""The default for failure times and counts."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from bayesrel.data.lengths import Length, checked_length
from bayesrel.models.base import OutlookFit
from bayesrel.models.checks import Check, convergence, one_step
from bayesrel.models.draws import interval
from bayesrel.models.growth.breaks import busiest_rate, fell_silent
from bayesrel.models.growth.burst_check import brief_bursts
from bayesrel.models.growth.bursts import STEPS
from bayesrel.models.growth.checks import prior_check, step_by_step, trend_check
from bayesrel.models.growth.combined import CombinedCurves, CurvesOutlook, curves_share
from bayesrel.models.growth.fit import BayesFit, GrowthFit, Interval
from bayesrel.models.growth.local_trend import LocalTrend, TrendOutlook
from bayesrel.models.growth.trend_filter import filter_behind
from bayesrel.models.outlook import Mixture, Outlook
from bayesrel.models.pauses import may_be_paused, pause_notices
from bayesrel.models.trend import is_falling

_CURVES_CEILING = 3  # times the busiest rate so far
_SHARE_OF_WILD_CURVES = 0.1  # at most


class CombinedFit(OutlookFit, BayesFit):
    """The posterior, the bugs left and the mean curve are the curves'. Rates and predictions are the mixture's."""

    @property
    def bounds_the_bugs(self) -> bool:
        """The curves take a pause for the end of the bugs."""
        return super().bounds_the_bugs and not may_be_paused(self)

    def intensity(self, further: Length = 0.0, level: float = 0.95) -> Interval:
        return interval(self.outlook.rates(checked_length("further", further, self.data, or_zero=True)), level)

    def mean_time_to_failure(self, level: float = 0.95) -> Interval:
        with np.errstate(divide="ignore"):
            return interval(1 / self.outlook.rates(), level)


class BoundedCurves(CurvesOutlook):
    """The curves' futures, with a ceiling on their rates."""

    def _so_far(self, further: np.ndarray) -> np.ndarray:
        unbounded, bounded, kept = self._bounds
        step = np.minimum(np.searchsorted(STEPS * self.data.exposure, further, side="right"), len(STEPS) - 1) - 1
        return bounded[:, step] + kept[:, step] * (super()._so_far(further) - unbounded[:, step])

    @cached_property
    def _bounds(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """At each step's start, the failures expected so far without and with the ceiling; and the share kept."""
        unbounded = super()._so_far(STEPS * self.data.exposure)
        expected, most = np.diff(unbounded), _CURVES_CEILING * busiest_rate(self.data) * np.diff(STEPS)
        kept = most / np.maximum(expected, most)
        return unbounded, np.pad((kept * expected).cumsum(axis=1), ((0, 0), (1, 0))), kept


def bounded_share(curves: GrowthFit, trend_log_evidence: float) -> float:
    """That a curve followed a steep rise or an abrupt silence is little reason to think that it goes on."""
    share = curves_share(curves, trend_log_evidence)
    next_history = CurvesOutlook(curves).means([0, curves.data.exposure])
    if fell_silent(curves.data) or np.median(next_history) > busiest_rate(curves.data):
        return min(share, _SHARE_OF_WILD_CURVES)
    return share


class Combined(CombinedCurves):
    """The local trend and the combined curves, weighted by how well each predicted the data.

    no_pauses: take it that the campaign never pauses or jumps, and put no ceiling on its rate.
    """

    name = "combined"

    def __init__(self, *, no_pauses: bool = False, priors: Mapping[str, Any] | None = None) -> None:
        super().__init__(priors=priors)
        self.no_pauses = no_pauses

    def settings(self) -> dict[str, Any]:
        return {"no_pauses": self.no_pauses, **super().settings()}

    def fit_type(self, method: str) -> type[GrowthFit]:
        return CombinedFit

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> GrowthFit:
        fit = super()._fit_bayes(data, engine, draws, seed)
        trend = LocalTrend(no_pauses=self.no_pauses).fit(data, draws=draws, seed=seed)
        fit.groups["trend"], evidence = trend.posterior, trend.diagnostics["log_evidence"]
        if not self.no_pauses:
            share = bounded_share(fit, evidence)
            chance_paused = (1 - share) * trend.diagnostics["chance_paused"]
            fit.diagnostics |= {"curves_share": share, "chance_paused": chance_paused}
            fit.warnings += pause_notices(chance_paused)
        else:
            fit.diagnostics["curves_share"] = curves_share(fit, evidence)
        if is_falling(data):  # the curves' test over the whole history misses a fall that follows a rise
            fit.warnings = [notice for notice in fit.warnings if notice.code != "no-growth"]
        return fit

    def _outlook(self, fit: GrowthFit) -> Outlook:
        share, trend = fit.diagnostics["curves_share"], fit.groups["trend"]
        curves = BoundedCurves(fit) if "breaks" in trend else CurvesOutlook(fit)
        mixture = Mixture(fit, [(TrendOutlook(fit, trend), 1 - share), (curves, share)])
        mixture.can_stop = not may_be_paused(fit)
        mixture.can_plan = mixture.can_stop and is_falling(fit.data)
        return mixture

    def _log_prior(self, fit: GrowthFit) -> dict[str, np.ndarray]:
        trend = fit.groups["trend"]
        return {"trend": filter_behind(fit.data, trend).log_prior(trend)} | super()._log_prior(fit)

    def _checks(self, fit: GrowthFit) -> list[Check]:
        """The one-step forecasts are those of the part with more weight."""
        curves = fit.diagnostics["curves_share"] > 0.5
        part = replace(
            fit, model=CombinedCurves(**super().settings()) if curves else LocalTrend(no_pauses=self.no_pauses)
        )
        steps = [replace(check, model=part.model.name) for check in (step_by_step if curves else one_step)(part)]
        # The local trend can follow a long burst, so one is a misfit only where the curves carry the forecast.
        bursts = [replace(check, of_fit=curves) for check in brief_bursts(fit)]
        of_curves = [replace(check, model=CombinedCurves.name) for check in (*bursts, prior_check(fit))]
        return [trend_check(fit.data), *steps, *of_curves, convergence(fit)]
