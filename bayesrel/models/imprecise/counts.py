"""Counts with mean a τ(t, b), where a has any gamma prior in a set and the rest is estimated."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import FailureCounts
from bayesrel.errors import check_positive
from bayesrel.models import registry
from bayesrel.models.growth import Curve, GrowthCurve
from bayesrel.models.growth.curves import CURVES
from bayesrel.models.growth.ops import NUMPY, Values
from bayesrel.models.imprecise.base import Bounds
from bayesrel.models.imprecise.bounds import BoundsFit, BoundsModel, Law, Tails


@dataclass(frozen=True)
class _NegativeBinomial(Law):
    """After `failures` in `exposure`, the count in a further `stretch`. With no exposure it lies at infinity."""

    failures: np.ndarray
    exposure: np.ndarray
    stretch: np.ndarray

    def tails(self, k: np.ndarray) -> Tails:
        whole = self.exposure + self.stretch
        within = special.betainc(self.failures, k + 1, self.exposure / whole)
        beyond = special.betainc(k + 1, self.failures, self.stretch / whole)
        impossible, certain = (k < 0) | (self.exposure == 0), self.failures == 0
        return (
            np.where(impossible, 0, np.where(certain, 1, within)),
            np.where(impossible, 1, np.where(certain, 0, beyond)),
        )

    @property
    def mean(self) -> np.ndarray:
        return self.failures * self.stretch / self.exposure


class ImpreciseCurve(BoundsModel):
    """Bounds on the next count of failures, over every prior Gamma(α, β) with α ≤ s1 and β ≤ s2.

    Parameters
    ----------
    curve : str or Curve class, default "goel-okumoto"
        A name, such as "musa-okumoto", or a subclass of `growth.Curve`. Its shape is τ.
    s1 : float, default 1.0
        The caution, as hidden failures.
    s2 : float, default 1.0
        The caution, as hidden exposure.
    unscaled : bool, default False
        Use τ as it is. By default it is 1 at the end of the first period, which s2 is then measured in. Unscaled, the
        likelihood runs to b = 0, where the bounds are vacuous.
    likelihood : str, default "product"
        "product" takes the observations as independent; "minimum" assumes nothing about that.
    fixed : mapping, optional
        A value for every parameter, which is then not estimated.

    Examples
    --------
    >>> import bayesrel as br
    >>> fit = br.ImpreciseCurve().fit(br.FailureCounts([20, 14, 9, 7, 4, 3], ends=[1, 2, 3, 4, 5, 6]))
    >>> lower, upper = fit.mean()
    >>> 0 < lower < upper
    True
    """

    data_types = (FailureCounts,)
    least = 0

    def __init__(
        self,
        curve: str | type[Curve] = "goel-okumoto",
        *,
        s1: float = 1.0,
        s2: float = 1.0,
        unscaled: bool = False,
        likelihood: str = "product",
        fixed: Mapping[str, float] | None = None,
    ) -> None:
        self.precise = GrowthCurve(curve)
        self.name, self.kinds = f"imprecise-{self.precise.name}", dict(self.precise.curve.parameters)
        self.s1, self.s2, self.unscaled = check_positive("s1", s1), check_positive("s2", s2), bool(unscaled)
        super().__init__(likelihood, fixed)

    def settings(self) -> dict[str, Any]:
        return {"s1": self.s1, "s2": self.s2, "unscaled": self.unscaled, **super().settings()}

    def replace(self, **settings: Any) -> Any:
        return ImpreciseCurve(type(self.precise.curve), **self.settings() | settings)

    def _classes(self) -> list[type]:
        return [type(self), type(self.precise.curve)]

    def reported(self, p: Values) -> Values:
        return self.precise.reported(p)

    def _from_reported(self, p: Values) -> Values:
        return self.precise.curve.from_reported(p)

    def observed(self, data: FailureCounts) -> np.ndarray:
        return data.counts

    def laws(self, p: Values, data: FailureCounts, horizon: float | None = None) -> tuple[Law, Law]:
        tau = self.precise.curve.shape(NUMPY, np.r_[data.ends, data.exposure + (horizon or data.lengths[-1])], p)
        tau = tau if self.unscaled else tau / tau[..., :1]
        stretch, found = np.diff(tau, prepend=0), np.r_[0, data.counts.cumsum()]
        before = np.concatenate([0 * tau[..., :1], tau[..., :-1]], axis=-1)
        return _NegativeBinomial(found + self.s1, before, stretch), _NegativeBinomial(found, before + self.s2, stretch)

    def survival(self, fit: BoundsFit, mission: float) -> Bounds:
        return Bounds(*fit.cdf(0, mission).iloc[0].tolist())

    def precise_mean(self, data: FailureCounts, horizon: float | None) -> float:
        """By maximum likelihood, or its limit where there is no peak."""
        optimum = self.precise.fit(data, method="mle").optimum
        with np.errstate(all="ignore"):
            return float(self.precise.expected_new(optimum, data, np.array([horizon]))[0, 0])

    def simulate(self, *, end: float = 1.0, intervals: int = 10, seed: int | None = None, **truth: Any) -> Any:
        """Counts from the precise curve.

        Parameters
        ----------
        end : float, default 1.0
            When testing ends.
        intervals : int, default 10
            The number of equal intervals.
        seed : int, optional
            Makes the result repeatable.
        **truth
            The true value of `a` and of the curve's other parameters, by name.
        """
        return self.precise.simulate(end=end, intervals=intervals, seed=seed, **truth)


registry.FAMILIES.append(lambda: {f"imprecise-{name}": partial(ImpreciseCurve, name) for name in CURVES})
