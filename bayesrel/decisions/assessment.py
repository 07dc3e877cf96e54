"""Choosing the model, and holding all that the commands ask of it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from bayesrel.data import Data, Dated, DetectionLog, FailureCounts, Failures, FailureTimes, Log, RunCounts
from bayesrel.data.conversion import as_failures
from bayesrel.data.tickets import Tickets
from bayesrel.decisions.comparison import choose_covariates
from bayesrel.decisions.sensitivity import prior_check
from bayesrel.decisions.stopping import Goal, LogGoal, MissionGoal, Verdict, decide
from bayesrel.errors import InputError
from bayesrel.models.base import Fit, Model
from bayesrel.models.catalogue import load
from bayesrel.models.checks import Check
from bayesrel.models.continuous import SizeBiasedAveraged
from bayesrel.models.continuous.fit import ContinuousFit
from bayesrel.models.growth import CovariateGeometric, JelinskiMoranda
from bayesrel.models.growth.checks import trend_check
from bayesrel.models.growth.default import Combined
from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.growth.local_trend import LocalTrend
from bayesrel.models.imprecise import ImpreciseGeometric
from bayesrel.models.imprecise.bounds import BoundsFit
from bayesrel.models.imprecise.default import CombinedRuns
from bayesrel.models.imprecise.fuzzy import FuzzyFit
from bayesrel.models.outlook import Outlook, Silent
from bayesrel.models.size_biased import SizeBiased, SizeBiasedFit
from bayesrel.models.size_biased.log_fit import LogFit
from bayesrel.models.size_biased.outlook import CleanLog
from bayesrel.models.storage import is_saved_fit
from bayesrel.models.traces import is_from_trace
from bayesrel.models.trackers import ReleaseHistory, ShareOfWhole

USUAL = Combined.name  # as a model's name, it means the default for any kind of data
DEFAULT_FOR = {  # in words, what `usual_model` does
    SizeBiasedAveraged.name: "test logs",
    ReleaseHistory.name: "one version in a tracker",
    ShareOfWhole.name: "some severities or components",
    Combined.name: "other times and counts",
    CombinedRuns.name: "runs between failures",
}


def usual_model(data: Data, options: Mapping[str, Any]) -> tuple[str, bool]:
    """The model to use where none is named, and whether the options have named one after all."""
    if isinstance(data, Log):
        # These options are the paper's model's. It is still ours to judge, since the user named no model.
        of_the_paper = {"max_bugs", "size_shape", "size_rate", "learn_shape", "priors", "replicate"} & set(options)
        is_paper = of_the_paper or options.get("engine", "exact") != "exact"
        return (SizeBiased if is_paper else SizeBiasedAveraged).name, False
    # The mixture has no use for a cap, another engine or maximum likelihood, so asking for one means one model.
    if {"engine", "max_bugs", "priors"} & set(options) or options.get("method") == "mle":
        return JelinskiMoranda.name, True
    if isinstance(data, Dated):
        tickets = data.tickets
        return ShareOfWhole.name if tickets.narrowed and tickets.whole.sum() > 1 else _model_of_whole(tickets), False
    if not isinstance(data, RunCounts):
        return Combined.name, False
    return (
        (ImpreciseGeometric.name, True) if {"s", "likelihood", "fixed"} & set(options) else (CombinedRuns.name, False)
    )


def _model_of_whole(tickets: Tickets) -> str:
    return (ReleaseHistory if ReleaseHistory._suits(tickets) else Combined).name


def check_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"The model is {model!r}. Give a name, or an instance such as bayesrel.JelinskiMoranda().")
    return model


def settled_by_data(name: str, settings: dict[str, Any], data: Data | None) -> dict[str, Any]:
    """A model's settings, with those that are left to the data."""
    if name == CovariateGeometric.name and "covariates" not in settings and isinstance(data, FailureCounts):
        return settings | {"covariates": choose_covariates(data)[0]["covariates"]}
    if name == ShareOfWhole.name and isinstance(data, Dated):
        return {"whole": _model_of_whole(data.tickets)} | settings
    return settings


def as_fit(source: Any) -> Fit | None:
    """A saved fit, or a copy of a live one, since a verdict records its goal there."""
    return replace(source) if isinstance(source, Fit) else load(source) if is_saved_fit(source) else None


def suited(data: Data, model: Model) -> Any:
    """The data as this model takes them: a log can become counts, and runs can become times."""
    types = getattr(model, "data_types", ())
    return as_failures(data) if {FailureTimes, FailureCounts} & set(types) and not isinstance(data, types) else data


@dataclass(eq=False)
class Assessment:
    """fit: None where too few bugs were found for one."""

    data: Any
    fit: Any
    outlook: Outlook
    named: bool

    @classmethod
    def of(cls, fit: Fit) -> "Assessment":
        return cls(fit.data, fit, fit.outlook, fit.named)

    @cached_property
    def checks(self) -> list[Check]:
        if self.fit is None:
            return [trend_check(self.data)] if isinstance(self.data, Failures) else []
        return [replace(check, model=check.model or self.fit.model.name) for check in self.fit.model._checks(self.fit)]

    @property
    def fits(self) -> bool:
        return all(check.passed for check in self.checks if check.of_fit)

    @property
    def goal_type(self) -> type[Goal]:
        return LogGoal if self.log or isinstance(self.outlook, CleanLog) else MissionGoal

    def goal(self, asked: dict[str, Any]) -> Goal:
        """What is asked now, on top of what the fit was asked before."""
        before = self.fit.goal if self.fit else {}
        if self.goal_type is LogGoal:
            return LogGoal.after(before, asked)
        return MissionGoal.after(before, asked, self.outlook.usual_mission)

    def verdict(self, goal: Goal) -> Verdict:
        """A model that the user named is theirs to judge. One that we chose must fit before it may say "stop"."""
        if self.fit is not None:
            self.fit.goal = asdict(goal)
        return decide(goal, self.outlook, lambda: self.named or self.fits)

    def checks_for(self, verdict: Verdict | None) -> list[Check]:
        """The checks, with whether this verdict follows the prior."""
        # A refit would lack any terms that were added to a trace.
        if verdict is None or not isinstance(self.fit, SizeBiasedFit) or is_from_trace(self.fit):
            return self.checks
        return [
            replace(prior_check(self.fit, verdict, self.fits), model=check.model)
            if check.name == "prior" and check.passed
            else check
            for check in self.checks
        ]

    # What more a family can say. Sections ask for these, and so need to know no model.

    @property
    def growth(self) -> GrowthFit | None:
        return next((fit for fit in (self.fit, self.outlook.fit) if isinstance(fit, GrowthFit)), None)

    @property
    def log(self) -> LogFit | None:
        return self.fit if isinstance(self.fit, LogFit) else None

    @property
    def paper(self) -> SizeBiasedFit | None:
        """A fit with the paper's whole sizes: this one, or the one that stands beside it."""
        fit = self.fit.paper if isinstance(self.fit, ContinuousFit) else self.fit
        return fit if isinstance(fit, SizeBiasedFit) else None

    @property
    def bounds(self) -> BoundsFit | None:
        return self.fit if isinstance(self.fit, BoundsFit) else None

    @property
    def fuzzy(self) -> FuzzyFit | None:
        return self.fit if isinstance(self.fit, FuzzyFit) else None


def assess(data: Data, model: Model, named: bool, **fitting: Any) -> Assessment:
    data = suited(data, model)
    if data.bugs_found >= model._fewest_bugs:
        return _assessed(model.fit(data, **fitting), named)
    sampling = {key: fitting[key] for key in ("draws", "seed") if key in fitting}
    if isinstance(data, Log):
        model.check_data(data)
        trend = LocalTrend().fit(data.to_counts(), **sampling).outlook if isinstance(data, DetectionLog) else None
        return Assessment(data, None, CleanLog(data, trend), named)
    if not named:
        return _assessed(LocalTrend().fit(data, **sampling), named)
    if not isinstance(data, model.data_types):
        model.check_data(data)
    reason = f"{model.name} needs at least {model._fewest_bugs} failures. Test further, or leave out --model."
    return Assessment(data, None, Silent(data, reason), named)


def _assessed(fit: Fit, named: bool) -> Assessment:
    fit.named = named
    return Assessment.of(fit)
