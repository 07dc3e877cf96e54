"""`analyse` for failure times and counts."""

from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import Failures
from bayesrel.decisions import forecast
from bayesrel.decisions.failure_checks import failure_checks, trend_check
from bayesrel.jobs.describe import baseline, fit_facts, no_fit_facts
from bayesrel.jobs.options import Options, mission_goal
from bayesrel.models.base import DRAWS, Model, interval, only_ends
from bayesrel.models.growth import CombinedCurves
from bayesrel.models.growth.gaps import GapModel
from bayesrel.presentation import failure_text
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, reading_notices
from bayesrel.presentation.figures import amount, number, stated

_UNKNOWN = dict.fromkeys(
    ("remaining_bugs", "intensity", "mean_time_to_failure", "reliability", "further_time", "forecast")
)


def analyse_failures(data: Failures, chosen: Model, options: Options) -> Answer:
    fitting, level = options.fitting(), options.level
    goal = mission_goal(options.goal(["mission", "target"]), data.exposure / 10)
    options.finish(f"the model {chosen.name}")
    facts: dict[str, Any] = _UNKNOWN | {"target_met": False, "goal": goal, "trend": failure_text.trend_facts(data)}
    facts["alternatives"] = []
    if data.bugs_found < 2 and options.fit is None:
        return _too_few(data, facts, level)
    fit = options.fit or chosen.fit(data, **fitting)
    fit.goal = goal
    facts |= fit_facts(fit, level) | {"checks": failure_checks(fit, level)}
    if fit.has_estimate:
        facts |= _predictions(fit, goal, level)
    if isinstance(chosen, CombinedCurves):
        facts |= _combination(fit, goal, level)
        facts["target_met"] &= facts["forecast"]["chance_of_none"] >= goal["target"]
    facts["baseline"], baseline_tables = baseline(fit, level)
    about_the_data = "The parameters were given, not estimated." if fit.method == "known" else data_sentence(data)
    sentences = failure_text.analysis_sentences(facts, about_the_data)
    return Answer(
        facts, sentences, failure_text.tables(facts) | baseline_tables, reading_notices(data) + fit.warnings, fit
    )


def _predictions(fit: Any, goal: dict[str, float], level: float) -> dict[str, Any]:
    found = {
        "intensity": fit.intensity(level=level),
        "mean_time_to_failure": fit.mean_time_to_failure(level),
        "reliability": fit.reliability(goal["mission"]),
    }
    if not fit.bounds_the_bugs:
        return found
    found |= {"remaining_bugs": fit.bugs_left(level), "target_met": found["reliability"] >= goal["target"]}
    if isinstance(fit.model, GapModel):
        return found
    return found | {"further_time": fit.further_time(**goal), "mle_plan": fit.mle_plan(**goal)}


def _combination(fit: Any, goal: dict[str, float], level: float) -> dict[str, Any]:
    """What each curve says alone, and the forecast for the mission, which also lets the rate wander."""
    rows = [
        {
            "model": name,
            "weight": fit.diagnostics["weights"][name],
            "remaining_bugs": part.bugs_left(level) if fit.bounds_the_bugs else None,
            "reliability": part.reliability(goal["mission"]),
        }
        for name, part in fit.model.parts(fit).items()
    ]
    ahead = forecast.combined(fit.data, goal["mission"], DRAWS, fit.seed, fit)
    return {
        "alternatives": sorted(rows, key=lambda row: -row["weight"]),
        "forecast": {"new_bugs": interval(ahead.new_bugs, level), "chance_of_none": ahead.chance_of_none},
    }


def _too_few(data: Failures, facts: dict[str, Any], level: float) -> Answer:
    bound = special.gammaincinv(data.bugs_found + 1, level) / np.float64(data.exposure)
    facts |= no_fit_facts(data) | {"checks": [trend_check(data)]}
    facts["intensity"] = only_ends(0.0, bound)
    sentences = [
        "These data cannot tell you how many bugs are left: there are fewer than two failures.",
        data_sentence(data),
        f"If the failure rate is steady, it is below {number(bound)} in {amount(1, data.unit)} "
        f"({stated(level)} confidence).",
    ]
    return Answer(facts, sentences, warnings=reading_notices(data), tested=data)
