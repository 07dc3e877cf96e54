"""Futures of a rate of bugs, from a regression's forecast for each window ahead. Lengths are in days."""

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.models.draws import flat

WINDOW_EDGES = 7.0 * np.array([0, 2, 5, 9, 13, 19, 26, 39, 52, 78, 104])
_LAST_DECAY = 365.0  # beyond the last window, the rate falls by a factor of e in this time
_CORRELATION_DISTANCE = 2.0  # the log_distance over which the multipliers' correlation falls by a factor of e
_STEP_EDGES = np.geomspace(14, WINDOW_EDGES[-1] + 14, 33) - 14
_STEP_MIDDLES = (_STEP_EDGES[1:] + _STEP_EDGES[:-1]) / 2


def log_distance(days: np.ndarray) -> np.ndarray:
    """A log scale of time, which is 0 at 13 weeks."""
    return np.log((days + 14) / 105)


WINDOW_DISTANCES = log_distance((WINDOW_EDGES[1:] + WINDOW_EDGES[:-1]) / 2)
_STEP_DISTANCES = log_distance(_STEP_MIDDLES)
_WINDOWS_TO_STEPS = np.array(
    [np.interp(_STEP_DISTANCES, WINDOW_DISTANCES, row) for row in np.eye(len(WINDOW_DISTANCES))]
)


class Course:
    """Each future's bugs a day. The rate runs straight from one knot to the next, so no date snaps to a grid."""

    def __init__(self, knots: np.ndarray, rates: np.ndarray) -> None:
        self._knots, self._rates = knots, rates
        between = (rates[:, 1:] + rates[:, :-1]) / 2 * np.diff(knots)
        self._totals = np.pad(between.cumsum(axis=1), ((0, 0), (1, 0)))

    @classmethod
    def drawn(cls, log_rates: np.ndarray, shapes: np.ndarray, rng: np.random.Generator) -> "Course":
        """The log rates, by draw and window, times gamma multipliers of those shapes that change slowly."""
        return cls.of(log_rates, draw_log_multipliers(shapes, rng, len(log_rates)))

    @classmethod
    def of_group(cls, group: xr.Dataset, rng: np.random.Generator) -> "Course":
        """From a forecast as a fit stores it."""
        return cls.drawn(flat(group["log_rate"]), group["shape"].to_numpy(), rng)

    @classmethod
    def of(cls, log_rates: np.ndarray, log_multipliers: np.ndarray) -> "Course":
        rates = np.exp(np.minimum(log_rates @ _WINDOWS_TO_STEPS + log_multipliers, 20))
        return cls(np.r_[0, _STEP_MIDDLES, WINDOW_EDGES[-1]], np.pad(rates, ((0, 0), (1, 1)), mode="edge"))

    def scaled(self, factors: np.ndarray) -> "Course":
        """With one factor for each future."""
        return Course(self._knots, self._rates * factors[:, None])

    def so_far(self, days: np.ndarray) -> np.ndarray:
        """Each future's expected bugs within each of those lengths."""
        last = self._knots[-1]
        step = np.minimum(np.searchsorted(self._knots, days, side="right"), len(self._knots) - 1) - 1
        within = np.minimum(days, last) - self._knots[step]
        slope = (self._rates[:, step + 1] - self._rates[:, step]) / np.diff(self._knots)[step]
        beyond = -_LAST_DECAY * np.expm1(-np.maximum(days - last, 0) / _LAST_DECAY)
        return (
            self._totals[:, step] + (self._rates[:, step] + slope * within / 2) * within + self._rates[:, -1:] * beyond
        )


def draw_log_multipliers(shapes_by_window: np.ndarray, rng: np.random.Generator, draws: int) -> np.ndarray:
    """Correlated normal draws, each turned into a gamma of mean 1 through a table of quantiles."""
    distances, shapes = _STEP_DISTANCES, np.exp(np.log(shapes_by_window) @ _WINDOWS_TO_STEPS)
    correlation = np.exp(-np.abs(distances[:, None] - distances) / _CORRELATION_DISTANCE)
    normal = rng.normal(size=(draws, len(distances))) @ np.linalg.cholesky(correlation).T
    nodes = np.linspace(-5, 5, 81)
    quantiles = special.gammaincinv(shapes[:, None], special.ndtr(nodes)) / shapes[:, None]
    log_quantiles = np.log(np.maximum(quantiles, 1e-12))
    return np.column_stack([np.interp(z, nodes, row) for z, row in zip(normal.T, log_quantiles, strict=True)])
