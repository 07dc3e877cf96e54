"""P(B ≤ ε) without Monte Carlo noise, by inverting the generating function of the remaining size B."""

import numpy as np
from scipy import special

from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.sizes import log_unseen

_ALIASING = 1e-8
_AVERAGED = 16


def reliability(collapsed: Collapsed, further_inputs: float, thresholds: np.ndarray) -> float:
    """The chance that B is at most the threshold, given for each of `collapsed.nodes.theta`, after more inputs."""
    nodes, spare = collapsed.nodes, collapsed.inclusion.spare
    # B is a sum over the unseen bugs, so its peak narrows, and needs more terms, as the root of their number.
    terms = int(40 + 3 * np.sqrt(spare * (nodes.weight @ nodes.unseen)))
    log_points, weights = _contour(np.floor(np.minimum(thresholds, 1e15) + 1e-9), min(terms, 600))
    change = _group_change if collapsed.evidence.grouped else _bug_change
    one_bug = change(collapsed, further_inputs, log_points)
    # Re(weight × (1 + z)^spare), in real arithmetic, which is several times as fast.
    x, y = (nodes.unseen[:, None] * part[nodes.row] for part in (one_bug.real, one_bug.imag))
    size = np.exp(np.maximum(spare / 2 * np.log1p(x * (2 + x) + y * y), -200)) * np.abs(weights)[nodes.row]
    by_node = (size * np.cos(spare * np.arctan2(y, 1 + x) + np.angle(weights)[nodes.row])).sum(axis=1)
    return float(np.clip(nodes.weight @ by_node, 0, 1))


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
