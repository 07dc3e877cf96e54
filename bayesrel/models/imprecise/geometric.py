"""Runs between failures: the chance that a run fails has a beta law, and every repair counts as φ good runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import RunCounts
from bayesrel.data.base import LARGEST_COUNT, SIMULATED
from bayesrel.errors import check_positive, check_probability, check_whole
from bayesrel.models.draws import choose_seed
from bayesrel.models.growth.ops import Values
from bayesrel.models.growth.parameters import Kind
from bayesrel.models.imprecise.base import Bounds
from bayesrel.models.imprecise.bounds import BoundsFit, BoundsModel, Law, Tails
from bayesrel.models.priors import LogNormal


@dataclass(frozen=True)
class _BetaGeometric(Law):
    failed: np.ndarray
    passed: np.ndarray

    def tails(self, k: np.ndarray) -> Tails:
        # This form of B(a + b, k) / B(b, k) stays precise for long runs.
        log_beyond = special.betaln(self.failed, self.passed + k) - special.betaln(self.failed, self.passed)
        log_beyond = np.where((k <= 0) | (self.failed == 0), 0, np.where(self.passed == 0, -np.inf, log_beyond))
        return -np.expm1(log_beyond) + 0.0, np.exp(log_beyond)

    @property
    def mean(self) -> np.ndarray:
        return 1 + np.where(self.passed == 0, 0, self.passed / np.maximum(self.failed - 1, 0))


class ImpreciseGeometric(BoundsModel):
    """Bounds on the runs until the next failure, over every prior Beta(s γ, s (1 − γ)).

    Parameters
    ----------
    s : float, default 1.0
        The caution: the number of runs that a prior is worth. A larger one gives wider bounds.
    likelihood : str, default "product"
        "product" takes the observations as independent; "minimum" assumes nothing about that.
    fixed : mapping, optional
        A value for every parameter, which is then not estimated.

    Examples
    --------
    >>> import bayesrel as br
    >>> fit = br.ImpreciseGeometric().fit(br.RunCounts([3, 8, 6, 20, 31, 45]))
    >>> lower, upper = fit.reliability(10)
    >>> 0 < lower < upper < 1
    True
    """

    name = "imprecise-geometric"
    data_types = (RunCounts,)
    least = 1

    def __init__(
        self, s: float = 1.0, *, likelihood: str = "product", fixed: Mapping[str, float] | None = None
    ) -> None:
        self.s, self._shares = check_positive("s", s), (0.0, 1.0)
        self.kinds = {
            "phi": Kind(lambda value, data: value * data.runs.mean(), LogNormal(0, 2), (-16, 12), zero_allowed=True)
        }
        super().__init__(likelihood, fixed)

    def settings(self) -> dict[str, Any]:
        return {"s": self.s, **super().settings()}

    def observed(self, data: RunCounts) -> np.ndarray:
        return data.runs

    def laws(self, p: Values, data: RunCounts, horizon: float | None = None) -> tuple[Law, Law]:
        failed = np.arange(len(data.runs) + 1.0)
        passed = np.r_[0, (data.runs - 1).cumsum()]
        passed[-1] += data.clean_runs  # the wait for the next failure starts after them
        passed = passed + failed * p["phi"]
        lower, upper = (_BetaGeometric(failed + self.s * at, passed + self.s * (1 - at)) for at in self._shares)
        return lower, upper

    def survival(self, fit: BoundsFit, mission: float) -> Bounds:
        failing = fit.cdf(np.ceil(mission)).iloc[0]
        return Bounds(1 - float(failing["upper"]), 1 - float(failing["lower"]))

    def precise_mean(self, data: RunCounts, horizon: float | None) -> float:
        return BetaGeometric(self.s, likelihood=self.likelihood, fixed=self.fixed).fit(data).mean().upper

    def simulate(self, *, phi: float = 5.0, failures: int = 10, seed: int | None = None) -> RunCounts:  # type: ignore[override]
        """Runs by the middle prior of the set.

        Parameters
        ----------
        phi : float, default 5.0
            The growth of reliability with each repair.
        failures : int, default 10
            How many failures to simulate.
        seed : int, optional
            Makes the result repeatable.
        """
        rng, runs, share = np.random.default_rng(choose_seed(seed)), list[int](), np.mean(self._shares)
        passed = self.s * (1 - share)
        for failed in range(check_whole("failures", failures, 1, 10**5)):
            chance = max(rng.beta(failed + self.s * share, passed), 1 / LARGEST_COUNT)
            runs.append(min(rng.geometric(chance), LARGEST_COUNT))
            passed += runs[-1] - 1 + check_positive("phi", phi, or_zero=True)
        return RunCounts(np.array(runs), source=SIMULATED)


class BetaGeometric(ImpreciseGeometric):
    """The precise model, with the one prior Beta(s gamma, s (1 − gamma)). Its bounds coincide.

    Parameters
    ----------
    s : float, default 1.0
        The number of runs that the prior is worth.
    gamma : float, default 0.5
        The prior mean of the chance that a run fails.
    likelihood : str, default "product"
        "product" takes the observations as independent; "minimum" assumes nothing about that.
    fixed : mapping, optional
        A value for every parameter, which is then not estimated.
    """

    name = "beta-geometric"

    def __init__(
        self,
        s: float = 1.0,
        gamma: float = 0.5,
        *,
        likelihood: str = "product",
        fixed: Mapping[str, float] | None = None,
    ) -> None:
        super().__init__(s, likelihood=likelihood, fixed=fixed)
        self._shares = (check_probability("gamma", gamma), gamma)

    def settings(self) -> dict[str, Any]:
        return {"gamma": self._shares[0], **super().settings()}
