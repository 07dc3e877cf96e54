"""The command `release`: further testing, the calendar date, and the cheapest time to ship."""

from typing import Any

import numpy as np

from bayesrel.data import DetectionLog, Failures, Log
from bayesrel.decisions.calendar import Resources, calendar_time
from bayesrel.decisions.log_checks import try_models
from bayesrel.decisions.repair import Costs, ImperfectRepair, check_repair_probability, repair_probability
from bayesrel.decisions.seeding import seeded_estimate
from bayesrel.errors import InputError, Notice, check_whole
from bayesrel.jobs.options import Options, mission_goal, repeatable, suited
from bayesrel.models.base import Fit, Model
from bayesrel.models.growth import JelinskiMoranda
from bayesrel.models.imprecise.base import ImpreciseModel
from bayesrel.models.size_biased import SizeBiased
from bayesrel.presentation import release_text
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.data_text import reading_notices
from bayesrel.specs import read_spec

_BLANK: dict[str, Any] = dict.fromkeys(("release_time", "expected_cost", "calendar_hours", "release_date"))


@repeatable
def release(source: Any = None, model: str | Model | None = None, **given: Any) -> Answer:
    """Plan a release from a file, data or a fit, or from given `bugs` and `rate`.

    The options are those of `bayesrel release`, with underscores.
    """
    options = Options(given)
    if seeding := options.take(["seeding"]):
        options.finish("--seeding")
        facts = {"real_faults": seeded_estimate(*_three("seeding", seeding["seeding"]), level=options.level)}
        return Answer(_BLANK | facts, [release_text.seeding_sentence(facts["real_faults"], options.level)])
    asked = options.take(["mission", "life_cycle", "costs", "target", "resources", "repair_probability"])
    costs = None
    if "costs" in asked:
        costs = Costs(*_three("costs", asked["costs"]), asked.get("life_cycle"), asked.get("mission"))
    elif "mission" not in asked or {"life_cycle", "repair_probability"} & set(asked):
        raise InputError("Give --mission for the testing needed, or --costs C1,C2,C3 with --life-cycle or --mission.")
    p = check_repair_probability(asked.get("repair_probability", 1.0))
    if source is None:
        return _from_parameters(options, asked, costs, p)
    fit = source if isinstance(source, Fit) else _fit(options, source, model)
    if isinstance(fit.model, ImpreciseModel):
        raise InputError(
            f"{fit.model.name} looks only one step ahead, so it cannot plan a release. Use a growth curve."
        )
    if isinstance(fit.data, Failures):
        options.finish("failure times or counts")
        return _from_failures(fit, asked, costs, p, options.level)
    return _from_log(fit, options, asked, costs, p)


def _three(name: str, values: Any) -> tuple[Any, Any, Any]:
    if np.shape(values) != (3,):
        raise InputError(f"--{name} takes three numbers with commas between. See 'bayesrel release --help'.")
    return values[0], values[1], values[2]


def _fit(options: Options, source: Any, model: str | Model | None) -> Fit:
    data = options.data(source)
    chosen = options.model(model or ("size-biased" if isinstance(data, Log) else "jelinski-moranda"), data)
    data = suited(data, chosen)
    if model is None and isinstance(chosen, SizeBiased):
        return try_models(chosen, data, **options.fitting())[0].fit
    return chosen.fit(data, **options.fitting())


def _cost_facts(costs: Costs, failures: Any, p: float, whole: bool = False) -> dict[str, Any]:
    time, cost = costs.cheapest(failures, whole=whole)
    now = float(costs.expected(failures, np.zeros(1))[0])
    times = np.linspace(0, min(3 * time if 0 < time < np.inf else costs.horizon, costs.life_cycle or np.inf), 61)
    times = np.unique(np.round(times)) if whole else times
    curve = {"time": times, "cost": costs.expected(failures, times)}
    return {
        "cost_curve": curve,
        "release_time": time,
        "expected_cost": cost,
        "cost_of_releasing_now": now,
        "repair_probability": p,
    }


def _from_parameters(options: Options, asked: dict[str, Any], costs: Costs | None, p: float) -> Answer:
    known = options.take(["bugs", "rate", "rate_shape", "found"])
    options.finish("given parameters")
    if not {"bugs", "rate"} <= set(known):
        raise InputError("Give a file, or both --bugs and --rate.")
    found = check_whole("found", known.pop("found", 0), 0, check_whole("bugs", known["bugs"]))
    repair = ImperfectRepair(**known | {"bugs": known["bugs"] - found}, repair_probability=p)
    facts = _BLANK | (_cost_facts(costs, repair.expected_failures, p) if costs else {})
    if costs is None or {"target", "resources"} & set(asked):
        if repair.rate_shape != "constant" or p != 1:
            raise InputError(
                "A reliability target needs a constant rate and repairs that work. Leave those options out."
            )
        fit = JelinskiMoranda().given(known["bugs"], known["rate"], found)
        facts |= _schedule(fit, asked, facts["release_time"], options.level)
    return release_text.answer(facts, "units of time")


def _schedule(fit: Any, asked: dict[str, Any], cheapest: float | None, level: float) -> dict[str, Any]:
    """Testing until the target, if one is meant, and the calendar for that or else for the cheapest release."""
    facts: dict[str, Any] = {}
    if cheapest is None or "target" in asked:
        if "mission" not in asked:
            raise InputError("A target is the chance of getting through a mission. Give --mission.")
        goal = mission_goal(asked)
        now = fit.reliability(goal["mission"])
        facts = {"goal": goal, "reliability": now, "target_met": now >= goal["target"]}
        facts["further_time"] = fit.further_time(**goal)
        facts["further_time_poisson_form"] = fit.further_time(**goal, poisson_form=True)
        facts["mle_plan"] = fit.mle_plan(**goal)
    planned: Any = facts.get("further_time", cheapest)
    if "resources" in asked and np.isfinite(planned):
        facts |= calendar_time(fit, planned, read_spec(asked["resources"], Resources), level)
    return facts


def _unknown(fit: Fit) -> Answer:
    sentence = "These data cannot tell you when to release: they do not bound the bugs left."
    return Answer(_BLANK | {"target_met": False}, [sentence], warnings=fit.warnings, fit=fit)


def _from_failures(fit: Any, asked: dict[str, Any], costs: Costs | None, p: float, level: float) -> Answer:
    if not fit.bounds_the_bugs:
        return _unknown(fit)
    facts = _BLANK | {"data": fit.data.describe(), "model": fit.model.name, "method": fit.method, "seed": fit.seed}
    if costs:
        # First detections identify only p × b, and each is followed by 1 / p failures on average.
        facts |= _cost_facts(costs, lambda t: fit.expected_new_bugs(t) / p, p)
    facts |= _schedule(fit, asked, facts["release_time"], level)
    return release_text.answer(facts, fit.data.unit, reading_notices(fit.data) + fit.warnings, fit)


def _from_log(fit: Any, options: Options, asked: dict[str, Any], costs: Costs | None, p: float) -> Answer:
    inputs = check_whole("future_inputs", options.take(["future_inputs"]).get("future_inputs", fit.mean_inputs), 1)
    options.finish("a log")
    if costs is None or {"target", "resources"} & set(asked) or not isinstance(fit.data, DetectionLog):
        raise InputError(
            "For a log, release needs an ungrouped one and answers only --costs. For a target, use analyse."
        )
    if fit.is_unbounded:
        return _unknown(fit)
    facts, notices = (
        _BLANK | {"data": fit.data.describe(), "model": fit.model.name, "seed": fit.seed},
        list(fit.warnings),
    )
    if "repair_probability" not in asked and any(notice.code == "bugs-came-back" for notice in notices):
        facts["repair_probability_interval"] = estimate = repair_probability(fit.data, options.level)
        p = check_repair_probability(estimate["estimate"])
        notices.append(Notice("repair-probability", release_text.repair_sentence(estimate)))
    facts |= _cost_facts(costs, lambda phases: fit.expected_new_bugs(phases * inputs, inputs) / p, p, whole=True)
    facts["further_inputs"] = facts["release_time"] * inputs
    return release_text.answer(facts, f"phases of {inputs:,} inputs", reading_notices(fit.data) + notices, fit)
