"""A version's futures: what testing finds until it ships, and what users report from then on."""

from copy import copy
from functools import cached_property

import numpy as np

from bayesrel.models.base import Fit
from bayesrel.models.draws import flat
from bayesrel.models.streams import Stream
from bayesrel.models.trackers.base import RateOutlook
from bayesrel.models.trackers.course import Course
from bayesrel.models.trackers.shipping.stages import FIRST_DAYS


class ShippingOutlook(RateOutlook):
    """Moving the release changes what testing finds, but not what users report: no tracker shows that it would."""

    def __init__(self, fit: Fit) -> None:
        super().__init__(fit)
        self._courses = _Courses(fit)
        self._lead: float = fit.diagnostics["days_to_release"]  # below 0 once it has shipped

    def _so_far(self, days: np.ndarray) -> np.ndarray:
        if self._lead < 0:
            return self._courses.in_use.so_far(days)
        by_testing = self._courses.testing.so_far(np.minimum(days, self._lead))
        return by_testing + self._courses.in_use.so_far(np.maximum(days - self._lead, 0))

    @property
    def until_release(self) -> float:
        return self._lead / self._unit_days

    def if_released(self, after: float) -> "ShippingOutlook":
        if self._lead < 0:
            return self
        moved = copy(self)
        moved._lead = after * self._unit_days
        return moved

    def rates(self, after: float = 0.0) -> np.ndarray:
        """At the moment of release, it is still testing's."""
        if after * self._unit_days <= self._lead:
            return RateOutlook.rates(self.if_released(np.inf), after)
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
    """Drawn once, and shared by the outlooks for every date of release."""

    def __init__(self, fit: Fit) -> None:
        self._fit = fit

    @cached_property
    def testing(self) -> Course:
        return self._drawn("testing", Stream.TESTING_COURSE)

    @cached_property
    def in_use(self) -> Course:
        """Before the release, the regression for the first 91 days sets each future's size, and this only its shape."""
        course = self._drawn("in_use", Stream.COURSE)
        if "first_days" not in self._fit.groups:
            return course
        sizes = flat(self._fit.groups["first_days"]["expected_bugs"])
        return course.scaled(sizes / course.so_far(np.array([FIRST_DAYS]))[:, 0])

    def _drawn(self, stage: str, stream: Stream) -> Course:
        group = self._fit.groups[stage]
        return Course.drawn(flat(group["log_rate"]), group["shape"].to_numpy(), self._fit.random_stream(stream))
