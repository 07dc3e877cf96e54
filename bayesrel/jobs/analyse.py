"""The main job: what is left, and when can we stop. `report` is the same for a saved fit."""

from typing import Any

from bayesrel.decisions.assessment import as_fit
from bayesrel.jobs.options import Options, repeatable
from bayesrel.models.base import Model
from bayesrel.models.catalogue import load
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections import bounds, checks, data, failures, fit, left_in_log, logs, mission
from bayesrel.presentation.sections.base import Question

SECTIONS = (
    checks.Misfit,
    mission.MissionAdvice,
    logs.LogAdvice,
    failures.WhatIsLeft,
    left_in_log.LeftInLog,
    logs.NothingFound,
    left_in_log.PapersFigure,
    bounds.Bounds,
    bounds.Possibilities,
    data.Evidence,
    failures.Course,
    failures.OneStepPicture,
    fit.Method,
    fit.Estimates,
    fit.OtherParameters,
    fit.Baseline,
    checks.Checks,
)


@repeatable
def analyse(source: Any, model: str | Model | None = None, **given: Any) -> Answer:
    """Read a path, DataFrame or data object, fit it, check it, and say what is left and when to stop.

    The options are those of `bayesrel analyse`, with underscores: `max_bugs=500`, `future_inputs=3000`, `seed=1`.
    Given a fit instead, or a saved one, it uses that.
    """
    options = Options(given)
    assessment = options.assess(source, model)
    goal = options.goal(assessment)
    options.finish(assessment)
    question = Question(assessment, options.level, assessment.verdict(goal))
    return Answer(question.sections(*SECTIONS), assessment.fit, assessment.data)


def report(source: Any, **goal: Any) -> Answer:
    """The analysis of a saved fit, for the goal that it was saved with unless another is given."""
    return analyse(as_fit(source) or load(source), **goal)
