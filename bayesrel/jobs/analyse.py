"""The main job: what is left, and when can we stop."""

from typing import Any

from bayesrel.data import Failures
from bayesrel.jobs.analyse_failures import analyse_failures
from bayesrel.jobs.analyse_log import analyse_log
from bayesrel.jobs.options import Options, as_failures, is_growth_model
from bayesrel.models.base import Model
from bayesrel.presentation.answer import Answer


def analyse(source: Any, model: str | Model | None = None, **given: Any) -> Answer:
    """Read a path, DataFrame or data object, fit it, check it, and say what is left and when to stop.

    The options are those of `bayesrel analyse`, with underscores: `max_bugs=500`, `future_inputs=3000`, `seed=1`.
    Given a fit instead, it uses that.
    """
    options = Options(given)
    data, model = options.data_and_model(source, model)
    if is_growth_model(model) or (model is None and isinstance(data, Failures)):
        return analyse_failures(as_failures(data), model, options)
    return analyse_log(data, model, options)
