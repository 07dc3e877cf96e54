"""P(B ≤ ε) without Monte Carlo noise, by inverting the generating function of the remaining size B."""

import numpy as np
from scipy import special

from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.sizes import log_unseen

_ALIASING = 1e-8
_AVERAGED = 16
_UNITS = 1e6  # to a threshold, where sizes need not be whole
_LADDER = np.r_[0, np.geomspace(1e-5, 0.1, 150)[:-1], np.geomspace(0.1, 4, 370)]  # sizes, over the threshold


def reliability(collapsed: Collapsed, further_inputs: float, thresholds: np.ndarray) -> float:
    """The chance that B is at most the threshold, given for each of `collapsed.nodes.theta`, after more inputs."""
    nodes, spare = collapsed.nodes, collapsed.inclusion.spare
    terms = _terms(spare * (nodes.weight @ nodes.unseen))
    log_points, weights = _contour(np.floor(np.minimum(thresholds, 1e15) + 1e-9), terms)
    change = _group_change if collapsed.evidence.grouped else _bug_change
    one_bug = change(collapsed, further_inputs, log_points)
    x, y = (nodes.unseen[:, None] * part[nodes.row] for part in (one_bug.real, one_bug.imag))
    return float(np.clip(nodes.weight @ _inverted(x, y, spare, weights[nodes.row]), 0, 1))


def chance_among_candidates(spare: int, unseen: np.ndarray, relative_sizes: np.ndarray) -> float:
    """The chance that the sizes of the unseen bugs add up to at most 1, averaged over draws, for any size law.

    By draw and class: the chance that one of the `spare` candidates is such a bug, and its size over the threshold.
    """
    # The sizes differ from draw to draw. Moved onto one ladder, keeping their mean, they share one transform.
    place = np.clip(relative_sizes, 0, _LADDER[-1])
    below = np.minimum(np.searchsorted(_LADDER, place, side="right") - 1, len(_LADDER) - 2)
    share_above = (place - _LADDER[below]) / np.diff(_LADDER)[below]
    cell = (below + len(_LADDER) * np.arange(len(unseen))[:, None]).ravel()
    cells = len(unseen) * len(_LADDER)
    on_ladder = np.bincount(cell, (unseen * (1 - share_above)).ravel(), cells)
    on_ladder += np.bincount(cell + 1, (unseen * share_above).ravel(), cells)
    on_ladder = on_ladder.reshape(len(unseen), -1)

    log_points, weights = _contour(np.array([_UNITS]), _terms(spare * unseen.sum(axis=1).mean()))
    change = np.expm1(_UNITS * _LADDER[:, None] * log_points)
    by_draw = _inverted(on_ladder @ change.real, on_ladder @ change.imag, spare, weights)
    return float(np.clip(by_draw.mean(), 0, 1))


def _terms(unseen_bugs: float) -> int:
    """B is a sum over the unseen bugs, so its peak narrows, and needs more terms, as the root of their number."""
    return min(int(40 + 3 * np.sqrt(unseen_bugs)), 600)


def _inverted(x: np.ndarray, y: np.ndarray, spare: int, weights: np.ndarray) -> np.ndarray:
    """For each row, Re Σ weight × (1 + x + iy)^spare; in real arithmetic, which is several times as fast."""
    size = np.exp(np.maximum(spare / 2 * np.log1p(x * (2 + x) + y * y), -200)) * np.abs(weights)
    return (size * np.cos(spare * np.arctan2(y, 1 + x) + np.angle(weights))).sum(axis=1)


def _contour(thresholds: np.ndarray, terms: int) -> tuple[np.ndarray, np.ndarray]:
    """log s on a circle, and weights w, with P(B ≤ threshold) = Re Σ w E[s^B].

    This is Cauchy's integral by the trapezoid rule. The terms alternate, so a long series is cut short by Euler's
    binomial averaging of its partial sums.
    """
    half = thresholds[:, None] + 1
    k = np.arange(min(int(half.max()), terms) + 1)
    log_points = (np.log(_ALIASING) / 2 + 1j * np.pi * k) / half
    whole = (k < half) + 0.5 * (k == half)
    averaged = special.bdtrc(np.maximum(k - (terms - _AVERAGED) - 1, -1), _AVERAGED, 0.5)
    share = np.where(half <= terms, whole, averaged) * np.where(k == 0, 0.5, 1)
    return log_points, share * np.exp(-(half - 1) * log_points) / (-np.expm1(log_points) * half)


def _bug_change(collapsed: Collapsed, further: float, log_points: np.ndarray) -> np.ndarray:
    """E[s^(what one unseen bug adds to B)] − 1 = (G(v s) − G(v)) / G(u)."""
    theta, size = collapsed.nodes.theta[:, None], collapsed.size
    later = theta * (collapsed.evidence.exposure + further)
    log_p0 = collapsed.log_p0(theta)
    return np.exp(log_unseen(size, later - log_points) - log_p0) - np.exp(log_unseen(size, later) - log_p0)


def _group_change(collapsed: Collapsed, further: float, log_points: np.ndarray) -> np.ndarray:
    """The same for a group, which adds its size once for each of a Binomial(exposure, p) number of bugs."""
    sizes, exposure = collapsed.classes.size, collapsed.evidence.exposure
    change = np.zeros_like(log_points)
    for row, theta in enumerate(collapsed.nodes.theta):
        mass = np.exp(collapsed.log_mass - theta * sizes * (exposure + further) - collapsed.log_p0(theta))
        kept = mass > 1e-14
        size = np.round(sizes[kept])[:, None]
        one_input = -np.expm1(-theta * size) * np.expm1(size * log_points[row])
        change[row] = mass[kept] @ np.expm1(exposure * special.log1p(one_input))
    return change
