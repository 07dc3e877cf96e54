"""ArviZ's groups for a regression. Its observations are the latest windows that it learned from."""

import numpy as np
import xarray as xr

from bayesrel.models.draws import as_draws
from bayesrel.models.growth.observations import log_negative_binomial
from bayesrel.models.trackers.regression import Regression, Windows

_MAX_WINDOWS = 200  # an export can have thousands, and each takes a column of draws


def observed(seen: Windows) -> xr.Dataset:
    counts = _latest(seen).counts
    return xr.Dataset({"failures": ("window", counts)}, {"window": np.arange(len(counts))})


def log_prior(prior: Regression, coefficients: np.ndarray) -> np.ndarray:
    away = coefficients - prior.coefficients
    return (np.linalg.slogdet(prior.precision / (2 * np.pi))[1] - ((away @ prior.precision) * away).sum(axis=1)) / 2


def predictive_groups(
    prior: Regression, seen: Windows, coefficients: np.ndarray, rng: np.random.Generator
) -> dict[str, xr.Dataset]:
    """Windows overlap, so their log-likelihoods are not independent, and LOO on them flatters the model."""
    posterior, seen = prior.posterior(seen), _latest(seen)
    from_prior = prior.forecast(seen, rng, len(coefficients)).coefficients

    def law(regression: Regression, drawn: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.exp(drawn @ seen.matrix(prior.rate).T) * seen.exposure, regression.shapes(seen)

    def counts(means: np.ndarray, shapes: np.ndarray) -> np.ndarray:
        return rng.poisson(rng.gamma(shapes, means / shapes))

    tables = {
        "log_likelihood": log_negative_binomial(seen.counts, *law(posterior, coefficients)),
        "posterior_predictive": counts(*law(posterior, coefficients)),
        "prior_predictive": counts(*law(prior, from_prior)),
    }
    windows = np.arange(len(seen.counts))
    groups = {name: xr.Dataset({"failures": as_draws(table, window=windows)}) for name, table in tables.items()}
    return groups | {"prior": xr.Dataset({"coefficient": as_draws(from_prior, feature=list(prior.rate))})}


def _latest(seen: Windows) -> Windows:
    return seen[np.argsort(seen.ends, kind="stable")[-_MAX_WINDOWS:]]
