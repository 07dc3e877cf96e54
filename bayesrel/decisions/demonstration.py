"""Showing that a steady failure rate is low enough: with a fixed amount of testing, or by Wald's sequential test."""

from dataclasses import dataclass

import numpy as np

from bayesrel.data import Data, DetectionLog, FailureCounts, Failures, FailureTimes, RunCounts
from bayesrel.data.doubts import Evidence
from bayesrel.decisions.faults import faults_of
from bayesrel.decisions.stopping import Fault, VerdictKind
from bayesrel.decisions.trials import Trials
from bayesrel.errors import InputError, check_positive, check_probability, check_whole
from bayesrel.models.trend import laplace
from bayesrel.options import spelled

_RISING_P_VALUE = 0.95  # of Laplace's test, from which the rate counts as rising
_ROUNDING = 1e-9  # a line that passes this near to a whole number of runs passes through it


@dataclass(frozen=True)
class Record:
    """The testing done and the failures so far, at each moment at which they are known."""

    tested: np.ndarray
    failures: np.ndarray
    in_runs: bool
    is_rising: bool = False
    is_falling: bool = False
    faults: tuple[Fault, ...] = ()  # signs that failures may be missing

    @classmethod
    def of_totals(cls, tested: float, failures: int, in_runs: bool) -> "Record":
        tested = check_whole("runs", tested, 1) if in_runs else check_positive("time", tested)
        if in_runs and failures > tested:
            raise InputError(
                f"{failures:,} failures cannot come from {tested:,} runs. Check {spelled('failures')} and "
                f"{spelled('runs')}."
            )
        return cls(np.array([tested]), np.array([failures]), in_runs)

    @classmethod
    def of(cls, data: Data) -> "Record":
        series = _as_series(data)
        in_runs = isinstance(data, DetectionLog | RunCounts)
        tested, failures = series.cumulative()
        if isinstance(series, FailureTimes):  # the moment before each failure is known too
            just_before = series.times - 1 if in_runs else series.times
            tested = np.r_[np.column_stack([just_before, series.times]).ravel(), series.exposure]
            failures = (np.arange(len(tested)) + 1) // 2  # 0, 1, 1, 2, 2 and so on
        trend = laplace(series)
        is_rising = bool(trend.p_value > _RISING_P_VALUE)
        faults = tuple(
            fault for fault in faults_of(data, is_model_named=True) if Evidence.BUGS_TO_COME in fault.bears_on
        )
        return cls(tested, failures, in_runs, is_rising, is_falling=trend.shows_growth, faults=faults)

    @property
    def totals(self) -> tuple[float, int]:
        return self.tested[-1].item(), int(self.failures[-1])


def _as_series(data: Data) -> Failures:
    if isinstance(data, DetectionLog):
        was_tested = data.inputs > 0
        # An input that hits two bugs counts twice, which errs on the safe side.
        failing = np.minimum(data.hits.sum(axis=0), data.inputs)
        return FailureCounts(failing[was_tested], data.inputs[was_tested].cumsum())
    if isinstance(data, RunCounts):
        return data.to_times()
    if isinstance(data, FailureTimes | FailureCounts):
        return data
    raise InputError(
        f"A grouped log has no common measure of testing. Give {spelled('runs')} and {spelled('failures')} instead."
    )


@dataclass(frozen=True)
class Proof:
    """The verdict of a demonstration: whether the testing shows the goal."""

    met: bool
    goal_was_given: bool = True
    is_withheld: bool = False

    @property
    def kind(self) -> VerdictKind:
        if self.is_withheld:
            return VerdictKind.CANNOT_TELL
        return VerdictKind.READY if self.met else VerdictKind.NOT_READY

    @classmethod
    def on(cls, record: Record, passes: bool) -> "Proof":
        """A record that may lack failures can miss a goal, but cannot show one."""
        return cls(False, is_withheld=True) if passes and record.faults else cls(passes)

    @classmethod
    def of_rate(cls, trials: Trials, rate: float, target: float, record: Record) -> "Proof":
        """The confidence assumes a steady rate, so a rising one shows nothing."""
        return cls.on(record, trials.confidence(rate, *record.totals) >= target and not record.is_rising)


@dataclass(frozen=True)
class Sequential:
    """Wald's test of a `good` rate against a `bad` one, with the risks of rejecting the good and accepting the bad."""

    trials: Trials
    good: float
    bad: float
    producer_risk: float
    consumer_risk: float

    def __post_init__(self) -> None:
        if self.trials.check_rate("The good rate", self.good) >= self.trials.check_rate("The bad rate", self.bad):
            raise InputError(
                f"{spelled('sequential')} takes the good failure rate first, then a higher bad one, such as 0.01,0.1."
            )
        if sum(check_probability("A risk", risk) for risk in (self.producer_risk, self.consumer_risk)) >= 1:
            raise InputError("The two risks must add up to less than 1. Give ones such as 0.05,0.1.")

    @property
    def lines(self) -> dict[str, float]:
        """Accept at `accept` + `slope` × testing failures or fewer; reject at `reject` + the same or more."""
        failure, unit = self.trials.evidence(self.good, self.bad)
        accept = np.log(self.consumer_risk / (1 - self.producer_risk))
        reject = np.log((1 - self.consumer_risk) / self.producer_risk)
        return {"slope": unit / failure, "accept": float(accept / failure), "reject": float(reject / failure)}

    def accepts_at(self, failures: int) -> float:
        """The testing that accepts with so many failures."""
        tested = (failures - self.lines["accept"]) / self.lines["slope"]
        return int(np.ceil(tested - _ROUNDING)) if self.trials.in_runs else tested

    def rejects_until(self, failures: int) -> float | None:
        """The most testing within which so many failures reject; None if they never do."""
        tested = (failures - self.lines["reject"]) / self.lines["slope"]
        if self.trials.in_runs:
            runs = int(np.floor(tested + _ROUNDING))
            return runs if runs >= max(failures, 1) else None
        return tested if tested >= 0 else None

    def rejects(self, tested: float, failures: int) -> bool:
        latest = self.rejects_until(failures)
        return latest is not None and tested <= latest

    def has_worsened(self, record: Record) -> bool:
        """Whether the testing as a whole speaks against an earlier acceptance."""
        return record.is_rising or self.rejects(*record.totals)

    def proof(self, record: Record) -> Proof:
        decision, _, _ = self.decide(record)
        return Proof.on(record, decision == "accept" and not self.has_worsened(record))

    def decide(self, record: Record) -> tuple[str, float, int]:
        """The first decision, or "continue", with the testing and the failures by then."""
        failures_before = 0
        for tested, failures in zip(record.tested.tolist(), record.failures.tolist(), strict=True):
            line = self.accepts_at(failures)
            if tested >= line:
                # Without a new failure in this stretch, the line was crossed before its end.
                return "accept", line if failures == failures_before else tested, failures
            if self.rejects(tested, failures):
                return "reject", tested, failures
            failures_before = failures
        return "continue", *record.totals
