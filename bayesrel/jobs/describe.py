"""The command `inspect`."""

from typing import Any

from bayesrel.jobs.options import Options
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.data import Reading


def inspect(source: Any, **given: Any) -> Answer:
    """How a file is read."""
    options = Options(given)
    data = options.data(source)
    options.finish("inspect")
    return Answer([Reading(data)], tested=data)
