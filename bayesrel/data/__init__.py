"""The immutable, validated data types."""

from bayesrel.data.base import Data, Source
from bayesrel.data.failures import FailureCounts, Failures, FailureTimes
from bayesrel.data.logs import DetectionLog, GroupedLog, Log

KINDS: dict[str, type[Data]] = {cls.kind: cls for cls in (DetectionLog, GroupedLog, FailureTimes, FailureCounts)}

__all__ = ["KINDS", "Data", "DetectionLog", "FailureCounts", "FailureTimes", "Failures", "GroupedLog", "Log", "Source"]
