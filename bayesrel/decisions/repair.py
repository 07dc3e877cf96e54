"""Repairs that may fail. Source: Boland and Ní Chuív (2007)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from bayesrel.data import DetectionLog
from bayesrel.decisions.costs import Costs, Cumulative
from bayesrel.decisions.detection import RemovalTime, integrated, rate_at
from bayesrel.errors import InputError, check_choice, check_positive, check_probability, check_whole
from bayesrel.models.draws import choose_seed, interval

if TYPE_CHECKING:
    from bayesrel.models.size_biased.log_fit import LogFit

_SHAPES: dict[str, Cumulative] = {
    "constant": lambda x: x,
    "exponential": lambda x: -np.expm1(-x),
    "hyperbolic": np.log1p,
}


def check_repair_probability(p: float) -> float:
    if not 0 < p <= 1:
        raise InputError(f"The repair probability is {p}; give a number above 0 and at most 1.")
    return p


@dataclass(frozen=True)
class ImperfectRepair:
    """Known faults, each met at rate b, b e^(−bt) or b / (1 + bt), whose repairs may fail.

    Parameters
    ----------
    bugs : int
        The number of faults at the start.
    rate : float or callable
        b; or any rate λ(t), as a function of one time.
    repair_probability : float, default 1.0
        The chance p that a repair works.
    rate_shape : str or callable, default "constant"
        "constant", "exponential", "hyperbolic", or your own function Λ(bt), the integral of the rate.

    Examples
    --------
    >>> import bayesrel as br
    >>> repair = br.ImperfectRepair(bugs=100, rate=0.1, repair_probability=0.8)
    >>> costs = br.Costs(test_failure=1, field_failure=20, testing=5, life_cycle=200)
    >>> time, cost = repair.optimal_release(costs)
    >>> round(time, 1)  # ln(100 × 0.1 × (20 − 1) / 5) / (0.8 × 0.1)
    45.5
    """

    bugs: int
    rate: float | Callable[[float], float]
    repair_probability: float = 1.0
    rate_shape: str | Cumulative = "constant"

    def __post_init__(self) -> None:
        check_whole("bugs", self.bugs)
        if not callable(self.rate):
            check_positive("rate", self.rate)
        elif self.rate_shape != "constant":
            raise InputError("A rate that is a function has its own shape. Leave out rate_shape.")
        check_repair_probability(self.repair_probability)
        if not callable(self.rate_shape):
            check_choice("rate shape", self.rate_shape, _SHAPES)

    def _exposure(self, t: Any) -> np.ndarray:
        """Λ(t): how often one fault would be met by each time, were it never removed."""
        if not np.all(np.asarray(t) >= 0):
            raise InputError("Times must be 0 or more.")
        if callable(self.rate):
            return integrated(self.rate, np.asarray(t, float))
        shape = self.rate_shape if callable(self.rate_shape) else _SHAPES[self.rate_shape]
        return shape(self.rate * np.asarray(t, float))

    def _rate(self, t: Any) -> np.ndarray:
        if callable(self.rate):
            return np.vectorize(partial(rate_at, self.rate))(t)
        # A shape gives only the integral of the rate, so take its slope.
        step = 1e-6 * np.maximum(t, 1e-3 / self.rate)
        before = np.maximum(t - step, 0)
        return (self._exposure(t + step) - self._exposure(before)) / (t + step - before)

    def _removed_share(self, t: Any) -> np.ndarray:
        return -np.expm1(-self.repair_probability * self._exposure(t))

    def expected_failures(self, t: Any) -> np.ndarray:
        """The expected number of failures by each time.

        Parameters
        ----------
        t : float or ndarray
            Times since testing began.
        """
        return self.bugs * self._removed_share(t) / self.repair_probability

    def expected_failed_repairs(self, t: Any) -> np.ndarray:
        """The expected number of repairs that have failed by each time.

        Parameters
        ----------
        t : float or ndarray
            Times since testing began.
        """
        return (1 - self.repair_probability) * self.expected_failures(t)

    def removals(self, t: float) -> Any:
        """The distribution of faults removed by time t, as a SciPy binomial.

        Parameters
        ----------
        t : float
            The time since testing began.
        """
        from scipy import stats

        return stats.binom(self.bugs, self._removed_share(t))

    def removal_time(self, order: int) -> RemovalTime:
        """The distribution of the time of the first, second or any later removal: `cdf`, `pdf` and `quantile`.

        Parameters
        ----------
        order : int
            Which removal: 1 for the first, up to `bugs`.
        """
        p, order = self.repair_probability, check_whole("order", order, 1, self.bugs)
        return RemovalTime(order, self.bugs, lambda t: p * self._exposure(t), lambda t: p * self._rate(t))

    def failed_repairs(self, t: float) -> np.ndarray:
        """P(0), P(1), ... for the number of failed repairs by time t, from its generating function.

        Parameters
        ----------
        t : float
            The time since testing began.
        """
        p, exposure = self.repair_probability, float(self._exposure(t))
        # One fault's failed repairs are at most geometric, which bounds the variance.
        spread = (12 * np.sqrt(self.bugs) + 40) * min(1 / p, exposure + 1)
        size = int(self.expected_failed_repairs(t) + spread)
        # The inverse Fourier transform of a generating function at the roots of unity gives its coefficients.
        roots = np.exp(-2j * np.pi * np.arange(size) / size)
        decay = 1 - (1 - p) * roots
        one_fault = np.exp(-exposure * decay) - p * np.expm1(-exposure * decay) / decay
        return np.maximum(np.fft.ifft(one_fault**self.bugs).real, 0)

    def simulate(self, t: float, runs: int = 1000, *, seed: int | None = None) -> pd.DataFrame:
        """Simulated removals and failed repairs by time t, one row a run.

        Parameters
        ----------
        t : float
            The time since testing began.
        runs : int, default 1000
            How many histories to simulate.
        seed : int, optional
            Makes the result repeatable.
        """
        rng = np.random.default_rng(choose_seed(seed))
        shape = (check_whole("runs", runs, 1), self.bugs)
        times_met = rng.poisson(self._exposure(t), shape)
        repairs_needed = rng.geometric(self.repair_probability, shape)
        removals = (times_met >= repairs_needed).sum(axis=1)
        failed_repairs = np.minimum(times_met, repairs_needed - 1).sum(axis=1)
        return pd.DataFrame({"removals": removals, "failed_repairs": failed_repairs})

    def expected_cost(self, costs: Costs, release: Any) -> np.ndarray:
        """The expected cost of releasing at each time.

        Parameters
        ----------
        costs : Costs
            What failures and testing cost.
        release : float or ndarray
            The times of release.
        """
        return costs.expected(self.expected_failures, np.asarray(release, float))

    def optimal_release(self, costs: Costs) -> tuple[float, float]:
        """The cheapest time to release, and its expected cost.

        Parameters
        ----------
        costs : Costs
            What failures and testing cost.
        """
        return costs.cheapest(self.expected_failures)

    def sweep(self, costs: Costs, repair_probabilities: list[float], missions: list[float]) -> xr.Dataset:
        """The release time and its cost for each repair probability and mission.

        Parameters
        ----------
        costs : Costs
            What failures and testing cost.
        repair_probabilities : list of float
            The chances that a repair works.
        missions : list of float
            The lengths of use after release.
        """
        rows = []
        for p in repair_probabilities:
            repair = replace(self, repair_probability=p)
            for mission in missions:
                time, cost = repair.optimal_release(replace(costs, life_cycle=None, mission=mission))
                rows.append((p, mission, time, cost))
        table = pd.DataFrame(rows, columns=["repair_probability", "mission", "release_time", "expected_cost"])
        return table.set_index(["repair_probability", "mission"]).to_xarray()


def repair_probability(log: DetectionLog, level: float = 0.95) -> dict[str, float]:
    """The share of repairs after which the bug was not seen again, with a Jeffreys interval.

    A failed repair shows only if the bug is hit again, so this errs on the high side.

    Parameters
    ----------
    log : DetectionLog
        A log in which each bug was repaired after every phase that showed it.
    level : float, default 0.95
        The probability that an interval covers.

    Returns
    -------
    dict
        With `estimate`, `lower` and `upper`.

    Examples
    --------
    >>> import bayesrel as br
    >>> log = br.DetectionLog(inputs=[100, 100], hits=[[4, 0], [2, 1], [1, 0], [3, 0]])
    >>> br.repair_probability(log)["estimate"]
    0.75
    """
    last_tested = np.flatnonzero(log.inputs)[-1]
    seen = log.hits[:, : last_tested + 1] > 0  # by bug and phase
    repairs = int(seen[:, :-1].sum())  # those after the last phase were never tested
    failed = int(seen.sum() - len(seen))  # every sighting but a bug's first
    if repairs == 0:
        raise InputError("No bug was found before the last phase, so no repair was tested. Give the probability.")
    tail = (1 - check_probability("level", level)) / 2
    lower, upper = special.betaincinv(repairs - failed + 0.5, failed + 0.5, [tail, 1 - tail])
    if failed == repairs:
        lower = 0.0
    if failed == 0:
        upper = 1.0
    return {"estimate": 1 - failed / repairs, "lower": lower, "upper": upper}


def estimated_repairs(fit: "LogFit", level: float) -> dict[str, float] | None:
    """The chance that a repair works, from a fit to a detection log. It is unknown where no bug came back."""
    if "failed_repairs" in fit.posterior:  # the share that `analyse` gives
        failed = interval(fit.posterior["failed_repairs"], level)
        return {"estimate": 1 - failed["median"], "lower": 1 - failed["upper"], "upper": 1 - failed["lower"]}
    phases_seen_in = (fit.data.hits > 0).sum(axis=1)
    return repair_probability(fit.data, level) if (phases_seen_in > 1).any() else None
