"""The command `report`."""

from typing import Any

from bayesrel.files import PathLike
from bayesrel.jobs.analyse import analyse
from bayesrel.models.base import Fit
from bayesrel.models.storage import load
from bayesrel.presentation.answer import Answer


def report(source: PathLike | Fit, **goal: Any) -> Answer:
    """The analysis of a saved fit, for the goal that it was saved with unless another is given."""
    return analyse(source if isinstance(source, Fit) else load(source), **goal)
