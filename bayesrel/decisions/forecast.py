"""Predictive distributions of the new bugs in further testing."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import DetectionLog, Failures, Log
from bayesrel.decisions.comparison import ranked
from bayesrel.decisions.log_checks import try_models
from bayesrel.errors import InputError, Notice
from bayesrel.models.base import Fit, flat
from bayesrel.models.growth import CombinedCurves, GrowthCurve
from bayesrel.models.growth.curves import CURVES
from bayesrel.models.growth.local_trend import LocalTrend
from bayesrel.models.size_biased import SizeBiased, SizeBiasedFit

COMBINED, BEST_CURVE = "combined", "best-curve"
STEPS = 8
_CURVES_SHARE = 0.05  # before any data: on real series the local trend is usually the better guide


@dataclass(frozen=True)
class Forecast:
    """paths: draws of the new bugs by the end of each of STEPS equal steps; only each column's law is meant.

    chance_of_none: leaves out bursts, which would raise it by packing the same failures into fewer moments.
    """

    paths: np.ndarray
    chance_of_none: float
    weights: dict[str, float]
    warnings: list[Notice] = field(default_factory=list)
    fit: Fit | None = None  # where it rests on just one

    @property
    def new_bugs(self) -> np.ndarray:
        return self.paths[:, -1]


def lengths(horizon: float) -> np.ndarray:
    return np.linspace(0, horizon, STEPS + 1)[1:]


def mixed(first: Forecast, second: Forecast, share: float) -> Forecast:
    """`share` is the weight of the second."""
    draws, pairs = min(len(first.paths), len(second.paths)), ((first, 1 - share), (second, share))
    from_first = round(draws * (1 - share))

    def spread(item: Forecast, count: int) -> np.ndarray:
        return item.paths[np.linspace(0, len(item.paths) - 1, count).astype(int)]

    return Forecast(
        np.vstack([spread(first, from_first), spread(second, draws - from_first)]),
        sum(part * item.chance_of_none for item, part in pairs),
        {name: part * weight for item, part in pairs for name, weight in item.weights.items()},
        [notice for item, part in pairs if part > 0.05 for notice in item.warnings],
    )


def from_fit(fit: Any, horizon: float, future_inputs: int | None = None) -> Forecast:
    warnings = [notice for notice in fit.warnings if notice.code != "no-growth"]
    if isinstance(fit, SizeBiasedFit):
        paths = np.column_stack([flat(fit.new_bugs(length, future_inputs)) for length in lengths(horizon)])
        return Forecast(paths, float((paths[:, -1] == 0).mean()), {fit.model.name: 1.0}, warnings, fit)
    paths = np.column_stack([flat(fit.new_bugs(length)) for length in lengths(horizon)])
    return Forecast(
        paths, fit.reliability(horizon), fit.diagnostics.get("weights", {fit.model.name: 1.0}), warnings, fit
    )


def local_trend(data: Failures, horizon: float, draws: int, seed: int) -> Forecast:
    return _from_trend(LocalTrend(data), horizon, draws, seed)


def _from_trend(trend: LocalTrend, horizon: float, draws: int, seed: int) -> Forecast:
    paths, expected = trend.simulate(np.random.default_rng([seed, 200]), horizon, STEPS, draws)
    return Forecast(paths, float(np.exp(-expected).mean()), {trend.name: 1.0})


def combined(data: Failures, horizon: float, draws: int, seed: int, curves: Fit | None = None) -> Forecast:
    """The local trend and the curves, weighted by their evidence: the product of their one-step predictive scores."""
    trend = LocalTrend(data)
    wandering = _from_trend(trend, horizon, draws, seed)
    if data.bugs_found < 2:
        message = (
            "With fewer than two failures, this rests mostly on the prior. Take only its upper end, as a rough bound."
        )
        return replace(wandering, warnings=[Notice("too-few-failures", message)])
    curves = curves or CombinedCurves().fit(data, draws=draws, seed=seed)
    share = float(special.expit(special.logit(_CURVES_SHARE) + curves.diagnostics["log_evidence"] - trend.log_evidence))
    return mixed(wandering, from_fit(curves, horizon), share)


def best_curve(data: Failures, horizon: float, draws: int, seed: int) -> Forecast:
    """The usual method, for comparison: the curve with the best AIC, taken as the truth, with Poisson noise."""
    models = [GrowthCurve(name) for name in CURVES]
    fits = [model.fit(data, method="mle") for model in models if len(model.kinds) <= len(data.cumulative()[0])]
    rows = ranked([{"aic": fit.aic, "fit": fit} for fit in fits], "aic")
    if not rows or rows[0]["aic"] is None:
        raise InputError("No curve could be fitted to these data. Use the default forecaster.")
    fit = rows[0]["fit"]
    with np.errstate(all="ignore"):
        expected = np.clip(np.nan_to_num(fit.model.expected_new(fit.optimum, data, lengths(horizon))[0]), 0, 1e15)
    paths = np.random.default_rng(seed).poisson(expected, (draws, STEPS))
    notice = Notice("overconfident", "One curve with Poisson noise gives ranges that are far too narrow on real data.")
    return Forecast(paths, float(np.exp(-expected[-1])), {fit.model.name: 1.0}, [notice])


def for_log(
    log: Log, horizon: float, model: SizeBiased, draws: int, seed: int, future_inputs: int | None = None
) -> Forecast:
    """By the size-biased model that passes its checks. If none does, half the weight goes to the counts by phase."""
    if log.bugs_found == 0 and isinstance(log, DetectionLog):
        return combined(log.to_counts(), horizon, draws, seed)
    best = try_models(model, log, draws=draws, seed=seed)[0]
    forecast = from_fit(best.fit, horizon, future_inputs)
    if best.passed:
        return forecast
    notice = Notice("no-model-fits", "No size-biased model fits this log, so the forecast is rough. See 'analyse'.")
    if isinstance(log, DetectionLog):
        forecast = mixed(forecast, combined(log.to_counts(), horizon, draws, seed), 0.5)
    return replace(forecast, warnings=[notice, *forecast.warnings])
