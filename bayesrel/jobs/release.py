"""The command `release`: further testing, the calendar date, and the cheapest time to ship."""

from typing import Any

import numpy as np

from bayesrel.data import Data, DetectionLog
from bayesrel.data.lengths import length
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.calendar import Resources, calendar_time
from bayesrel.decisions.costs import Cheapest, Costs
from bayesrel.decisions.goals import LogGoal
from bayesrel.decisions.repair import ImperfectRepair, check_repair_probability, repair_probability
from bayesrel.decisions.seeding import seeded_estimate
from bayesrel.decisions.stopping import Verdict
from bayesrel.errors import InputError, check_whole
from bayesrel.jobs.options import Options, repeatable
from bayesrel.models.base import Model
from bayesrel.models.draws import interval
from bayesrel.models.growth import JelinskiMoranda
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.base import Question, Section
from bayesrel.presentation.sections.checks import Checks, Misfit
from bayesrel.presentation.sections.data import Evidence
from bayesrel.presentation.sections.failures import Course
from bayesrel.presentation.sections.fit import Method
from bayesrel.presentation.sections.logs import LogAdvice
from bayesrel.presentation.sections.mission import MissionAdvice, NoGoal, PoissonForm
from bayesrel.presentation.sections.plans import OpenBugs, Pictures, Plans, Present
from bayesrel.presentation.sections.release import Calendar, Cost, Given, NoCheapest, Seeding, Unasked
from bayesrel.presentation.sections.trackers import Learned
from bayesrel.specs import read_spec

_OF_A_GOAL = {"target", "epsilon", "max_failure_probability", "allowed_bugs", "max_rate", "max_open"}
_BASIS = (Pictures, Learned, Evidence, NoGoal, Course, Method, Checks)


@repeatable
def release(source: Any = None, model: str | Model | None = None, **given: Any) -> Answer:
    """Plan a release from a file, data or a fit, or from given `bugs` and `rate`.

    The options are those of `bayesrel release`, with underscores.
    """
    options = Options(given)
    if seeding := options.take(["seeding"]):
        options.finish("--seeding")
        faults = seeded_estimate(*_three("seeding", seeding["seeding"]), level=options.level)
        return Answer([Unasked(), Seeding(faults, options.level)])
    asked = options.take(["life_cycle", "costs", "resources", "repair_probability"])
    if "costs" not in asked and {"life_cycle", "repair_probability"} & set(asked):
        raise InputError("--life-cycle and --repair-probability are for costs. Give --costs C1,C2,C3 with them.")
    p = check_repair_probability(asked.get("repair_probability", 1.0))
    resources = read_spec(asked["resources"], Resources) if "resources" in asked else None
    if source is None:
        return _from_parameters(options, _costs(options), p, resources)
    assessment = options.assess(source, model)
    costs = _costs(options, assessment.data)
    verdict = _verdict(options, assessment, costs)
    cost = _cost(options, assessment, costs, asked.get("repair_probability")) if costs else None
    options.finish(assessment)
    question = Question(assessment, options.level, verdict, options.gated)
    sections = [*question.sections(Misfit), *_plan(question, cost, resources)]
    return Answer(sections + question.sections(*_BASIS), assessment.fit_with_goal(verdict), assessment.data)


def _three(name: str, values: Any) -> tuple[Any, Any, Any]:
    if np.shape(values) != (3,):
        raise InputError(f"--{name} takes three numbers with commas between. See 'bayesrel release --help'.")
    return values[0], values[1], values[2]


def _costs(options: Options, data: Data | None = None) -> Costs | None:
    """With data, the life cycle or mission may be a length such as "90d"."""
    if "costs" not in options.given:
        return None
    life_cycle, mission = options.given.get("life_cycle"), options.given.get("mission")
    if data is not None:
        life_cycle, mission = length("life_cycle", life_cycle, data), length("mission", mission, data)
    return Costs(*_three("costs", options.given["costs"]), life_cycle, mission)


def _wants_verdict(options: Options, costs: Costs | None) -> bool:
    return costs is None or bool(_OF_A_GOAL & set(options.given))


def _verdict(options: Options, assessment: Assessment, costs: Costs | None) -> Verdict | None:
    if costs:
        options.take(["mission"])
    if not _wants_verdict(options, costs) and not options.gated:
        return None
    if assessment.goal_type is LogGoal and costs is None and "mission" in options.given:
        raise InputError(
            "For a log, --mission goes with --costs. State a goal with --max-failure-probability or --epsilon."
        )
    return assessment.verdict(options.goal(assessment))


def _cost(options: Options, assessment: Assessment, costs: Costs, p: float | None) -> Section:
    outlook, log, each, repairs = options.outlook(assessment), assessment.log, None, None
    if not outlook.can_plan:
        if not outlook.has_futures and (assessment.bounds or assessment.fuzzy):
            outlook.expected([costs.horizon])  # which says why it cannot
        return NoCheapest()
    if log is not None:
        if not isinstance(log.data, DetectionLog):
            raise InputError("A grouped log has no common measure of testing, so it has no cost. Leave out --costs.")
        each = check_whole("future_inputs", options.given.get("future_inputs", log.mean_inputs), 1)
        if p is None and "failed_repairs" in log.posterior:  # the share that `analyse` gives
            failed = interval(log.posterior["failed_repairs"], options.level)
            repairs = {"estimate": 1 - failed["median"], "lower": 1 - failed["upper"], "upper": 1 - failed["lower"]}
        elif p is None and ((log.data.hits > 0).sum(axis=1) > 1).any():
            repairs = repair_probability(log.data, options.level)
    works = check_repair_probability(repairs["estimate"] if repairs else p or 1.0)
    # First detections identify only p × b, and each is followed by 1 / p failures on average.
    cheapest = Cheapest.of(costs, lambda t: outlook.expected(t * (each or 1)) / works, works, whole=bool(each))
    return Cost(cheapest, assessment.data.unit, outlook.trusted_to, each, repairs)


def _plan(question: Question, cost: Section | None, resources: Resources | None) -> list[Section]:
    """The calendar is that of the testing until the target, if one is meant, or else of the cheapest release."""
    sections = [Unasked(), *question.sections(MissionAdvice, LogAdvice, PoissonForm), *([cost] if cost else [])]
    sections += question.sections(Present, Plans, OpenBugs)
    if resources is None:
        return sections
    if question.assessment.goal_type is LogGoal:
        raise InputError("--resources needs testing that is measured in time, and a log counts inputs. Leave it out.")
    cheapest = cost.cheapest.release_time if isinstance(cost, Cost) else None
    planned = question.verdict.further if question.verdict else cheapest
    if planned is None or np.isinf(planned):
        return sections
    return [
        *sections,
        Calendar(calendar_time(question.assessment.outlook, planned, resources, question.level), planned),
    ]


def _from_parameters(options: Options, costs: Costs | None, p: float, resources: Resources | None) -> Answer:
    known, goal = (
        options.take(["bugs", "rate", "rate_shape", "found"]),
        options.take(["mission", "target", "allowed_bugs"]),
    )
    options.finish("given parameters")
    if not {"bugs", "rate"} <= set(known):
        raise InputError("Give a file, or both --bugs and --rate.")
    found = check_whole("found", known.pop("found", 0), 0, check_whole("bugs", known["bugs"]))
    repair = ImperfectRepair(**known | {"bugs": known["bugs"] - found}, repair_probability=p)
    cost = Cost(Cheapest.of(costs, repair.expected_failures, p), "units of time") if costs else None
    if cost and not _wants_verdict(options, costs) and resources is None:
        return Answer([Unasked(), cost, Given()])
    if repair.rate_shape != "constant" or p != 1:
        raise InputError("A reliability target needs a constant rate and repairs that work. Leave those options out.")
    assessment, verdict = Assessment.of(JelinskiMoranda().given(known["bugs"], known["rate"], found)), None
    if _wants_verdict(options, costs):
        if "mission" not in goal:
            raise InputError("Give --mission for the testing needed, or --costs C1,C2,C3 with --life-cycle.")
        verdict = assessment.verdict(assessment.goal(goal))
    return Answer([*_plan(Question(assessment, options.level, verdict), cost, resources), Given()])
