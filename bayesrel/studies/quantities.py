"""A fit's estimates beside the truth, for the quantities that mean the same to the simulator and to the model.

Only what means the same to the simulator and the model. `fit.parameters = { N = "a" }` pairs anything else.

- `failure_probability`: for every model that forecasts from a log. A growth model has it from its rate of new bugs.
- `remaining_bugs`: where both have a finite number. A model with continuous rates counts the bugs that a hundred times
  the testing would find, and so does its truth.
- `B`: in the simulator's unit. Only r × size is identified, so a model shares that unit only if it has a prior on size
  whose mean is within 10% of the simulated sizes'. Any other's B is converted through its own r.
- `r`: where the unit is shared.
- `N`: for models with a fixed number of bugs. For grouped logs it counts groups, as does `bugs_found`.
- Other parameters: by name; between growth models, only for the same curve, or for `a` as the expected total.

A model plans its stop once, from the simulated data. The hidden bugs then go on being tested, in one future for all the
models. Under reach, later phases have the mean reach of the earlier ones. A stop in a past phase is judged at the end
of the data. As in an analysis, a growth model names no stop beyond three times the testing so far. Nothing hidden is
known for grouped logs, runs, suites, or a simulator of your own.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesrel.data import GroupedLog
from bayesrel.errors import InputError, check_choice
from bayesrel.models.base import Fit, Model
from bayesrel.models.continuous.fit import ContinuousFit
from bayesrel.models.continuous.model import SizeBiasedContinuous
from bayesrel.models.draws import flat, interval
from bayesrel.models.growth.base import GrowthModel
from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.log_outlook import COUNTED_TO
from bayesrel.models.size_biased import SizeBiased
from bayesrel.models.size_biased.estimate import SizeBiasedEstimate
from bayesrel.models.size_biased.log_fit import LogFit
from bayesrel.studies.hidden import Hidden, MissedByLog
from bayesrel.studies.spec import is_number

Figures = dict[str, float | None]

_SAME_MEAN = 0.1  # relative; mean sizes that are this near give one unit


def of_parameters(
    fit: Fit, simulator: Model, truth: Mapping[str, Any], hidden: Hidden, paired: Mapping[str, str], level: float
) -> dict[str, Figures]:
    """For the simulator's arguments. `paired` maps those that the user has matched to their names in the fit."""
    estimates = fit.parameters(level)
    for name in paired.values():
        check_choice("fitted parameter", name, estimates)
    names = {name: name for name in truth if _means_the_same(name, simulator, fit.model, hidden)}
    if "N" in names and isinstance(fit.data, GroupedLog):
        names["N"] = "groups"
    names |= paired
    return {
        name: _beside(value, estimates[names[name]])
        for name, value in truth.items()
        if is_number(value) and names.get(name) in estimates
    }


def of_hidden_bugs(fit: Fit, hidden: Hidden, level: float) -> dict[str, Figures]:
    """B, the bugs left and the failure probability, where both the simulator and the model have them."""
    if isinstance(fit, SizeBiasedEstimate) and fit.has_estimate and hidden is not None and hidden.count is not None:
        # Its failure probability is a mean over the sizes that the bugs left may have, which is another quantity.
        return {"remaining_bugs": _beside(hidden.count, fit.bugs_left(level))}
    if hidden is None or not can_forecast(fit):
        return {}
    compared = {}
    if isinstance(hidden, MissedByLog) and isinstance(fit, LogFit) and hidden.mean_size is not None:
        to_true_unit = 1.0 if shares_unit(fit.model, hidden) else fit._theta / hidden.theta
        compared["B"] = _beside(hidden.size, interval(flat(fit.posterior["B"]) * to_true_unit, level))
    count = hidden.count
    if isinstance(hidden, MissedByLog) and isinstance(fit, ContinuousFit):
        count = hidden.found_within(COUNTED_TO)  # it counts no others
    if count is not None and isinstance(fit, LogFit | GrowthFit) and getattr(fit.model, "finite", True):
        compared["remaining_bugs"] = _beside(count, fit.bugs_left(level))
    if isinstance(hidden, MissedByLog):
        compared["failure_probability"] = _beside(hidden.failure_probability, _failure_probability(fit, level))
    return compared


def can_forecast(fit: Fit) -> bool:
    """Not a search that found no maximum, a model that gives only bounds, or a user's that has no `arrivals`."""
    try:
        return getattr(fit, "has_estimate", True) and fit.outlook.has_futures
    except InputError:
        return False


def shares_unit(model: Model, hidden: MissedByLog) -> bool:
    """Only r × size is identified, so the mean of a model's prior on size sets the unit of its r, B and ε."""
    if not isinstance(model, SizeBiased) or hidden.mean_size is None:
        return False
    mean_size = model.priors["size"].shape / model.priors["size"].rate
    return abs(mean_size - hidden.mean_size) <= _SAME_MEAN * mean_size


def _means_the_same(name: str, simulator: Model, model: Model, hidden: Hidden) -> bool:
    if isinstance(model, SizeBiasedContinuous):  # its r is a fixed unit, and its N counts only up to a horizon
        return isinstance(simulator, SizeBiasedContinuous)
    if name == "r" and isinstance(hidden, MissedByLog) and isinstance(model, SizeBiased):
        return shares_unit(model, hidden)
    if name != "N" and isinstance(simulator, GrowthModel) and isinstance(model, GrowthModel):
        is_the_total = name == "a" and simulator.finite and model.finite
        return is_the_total or _law(simulator) == _law(model)
    return True


def _law(model: GrowthModel) -> object:
    """What gives its parameters their meaning."""
    curve = getattr(model, "curve", None) or getattr(model, "law", None)
    return type(curve or model)


def _failure_probability(fit: Fit, level: float) -> Mapping[str, float | None]:
    """A model of counts has it too: its rate of new bugs for each input is the hazard of the bugs that are left."""
    if isinstance(fit, LogFit):
        return interval(fit.failure_probability(), level)
    if isinstance(fit, GrowthFit) and fit.method == "mle":
        return {key: -np.expm1(-rate) for key, rate in fit.intensity(level=level).items()}
    return interval(-np.expm1(-fit.outlook.rates()), level)


def _beside(truth: float, found: Mapping[str, float | None]) -> Figures:
    estimate = found["mean"] if "mean" in found else found["estimate"]
    return {"truth": truth, "estimate": estimate} | {key: found.get(key) for key in ("sd", "lower", "upper")}
