"""Failures over time: their moments, or their counts in intervals."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from bayesrel.data.base import Data, Source, frozen_array, labels
from bayesrel.data.tickets import Tickets
from bayesrel.errors import InputError, check_positive


@dataclass(frozen=True, eq=False, repr=False)
class _OverTime(Data):
    """_tickets: the dated records behind the failures, where they were read from a tracker or a list of dates."""

    _tickets: Tickets | None = field(default=None, kw_only=True)

    def contents(self) -> dict[str, Any]:
        return {name: value for name, value in super().contents().items() if name != "_tickets"}

    def describe(self) -> dict[str, Any]:
        return super().describe() | ({} if self._tickets is None else self._tickets.describe())

    def _as_it_stood(self, end: float, bugs: int) -> dict[str, Any]:
        """What a cut keeps beside the failures. Were later tickets kept, a backtest would see the future."""
        tickets = self._tickets and self._tickets.until(end * self._tickets.unit_days, bugs)
        return {"source": self.source, "_tickets": tickets}


@dataclass(frozen=True, eq=False, repr=False)
class FailureTimes(_OverTime):
    """times: when each failure came, counted from the start of testing. end: when testing ended (the last failure)."""

    kind: ClassVar[str] = "failure-times"
    times: np.ndarray
    end: float | None = None

    def __post_init__(self) -> None:
        times = frozen_array("times", self.times, whole=False)
        if (np.diff(times) < 0).any():
            raise InputError("Failure times must not fall. If they are gaps, add them up first.")
        last = float(times.max(initial=0))
        end = check_positive("The end of testing", last if self.end is None else self.end)
        if end < last:
            raise InputError(f"Testing ends at {end:g}, before the last failure at {last:g}. Give a later --end.")
        self._set(times=times, end=end)

    @property
    def bugs_found(self) -> int:
        return len(self.times)

    @property
    def exposure(self) -> float:
        return float(self.end or 0)

    @property
    def gaps(self) -> np.ndarray:
        return np.diff(self.times, prepend=0)

    @property
    def resolution(self) -> float:
        """The shortest gap above 0. A gap of 0 is taken to be shorter than this."""
        return float(self.gaps[self.gaps > 0].min(initial=self.exposure))

    def cumulative(self) -> tuple[np.ndarray, np.ndarray]:
        """Moments, and the failures up to each."""
        return np.r_[self.times, self.exposure], np.r_[1 : len(self.times) + 1, len(self.times)]

    def head(self, share: float) -> "FailureTimes":
        """The data as they stood after a share of the time."""
        end = share * self.exposure
        times = self.times[self.times <= end]
        return FailureTimes(times, end, **self._as_it_stood(end, len(times)))

    def first(self, failures: int) -> "FailureTimes":
        """The data as they stood at a failure."""
        times = self.times[:failures]
        return FailureTimes(times, **self._as_it_stood(float(times.max(initial=0)), len(times)))

    def to_frame(self) -> pd.DataFrame:
        failed = np.r_[np.ones(len(self.times), int), 0]
        return pd.DataFrame({"failure_time": np.r_[self.times, self.exposure], "indicator": failed})


@dataclass(frozen=True, eq=False, repr=False)
class FailureCounts(_OverTime):
    """counts: failures in each interval. ends: when each interval ended (1, 2, 3 and so on).

    covariates: one row an interval and one column a measure of test effort, named by `covariate_names`.
    """

    kind: ClassVar[str] = "failure-counts"
    counts: np.ndarray
    ends: np.ndarray = ()  # type: ignore[assignment]
    covariates: np.ndarray = ()  # type: ignore[assignment]
    covariate_names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        counts = frozen_array("counts", self.counts, whole=True)
        ends = frozen_array("ends", self.ends if np.size(self.ends) else np.arange(1, len(counts) + 1), whole=False)
        if len(counts) == 0 or len(ends) != len(counts) or (np.diff(ends, prepend=0) <= 0).any():
            raise InputError("Each count needs an interval that ends after the one before. Check the times.")
        given = self.covariates if np.size(self.covariates) else np.empty((len(counts), 0))
        covariates = frozen_array("covariates", given, whole=False, ndim=2)
        if len(covariates) != len(counts):
            raise InputError(f"covariates has {len(covariates)} rows for {len(counts)} intervals; give one each.")
        names = labels("covariates", self.covariate_names, covariates.shape[1], "x")
        self._set(counts=counts, ends=ends, covariates=covariates, covariate_names=names)

    @property
    def bugs_found(self) -> int:
        return int(self.counts.sum())

    @property
    def exposure(self) -> float:
        return float(self.ends[-1])

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.ends, prepend=0)

    def cumulative(self) -> tuple[np.ndarray, np.ndarray]:
        """Moments, and the failures up to each."""
        return self.ends, self.counts.cumsum()

    def head(self, share: float) -> "FailureCounts":
        """The data as they stood after a share of the intervals."""
        return self.first(max(int(share * len(self.counts)), 1))

    def first(self, intervals: int) -> "FailureCounts":
        rows = slice(intervals)
        kept = self.counts[rows], self.ends[rows], self.covariates[rows]
        earlier = self._as_it_stood(float(kept[1].max(initial=0)), int(kept[0].sum()))
        return FailureCounts(*kept, self.covariate_names, **earlier)

    def to_frame(self) -> pd.DataFrame:
        effort = pd.DataFrame(self.covariates, columns=list(self.covariate_names))
        return pd.concat([pd.DataFrame({"T": self.ends, "FC": self.counts}), effort], axis=1)


Failures = FailureTimes | FailureCounts


def tickets_of(data: object) -> Tickets | None:
    """None unless the data are dated."""
    return data._tickets if isinstance(data, _OverTime) else None


def from_tickets(tickets: Tickets, by_period: bool, source: Source) -> Failures:
    """The chosen bugs, as failure times in days or as counts by day or week."""
    days, length = tickets.opened[tickets.chosen], tickets.unit_days
    if not by_period:
        return FailureTimes(days, tickets.end, source=source, _tickets=tickets)
    ends = np.minimum(np.arange(1, np.ceil(tickets.end / length) + 1), tickets.end / length)
    counts = np.bincount(np.minimum(days // length, len(ends) - 1).astype(int), minlength=len(ends))
    return FailureCounts(counts, ends, source=source, _tickets=tickets)


def with_tickets(data: Failures, tickets: Tickets) -> Failures:
    """Another choice of bugs from the same export, in the same form."""
    return from_tickets(tickets, isinstance(data, FailureCounts), data.source)
