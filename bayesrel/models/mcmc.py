"""Running PyMC's samplers, and saying whether their draws can be trusted."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.errors import Notice, check_probability, check_whole
from bayesrel.models import compat
from bayesrel.options import spelled

MAX_RHAT = 1.01
MIN_ESS = 400
PYMC_ENGINES = ("nuts", "augmented")


@dataclass(frozen=True)
class Sampling:
    """What a user set of a PyMC sampler. None leaves the engine's own choice."""

    chains: int | None = None
    tune: int | None = None
    target_accept: float | None = None

    @classmethod
    def checked(cls, chains: int | None, tune: int | None, target_accept: float | None) -> "Sampling":
        return cls(
            None if chains is None else check_whole("chains", chains, 1, 64),
            None if tune is None else check_whole("tune", tune, 1, 10**6),
            None if target_accept is None else check_probability("target_accept", target_accept),
        )

    @property
    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if value is not None]


@contextmanager
def quiet_sampler() -> Iterator[None]:
    """Fits carry their own diagnostics, so PyMC's running commentary is held back."""
    compat.pymc()  # sets its log level on import
    loggers = [logging.getLogger(name) for name in ("pymc", "pytensor")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def check_complete(posterior: xr.Dataset, draws: int) -> None:
    """A sampler returns fewer draws than were asked for only if it was interrupted."""
    if posterior.sizes.get("chain", 0) * posterior.sizes.get("draw", 0) < draws:
        raise KeyboardInterrupt


def predictive_groups(model: Any, posterior: xr.Dataset, seed: int) -> dict[str, xr.Dataset]:
    """What PyMC can tell of these draws of a model; nothing, if it has no data or they lack a free variable."""
    if not model.observed_RVs or any(variable.name not in posterior for variable in model.free_RVs):
        return {}
    pm, trace = compat.pymc(), compat.to_arviz({"posterior": posterior})
    with quiet_sampler(), model:
        pm.compute_log_likelihood(trace, progressbar=False)
        pm.stats.compute_log_prior(trace, progressbar=False)
        ahead = pm.sample_posterior_predictive(trace, random_seed=seed, progressbar=False)
        prior = pm.sample_prior_predictive(posterior.sizes["draw"], random_seed=seed)
    found = compat.groups_of(prior) | compat.groups_of(ahead) | compat.groups_of(trace)
    return {name: group for name, group in found.items() if name != "posterior"}


def independent_diagnostics(draws: int) -> dict[str, Any]:
    """Independent draws have no chains to disagree: R-hat is 1 and every draw counts, by construction."""
    return {"ess_min": float(draws), "rhat_max": 1.0, "divergences": 0, "independent_draws": True}


def chain_diagnostics(posterior: xr.Dataset, stats: xr.Dataset) -> tuple[dict[str, Any], list[Notice]]:
    az = compat.arviz()
    varying = posterior[[name for name, draws in posterior.items() if draws.max() > draws.min()]].astype(float)
    if not varying:  # the chains never moved
        return judge_chains(0.0, np.nan, 0)
    with quiet_sampler():
        ess, rhat = (
            np.concatenate([np.ravel(values) for values in measure(varying).data_vars.values()])
            for measure in (az.ess, az.rhat)
        )
        ess_min, rhat_max = float(np.nanmin(ess)), float(np.nanmax(rhat))
    return judge_chains(ess_min, rhat_max, int(stats["diverging"].sum()) if "diverging" in stats else 0)


def judge_chains(ess_min: float, rhat_max: float, divergences: int) -> tuple[dict[str, Any], list[Notice]]:
    faults = []
    if not rhat_max <= MAX_RHAT:
        faults.append(f"the chains disagree (R-hat {rhat_max:.3f}, limit {MAX_RHAT})")
    if not ess_min >= MIN_ESS:
        faults.append(f"there are only {ess_min:.0f} effective draws ({MIN_ESS} are needed)")
    if divergences:
        faults.append(f"{divergences} steps diverged")
    message = (
        f"Do not trust this fit: {' and '.join(faults)}. Raise {spelled('draws')}, or try another {spelled('engine')}."
    )
    diagnostics = {"ess_min": ess_min, "rhat_max": rhat_max, "divergences": divergences, "independent_draws": False}
    return diagnostics, [Notice("not-converged", message)] if faults else []
