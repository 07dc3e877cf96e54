"""The command `sensitivity`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bayesrel.decisions import sensitivity as priors
from bayesrel.errors import InputError
from bayesrel.jobs.options import Options, repeatable
from bayesrel.models.base import Model
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.data import Tested
from bayesrel.presentation.sections.sensitivity import Sensitivity


@repeatable
def sensitivity(
    source: Any, model: str | Model | None = None, shapes: float | Sequence[float] = priors.SHAPES, **given: Any
) -> Answer:
    """How N, the bugs left, the failure probability and the stopping phase move with the size prior's shape.

    It takes a log or a fit to one, and the options of `analyse`. The prior is that of the paper's model, which it
    refits; the default learns its shape instead.
    """
    options = Options(given)
    assessment = options.assess(source, model)
    if (fit := assessment.paper) is None:
        cause = "The log has no detections" if assessment.fit is None else "This model has no prior on bug sizes"
        raise InputError(f"{cause}. Use a size-biased model, on a log that found bugs.")
    goal = options.goal(assessment)
    options.finish("sensitivity")
    if not (listed := np.ravel(shapes).tolist()):
        raise InputError("--shapes is empty. Give shapes such as 0.1,0.5,4.")
    draws = fit.posterior["r"].size
    rows = [priors.sensitivity_row(priors.refit(fit, shape, draws), goal, options.level) for shape in listed]
    return Answer([Sensitivity(rows, fit.model.name, fit.seed, options.level), Tested(fit.data)], tested=fit.data)
