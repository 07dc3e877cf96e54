"""Ranking the models that suit a series of failures."""

import itertools
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import FailureCounts, Failures
from bayesrel.errors import InputError
from bayesrel.models.growth import CovariateGeometric, JelinskiMoranda, growth_models
from bayesrel.models.growth.base import GrowthModel
from bayesrel.models.growth.fit import BayesFit, MleFit
from bayesrel.models.growth.ops import NUMPY
from bayesrel.options import spelled

Row = dict[str, Any]

TRAINING_SHARE = 0.8
# The first is Goel-Okumoto again, and the second needs its covariates chosen.
_NOT_RANKED = ("yamada-ohba-osaki", CovariateGeometric.name)
_MAX_COVARIATES = 8
_DRAWS_A_BLOCK = 100  # to bound memory


def check_comparable(data: Failures) -> None:
    """Data that the simplest growth model refuses would be refused by them all."""
    JelinskiMoranda().check_data(data)


def choose_covariates(data: FailureCounts) -> list[Row]:
    """Every subset of the covariates, from the best AIC to the worst."""
    names = data.covariate_names
    if len(names) > _MAX_COVARIATES:
        raise InputError(
            f"There are over {_MAX_COVARIATES} covariates to choose from. Name some with {spelled('covariates')}."
        )
    subsets = [subset for size in range(len(names) + 1) for subset in itertools.combinations(names, size)]

    def row(model: GrowthModel) -> Row:
        return _likelihood_figures(model.fit(data, method="mle"))

    return ranked([_named_row(row, CovariateGeometric(subset)) for subset in subsets], "aic")


def suitable_models(data: Failures) -> list[GrowthModel]:
    models = [make() for name, make in growth_models().items() if name not in _NOT_RANKED]
    if isinstance(data, FailureCounts) and 0 < len(data.covariate_names) <= _MAX_COVARIATES:
        models.append(CovariateGeometric(choose_covariates(data)[0]["covariates"]))
    return [model for model in models if isinstance(data, model.data_types) and "mle" in model.methods]


def compare_mle(models: Iterable[GrowthModel], data: Failures, by: str = "aic") -> list[Row]:
    def row(model: GrowthModel) -> Row:
        return mle_figures(model.fit(data, method="mle"))

    blank = dict.fromkeys(("loglik", "aic", "bic", "held_out_error"))
    return ranked([blank | _named_row(row, model) for model in models], by)


def compare_bayes(models: Iterable[GrowthModel], data: Failures, level: float, **fitting: Any) -> list[Row]:
    def row(model: GrowthModel) -> Row:
        return bayes_figures(model.fit(data, **fitting), level, fitting)

    rows = [dict.fromkeys(("predictive_score", "remaining_bugs")) | _named_row(row, model) for model in models]
    return ranked(rows, "predictive_score", higher_is_better=True)


def mle_figures(fit: MleFit) -> Row:
    return _likelihood_figures(fit) | {"held_out_error": _held_out_error(fit.model, fit.data)}


def bayes_figures(fit: BayesFit, level: float, fitting: dict[str, Any]) -> Row:
    return {
        "status": fit.warnings[0].code if fit.warnings else "converged",
        "predictive_score": _predictive_score(fit.model, fit.data, fitting),
        "remaining_bugs": fit.bugs_left(level),
    }


def ranked(rows: list[Row], key: str, higher_is_better: bool = False) -> list[Row]:
    """The best first, and those without the figure last."""
    finite = [row[key] for row in rows if row.get(key) is not None and np.isfinite(row[key])]
    reference = finite[0] if finite else 0

    def badness(row: Row) -> float:
        if row.get(key) is None:
            return np.inf
        # Rounding keeps models that tie, as limits of one another do, in one order whatever the unit of time.
        difference = np.round(row[key] - reference, 4)
        return -difference if higher_is_better else difference

    return sorted(rows, key=badness)


def attempt(figures: Callable[[], Row]) -> Row:
    """One model's failure must not stop the rest."""
    try:
        return figures()
    except InputError as error:
        return {"status": "too-little-data", "message": str(error)}
    except (ArithmeticError, ValueError) as error:
        return {"status": "failed", "message": f"The fit failed: {error}"}


def _named_row(row: Callable[[GrowthModel], Row], model: GrowthModel) -> Row:
    named: Row = {"model": model.name}
    if hasattr(model, "covariates"):
        named["covariates"] = list(model.covariates)
    return named | attempt(partial(row, model))


def _likelihood_figures(fit: MleFit) -> Row:
    message = fit.warnings[0].message if fit.warnings else ""
    return {"loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic, "status": fit.status, "message": message}


def _held_out_error(model: GrowthModel, data: Failures) -> float | None:
    """The root mean squared error of the cumulative count over the data that the fit did not see."""
    early = data.head(TRAINING_SHARE)
    try:
        fit = model.fit(early, method="mle")
    except InputError:
        return None
    times, found = data.cumulative()
    later = times > early.exposure
    with np.errstate(all="ignore"):
        mean = model.mean(fit.optimum, data, np.r_[early.exposure, times[later]])[0]
        error = np.sqrt(np.mean((early.bugs_found + mean[1:] - mean[0] - found[later]) ** 2))
    return float(error) if fit.loglik is not None and np.isfinite(error) else None


def _predictive_score(model: GrowthModel, data: Failures, fitting: dict[str, Any]) -> float | None:
    """The log posterior-predictive density of the later data, given the earlier."""
    early = data.head(TRAINING_SHARE)
    try:
        draws = model.fit(early, **fitting).values
    except InputError:
        return None
    draw_count = len(next(iter(draws.values())))
    scores = []
    with np.errstate(all="ignore"):
        for start in range(0, draw_count, _DRAWS_A_BLOCK):
            block = {name: column[start : start + _DRAWS_A_BLOCK] for name, column in draws.items()}
            scores.append(model.loglik(NUMPY, block, data) - model.loglik(NUMPY, block, early))
    later = np.nan_to_num(np.concatenate(scores), nan=-np.inf, neginf=-np.inf)
    return float(special.logsumexp(later) - np.log(len(later)))
