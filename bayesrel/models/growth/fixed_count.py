"""N bugs whose detection times are independent, and follow one law. Source: Eshel, Giang and Toon (2021)."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import Failures, FailureTimes
from bayesrel.errors import InputError, Notice, check_whole
from bayesrel.models import compat, registry
from bayesrel.models.cap import CUT_OFF, cap_notice
from bayesrel.models.checks import Check, cap
from bayesrel.models.growth import observations
from bayesrel.models.growth.base import GrowthModel, prior_design
from bayesrel.models.growth.checks import failure_checks
from bayesrel.models.growth.curves import CURVES, Curve, curve_named
from bayesrel.models.growth.fit import GrowthFit
from bayesrel.models.growth.ops import NUMPY, Array, Ops, Values, pymc_ops
from bayesrel.models.growth.parameters import TOTAL, Kind
from bayesrel.models.growth.poisson import MOST_SIMULATED, log_detections
from bayesrel.models.growth.search import invert
from bayesrel.models.priors import Poisson, Prior, Uniform
from bayesrel.options import spelled

_EXPONENTIAL = ("goel-okumoto", "yamada-ohba-osaki")  # with these, the model is Jelinski and Moranda's


class FixedCount(GrowthModel):
    """A fixed number of bugs, each found after an independent time with the same law.

    Parameters
    ----------
    law : str or Curve class
        A curve with a limit, such as "weibull". Its shape is the distribution function of that time.
    max_bugs : int, optional
        The number of bugs, N, is uniform up to this; by default ten times the failures found, and at least 1,000.
    priors : mapping, optional
        Replacements for the curve's priors, and for `N`, whose default Uniform(0, 1) is for N / max_bugs. That of `N`
        may also be a Poisson.
    """

    law: Any

    def __init__(
        self, law: str | type[Curve], max_bugs: int | None = None, *, priors: Mapping[str, Any] | None = None
    ) -> None:
        self.law = curve_named(law)
        if not self.law.finite:
            raise InputError(f"The curve {self.law.name} has no limit, so it is no law of a time. Try weibull.")
        if self.law.name in _EXPONENTIAL:
            raise InputError("With exponential detection times this is jelinski-moranda. Use that model.")
        self.name = getattr(type(self), "name", f"fixed-count-{self.law.name}")
        self._set_up(self.law.parameters, max_bugs, priors)

    def _set_up(self, kinds: dict[str, Kind], max_bugs: int | None, priors: Mapping[str, Any] | None) -> None:
        self.max_bugs = None if max_bugs is None else check_whole("max_bugs", max_bugs, 1, 10**7)
        self.kinds = {"N": TOTAL, **kinds}
        super().__init__(priors=priors)
        self._poisson = self.priors["N"] if isinstance(self.priors["N"], Poisson) else None
        if self.priors["N"] != Uniform(0, 1) and (self._poisson is None or max_bugs is not None):
            raise InputError(
                "N is either uniform up to max_bugs or has a prior such as Poisson(150). Give one of them."
            )

    def _default_priors(self) -> dict[str, Prior]:
        return super()._default_priors() | {"N": Uniform(0, 1)}

    @property
    def _sampled(self) -> dict[str, Kind]:
        """N is summed out, and drawn afterwards."""
        return {name: kind for name, kind in self.kinds.items() if name != "N"}

    def settings(self) -> dict[str, Any]:
        law = self._curve_argument("law", self.law.name) if hasattr(type(self), "name") else {}
        return law | {"max_bugs": self.max_bugs, **super().settings()}

    def replace(self, **settings: Any) -> Any:
        return type(self)(**self._curve_argument("law", type(self.law)) | self.settings() | settings)

    def _classes(self) -> list[type]:
        return [type(self), *self._curve_argument("law", type(self.law)).values()]

    def check_data(self, data: Any) -> None:
        super().check_data(data)
        if self.max_bugs is not None and self.max_bugs < data.bugs_found:
            raise InputError(
                f"max_bugs is {self.max_bugs:,}, but {data.bugs_found:,} were found. Raise {spelled('max_bugs')}."
            )

    def _of_law(self, p: Values) -> Values:
        return p

    def _log_survival(self, p: Values, t: Any, xp: Ops = NUMPY) -> Array:
        # Below 1e-16 a survival is rounding noise. A floor keeps differences of its logarithm finite.
        return xp.log1p(xp.maximum(-self.law.shape(xp, t, p), 1e-16 - 1))

    def loglik(self, xp: Ops, p: Values, data: Any) -> Array:
        if data.bugs_found <= 2000:  # term by term, which stays precise as N runs off to infinity
            orders = xp.log(xp.maximum(p["N"] - np.arange(data.bugs_found), 0)).sum(axis=-1)
        else:
            left = xp.maximum(p["N"] - np.array([data.bugs_found - 1]), 0)
            orders = (xp.gammaln(p["N"] + 1) - xp.gammaln(left)).sum(axis=-1)
        unseen = ((p["N"] - data.bugs_found) * self._log_survival(p, data.exposure, xp)).sum(axis=-1)
        return orders + unseen + log_detections(xp, self.law, self._of_law(p), data)

    def _log_terms(self, xp: Ops, p: Values, data: Any) -> Array:
        ends = observations.stretch_ends(data)
        if isinstance(data, FailureTimes):
            at, alive = observations.moments(data), p["N"] - np.arange(data.bugs_found)
            survival = self._log_survival(p, at)
            log_hazard = self.law.log_slope(xp, at, self._of_law(p)) - survival
            quiet = (alive - 1) * (self._log_survival(p, ends) - survival)
            return np.log(alive) + log_hazard + alive * observations.rises(survival, len(at)) + quiet
        left, missed = p["N"] - data.counts.cumsum(), observations.rises(self._log_survival(p, ends), len(ends))
        orders = -np.log1p(left + data.counts) - special.betaln(data.counts + 1, left + 1)
        return orders + special.xlogy(data.counts, -np.expm1(missed)) + left * missed

    def _replicate(self, rng: np.random.Generator, p: Values, data: Any) -> np.ndarray:
        if not isinstance(data, FailureTimes):
            return _found_between(rng, p["N"], np.pad(self._log_survival(p, data.ends), ((0, 0), (1, 0))))
        alive = np.maximum(p["N"] - np.arange(data.bugs_found), 0)
        hazards = (rng.exponential(size=alive.shape) / alive).cumsum(axis=1)
        return observations.times_at(hazards, lambda t: -self._log_survival(p, t), data.exposure)

    def mean(self, p: Values, data: Any, t: np.ndarray) -> np.ndarray:
        return -p["N"] * np.expm1(self._log_survival(p, t))

    def intensity(self, p: Values, data: Any, further: float) -> np.ndarray:
        log_slope = self.law.log_slope(NUMPY, data.exposure + further, self._of_law(p))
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
        left = np.floor(self.remaining(p, data) + rng.random(np.shape(p["N"])))
        return _found_between(rng, left, self._log_survival(p, data.exposure + np.r_[0, edges]))[:, 1:]

    def _at_most(self, p: Values, data: Any, further: float, length: float, allowed: int) -> np.ndarray:
        left, chance = self.remaining(p, data), self._chance_within(p, data, further, length)
        return np.where(left > allowed, special.betainc(np.maximum(left - allowed, 1e-9), allowed + 1, 1 - chance), 1)

    def _checks(self, fit: GrowthFit) -> list[Check]:
        return failure_checks(fit, *([cap(fit)] if fit.method == "bayes" else []))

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
        p = self._from_prior(rng, span, None)
        return p, self._simulated(rng, p, span.exposure, intervals)

    def _prior_total(self, rng: np.random.Generator, data: Any, size: Any) -> Any:
        most = data.bugs_found + self._spare(data)
        return self._poisson.sample(rng, size) if self._poisson else rng.integers(most + 1, size=size)

    def _from_prior(self, rng: np.random.Generator, data: Any, size: Any) -> Values:
        return {"N": self._prior_total(rng, data, size)} | super()._from_prior(rng, data, size)

    def _log_prior(self, fit: GrowthFit) -> dict[str, np.ndarray]:
        of_total = {"N": self._poisson.logpdf(fit.values["N"][:, 0])} if self._poisson else {}
        return of_total | super()._log_prior(fit)

    def _spare(self, data: Any) -> int:
        return (self.max_bugs or max(10 * data.bugs_found, 1000)) - data.bugs_found

    def _found_share(self, p: Values, data: Any) -> np.ndarray:
        return -np.expm1(self._log_survival(p, data.exposure))[:, 0]

    def _sampled_loglik(self, p: Values, data: Any, spare: int | None = None) -> np.ndarray:
        """Up to a constant. Given the law, the unseen bugs are Poisson or negative binomial."""
        found, spare = self._found_share(p, data), self._spare(data) if spare is None else spare
        unseen = -self._poisson.mean * found if self._poisson else _log_truncated_sum(data.bugs_found, spare, found)
        return log_detections(NUMPY, self.law, self._of_law(p), data) + unseen

    def _add_data(self, p: Values, data: Any) -> None:
        """With N summed out, the data are `bugs_found`, and `failures` given that number."""
        compat.pymc()
        from bayesrel.models import variables

        found, xp, values = data.bugs_found, pymc_ops(), observations.observed(data)

        def log_count(p: Values) -> Array:
            log_unseen = self._log_survival(p, np.float64(data.exposure), xp)
            if self._poisson:
                return observations.log_poisson(xp, np.array(found), -self._poisson.mean * xp.expm1(log_unseen))
            left = np.arange(self._spare(data) + 1.0)
            orders = -np.log1p(found + left) - special.betaln(found + 1, left + 1) - np.log(found + len(left))
            return found * xp.log(-xp.expm1(log_unseen)) + variables.log_sum(orders + left * log_unseen)

        def count(rng: np.random.Generator, p: Values) -> np.ndarray:
            return rng.binomial(self._prior_total(rng, data, None), self._found_share(p, data))

        variables.observed("bugs_found", np.array(found), p, log_count, count)
        log_terms, replicate = partial(self._log_given_count, xp, data), partial(self._draw_given_count, data)
        variables.observed("failures", values.to_numpy(), p, log_terms, replicate, str(values.dims[0]))

    def _log_given_count(self, xp: Ops, data: Any, p: Values) -> Array:
        p, found = self._of_law(p), data.bugs_found
        in_all = self.law.shape(xp, np.float64(data.exposure), p)
        if isinstance(data, FailureTimes):
            return self.law.log_slope(xp, observations.moments(data), p) - xp.log(in_all)
        # A multinomial is independent Poisson counts, given their total.
        means = found * observations.rises(self.law.shape(xp, data.ends, p), len(data.ends)) / in_all
        of_total = observations.log_poisson(NUMPY, np.array(found), found)
        return observations.log_poisson(xp, data.counts, means) - of_total / len(data.ends)

    def _draw_given_count(self, data: Any, rng: np.random.Generator, p: Values) -> np.ndarray:
        shape = partial(self.law.shape, NUMPY, p=self._of_law(p))
        heights = np.sort(rng.random((1, data.bugs_found))) * shape(data.exposure)
        times = observations.times_at(heights, shape, data.exposure)[0]
        if isinstance(data, FailureTimes):
            return times
        return np.bincount(np.searchsorted(data.ends, times), minlength=len(data.ends))

    def _completed(self, rng: np.random.Generator, p: Values, data: Any) -> tuple[Values, list[Notice]]:
        def beyond(wider: int) -> float:
            """By reweighting the draws, which errs low where the cap cuts deep."""
            gain = self._log_gain(self._found_share(p, data), data, wider)
            return -np.expm1(np.log(len(gain)) - special.logsumexp(gain))

        return self._with_total(rng, p, data), self._cap_notices(data, beyond)

    def _with_total(self, rng: np.random.Generator, p: Values, data: Any) -> Values:
        found = self._found_share(p, data)
        if self._poisson:
            left = rng.poisson(self._poisson.mean * (1 - found))
        else:
            left = _draw_truncated(rng, data.bugs_found, self._spare(data), found)
        return {"N": data.bugs_found + left[:, None]} | p

    def _log_gain(self, found: np.ndarray, data: Any, wider: int) -> np.ndarray:
        """What room for `wider` unseen bugs would add to the log-likelihood."""
        within, in_all = (_log_truncated_sum(data.bugs_found, left, found) for left in (self._spare(data), wider))
        return in_all - within

    def _cap_notices(self, data: Any, beyond: Callable[[int], float]) -> list[Notice]:
        """`beyond` gives P(N > the cap) had there been room for so many unseen bugs."""
        most = data.bugs_found + self._spare(data)
        share = 0 if self._poisson else beyond(3 * most + self._spare(data))
        return [cap_notice(most, share, given=self.max_bugs is not None)] if share > CUT_OFF else []


def _found_between(rng: np.random.Generator, bugs: np.ndarray, log_survival: np.ndarray) -> np.ndarray:
    """Of a column of bugs that are unseen at the first of some times, those found between each pair of them."""
    left, columns = bugs[:, 0].astype(np.int64), []
    for chance in np.nan_to_num(-np.expm1(np.minimum(np.diff(log_survival), 0))).T:
        columns.append(rng.binomial(left, chance))
        left -= columns[-1]
    return np.column_stack(columns)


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


registry.FAMILIES.append(
    lambda: {
        f"fixed-count-{name}": partial(FixedCount, name)
        for name, curve in CURVES.items()
        if curve.finite and name not in _EXPONENTIAL
    }
)
