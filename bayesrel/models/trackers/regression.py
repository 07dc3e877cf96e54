"""A Bayesian negative-binomial regression of counts: a prior from other projects, updated by one project's past."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayesrel.models.growth.observations import log_negative_binomial

_STEADIER = np.linspace(-1.5, 1.5, 7)  # how much steadier a project may be than others, on a log scale
_STEADIER_SD = 0.5


@dataclass(frozen=True)
class Observations:
    """One row a window of time whose bugs were counted.

    features: explain the log of the bugs a day. spread_features: explain the log of the gamma shape; the first is 1.
    weights: below 1 where windows overlap, and so rise and fall together.
    ended: the day on which the window ended.
    """

    features: np.ndarray
    spread_features: np.ndarray
    days: np.ndarray
    counts: np.ndarray
    weights: np.ndarray
    ended: np.ndarray

    @classmethod
    def joined(cls, parts: list["Observations"]) -> "Observations":
        return cls(*(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])))

    def where(self, mask: np.ndarray) -> "Observations":
        return Observations(*(column[mask] for column in vars(self).values()))

    def known_on(self, day: float, half_life: float) -> "Observations":
        """The windows that had ended by that day. Projects change, so their weight halves every `half_life` days."""
        known = self.where(self.ended <= day)
        return replace(known, weights=known.weights * 0.5 ** ((day - known.ended) / half_life))


@dataclass(frozen=True)
class Regression:
    """A prior or a posterior for the regression.

    coefficients: of the features, normal with that precision.
    steadiness: the coefficients of the spread features. A high gamma shape means little scatter.
    """

    coefficients: np.ndarray
    precision: np.ndarray
    steadiness: tuple[float, ...]

    @classmethod
    def prior(
        cls, coefficients: tuple[float, ...], steadiness: tuple[float, ...], level_sd: float, slope_sd: float = 0.15
    ) -> "Regression":
        """The standard deviations say how much projects differ, which is most in their level."""
        spread = np.r_[level_sd, np.full(len(coefficients) - 1, slope_sd)]
        return cls(np.array(coefficients), np.diag(spread**-2.0), steadiness)

    def draw_coefficients(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        root = np.linalg.cholesky(np.linalg.inv(self.precision))
        return self.coefficients + rng.normal(size=(draws, len(root))) @ root.T

    def shapes(self, spread_features: np.ndarray) -> np.ndarray:
        return np.exp(spread_features @ np.array(self.steadiness))

    def means(self, seen: Observations, coefficients: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(seen.features @ coefficients, -30, 30)) * seen.days

    def posterior(self, seen: Observations) -> "Regression":
        """By Laplace's approximation. Of the steadiness only the level is learned, on a grid."""
        coefficients, precision = self.mode(seen)
        shapes = self.shapes(seen.spread_features) * np.exp(_STEADIER)[:, None]
        log_likelihood = log_negative_binomial(seen.counts, self.means(seen, coefficients), shapes) @ seen.weights
        chances = special.softmax(log_likelihood - (_STEADIER / _STEADIER_SD) ** 2 / 2)
        level, *slopes = self.steadiness
        return Regression(coefficients, precision, (level + float(chances @ _STEADIER), *slopes))

    def mode(self, seen: Observations) -> tuple[np.ndarray, np.ndarray]:
        """The posterior's peak and curvature, by Newton's method: it is log-concave."""
        shapes, at = self.shapes(seen.spread_features), self.coefficients
        for _ in range(100):
            means = self.means(seen, at)
            damping = seen.weights * shapes / (shapes + means)
            slope = seen.features.T @ (damping * (seen.counts - means)) - self.precision @ (at - self.coefficients)
            information = damping * means * (shapes + seen.counts) / (shapes + means)
            curvature = (seen.features.T * information) @ seen.features + self.precision
            step = np.linalg.solve(curvature, slope)
            at = at + step / max(2 * np.abs(step).max(), 1)
            if np.abs(step).max() < 1e-4:
                break
        return at, curvature
