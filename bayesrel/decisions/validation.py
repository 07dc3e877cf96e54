"""How the imprecise models' bounds fare on a history."""

from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import FailureCounts
from bayesrel.decisions.checks import Check, from_warnings
from bayesrel.errors import InputError
from bayesrel.models.imprecise.base import PointFit
from bayesrel.models.imprecise.bounds import BoundsFit, BoundsModel

_FIRST = 3
_MIX = 0.5


def validate(model: BoundsModel, data: Any) -> dict[str, Any]:
    """Utkin's R1 to R4: mean absolute one-step errors of the lower mean, the upper, their mix and the precise model.

    All four are over the same steps: those from the third observation on where both models say something.
    """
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


def imprecise_checks(fit: PointFit) -> list[Check]:
    found = [from_warnings(fit, "informative", ("vacuous",), "The data fix the model's growth, so it says something.")]
    if isinstance(fit, BoundsFit) and not fit.vacuous:
        outside = fit.surprises()
        passed = special.bdtrc(outside.sum() - 1, len(outside), 0.05) >= 0.01
        remedy = "" if passed else " Caution about the prior does not allow for bursts; use 'bayesrel forecast'."
        message = f"{outside.sum():,} of {len(outside):,} observations fell outside their one-step 95% bounds.{remedy}"
        found.append(Check("one-step", bool(passed), message))
    return found
