"""One kind of data as another."""

from typing import Any

from bayesrel.data.base import Data
from bayesrel.data.failures import FailureCounts, FailureTimes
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


def as_one_of(data_types: tuple[type[Data], ...], data: Data) -> Any:
    """The data for a model that takes these types: a log can become counts, and runs can become times."""
    takes_failures = FailureTimes in data_types or FailureCounts in data_types
    return as_failures(data) if takes_failures and not isinstance(data, data_types) else data
