"""The priors of the three stages, and what a project's earlier releases add to them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayesrel.models.trackers.regression import Observations, Regression
from bayesrel.models.trackers.shipping import stages
from bayesrel.models.trackers.shipping.history import History

# The days before or after their release on which earlier releases are looked at.
TESTING_LEADS = (14, 35, 63, 91, 182)
FIRST_DAYS_LEADS = (0, 28, 84)
IN_USE_AGES = (0, 14, 42, 91, 182, 364, 728)
# The weight of one window. Looks at one release overlap, and its windows rise and fall together.
_TESTING_WEIGHT = 0.15
_FIRST_DAYS_WEIGHT = 1 / 3
_IN_USE_WEIGHT = 0.1
_HALF_LIFE_DAYS = 1000  # projects change


@dataclass(frozen=True)
class Priors:
    testing: Regression
    first_days: Regression
    in_use: Regression


def stage_prior(coefficients: tuple[float, ...], steadiness: tuple[float, ...]) -> Regression:
    return Regression.prior(coefficients, steadiness, level_sd=0.2, slope_sd=0.08)


# From benchmarks/fit_shipping.py, in the order of the features in stages.py.
PRIORS = Priors(
    testing=stage_prior((-1.71, 0.22, 0.82, 0.37, -0.51, 0.58, -0.38), (0.01, -0.08, 0.64)),
    first_days=stage_prior((-2.54, 0.78, 0.3, 0.24, 0.24, -0.19), (-0.05, 0.16, 0.21, 0.98)),
    in_use=stage_prior(
        (-4.07, -0.64, -0.28, 0.97, 0.36, 0.77, -0.04, -0.31, 0.02, -0.43, -0.6, 0.39), (-0.97, -0.63, 0.37)
    ),
)


class Learned:
    """The posteriors on a day, which counts from the end of the data. Each is worked out when it is first needed."""

    def __init__(self, history: History, priors: Priors) -> None:
        self._history, self._priors = history, priors

    @cached_property
    def seen_in_testing(self) -> Observations:
        return self._seen([stages.testing(self._history, lead) for lead in TESTING_LEADS], _TESTING_WEIGHT)

    @cached_property
    def seen_in_first_days(self) -> Observations:
        return self._seen([stages.first_days(self._history, lead) for lead in FIRST_DAYS_LEADS], _FIRST_DAYS_WEIGHT)

    @cached_property
    def seen_in_use(self) -> Observations:
        expected = self.log_expected(self._history)
        return self._seen([stages.in_use(self._history, age, expected) for age in IN_USE_AGES], _IN_USE_WEIGHT)

    @cached_property
    def testing(self) -> Regression:
        return posterior_on(0.0, self._priors.testing, self.seen_in_testing)

    @cached_property
    def first_days(self) -> Regression:
        return posterior_on(0.0, self._priors.first_days, self.seen_in_first_days)

    @cached_property
    def in_use(self) -> Regression:
        return posterior_on(0.0, self._priors.in_use, self.seen_in_use)

    def log_expected(self, history: History) -> np.ndarray:
        """For each release, the log of the bugs a day that its eve led one to expect."""
        features, _ = stages.first_days(history, lead=0).tables()
        return features[0] @ self.first_days.coefficients

    def _seen(self, looks: list[stages.Look], weight: float) -> Observations:
        seen = Observations.joined([look.observations(self._history) for look in looks])
        return replace(seen, weights=weight * seen.weights)


def posterior_on(day: float, prior: Regression, seen: Observations) -> Regression:
    """From the windows that had ended by that day."""
    return prior.posterior(seen.known_on(day, _HALF_LIFE_DAYS))
