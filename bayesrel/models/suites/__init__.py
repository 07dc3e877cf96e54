"""Suites whose tests are run again, build after build or cycle after cycle."""

from bayesrel.models.suites.futures import SuiteFutures
from bayesrel.models.suites.model import SuiteModel
from bayesrel.models.suites.outlook import SuiteOutlook

__all__ = ["SuiteFutures", "SuiteModel", "SuiteOutlook"]
