"""The command `forecast`."""

from typing import Any

from bayesrel.errors import InputError, check_positive
from bayesrel.jobs.options import Options, repeatable
from bayesrel.models.base import Model
from bayesrel.models.outlook import FARTHEST
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.base import Question, Section
from bayesrel.presentation.sections.bounds import Bounds, Possibilities
from bayesrel.presentation.sections.checks import Checks, Misfit
from bayesrel.presentation.sections.data import Evidence
from bayesrel.presentation.sections.fit import Estimates, Method
from bayesrel.presentation.sections.forecast import Forecast


@repeatable
def forecast(
    source: Any, horizon: float | None = None, model: str | Model | None = None, *, after: float = 0.0, **given: Any
) -> Answer:
    """The new bugs in the next `horizon`, in the data's unit of exposure; by default a fifth of the testing so far.

    after: the horizon begins after so much more testing.
    `answer.draws` holds the whole predictive distribution. Given a fit instead of data, it uses that.
    """
    options, after = Options(given), check_positive("after", after, or_zero=True)
    assessment = options.assess(source, model)
    outlook, question = options.outlook(assessment), Question(assessment, options.level)
    options.finish(assessment)
    horizon = check_positive("horizon", outlook.usual_horizon if horizon is None else horizon)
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
    sections = [*question.sections(Misfit), *ahead, *question.sections(Evidence, Checks)]
    return Answer(sections, assessment.fit, assessment.data, draws)
