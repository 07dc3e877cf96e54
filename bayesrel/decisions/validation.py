"""How the imprecise models' bounds fare on a history."""

from typing import Any

import numpy as np

from bayesrel.data import FailureCounts
from bayesrel.errors import InputError
from bayesrel.models.base import Model
from bayesrel.models.imprecise.base import ImpreciseModel
from bayesrel.models.imprecise.bounds import BoundsModel
from bayesrel.models.imprecise.default import CombinedRuns

_FIRST = 3
_MIX = 0.5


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
    observed, steps = model.observed(data), []
    if len(observed) <= _FIRST:
        raise InputError(
            f"One-step validation needs at least {_FIRST + 1} rows; there are {len(observed)}. Test further."
        )
    for done in range(_FIRST, len(observed)):
        early, horizon = data.first(done), data.lengths[done] if isinstance(data, FailureCounts) else None
        lower, upper = model.fit(early).mean(horizon)
        try:
            precise = model.precise_mean(early, horizon)
        except InputError:  # too few failures so far
            continue
        if np.isfinite([upper, precise]).all():
            steps.append(
                {"step": done + 1, "actual": observed[done], "lower": lower, "upper": upper, "precise": precise}
            )
    errors = dict.fromkeys(("R1", "R2", "R3", "R4"))
    if steps:
        actual, lower, upper, precise = np.array([list(step.values())[1:] for step in steps]).T
        means = lower, upper, _MIX * lower + (1 - _MIX) * upper, precise
        errors = {name: np.abs(mean - actual).mean() for name, mean in zip(errors, means, strict=True)}
    return {"model": model.name, **errors, "vacuous_steps": len(observed) - _FIRST - len(steps), "steps": steps}
