"""The main job: what is left, and when can we stop."""

from typing import Any

from bayesrel.jobs.analyse_log import analyse_log
from bayesrel.jobs.options import Options
from bayesrel.models.base import Model
from bayesrel.presentation.answer import Answer


def analyse(source: Any, model: str | Model | None = None, **given: Any) -> Answer:
    """Read a path, DataFrame or data object, fit it, and say what is left and when to stop.

    The options are those of `bayesrel analyse`, with underscores: `max_bugs=500`, `future_inputs=3000`, `seed=1`.
    """
    options = Options(given)
    return analyse_log(options.data(source), model, options)
