"""Models that give each gap between failures its own law."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import FailureTimes
from bayesrel.errors import InputError
from bayesrel.models.base import OutlookFit
from bayesrel.models.growth.base import GrowthModel
from bayesrel.models.growth.fit import BayesFit, GrowthFit, MleFit
from bayesrel.models.growth.gap_outlook import GapOutlook
from bayesrel.models.growth.ops import NUMPY, Array, Ops, Values
from bayesrel.models.growth.parameters import SHAPE, TOTAL, Kind
from bayesrel.models.priors import LogNormal

_MOST_FAILURES = 100_000


def _mean_gap(data: FailureTimes) -> float:
    return data.exposure / data.bugs_found


class GapBayesFit(OutlookFit, BayesFit):
    pass


class GapMleFit(OutlookFit, MleFit):
    pass


class GapModel(GrowthModel):
    """The law of gap i is given by its cumulative hazard."""

    data_types = (FailureTimes,)
    _outlook_type = GapOutlook

    def fit_type(self, method: str) -> type[GrowthFit]:
        return GapBayesFit if method == "bayes" else GapMleFit

    @abstractmethod
    def hazard(self, xp: Ops, p: Values, i: Array, x: Array) -> tuple[Array, Array]:
        """The hazard of gap i at age x, and its integral."""

    @abstractmethod
    def age(self, p: Values, i: Array, integral: Array) -> Array:
        """The age at which gap i's cumulative hazard reaches `integral`."""

    def loglik(self, xp: Ops, p: Values, data: Any) -> Array:
        return self._log_gaps(xp, p, data).sum(axis=-1) - self._tail(xp, p, data)[1].sum(axis=-1)

    def _log_gaps(self, xp: Ops, p: Values, data: Any) -> Array:
        rate, integral = self.hazard(xp, p, np.arange(1.0, data.bugs_found + 1), data.gaps)
        return xp.log(rate) - integral

    def _log_terms(self, xp: Ops, p: Values, data: Any) -> Array:
        is_last = np.arange(1, data.bugs_found + 1) == data.bugs_found
        return self._log_gaps(xp, p, data) - is_last * self._tail(xp, p, data)[1]

    def _replicate(self, rng: np.random.Generator, p: Values, data: Any) -> np.ndarray:
        integrals = rng.exponential(size=(len(next(iter(p.values()))), data.bugs_found))
        return np.fmin(self.age(p, np.arange(1.0, data.bugs_found + 1), integrals).cumsum(axis=1), data.exposure)

    def _tail(self, xp: Ops, p: Values, data: Any, further: float = 0.0) -> tuple[Array, Array]:
        return self.hazard(xp, p, np.array([data.bugs_found + 1.0]), data.exposure - data.times[-1] + further)

    def _now_only(self, further: float) -> None:
        if further:
            raise InputError(f"{self.name} has no formula beyond the present gap. Ask a fit, which simulates the gaps.")

    def expected_new(self, p: Values, data: Any, further: np.ndarray) -> np.ndarray:
        self._now_only(further.max())
        return super().expected_new(p, data, further)

    def intensity(self, p: Values, data: Any, further: float) -> np.ndarray:
        self._now_only(further)
        return self._tail(NUMPY, p, data)[0]

    def survival(self, p: Values, data: Any, further: float, mission: float) -> np.ndarray:
        self._now_only(further)
        return np.exp(self._tail(NUMPY, p, data)[1] - self._tail(NUMPY, p, data, mission)[1])

    def remaining(self, p: Values, data: Any) -> np.ndarray:
        return super().remaining(p, data) if self.finite else np.full_like(next(iter(p.values())), np.inf)

    def next_failures(self, rng: np.random.Generator, p: Values, data: Any, count: int) -> np.ndarray:
        survived = self._tail(NUMPY, p, data)[1]
        integrals = rng.exponential(size=(len(survived), count))
        integrals[:, :1] += survived
        return data.times[-1] + self.age(p, data.bugs_found + 1.0 + np.arange(count), integrals).cumsum(axis=1)

    def mean(self, p: Values, data: Any, t: np.ndarray) -> np.ndarray:
        """The number of failures whose mean gaps fit into each time."""
        steps = np.arange(1.0, 4 * data.bugs_found + 100)
        arrivals = self._expected_gap(p, steps).cumsum(axis=1)
        return np.array([np.interp(t, np.r_[0, np.minimum(row, 1e300)], np.r_[0, steps]) for row in arrivals])

    @abstractmethod
    def _expected_gap(self, p: Values, i: Array) -> Array: ...

    def _simulate_times(self, rng: np.random.Generator, p: Values, end: float) -> np.ndarray:
        times = self.age(p, np.arange(1.0, _MOST_FAILURES + 1), rng.exponential(size=_MOST_FAILURES)).cumsum()
        if times[-1] <= end:
            raise InputError(f"These parameters give over {_MOST_FAILURES:,} failures. Give an earlier end.")
        return times[times <= end]


class SchickWolverton(GapModel):
    """Gap i has hazard beta (N − i + 1) x. N is treated as continuous.

    Parameters
    ----------
    priors : mapping, optional
        Replacements by name. Each applies to a scaled value with no unit of time; see docs/growth.md.
    """

    name = "schick-wolverton"

    def __init__(self, *, priors: Mapping[str, Any] | None = None) -> None:
        beta = Kind(lambda value, data: value / (data.bugs_found * _mean_gap(data) ** 2), LogNormal(0, 2), (-20, 14))
        self.kinds = {"N": TOTAL, "beta": beta}
        super().__init__(priors=priors)

    def hazard(self, xp: Ops, p: Values, i: Array, x: Array) -> tuple[Array, Array]:
        slope = p["beta"] * xp.maximum(p["N"] - i + 1, 0)
        return slope * x, slope * x**2 / 2

    def age(self, p: Values, i: Array, integral: Array) -> Array:
        return np.sqrt(2 * integral / (p["beta"] * np.maximum(p["N"] - i + 1, 0)))

    def draw_remaining(self, rng: np.random.Generator, p: Values, data: Any) -> np.ndarray:
        """A fraction of a bug still fails once, only more slowly."""
        return np.ceil(self.remaining(p, data))

    def _expected_gap(self, p: Values, i: Array) -> Array:
        return self.age(p, i, np.pi / 4)

    def mean_gap(self, p: Values, data: Any) -> np.ndarray:
        slope = p["beta"] * self.remaining(p, data)
        return np.sqrt(np.pi / (2 * slope)) * special.erfcx((data.exposure - data.times[-1]) * np.sqrt(slope / 2))

    def has_zero_gaps(self, data: Any) -> bool:
        return bool((data.gaps == 0).any())

    def _log_gaps(self, xp: Ops, p: Values, data: Any) -> Array:
        order, zero = np.arange(1.0, data.bugs_found + 1), data.gaps == 0
        rate, integral = self.hazard(xp, p, order, np.where(zero, data.resolution, data.gaps))
        return xp.where(zero, xp.log(-xp.expm1(-integral)), xp.log(rate) - integral)


class MorandaGeometric(GapModel):
    """Gap i is exponential with rate D k^(i − 1). The scaled k is the factor over all the failures found.

    Parameters
    ----------
    priors : mapping, optional
        Replacements by name. Each applies to a scaled value with no unit of time; see docs/growth.md.
    """

    name = "moranda-geometric"
    finite = False

    def __init__(self, *, priors: Mapping[str, Any] | None = None) -> None:
        self.kinds = {
            "D": Kind(lambda value, data: value / _mean_gap(data), LogNormal(1, 2)),
            "k": Kind(lambda value, data: value ** (1 / data.bugs_found), LogNormal(-1, 2.5), (-40, 40)),
        }
        super().__init__(priors=priors)

    def hazard(self, xp: Ops, p: Values, i: Array, x: Array) -> tuple[Array, Array]:
        rate = p["D"] * p["k"] ** (i - 1)
        return rate, rate * x

    def age(self, p: Values, i: Array, integral: Array) -> Array:
        return integral / self.hazard(NUMPY, p, i, 1.0)[0]

    def _expected_gap(self, p: Values, i: Array) -> Array:
        return self.age(p, i, 1.0)


class LittlewoodVerrallLinear(GapModel):
    """Gap i is Pareto with shape sigma and scale beta0 + beta1 i.

    Parameters
    ----------
    priors : mapping, optional
        Replacements by name. Each applies to a scaled value with no unit of time; see docs/growth.md.
    """

    name = "littlewood-verrall-linear"
    finite = False
    power = 1

    def __init__(self, *, priors: Mapping[str, Any] | None = None) -> None:
        start = Kind(lambda value, data: value * _mean_gap(data), LogNormal(0, 2), (-16, 16), (-3, 0, 2), False, True)
        self.kinds = {
            "sigma": replace(SHAPE, prior=LogNormal(1, 1), starts=(0, 1, 3)),
            "beta0": start,
            "beta1": replace(start, natural=lambda value, data: value * _mean_gap(data) / data.bugs_found**self.power),
        }
        super().__init__(priors=priors)

    def _scale(self, p: Values, i: Array) -> Array:
        return p["beta0"] + p["beta1"] * i**self.power

    def hazard(self, xp: Ops, p: Values, i: Array, x: Array) -> tuple[Array, Array]:
        return p["sigma"] / (self._scale(p, i) + x), p["sigma"] * xp.log1p(x / self._scale(p, i))

    def age(self, p: Values, i: Array, integral: Array) -> Array:
        return self._scale(p, i) * np.expm1(integral / p["sigma"])

    def _expected_gap(self, p: Values, i: Array) -> Array:
        return self._scale(p, i) / np.maximum(p["sigma"] - 1, 0)

    def mean_gap(self, p: Values, data: Any) -> np.ndarray:
        return super().mean_gap(p, data) * p["sigma"] / np.maximum(p["sigma"] - 1, 0)


class LittlewoodVerrallQuadratic(LittlewoodVerrallLinear):
    """Gap i is Pareto with shape sigma and scale beta0 + beta1 i².

    Parameters
    ----------
    priors : mapping, optional
        Replacements by name. Each applies to a scaled value with no unit of time; see docs/growth.md.
    """

    name = "littlewood-verrall-quadratic"
    power = 2
