"""Several growth curves at once, with failures that may come in bursts.

The data are pooled into at most 16 counts, each negative binomial with variance `dispersion` × its mean, so bursts
widen the ranges. The prior `excess`, LogNormal(0, 1.5), is for dispersion − 1. `fit.reliability` leaves bursts out,
which errs on the safe side. The target counts as met only if the forecast, which lets the rate wander, agrees.
"""

from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property, partial
from typing import Any, NoReturn

import numpy as np
from scipy import special

from bayesrel.data import FailureCounts
from bayesrel.errors import InputError
from bayesrel.models import importance
from bayesrel.models.base import Fit
from bayesrel.models.checks import Check, convergence
from bayesrel.models.growth.base import GrowthModel
from bayesrel.models.growth.burst_check import brief_bursts
from bayesrel.models.growth.bursts import Bursty
from bayesrel.models.growth.checks import prior_check, step_by_step, trend_check
from bayesrel.models.growth.curves import Curve, GammaCurve, GoelOkumoto, LogLogistic, Pareto, Weibull
from bayesrel.models.growth.fit import BayesFit, GrowthFit
from bayesrel.models.growth.local_trend import LocalTrend
from bayesrel.models.growth.observations import log_negative_binomial
from bayesrel.models.growth.ops import NUMPY, Array, Ops, Values
from bayesrel.models.growth.parameters import Kind
from bayesrel.models.growth.poisson import GrowthCurve
from bayesrel.models.outlook import Mixture, Outlook
from bayesrel.models.pooling import pooled
from bayesrel.models.priors import LogNormal

# Saved fits number the members in this order. Pareto has Musa-Okumoto as a limit, yet a finite number of bugs.
MEMBERS: tuple[Curve, ...] = (GoelOkumoto(), GammaCurve(), Weibull(), LogLogistic(), Pareto())
_COLUMNS = ("first", "second")
_EXCESS = Kind(lambda value, data: value, LogNormal(0, 1.5))
_CURVES_SHARE = 0.01  # before any data: on real series the local trend is usually the better guide


class _ByMember(Curve):
    """Each row of the parameters follows the curve that its `member` numbers."""

    def __init__(self) -> None:
        self.name = "by-member"  # not on the class, which would register it

    def _each(self, method: str, t: Array, p: Values) -> Array:
        t = np.broadcast_to(t, np.broadcast_shapes(np.shape(t), p["member"].shape))
        values = np.empty(t.shape)
        for number, curve in enumerate(MEMBERS):
            rows = p["member"][:, 0] == number
            own = {name: p[column][rows] for name, column in zip(curve.parameters, _COLUMNS, strict=False)}
            values[rows] = getattr(curve, method)(NUMPY, t[rows], own)
        return values

    def shape(self, xp: Ops, t: Array, p: Values) -> Array:
        return self._each("shape", t, p)

    def log_slope(self, xp: Ops, t: Array, p: Values) -> Array:
        return self._each("log_slope", t, p)


class CurvesOutlook(Bursty):
    """The curves' futures, with their bursts."""

    def __init__(self, fit: GrowthFit) -> None:
        super().__init__(fit)
        self.can_stop = self.can_plan = fit.bounds_the_bugs

    def _so_far(self, further: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.clip(np.nan_to_num(self.fit.model.expected_new(self.fit.values, self.data, further)), 0, 1e15)

    def _burst_shapes(self, expected: np.ndarray) -> np.ndarray:
        return expected / self.fit.values["excess"]

    @property
    def weights(self) -> dict[str, float]:
        return self.fit.diagnostics["weights"]

    @cached_property
    def second_opinion(self) -> Outlook:
        """Curves cannot follow a rate that fell and then rose again."""
        trend = LocalTrend(no_pauses=True).fit(self.data, seed=self.fit.seed or 0)
        share = curves_share(self.fit, trend.diagnostics["log_evidence"])
        return Mixture(self.fit, [(trend.outlook, 1 - share), (self, share)])


def curves_share(curves: Fit, trend_log_evidence: float) -> float:
    """Their weight against the local trend, by the evidence: the product of one-step predictive scores."""
    evidence = curves.diagnostics["log_evidence"] - trend_log_evidence
    return float(special.expit(special.logit(_CURVES_SHARE) + evidence))


class CombinedCurves(GrowthCurve):
    """Five curves, weighted by how well each predicted every stretch of the data from those before it.

    The data are pooled into at most 16 counts, each negative binomial with variance (1 + excess) × its mean.

    Parameters
    ----------
    priors : mapping, optional
        A replacement for the prior `excess`. The curves keep their default priors.

    Examples
    --------
    >>> import bayesrel as br
    >>> fit = br.CombinedCurves().fit(br.datasets.load("simulated-counts"), draws=400, seed=1)
    >>> list(fit.outlook.weights)
    ['goel-okumoto', 'gamma', 'weibull', 'log-logistic', 'pareto']
    """

    name = "combined-curves"
    engines = ("importance",)
    methods = ("bayes",)
    _outlook_type = CurvesOutlook

    def __init__(self, *, priors: Mapping[str, Any] | None = None) -> None:
        self.curve, self.kinds = _ByMember(), {"excess": _EXCESS}
        GrowthModel.__init__(self, priors=priors)

    def _checks(self, fit: GrowthFit) -> list[Check]:
        return [trend_check(fit.data), *step_by_step(fit), *brief_bursts(fit), prior_check(fit), convergence(fit)]

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        names = ", ".join(curve.name for curve in MEMBERS)
        raise InputError(f"{self.name} is a mixture, which cannot be built or simulated. Use one of {names}.")

    build = simulate = simulate_from_prior = from_trace = _refuse

    def reported(self, p: Values) -> Values:
        return {"a": p["a"], "dispersion": 1 + p["excess"]}

    def parts(self, fit: BayesFit) -> dict[str, BayesFit]:
        """The fit as each curve alone would have it. Those with under 1% of the weight have too few draws."""
        parts = {}
        for number, curve in enumerate(MEMBERS):
            rows = fit.values["member"][:, 0] == number
            if rows.mean() >= 0.01:
                parts[curve.name] = part = BayesFit(**{item.name: getattr(fit, item.name) for item in fields(fit)})
                part.values = {name: np.resize(column[rows], column.shape) for name, column in fit.values.items()}
        return parts

    def _counts(self, rng: np.random.Generator, p: Values, expected: np.ndarray) -> np.ndarray:
        return super()._counts(rng, p, rng.gamma(np.clip(expected, 0, 1e15) / p["excess"]) * p["excess"])

    def _as_modelled(self, data: Any) -> FailureCounts:
        return pooled(data)

    def _log_terms(self, xp: Ops, p: Values, data: Any) -> Array:
        means = np.maximum(np.diff(self.mean(p, data, data.ends), prepend=0), 1e-300)
        return log_negative_binomial(data.counts, means, means / p["excess"])

    def _from_prior(self, rng: np.random.Generator, data: Any, size: Any) -> Values:
        """The scale's prior is improper, so each curve is made to expect the failures that were found."""
        members = np.sort(rng.integers(len(MEMBERS), size=size[0]))
        counts = np.bincount(members, minlength=len(MEMBERS))
        p = _columns([self._start(rng, *each) for each in zip(MEMBERS, counts, strict=True)], data)
        p |= {"member": members[:, None], "excess": data.bugs_found / p.pop("concentration")}
        p["a"] = data.bugs_found / self.curve.shape(NUMPY, data.exposure, p)
        order = rng.permutation(size[0])
        return {name: column[order] for name, column in p.items()}

    def _log_prior(self, fit: GrowthFit) -> dict[str, np.ndarray]:
        """`curves` is that of the parameters of whichever curve each draw follows."""
        p, data = {name: column[:, 0] for name, column in fit.values.items()}, fit.data
        so_far, of_curves = self.mean(fit.values, data, np.array([data.exposure]))[:, 0], np.zeros(len(p["a"]))
        for number, curve in enumerate(MEMBERS):
            rows = p["member"] == number
            for kind, column in zip(curve.parameters.values(), _COLUMNS, strict=False):
                of_curves[rows] += kind.log_density(kind.prior, kind.behind(p[column][rows], data))
        excess = _EXCESS.log_density(self.priors["excess"], p["excess"] * (data.bugs_found + 1) / so_far)
        return {"curves": of_curves, "excess": excess}

    def _start(self, rng: np.random.Generator, curve: Curve, count: int) -> np.ndarray:
        """Coordinates drawn from the prior."""
        start = [np.log(self.priors["excess"].sample(rng, count))]
        start += [kind.coordinate(kind.prior.sample(rng, count)) for kind in curve.parameters.values()]
        return np.column_stack(start)

    def _log_posterior_of(self, curve: Curve, bins: FailureCounts, x: np.ndarray) -> np.ndarray:
        """Given their total, the counts are Dirichlet-multinomial, and the curve's scale sums out."""
        kinds = [_EXCESS, *curve.parameters.values()]
        priors = [self.priors["excess"], *(kind.prior for kind in kinds[1:])]
        log_prior = sum(kind.log_prior(prior, at) for kind, prior, at in zip(kinds, priors, x.T, strict=True))
        so_far = curve.shape(NUMPY, bins.ends, _natural(curve, x, bins))
        total, filled = _concentration(bins, x), bins.counts > 0
        parts = (total * np.diff(so_far, prepend=0) / so_far[:, -1:])[:, filled]
        counts, found = bins.counts[filled], bins.bugs_found
        log_chance = special.betaln(total[:, 0], found) - (special.betaln(parts, counts) + np.log(counts)).sum(axis=1)
        return np.nan_to_num(log_prior + log_chance, nan=-np.inf, posinf=-np.inf, neginf=-np.inf)

    def _fit_bayes(self, data: Any, engine: str, draws: int, seed: int) -> GrowthFit:
        rng, bins, results = np.random.default_rng(seed), pooled(data), []
        with np.errstate(all="ignore"):
            for curve in MEMBERS:
                density = partial(self._log_posterior_of, curve, bins)
                results.append(importance.weighted(rng, density, self._start(rng, curve, 1000), max(draws, 1500)))
        log_weights = np.concatenate([weights - np.log(len(weights) * len(MEMBERS)) for _, weights in results])
        chosen, diagnostics, notices = importance.resample(rng, log_weights, draws)
        members = np.repeat(np.arange(len(MEMBERS)), [len(x) for x, _ in results])
        p = {name: column[chosen] for name, column in _columns([x for x, _ in results], bins).items()}
        p["member"] = members[chosen, None]
        # The number of failures expected so far is beta prime under its log-uniform prior.
        total = p.pop("concentration")
        so_far = total * rng.gamma(data.bugs_found, size=total.shape) / np.maximum(rng.gamma(total), 1e-6 * total)
        with np.errstate(all="ignore"):
            p |= {"a": so_far / self.curve.shape(NUMPY, data.exposure, p), "excess": so_far / total}
        shares = np.bincount(members, special.softmax(log_weights)).tolist()
        diagnostics["weights"] = {curve.name: share for curve, share in zip(MEMBERS, shares, strict=True)}
        diagnostics["log_evidence"] = float(special.logsumexp(log_weights))
        return self._bayes_fit(data, p, {}, engine, seed, diagnostics, notices)


def _natural(curve: Curve, x: np.ndarray, bins: FailureCounts) -> Values:
    kinds = enumerate(curve.parameters.items(), 1)
    return {name: kind.natural(kind.scaled(x[:, [at]]), bins) for at, (name, kind) in kinds}


def _concentration(bins: FailureCounts, x: np.ndarray) -> np.ndarray:
    return (bins.bugs_found + 1) / np.exp(x[:, :1])


def _columns(points: list[np.ndarray], bins: FailureCounts) -> Values:
    """Every member's points in one table. A curve with one parameter has 0 as its second."""
    tables = []
    with np.errstate(all="ignore"):
        for curve, x in zip(MEMBERS, points, strict=True):
            tables.append(np.hstack([_concentration(bins, x), *_natural(curve, x, bins).values(), 0 * x])[:, :3])
    return dict(zip(("concentration", *_COLUMNS), np.vstack(tables).T[..., None], strict=True))
