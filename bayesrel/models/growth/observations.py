"""Failures one observation at a time: an interval's count, or a failure's time given those before it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import Failures, FailureTimes
from bayesrel.models.draws import as_draws
from bayesrel.models.growth.ops import Array, Ops

_SHARES = np.linspace(0, 1, 513) ** 3  # of the time tested; closer early on, where failures crowd


def observed(data: Failures) -> xr.DataArray:
    values, dim = (data.times, "failure") if isinstance(data, FailureTimes) else (data.counts, "interval")
    return xr.DataArray(values, {dim: np.arange(1, len(values) + 1)}, dim)


def as_groups(tables: dict[str, np.ndarray], data: Failures) -> dict[str, xr.Dataset]:
    """ArviZ's groups, from tables over draw and observation."""
    coords = {str(dim): at.to_numpy() for dim, at in observed(data).coords.items()}
    return {name: xr.Dataset({"failures": as_draws(table, None, **coords)}) for name, table in tables.items()}


def moments(data: FailureTimes) -> np.ndarray:
    """Many curves have slope 0 or infinity at time 0."""
    return np.maximum(data.times, data.resolution / 2)


def stretch_ends(data: Failures) -> np.ndarray:
    """Where each observation's stretch ends. The last failure's takes in the quiet time after it."""
    return np.r_[moments(data)[:-1], data.exposure] if isinstance(data, FailureTimes) else data.ends


def rises(so_far: Array, count: int) -> Array:
    """The differences, from 0, along a last axis of this length."""
    at = np.arange(count)
    return so_far - so_far[..., np.maximum(at - 1, 0)] * (at > 0)


def log_poisson(xp: Ops, counts: np.ndarray, means: Array) -> Array:
    # An empty interval may have a mean of 0, whose logarithm would spoil the gradient.
    return counts * xp.log(means + (counts == 0)) - means - special.gammaln(counts + 1)


def log_negative_binomial(count: Any, mean: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """The log chance of a Poisson count whose mean has a gamma multiplier of that shape."""
    orders = -np.log(count + shape) - special.betaln(shape, count + 1)
    return orders - shape * np.log1p(mean / shape) - count * np.log1p(shape / mean)


def times_at(heights: np.ndarray, rising: Callable[[np.ndarray], np.ndarray], end: float) -> np.ndarray:
    """For each row, when a function that rises from 0 reaches these heights; `end` if it has not by then."""
    times = end * _SHARES
    curves = np.nan_to_num(np.atleast_2d(rising(times[1:])))
    return np.array([np.interp(row, np.r_[0, curve], times) for row, curve in zip(heights, curves, strict=True)])
