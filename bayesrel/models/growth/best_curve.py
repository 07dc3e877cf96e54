"""The usual method, for comparison: the curve with the best AIC, taken as the truth, with Poisson noise."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bayesrel.data import FailureCounts, Failures, FailureTimes
from bayesrel.errors import InputError, Notice
from bayesrel.models.base import Estimate, Fit, Model, OutlookFit
from bayesrel.models.checks import Check
from bayesrel.models.draws import DRAWS
from bayesrel.models.growth.checks import failure_checks, trend_check
from bayesrel.models.growth.curves import CURVES
from bayesrel.models.growth.fit import MleFit
from bayesrel.models.growth.poisson import GrowthCurve
from bayesrel.models.outlook import Outlook
from bayesrel.models.trend import laplace
from bayesrel.options import spelled

_OVERCONFIDENT = Notice(
    "overconfident", "One curve with Poisson noise gives ranges that are far too narrow on real data."
)


class BestCurveFit(OutlookFit, Estimate):
    @cached_property
    def _curve(self) -> MleFit:
        model = GrowthCurve(self.diagnostics["curve"])
        return MleFit(model, self.data, self.groups, "mle", diagnostics=self.diagnostics, warnings=self.warnings)

    @property
    def aic(self) -> float | None:
        return self._curve.aic

    @property
    def bic(self) -> float | None:
        return self._curve.bic

    def parameters(self, level: float = 0.95) -> dict[str, dict[str, Any]]:
        return self._curve.parameters(level)


class _AtTheOptimum(Outlook):
    """A limit has no estimate, but it has a curve."""

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        means = self.means(edges)[0]
        return self._random().poisson(means, (DRAWS, len(means)))

    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        return float(special.pdtr(allowed, self.means([after, after + length])[0, 0]))

    def expected(self, lengths: ArrayLike) -> np.ndarray:
        curve = self.fit._curve
        with np.errstate(all="ignore"):
            expected = curve.model.expected_new(curve.optimum, self.data, np.asarray(lengths, float))[0]
        return np.clip(np.nan_to_num(expected), 0, 1e15)

    def means(self, edges: ArrayLike) -> np.ndarray:
        return np.maximum(np.diff(self.expected(edges)), 0)[None]

    @property
    def weights(self) -> dict[str, float]:
        return {self.fit.diagnostics["curve"]: 1.0}


class BestCurve(Model):
    name = "best-curve"
    data_types = (FailureTimes, FailureCounts)
    engines = ()
    methods = ("mle",)
    _fewest_bugs = 2

    def fit_type(self, method: str) -> type[Fit]:
        return BestCurveFit

    def _fit_mle(self, data: Failures) -> Fit:
        models = [GrowthCurve(name) for name in CURVES]
        fits = [model.fit(data, method="mle") for model in models if len(model.kinds) <= len(data.cumulative()[0])]
        if not (fits := [fit for fit in fits if fit.aic is not None]):
            raise InputError(f"No curve could be fitted to these data. Leave out {spelled('model')}.")
        # Rounding keeps curves that tie, as limits of one another do, in one order whatever the unit of time.
        best = min(fits, key=lambda fit: round(fit.aic - fits[0].aic, 4))
        diagnostics = best.diagnostics | {"curve": best.model.name}
        return BestCurveFit(self, data, best.groups, "mle", diagnostics=diagnostics, warnings=[_OVERCONFIDENT])

    def _outlook(self, fit: Fit) -> Outlook:
        outlook = _AtTheOptimum(fit)
        outlook.can_stop = outlook.can_plan = laplace(fit.data).shows_growth
        return outlook

    def _checks(self, fit: BestCurveFit) -> list[Check]:
        return failure_checks(fit._curve) if fit._curve.has_estimate else [trend_check(fit.data)]
