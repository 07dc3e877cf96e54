"""Runs of a program between its failures."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from bayesrel.data.base import Data, frozen_array
from bayesrel.data.failures import FailureTimes
from bayesrel.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class RunCounts(Data):
    """runs: for each failure, the runs since the one before, counting the run that failed."""

    kind: ClassVar[str] = "run-counts"
    _unit: ClassVar[str] = "runs"
    runs: np.ndarray

    def __post_init__(self) -> None:
        runs = frozen_array("runs", self.runs, whole=True)
        if len(runs) == 0 or (runs == 0).any():
            raise InputError("Each failure takes at least 1 run, since the run that failed counts. Correct the runs.")
        self._set(runs=runs)

    @property
    def bugs_found(self) -> int:
        return len(self.runs)

    @property
    def exposure(self) -> int:
        return int(self.runs.sum())

    def first(self, failures: int) -> "RunCounts":
        return RunCounts(self.runs[:failures], source=self.source)

    def to_times(self) -> FailureTimes:
        """With runs as time, for the growth models."""
        return FailureTimes(self.runs.cumsum(), source=replace(self.source, unit=self.unit))

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"runs": self.runs})
