"""Failures over time: their moments, or their counts in intervals."""

from dataclasses import InitVar, dataclass, field
from typing import ClassVar

import numpy as np
import pandas as pd

from bayesrel.data.base import Data, frozen_array, labels
from bayesrel.errors import InputError, check_positive
from bayesrel.options import spelled


@dataclass(frozen=True, eq=False, repr=False)
class FailureTimes(Data):
    """The moments at which failures came.

    Parameters
    ----------
    times : array_like
        When each failure came, counted from the start of testing.
    end : float, optional
        When testing ended; by default, at the last failure.
    source : Source, optional
        Where the data came from, and the notes on reading them.

    Examples
    --------
    >>> import bayesrel as br
    >>> br.FailureTimes([3, 33, 146], end=200).gaps.tolist()
    [3.0, 30.0, 113.0]
    """

    kind: ClassVar[str] = "failure-times"
    times: np.ndarray
    end: float | None = None
    _tickets: InitVar[None] = field(default=None, kw_only=True)

    def __post_init__(self, _tickets: None) -> None:
        _check_no_tickets(_tickets)
        times = frozen_array("times", self.times, whole=False)
        if (np.diff(times) < 0).any():
            raise InputError("Failure times must not fall. If they are gaps, add them up first.")
        last = float(times.max(initial=0))
        end = check_positive("The end of testing", last if self.end is None else self.end)
        if end < last:
            raise InputError(
                f"Testing ends at {end:g}, before the last failure at {last:g}. Give a later {spelled('end')}."
            )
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
        """The data as they stood after a share of the time.

        Parameters
        ----------
        share : float
            From 0 to 1.
        """
        end = share * self.exposure
        times = self.times[self.times <= end]
        return type(self)(times, end, **self._kept_by_cut(end, len(times)))

    def first(self, failures: int) -> "FailureTimes":
        """The data as they stood at a failure.

        Parameters
        ----------
        failures : int
            How many failures to keep.
        """
        times = self.times[:failures]
        return type(self)(times, **self._kept_by_cut(float(times.max(initial=0)), len(times)))

    def to_frame(self) -> pd.DataFrame:
        failed = np.r_[np.ones(len(self.times), int), 0]
        return pd.DataFrame({"failure_time": np.r_[self.times, self.exposure], "indicator": failed})


@dataclass(frozen=True, eq=False, repr=False)
class FailureCounts(Data):
    """The number of failures in each interval.

    Parameters
    ----------
    counts : array_like
        The failures in each interval.
    ends : array_like, optional
        When each interval ended; by default 1, 2, 3 and so on.
    covariates : array_like, optional
        One row an interval, and one column a measure of test effort.
    covariate_names : tuple of str, optional
        A name for each of those columns.
    source : Source, optional
        Where the data came from, and the notes on reading them.

    Examples
    --------
    >>> import bayesrel as br
    >>> br.FailureCounts([9, 6, 2, 1]).bugs_found
    18
    """

    kind: ClassVar[str] = "failure-counts"
    counts: np.ndarray
    ends: np.ndarray = ()  # type: ignore[assignment]
    covariates: np.ndarray = ()  # type: ignore[assignment]
    covariate_names: tuple[str, ...] = ()
    _tickets: InitVar[None] = field(default=None, kw_only=True)

    def __post_init__(self, _tickets: None) -> None:
        _check_no_tickets(_tickets)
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
        """The data as they stood after a share of the intervals.

        Parameters
        ----------
        share : float
            From 0 to 1.
        """
        return self.first(max(int(share * len(self.counts)), 1))

    def first(self, intervals: int) -> "FailureCounts":
        """The data as they stood after some intervals.

        Parameters
        ----------
        intervals : int
            How many intervals to keep.
        """
        rows = slice(intervals)
        kept = self.counts[rows], self.ends[rows], self.covariates[rows]
        earlier = self._kept_by_cut(float(kept[1].max(initial=0)), int(kept[0].sum()))
        return type(self)(*kept, self.covariate_names, **earlier)

    def to_frame(self) -> pd.DataFrame:
        effort = pd.DataFrame(self.covariates, columns=list(self.covariate_names))
        return pd.concat([pd.DataFrame({"T": self.ends, "FC": self.counts}), effort], axis=1)


Failures = FailureTimes | FailureCounts


def _check_no_tickets(tickets: object) -> None:
    """Released signatures show the private argument `_tickets`, so it is still accepted as its default."""
    if tickets is not None:
        raise InputError("Plain failure data hold no tickets. Use bayesrel.TrackerExport(times, end, tickets=...).")
