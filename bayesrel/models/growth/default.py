"""The default for failure times and counts."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesrel.data.lengths import Length, checked_length
from bayesrel.models.base import OutlookFit
from bayesrel.models.checks import Check, convergence, one_step
from bayesrel.models.draws import interval
from bayesrel.models.growth.burst_check import brief_bursts
from bayesrel.models.growth.checks import prior_check, step_by_step, trend_check
from bayesrel.models.growth.combined import CombinedCurves, CurvesOutlook, curves_share
from bayesrel.models.growth.fit import BayesFit, GrowthFit, Interval
from bayesrel.models.growth.local_trend import LocalTrend, TrendOutlook
from bayesrel.models.growth.trend import is_falling
from bayesrel.models.growth.trend_filter import Filter
from bayesrel.models.outlook import Mixture, Outlook


class CombinedFit(OutlookFit, BayesFit):
    """The posterior, the bugs left and the mean curve are the curves'. Rates and predictions are the mixture's."""

    def intensity(self, further: Length = 0.0, level: float = 0.95) -> Interval:
        return interval(self.outlook.rates(checked_length("further", further, self.data, or_zero=True)), level)

    def mean_time_to_failure(self, level: float = 0.95) -> Interval:
        with np.errstate(divide="ignore"):
            return interval(1 / self.outlook.rates(), level)


class Combined(CombinedCurves):
    """The local trend and the combined curves, weighted by how well each predicted the data."""

    name = "combined"

    def fit_type(self, method: str) -> type[GrowthFit]:
        return CombinedFit

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> GrowthFit:
        fit, trend = super()._fit_bayes(data, engine, draws, seed), LocalTrend().fit(data, draws=draws, seed=seed)
        fit.groups["trend"], fit.diagnostics["curves_share"] = trend.posterior, curves_share(fit, trend)
        if is_falling(data):  # the curves' test over the whole history misses a fall that follows a rise
            fit.warnings = [notice for notice in fit.warnings if notice.code != "no-growth"]
        return fit

    def _outlook(self, fit: GrowthFit) -> Outlook:
        share = fit.diagnostics["curves_share"]
        mixture = Mixture(fit, [(TrendOutlook(fit, fit.groups["trend"]), 1 - share), (CurvesOutlook(fit), share)])
        mixture.can_plan = is_falling(fit.data)
        return mixture

    def _log_prior(self, fit: GrowthFit) -> dict[str, np.ndarray]:
        return {"trend": Filter(fit.data).log_prior(fit.groups["trend"])} | super()._log_prior(fit)

    def _checks(self, fit: GrowthFit) -> list[Check]:
        """The one-step forecasts are those of the part with more weight."""
        curves = fit.diagnostics["curves_share"] > 0.5
        part = replace(fit, model=CombinedCurves(**self.settings()) if curves else LocalTrend())
        steps = [replace(check, model=part.model.name) for check in (step_by_step if curves else one_step)(part)]
        # The local trend can follow a long burst, so one is a misfit only where the curves carry the forecast.
        bursts = [replace(check, of_fit=curves) for check in brief_bursts(fit)]
        of_curves = [replace(check, model=CombinedCurves.name) for check in (*bursts, prior_check(fit))]
        return [trend_check(fit.data), *steps, *of_curves, convergence(fit)]
