"""The command `sensitivity`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bayesrel.decisions import sensitivity as priors
from bayesrel.decisions.power_scaling import scaled_rows
from bayesrel.decisions.suite_goal import SuiteGoal
from bayesrel.errors import InputError
from bayesrel.jobs.decorator import job
from bayesrel.jobs.options import Options
from bayesrel.models.base import Model
from bayesrel.models.traces import is_from_trace
from bayesrel.options import spelled
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.base import Section
from bayesrel.presentation.sections.data import Tested
from bayesrel.presentation.sections.power_scaling import PowerScaling
from bayesrel.presentation.sections.sensitivity import Sensitivity
from bayesrel.presentation.sections.suite_record import led_by_red_tests


@job
def sensitivity(
    source: Any, model: str | Model | None = None, shapes: float | Sequence[float] = priors.SHAPES, **given: Any
) -> Answer:
    """How the answer follows the priors. It takes data or a fit, and the options of `analyse`.

    For a log, the paper's model is refitted with each of the size prior's `shapes`.
    For times and counts, each prior is made looser and tighter.

    Returns
    -------
    Answer
        Its `priors` has a row for each prior tried, and `decision_changes` says whether they disagree.
    """
    options = Options(given)
    whole = options.assess(source, model)
    assessment = whole.sizes
    if assessment.fit is None:
        raise InputError("Too few bugs were found for a fit, so there is no prior to vary. Test further.")
    goal = options.goal(whole)
    if isinstance(goal, SuiteGoal):
        goal = goal.of_log
    options.finish("sensitivity")
    if assessment.paper is not None:
        section: Section = _by_shape(assessment.paper, shapes, goal, options.level, is_from_trace(assessment.fit))
    elif assessment.log is not None:
        raise InputError(
            "A SizeBiasedTerm's priors are in its PyMC model, so vary them there, or give fit.to_arviz() to ArviZ's "
            "power-scaling. Only the paper's size law can be varied here, in a model or a subclass that keeps it."
        )
    elif shapes is not priors.SHAPES:
        raise InputError(f"{spelled('shapes')} is for the prior on bug sizes, and this model has none. Leave it out.")
    elif assessment.tracker and assessment.outlook.learned_from is None:
        raise InputError(
            "A whole project's prior is fitted to real projects, and has no looser or tighter form. Give "
            f"{spelled('model', 'combined')}."
        )
    elif assessment.outlook.learned_from is not None:
        raise InputError(
            "A version's prior is fitted to real projects, and has no looser or tighter form. To see what the other "
            f"versions add, analyse it with and without {spelled('no_history')}; "
            f"or give {spelled('model', 'combined')}."
        )
    else:
        fit = assessment.growth or assessment.fit
        section = PowerScaling(scaled_rows(fit, goal, options.level), fit, goal.record(), options.level)
    return Answer([*led_by_red_tests(assessment.record, [section]), Tested(assessment.data)], tested=assessment.data)


def _by_shape(fit: Any, shapes: Any, goal: Any, level: float, has_own_terms: bool) -> Section:
    if has_own_terms:
        raise InputError(
            "A fit from a trace cannot be refitted with the terms that were added to it. Put them in a subclass's "
            f"build, or name a {spelled('model')} to go without them."
        )
    listed = np.ravel(shapes).tolist()
    if not listed:
        raise InputError(f"No shape is listed. Give some, as in {spelled('shapes', '0.1,0.5,4')}.")
    rows = [priors.sensitivity_row(priors.refit(fit, shape, fit.posterior["r"].size), goal, level) for shape in listed]
    return Sensitivity(rows, fit.model.name, fit.seed, level)
