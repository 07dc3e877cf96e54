"""A version's futures: what testing finds until it ships, and what users report from then on."""

from copy import copy
from functools import cached_property

import numpy as np

from bayesrel.models.base import Fit
from bayesrel.models.draws import flat
from bayesrel.models.streams import Stream
from bayesrel.models.trackers.base import RateOutlook
from bayesrel.models.trackers.course import Course, draw_log_multipliers
from bayesrel.models.trackers.shipping import stages
from bayesrel.models.trackers.shipping.history import History

_MOMENT = 0.01  # days


class ShippingOutlook(RateOutlook):
    """Moving the release changes what testing finds, but not what users report: no tracker shows that it would."""

    def __init__(self, fit: Fit) -> None:
        super().__init__(fit)
        self._courses = _Courses(fit)
        self._lead: float = fit.diagnostics["days_to_release"]  # below 0 once it has shipped

    def _so_far(self, days: np.ndarray) -> np.ndarray:
        if self._lead < 0:
            return self._courses.in_use.so_far(days)
        by_testing = self._courses.testing(self._lead).so_far(np.minimum(days, self._lead))
        return by_testing + self._courses.in_use.so_far(np.maximum(days - self._lead, 0))

    @property
    def until_release(self) -> float:
        return self._lead / self._unit_days

    def if_released(self, after: float) -> "ShippingOutlook":
        """Just what a fit with that planned date would give."""
        if self._lead < 0:
            return self
        moved = copy(self)
        moved._lead = after * self._unit_days
        return moved

    def rates(self, after: float = 0.0) -> np.ndarray:
        """At the moment of release, it is still testing's."""
        if after * self._unit_days <= self._lead:
            days = after * self._unit_days + np.array([0, _MOMENT])
            return np.diff(self._courses.testing(self._lead).so_far(days))[:, 0] / _MOMENT * self._unit_days
        return super().rates(after)

    @property
    def trusted_to(self) -> float:
        return super().trusted_to if self._lead < 0 else 182 / self._unit_days

    @property
    def sight(self) -> float:
        """Testing was forecast up to half a year before real releases, and no further."""
        return super().sight if self._lead < 0 else self.trusted_to

    @property
    def learned_from(self) -> list[str]:
        return self.fit.diagnostics["learned_from"]


class _Courses:
    """The random parts are drawn once, and shared by the outlooks for every date of release."""

    def __init__(self, fit: Fit) -> None:
        self._fit = fit
        self._latest: tuple[float, Course] | None = None  # a search asks several things of each date in turn

    def testing(self, lead: float) -> Course:
        """For a release in so many days. Reports rise as a release comes near, so each date has its own."""
        if self._latest is None or self._latest[0] != lead:
            self._latest = lead, Course.of(self._log_rates_of_testing(lead), self._multipliers_of_testing)
        return self._latest[1]

    def _log_rates_of_testing(self, lead: float) -> np.ndarray:
        history, coefficients = self._history, self._fit.posterior["testing"]
        ahead = stages.testing(history, history.released, lead)[history.asked]
        return flat(coefficients) @ ahead.matrix(coefficients["testing_feature"].to_numpy()).T

    @cached_property
    def _history(self) -> History:
        return History.of(self._fit.data.tickets)

    @cached_property
    def _multipliers_of_testing(self) -> np.ndarray:
        shapes, draws = self._fit.groups["testing"]["shape"].to_numpy(), len(flat(self._fit.posterior["testing"]))
        return draw_log_multipliers(shapes, self._fit.random_stream(Stream.TESTING_COURSE), draws)

    @cached_property
    def in_use(self) -> Course:
        """Before the release, the regression for the first 91 days sets each future's size, and this only its shape."""
        course = Course.of_group(self._fit.groups["in_use"], self._fit.random_stream(Stream.COURSE))
        if "first_days" not in self._fit.groups:
            return course
        sizes = flat(self._fit.groups["first_days"]["expected_bugs"])
        return course.scaled(sizes / course.so_far(np.array([stages.FIRST_DAYS]))[:, 0])
