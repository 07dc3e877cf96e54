"""Fitting a model, and holding all that the commands ask of it."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from bayesrel.data import Data, DetectionLog, Failures, Log, Suite
from bayesrel.decisions.criteria import RedTests, RemainingSize
from bayesrel.decisions.faults import faults_for, faults_of
from bayesrel.decisions.goals import Goal, LogGoal, MissionGoal, in_units_of
from bayesrel.decisions.judge import judge
from bayesrel.decisions.model_choice import suited
from bayesrel.decisions.stopping import Fault, Verdict
from bayesrel.decisions.suite_goal import SuiteGoal
from bayesrel.decisions.suites import SuiteRecord
from bayesrel.decisions.work_list import on_work_list
from bayesrel.errors import InputError
from bayesrel.models.base import Fit, Model
from bayesrel.models.catalogue import load
from bayesrel.models.checks import Check
from bayesrel.models.families import is_a
from bayesrel.models.log_outlook import CleanLog
from bayesrel.models.outlook import Outlook, Silent
from bayesrel.models.pauses import may_be_paused
from bayesrel.models.registry import make_model
from bayesrel.models.storage import is_saved_fit
from bayesrel.models.traces import is_from_trace
from bayesrel.options import spelled

if TYPE_CHECKING:
    from bayesrel.models.growth.fit import GrowthFit
    from bayesrel.models.imprecise.bounds import BoundsFit
    from bayesrel.models.imprecise.fuzzy import FuzzyFit
    from bayesrel.models.size_biased import SizeBiasedFit
    from bayesrel.models.size_biased.log_fit import LogFit
    from bayesrel.models.suites import SuiteOutlook
    from bayesrel.models.trackers.base import TrackerFit


def as_fit(source: Any) -> Fit | None:
    """The fit that a source is or names; None for any other source."""
    if isinstance(source, Fit):
        return source
    return load(source) if is_saved_fit(source) else None


@dataclass(eq=False)
class Assessment:
    """The data, their fit and its outlook.

    fit: None where too few bugs were found for one.
    named: whether the user chose the model.
    record: of the suite that the data are, or that they were made from for a growth model.
    """

    data: Any
    fit: Any
    outlook: Outlook
    named: bool
    record: SuiteRecord | None = None

    def __post_init__(self) -> None:
        if self.record is None and isinstance(self.data, Suite):
            self.record = SuiteRecord(self.data)

    @classmethod
    def of(cls, fit: Fit) -> "Assessment":
        return cls(fit.data, fit, fit.outlook, fit.named)

    @classmethod
    def of_parameters(cls, bugs: int, rate: float, found: int) -> "Assessment":
        """With no data: so many bugs in all, of which some were found, each failing at a steady rate."""
        return cls.of(make_model("jelinski-moranda").given(bugs, rate, found))

    @cached_property
    def checks(self) -> list[Check]:
        _check_can_advise(self.fit)
        if self.fit is None:
            from bayesrel.models.growth.checks import trend_check

            return [trend_check(self.data)] if isinstance(self.data, Failures) else []
        return [replace(check, model=check.model or self.fit.model.name) for check in self.fit.model._checks(self.fit)]

    @property
    def fits(self) -> bool:
        """Whether the model passes its checks against the data."""
        return all(check.passed for check in self.checks if check.of_fit)

    @property
    def may_be_paused(self) -> bool:
        """Whether a silence at the end of the data may be a break in testing."""
        return self.fit is not None and may_be_paused(self.fit)

    @property
    def goal_type(self) -> type[Goal]:
        if not (self.log or self.builds or isinstance(self.outlook, CleanLog)):
            return MissionGoal
        return SuiteGoal if isinstance(self.data, Suite) else LogGoal

    @property
    def has_log_goal(self) -> bool:
        return issubclass(self.goal_type, LogGoal)

    def goal(self, asked: Mapping[str, Any]) -> Goal:
        """What is asked now, on top of the goal that the fit remembers. Lengths and rates may be text such as "90d"."""
        _check_can_advise(self.fit)
        earlier = self.fit.goal if self.fit else {}
        if issubclass(self.goal_type, LogGoal):
            return self.goal_type.from_options(asked, earlier)
        goal = MissionGoal.from_options(in_units_of(self.data, asked), self.outlook.usual_mission, earlier)
        return on_work_list(goal, self.data)

    def verdict(self, goal: Goal) -> Verdict:
        """A model that the user named is theirs to judge. One that we chose must fit before it may say "stop"."""
        by = self if goal.limit(RemainingSize) is None else self.sizes
        return judge(
            goal,
            by.outlook,
            sorted([*faults_for(goal, self.data), *self.faults], key=lambda fault: not fault.voids_counts),
            is_trusted=lambda: by.named or by._may_say_stop,
            is_loose=self._leaves_open(goal),
        )

    @cached_property
    def faults(self) -> list[Fault]:
        return faults_of(self.data, self.named)

    @property
    def doubt(self) -> Fault | None:
        """Why no forecast from these data holds, if so."""
        return next((fault for fault in self.faults if fault.voids_forecasts), None)

    def _leaves_open(self, goal: Goal) -> bool:
        """Whether the chance rests on the prior alone, or is the lower of two bounds on either side of the target."""
        if isinstance(goal, LogGoal):
            return self.builds is None and goal.limit(RedTests) is None and not self.outlook.can_stop
        if isinstance(goal, MissionGoal) and self.bounds is not None and not self.outlook.has_futures:
            return bool(self.bounds.reliability(goal.mission).upper >= goal.target)
        return False

    @property
    def _may_say_stop(self) -> bool:
        """The first few builds of a suite fit any model, and their forecast is mostly its prior."""
        return all(check.passed for check in self.checks) if self.builds else self.fits

    def fit_with_goal(self, verdict: Verdict | None) -> Any:
        """The fit for an answer to hold: a copy that remembers the goal, for saving. The original is not changed."""
        if self.fit is None or verdict is None:
            return self.fit
        # A shallow copy shares the draws, and all that was computed from them.
        fit = copy(self.fit._with_sizes() if is_a(self.fit, "SuiteFit") else self.fit)
        fit.goal = verdict.goal.record()
        return fit

    def checks_for(self, verdict: Verdict | None) -> list[Check]:
        """The checks, with whether this verdict follows the prior."""
        # A refit would lack any terms that were added to a trace.
        if verdict is None or not is_a(self.fit, "SizeBiasedFit") or self.paper is None or is_from_trace(self.fit):
            return self.checks
        if isinstance(verdict.goal, SuiteGoal):  # no prior bears on red tests
            verdict = self.verdict(verdict.goal.of_log)
        from bayesrel.decisions.sensitivity import prior_check

        checks = []
        for check in self.checks:
            if check.name == "prior" and check.passed:
                checks.append(replace(prior_check(self.fit, verdict, self.fits), model=check.model))
            else:
                checks.append(check)
        return checks

    # What more a family can say. Sections ask for these, and so need to know no model.

    @property
    def growth(self) -> "GrowthFit | None":
        """A fit of a growth model: this one, or the one behind its outlook."""
        for fit in (self.fit, self.outlook.fit):
            if is_a(fit, "GrowthFit"):
                return fit
        return None

    @property
    def tracker(self) -> "TrackerFit | None":
        return self.fit if is_a(self.fit, "TrackerFit") else None

    @property
    def log(self) -> "LogFit | None":
        return self.fit if is_a(self.fit, "LogFit") else None

    @property
    def builds(self) -> "SuiteOutlook | None":
        return cast("SuiteOutlook", self.outlook) if is_a(self.outlook, "SuiteOutlook") else None

    @cached_property
    def sizes(self) -> "Assessment":
        """The one that knows the sizes of a log's bugs: this, or the size-biased one beside the model of a suite."""
        if not is_a(self.fit, "SuiteFit"):
            return self
        fit = self.fit.size_biased
        if fit is None:
            return Assessment(self.data, None, CleanLog(self.data, None), False, self.record)
        return Assessment(self.data, fit, fit.outlook, False, self.record)

    @property
    def paper(self) -> "SizeBiasedFit | None":
        """A fit with the paper's whole sizes: this one, or the one that stands beside it."""
        fit = self.fit.paper if is_a(self.fit, "ContinuousFit") else self.fit
        return fit if is_a(fit, "SizeBiasedFit") and not is_a(fit, "TermFit") else None

    @property
    def bounds(self) -> "BoundsFit | None":
        return self.fit if is_a(self.fit, "BoundsFit") else None

    @property
    def fuzzy(self) -> "FuzzyFit | None":
        return self.fit if is_a(self.fit, "FuzzyFit") else None


def assess(data: Data, model: Model, named: bool, **fitting: Any) -> Assessment:
    """Fit the model, or where too few bugs were found for that, say what can still be said."""
    assessment = _assess(suited(data, model), model, named, **fitting)
    if isinstance(data, Suite):
        assessment.record = SuiteRecord(data)
    return assessment


def _assess(data: Data, model: Model, named: bool, **fitting: Any) -> Assessment:
    if data.bugs_found >= model._fewest_bugs:
        return _assessed(model.fit(data, **fitting), named)
    sampling = {key: fitting[key] for key in ("draws", "seed") if key in fitting}
    if isinstance(data, Log):
        model.check_data(data)
        unbroken = make_model("local-trend", no_pauses=True)  # a pause adds no inputs, so it leaves no silence
        trend = unbroken.fit(data.to_counts(), **sampling).outlook if isinstance(data, DetectionLog) else None
        return Assessment(data, None, CleanLog(data, trend), named)
    if not named:
        no_pauses = model.settings().get("no_pauses", True)
        return _assessed(make_model("local-trend", no_pauses=no_pauses).fit(data, **sampling), named)
    if not isinstance(data, model.data_types):
        model.check_data(data)
    reason = (
        f"{model.name} needs at least {model._fewest_bugs} failures. Test further, or leave out {spelled('model')}."
    )
    return Assessment(data, None, Silent(data, reason), named)


def _assessed(fit: Fit, named: bool) -> Assessment:
    _check_can_advise(fit)
    fit.named = named
    return Assessment.of(fit)


def _check_can_advise(fit: Any) -> None:
    if is_a(fit, "SizeBiasedEstimate"):
        raise InputError(fit.why_no_advice())
