"""Hamiltonian Monte Carlo in NumPy, with many walkers moving in step.

It spares the half minute that compiling a PyMC model takes, and so does its diagnostics without ArviZ.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from bayesrel.errors import InputError, Notice
from bayesrel.models import mcmc
from bayesrel.models.draws import CHAINS
from bayesrel.models.importance import student_log_density

Density = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # rows of points to log densities and gradients

_WALKERS = 4 * CHAINS
_WARM_UP = (12, 18, 10)  # moves in each window; the metric is renewed between them
_ACCEPTANCE = 0.8
_MOST_LEAPS = 24
_MOST_THINNING = 4
_MOST_RUNS = 3
_FREEDOM = 6
_DIVERGENT = 1000  # the error in energy, as in PyMC and Stan


class _Walkers:
    def __init__(self, rng: np.random.Generator, density: Density, peak: np.ndarray, covariance: np.ndarray) -> None:
        self.rng, self.density, self.root = rng, density, np.linalg.cholesky(covariance)
        self.step, self.acceptance = 0.9 / len(peak) ** 0.25, 1.0
        self.divergences = 0
        self.x = peak + rng.normal(size=(_WALKERS, len(peak))) @ self.root.T
        self.x[~np.isfinite(density(self.x)[0])] = peak
        self.height, self.slope = density(self.x)

    def move(self) -> np.ndarray:
        # Each walker has its own step, so that some are short enough for the narrow parts.
        step = self.step * self.rng.uniform(0.6, 1.3, (_WALKERS, 1))
        x, slope, momentum = self.x, self.slope, self.rng.normal(size=self.x.shape)
        energy = (momentum**2).sum(axis=1) / 2 - self.height
        diverged = np.zeros(_WALKERS, bool)
        for _ in range(int(np.clip(round(2.2 / self.step), 1, _MOST_LEAPS))):
            momentum = momentum + step / 2 * (slope @ self.root)
            x = x + step * (momentum @ self.root.T)
            height, slope = self.density(x)
            momentum = momentum + step / 2 * (slope @ self.root)
            error = (momentum**2).sum(axis=1) / 2 - height - energy
            diverged |= ~(error < _DIVERGENT)
        chance = np.nan_to_num(np.exp(np.minimum(-error, 0)))
        self.divergences += int(diverged.sum())
        moved, self.acceptance = self.rng.random(_WALKERS) < chance, chance.mean()
        self.x, self.slope = np.where(moved[:, None], x, self.x), np.where(moved[:, None], slope, self.slope)
        self.height = np.where(moved, height, self.height)
        return self.x

    def warm_up(self) -> None:
        for window, moves in enumerate(_WARM_UP, 1):
            visited = []
            for _ in range(moves):
                visited.append(self.move())
                self.step = min(self.step * np.exp(self.acceptance - _ACCEPTANCE), 1.2)
            if window < len(_WARM_UP):
                points = np.vstack(visited[moves // 3 :])
                trust = len(points) / (len(points) + 10 * points.shape[1])
                self.root = np.linalg.cholesky(trust * np.cov(points.T) + (1 - trust) * self.root @ self.root.T)


def _peak(density: Density, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mode, and the covariance of a normal law that matches the density there."""
    for _ in range(40):
        heights, slopes = density(x + 1e-5 * np.vstack([0 * x, np.eye(len(x))]))
        if not np.isfinite(slopes).all():
            raise InputError("The priors give these data no probability. Widen them, or choose another model.")
        curvature = (slopes[0] - slopes[1:]) / 1e-5
        values, axes = np.linalg.eigh((curvature + curvature.T) / 2)
        covariance = axes / np.maximum(np.abs(values), 0.3) @ axes.T
        trials = x + 0.5 ** np.arange(8)[:, None] * (covariance @ slopes[0])
        reached = np.nan_to_num(density(trials)[0], nan=-np.inf)
        if reached.max() < heights[0] + 0.01:
            break
        x = trials[reached.argmax()]
    return x, covariance


def log_evidence(rng: np.random.Generator, density: Density, start: np.ndarray, points: int = 400) -> float:
    """The log of the density's integral, by importance sampling from a Student t at the mode. It tends to err low."""
    with np.errstate(all="ignore"):
        peak, covariance = _peak(density, start)
        root, size = np.linalg.cholesky(covariance), len(peak)
        z = rng.normal(size=(points, size)) / np.sqrt(rng.chisquare(_FREEDOM, (points, 1)) / _FREEDOM)
        heights = np.nan_to_num(density(peak + z @ root.T)[0], nan=-np.inf)
    return float(special.logsumexp(heights - student_log_density(z @ root.T, root, _FREEDOM)) - np.log(points))


def diagnose(walks: np.ndarray) -> tuple[float, float]:
    """The smallest bulk effective sample size and the largest R-hat of draws over walker, move and coordinate.

    R-hat compares the halves of the four chains into which the walkers are pooled.
    """
    walkers, moves, size = walks.shape
    ranks = walks.reshape(-1, size).argsort(axis=0, kind="stable").argsort(axis=0)
    z = special.ndtri((ranks + 0.625) / (len(ranks) + 0.25)).reshape(walks.shape)
    spectrum = np.abs(np.fft.rfft(z, 2 * moves, axis=1)) ** 2
    correlation = np.fft.irfft(spectrum, axis=1)[:, : moves // 2 * 2].mean(axis=0) / moves
    # Geyer's initial monotone sequence.
    time = 2 * np.minimum.accumulate(np.maximum(correlation[::2] + correlation[1::2], 0)).sum(axis=0) - 1
    halves = np.vstack([half.reshape(CHAINS, -1, size) for half in (z[:, : moves // 2], z[:, -(moves // 2) :])])
    rhat = np.sqrt(1 + halves.mean(axis=1).var(axis=0, ddof=1) / halves.var(axis=1, ddof=1).mean(axis=0))
    return float(walkers * moves / max(time.max(), 1)), float(rhat.max())


def _walk(walkers: _Walkers, draws: int) -> tuple[np.ndarray, float, float]:
    """Draws over walker, move and coordinate, with their effective number and R-hat."""
    moves, visited = -(-draws // _WALKERS), []
    # A few hundred draws could never pass the diagnostics, so they are not made to try.
    enough = max(draws / 8, mcmc.MIN_ESS * (draws >= 2 * mcmc.MIN_ESS))
    walkers.divergences = 0
    for thinning in range(1, _MOST_THINNING + 1):
        visited += [walkers.move() for _ in range(moves)]
        walks = np.stack(visited[thinning - 1 :: thinning], axis=1)
        ess, rhat = diagnose(walks)
        if ess >= enough and (rhat <= mcmc.MAX_RHAT or enough < mcmc.MIN_ESS):
            break
    return walks, ess, rhat


def sample(
    rng: np.random.Generator, density: Density, start: np.ndarray, draws: int
) -> tuple[np.ndarray, dict[str, Any], list[Notice]]:
    """Draws, diagnostics and warnings. Walkers that mix slowly go on for longer, and are thinned.

    A run in which steps diverged is made again with shorter ones. The divergences are those of the run that is kept.
    """
    with np.errstate(all="ignore"):
        walkers = _Walkers(rng, density, *_peak(density, start))
        walkers.warm_up()
        for _ in range(_MOST_RUNS):
            walks, ess, rhat = _walk(walkers, draws)
            if not walkers.divergences:
                break
            walkers.step /= 2
    points = walks.reshape(CHAINS, -1, len(start))[:, : draws // CHAINS].reshape(draws, -1)
    return points, *mcmc.judge_chains(ess, rhat, walkers.divergences)
