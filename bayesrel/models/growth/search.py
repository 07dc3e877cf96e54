"""Maximising a likelihood, telling a peak from a limit, and tracing the likelihood region around it.

Intervals are a quantity's range over the likelihood region, which is its profile-likelihood interval. The region is
traced by a few thousand points on its edge, so intervals of derived quantities can be slightly short. N is continuous.

- `converged`: a proper peak.
- `boundary`: the peak is at an allowed edge, such as N equal to the failures found.
- `zero-gaps`: the model cannot produce a gap of 0, so such gaps count as shorter than the shortest other.
- `at-infinity`: the likelihood rises to a limit. Its log-likelihood is given, but no estimate.
- `no-growth`: the same, where the failure rate is not falling.
- `failed`, `too-little-data`: no result; `compare` goes on with the rest.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Loglik = Callable[[np.ndarray], np.ndarray]  # rows of coordinates to log-likelihoods

_FLAT = 0.01  # a curvature below this leaves a parameter free to move by a factor of e^10


@dataclass(frozen=True)
class Optimum:
    """`loose` marks the coordinates that run off to a limit."""

    x: np.ndarray
    loglik: float
    loose: np.ndarray
    settled: bool


def maximise(loglik: Loglik, starts: list[tuple[float, ...]], bounds: np.ndarray) -> Optimum:
    grid = np.array(list(itertools.product(*starts)), float)
    heights = loglik(grid)
    if not np.isfinite(heights.max()):
        return Optimum(grid[0], -np.inf, np.zeros(len(starts), bool), False)
    best = [at for at in np.argsort(-heights)[: 1 if len(starts) == 1 else 3] if np.isfinite(heights[at])]
    return max((_climb(loglik, grid[at], bounds) for at in best), key=lambda optimum: optimum.loglik)


def _derivatives(loglik: Loglik, x: np.ndarray, step: float = 2e-4) -> tuple[np.ndarray, np.ndarray]:
    """The gradient and the negated Hessian, from one batch of evaluations."""
    moves = step * np.eye(len(x))
    sums, differences = (moves[:, None] + moves) / 2, (moves[:, None] - moves) / 2
    points = x + np.array([sums, -sums, differences, -differences])
    up, down, across, back = loglik(points.reshape(-1, len(x))).reshape(4, len(x), len(x))
    return np.diag(up - down) / (2 * step), (across + back - up - down) / step**2


def _climb(loglik: Loglik, x: np.ndarray, bounds: np.ndarray) -> Optimum:
    """Newton's method, trying a range of dampings at once. Library optimisers stop short on the long flat ridges."""
    height, dampings = loglik(x[None])[0], np.r_[1e-9, np.logspace(-5, 5, 11)][:, None]
    for _ in range(200):
        gradient, curvature = _derivatives(loglik, x)
        if not np.isfinite(curvature).all():  # the edge of what floating point can hold
            return Optimum(x, height, np.ones(len(x), bool), True)
        pinned = ((x <= bounds[:, 0]) & (gradient < 0)) | ((x >= bounds[:, 1]) & (gradient > 0))
        values, axes = np.linalg.eigh(np.where(pinned | pinned[:, None], np.eye(len(x)), curvature))
        along = np.where(pinned, 0, gradient) @ axes
        steps = (along / (np.abs(values) + dampings)) @ axes.T
        steps /= np.maximum(np.abs(steps).max(axis=1, keepdims=True) / 2, 1)
        trials = np.clip(x + np.vstack([steps, steps[0] / 3]), *bounds.T)
        heights = loglik(trials)
        gain = heights.max() - height
        if gain > 0:
            x, height = trials[heights.argmax()], heights.max()
        if gain < 1e-7:
            break
    loose = pinned | (np.abs(axes[:, values < _FLAT]) > 0.1).any(axis=1)
    promised = (along**2 / np.maximum(np.abs(values), _FLAT)).sum() / 2
    if promised > 1e-3 and not np.isfinite(heights).all():
        loose[:] = True
    return Optimum(x, float(height), loose, bool(loose.any() or promised < 1e-3))


def region(loglik: Loglik, peak: np.ndarray, floor: float, bounds: np.ndarray) -> np.ndarray:
    """Points all over the edge of {loglik ≥ floor}. A quantity's range over them is its profile-likelihood interval."""
    rng, walkers, size = np.random.default_rng(0), 150, len(peak)

    def inside(points: np.ndarray) -> np.ndarray:
        return (loglik(points) >= floor) & ((bounds[:, 0] <= points) & (points <= bounds[:, 1])).all(axis=1)

    def strides(points: np.ndarray) -> np.ndarray:
        # Differences between walkers follow the shape of the region, however thin it is.
        return rng.permutation(points) - rng.permutation(points) + 1e-4 * rng.normal(size=points.shape)

    points, visited = np.tile(peak, (walkers, 1)), []
    for _ in range(90):
        trials = points + strides(points) * rng.choice([0.1, 0.5, 1.5], (walkers, 1))
        points = np.where(inside(trials)[:, None], trials, points)
        visited.append(points)
    points = np.vstack(visited[20::10])
    points = _to_edge(inside, points, strides(points))
    # Climb on from the outermost points, so that the ends of each coordinate's interval are sharp.
    aims = np.vstack([np.eye(size), -np.eye(size)])
    for spread in np.geomspace(0.5, 0.003, 14):
        outermost = np.repeat(points[(points @ aims.T).argmax(axis=0)], 12, axis=0)
        trials = outermost + spread * strides(points)[: len(outermost)]
        anchors = outermost + spread * (peak - outermost)
        anchors = np.where(inside(anchors)[:, None], anchors, outermost)
        points = np.vstack([points, _to_edge(inside, anchors, 2 * (trials - anchors))])
    return points


def _to_edge(inside: Callable[[np.ndarray], np.ndarray], points: np.ndarray, moves: np.ndarray) -> np.ndarray:
    for halving in range(10):
        trials = points + moves / 2**halving
        points = np.where(inside(trials)[:, None], trials, points)
    return points


def invert(
    rising: Callable[[np.ndarray], np.ndarray], heights: np.ndarray, unit: float, reach: float = 40
) -> np.ndarray:
    """When a rising function reaches each height, by bisection on log time; infinite if it never does."""
    lower, upper = np.full(heights.shape, -40.0), np.full(heights.shape, float(reach))
    for _ in range(48):
        middle = (lower + upper) / 2
        reached = rising(unit * np.exp(middle)) >= heights
        lower, upper = np.where(reached, lower, middle), np.where(reached, middle, upper)
    return np.where(upper < reach, unit * np.exp(upper), np.inf)
