"""Runs of a program between its failures."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from bayesrel.data.base import LARGEST_COUNT, Data, frozen_array
from bayesrel.data.failures import FailureTimes
from bayesrel.errors import InputError, check_whole


@dataclass(frozen=True, eq=False, repr=False)
class RunCounts(Data):
    """The number of runs from each failure to the next.

    Parameters
    ----------
    runs : list of int
        For each failure, the runs since the one before, counting the run that failed.
    clean_runs : int, default 0
        Those that passed after the last failure.
    source : Source, optional
        Where the data came from, and their unit. `bayesrel.read` fills it in.

    Examples
    --------
    >>> import bayesrel as br
    >>> runs = br.RunCounts([3, 8, 20], clean_runs=40)
    >>> runs.bugs_found, runs.exposure
    (3, 71)
    """

    kind: ClassVar[str] = "run-counts"
    _unit: ClassVar[str] = "runs"
    runs: np.ndarray
    clean_runs: int = 0

    def __post_init__(self) -> None:
        runs = frozen_array("runs", self.runs, whole=True)
        if len(runs) == 0 or (runs == 0).any():
            raise InputError("Each failure takes at least 1 run, since the run that failed counts. Correct the runs.")
        self._set(runs=runs, clean_runs=check_whole("clean_runs", self.clean_runs, 0, LARGEST_COUNT))

    @property
    def bugs_found(self) -> int:
        return len(self.runs)

    @property
    def exposure(self) -> int:
        return int(self.runs.sum()) + self.clean_runs

    def first(self, failures: int) -> "RunCounts":
        """The data as they stood at a failure.

        Parameters
        ----------
        failures : int
            How many failures to keep.
        """
        return RunCounts(self.runs[:failures], source=self.source)

    def to_times(self) -> FailureTimes:
        """With runs as time, for the growth models."""
        return FailureTimes(self.runs.cumsum(), self.exposure, source=replace(self.source, unit=self.unit))

    def to_frame(self) -> pd.DataFrame:
        if not self.clean_runs:
            return pd.DataFrame({"runs": self.runs})
        return pd.DataFrame({"runs": np.r_[self.runs, self.clean_runs], "indicator": [1] * len(self.runs) + [0]})
