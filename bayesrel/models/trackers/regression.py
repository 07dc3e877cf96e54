"""A negative-binomial regression of a version's bugs in each window ahead, learned from a project's own past."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrel.models.growth.observations import log_negative_binomial
from bayesrel.models.trackers.versions import WINDOW_DISTANCES, WINDOW_EDGES, Cases

LOG_LENGTHS = np.log(np.diff(WINDOW_EDGES))
_WINDOW_WEIGHT = 0.2  # of one window, since the windows of one version overlap and rise and fall together
_HALF_LIFE_DAYS = 700  # days; projects change
_STEADIER = np.linspace(-1.5, 1.5, 7)  # how much steadier a project may be than others, on a log scale
_STEADIER_SD = 0.5
_SLOPE_SD = 0.15


@dataclass(frozen=True)
class Regression:
    """A prior or a posterior for the regression.

    coefficients: of the log of bugs a day, normal with that precision.
    steadiness: the log of the gamma shape of a window's multiplier at 13 weeks ahead, and its slope in `log_distance`.
    """

    coefficients: np.ndarray
    precision: np.ndarray
    steadiness: tuple[float, float]

    @classmethod
    def prior(cls, coefficients: tuple[float, ...], steadiness: tuple[float, float], level_sd: float) -> "Regression":
        """The standard deviations say how much projects differ, which is most in their level."""
        spread = np.r_[level_sd, np.full(len(coefficients) - 1, _SLOPE_SD)]
        return cls(np.array(coefficients), np.diag(spread**-2.0), steadiness)

    def log_rates(self, features: np.ndarray, rng: np.random.Generator, draws: int) -> np.ndarray:
        """By draw and window."""
        root = np.linalg.cholesky(np.linalg.inv(self.precision))
        drawn = self.coefficients + rng.normal(size=(draws, len(root))) @ root.T
        return drawn @ features[:, : len(root)].T

    def posterior(self, cases: Cases, day: float) -> "Regression":
        """Given the windows that were over by that day, by Laplace's approximation."""
        case, window = np.nonzero(cases.over_by(day))
        weights = _WINDOW_WEIGHT * 0.5 ** ((day - cases.day[case]) / _HALF_LIFE_DAYS)
        features, observed_counts = (
            cases.features[case, window, : len(self.coefficients)],
            cases.observed_counts[case, window],
        )
        coefficients, precision = self.mode(features, observed_counts, window, weights)
        means = np.exp(features @ coefficients + LOG_LENGTHS[window])
        shapes = gamma_shapes(self.steadiness, WINDOW_DISTANCES[window]) * np.exp(_STEADIER)[:, None]
        chances = special.softmax(
            log_negative_binomial(observed_counts, means, shapes) @ weights - (_STEADIER / _STEADIER_SD) ** 2 / 2
        )
        return Regression(
            coefficients, precision, (self.steadiness[0] + float(chances @ _STEADIER), self.steadiness[1])
        )

    def mode(
        self, features: np.ndarray, observed_counts: np.ndarray, window: np.ndarray, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The posterior's peak and curvature, by Newton's method: it is log-concave."""
        shapes, at = gamma_shapes(self.steadiness, WINDOW_DISTANCES[window]), self.coefficients
        for _ in range(100):
            means = np.exp(np.clip(features @ at + LOG_LENGTHS[window], -30, 30))
            damping = weights * shapes / (shapes + means)
            slope = features.T @ (damping * (observed_counts - means)) - self.precision @ (at - self.coefficients)
            curvature = (
                features.T * (damping * means * (shapes + observed_counts) / (shapes + means))
            ) @ features + self.precision
            step = np.linalg.solve(curvature, slope)
            at = at + step / max(2 * np.abs(step).max(), 1)
            if np.abs(step).max() < 1e-4:
                break
        return at, curvature


def gamma_shapes(steadiness: tuple[float, float], ahead: np.ndarray) -> np.ndarray:
    return np.exp(steadiness[0] + steadiness[1] * ahead)
