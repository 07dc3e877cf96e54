"""Imprecise models look one step ahead, and have no futures to draw."""

from typing import Any

from bayesrel.data import FailureCounts
from bayesrel.models.outlook import Silent
from bayesrel.options import spelled


class OneStep(Silent):
    def __init__(self, fit: Any) -> None:
        name = fit.model.name
        super().__init__(
            fit.data, f"{name} looks only one step ahead, so it cannot say this. Leave out {spelled('model')}."
        )
        self.fit = fit

    @property
    def usual_mission(self) -> float:
        return float(self.data.lengths[-1]) if isinstance(self.data, FailureCounts) else super().usual_mission

    @property
    def usual_horizon(self) -> float:
        return self.usual_mission


class LowerBound(OneStep):
    """A goal is judged by the least chance that the bounds allow."""

    can_stop = has_chances = True

    def chance(self, length: float, after: float = 0.0, allowed: int = 0) -> float:
        return super().chance(length, after, allowed) if after or allowed else self.fit.reliability(length).lower
