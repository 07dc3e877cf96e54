"""`analyse`, `forecast` and `backtest` with the imprecise and fuzzy models, and their part of `fit`."""

from typing import Any

import numpy as np

from bayesrel.data import FailureCounts
from bayesrel.decisions.validation import imprecise_checks, validate
from bayesrel.errors import InputError, check_positive
from bayesrel.jobs.describe import fit_facts
from bayesrel.jobs.options import Options, mission_goal, suited
from bayesrel.models.base import only_ends
from bayesrel.models.imprecise.bounds import BoundsFit, BoundsModel
from bayesrel.presentation import imprecise_text
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, reading_notices

_NOT_GIVEN = ("remaining_bugs", "further_time", "reliability", "new_bugs")


def answer(data: Any, model: Any, options: Options, horizon: float | None = None, decide: bool = False) -> Answer:
    """The bounds for the next period or run. With `decide`, also whether a mission passes with the target chance."""
    data, fitting = suited(data, model), options.fitting()
    asked = options.goal(["mission", "target"]) if decide else {}
    options.finish(f"the model {model.name}")
    fit = options.fit or model.fit(data, **fitting)
    usual = float(data.lengths[-1]) if isinstance(data, FailureCounts) else data.exposure / 10
    length = check_positive("The mission or horizon", asked.get("mission", usual if horizon is None else horizon))
    facts = fit_facts(fit, options.level) | dict.fromkeys(_NOT_GIVEN) | {"vacuous": fit.vacuous, "horizon": length}
    facts |= _bounds(fit, length, options.level) if isinstance(fit, BoundsFit) else _possibilities(fit, length)
    if decide:
        fit.goal = goal = mission_goal(asked, length)
        facts |= {"goal": goal, "checks": imprecise_checks(fit), "alternatives": []}
        facts["target_met"] = (facts["reliability"] or 0) >= goal["target"]
    sentences = [*imprecise_text.sentences(facts), data_sentence(data)]
    return Answer(facts, sentences, imprecise_text.tables(facts), reading_notices(data) + fit.warnings, fit)


def _bounds(fit: BoundsFit, length: float, level: float) -> dict[str, Any]:
    counts = isinstance(fit.data, FailureCounts)
    horizon, length = (length, length) if counts else (None, float(np.ceil(length)))
    lower, upper = fit.quantile((1 - level) / 2, horizon).lower, fit.quantile((1 + level) / 2, horizon).upper
    values = np.unique(
        np.round(np.linspace(max(lower - 1, fit.model.least), upper if upper < np.inf else lower + 10, 41))
    )
    reliability = fit.reliability(length)
    return {
        "horizon": length,
        "new_bugs" if counts else "next_run_length": only_ends(lower, upper),
        "mean_bounds": fit.mean(horizon)._asdict(),
        "reliability": reliability.lower,
        "reliability_bounds": reliability._asdict(),
        "cdf": fit.cdf(values, horizon).reset_index().to_dict("records"),
    }


def _possibilities(fit: Any, length: float) -> dict[str, Any]:
    gap = fit.data.exposure - fit.data.times[-1] + length  # the wait since the last failure counts too
    return {"next_gap": fit.next_gap, "possibility": fit.possibility(gap), "necessity": fit.necessity(gap)}


def validation(data: Any, models: list[Any], options: Options) -> Answer:
    options.finish("one-step validation")
    if wrong := [model.name for model in models if not isinstance(model, BoundsModel)]:
        raise InputError(f"{wrong[0]} gives no bounds on a mean, so it has no R1 to R4. Leave it out, or try it alone.")
    facts = {"data": data.describe(), "validation": [validate(model, suited(data, model)) for model in models]}
    sentences = [*imprecise_text.validation_sentences(facts), data_sentence(data)]
    return Answer(facts, sentences, imprecise_text.validation_tables(facts), reading_notices(data), tested=data)
