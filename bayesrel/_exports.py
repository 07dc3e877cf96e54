"""The public API. Whatever is not reachable from these names may change."""

from bayesrel.data import DetectionLog, GroupedLog
from bayesrel.errors import InputError
from bayesrel.jobs.analyse import analyse
from bayesrel.models import priors
from bayesrel.models.size_biased import GroupedSizeBiased, SizeBiased
from bayesrel.models.storage import load
from bayesrel.readers import read
from bayesrel.studies.calibration import calibrate

analyze = analyse

__all__ = [
    "DetectionLog",
    "GroupedLog",
    "GroupedSizeBiased",
    "InputError",
    "SizeBiased",
    "analyse",
    "analyze",
    "calibrate",
    "load",
    "priors",
    "read",
]
