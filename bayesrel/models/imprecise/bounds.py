"""Models that give a lower and an upper distribution function, L and U, for the next observation."""

import itertools
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from bayesrel.data.base import frozen_array
from bayesrel.data.lengths import Length, checked_length
from bayesrel.errors import InputError, check_choice, check_positive, check_probability
from bayesrel.models.base import Fit
from bayesrel.models.checks import ALARM, Check
from bayesrel.models.growth.ops import Values
from bayesrel.models.growth.parameters import Kind
from bayesrel.models.imprecise.base import Bounds, ImpreciseModel, PointFit
from bayesrel.models.imprecise.outlook import LowerBound
from bayesrel.models.outlook import Outlook
from bayesrel.models.quadrature import first_whole_number
from bayesrel.options import spelled

Tails = tuple[np.ndarray, np.ndarray]  # P(X ≤ k) and P(X > k), each precise where it is small


class Law:
    """A predictive distribution on the whole numbers, for arrays of parameters."""

    @abstractmethod
    def tails(self, k: np.ndarray) -> Tails: ...

    @property
    @abstractmethod
    def mean(self) -> np.ndarray: ...


class BoundsModel(ImpreciseModel):
    """likelihood: "product" takes the observations as independent; "minimum" assumes nothing about that.

    fixed: a value for every parameter, which is then not estimated.
    """

    kinds: dict[str, Kind]
    least: int  # the smallest value that an observation can have

    def __init__(self, likelihood: str, fixed: Mapping[str, float] | None) -> None:
        self.likelihood = check_choice("likelihood", likelihood, ("product", "minimum"))
        self.fixed = dict(fixed) if fixed else None
        if self.fixed and set(self.fixed) != set(self.kinds):
            raise InputError(f"To fix the parameters of {self.name}, give exactly these: {', '.join(self.kinds)}.")
        for name, value in (self.fixed or {}).items():
            kind = self.kinds[name]
            check_positive(name, abs(value) if kind.signed else value, or_zero=kind.signed or kind.zero_allowed)

    def settings(self) -> dict[str, Any]:
        return {"likelihood": self.likelihood, "fixed": self.fixed}

    def fit_type(self, method: str) -> type["BoundsFit"]:
        return BoundsFit

    def _outlook(self, fit: Any) -> Outlook:
        return LowerBound(fit)

    def _checks(self, fit: Any) -> list[Check]:
        if fit.vacuous:
            return super()._checks(fit)
        outside = fit.surprises()
        passed = bool(special.bdtrc(outside.sum() - 1, len(outside), 0.05) >= ALARM)
        remedy = "" if passed else f" Caution about the prior does not allow for bursts; leave out {spelled('model')}."
        message = f"{outside.sum():,} of {len(outside):,} observations fell outside their one-step 95% bounds.{remedy}"
        return [*super()._checks(fit), Check("one-step", passed, message, of_fit=True)]

    @abstractmethod
    def observed(self, data: Any) -> np.ndarray: ...

    @abstractmethod
    def laws(self, p: Values, data: Any, horizon: float | None = None) -> tuple[Law, Law]:
        """L and U for each observation given those before it, and last for the next one, along the last axis."""

    @abstractmethod
    def survival(self, fit: "BoundsFit", mission: float) -> Bounds: ...

    @abstractmethod
    def precise_mean(self, data: Any, horizon: float | None) -> float:
        """The next mean by the precise counterpart of this model."""

    def places(self, p: Values, data: Any) -> tuple[Tails, Tails]:
        """L just below each observation, and U at it."""
        (lower, upper), k = self.laws(p, data), np.r_[self.observed(data), 1]
        below, at = lower.tails(k - 1), upper.tails(k)
        return (below[0][..., :-1], below[1][..., :-1]), (at[0][..., :-1], at[1][..., :-1])

    def loglik(self, p: Values, data: Any) -> np.ndarray:
        (lower, beyond_lower), (upper, beyond_upper) = self.places(p, data)
        factors = np.nan_to_num(np.where(upper < 0.5, upper - lower, beyond_lower - beyond_upper))
        logs = np.log(np.clip(factors, 1e-300, 1))
        return logs.sum(axis=-1) if self.likelihood == "product" else logs.min(axis=-1)

    def _at(self, x: np.ndarray, data: Any) -> Values:
        kinds = enumerate(self.kinds.items())
        return {name: kind.natural(kind.scaled(np.atleast_2d(x)[:, [at]]), data) for at, (name, kind) in kinds}

    def _fit_mle(self, data: Any) -> Fit:
        with np.errstate(all="ignore"):
            p, status = (self._from_reported(self.fixed), "fixed") if self.fixed else self._estimate(data)
            most, least = (np.ravel(law.mean)[-1] for law in self.laws(p, data))
            says_something = least > 1e-3 * most or self.fixed
            return self._point_fit(data, p, np.ravel(self.loglik(p, data))[0], status if says_something else "vacuous")

    def _from_reported(self, p: Values) -> Values:
        return p

    def _estimate(self, data: Any) -> tuple[Values, str]:
        from scipy import optimize

        def height(x: np.ndarray) -> np.ndarray:
            return self.loglik(self._at(x, data), data)

        def upper_mean(x: np.ndarray) -> float:
            return self.laws(self._at(x, data), data)[0].mean[0, -1]

        bounds = np.array([kind.bounds for kind in self.kinds.values()], float)
        axes = [np.union1d(np.linspace(*kind.bounds, 11), kind.starts) for kind in self.kinds.values()]
        grid = np.array(list(itertools.product(*axes)))
        heights = np.concatenate([height(grid[at : at + 100]) for at in range(0, len(grid), 100)])
        if np.ptp(heights) < 1e-9:
            return self._at(bounds.mean(axis=1), data), "vacuous"

        def climb(start: np.ndarray) -> Any:
            """The minimum of the factors has corners, so the search must not need derivatives."""
            simplex = np.vstack([start, start + np.diag(np.where(start > bounds.mean(axis=1), -0.5, 0.5))])
            settings = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-7}
            return optimize.minimize(
                lambda x: -height(x)[0], start, method="Nelder-Mead", bounds=bounds, options=settings
            )

        # With several parameters a limit can outscore a narrow peak on the grid, so climb from the usual start too.
        starts = [grid[heights.argmax()], *[np.zeros(len(axes))] * (len(axes) > 1)]
        best = min(map(climb, starts), key=lambda result: result.fun)
        for axis, side in itertools.product(range(len(bounds)), (0, 1)):
            edge, step = best.x.copy(), np.eye(len(bounds))[axis] * (2 - 4 * side)
            edge[axis] = bounds[axis, side]
            if height(edge)[0] >= -best.fun - 1e-6:
                # A limit is of use only if the prediction settles on the way there.
                settled = abs(np.log(upper_mean(edge) / upper_mean(edge + step))) < 0.01
                return self._at(edge, data), "boundary" if settled else "vacuous"
        return self._at(best.x, data), "converged"


class BoundsFit(PointFit):
    """Bounds on the next run length, or on the failures in the next `horizon` (the length of the last period)."""

    def cdf(self, values: ArrayLike, horizon: Length | None = None) -> pd.DataFrame:
        """The lower and upper chance that the next observation is at most each value.

        Parameters
        ----------
        values : int or list of int
            Numbers of runs, or of failures.
        horizon : float, str or Timedelta, optional
            For counts: the length of the next period. By default it is that of the last.
        """
        k = np.floor(frozen_array("values", np.atleast_1d(values), whole=False))
        lower, upper = self._cdf(k, horizon)
        return pd.DataFrame({"lower": lower, "upper": upper}, pd.Index(k.astype(np.int64), name="value"))

    def mean(self, horizon: Length | None = None) -> Bounds:
        """The lower and upper mean of the next observation.

        Parameters
        ----------
        horizon : float, str or Timedelta, optional
            For counts: the length of the next period. By default it is that of the last.
        """
        if self.vacuous:
            return Bounds(self.model.least, np.inf)
        with np.errstate(all="ignore"):
            return Bounds(*(float(law.mean[-1]) for law in self._laws(horizon)[::-1]))

    def quantile(self, probability: float, horizon: Length | None = None) -> Bounds:
        """The lower and upper quantile of the next observation.

        Parameters
        ----------
        probability : float
            Which quantile, such as 0.5 for the median.
        horizon : float, str or Timedelta, optional
            For counts: the length of the next period. By default it is that of the last.
        """

        def first(side: int) -> float:
            found = first_whole_number(lambda k: self._cdf(np.array([k]), horizon)[side][0] >= probability, 8, 10**15)
            return np.inf if found is None else found

        check_probability("probability", probability)
        return Bounds(first(1), first(0))

    def reliability(self, mission: Length) -> Bounds:
        """The lower and upper chance of no failure in a mission of so many runs, or so much time.

        Parameters
        ----------
        mission : float, str or Timedelta
            The length of use that must pass without a failure, in the data's unit or such as "90d".
        """
        return self.model.survival(self, checked_length("mission", mission, self.data))

    def surprises(self) -> np.ndarray:
        """Which observations fell outside the central 95% of every distribution within their own bounds."""
        with np.errstate(all="ignore"):
            (lower, _), (upper, _) = self.model.places(self.values, self.data)
        return (upper < 0.025) | (lower > 0.975)

    def _laws(self, horizon: Length | None) -> tuple[Law, Law]:
        return self.model.laws(
            self.values, self.data, None if horizon is None else checked_length("horizon", horizon, self.data)
        )

    def _cdf(self, k: np.ndarray, horizon: Length | None) -> tuple[np.ndarray, np.ndarray]:
        if self.vacuous:
            return 0.0 * k, 1.0 * (k >= self.model.least)
        with np.errstate(all="ignore"):
            lower, upper = (law.tails(k[:, None])[0][:, -1] for law in self._laws(horizon))
        return np.minimum(lower, upper), upper  # rounding must not cross bounds that coincide
