"""What the models of a tracker share. They forecast a rate in bugs a day, and fit no curve to the past."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Mapping
from copy import copy
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

import bayesrel.models.trackers.predictive as predictive
from bayesrel.data import FailureCounts, FailureTimes
from bayesrel.data.lengths import Lengths, checked_lengths
from bayesrel.errors import InputError, check_whole
from bayesrel.models.base import Fit, Model
from bayesrel.models.draws import as_draws, flat, interval
from bayesrel.models.growth.combined import CombinedCurves
from bayesrel.models.growth.default import CombinedFit
from bayesrel.models.growth.fit import BayesFit, table_of_waits
from bayesrel.models.growth.ops import Values
from bayesrel.models.outlook import Outlook
from bayesrel.models.streams import GrowthStream
from bayesrel.models.trackers.course import WINDOW_EDGES
from bayesrel.models.trackers.regression import Regression, Windows

_FOR_GOOD = 100 * WINDOW_EDGES[-1]  # days, by which a version's reports have ended
_SEARCH_DAYS = np.geomspace(1, _FOR_GOOD, 34)


class RateOutlook(Outlook):
    """Given its rate, each future is a Poisson process."""

    def __init__(self, fit: Fit) -> None:
        super().__init__(fit)
        self._unit_days: int = fit.data.tickets.unit_days

    @abstractmethod
    def _so_far(self, days: np.ndarray) -> np.ndarray:
        """Each future's expected bugs within each of those numbers of days."""

    def means(self, edges: ArrayLike) -> np.ndarray:
        return np.maximum(np.diff(self._so_far(np.asarray(edges, float) * self._unit_days)), 0)

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        return self._random().poisson(self.means(edges))

    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        return float(special.pdtr(allowed, self.means([after, after + length])).mean())

    def expected(self, lengths: ArrayLike) -> np.ndarray:
        return self._so_far(np.atleast_1d(lengths) * float(self._unit_days)).mean(axis=0)

    def rates(self, after: float = 0.0) -> np.ndarray:
        moment = 0.01 / self._unit_days
        return self.means([after, after + moment])[:, 0] / moment

    @property
    def search_ladder(self) -> np.ndarray:
        """In days, since a version may be only hours old."""
        return _SEARCH_DAYS / self._unit_days

    @property
    def trusted_to(self) -> float:
        return 365 / self._unit_days

    @property
    def sight(self) -> float:
        return WINDOW_EDGES[-1] / self._unit_days


class TrackerFit(CombinedFit):
    """It answers what a fit of a growth curve does, but all from its outlook."""

    @property
    def bounds_the_bugs(self) -> bool:
        return True

    @cached_property
    def values(self) -> Values:
        columns: Values = {}
        for name, draws in self.posterior.items():
            labels = [f"{name}[{label}]" for label in draws[draws.dims[2]].to_numpy()] if draws.ndim > 2 else [name]
            table = flat(draws).reshape(-1, len(labels))
            columns |= {str(label): table[:, [at]] for at, label in enumerate(labels)}
        return columns

    def mean_curve(self, times: Lengths, level: float = 0.95) -> pd.DataFrame:
        """The bugs found up to each time; beyond the end of the data, those found and those expected.

        Parameters
        ----------
        times : float, str, Timedelta or a list of them
            Counted from the start of the data, in their unit or such as "90d".
        level : float, default 0.95
            The probability that an interval covers.
        """
        at = checked_lengths("times", times, self.data)
        moments, totals = self.data.cumulative()
        found = np.r_[0, totals][np.searchsorted(moments, at, side="right")]
        ahead = np.maximum(at - self.data.exposure, 0)
        rows = [
            interval(so_far + self.outlook.courses(np.array([0, length])), level)
            for so_far, length in zip(found, ahead, strict=True)
        ]
        return pd.DataFrame(rows, pd.Index(at, name="time"))

    def remaining_bugs(self) -> xr.DataArray:
        """Draws of the bugs that are still to be reported."""
        return as_draws(self.outlook.new_bugs(_FOR_GOOD / self.data.tickets.unit_days), "remaining_bugs")

    def next_failures(self, count: int = 1, level: float = 0.95) -> pd.DataFrame:
        """The wait from the end of the data until each of the next bugs, and the chance that it never comes.

        Parameters
        ----------
        count : int, default 1
            How many bugs to look ahead, at most 1,000.
        level : float, default 0.95
            The probability that an interval covers.
        """
        count = check_whole("count", count, 1, 1000)
        grid = np.r_[0, np.geomspace(0.01, _FOR_GOOD, 200)] / self.data.tickets.unit_days
        so_far = np.pad(self.outlook.courses(grid).cumsum(axis=1), ((0, 0), (1, 0)))
        # On the scale of expected bugs, the gaps of a Poisson process are exponential.
        needed = self.random_stream(GrowthStream.NEXT_FAILURES).exponential(size=(len(so_far), count)).cumsum(axis=1)
        waits = np.array([np.interp(own, row, grid, right=np.inf) for own, row in zip(needed, so_far, strict=True)])
        return table_of_waits(waits, level)


class TrackerModel(Model):
    """Its prior is fitted to real projects. It takes `priors` only because scripts and saved fits may hold some."""

    data_types = (FailureTimes, FailureCounts)
    engines: tuple[str, ...] = ("laplace",)
    finite = True

    def __init__(self, *, priors: Mapping[str, Any] | None = None) -> None:
        self._shared: dict[Hashable, Any] | None = None

    def settings(self) -> dict[str, Any]:
        return {}

    def fit_type(self, method: str) -> type[Fit]:
        return TrackerFit

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise InputError(
            f"{self.name} learns from features of a whole export, so it cannot be built or simulated. Use a growth "
            "curve, such as weibull."
        )

    build = simulate = simulate_from_prior = from_trace = _refuse

    def _evidence(self, fit: Fit) -> tuple[Regression, Windows] | None:
        """The prior and what updated it, where the model is one regression."""
        return None

    def _observed(self, fit: Fit) -> xr.Dataset:
        if _has_curves(fit):
            return CombinedCurves()._observed(_as_curves(fit))
        evidence = self._evidence(fit)
        return xr.Dataset() if evidence is None else predictive.observed(evidence[1])

    def _log_prior(self, fit: Fit) -> dict[str, np.ndarray]:
        if _has_curves(fit):
            return CombinedCurves()._log_prior(_as_curves(fit))
        evidence = self._evidence(fit)
        if evidence is None:
            return {}
        return {"coefficient": predictive.log_prior(evidence[0], flat(fit.posterior["coefficient"]))}

    def _predictive_groups(self, fit: Fit) -> dict[str, xr.Dataset]:
        if _has_curves(fit):
            return CombinedCurves()._predictive_groups(_as_curves(fit))
        evidence = self._evidence(fit)
        if evidence is None:
            return {}
        rng = fit.random_stream(GrowthStream.PREDICTIVE)
        return predictive.predictive_groups(*evidence, flat(fit.posterior["coefficient"]), rng)

    def _shared_among_versions(self) -> "TrackerModel":
        """A copy that remembers what it learns. Only for fits to several versions of the same export."""
        model = copy(self)
        model._shared = {}
        return model

    def _once(self, training_versions: Hashable, learn: Callable[[], Any]) -> Any:
        """Versions share what was learned only if they learn from the same others."""
        if self._shared is None:
            return learn()
        if training_versions not in self._shared:
            self._shared[training_versions] = learn()
        return self._shared[training_versions]


def _has_curves(fit: Fit) -> bool:
    """The posterior of a version's fit in format 2 is that of five growth curves."""
    return "working" in fit.groups


def _as_curves(fit: Fit) -> BayesFit:
    return BayesFit(CombinedCurves(), fit.data, fit.groups, "bayes", fit.engine, fit.seed, fit.diagnostics)
