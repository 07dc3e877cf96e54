"""`analyse` for detection logs and grouped logs."""

from dataclasses import asdict
from typing import Any

from bayesrel.data import GroupedLog
from bayesrel.decisions import checks
from bayesrel.decisions.log_checks import checked, try_models
from bayesrel.decisions.sensitivity import prior_check
from bayesrel.decisions.stopping import LogGoal, decide_stopping
from bayesrel.errors import Notice
from bayesrel.jobs.describe import fit_facts, no_fit_facts
from bayesrel.jobs.options import Options
from bayesrel.models.base import only_ends
from bayesrel.models.size_biased.model import failure_bound
from bayesrel.presentation import log_text
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import data_sentence, reading_notices
from bayesrel.presentation.figures import stated

_NO_ESTIMATE = ("remaining_bugs", "remaining_size", "reliability", "stopping_phase", "further_inputs")


def analyse_log(log: Any, chosen: Any, options: Options, may_switch: bool) -> Answer:
    fitting, goal, level = options.fitting(), options.log_goal(), options.level
    options.finish(f"the model {chosen.name}")
    chosen.check_data(log)
    if log.bugs_found == 0:
        return _nothing_found(log, goal, level)
    if may_switch:
        best, *others = try_models(chosen, log, **fitting)
    else:
        best, others = checked(options.fit or chosen.fit(log, **fitting)), []
    fit = best.fit
    fit.goal = asdict(goal)
    facts = fit_facts(fit, level) | decide_stopping(fit, goal, level) | {"fits": best.passed}
    prior = prior_check(fit, goal, facts["target_met"], best.passed)
    facts["target_met"] &= best.passed or not may_switch  # a model that the user named is theirs to judge
    facts["checks"] = [*best.checks, checks.cap(fit), prior, checks.convergence(fit)]
    if isinstance(log, GroupedLog):
        fine = "Unseen groups are not given far more inputs than found ones."
        facts["checks"].append(checks.from_warnings(fit, "unseen-exposure", ("unseen-exposure",), fine))
    facts["alternatives"] = [
        {"model": other.fit.model.name, "fits": other.passed, "checks": other.checks}
        | {"parameters": other.fit.parameters(level), **decide_stopping(other.fit, goal, level)}
        for other in others
    ]
    sentences = log_text.analysis_sentences(facts, data_sentence(log), chosen_by_user=not may_switch)
    return Answer(facts, sentences, log_text.tables(facts), reading_notices(log) + fit.warnings, fit)


def _nothing_found(log: Any, goal: LogGoal, level: float) -> Answer:
    bound = failure_bound(log.exposure, level)
    acceptable = goal.max_failure_probability
    facts = {
        **no_fit_facts(log),
        **dict.fromkeys(_NO_ESTIMATE),
        "failure_probability": only_ends(0.0, bound),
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
    return Answer(facts, sentences, warnings=[*reading_notices(log), notice], tested=log)
