"""One kind of data as another."""

from typing import Any

from bayesrel.data.base import Data
from bayesrel.data.logs import DetectionLog, GroupedLog
from bayesrel.data.runs import RunCounts
from bayesrel.errors import InputError


def as_failures(data: Data) -> Any:
    """The data as growth models take them."""
    if isinstance(data, GroupedLog):
        raise InputError(
            "A grouped log has no common measure of time, so growth models cannot use it. Use size-biased."
        )
    if isinstance(data, RunCounts):
        return data.to_times()
    return data.to_counts() if isinstance(data, DetectionLog) else data
