"""Running PyMC's samplers, and saying whether their draws can be trusted."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.errors import Notice
from bayesrel.models import compat
from bayesrel.models.draws import CHAINS

MAX_RHAT = 1.01
MIN_ESS = 400
TUNE = 500
_THIN = 3  # compiling costs far more than sampling, so thinning buys nearly independent draws for little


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


def sample_nuts(model: Any, draws: int, seed: int) -> tuple[xr.Dataset, xr.Dataset]:
    """The posterior and the sampler's statistics."""
    with quiet_sampler():
        import nutpie
        import pytensor

        # Numba compiles the model. Left on, the C compiler would spend as long again on one-off constants.
        with pytensor.config.change_flags(cxx=""):
            compiled = nutpie.compile_pymc_model(model)
        trace = nutpie.sample(
            compiled,
            draws=_THIN * draws // CHAINS,
            tune=TUNE,
            chains=CHAINS,
            seed=seed,
            target_accept=0.9,
            progress_bar=False,
            save_warmup=False,
        )
    stats = compat.group_of(trace, "sample_stats")[["diverging", "energy"]].drop_attrs()
    kept = compat.group_of(trace, "posterior").drop_attrs().thin(draw=_THIN)
    diverged = stats["diverging"].to_numpy().reshape(CHAINS, -1, _THIN).any(axis=2)
    stats = stats.thin(draw=_THIN).assign(diverging=(("chain", "draw"), diverged))
    numbers = np.arange(kept.sizes["draw"])
    return kept.assign_coords(draw=numbers), stats.assign_coords(draw=numbers)


def independent_diagnostics(draws: int) -> dict[str, Any]:
    """Independent draws have no chains to disagree: R-hat is 1 and every draw counts, by construction."""
    return {"ess_min": float(draws), "rhat_max": 1.0, "divergences": 0, "independent_draws": True}


def chain_diagnostics(posterior: xr.Dataset, stats: xr.Dataset) -> tuple[dict[str, Any], list[Notice]]:
    az = compat.arviz()
    varying = posterior[[name for name, draws in posterior.items() if draws.max() > draws.min()]].astype(float)
    with quiet_sampler():
        ess, rhat = (
            np.concatenate([np.ravel(values) for values in measure(varying).data_vars.values()] or [np.array([np.nan])])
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
    message = f"Do not trust this fit: {' and '.join(faults)}. Raise --draws, or try another --engine."
    diagnostics = {"ess_min": ess_min, "rhat_max": rhat_max, "divergences": divergences, "independent_draws": False}
    return diagnostics, [Notice("not-converged", message)] if faults else []
