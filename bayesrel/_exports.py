"""The public API. Whatever is not reachable from these names may change."""

from bayesrel.data import DetectionLog, FailureCounts, FailureTimes, GroupedLog
from bayesrel.errors import InputError
from bayesrel.jobs.analyse import analyse
from bayesrel.jobs.compare import compare
from bayesrel.models import growth, priors
from bayesrel.models.growth import GrowthCurve, JelinskiMoranda
from bayesrel.models.size_biased import GroupedSizeBiased, SizeBiased
from bayesrel.models.storage import load
from bayesrel.readers import read
from bayesrel.studies.calibration import calibrate

analyze = analyse

__all__ = [
    "DetectionLog",
    "FailureCounts",
    "FailureTimes",
    "GroupedLog",
    "GroupedSizeBiased",
    "GrowthCurve",
    "InputError",
    "JelinskiMoranda",
    "SizeBiased",
    "analyse",
    "analyze",
    "calibrate",
    "compare",
    "growth",
    "load",
    "priors",
    "read",
]
