"""One table for a log: models of its hits, models of its counts, and estimators.

They have no common likelihood. All can forecast a later phase's new bugs from the earlier phases, and that ranks them.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrel.data import DetectionLog, Log, Suite
from bayesrel.decisions import backtest
from bayesrel.decisions.comparison import Row, attempt, bayes_figures, mle_figures, ranked, suitable_models
from bayesrel.decisions.singletons import ESTIMATORS, GOOD_TURING, Singletons
from bayesrel.errors import InputError, check_whole
from bayesrel.models.base import Model
from bayesrel.models.continuous import SizeBiasedAveraged, SizeBiasedContinuous
from bayesrel.models.continuous.fit import ContinuousFit
from bayesrel.models.draws import DRAWS, MAX_DRAWS, flat, interval
from bayesrel.models.growth.base import GrowthModel
from bayesrel.models.size_biased import SizeBiased, SizeBiasedReach
from bayesrel.models.size_biased.estimate import SizeBiasedEstimate
from bayesrel.models.size_biased.log_fit import LogFit
from bayesrel.models.suites import SuiteModel

BY_FORECASTS = "interval_score"
FEW_BUGS = 10  # in the last phase; with fewer the estimators are mostly noise
MOST_PHASES_FOR_REACH = 12  # it has a parameter for each, and with more its five fits take too long

_CUTS = (0.2, 0.4, 0.6, 0.8)  # each fifth of the phases is forecast from all before it
_DRAWS_AT_A_CUT = 1000
_QUORUM = 0.75  # a cut counts if so many models forecast it, as a share of those at the best-attended cut
_OF_GROWTH = {"bayes": ("predictive_score",), "mle": ("loglik", "aic", "bic", "held_out_error")}


@dataclass(frozen=True)
class Settings:
    method: str
    level: float
    seed: int
    draws: int = DRAWS

    def __post_init__(self) -> None:
        check_whole("draws", self.draws, 100, MAX_DRAWS)  # or each model's refusal would pass for too little data

    def fitting(self, most_draws: float = np.inf) -> dict[str, Any]:
        return {"method": self.method, "seed": self.seed, "draws": min(self.draws, most_draws)}


@dataclass(frozen=True)
class LogComparison:
    """rows: the best first. by: the key that orders them. scored: the trials behind every interval score."""

    log: Log
    settings: Settings
    rows: list[Row]
    by: str
    scored: list[backtest.Trial]


class Entrant(ABC):
    """uses: what of the log it reads, "hits", "counts", "last-phase" or "builds"."""

    name: str
    uses: str

    @abstractmethod
    def figures(self, log: Any, settings: Settings) -> Row:
        """Its status, and what it can say from the whole log."""

    @abstractmethod
    def forecast(self, early: DetectionLog, inputs: float, settings: Settings) -> np.ndarray:
        """Draws of the new bugs in so many inputs after the start of a log."""


class OfLog(Entrant):
    """A model that takes the log as it is."""

    def __init__(self, model: Model, uses: str = "hits") -> None:
        self.model, self.name, self.uses = model, model.name, uses

    def figures(self, log: Log, settings: Settings) -> Row:
        fit, level = self.model.fit(log, **settings.fitting()), settings.level
        # That bugs came back is a fact of the log, and no fault of one fit.
        faults = [notice for notice in fit.warnings if notice.code != "bugs-came-back"]
        row: Row = {"status": faults[0].code, "message": faults[0].message} if faults else {"status": "converged"}
        if isinstance(fit, LogFit):
            row["remaining_bugs"] = fit.bugs_left(level)
            row["failure_probability"] = interval(fit.failure_probability(), level)
            row["remaining_means"] = "findable" if isinstance(fit, ContinuousFit) else "all"
        elif isinstance(fit, SizeBiasedEstimate):
            if not fit.has_estimate:
                return row
            row["remaining_bugs"] = fit.bugs_left(level)
            row["failure_probability"] = fit.mean_failure_probability(level)
            row["remaining_means"] = "all" if isinstance(log, DetectionLog) else "groups"
        return row | {"new_bugs": interval(self._new_bugs(fit, next_inputs(log)), level)}

    def forecast(self, early: DetectionLog, inputs: float, settings: Settings) -> np.ndarray:
        if isinstance(self.model, SizeBiasedReach) and np.count_nonzero(early.inputs) == 1:
            raise InputError("One phase cannot tell reach from the number of bugs.")
        return self._new_bugs(self.model.fit(early, **settings.fitting(_DRAWS_AT_A_CUT)), inputs)

    @staticmethod
    def _new_bugs(fit: Any, inputs: float) -> np.ndarray:
        return flat(fit.new_bugs(inputs)) if isinstance(fit, SizeBiasedEstimate) else fit.outlook.new_bugs(inputs)


class OfCounts(Entrant):
    """A growth model. Its rate of new bugs an input is the hazard with which an input meets an unseen bug."""

    uses = "counts"

    def __init__(self, model: GrowthModel) -> None:
        self.model, self.name = model, model.name

    def figures(self, log: DetectionLog, settings: Settings) -> Row:
        fitting, level = settings.fitting(), settings.level
        fit = self.model.fit(log, **fitting)
        row = mle_figures(fit) if settings.method == "mle" else bayes_figures(fit, level, fitting)
        if not fit.has_estimate:
            return row
        return row | {
            "remaining_bugs": fit.bugs_left(level),
            "remaining_means": "all",
            "failure_probability": fit.interval(lambda p: -np.expm1(-self.model.intensity(p, fit.data, 0.0)), level),
            "new_bugs": interval(fit.outlook.new_bugs(next_inputs(log)), level),
        }

    def forecast(self, early: DetectionLog, inputs: float, settings: Settings) -> np.ndarray:
        fit = self.model.fit(early, **settings.fitting(_DRAWS_AT_A_CUT))
        if fit.has_estimate or fit.loglik is None:
            return fit.outlook.new_bugs(inputs)
        # The parameters ran off to a limit, but the curve has one too, such as a steady rate.
        with np.errstate(all="ignore"):
            mean = self.model.expected_new(fit.optimum, fit.data, np.array([inputs])).item()
        return np.random.default_rng(settings.seed).poisson(mean, DRAWS)


class OfLastPhase(Entrant):
    uses = "last-phase"

    def __init__(self, estimator: str) -> None:
        self.name = estimator

    def figures(self, log: DetectionLog, settings: Settings) -> Row:
        phase, level = Singletons.of(log, settings.seed), settings.level
        row: Row = {"status": "computed" if phase.bugs >= FEW_BUGS else "few-bugs"}
        if self.name == GOOD_TURING:
            row["failure_probability"] = phase.failure_probability(level)
        elif phase.bugs:
            row |= {"remaining_bugs": phase.bugs_left(self.name, level), "remaining_means": "extrapolated"}
        else:  # their formulas would say that nothing is left
            return {"status": "too-little-data", "message": "The last phase found no new bug."}
        return row | {"new_bugs": interval(phase.new_bugs(self.name, next_inputs(log)), level)}

    def forecast(self, early: DetectionLog, inputs: float, settings: Settings) -> np.ndarray:
        return Singletons.of(early, settings.seed).new_bugs(self.name, inputs)


def next_inputs(log: Log) -> int:
    """The length of the next phase: the mean of those that ran."""
    return round(log.exposure / np.count_nonzero(log.inputs))


def compare_on_log(log: Log, settings: Settings, by: str = BY_FORECASTS) -> LogComparison:
    """Any other key than the forecasts' score ranks the growth models alone, since only they have it."""
    trials = backtest.trials(log, _CUTS) if isinstance(log, DetectionLog) else []
    trials = [trial for trial in trials if trial.early.bugs_found]
    rows = [_row(entrant, log, trials, settings) for entrant in _entrants(log, settings.method)]
    attendance = Counter(forecast["cut"] for row in rows for forecast in row["forecasts"])
    shared = {cut for cut, models in attendance.items() if models >= _QUORUM * max(attendance.values())}
    for row in rows:
        forecasts = [forecast for forecast in row["forecasts"] if forecast["cut"] in shared]
        scores = backtest.score(forecasts, settings.level)
        row[BY_FORECASTS] = scores[BY_FORECASTS] if len(forecasts) == len(shared) else None
    scored = [trial for trial in trials if trial.early.exposure in shared]
    return LogComparison(log, settings, ranked(rows, by), by, scored)


def _entrants(log: Log, method: str) -> list[Entrant]:
    models = [SizeBiased(), SizeBiasedContinuous(), SizeBiasedAveraged()]
    if 1 < np.count_nonzero(log.inputs) <= MOST_PHASES_FOR_REACH:
        models.insert(1, SizeBiasedReach())
    entrants: list[Entrant] = [OfLog(model) for model in models if method in model.methods]
    if isinstance(log, Suite) and method in SuiteModel.methods:
        entrants.append(OfLog(SuiteModel(), "builds"))
    if isinstance(log, DetectionLog):  # groups faced different inputs, so they have no common time or sample
        entrants += [*map(OfLastPhase, ESTIMATORS), *map(OfCounts, suitable_models(log.to_counts()))]
    return entrants


def _row(entrant: Entrant, log: Log, trials: Sequence[backtest.Trial], settings: Settings) -> Row:
    blank = dict.fromkeys(
        ("remaining_bugs", "remaining_means", "failure_probability", "new_bugs", *_OF_GROWTH[settings.method])
    )
    row: Row = {"model": entrant.name, "uses": entrant.uses} | blank | attempt(lambda: entrant.figures(log, settings))
    row["forecasts"] = []
    for early, inputs, actual in trials:
        with suppress(InputError, ArithmeticError, ValueError):  # a forecast that cannot be made is left out
            new_bugs = interval(entrant.forecast(early, inputs, settings), settings.level)
            row["forecasts"].append({"cut": early.exposure, "horizon": inputs, "actual": actual, "new_bugs": new_bugs})
    return row
