"""Kinds of parameter. Searches and priors work on a scaled value that has no unit of time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrel.models.priors import LogNormal, LogUniform, Normal, Prior


@dataclass(frozen=True)
class Kind:
    """`natural(scaled, data)` gives the parameter in the user's units.

    The search coordinate is log(scaled), or asinh(scaled) for a signed one; on these, the ridges that lead to
    limiting models run straight.
    """

    natural: Callable[[Any, Any], Any]
    prior: Prior
    bounds: tuple[float, float] = (-14, 14)
    starts: tuple[float, ...] = (-4, -2, -1, 0, 1, 2, 4)
    signed: bool = False
    zero_allowed: bool = False  # 0 is a model in its own right, not a limit

    def scaled(self, x: np.ndarray) -> np.ndarray:
        return np.sinh(x) if self.signed else np.exp(x)

    def coordinate(self, scaled: np.ndarray) -> np.ndarray:
        return np.arcsinh(scaled) if self.signed else np.log(scaled)

    def behind(self, natural: np.ndarray, data: Any) -> np.ndarray:
        """The scaled value behind a parameter in the user's units, by bisection."""
        x, step = np.zeros(np.shape(natural)), 64.0
        for _ in range(55):
            x, step = x + np.where(self.natural(self.scaled(x), data) < natural, step, -step), step / 2
        return self.scaled(x)

    def log_density(self, prior: Prior, scaled: np.ndarray) -> np.ndarray:
        """For power-scaling: of the logarithm of a positive value, where a power widens a prior without moving it.

        A log-uniform prior is flat there and has no powers, so it keeps the value's own scale, where they tilt it.
        """
        return prior.logpdf(scaled) + (0 if self.signed or isinstance(prior, LogUniform) else np.log(scaled))

    def log_prior(self, prior: Prior, x: np.ndarray) -> np.ndarray:
        value, (lower, upper) = self.scaled(x), prior.support
        density = prior.logpdf(value) + (np.log(np.cosh(x)) if self.signed else x)
        return np.where((lower <= value) & (value <= upper), density, -np.inf)


RATE = Kind(lambda value, data: value / data.exposure, LogNormal(0, 2))
SCALE = Kind(lambda value, data: value * data.exposure, LogNormal(-0.5, 1.5), starts=(-5, -3, -2, -1, 0, 1, 3))
SHAPE = Kind(lambda value, data: value, LogNormal(0, 1), (-8, 10), (-2, -1, -0.4, 0, 0.5, 1.2, 2.5))
ODDS = Kind(lambda value, data: value, LogNormal(0, 2.5), (-16, 40), (-4, -1, 1, 3, 6), zero_allowed=True)
LOCATION = Kind(
    lambda value, data: value * data.exposure, Normal(0, 1.5), (-9, 9), (-3, -1.5, -0.5, 0, 0.3, 0.6, 1, 2), signed=True
)
LOG_LOCATION = Kind(
    lambda value, data: value + np.log(data.exposure), Normal(-0.5, 2), (-9, 9), (-2, -1.2, -0.5, 0, 1, 2, 3), True
)
TOTAL = Kind(
    lambda value, data: data.bugs_found * (1 + value),
    LogNormal(-1, 2),
    (-18, 12),
    (-5, -3, -1, 1, 3),
    zero_allowed=True,
)
