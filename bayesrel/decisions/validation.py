"""How the imprecise models' bounds fare on a history."""

from typing import Any

import numpy as np

from bayesrel.data import FailureCounts
from bayesrel.errors import InputError
from bayesrel.models.base import Model
from bayesrel.models.imprecise.base import ImpreciseModel
from bayesrel.models.imprecise.bounds import BoundsModel
from bayesrel.models.imprecise.default import CombinedRuns

_FIRST_ROWS = 3  # these are only learned from
_WEIGHT_OF_LOWER = 0.5  # in the mix of the two bounds


def looks_one_step(model: Model) -> bool:
    """Whether a model is judged at every row, rather than on forecasts from a few cuts."""
    return isinstance(model, ImpreciseModel) and not isinstance(model, CombinedRuns)


def validate(model: Model, data: Any) -> dict[str, Any]:
    """Utkin's R1 to R4: mean absolute one-step errors of the lower mean, the upper, their mix and the precise model.

    All four are over the same steps: those from the third observation on where both models say something.
    """
    if not isinstance(model, BoundsModel):
        raise InputError(
            f"{model.name} gives no bounds on a mean, so it has no R1 to R4. Leave it out, or try it alone."
        )
    model.check_data(data)
    rows = len(model.observed(data))
    if rows <= _FIRST_ROWS:
        raise InputError(f"One-step validation needs at least {_FIRST_ROWS + 1} rows; there are {rows}. Test further.")
    steps = _one_step_forecasts(model, data)
    return {"model": model.name, **_errors(steps), "vacuous_steps": rows - _FIRST_ROWS - len(steps), "steps": steps}


def _one_step_forecasts(model: BoundsModel, data: Any) -> list[dict[str, Any]]:
    observed = model.observed(data)
    steps = []
    for done in range(_FIRST_ROWS, len(observed)):
        early = data.first(done)
        horizon = data.lengths[done] if isinstance(data, FailureCounts) else None
        lower, upper = model.fit(early).mean(horizon)
        try:
            precise = model.precise_mean(early, horizon)
        except InputError:  # too few failures so far
            continue
        if np.isfinite([upper, precise]).all():
            steps.append(
                {"step": done + 1, "actual": observed[done], "lower": lower, "upper": upper, "precise": precise}
            )
    return steps


def _errors(steps: list[dict[str, Any]]) -> dict[str, float | None]:
    if not steps:
        return dict.fromkeys(("R1", "R2", "R3", "R4"))
    actual, lower, upper, precise = (
        np.array([step[key] for step in steps], float) for key in ("actual", "lower", "upper", "precise")
    )
    mixed = _WEIGHT_OF_LOWER * lower + (1 - _WEIGHT_OF_LOWER) * upper
    forecasts = {"R1": lower, "R2": upper, "R3": mixed, "R4": precise}
    return {name: np.abs(forecast - actual).mean() for name, forecast in forecasts.items()}
