"""The public API. Whatever is not reachable from these names may change."""

import bayesrel.datasets as datasets
from bayesrel.data import DetectionLog, FailureCounts, FailureTimes, GroupedLog, RunCounts, Suite, TrackerExport
from bayesrel.decisions.costs import Costs
from bayesrel.decisions.repair import ImperfectRepair, repair_probability
from bayesrel.decisions.seeding import seeded_estimate
from bayesrel.errors import InputError
from bayesrel.jobs.analyse import analyse
from bayesrel.jobs.backtest import backtest
from bayesrel.jobs.compare import compare
from bayesrel.jobs.demonstrate import demonstrate
from bayesrel.jobs.fetch import fetch
from bayesrel.jobs.forecast import forecast
from bayesrel.jobs.release import release
from bayesrel.jobs.sensitivity import sensitivity
from bayesrel.jobs.study import study
from bayesrel.models import growth, priors
from bayesrel.models.base import Model
from bayesrel.models.catalogue import load
from bayesrel.models.continuous import SizeBiasedAveraged, SizeBiasedContinuous
from bayesrel.models.growth import CombinedCurves, GrowthCurve, JelinskiMoranda
from bayesrel.models.imprecise import BetaGeometric, CaiFuzzy, ImpreciseCurve, ImpreciseGeometric
from bayesrel.models.size_biased import GroupedSizeBiased, SizeBiased, SizeBiasedReach, SizeBiasedTerm
from bayesrel.presentation import plots
from bayesrel.readers import read
from bayesrel.studies.calibration import calibrate
from bayesrel.studies.results import load_study

analyze = analyse

__all__ = [
    "BetaGeometric",
    "CaiFuzzy",
    "CombinedCurves",
    "Costs",
    "DetectionLog",
    "FailureCounts",
    "FailureTimes",
    "GroupedLog",
    "GroupedSizeBiased",
    "GrowthCurve",
    "ImperfectRepair",
    "ImpreciseCurve",
    "ImpreciseGeometric",
    "InputError",
    "JelinskiMoranda",
    "Model",
    "RunCounts",
    "SizeBiased",
    "SizeBiasedAveraged",
    "SizeBiasedContinuous",
    "SizeBiasedReach",
    "SizeBiasedTerm",
    "Suite",
    "TrackerExport",
    "analyse",
    "analyze",
    "backtest",
    "calibrate",
    "compare",
    "datasets",
    "demonstrate",
    "fetch",
    "forecast",
    "growth",
    "load",
    "load_study",
    "plots",
    "priors",
    "read",
    "release",
    "repair_probability",
    "seeded_estimate",
    "sensitivity",
    "study",
]
