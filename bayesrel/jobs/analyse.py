"""The main job: what is left, and when can we stop. `report` is the same for a saved fit."""

from copy import copy
from functools import partial
from typing import Any

from bayesrel.data import Failures
from bayesrel.decisions.assessment import as_fit, assess
from bayesrel.decisions.groups import check_grouping, groups
from bayesrel.jobs.decorator import job
from bayesrel.jobs.options import Options
from bayesrel.jobs.replay import earlier_weeks, weeks_asked, with_weeks
from bayesrel.jobs.with_tests import ask_of_tests, split_options
from bayesrel.models.base import Model
from bayesrel.models.catalogue import load
from bayesrel.models.outlook import Outlook
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.outlines import outline_for
from bayesrel.presentation.outlines.with_tests import WithTests
from bayesrel.presentation.sections import (
    plans,
    trackers,
)
from bayesrel.presentation.sections.base import Question
from bayesrel.presentation.sections.withheld import with_reason_to_withhold

_DRAWS_PER_VERSION = 1000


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
    tests = given.pop("tests", None)
    if (fit := as_fit(source)) is not None:
        source = copy(fit)
        tests, source.tests = fit.tests if tests is None else tests, None
    given, of_tests = (given, {}) if tests is None else split_options(given)
    options = Options(given)
    by = options.take(["by"]).get("by")
    weeks = weeks_asked(options)
    assessment = options.assess(source, model)
    goal = options.goal(assessment)
    options.finish(assessment)
    verdict = assessment.verdict(goal)
    suite = None if tests is None else ask_of_tests(tests, of_tests, assessment.data, goal, options)
    # A gate falls back on the export's usual goal only where the user set no limit on tests either.
    question = Question(assessment, options.level, verdict, options.gated and (suite is None or suite.gated))
    outline = outline_for(question)
    earlier = earlier_weeks(question, options, model, weeks)
    by_group = [] if by is None else [_groups(by, question, options, model)]
    sections = with_reason_to_withhold(question, [*with_weeks(outline.sections(), earlier), *by_group])
    screen = partial(outline.screen, [*([earlier] if earlier and weeks else []), *by_group])
    fit = assessment.fit_with_goal(verdict)
    if suite is None:
        return Answer(sections, fit, assessment.data, screen=screen)
    both = WithTests(question, suite)
    if fit is not None:
        fit.tests = suite.assessment.fit_with_goal(suite.verdict)
    return Answer(both.sections(sections), fit, assessment.data, screen=lambda: both.screen(screen()))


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
