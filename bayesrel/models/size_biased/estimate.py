"""The size-biased model by maximum likelihood.

With n bugs found, L(N, r) = C(N, n) · Π P(a found bug's history) · p0^(N − n), where p0 is the chance to stay unseen.
Sizes are summed out under the model's law of sizes, which stays fixed. ψ and the prior on r play no part.

`br.SizeBiased().fit(log, method="mle")`, or `fit --model size-biased --method mle`, gives a whole N and r with
profile-likelihood intervals, `loglik` and `aic`. The law of sizes stays as the prior `size` has it, and `max_bugs`
bounds N. The status is `boundary` where N is the number found or the cap, and `at-infinity` where there is only a lower
limit. It can be saved, but `analyse`, `forecast` and `release` need a posterior, and refuse it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import Log
from bayesrel.errors import InputError, Notice, check_positive, check_probability
from bayesrel.models.base import Estimate
from bayesrel.models.draws import DRAWS, as_draws
from bayesrel.models.outlook import Outlook, Silent
from bayesrel.models.quadrature import Grid
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.sizes import log_unseen
from bayesrel.models.streams import SizeBiasedStream
from bayesrel.options import spelled

Interval = dict[str, float | None]

_PARAMETERS = 2  # N and r
_FEWEST_HITS = 1e-7  # expected of one bug in all the testing. The search for r ends there, and N counts as infinite
_HIGHEST_LOGIT = 30.0  # beyond it, r cannot be told from 1
_POINTS = 8001
_FLAT = 1e-3  # log-likelihoods this close are the same but for rounding


@dataclass(frozen=True)
class Likelihood:
    """The likelihood at some values of r, for any whole N from `found` to `most`.

    log_found: the log chance of the found bugs' histories at each r.
    """

    log_found: np.ndarray
    log_p0: np.ndarray
    found: int
    most: float

    def at(self, total: np.ndarray) -> np.ndarray:
        unseen = total - self.found
        log_choices = -np.log1p(total) - special.betaln(unseen + 1, self.found + 1)
        return log_choices + self.log_found + unseen * self.log_p0

    @cached_property
    def best_total(self) -> np.ndarray:
        """For each r. L(N) / L(N − 1) = p0 N / (N − n), which falls through 1 at n / (1 − p0)."""
        return np.clip(np.floor(self.found / -np.expm1(self.log_p0)), self.found, self.most)

    @cached_property
    def profile(self) -> np.ndarray:
        return self.at(self.best_total)

    def last_total_above(self, floor: float, limit: np.ndarray) -> np.ndarray:
        """For each r, the last N on the way from the best to the limit whose log-likelihood reaches the floor."""
        inside, outside = np.where(self.at(limit) >= floor, limit, self.best_total), limit
        for _ in range(int(np.log2(np.abs(outside - inside).max() + 1)) + 2):
            middle = inside + np.trunc((outside - inside) / 2)
            holds = self.at(middle) >= floor
            inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
        return inside


class SizeBiasedEstimate(Estimate):
    """N and r by maximum likelihood, with profile-likelihood intervals. For a grouped log, `groups` takes N's place.

    `status` is "converged"; "boundary", where N is the number found or `max_bugs`, or r is 1; or "at-infinity", where
    the likelihood keeps rising with N, and there is a log-likelihood but no estimate.
    """

    @property
    def aic(self) -> float:
        return 2 * _PARAMETERS - 2 * self.diagnostics["loglik"]

    @property
    def bic(self) -> float:
        """The sample size is the number of bugs, or groups, found."""
        return float(np.log(self._likelihood.found)) * _PARAMETERS - 2 * self.diagnostics["loglik"]

    @property
    def has_estimate(self) -> bool:
        return self.status != "at-infinity"

    @cached_property
    def outlook(self) -> Outlook:
        return Silent(self.data, self.why_no_advice())

    @staticmethod
    def why_no_advice() -> str:
        return (
            "The size-biased model by maximum likelihood gives N and r, for the commands fit and compare. A forecast "
            f"or a verdict needs a posterior, so fit the log with {spelled('method', 'bayes')}."
        )

    def parameters(self, level: float = 0.95) -> dict[str, Interval]:
        inspected = self.model.found_by_inspection
        return {
            "groups" if self._evidence.grouped else "N": self._interval(lambda total: total + inspected, level),
            "r": self._interval(lambda _: special.expit(self._logit_r), level, limit=0.0),
        }

    def bugs_left(self, level: float = 0.95) -> Interval:
        """The bugs, or groups, not yet found. The upper end is infinite where the log does not bound them.

        Parameters
        ----------
        level : float, default 0.95
            The confidence of the interval.
        """
        return self._interval(lambda total: total - self._likelihood.found, level)

    def mean_failure_probability(self, level: float = 0.95) -> Interval:
        """The chance that the next input hits an unseen bug, averaged over the sizes that those may have.

        Parameters
        ----------
        level : float, default 0.95
            The confidence of the interval.
        """
        log_missed = self._log_survival(1)
        return self._interval(lambda total: abs(np.expm1((total - self._likelihood.found) * log_missed)), level, None)

    def new_bugs(self, further_inputs: float) -> xr.DataArray:
        """Draws of the bugs, or groups, found within further inputs. They leave out all doubt about N and r.

        Parameters
        ----------
        further_inputs : int
            The inputs to be run.
        """
        chance = -np.expm1(self._log_survival(check_positive("further_inputs", further_inputs))[self._best])
        unseen = int(self._likelihood.best_total[self._best]) - self._likelihood.found
        return as_draws(self.random_stream(SizeBiasedStream.FUTURE).binomial(unseen, chance, DRAWS), "new_bugs")

    def _interval(
        self, quantity: Callable[[np.ndarray], np.ndarray], level: float, limit: float | None = np.inf
    ) -> Interval:
        """The range, over the likelihood region, of a quantity that never falls as N rises.

        quantity: from an N for each r to a value for each r.
        limit: what it tends to as N runs to infinity; None if it levels off.
        """
        likelihood = self._likelihood
        floor = self.diagnostics["loglik"] - special.ndtri((1 + check_probability("level", level)) / 2) ** 2 / 2
        inside = likelihood.profile >= min(floor, likelihood.profile.max())
        fewest = np.full(len(inside), float(likelihood.found))
        most = np.minimum(1000 * likelihood.best_total, likelihood.most)
        values = np.concatenate([quantity(likelihood.last_total_above(floor, end))[inside] for end in (fewest, most)])
        if inside[0] and limit is not None:
            values = np.r_[values, limit]
        estimate = float(quantity(likelihood.best_total)[self._best]) if self.has_estimate else None
        return {"estimate": estimate, "lower": float(values.min()), "upper": float(values.max())}

    def _log_survival(self, further: float) -> np.ndarray:
        """For each r, the log chance that an unseen bug outlasts further inputs."""
        return self._log_unseen(self._evidence.exposure + further) - self._likelihood.log_p0

    def _log_unseen(self, inputs: float) -> np.ndarray:
        return log_unseen(self.model.priors["size"], np.logaddexp(0, self._logit_r) * inputs)

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence.of(self.data, self.model.recurrence)

    @cached_property
    def _logit_r(self) -> np.ndarray:
        searched = self.groups["search"]["logit_r"].to_numpy()
        return np.linspace(searched[0], searched[-1], _POINTS)

    @cached_property
    def _likelihood(self) -> Likelihood:
        """The sums over sizes are costly but smooth in r, so they are interpolated from those of the search."""
        from scipy.interpolate import CubicSpline  # slow to import

        search, evidence = self.groups["search"], self._evidence
        log_found = CubicSpline(search["logit_r"], search["log_found"])(self._logit_r)
        return Likelihood(log_found, self._log_unseen(evidence.exposure), evidence.found, self.model.max_bugs or np.inf)

    @property
    def _best(self) -> int:
        return int(self._likelihood.profile.argmax())

    def _status_and_reason(self) -> tuple[str, str]:
        likelihood = self._likelihood
        total, is_level = likelihood.best_total[self._best], likelihood.profile > likelihood.profile.max() - _FLAT
        if is_level[0]:
            return "at-infinity", "The likelihood keeps rising with N, so there is no estimate, only a lower limit."
        if total == likelihood.most:
            return "boundary", "The likelihood is highest at max_bugs, so that cap sets the estimate. Raise it."
        if total == likelihood.found:
            return "boundary", "The likelihood is highest with nothing left to find, so intervals are approximate."
        if is_level[-1]:
            return "boundary", "The likelihood is highest where r is 1, so intervals are approximate."
        return "converged", ""


def estimate(model: Any, log: Log) -> SizeBiasedEstimate:
    """Fit a `SizeBiased` model by maximum likelihood."""
    if model._is_own("build"):
        raise InputError(
            f"Maximum likelihood would leave out whatever {type(model).__name__}.build adds. Use the method 'bayes'."
        )
    evidence = model._evidence(log)
    collapsed = model.collapsed(evidence, model.max_bugs or evidence.found)
    likelihood_at = partial(_likelihood_at, collapsed, model.max_bugs or np.inf)
    size = collapsed.size
    lowest = np.log(_FEWEST_HITS / (evidence.exposure * max(size.shape / size.rate, 1)))
    points = Grid.covering(lambda logit_r: likelihood_at(logit_r).profile, lowest, _HIGHEST_LOGIT).points
    search = xr.Dataset({"logit_r": ("point", points), "log_found": ("point", likelihood_at(points).log_found)})
    fit = SizeBiasedEstimate(model, log, {"search": search}, "mle")
    status, reason = fit._status_and_reason()
    fit.diagnostics = {"status": status, "loglik": float(fit._likelihood.profile.max())}
    fit.warnings = [Notice(status, f"{model.name}: {reason}")] if reason else []
    fit.warnings += model._data_notices(log, evidence)
    return fit


def _likelihood_at(collapsed: Collapsed, most: float, logit_r: np.ndarray) -> Likelihood:
    evidence, theta = collapsed.evidence, np.logaddexp(0, logit_r)
    log_found = np.array([collapsed.log_found(value) for value in theta]) @ evidence.patterns[2]
    return Likelihood(log_found + _log_orders(evidence), collapsed.log_p0(theta), evidence.found, most)


def _log_orders(evidence: Evidence) -> float:
    """The binomial coefficients: the ways in which each bug's hits can fall among the inputs of its phase."""
    inputs = evidence.own_inputs[np.arange(evidence.found), evidence.phase]
    misses = np.maximum(inputs - evidence.hits, 0)  # hits moved here from earlier phases can exceed the inputs
    return float(-(np.log1p(evidence.hits + misses) + special.betaln(evidence.hits + 1, misses + 1)).sum())
