"""nutpie's NUTS on a `pm.Model`.

Compiling costs more than sampling, so Numba gets only the log density with its gradient, whose parts it caches.
nutpie's own route would compile that twice, and three more functions that run too seldom to repay it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from bayesrel.errors import InputError, listing
from bayesrel.models import compat, mcmc
from bayesrel.models.draws import CHAINS

_TUNE = 500
_TARGET_ACCEPT = 0.9
_THIN = 3  # buys nearly independent draws for little


def sample(model: Any, draws: int, seed: int, sampling: mcmc.Sampling) -> tuple[xr.Dataset, xr.Dataset]:
    """The posterior and the sampler's statistics, in the chains that were run."""
    with mcmc.quiet_sampler():
        from bayesrel.models.graphs import uncompiled

        with uncompiled():  # left on, the C compiler would spend as long again on one-off constants
            start, log_density, values_at = compiled(model)
            points, stats = _run(start, log_density, draws, seed, sampling)
            columns = zip(*map(values_at, points), strict=True)
    names = [variable.name for variable in (*model.free_RVs, *model.deterministics)]
    posterior = {}
    for name, values in zip(names, map(np.array, columns), strict=True):
        dims = ["chain", "draw", *(f"{name}_dim_{axis}" for axis in range(values.ndim - 1))]
        posterior[name] = dims, values.reshape(*stats["energy"].shape, *values.shape[1:])
    return xr.Dataset(posterior, stats.coords), stats


def compiled(model: Any, mode: str = "NUMBA") -> tuple[np.ndarray, Callable, Callable]:
    """On the sampler's coordinates: a start, the log density with its gradient, and the model's variables."""
    pm = compat.pymc()
    from pymc.pytensorf import join_nonshared_inputs, rewrite_pregrad
    from pytensor.gradient import grad

    if model.discrete_value_vars:
        raise InputError(
            f"NUTS cannot move the whole numbers {listing(model.discrete_value_vars)}. Sum them out; or run pm.sample "
            "yourself, and give its trace to from_trace."
        )
    point = model.initial_point()
    named = model.replace_rvs_by_values([*model.free_RVs, *model.deterministics])
    (height, *values), x = join_nonshared_inputs(point, [rewrite_pregrad(model.logp()), *named], model.value_vars)
    log_density = pm.compile([x], [height, grad(height, x)], mode=mode)
    values_at = pm.compile([x], values, mode="FAST_COMPILE")
    log_density.trust_input = values_at.trust_input = True
    return np.concatenate([np.ravel(point[value.name]) for value in model.value_vars]), log_density, values_at


def _run(
    start: np.ndarray, log_density: Callable, draws: int, seed: int, sampling: mcmc.Sampling
) -> tuple[np.ndarray, xr.Dataset]:
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    def height_and_slope(x: np.ndarray) -> tuple[float, np.ndarray]:
        height, slope = log_density(x)
        return float(height), slope

    height_and_slope(start)  # compiles here, where Ctrl-C can reach it
    target = from_pyfunc(
        len(start),
        lambda: height_and_slope,
        lambda *seeds: lambda x: {"x": x.copy()},
        [np.dtype(float)],
        [start.shape],
        ["x"],
        make_initial_point_fn=lambda seed: start + np.random.default_rng(seed).uniform(-1, 1, len(start)),
    )
    chains = sampling.chains or CHAINS
    length = -(-draws // chains)
    try:
        trace = nutpie.sample(
            target,
            draws=_THIN * length,
            tune=sampling.tune or _TUNE,
            chains=chains,
            cores=1,  # the chains share one compiled function and Python's lock
            target_accept=sampling.target_accept or _TARGET_ACCEPT,
            seed=seed,
            progress_bar=False,
            save_warmup=False,
        )
    except RuntimeError as error:
        raise InputError(
            f"NUTS could not run: {str(error).splitlines()[0]}. Check the priors and any terms that you added, with "
            "model.build(data).debug()."
        ) from error
    mcmc.check_complete(posterior := compat.group_of(trace, "posterior"), _THIN * draws)
    stats = compat.group_of(trace, "sample_stats")
    diverged, energy = (stats[name].to_numpy().reshape(chains, length, _THIN) for name in ("diverging", "energy"))
    axes = {"chain": np.arange(chains), "draw": np.arange(length)}
    kept = xr.Dataset({"diverging": (list(axes), diverged.max(axis=2)), "energy": (list(axes), energy[..., 0])}, axes)
    return np.ascontiguousarray(posterior["x"].to_numpy().reshape(-1, len(start))[::_THIN]), kept
