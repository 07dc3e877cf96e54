"""The command `forecast`."""

from typing import Any

import numpy as np

from bayesrel.data import Dated
from bayesrel.data.lengths import Length, length
from bayesrel.decisions.builds import plan_of_builds
from bayesrel.decisions.criteria import MISSION_CRITERIA
from bayesrel.decisions.effort import Effort
from bayesrel.decisions.goals import MissionGoal, in_units_of
from bayesrel.decisions.work_list import on_work_list
from bayesrel.errors import InputError, check_positive, check_whole
from bayesrel.jobs.decorator import job
from bayesrel.jobs.options import Options
from bayesrel.models.base import Model
from bayesrel.models.outlook import FARTHEST, Outlook
from bayesrel.options import spelled
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.document import plain_screen
from bayesrel.presentation.sections.base import Question, Section
from bayesrel.presentation.sections.bounds import Bounds, Possibilities
from bayesrel.presentation.sections.checks import Checks, Misfit
from bayesrel.presentation.sections.data import Evidence
from bayesrel.presentation.sections.fit import Estimates, Method
from bayesrel.presentation.sections.forecast import Chance, Forecast, PlannedEffort
from bayesrel.presentation.sections.plans import Pictures
from bayesrel.presentation.sections.releases import NoReleaseDate, ReleaseState
from bayesrel.presentation.sections.suite_outlook import BuildsForecast, FailingInputs, NextBuild
from bayesrel.presentation.sections.suite_record import LastBuild
from bayesrel.presentation.sections.trackers import DatedForecast, Learned
from bayesrel.presentation.sections.withheld import with_reason_to_withhold
from bayesrel.presentation.sections.work_list import Closings, WorkList


@job
def forecast(
    source: Any,
    horizon: Length | None = None,
    model: str | Model | None = None,
    *,
    after: Length = 0.0,
    effort: Any = None,
    builds: int | None = None,
    new_tests: int | None = None,
    **given: Any,
) -> Answer:
    """Forecast the new bugs in further testing.

    Given a fit instead of data, or a saved one, it uses that.

    Returns
    -------
    Answer
        Its `new_bugs` is an interval, and `answer.draws` holds the whole predictive distribution.

    Examples
    --------
    >>> import bayesrel as br
    >>> answer = br.forecast("dataset:simulated-tracker", horizon="4w", affects_version="3.3", seed=1)
    >>> answer["horizon"], sorted(answer["new_bugs"])
    (28.0, ['lower', 'mean', 'median', 'sd', 'upper'])
    """
    options = Options(given)
    planned = None
    if effort is not None:
        if horizon is not None:
            raise InputError(
                f"{spelled('effort')} and {spelled('horizon')} both say how far to look. Give one of them."
            )
        # The counts are fitted again with effort in the place of time, so a given fit is of no use.
        planned = Effort.of(options.data(source), effort)
        source, horizon = planned.data, planned.planned
        options.fit = None
    assessment = options.assess(source, model)
    data = assessment.data
    start = check_positive(spelled("after"), length("after", after, data), or_zero=True)
    asked = length("horizon", horizon, data)
    limits = in_units_of(data, options.take(kind.option for kind in MISSION_CRITERIA))
    outlook = options.outlook(assessment)
    options.finish(assessment)
    window = check_positive(spelled("horizon"), outlook.usual_horizon if asked is None else asked)
    if start + window > FARTHEST * data.exposure:
        raise InputError(
            f"The horizon ends over {FARTHEST:,} times the testing so far. Give it in the file's own unit."
        )

    question = Question(assessment, options.level)
    pace = options.given.get("future_inputs")
    plan = plan_of_builds(assessment, builds, asked, new_tests, pace, start)
    ahead: list[Section]
    draws: np.ndarray | None
    if plan is None:
        ahead, draws = _ahead(question, outlook, window, start, options.seed)
        ahead += question.sections(NextBuild)
    else:
        allowed = check_whole("allowed_bugs", limits.pop("allowed_bugs")) if set(limits) == {"allowed_bugs"} else None
        coming = BuildsForecast(question, plan, allowed)
        ahead, draws = [coming, NextBuild(question, plan.first())], coming.draws
        window = coming.futures.executions
    if limits:
        ahead.append(Chance(outlook, on_work_list(MissionGoal.from_options(limits, window), data), start))
    if assessment.builds and builds is None:
        ahead.append(FailingInputs(assessment.sizes.outlook.at_pace(pace), window, start, options.level))
    if assessment.record:
        ahead.append(LastBuild(assessment.record))
    if planned:
        ahead.append(PlannedEffort(planned))
    sections = [
        *question.sections(Misfit),
        *ahead,
        *question.sections(ReleaseState, Learned, Evidence, NoReleaseDate, Checks),
    ]
    answer: Answer = Answer(
        with_reason_to_withhold(question, sections), assessment.fit, data, draws, screen=lambda: plain_screen(answer)
    )
    return answer


def _ahead(
    question: Question, outlook: Outlook, horizon: float, after: float, seed: int
) -> tuple[list[Section], np.ndarray | None]:
    """The sections of the forecast itself, and its draws. Imprecise and fuzzy models have bounds instead of draws."""
    candidates: list[Bounds | Possibilities] = [Bounds(question, horizon), Possibilities(question, horizon)]
    bounds = [section for section in candidates if section.applies()]
    if bounds and not after and not outlook.has_futures:
        return [*bounds, *question.sections(Method, Estimates)], None

    fit = question.assessment.fit
    if fit and fit.seed is not None:
        seed = fit.seed
    made = Forecast(outlook, horizon, after, question.level, fit.model.name if fit else "local-trend", seed)
    sections: list[Section] = [made]
    pictures = Pictures(question, after + horizon)
    if pictures.applies():
        sections.append(pictures)
    if isinstance(question.assessment.data, Dated):
        sections.append(DatedForecast(outlook, horizon, after, question.level))
    if (closings := Closings(question, after + horizon)).applies():
        sections = [closings, *sections, question.section(WorkList)]
    return sections, made.paths[:, -1]
