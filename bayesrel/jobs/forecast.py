"""The command `forecast`."""

from typing import Any

from bayesrel.data import Dated
from bayesrel.decisions.criteria import MISSION_CRITERIA
from bayesrel.decisions.effort import Effort
from bayesrel.decisions.goals import MissionGoal, in_units_of
from bayesrel.errors import InputError, check_positive
from bayesrel.jobs.lengths import length
from bayesrel.jobs.options import Options, repeatable
from bayesrel.models.base import Model
from bayesrel.models.outlook import FARTHEST
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.base import Question, Section
from bayesrel.presentation.sections.bounds import Bounds, Possibilities
from bayesrel.presentation.sections.checks import Checks, Misfit
from bayesrel.presentation.sections.data import Evidence
from bayesrel.presentation.sections.fit import Estimates, Method
from bayesrel.presentation.sections.forecast import Chance, Forecast, PlannedEffort
from bayesrel.presentation.sections.plans import Pictures
from bayesrel.presentation.sections.trackers import DatedForecast, Learned


@repeatable
def forecast(
    source: Any,
    horizon: float | str | None = None,
    model: str | Model | None = None,
    *,
    after: float | str = 0.0,
    effort: Any = None,
    **given: Any,
) -> Answer:
    """The new bugs in the next `horizon`, in the data's unit of exposure; by default a fifth of the testing so far.

    after: the horizon begins after so much more testing.
    effort: instead of a horizon, the test effort that is planned: an amount, or `{column: amount}`.
    `answer.draws` holds the whole predictive distribution. Given a fit instead of data, it uses that.
    """
    options, planned = Options(given), None
    if effort is not None:
        if horizon is not None:
            raise InputError("--effort and --horizon both say how far to look. Give one of them.")
        planned = Effort.of(options.data(source), effort)
        source, horizon, options.fit = planned.data, planned.planned, None
    assessment = options.assess(source, model)
    after = check_positive("after", length("after", after, assessment.data), or_zero=True)
    asked = length("horizon", horizon, assessment.data)
    limits = in_units_of(assessment.data, options.take(kind.option for kind in MISSION_CRITERIA))
    outlook, question = options.outlook(assessment), Question(assessment, options.level)
    options.finish(assessment)
    horizon = check_positive("horizon", outlook.usual_horizon if asked is None else asked)
    if after + horizon > FARTHEST * assessment.data.exposure:
        raise InputError(
            f"The horizon ends over {FARTHEST:,} times the testing so far. Give it in the file's own unit."
        )
    ahead: list[Section] = [each for kind in (Bounds, Possibilities) if (each := kind(question, horizon)).applies()]
    if ahead and not after and not outlook.has_futures:
        ahead, draws = ahead + question.sections(Method, Estimates), None
    else:
        fit = assessment.fit
        name, seed = (fit.model.name, fit.seed) if fit else ("local-trend", None)
        made = Forecast(outlook, horizon, after, options.level, name, options.seed if seed is None else seed)
        ahead, draws = [made], made.paths[:, -1]
        ahead += [pictures] if (pictures := Pictures(question, after + horizon)).applies() else []
        ahead += [DatedForecast(outlook, horizon, after, options.level)] if isinstance(assessment.data, Dated) else []
    if limits:
        ahead.append(Chance(outlook, MissionGoal.from_options(limits, horizon), after))
    ahead += [PlannedEffort(planned)] if planned else []
    sections = [*question.sections(Misfit), *ahead, *question.sections(Learned, Evidence, Checks)]
    return Answer(sections, assessment.fit, assessment.data, draws)
