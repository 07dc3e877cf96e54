"""The main job: what is left, and when can we stop. `report` is the same for a saved fit."""

from typing import Any

from bayesrel.data import Failures
from bayesrel.decisions.assessment import as_fit, assess
from bayesrel.decisions.groups import check_grouping, groups
from bayesrel.jobs.decorator import job
from bayesrel.jobs.options import Options
from bayesrel.jobs.replay import earlier_weeks, weeks_asked, with_weeks
from bayesrel.models.base import Model
from bayesrel.models.catalogue import load
from bayesrel.models.outlook import Outlook
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections import (
    bounds,
    checklist,
    checks,
    data,
    failures,
    fit,
    left_in_log,
    logs,
    mission,
    plans,
    releases,
    remedies,
    suite_goal,
    suite_outlook,
    suite_record,
    trackers,
)
from bayesrel.presentation.sections.base import Question
from bayesrel.presentation.sections.verdict import InOneWord
from bayesrel.presentation.sections.withheld import with_reason_to_withhold

_DRAWS_PER_VERSION = 1000
DECISION = (InOneWord, checks.Misfit, mission.MissionAdvice, logs.LogAdvice, suite_goal.SuiteAdvice)
SECTIONS = (
    checklist.OpenGraveBugs,
    checklist.Checklist,
    remedies.Remedies,
    suite_outlook.NextBuild,
    suite_record.BugStates,
    suite_outlook.ComingBuilds,
    suite_outlook.NewTests,
    suite_record.ComeAndGo,
    releases.ReleaseState,
    releases.Released,
    plans.Present,
    plans.Plans,
    releases.Unreleased,
    plans.OpenBugs,
    checklist.OpenGraveBugsWithoutVerdict,
    plans.Pictures,
    failures.WhatIsLeft,
    trackers.Learned,
    left_in_log.LeftInLog,
    logs.NothingFound,
    left_in_log.PapersFigure,
    bounds.Bounds,
    bounds.Possibilities,
    data.Evidence,
    releases.NoReleaseDate,
    mission.NoGoal,
    failures.Course,
    failures.OneStepPicture,
    fit.Method,
    fit.Estimates,
    suite_goal.SizeBiasedFigures,
    fit.OtherParameters,
    fit.Baseline,
    checks.Checks,
)


@job
def analyse(source: Any, model: str | Model | None = None, **given: Any) -> Answer:
    """Read a record of testing, fit it, check the fit, and say what is left and when to stop.

    With no `model` it chooses one, and says why. Given a fit instead of data, or a saved one, it uses that.
    An option that does not apply to the data is refused, never ignored.

    Returns
    -------
    Answer
        It prints as sentences and tables, shows itself in a notebook, and has the keys of `bayesrel analyse --json`.

    Examples
    --------
    >>> import bayesrel as br
    >>> answer = br.analyse("dataset:simulated-tracker", affects_version="3.3", mission="90d", allowed_bugs=5, seed=1)
    >>> answer["goal"]["mission"], answer["target_met"]
    (90.0, False)
    """
    options = Options(given)
    by = options.take(["by"]).get("by")
    weeks = weeks_asked(options)
    assessment = options.assess(source, model)
    goal = options.goal(assessment)
    options.finish(assessment)
    verdict = assessment.verdict(goal)
    question = Question(assessment, options.level, verdict, options.gated)
    sections = suite_record.led_by_red_tests(assessment.record, question.sections(*DECISION))
    sections += question.sections(*SECTIONS)
    sections = with_weeks(sections, earlier_weeks(question, options, model, weeks))
    if by is not None:
        sections.append(_groups(by, question, options, model))
    return Answer(with_reason_to_withhold(question, sections), assessment.fit_with_goal(verdict), assessment.data)


def _groups(role: str, question: Question, options: Options, model: str | Model | None) -> trackers.Groups:
    """A forecast for each version, severity or component."""
    assessment = question.assessment
    check_grouping(assessment.data, role)
    window = plans.Plans(question).window
    fitting: dict[str, Any] = {"draws": _DRAWS_PER_VERSION, **options.fitting()}
    sharing: dict[str, Model] = {}

    def outlook_of(version: Failures) -> Outlook:
        chosen, is_named = options.choose(version, model)
        if chosen.name not in sharing:
            sharing[chosen.name] = chosen._shared_among_versions()
        return assess(version, sharing[chosen.name], is_named, **fitting).outlook

    rows = groups(assessment.outlook, role, window, options.level, outlook_of)
    return trackers.Groups(assessment.data, role, rows, window, options.level)


def report(source: Any, **goal: Any) -> Answer:
    """The analysis of a saved fit, for the goal that it was saved with unless another is given."""
    return analyse(as_fit(source) or load(source), **goal)
