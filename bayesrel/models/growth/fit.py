"""What a fit to failure times or counts says. Both methods answer the same questions."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from bayesrel.data.lengths import Length, Lengths, checked_length, checked_lengths
from bayesrel.errors import InputError, check_probability, check_whole
from bayesrel.models.base import Estimate, Fit
from bayesrel.models.draws import DRAWS, as_draws, flat, interval
from bayesrel.models.growth import search
from bayesrel.models.growth.ops import Values
from bayesrel.models.growth.search import invert
from bayesrel.models.streams import GrowthStream
from bayesrel.models.trend import Trend, laplace

Quantity = Callable[[Values], np.ndarray]
Interval = dict[str, Any]


def table_of_waits(waits: np.ndarray, level: float) -> pd.DataFrame:
    """What `next_failures` returns, from the waits by draw and failure. An infinite one never ends."""
    rows = [interval(wait, level) | {"never": np.isinf(wait).mean()} for wait in waits.T]
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="failure"))[["lower", "median", "upper", "never"]]


class GrowthFit(Fit):
    """Quantities come with a posterior or a profile-likelihood interval. Infinite means never, or unbounded."""

    @property
    @abstractmethod
    def values(self) -> Values:
        """The posterior draws or the estimate, as columns."""

    @abstractmethod
    def _intervals(self, quantity: Quantity, level: float) -> list[Interval]:
        """One interval for each column of a quantity."""

    def mean_curve(self, times: Lengths, level: float = 0.95) -> pd.DataFrame:
        """Expected failures from the start of testing to each time.

        Parameters
        ----------
        times : float, str, Timedelta or a list of them
            Counted from the start of testing, in the data's unit or such as "90d".
        level : float, default 0.95
            The probability that an interval covers.
        """
        at = checked_lengths("times", times, self.data)
        return pd.DataFrame(
            self._intervals(lambda p: self.model.mean(p, self.data, at), level), pd.Index(at, name="time")
        )

    def intensity(self, further: Length = 0.0, level: float = 0.95) -> Interval:
        """The failure rate now, or after further testing.

        Parameters
        ----------
        further : float, str or Timedelta, default 0.0
            The testing still to be done first, in the data's unit or such as "90d".
        level : float, default 0.95
            The probability that an interval covers.
        """
        after = checked_length("further", further, self.data, or_zero=True)
        return self._intervals(lambda p: self.model.intensity(p, self.data, after), level)[0]

    def mean_time_to_failure(self, level: float = 0.95) -> Interval:
        """The mean wait for the next failure; for curves, at the present failure rate.

        Parameters
        ----------
        level : float, default 0.95
            The probability that an interval covers.
        """
        return self._intervals(lambda p: self.model.mean_gap(p, self.data), level)[0]

    def bugs_left(self, level: float = 0.95) -> Interval:
        """The expected number of bugs not yet found, with its interval; infinite for a curve without limit.

        Parameters
        ----------
        level : float, default 0.95
            The probability that an interval covers.
        """
        return self._intervals(lambda p: self.model.remaining(p, self.data), level)[0]

    def next_failures(self, count: int = 1, level: float = 0.95) -> pd.DataFrame:
        """The wait from the end of the data until each of the next failures, and the chance that it never comes.

        Parameters
        ----------
        count : int, default 1
            How many failures to look ahead, at most 1,000.
        level : float, default 0.95
            The probability that an interval covers.
        """
        p = self._repeated
        with np.errstate(all="ignore"):
            times = self.model.next_failures(
                self.random_stream(GrowthStream.NEXT_FAILURES), p, self.data, check_whole("count", count, 1, 1000)
            )
        return table_of_waits(times - self.data.exposure, level)

    def reliability(self, mission: Length, further: Length = 0.0) -> float:
        """The chance of no failure in a mission, now or after further testing, averaged over the posterior.

        Parameters
        ----------
        mission : float, str or Timedelta
            The length of use that must pass without a failure, in the data's unit or such as "90d".
        further : float, str or Timedelta, default 0.0
            The testing still to be done first, in the data's unit or such as "90d".

        Examples
        --------
        >>> import bayesrel as br
        >>> known = br.JelinskiMoranda().given(bugs=10, rate=0.01)
        >>> round(known.reliability(mission=5), 3)  # exp(−10 × 0.01 × 5)
        0.607
        """
        span = (
            checked_length("further", further, self.data, or_zero=True),
            checked_length("mission", mission, self.data),
        )
        with np.errstate(all="ignore"):
            return float(self.model.survival(self.values, self.data, *span).mean())

    def further_time(self, mission: Length, target: float = 0.95, *, poisson_form: bool = False) -> float:
        """The testing after which `reliability(mission)` reaches the target; infinite if none does.

        Parameters
        ----------
        mission : float, str or Timedelta
            The length of use that must pass without a failure, in the data's unit or such as "90d".
        target : float, default 0.95
            The reliability to reach.
        poisson_form : bool, default False
            Approximate the failures in the mission as Poisson, as they already are for curves.

        Returns
        -------
        float
            In the data's unit.

        Examples
        --------
        >>> import bayesrel as br
        >>> known = br.JelinskiMoranda().given(bugs=10, rate=0.01)
        >>> round(known.further_time(mission=5, target=0.95))
        225
        """

        def reliability(further: float) -> float:
            if not poisson_form:
                return self.reliability(mission, further)
            window = further + np.array([0, checked_length("mission", mission, self.data)])
            return np.exp(-np.diff(self.model.expected_new(self.values, self.data, window))).mean()

        with np.errstate(all="ignore"):
            if reliability(0.0) >= check_probability("target", target):
                return 0.0
            return float(invert(np.vectorize(reliability), np.array([target]), self.data.exposure, 20)[0])

    def mle_plan(self, mission: Length, target: float = 0.95) -> dict[str, float] | None:
        """For a Bayesian fit: the further time by maximum likelihood, and the reliability that it really gives.

        Parameters
        ----------
        mission : float, str or Timedelta
            The length of use that must pass without a failure, in the data's unit or such as "90d".
        target : float, default 0.95
            The reliability to reach.
        """
        if (mle := self.baseline) is None or not mle.has_estimate:
            return None
        further = mle.further_time(mission, target)
        return (
            {"further_time": further, "reliability": self.reliability(mission, further)} if further < np.inf else None
        )

    def expected_new_bugs(self, further: Lengths) -> np.ndarray:
        """The expected new failures within each length of further testing.

        Parameters
        ----------
        further : float, str, Timedelta or a list of them
            Lengths from the end of the data, in the data's unit or such as "90d".
        """
        lengths = checked_lengths("further", further, self.data)
        with np.errstate(all="ignore"):
            return self.model.expected_new(self.values, self.data, lengths).mean(axis=0)

    def new_bugs(self, length: Length, further: Length = 0.0) -> xr.DataArray:
        """Predictive draws of the failures in a window of this length that starts after further testing.

        Parameters
        ----------
        length : float, str or Timedelta
            The length of the window, in the data's unit or such as "90d".
        further : float, str or Timedelta, default 0.0
            The testing still to be done first, in the data's unit or such as "90d".
        """
        window = (
            checked_length("further", further, self.data, or_zero=True),
            checked_length("length", length, self.data),
        )
        with np.errstate(all="ignore"):
            return as_draws(
                self.model.draw_new(self.random_stream(GrowthStream.WINDOW), self._repeated, self.data, *window)[:, 0],
                "new_bugs",
            )

    def interval(self, quantity: Quantity, level: float = 0.95) -> Interval:
        """The interval of any function of the parameters.

        Parameters
        ----------
        quantity : callable
            It gets a dictionary of the parameters, each a column, and returns a column.
        level : float, default 0.95
            The probability that an interval covers.
        """
        return self._intervals(quantity, level)[0]

    @property
    def some_values(self) -> Values:
        """Few enough rows to draw a long curve for each."""
        return {name: column[:: max(len(column) // 400, 1)] for name, column in self.values.items()}

    @property
    def _repeated(self) -> Values:
        """Enough rows to simulate from, even where there is one estimate."""
        return {name: np.resize(column, (max(len(column), DRAWS), 1)) for name, column in self.values.items()}

    @property
    def bounds_the_bugs(self) -> bool:
        """Whether the data, rather than a prior or a cap, limit what is left."""
        return self.trend.shows_growth and not self.is_unbounded

    @property
    def has_estimate(self) -> bool:
        return True

    @cached_property
    def baseline(self) -> "MleFit | None":
        """The maximum-likelihood fit that stands beside a Bayesian one."""
        return (
            self.model.fit(self.data, method="mle") if self.method == "bayes" and "mle" in self.model.methods else None
        )

    @property
    def trend(self) -> Trend:
        return laplace(self.data)


class BayesFit(GrowthFit):
    @cached_property
    def values(self) -> Values:
        return {str(name): flat(draws)[:, None] for name, draws in self.groups["working"].items()}

    def _intervals(self, quantity: Quantity, level: float) -> list[Interval]:
        with np.errstate(all="ignore"):
            return [interval(column, level) for column in quantity(self.values).T]

    def remaining_bugs(self) -> xr.DataArray:
        """Draws of the number of bugs left; infinite for a curve without limit."""
        with np.errstate(all="ignore"):
            return as_draws(
                self.model.draw_remaining(self.random_stream(GrowthStream.BUGS_LEFT), self.values, self.data)[:, 0],
                "remaining_bugs",
            )

    def bugs_left(self, level: float = 0.95) -> Interval:
        """The interval of the number of bugs left itself, not of its expectation.

        Parameters
        ----------
        level : float, default 0.95
            The probability that an interval covers.
        """
        return interval(self.remaining_bugs(), level)


class KnownFit(GrowthFit):
    """Given parameters. Nothing about them is uncertain, so each interval is a point."""

    bounds_the_bugs = True

    @property
    def values(self) -> Values:
        return {str(name): np.array([[float(value)]]) for name, value in self.groups["known"].items()}

    def _intervals(self, quantity: Quantity, level: float) -> list[Interval]:
        with np.errstate(all="ignore"):
            return [dict.fromkeys(("estimate", "lower", "upper"), value) for value in quantity(self.values)[0].tolist()]

    def parameters(self, level: float = 0.95) -> dict[str, Interval]:
        return dict(zip(self.values, self._intervals(lambda p: np.hstack(list(p.values())), level), strict=True))


class MleFit(GrowthFit, Estimate):
    """`status` says whether there is an estimate. A limit has a log-likelihood but no estimate."""

    @property
    def aic(self) -> float | None:
        return self._penalised(2)

    @property
    def bic(self) -> float | None:
        """The sample size is the number of failures."""
        return self._penalised(np.log(self.data.bugs_found))

    def _penalised(self, each: float) -> float | None:
        return None if self.loglik is None else float(each * len(self.model.kinds) - 2 * self.loglik)

    @property
    def has_estimate(self) -> bool:
        return self.status in ("converged", "boundary", "zero-gaps")

    @property
    def bounds_the_bugs(self) -> bool:
        return self.has_estimate and super().bounds_the_bugs

    @property
    def optimum(self) -> Values:
        """Where the search ended, which may be far along the way to a limit."""
        return self.model.at(self._x[None], self.data)

    @property
    def values(self) -> Values:
        if not self.has_estimate:
            raise InputError(f"{self.warnings[0].message} Choose another model, or the method 'bayes'.")
        return self.optimum

    @property
    def _x(self) -> np.ndarray:
        return self.groups["optimum"]["x"].to_numpy()

    @cached_property
    def _regions(self) -> dict[float, np.ndarray]:
        return {}

    def _region(self, level: float) -> np.ndarray:
        if level not in self._regions:
            floor = self.diagnostics["loglik"] - special.ndtri((1 + check_probability("level", level)) / 2) ** 2 / 2
            self._regions[level] = search.region(
                lambda x: self.model.loglik_at(x, self.data), self._x, floor, self.model.bounds
            )
        return self._regions[level]

    def _intervals(self, quantity: Quantity, level: float) -> list[Interval]:
        with np.errstate(all="ignore"):
            estimates, points = quantity(self.values)[0], self._region(level)
            around = quantity(self.model.at(points, self.data))
            lower, upper = np.fmin(np.nanmin(around, 0), estimates), np.fmax(np.nanmax(around, 0), estimates)
            # An end that is still moving near the edge of the search, or is far beyond reason, is no end at all.
            margin = np.abs(points[:, :, None] - self.model.bounds).min(axis=2)
            away = (margin > 2) | (np.abs(points - self._x) < 2)
            inner = np.vstack([around[away.all(axis=1)], estimates])
            upper[(lower >= 0) & (upper > 2 * np.nanmax(inner, 0)) & (estimates > 0)] = np.inf
            lower[(lower > 0) & (lower < np.nanmin(inner, 0) / 2)] = 0
            upper[(estimates > 0) & (lower >= 0) & (upper > 1e4 * estimates) & (self.status != "boundary")] = np.inf
        ends = zip(estimates.tolist(), lower.tolist(), upper.tolist(), strict=True)
        return [dict(zip(("estimate", "lower", "upper"), row, strict=True)) for row in ends]

    def parameters(self, level: float = 0.95) -> dict[str, Interval]:
        if not self.has_estimate:
            return {name: dict.fromkeys(("estimate", "lower", "upper")) for name in self.model.kinds}
        columns = self._intervals(lambda p: np.hstack(list(self.model.reported(p).values())), level)
        return dict(zip(self.model.kinds, columns, strict=True))
