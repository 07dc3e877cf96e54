"""The cost of a release, and the cheapest time for it. Source: Boland and Ní Chuív (2007)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bayesrel.errors import InputError, check_positive
from bayesrel.options import spelled

Cumulative = Callable[[np.ndarray], np.ndarray]

_ZOOMS = 6  # rounds of the search, each on a finer grid around the best time so far
_TIE = 1 + 1e-12  # costs within this factor are equal
_CURVE_POINTS = 61


@dataclass(frozen=True)
class Costs:
    """What failures and testing cost, in any one currency. Give either a life cycle or a mission.

    Times are plain numbers, in the unit of the model that the costs are used with.

    Parameters
    ----------
    test_failure : float
        The cost of a failure in test.
    field_failure : float
        The cost of a failure in the field.
    testing : float
        The cost of a unit of testing time.
    life_cycle : float, optional
        The product is retired at this time, however late it ships.
    mission : float, optional
        The product is used this long once shipped.
    """

    test_failure: float
    field_failure: float
    testing: float
    life_cycle: float | None = None
    mission: float | None = None

    def __post_init__(self) -> None:
        for name in ("test_failure", "field_failure", "testing"):
            check_positive(f"The cost of {name.replace('_', ' ')}", getattr(self, name), or_zero=True)
        if (self.life_cycle is None) == (self.mission is None):
            raise InputError(
                f"The cost needs one horizon. Give either {spelled('life_cycle')} or {spelled('mission')}."
            )
        check_positive("The life cycle or mission", self.horizon)

    @property
    def horizon(self) -> float:
        return self.life_cycle or self.mission or 0.0

    def expected(self, failures: Cumulative, release: np.ndarray) -> np.ndarray:
        """The expected cost of releasing at each time.

        Parameters
        ----------
        failures : callable
            `failures(t)` is the expected number from now until t.
        release : ndarray
            The times of release, counted from now.
        """
        retirement = np.full(np.shape(release), self.horizon) if self.mission is None else release + self.mission
        in_test = failures(release)
        in_field = failures(retirement) - in_test
        return self.test_failure * in_test + self.field_failure * in_field + self.testing * release

    def cheapest(self, failures: Cumulative, *, whole: bool = False) -> tuple[float, float]:
        """The global optimum and its cost. The time is infinite if free testing never stops paying.

        Parameters
        ----------
        failures : callable
            `failures(t)` is the expected number from now until t.
        whole : bool, default False
            Allow only whole numbers as times.
        """
        cost_now = self._cost_at(0.0, failures)
        latest = self._latest_release(cost_now)
        time, cost = self._search(failures, latest, whole)
        if cost_now <= cost * _TIE:
            return 0.0, cost_now
        testing_is_free = self.mission is not None and self.testing == 0
        if testing_is_free and self._cost_at(latest, failures) <= cost * _TIE:
            return np.inf, cost
        return time, cost

    def _cost_at(self, time: float, failures: Cumulative) -> float:
        return float(self.expected(failures, np.array([time]))[0])

    def _latest_release(self, cost_now: float) -> float:
        if self.life_cycle is not None:
            return self.life_cycle
        if self.testing > 0:
            return cost_now / self.testing  # longer testing alone costs more than releasing now
        return 1e9 * self.horizon

    def _search(self, failures: Cumulative, latest: float, whole: bool) -> tuple[float, float]:
        """The first grid is both even and geometric, since the optimum may come very early."""
        times = latest * np.unique(np.r_[np.linspace(0, 1, 200), np.geomspace(1e-12, 1, 300)])
        for _ in range(_ZOOMS):
            if whole:
                times = np.unique(np.floor(times))
            costs = self.expected(failures, times)
            best = int(np.argmin(costs))
            time, cost = float(times[best]), float(costs[best])
            before, after = times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)]
            times = np.sort(np.r_[time, np.linspace(before, after, 41)])
        return time, cost


@dataclass(frozen=True)
class Cheapest:
    """The cheapest release, and the costs around it. The fields are the JSON keys."""

    release_time: float
    expected_cost: float
    cost_of_releasing_now: float
    repair_probability: float
    cost_curve: dict[str, np.ndarray]

    @classmethod
    def of(cls, costs: Costs, failures: Cumulative, repair_probability: float, whole: bool = False) -> "Cheapest":
        """With `whole`, a release can come only after a whole number of units."""
        time, cost = costs.cheapest(failures, whole=whole)
        curve_end = 3 * time if 0 < time < np.inf else costs.horizon
        if costs.life_cycle is not None:
            curve_end = min(curve_end, costs.life_cycle)
        times = np.linspace(0, curve_end, _CURVE_POINTS)
        if whole:
            times = np.unique(np.round(times))
        curve = {"time": times, "cost": costs.expected(failures, times)}
        return cls(time, cost, float(curve["cost"][0]), repair_probability, curve)
