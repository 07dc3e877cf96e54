"""The command `release`: further testing, the calendar date, and the cheapest time to ship."""

from functools import partial
from typing import Any

import numpy as np

from bayesrel.data import Data, DetectionLog
from bayesrel.data.lengths import length
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.calendar import Resources, calendar_time
from bayesrel.decisions.costs import Cheapest, Costs
from bayesrel.decisions.criteria import LOG_CRITERIA, MISSION_CRITERIA, SUITE_CRITERIA
from bayesrel.decisions.repair import ImperfectRepair, check_repair_probability, estimated_repairs
from bayesrel.decisions.seeding import seeded_estimate
from bayesrel.decisions.stopping import Verdict
from bayesrel.errors import InputError, check_whole
from bayesrel.jobs.decorator import job
from bayesrel.jobs.options import Options
from bayesrel.jobs.replay import earlier_weeks, weeks_asked, with_weeks
from bayesrel.jobs.values import check_plain_numbers, several_numbers
from bayesrel.models.base import Model
from bayesrel.models.outlook import Outlook
from bayesrel.options import spelled
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.outlines import outline_for
from bayesrel.presentation.sections.base import Question, Section
from bayesrel.presentation.sections.checklist import Checklist, OpenGraveBugs, OpenGraveBugsWithoutVerdict
from bayesrel.presentation.sections.checks import Checks, Misfit
from bayesrel.presentation.sections.data import Evidence
from bayesrel.presentation.sections.failures import Course
from bayesrel.presentation.sections.fit import Method
from bayesrel.presentation.sections.logs import LogAdvice
from bayesrel.presentation.sections.mission import MissionAdvice, NoGoal, PoissonForm
from bayesrel.presentation.sections.plans import OpenBugs, Pictures, Plans, Present
from bayesrel.presentation.sections.release import Calendar, Cost, Given, NoCheapest, NoCheapestDate, Seeding, Unasked
from bayesrel.presentation.sections.releases import NoReleaseDate, Released, ReleaseState, Unreleased
from bayesrel.presentation.sections.remedies import Remedies
from bayesrel.presentation.sections.replay import Replay
from bayesrel.presentation.sections.suite_goal import SuiteAdvice
from bayesrel.presentation.sections.suite_outlook import NextBuild
from bayesrel.presentation.sections.suite_record import led_by_red_tests
from bayesrel.presentation.sections.trackers import Learned
from bayesrel.presentation.sections.verdict import InOneWord
from bayesrel.presentation.sections.withheld import with_reason_to_withhold
from bayesrel.presentation.sections.work_list import Closings, ProjectAfterRelease, Uncounted, WorkList
from bayesrel.specs import read_spec

_OF_A_GOAL = {"target", *(kind.option for kind in (*MISSION_CRITERIA, *LOG_CRITERIA, *SUITE_CRITERIA))}
_BASIS = (NextBuild, Pictures, Learned, Evidence, NoReleaseDate, NoGoal, Course, Method, Checks)


@job
def release(source: Any = None, model: str | Model | None = None, **given: Any) -> Answer:
    """Plan a release: the further testing that a goal needs, its date, and the cheapest time to ship.

    It takes a file, data or a fit; or, with no `source`, given `bugs` and `rate`.

    Returns
    -------
    Answer
        With a goal it has `further_time`; with `costs`, `release_time` and `expected_cost`; and with `resources`,
        `calendar_hours` and `release_date`.

    Examples
    --------
    >>> import bayesrel as br
    >>> answer = br.release(bugs=1348, rate=0.124, costs=[1, 5, 100], life_cycle=100)
    >>> round(answer["release_time"], 1)
    15.3
    """
    options = Options(given)
    if "seeding" in options.given:
        return _by_seeding(options)
    asked = options.take(["life_cycle", "costs", "resources", "repair_probability"])
    if "costs" not in asked and ("life_cycle" in asked or "repair_probability" in asked):
        raise InputError(
            f"{spelled('life_cycle')} and {spelled('repair_probability')} are for costs. "
            f"Give {spelled('costs', 'C1,C2,C3')} with them."
        )
    repair_chance = check_repair_probability(asked.get("repair_probability", 1.0))
    resources = read_spec(asked["resources"], Resources) if "resources" in asked else None
    if source is None:
        return _from_parameters(options, repair_chance, resources)
    weeks = weeks_asked(options)
    assessment = options.assess(source, model)
    costs = _costs(options, assessment.data)
    verdict = _verdict(options, assessment, costs)
    cost = _cost(options, assessment.sizes, costs) if costs else None
    options.finish(assessment)
    question = Question(assessment, options.level, verdict, options.gated)
    decision = [*question.sections(Misfit), *_plan(question, cost, resources)]
    sections = [*led_by_red_tests(assessment.record, decision), *question.sections(*_BASIS)]
    earlier = earlier_weeks(question, options, model, weeks)
    asked_for = [
        each
        for each in (*decision, earlier)
        if each is not None and (each is cost or isinstance(each, Calendar | Replay))
    ]
    sections = with_reason_to_withhold(question, with_weeks(sections, earlier))
    screen = partial(outline_for(question).screen, asked_for)
    return Answer(sections, assessment.fit_with_goal(verdict), assessment.data, screen=screen)


def _by_seeding(options: Options) -> Answer:
    counts = options.take(["seeding"])["seeding"]
    options.finish(spelled("seeding"))
    planted, planted_found, real_found = several_numbers("seeding", counts, 3)
    faults = seeded_estimate(planted, planted_found, real_found, level=options.level)
    return Answer([Unasked(), Seeding(faults, options.level)])


def _costs(options: Options, data: Data | None = None) -> Costs | None:
    """With data, the life cycle or mission may be a length such as "90d"."""
    if "costs" not in options.given:
        return None
    life_cycle, mission = options.given.get("life_cycle"), options.given.get("mission")
    if data is not None:
        life_cycle, mission = length("life_cycle", life_cycle, data), length("mission", mission, data)
    in_test, in_field, of_testing = several_numbers("costs", options.given["costs"], 3)
    return Costs(in_test, in_field, of_testing, life_cycle, mission)


def _wants_verdict(options: Options, costs: Costs | None) -> bool:
    """Costs alone ask for the cheapest time, and for no verdict."""
    return costs is None or bool(_OF_A_GOAL & set(options.given))


def _verdict(options: Options, assessment: Assessment, costs: Costs | None) -> Verdict | None:
    if costs:
        options.take(["mission"])
    if not _wants_verdict(options, costs) and not options.gated:
        return None
    if assessment.has_log_goal and costs is None and "mission" in options.given:
        raise InputError(
            f"For a log, {spelled('mission')} goes with {spelled('costs')}. "
            f"State a goal with {spelled('max_failure_probability')} or {spelled('epsilon')}."
        )
    return assessment.verdict(options.goal(assessment))


def _cost(options: Options, assessment: Assessment, costs: Costs) -> Section:
    outlook, log = options.outlook(assessment), assessment.log
    if outlook.until_release is not None:
        return NoCheapestDate()
    if not outlook.can_plan:
        if not outlook.has_futures and (assessment.bounds or assessment.fuzzy):
            _check_sees_as_far(outlook, costs.horizon)
        return NoCheapest()

    repair_chance = options.given.get("repair_probability", 1.0)
    inputs_a_phase, estimated = None, None
    if log is not None:
        if not isinstance(log.data, DetectionLog):
            raise InputError(
                f"A grouped log has no common measure of testing, so it has no cost. Leave out {spelled('costs')}."
            )
        inputs = options.given.get("future_inputs", log.mean_inputs)
        inputs_a_phase = check_whole(spelled("future_inputs"), inputs, 1)
        if "repair_probability" not in options.given:
            estimated = estimated_repairs(log, options.level)
    repair_chance = check_repair_probability(estimated["estimate"] if estimated else repair_chance)

    def expected_failures(time: Any) -> Any:
        # First detections identify only p × b, and each is followed by 1 / p failures on average.
        return outlook.expected(time * (inputs_a_phase or 1)) / repair_chance

    cheapest = Cheapest.of(costs, expected_failures, repair_chance, whole=inputs_a_phase is not None)
    return Cost(cheapest, assessment.data.unit, outlook.trusted_to, inputs_a_phase, estimated)


def _check_sees_as_far(outlook: Outlook, horizon: float) -> None:
    """A model that looks only one step ahead refuses the question, in its own words."""
    outlook.expected([horizon])


def _plan(question: Question, cost: Section | None, resources: Resources | None) -> list[Section]:
    """The calendar is that of the testing until the target, if one is meant, or else of the cheapest release."""
    sections = [Unasked(), *question.sections(InOneWord, MissionAdvice, LogAdvice, SuiteAdvice, PoissonForm)]
    sections += question.sections(OpenGraveBugs, Checklist, Remedies, Uncounted, WorkList, Closings)
    if cost:
        sections.append(cost)
    sections += question.sections(
        ReleaseState, Released, Present, Plans, Unreleased, ProjectAfterRelease, OpenBugs, OpenGraveBugsWithoutVerdict
    )
    if resources is None:
        return sections
    if question.assessment.has_log_goal:
        raise InputError(
            f"{spelled('resources')} needs testing that is measured in time, and a log counts inputs. Leave it out."
        )
    cheapest = cost.cheapest.release_time if isinstance(cost, Cost) else None
    planned = question.verdict.further if question.verdict else cheapest
    if planned is not None and not np.isinf(planned):
        calendar = calendar_time(question.assessment.outlook, planned, resources, question.level)
        sections.append(Calendar(calendar, planned))
    return sections


def _from_parameters(options: Options, repair_chance: float, resources: Resources | None) -> Answer:
    known = options.take(["bugs", "rate", "rate_shape", "found"])
    goal = options.take(["mission", "target", "allowed_bugs"])
    options.finish("given parameters")
    if "bugs" not in known or "rate" not in known:
        raise InputError(f"Give a file, or both {spelled('bugs')} and {spelled('rate')}.")
    check_plain_numbers(options.take(["mission", "life_cycle"]))
    costs = _costs(options)
    bugs = check_whole(spelled("bugs"), known["bugs"])
    found = check_whole(spelled("found"), known.pop("found", 0), 0, bugs)
    repair = ImperfectRepair(**known | {"bugs": known["bugs"] - found}, repair_probability=repair_chance)
    cost = Cost(Cheapest.of(costs, repair.expected_failures, repair_chance), "units of time") if costs else None
    if cost and not _wants_verdict(options, costs) and resources is None:
        return Answer([Unasked(), cost, Given()])

    if repair.rate_shape != "constant" or repair_chance != 1:
        raise InputError("A reliability target needs a constant rate and repairs that work. Leave those options out.")
    assessment = Assessment.of_parameters(known["bugs"], known["rate"], found)
    verdict = None
    if _wants_verdict(options, costs):
        if "mission" not in goal:
            raise InputError(
                f"Give {spelled('mission')} for the testing needed, "
                f"or {spelled('costs', 'C1,C2,C3')} with {spelled('life_cycle')}."
            )
        verdict = assessment.verdict(assessment.goal(goal))
    return Answer([*_plan(Question(assessment, options.level, verdict), cost, resources), Given()])
