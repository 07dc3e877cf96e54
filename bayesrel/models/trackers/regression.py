"""The one regression behind `shipping`, `release-history` and `whole-project`. They differ only in their features.

A *case* is a release, a version or a project, looked at on one day. Each window of time ahead of that day has named
features x, which use nothing later than the day. The y bugs that come in a window of d days are

    y ~ NegativeBinomial(mean = d × baseline × exp(Σ β_f x_f), shape = exp(κ + Σ γ_f x_f))

so their variance is mean + mean² / shape. The baseline is 1 unless a model says otherwise. The priors are

    β_f ~ Normal(b_f, s_f²)    κ ~ Normal(0, 0.5²)    γ_f fixed

where b and γ are fitted to open-source projects, and s says how much one project differs from the next. The export's
own past windows update β, by Laplace's approximation at κ = 0, and then κ, to its mean on a grid. Each window's
log-likelihood counts by

    weight × 2^(−days since the window ended / half-life)

The weight is below 1 because the windows of one case rise and fall together, and the half-life is there because
projects change. Only windows that had ended by the day of a forecast count towards it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special

from bayesrel.models.draws import as_draws
from bayesrel.models.growth.observations import log_negative_binomial
from bayesrel.models.trackers.course import WINDOW_EDGES

LEVEL = "level"  # the feature that is always 1
_KAPPA_GRID = np.linspace(-1.5, 1.5, 7)
_KAPPA_SD = 0.5


@dataclass(frozen=True)
class Windows:
    """Windows of time, in days, and the bugs that came in them. All the arrays have one shape: by case and window.

    weights: 0 for a window that nothing may be learned from.
    """

    features: Mapping[str, np.ndarray]
    starts: np.ndarray
    ends: np.ndarray
    counts: np.ndarray
    weights: np.ndarray
    baseline: np.ndarray

    @classmethod
    def of(
        cls,
        features: Mapping[str, ArrayLike],
        starts: ArrayLike,
        ends: ArrayLike,
        counts: np.ndarray,
        weights: ArrayLike,
        baseline: ArrayLike = 1.0,
    ) -> "Windows":
        """From arrays that broadcast to the shape of `counts`."""

        def whole(values: ArrayLike) -> np.ndarray:
            return np.broadcast_to(np.asarray(values, float), counts.shape)

        named = {name: whole(values) for name, values in {LEVEL: 1.0, **features}.items()}
        return cls(named, whole(starts), whole(ends), counts, whole(weights), whole(baseline))

    @classmethod
    def joined(cls, parts: Sequence["Windows"]) -> "Windows":
        features = {name: np.concatenate([part.features[name] for part in parts]) for name in parts[0].features}
        return cls(features, *map(np.concatenate, zip(*(part._columns for part in parts), strict=True)))

    def __getitem__(self, index: Any) -> "Windows":
        features = {name: values[index] for name, values in self.features.items()}
        return Windows(features, *(column[index] for column in self._columns))

    @property
    def _columns(self) -> tuple[np.ndarray, ...]:
        return self.starts, self.ends, self.counts, self.weights, self.baseline

    def transposed(self) -> "Windows":
        features = {name: values.T for name, values in self.features.items()}
        return Windows(features, *(column.T for column in self._columns))

    def ended_by(self, day: float) -> "Windows":
        """In one row."""
        return self[(self.ends <= day) & (self.weights > 0)]

    def matrix(self, names: Iterable[str]) -> np.ndarray:
        """Those features, along a last axis."""
        return np.stack([self.features[name] for name in names], axis=-1)

    @property
    def exposure(self) -> np.ndarray:
        return (self.ends - self.starts) * self.baseline


class Forecast(NamedTuple):
    """For one case: draws of the coefficients and of each window's log bugs a day, and each window's shape."""

    coefficients: np.ndarray
    log_rates: np.ndarray
    shapes: np.ndarray

    def as_group(self) -> xr.Dataset:
        """As a fit stores it."""
        log_rates = as_draws(self.log_rates, window_end=WINDOW_EDGES[1:])
        return xr.Dataset({"log_rate": log_rates, "shape": ("window_end", self.shapes)})


@dataclass(frozen=True)
class Regression:
    """A prior or a posterior. By feature, `rate` has the means of β, and `shape` has γ. half_life: in days."""

    rate: Mapping[str, float]
    shape: Mapping[str, float]
    precision: np.ndarray
    half_life: float

    @classmethod
    def prior(
        cls, rate: Mapping[str, float], shape: Mapping[str, float], level_sd: float, slope_sd: float, half_life: float
    ) -> "Regression":
        spread = np.array([level_sd if name == LEVEL else slope_sd for name in rate])
        return cls(rate, shape, np.diag(spread**-2.0), half_life)

    @property
    def coefficients(self) -> np.ndarray:
        return np.array(list(self.rate.values()))

    def evidence(self, past: Windows, day: float) -> Windows:
        """The windows that had ended by that day, with the weights that they then had."""
        seen = past.ended_by(day)
        return replace(seen, weights=seen.weights * 0.5 ** ((day - seen.ends) / self.half_life))

    def posterior(self, seen: Windows) -> "Regression":
        peak = self.at_mode(seen)
        shapes = self.shapes(seen) * np.exp(_KAPPA_GRID)[:, None]
        log_likelihood = log_negative_binomial(seen.counts, peak.means(seen), shapes) @ seen.weights
        kappa = special.softmax(log_likelihood - (_KAPPA_GRID / _KAPPA_SD) ** 2 / 2) @ _KAPPA_GRID
        return replace(peak, shape={**self.shape, LEVEL: self.shape[LEVEL] + float(kappa)})

    def posterior_on(self, day: float, past: Windows) -> "Regression":
        return self.posterior(self.evidence(past, day))

    def at_mode(self, seen: Windows) -> "Regression":
        """With the peak and curvature of the posterior of β, by Newton's method: it is log-concave."""
        features, shapes, exposure = seen.matrix(self.rate), self.shapes(seen), seen.exposure
        at = prior_means = self.coefficients
        for _ in range(100):
            means = _means(features @ at, exposure)
            damping = seen.weights * shapes / (shapes + means)
            slope = features.T @ (damping * (seen.counts - means)) - self.precision @ (at - prior_means)
            information = damping * means * (shapes + seen.counts) / (shapes + means)
            curvature = (features.T * information) @ features + self.precision
            step = np.linalg.solve(curvature, slope)
            at = at + step / max(2 * np.abs(step).max(), 1)
            if np.abs(step).max() < 1e-4:
                break
        return replace(self, rate=dict(zip(self.rate, at.tolist(), strict=True)), precision=curvature)

    def log_rates(self, windows: Windows) -> np.ndarray:
        """The log of the bugs a day, at the mean of β."""
        return windows.matrix(self.rate) @ self.coefficients + np.log(windows.baseline)

    def means(self, windows: Windows) -> np.ndarray:
        return _means(windows.matrix(self.rate) @ self.coefficients, windows.exposure)

    def shapes(self, windows: Windows) -> np.ndarray:
        return np.exp(windows.matrix(self.shape) @ np.array(list(self.shape.values())))

    def forecast(self, ahead: Windows, rng: np.random.Generator, draws: int) -> Forecast:
        """Of one row of windows."""
        root = np.linalg.cholesky(np.linalg.inv(self.precision))
        coefficients = self.coefficients + rng.normal(size=(draws, len(root))) @ root.T
        log_rates = coefficients @ ahead.matrix(self.rate).T + np.log(ahead.baseline)
        return Forecast(coefficients, log_rates, self.shapes(ahead))


def _means(linear: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    return np.exp(np.clip(linear, -30, 30)) * exposure
