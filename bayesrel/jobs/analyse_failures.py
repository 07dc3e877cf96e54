"""`analyse` for failure times and counts."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesrel.data import Failures
from bayesrel.decisions.comparison import close_rivals, compare_bayes
from bayesrel.errors import check_positive, check_probability
from bayesrel.jobs.describe import baseline, fit_facts
from bayesrel.jobs.options import Options
from bayesrel.models.base import Model
from bayesrel.models.growth import GrowthCurve
from bayesrel.models.growth.gaps import GapModel
from bayesrel.presentation import failure_text
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, reading_notices
from bayesrel.presentation.figures import interval_table, number, stated

_RIVALS = ("gamma", "weibull", "log-logistic", "musa-okumoto")
_UNKNOWN = dict.fromkeys(("remaining_bugs", "intensity", "mean_time_to_failure", "reliability", "further_time"))


def analyse_failures(data: Failures, model: str | Model | None, options: Options) -> Answer:
    chosen: Any = options.model(model or "jelinski-moranda", data)
    fitting, level, goal = options.fitting(), options.level, options.take(["mission", "target"])
    goal = {
        "mission": check_positive("mission", goal.get("mission", data.exposure / 10)),
        "target": check_probability("target", goal.get("target", 0.95)),
    }
    options.finish(f"the model {chosen.name}")
    trend = failure_text.trend_facts(data)
    check = {"name": "trend", "passed": trend["shows_growth"], "message": failure_text.trend_sentence(trend)}
    facts: dict[str, Any] = _UNKNOWN | {"target_met": False, "goal": goal, "trend": trend, "checks": [check]}
    facts["alternatives"] = []
    if data.bugs_found < 2:
        return _too_few(data, facts, level)
    sentences = [data_sentence(data), check["message"]]
    # An engine, a cap or a prior is meant for the default model, so giving one keeps that model.
    if model is None and not {"engine", "max_bugs", "priors"} & set(options.given) and fitting.get("method") != "mle":
        rivals = {rival.name: rival for rival in (chosen, *map(GrowthCurve, _RIVALS))}
        facts["alternatives"] = compare_bayes(rivals.values(), data, level, **fitting)
        chosen = rivals[facts["alternatives"][0]["model"]]
        if facts["alternatives"][0]["predictive_score"] is not None:
            sentences.append(f"Of {len(rivals)} models, {chosen.name} best predicted the last fifth of the data.")
    fit = chosen.fit(data, **fitting)
    facts |= fit_facts(fit, level)
    tables = {}
    if getattr(fit, "has_estimate", True):
        facts |= _predictions(fit, goal, level)
        shown = {"bugs left": facts["remaining_bugs"], "failure rate now": facts["intensity"]}
        shown["mean time to the next failure"] = facts["mean_time_to_failure"]
        tables[f"Model {chosen.name}, with {stated(level)} intervals"] = interval_table(facts["parameters"] | shown)
    for row in close_rivals(facts["alternatives"]):
        row["reliability"] = rivals[row["model"]].fit(data, **fitting).reliability(goal["mission"])
        facts["target_met"] &= row["reliability"] >= goal["target"]
    facts["baseline"], baseline_tables = baseline(fit, level)
    if facts["alternatives"]:
        rows = [(row["model"], failure_text.left_phrase(row["remaining_bugs"])) for row in facts["alternatives"]]
        tables["By other models, best first"] = pd.DataFrame(rows, columns=["model", "bugs left"])
    sentences = [*failure_text.verdict_sentences(facts), *sentences, failure_text.CAVEAT]
    return Answer(facts, sentences, tables | baseline_tables, reading_notices(data) + fit.warnings, fit)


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


def _too_few(data: Failures, facts: dict[str, Any], level: float) -> Answer:
    bound = special.gammaincinv(data.bugs_found + 1, level) / np.float64(data.exposure)
    facts |= {
        "data": data.describe(),
        "model": None,
        "method": None,
        "engine": None,
        "parameters": {},
        "diagnostics": {},
    }
    facts["intensity"] = {"mean": None, "sd": None, "lower": 0.0, "median": None, "upper": bound}
    sentences = [
        "These data cannot tell you how many bugs are left: there are fewer than two failures.",
        data_sentence(data),
        f"If the failure rate is steady, it is below {number(bound)} per unit of time ({stated(level)} confidence).",
    ]
    return Answer(facts, sentences, warnings=reading_notices(data))
