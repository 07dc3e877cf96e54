"""Jelinski and Moranda's model: N bugs with independent detection times."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import FailureCounts, Failures
from bayesrel.errors import InputError, Notice, check_positive, check_whole
from bayesrel.models import compat, mcmc
from bayesrel.models.cap import CUT_OFF, cap_notice
from bayesrel.models.checks import Check, cap
from bayesrel.models.draws import flat
from bayesrel.models.growth.base import GrowthModel, prior_design
from bayesrel.models.growth.checks import failure_checks
from bayesrel.models.growth.curves import GoelOkumoto
from bayesrel.models.growth.fit import GrowthFit, KnownFit
from bayesrel.models.growth.ops import NUMPY, Array, Ops, Values, pymc_ops
from bayesrel.models.growth.parameters import RATE, TOTAL
from bayesrel.models.growth.poisson import MOST_SIMULATED, log_detections
from bayesrel.models.growth.search import invert
from bayesrel.models.priors import LogUniform, Poisson, Prior, Uniform
from bayesrel.models.quadrature import Grid


class JelinskiMoranda(GrowthModel):
    """Each bug is found after an exponential time with rate beta. The formulas hold for any such `law`.

    max_bugs: N is uniform up to this; by default ten times the failures found, and at least 1,000.
    priors: `beta`, for beta × the time tested; `N`, whose default Uniform(0, 1) is for N / max_bugs, or a Poisson.
    """

    name = "jelinski-moranda"
    engines = ("exact", "nuts")
    law = GoelOkumoto()

    def __init__(self, max_bugs: int | None = None, *, priors: Mapping[str, Any] | None = None) -> None:
        self.max_bugs = None if max_bugs is None else check_whole("max_bugs", max_bugs, 1, 10**7)
        self.kinds = {"N": TOTAL, "beta": RATE}
        super().__init__(priors=priors)
        self._poisson = self.priors["N"] if isinstance(self.priors["N"], Poisson) else None
        if self.priors["N"] != Uniform(0, 1) and (self._poisson is None or max_bugs is not None):
            raise InputError(
                "N is either uniform up to max_bugs or has a prior such as Poisson(150). Give one of them."
            )

    def _default_priors(self) -> dict[str, Prior]:
        return {"N": Uniform(0, 1), "beta": LogUniform(1e-8, 1e4)}

    def settings(self) -> dict[str, Any]:
        return {"max_bugs": self.max_bugs, **super().settings()}

    def check_data(self, data: Any) -> None:
        super().check_data(data)
        if self.max_bugs is not None and self.max_bugs < data.bugs_found:
            raise InputError(f"max_bugs is {self.max_bugs:,}, but {data.bugs_found:,} were found. Raise --max-bugs.")

    def _log_survival(self, p: Values, t: Any) -> Array:
        return self.law.log_survival(t, {"b": p["beta"]})

    def loglik(self, xp: Ops, p: Values, data: Any) -> Array:
        if data.bugs_found <= 2000:  # term by term, which stays precise as N runs off to infinity
            orders = xp.log(xp.maximum(p["N"] - np.arange(data.bugs_found), 0)).sum(axis=-1)
        else:
            left = xp.maximum(p["N"] - np.array([data.bugs_found - 1]), 0)
            orders = (xp.gammaln(p["N"] + 1) - xp.gammaln(left)).sum(axis=-1)
        unseen = ((p["N"] - data.bugs_found) * self._log_survival(p, data.exposure)).sum(axis=-1)
        return orders + unseen + log_detections(xp, self.law, {"b": p["beta"]}, data)

    def mean(self, p: Values, data: Any, t: np.ndarray) -> np.ndarray:
        return -p["N"] * np.expm1(self._log_survival(p, t))

    def intensity(self, p: Values, data: Any, further: float) -> np.ndarray:
        log_slope = self.law.log_slope(NUMPY, data.exposure + further, {"b": p["beta"]})
        return self.remaining(p, data) * np.exp(log_slope - self._log_survival(p, data.exposure))

    def survival(self, p: Values, data: Any, further: float, mission: float) -> np.ndarray:
        return (1 - self._chance_within(p, data, further, mission)) ** self.remaining(p, data)

    def _chance_within(self, p: Values, data: Any, further: float, length: Any) -> np.ndarray:
        """The chance that one unseen bug is found in a window that starts after further testing."""
        now, start, stop = (self._log_survival(p, data.exposure + t) for t in (0, further, further + length))
        return -np.exp(start - now) * np.expm1(stop - start)

    def expected_new(self, p: Values, data: Any, further: np.ndarray) -> np.ndarray:
        return self.remaining(p, data) * self._chance_within(p, data, 0.0, further)

    def _arrivals(self, rng: np.random.Generator, p: Values, data: Any, edges: np.ndarray) -> np.ndarray:
        # An estimate of N is not whole, so it is rounded at random.
        left = np.floor(self.remaining(p, data) + rng.random(np.shape(p["N"]))).astype(np.int64)
        log_survival = self._log_survival(p, data.exposure + np.r_[0, edges])
        columns = []
        for chance in -np.expm1(np.diff(log_survival)).T:
            columns.append(rng.binomial(left[:, 0], chance))
            left -= columns[-1][:, None]
        return np.column_stack(columns[1:])

    def _at_most(self, p: Values, data: Any, further: float, length: float, allowed: int) -> np.ndarray:
        left, chance = self.remaining(p, data), self._chance_within(p, data, further, length)
        return np.where(left > allowed, special.betainc(np.maximum(left - allowed, 1e-9), allowed + 1, 1 - chance), 1)

    def _checks(self, fit: GrowthFit) -> list[Check]:
        return failure_checks(fit, *([cap(fit)] if fit.method == "bayes" else []))

    def given(self, bugs: int, rate: float, found: int = 0) -> KnownFit:
        """Known parameters, with `found` bugs already removed, to question like a fit."""
        known = {"N": check_whole("bugs", bugs, check_whole("found", found)), "beta": check_positive("rate", rate)}
        # The law has no memory, so the time already tested serves only as a scale for searches.
        return KnownFit(
            self, FailureCounts(np.array([found]), np.array([1 / rate])), {"known": xr.Dataset(known)}, "known"
        )

    def fit_type(self, method: str) -> type[GrowthFit]:
        return KnownFit if method == "known" else super().fit_type(method)

    def next_failures(self, rng: np.random.Generator, p: Values, data: Any, count: int) -> np.ndarray:
        left = np.maximum(np.round(self.remaining(p, data)) - np.arange(count), 0)
        hazards = (rng.exponential(size=left.shape) / left).cumsum(axis=1) - self._log_survival(p, data.exposure)
        return invert(lambda t: -self._log_survival(p, t), hazards, data.exposure)

    def _simulate_times(self, rng: np.random.Generator, p: Values, end: float) -> np.ndarray:
        hazards = rng.exponential(size=check_whole("N", p["N"], 0, MOST_SIMULATED))
        times = invert(lambda t: -self._log_survival(p, t), hazards, end)
        return times[times <= end]

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Failures]:
        span, intervals = prior_design(design)
        if self._poisson is None and self.max_bugs is None:
            raise InputError("The prior on N runs up to max_bugs, so give max_bugs to simulate from it.")
        total = self._poisson.sample(rng) if self._poisson else rng.integers((self.max_bugs or 0) + 1)
        p = {"N": total, "beta": self.priors["beta"].sample(rng) / span.exposure}
        return p, self._simulated(rng, p, span.exposure, intervals)

    def _spare(self, data: Any) -> int:
        return (self.max_bugs or max(10 * data.bugs_found, 1000)) - data.bugs_found

    def _grid(self, data: Any, spare: int) -> Grid:
        """The posterior of log(beta × time). Given beta, the unseen bugs are Poisson or negative binomial."""

        def log_density(x: np.ndarray) -> np.ndarray:
            beta = np.exp(x) / data.exposure
            found = -np.expm1(self._log_survival({"beta": beta}, data.exposure))
            unseen = -self._poisson.mean * found if self._poisson else _log_truncated_sum(data.bugs_found, spare, found)
            detections = log_detections(NUMPY, self.law, {"b": beta[:, None]}, data)
            return RATE.log_prior(self.priors["beta"], x) + detections + unseen

        with np.errstate(divide="ignore"):
            lower, upper = np.clip(np.log(self.priors["beta"].support), -25, 12)
            return Grid.covering(log_density, lower + 1e-9, upper - 1e-9)

    def build(self, data: Failures) -> Any:
        """A `pm.Model` of beta, with N summed out."""
        self.check_data(data)
        pm = compat.pymc()
        with pm.Model() as model:
            beta = pm.Deterministic("beta", self.priors["beta"].to_pymc("beta_scaled") / data.exposure)
            log_unseen = self._log_survival({"beta": beta}, data.exposure)
            if self._poisson:
                pm.Potential("not_found", self._poisson.mean * pm.math.exp(log_unseen))
            else:
                left = np.arange(self._spare(data) + 1.0)
                orders = special.gammaln(data.bugs_found + left + 1) - special.gammaln(left + 1)
                pm.Potential("not_found", pm.math.logsumexp(orders + left * log_unseen))
            pm.Potential("failures", log_detections(pymc_ops(), self.law, {"b": beta}, data))
        return model

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> GrowthFit:
        rng, groups, spare = np.random.default_rng(seed), {}, self._spare(data)
        if engine == "exact":
            beta = np.exp(self._grid(data, spare).sample(rng, draws)) / data.exposure
            diagnostics, notices = mcmc.independent_diagnostics(draws), list[Notice]()
        else:
            trace, groups["sample_stats"] = mcmc.sample_nuts(self.build(data), draws, seed)
            beta = flat(trace["beta"])
            diagnostics, notices = mcmc.chain_diagnostics(trace[["beta"]], groups["sample_stats"])
        unseen = np.exp(self._log_survival({"beta": beta}, data.exposure))
        if self._poisson:
            left = rng.poisson(self._poisson.mean * unseen)
        else:
            left = _draw_truncated(rng, data.bugs_found, spare, 1 - unseen)
            notices += self._cap_notices(data, spare)
        p = {"N": data.bugs_found + left[:, None], "beta": beta[:, None]}
        return self._bayes_fit(data, p, groups, engine, seed, diagnostics, notices)

    def _cap_notices(self, data: Any, spare: int) -> list[Notice]:
        most = data.bugs_found + spare
        grid = self._grid(data, 3 * most + spare)
        found = -np.expm1(self._log_survival({"beta": np.exp(grid.points)}, 1.0))
        within, in_all = (_log_truncated_sum(data.bugs_found, left, found) for left in (spare, 3 * most + spare))
        beyond = 1 - grid.weights @ np.exp(within - in_all)
        return [cap_notice(most, beyond, given=self.max_bugs is not None)] if beyond > CUT_OFF else []


def _log_truncated_sum(found: int, spare: Any, chance: np.ndarray) -> np.ndarray:
    """log Σ C(found + k, k) (1 − chance)^k over k = 0..spare."""
    with np.errstate(divide="ignore"):
        closed = np.log(special.betainc(found + 1, spare + 1, chance)) - (found + 1) * np.log(chance)
        # Where that underflows the terms still rise steeply at the cap, so they sum like a geometric series.
        last = special.xlog1py(spare, -chance) - np.log(found + spare + 1) - special.betaln(found + 1, spare + 1)
        ratio = np.minimum(spare / ((found + spare) * np.maximum(1 - chance, 1e-300)), 1 - 1e-12)
    return np.where(np.isfinite(closed), closed, last - np.log1p(-ratio))


def _draw_truncated(rng: np.random.Generator, found: int, spare: int, chance: np.ndarray) -> np.ndarray:
    height = _log_truncated_sum(found, spare, chance) - rng.exponential(size=len(chance))
    lower, upper = np.full(len(chance), -1), np.full(len(chance), spare)
    while (upper - lower > 1).any():
        middle = (lower + upper + 1) // 2
        reached = _log_truncated_sum(found, middle, chance) >= height
        lower, upper = np.where(reached, lower, middle), np.where(reached, middle, upper)
    return upper
