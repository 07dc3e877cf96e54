"""What testing shows of a steady failure rate, classically and by Bayes, for runs and for time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from scipy import special

from bayesrel.errors import InputError, check_positive, check_probability
from bayesrel.models.priors import Beta, Gamma, Uniform, as_prior
from bayesrel.models.quadrature import first_whole_number

_MAX_RUNS = 10**15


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
