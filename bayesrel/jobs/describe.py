"""The command `inspect`."""

from typing import Any

from bayesrel.data import Dated
from bayesrel.jobs.options import Options
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.data import Reading
from bayesrel.presentation.sections.release_dates import ReleaseDates


def inspect(source: Any, **given: Any) -> Answer:
    """How a file is read."""
    options = Options(given)
    data = options.data(source)
    options.finish("inspect")
    dates = [ReleaseDates(data)] if isinstance(data, Dated) else []
    return Answer([Reading(data), *dates], tested=data)
