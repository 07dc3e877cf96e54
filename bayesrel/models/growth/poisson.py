"""Failures as a Poisson process whose mean follows a growth curve."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from bayesrel.data import Failures, FailureTimes
from bayesrel.errors import InputError
from bayesrel.models import registry
from bayesrel.models.growth import observations, search
from bayesrel.models.growth.base import GrowthModel, prior_design
from bayesrel.models.growth.curves import CURVES, Curve, curve_named
from bayesrel.models.growth.ops import NUMPY, Array, Ops, Values
from bayesrel.models.growth.parameters import Kind
from bayesrel.models.growth.search import invert
from bayesrel.models.priors import LogUniform

MOST_SIMULATED = 10**6
# The scaled value of a is the number of failures expected by the end of testing.
_EXPECTED = Kind(lambda value, data: value, LogUniform(0.1, 1e7), (-10, 30))


def log_detections(xp: Ops, curve: Any, p: Values, data: Failures) -> Array:
    """The sum over failures of the log slope at each, or of the log rise over its interval."""
    if isinstance(data, FailureTimes):
        return curve.log_slope(xp, observations.moments(data), p).sum(axis=-1)
    rows = np.flatnonzero(data.counts)
    after, before = (curve.shape(xp, data.ends[at], p) for at in (rows, np.maximum(rows - 1, 0)))
    counts = data.counts[rows]
    return (counts * xp.log(after - before * (rows > 0))).sum(axis=-1) - special.gammaln(counts + 1).sum()


class GrowthCurve(GrowthModel):
    """A Poisson process of failures with mean a × shape(t), for failure times or counts.

    Parameters
    ----------
    curve : str or Curve class, default "goel-okumoto"
        A name, such as "weibull", "musa-okumoto" or "gompertz", or your own subclass of `growth.Curve`. `bayesrel list
        models` shows the names.
    priors : mapping, optional
        Replacements by name. Each applies to a scaled value with no unit of time; see docs/growth.md.

    Examples
    --------
    >>> import bayesrel as br
    >>> counts = br.FailureCounts([20, 14, 9, 7, 4, 3], ends=[1, 2, 3, 4, 5, 6])
    >>> fit = br.GrowthCurve("goel-okumoto").fit(counts, method="mle")
    >>> round(fit.parameters()["a"]["estimate"])
    63
    """

    def __init__(self, curve: str | type[Curve] = "goel-okumoto", *, priors: Mapping[str, Any] | None = None) -> None:
        self.curve = curve_named(curve)
        self.name, self.finite = getattr(type(self), "name", self.curve.name), self.curve.finite
        self.kinds = {"a": _EXPECTED, **self.curve.parameters}
        super().__init__(priors=priors)

    def replace(self, **settings: Any) -> Any:
        return type(self)(**self._curve_argument("curve", type(self.curve)) | self.settings() | settings)

    def settings(self) -> dict[str, Any]:
        # A subclass with a name of its own no longer says which curve it has.
        curve = self._curve_argument("curve", self.curve.name) if hasattr(type(self), "name") else {}
        return curve | super().settings()

    def _classes(self) -> list[type]:
        return [type(self), type(self.curve)]

    def _curve(self, data: Any) -> Any:
        return self.curve

    def natural(self, xp: Ops, scaled: Values, data: Any) -> Values:
        p = super().natural(xp, scaled, data)
        shape = self._curve(data).shape(xp, np.float64(data.exposure), p)
        return p | {"a": xp.where(shape > 1e-250, p["a"] / shape, np.nan)}

    def _scaled(self, p: Values, data: Any) -> Values:
        return super()._scaled(p, data) | {"a": self.mean(p, data, np.array([data.exposure]))}

    def reported(self, p: Values) -> Values:
        return self.curve.reported(p)

    def _from_reported(self, truth: Values) -> Values:
        return self.curve.from_reported(truth)

    def loglik(self, xp: Ops, p: Values, data: Any) -> Array:
        curve = self._curve(data)
        scale = data.bugs_found * xp.log(p["a"]) - p["a"] * curve.shape(xp, np.array([data.exposure]), p)
        return scale.sum(axis=-1) + log_detections(xp, curve, p, data)

    def _log_terms(self, xp: Ops, p: Values, data: Any) -> Array:
        curve, ends = self._curve(data), observations.stretch_ends(data)
        means = p["a"] * observations.rises(curve.shape(xp, ends, p), len(ends))
        if isinstance(data, FailureTimes):
            return xp.log(p["a"]) + curve.log_slope(xp, observations.moments(data), p) - means
        return observations.log_poisson(xp, data.counts, means)

    def _replicate(self, rng: np.random.Generator, p: Values, data: Any) -> np.ndarray:
        if not isinstance(data, FailureTimes):
            return self._counts(rng, p, np.nan_to_num(np.diff(self.mean(p, data, data.ends), prepend=0)))
        heights = rng.exponential(size=(len(p["a"]), data.bugs_found)).cumsum(axis=1)
        return observations.times_at(heights, partial(self.mean, p, data), data.exposure)

    def _search(self, data: Any) -> search.Optimum:
        """The best scale expects as many failures as were found, so only the other parameters are searched."""
        found = np.log(data.bugs_found)

        def profiled(x: np.ndarray) -> np.ndarray:
            return self.loglik_at(np.column_stack([np.full(len(x), found), x]), data)

        best = search.maximise(profiled, [kind.starts for kind in self.kinds.values()][1:], self.bounds[1:])
        return search.Optimum(np.r_[found, best.x], best.loglik, np.r_[False, best.loose], best.settled)

    def has_zero_gaps(self, data: Any) -> bool:
        return isinstance(data, FailureTimes) and bool(data.times[0] == 0)

    def mean(self, p: Values, data: Any, t: np.ndarray) -> np.ndarray:
        return p["a"] * self._curve(data).shape(NUMPY, t, p)

    def intensity(self, p: Values, data: Any, further: float) -> np.ndarray:
        return np.exp(np.log(p["a"]) + self._curve(data).log_slope(NUMPY, np.array([data.exposure + further]), p))

    def survival(self, p: Values, data: Any, further: float, mission: float) -> np.ndarray:
        return np.exp(-np.diff(self.mean(p, data, data.exposure + further + np.array([0, mission]))))

    def remaining(self, p: Values, data: Any) -> np.ndarray:
        return p["a"] - self.mean(p, data, np.array([data.exposure])) if self.finite else p["a"] * np.inf

    def draw_remaining(self, rng: np.random.Generator, p: Values, data: Any) -> np.ndarray:
        expected = np.maximum(self.remaining(p, data), 0)
        return np.where(expected < 1e15, self._counts(rng, p, expected), expected)

    def next_failures(self, rng: np.random.Generator, p: Values, data: Any, count: int) -> np.ndarray:
        now = self.mean(p, data, np.array([data.exposure]))
        heights = now + rng.exponential(size=(len(now), count)).cumsum(axis=1)
        return invert(lambda t: self.mean(p, data, t), heights, data.exposure)

    def _simulate_times(self, rng: np.random.Generator, p: Values, end: float) -> np.ndarray:
        expected = float(self.mean(p, None, np.array([end]))[0])
        if not expected <= MOST_SIMULATED:
            raise InputError(f"These parameters give over {MOST_SIMULATED:,} failures. Lower a, or narrow its prior.")
        heights = rng.uniform(0, expected, rng.poisson(expected))
        return np.minimum(invert(lambda t: self.mean(p, None, t), heights, end), end)

    def simulate_from_prior(self, rng: np.random.Generator, **design: Any) -> tuple[dict[str, float], Failures]:
        span, intervals = prior_design(design)
        p = self._from_prior(rng, span, None)
        return self.reported(p), self._simulated(rng, p, span.exposure, intervals)


def curve_models() -> dict[str, registry.Maker]:
    return {name: partial(GrowthCurve, name) for name in CURVES}


registry.FAMILIES.append(curve_models)
