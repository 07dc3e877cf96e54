"""The inclusion probability ψ and the number of unseen bugs, given the chance p0 that a bug stays unseen."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayesrel.models.priors import Beta
from bayesrel.models.quadrature import log_sum, pick


@dataclass(frozen=True)
class Inclusion:
    """ψ has density ∝ prior(ψ) ψ^n (1 − ψ + ψ p0)^(M − n). Its integral costs the same for any M."""

    found: int
    max_bugs: int
    prior: Beta

    @property
    def spare(self) -> int:
        return self.max_bugs - self.found

    def log_weights(self, log_p0: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """logit ψ, and the log density with respect to `steps`, which run from −1 to 1 across all of the mass."""
        a, b, seen = self.found + self.prior.alpha, self.prior.beta, -np.expm1(log_p0)[:, None]
        linear = a + b + seen * (a + self.spare)
        mode = 2 * a / (linear + np.sqrt(np.maximum(linear**2 - 4 * a * seen * (a + b + self.spare), 0)))
        mode = np.minimum(mode, 1 - 1e-12)
        curvature = a / mode**2 + b / (1 - mode) ** 2 + self.spare * (seen / (1 - seen * mode)) ** 2
        scale = 1 / (mode * (1 - mode) * np.sqrt(curvature))
        # The tails are exponential in logit ψ, so the nodes spread out as sinh.
        span = np.arcsinh(10 + 25 / (min(a, b, 1) * scale))
        logit = special.logit(mode) + scale * np.sinh(span * steps)
        log_in, log_out = special.log_expit(logit), special.log_expit(-logit)
        density = a * log_in + b * log_out + self.spare * np.logaddexp(log_out, log_in + log_p0[:, None])
        return logit, density + np.log(scale * span * np.cosh(span * steps))

    def nodes(self, log_p0: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.log_weights(log_p0, np.linspace(-1, 1, 61))

    def log_integral(self, log_p0: np.ndarray) -> np.ndarray:
        return log_sum(self.nodes(log_p0)[1])

    def tabulated(self, log_p0: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`log_integral` up to a constant, and its derivative, the expected number of unseen bugs. It is fast."""
        grid, *columns = self._table
        at = np.log(-log_p0)
        return np.interp(at, grid, columns[0]), np.interp(at, grid, columns[1])

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        coarse = np.linspace(-25, 4, 581)
        logit, log_weights = self.nodes(-np.exp(coarse))
        unseen = self.spare * (special.softmax(log_weights, 1) * special.expit(logit - np.exp(coarse)[:, None])).sum(1)
        # Integrating the derivative keeps the two consistent, which a sampler needs more than the constant.
        grid = np.linspace(-25, 4, 29_001)
        unseen = np.exp(np.interp(grid, coarse, np.log(unseen + 1e-300)))
        slope = -np.exp(grid) * unseen
        return grid, np.r_[0, (slope[1:] + slope[:-1]).cumsum()] * (grid[1] - grid[0]) / 2, unseen

    def draw_psi(self, rng: np.random.Generator, log_p0: np.ndarray) -> np.ndarray:
        steps, spacing = np.linspace(-1, 1, 101, retstep=True)
        chosen = steps[pick(rng, self.log_weights(log_p0, steps)[1], np.arange(len(log_p0)))]
        chosen += spacing * (rng.random(len(chosen)) - 0.5)
        return special.expit(self.log_weights(log_p0, chosen[:, None])[0][:, 0])

    def draw_unseen(self, rng: np.random.Generator, psi: np.ndarray, log_p0: np.ndarray) -> np.ndarray:
        return rng.binomial(self.spare, special.expit(special.logit(psi) + log_p0))
