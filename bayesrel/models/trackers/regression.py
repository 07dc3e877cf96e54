"""A negative-binomial regression of a version's bugs in each window ahead, learned from a project's own past."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrel.models.growth.observations import log_negative_binomial
from bayesrel.models.trackers.versions import AHEAD, EDGES, TERMS, Cases

LOG_LENGTHS = np.log(np.diff(EDGES))
_WEIGHT = 0.2  # of one window, since the windows of one version overlap and rise and fall together
_HALF_LIFE = 700  # days; projects change
_STEADIER = np.linspace(-1.5, 1.5, 7)  # how much steadier a project may be than others, on a log scale
_STEADIER_SD = 0.5


@dataclass(frozen=True)
class Belief:
    """coefficients: of the log of bugs a day, normal with that precision.

    steadiness: the log of the gamma shape of a window's multiplier at 13 weeks ahead, and its slope in remoteness.
    """

    coefficients: np.ndarray
    precision: np.ndarray
    steadiness: tuple[float, float]

    @classmethod
    def across_projects(cls, coefficients: tuple[float, ...], steadiness: tuple[float, float]) -> "Belief":
        """Projects differ most in their level, and more so where their other versions do not explain it."""
        spread = np.r_[0.3 if len(coefficients) == len(TERMS) else 0.7, np.full(len(coefficients) - 1, 0.15)]
        return cls(np.array(coefficients), np.diag(spread**-2.0), steadiness)

    def log_rates(self, terms: np.ndarray, rng: np.random.Generator, draws: int) -> np.ndarray:
        """By draw and window."""
        root = np.linalg.cholesky(np.linalg.inv(self.precision))
        drawn = self.coefficients + rng.normal(size=(draws, len(root))) @ root.T
        return drawn @ terms[:, : len(root)].T

    def after(self, cases: Cases, day: float) -> "Belief":
        """Given the windows that were over by that day, by Laplace's approximation."""
        case, window = np.nonzero(cases.over_by(day))
        weights = _WEIGHT * 0.5 ** ((day - cases.day[case]) / _HALF_LIFE)
        terms, came = cases.terms[case, window, : len(self.coefficients)], cases.came[case, window]
        coefficients, precision = self.mode(terms, came, window, weights)
        means = np.exp(terms @ coefficients + LOG_LENGTHS[window])
        shapes = gamma_shapes(self.steadiness, AHEAD[window]) * np.exp(_STEADIER)[:, None]
        chances = special.softmax(
            log_negative_binomial(came, means, shapes) @ weights - (_STEADIER / _STEADIER_SD) ** 2 / 2
        )
        return Belief(coefficients, precision, (self.steadiness[0] + float(chances @ _STEADIER), self.steadiness[1]))

    def mode(
        self, terms: np.ndarray, came: np.ndarray, window: np.ndarray, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The posterior's peak and curvature, by Newton's method: it is log-concave."""
        shapes, at = gamma_shapes(self.steadiness, AHEAD[window]), self.coefficients
        for _ in range(100):
            means = np.exp(np.clip(terms @ at + LOG_LENGTHS[window], -30, 30))
            damping = weights * shapes / (shapes + means)
            slope = terms.T @ (damping * (came - means)) - self.precision @ (at - self.coefficients)
            curvature = (terms.T * (damping * means * (shapes + came) / (shapes + means))) @ terms + self.precision
            step = np.linalg.solve(curvature, slope)
            at = at + step / max(2 * np.abs(step).max(), 1)
            if np.abs(step).max() < 1e-4:
                break
        return at, curvature


def gamma_shapes(steadiness: tuple[float, float], ahead: np.ndarray) -> np.ndarray:
    return np.exp(steadiness[0] + steadiness[1] * ahead)
