"""Utkin's testing models: failures are counted and nothing is repaired, so there is no growth to estimate."""

from typing import Any

from bayesrel.models.imprecise.counts import ImpreciseCurve
from bayesrel.models.imprecise.geometric import ImpreciseGeometric


class ImpreciseTestingRuns(ImpreciseGeometric):
    """The imprecise beta-binomial model: every run fails with one chance. `s` is the runs that a prior is worth."""

    name = "imprecise-testing-runs"

    def __init__(self, s: float = 1.0) -> None:
        super().__init__(s, fixed={"phi": 0.0})

    def settings(self) -> dict[str, Any]:
        return {"s": self.s}

    def reported(self, p: dict[str, float]) -> dict[str, float]:
        return {}

    def simulate(self, *, failures: int = 10, seed: int | None = None) -> Any:  # type: ignore[override]
        """Runs by the middle prior of the set."""
        return super().simulate(phi=0.0, failures=failures, seed=seed)


class ImpreciseTestingCounts(ImpreciseCurve):
    """The imprecise negative binomial model: failures come at one rate. The arguments are `ImpreciseCurve`'s."""

    name = "imprecise-testing-counts"

    def __init__(self, *, s1: float = 1.0, s2: float = 1.0, unscaled: bool = False) -> None:
        super().__init__("duane", s1=s1, s2=s2, unscaled=unscaled, fixed={"b": 1.0})
        self.name = type(self).name

    def settings(self) -> dict[str, Any]:
        return {"s1": self.s1, "s2": self.s2, "unscaled": self.unscaled}

    def replace(self, **settings: Any) -> Any:
        return type(self)(**self.settings() | settings)

    def reported(self, p: dict[str, float]) -> dict[str, float]:
        return {}

    def precise_mean(self, data: Any, horizon: float | None) -> float:
        return data.bugs_found / data.exposure * (horizon or data.lengths[-1])

    def simulate(self, *, rate: float = 10.0, end: float = 1.0, intervals: int = 10, seed: int | None = None) -> Any:  # type: ignore[override]
        """Poisson counts with `rate` failures a unit of time."""
        return super().simulate(a=rate, b=1.0, end=end, intervals=intervals, seed=seed)
