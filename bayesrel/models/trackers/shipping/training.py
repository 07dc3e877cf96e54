"""What a project's earlier releases add to the priors of the three stages."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from bayesrel.models.trackers.regression import Regression, Windows
from bayesrel.models.trackers.shipping import stages
from bayesrel.models.trackers.shipping.history import History
from bayesrel.models.trackers.shipping.priors import Priors

# The days before or after their release on which earlier releases are looked at.
TESTING_LEADS = (14, 35, 63, 91, 182)
FIRST_DAYS_LEADS = (0, 28, 84)
IN_USE_AGES = (0, 14, 42, 91, 182, 364, 728)
# The weight of one window. The cases of one release overlap, and its windows rise and fall together.
_TESTING_WEIGHT = 0.15
_FIRST_DAYS_WEIGHT = 1 / 3
_IN_USE_WEIGHT = 0.1


class Training:
    """Each stage's past windows, and its posterior at the end of the data. Each is worked out when first needed."""

    def __init__(self, history: History, priors: Priors) -> None:
        self._history, self.priors = history, priors

    @cached_property
    def past_testing(self) -> Windows:
        history = self._history
        cases = (stages.testing(history, history.released - lead, lead) for lead in TESTING_LEADS)
        return _past(cases, _TESTING_WEIGHT)

    @cached_property
    def past_first_days(self) -> Windows:
        history = self._history
        cases = (stages.first_days(history, history.released - lead) for lead in FIRST_DAYS_LEADS)
        return _past(cases, _FIRST_DAYS_WEIGHT)

    @cached_property
    def past_use(self) -> Windows:
        expected = self.expected_on_the_eve(self._history)
        return _past((stages.in_use(self._history, age, expected) for age in IN_USE_AGES), _IN_USE_WEIGHT)

    @cached_property
    def testing(self) -> Regression:
        return self.priors.testing.posterior_on(0.0, self.past_testing)

    @cached_property
    def first_days(self) -> Regression:
        return self.priors.first_days.posterior_on(0.0, self.past_first_days)

    @cached_property
    def in_use(self) -> Regression:
        return self.priors.in_use.posterior_on(0.0, self.past_use)

    def expected_on_the_eve(self, history: History) -> np.ndarray:
        """Each release's log bugs a day. It is by the prior, since the posterior has seen what that release drew."""
        return self.priors.first_days.log_rates(stages.first_days(history, history.released))[:, 0]


def _past(cases: Iterable[Windows], weight: float) -> Windows:
    seen = Windows.joined([each.ended_by(0.0) for each in cases])
    return replace(seen, weights=weight * seen.weights)
