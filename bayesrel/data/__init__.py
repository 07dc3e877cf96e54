"""The immutable, validated data types."""

from bayesrel.data.base import Data, Source
from bayesrel.data.failures import FailureCounts, Failures, FailureTimes
from bayesrel.data.logs import DetectionLog, GroupedLog, Log
from bayesrel.data.runs import RunCounts
from bayesrel.data.suites import Runs, Suite
from bayesrel.data.trackers import Dated, TrackerExport

_TYPES = (DetectionLog, GroupedLog, FailureTimes, FailureCounts, RunCounts)
KINDS: dict[str, type[Data]] = {cls.kind: cls for cls in _TYPES}

__all__ = [
    "KINDS",
    "Data",
    "Dated",
    "DetectionLog",
    "FailureCounts",
    "FailureTimes",
    "Failures",
    "GroupedLog",
    "Log",
    "RunCounts",
    "Runs",
    "Source",
    "Suite",
    "TrackerExport",
]
