"""`analyse` for detection logs and grouped logs."""

from typing import Any

from bayesrel.decisions.stopping import LogGoal, decide_stopping
from bayesrel.errors import Notice
from bayesrel.jobs.describe import fit_facts
from bayesrel.jobs.options import Options
from bayesrel.models.base import Model
from bayesrel.models.size_biased.model import failure_bound
from bayesrel.presentation import log_text
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, reading_notices
from bayesrel.presentation.figures import stated

_NO_ESTIMATE = ("model", "method", "engine", "remaining_bugs", "remaining_size", "reliability", "stopping_phase")


def analyse_log(log: Any, model: str | Model | None, options: Options) -> Answer:
    chosen, fitting = options.model(model or "size-biased", log), options.fitting()
    goal = LogGoal(**options.take_for(LogGoal))
    options.finish(f"the model {chosen.name}")
    chosen.check_data(log)
    if log.bugs_found == 0:
        return _nothing_found(log, goal, options.level)
    fit = chosen.fit(log, **fitting)
    facts = fit_facts(fit, options.level) | decide_stopping(fit, goal, options.level)
    facts |= {"checks": [], "alternatives": []}
    sentences = [log_text.verdict_sentence(facts), data_sentence(log), log_text.remaining_sentence(facts)]
    sentences.append(log_text.caveat_sentence(facts))
    title = f"Model {chosen.name}, with {stated(options.level)} intervals (seed {fit.seed})"
    return Answer(facts, sentences, {title: log_text.estimates_table(facts)}, reading_notices(log) + fit.warnings, fit)


def _nothing_found(log: Any, goal: LogGoal, level: float) -> Answer:
    bound = failure_bound(log.exposure, level)
    acceptable = goal.max_failure_probability
    facts = {
        "data": log.describe(),
        **dict.fromkeys((*_NO_ESTIMATE, "further_inputs")),
        "parameters": {},
        "diagnostics": {},
        "failure_probability": {"mean": None, "sd": None, "lower": 0.0, "median": None, "upper": bound},
        "target_met": acceptable is not None and failure_bound(log.exposure, goal.target) <= acceptable,
        "checks": [],
        "alternatives": [],
    }
    sentences = [
        "These data cannot tell you how many bugs are left: the log has no detections.",
        f"With no failure in {log.exposure:,} inputs, one input like them fails with probability below {bound:.2g} "
        f"({stated(level)} confidence).",
    ]
    notice = Notice("no-detections", "If bugs were found, name the column of their ids with --column defect=NAME.")
    return Answer(facts, sentences, warnings=[*reading_notices(log), notice])
