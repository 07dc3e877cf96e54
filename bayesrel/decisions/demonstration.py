"""Showing that a steady failure rate is low enough: with a fixed amount of testing, or by Wald's sequential test."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from bayesrel.data import Data, DetectionLog, FailureCounts, Failures, FailureTimes, RunCounts
from bayesrel.errors import InputError, check_positive, check_probability, check_whole
from bayesrel.models.growth.trend import laplace
from bayesrel.models.priors import Beta, Gamma, Uniform, as_prior
from bayesrel.models.quadrature import first_whole_number
from bayesrel.options import spelled

_MAX_RUNS = 10**15
_RISING_P_VALUE = 0.95  # of Laplace's test, from which the rate counts as rising
_ROUNDING = 1e-9  # a line that passes this near to a whole number of runs passes through it


class Trials(ABC):
    """How failures come. A rate is the failures to be expected in one unit of testing."""

    in_runs: ClassVar[bool]
    prior: str

    @abstractmethod
    def check_rate(self, name: str, rate: float) -> float:
        """The rate, if such trials can have it."""

    @abstractmethod
    def confidence(self, rate: float, tested: float, failures: int) -> float:
        """The chance of more failures than these, were the rate this high."""

    @abstractmethod
    def bound(self, target: float, tested: float, failures: int) -> float:
        """The rate at which `confidence` is the target."""

    @abstractmethod
    def needed(self, rate: float, target: float, failures: int) -> float:
        """The least testing with which `confidence` reaches the target."""

    @abstractmethod
    def belief(self, rate: float, tested: float, failures: int) -> float:
        """The posterior chance that the rate is at most this."""

    @abstractmethod
    def believed_bound(self, target: float, tested: float, failures: int) -> float:
        """The rate at which `belief` is the target."""

    @abstractmethod
    def believed_needed(self, rate: float, target: float, failures: int) -> float:
        """The least testing with which `belief` reaches the target."""

    @abstractmethod
    def evidence(self, good: float, bad: float) -> tuple[float, float]:
        """What a failure adds to the log-likelihood ratio of bad to good, and what a unit of testing takes off."""


class Runs(Trials):
    """Each run fails with one chance. The prior is a Beta, by default Jeffreys's."""

    in_runs = True

    def __init__(self, prior: Any = None) -> None:
        chosen = Beta(0.5, 0.5) if prior is None else as_prior(prior)
        if chosen == Uniform():
            chosen = Beta(1, 1)
        if not isinstance(chosen, Beta):
            raise InputError("For runs, the prior is on the chance that one fails. Give a Beta, such as 'Beta(1, 99)'.")
        self._prior_failures, self._prior_passes = chosen.alpha, chosen.beta
        self.prior = f"Beta({chosen.alpha:g}, {chosen.beta:g})"

    def check_rate(self, name: str, rate: float) -> float:
        return check_probability(name, rate)

    def confidence(self, rate: float, tested: float, failures: int) -> float:
        return float(special.betainc(failures + 1, tested - failures, rate)) if tested > failures else 0.0

    def bound(self, target: float, tested: float, failures: int) -> float:
        return float(special.betaincinv(failures + 1, tested - failures, target)) if tested > failures else 1.0

    def needed(self, rate: float, target: float, failures: int) -> float:
        return self._fewest_runs(self.confidence, rate, target, failures)

    def belief(self, rate: float, tested: float, failures: int) -> float:
        return float(special.betainc(*self._posterior(tested, failures), rate))

    def believed_bound(self, target: float, tested: float, failures: int) -> float:
        return float(special.betaincinv(*self._posterior(tested, failures), target))

    def believed_needed(self, rate: float, target: float, failures: int) -> float:
        return self._fewest_runs(self.belief, rate, target, failures)

    def evidence(self, good: float, bad: float) -> tuple[float, float]:
        per_pass = float(np.log1p(-good) - np.log1p(-bad))
        return float(np.log(bad / good)) + per_pass, per_pass

    def _posterior(self, tested: float, failures: int) -> tuple[float, float]:
        """The two parameters of its Beta."""
        return self._prior_failures + failures, self._prior_passes + tested - failures

    @staticmethod
    def _fewest_runs(chance: Callable[[float, float, int], float], rate: float, target: float, failures: int) -> float:
        passes = first_whole_number(lambda n: chance(rate, failures + n, failures) >= target, 1000, _MAX_RUNS)
        return np.inf if passes is None else failures + passes


class Time(Trials):
    """Failures are a Poisson process, watched for a set time. The prior is a Gamma, by default Jeffreys's."""

    in_runs = False

    def __init__(self, prior: Any = None) -> None:
        self._prior_failures, self._prior_time = 0.5, 0.0
        if prior is not None:
            chosen = as_prior(prior)
            if not isinstance(chosen, Gamma):
                raise InputError("For time, the prior is on the failure rate. Give a Gamma, such as 'Gamma(1, 500)'.")
            self._prior_failures, self._prior_time = chosen.shape, chosen.rate
        self.prior = f"Gamma({self._prior_failures:g}, {self._prior_time:g})"

    def check_rate(self, name: str, rate: float) -> float:
        return check_positive(name, rate)

    def confidence(self, rate: float, tested: float, failures: int) -> float:
        return float(special.gammainc(failures + 1, rate * tested))

    def bound(self, target: float, tested: float, failures: int) -> float:
        return float(special.gammaincinv(failures + 1, target)) / tested

    def needed(self, rate: float, target: float, failures: int) -> float:
        return float(special.gammaincinv(failures + 1, target)) / rate

    def belief(self, rate: float, tested: float, failures: int) -> float:
        return float(special.gammainc(self._prior_failures + failures, rate * (self._prior_time + tested)))

    def believed_bound(self, target: float, tested: float, failures: int) -> float:
        return float(special.gammaincinv(self._prior_failures + failures, target)) / (self._prior_time + tested)

    def believed_needed(self, rate: float, target: float, failures: int) -> float:
        return max(float(special.gammaincinv(self._prior_failures + failures, target)) / rate - self._prior_time, 0.0)

    def evidence(self, good: float, bad: float) -> tuple[float, float]:
        return float(np.log(bad / good)), bad - good


@dataclass(frozen=True)
class Record:
    """The testing done and the failures so far, at each moment at which they are known."""

    tested: np.ndarray
    failures: np.ndarray
    in_runs: bool
    is_rising: bool = False
    is_falling: bool = False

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
        return cls(tested, failures, in_runs, is_rising, is_falling=trend.shows_growth)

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

    @classmethod
    def of_rate(cls, trials: Trials, rate: float, target: float, record: Record) -> "Proof":
        """The confidence assumes a steady rate, so a rising one shows nothing."""
        return cls(trials.confidence(rate, *record.totals) >= target and not record.is_rising)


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
        return Proof(decision == "accept" and not self.has_worsened(record))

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
