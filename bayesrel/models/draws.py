"""Draws: how many there are, how they are laid out, and their intervals."""

import secrets
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from bayesrel.errors import check_probability, check_whole

CHAINS = 4
DRAWS = 4000
MAX_DRAWS = 200_000


def choose_seed(seed: int | None) -> int:
    """The user's seed, or a fresh one that is recorded so that the run can be repeated."""
    return secrets.randbelow(2**31) if seed is None else check_whole("seed", seed)


def interval(draws: ArrayLike, level: float = 0.95) -> dict[str, float]:
    """Mean, sd, median and the equal-tailed interval. Infinite draws ("never") give infinite figures."""
    values = np.asarray(draws, dtype=float).ravel()
    tail = (1 - check_probability("level", level)) / 2
    lower, median, upper = np.quantile(values, [tail, 0.5, 1 - tail], method="inverted_cdf")
    finite = np.isfinite(values).all()
    mean, sd = (values.mean(), values.std()) if finite else (np.inf, np.inf)
    return {"mean": float(mean), "sd": float(sd), "lower": float(lower), "median": float(median), "upper": float(upper)}


def only_ends(lower: float, upper: float) -> dict[str, float | None]:
    """An interval for a quantity that has bounds but no distribution."""
    return {"mean": None, "sd": None, "lower": lower, "median": None, "upper": upper}


def as_draws(values: np.ndarray, name: str | None = None, **coords: Any) -> xr.DataArray:
    """Flat draws, first axis, as an array over chain, draw and `coords`."""
    shaped = values.reshape(CHAINS, len(values) // CHAINS, *values.shape[1:])
    axes = {"chain": np.arange(CHAINS), "draw": np.arange(shaped.shape[1])}
    return xr.DataArray(shaped, axes | {dim: np.asarray(at) for dim, at in coords.items()}, [*axes, *coords], name)


def flat(array: xr.DataArray) -> np.ndarray:
    """The inverse of `as_draws`."""
    return array.to_numpy().reshape(-1, *array.shape[2:])
