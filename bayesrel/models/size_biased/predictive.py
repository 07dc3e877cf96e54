"""Prior and posterior predictive draws and pointwise log-likelihoods, as ArviZ groups."""

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.models.base import as_draws
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.sizes import hazard, log_hit, log_unseen


def _finding_inputs(evidence: Evidence) -> np.ndarray:
    """The inputs of the phase that found each bug. Hits moved there from earlier phases can exceed them."""
    return np.maximum(evidence.own_inputs[np.arange(evidence.found), evidence.phase], evidence.hits)


def observed(evidence: Evidence) -> xr.Dataset:
    data = xr.Dataset({"hits": ("bug", evidence.hits)}, {"bug": np.asarray(evidence.names)})
    if evidence.grouped:
        return data
    phases = len(evidence.inputs)
    data = data.assign_coords(phase=np.arange(1, phases + 1))
    return data.assign(new_bugs=("phase", np.bincount(evidence.phase, minlength=phases)))


def predicted(
    rng: np.random.Generator, collapsed: Collapsed, theta: np.ndarray, total: np.ndarray, sizes: np.ndarray
) -> xr.Dataset:
    """Each found bug's hits, given its size and that its phase found it; and new bugs by phase from `total` bugs."""
    evidence, exposure = collapsed.evidence, theta[:, None] * sizes
    inputs = _finding_inputs(evidence)
    misses_first = np.floor(-np.log1p(rng.random(sizes.shape) * np.expm1(-exposure * inputs)) / exposure)
    hits = 1 + rng.binomial(np.maximum(inputs - 1 - misses_first.astype(np.int64), 0), -np.expm1(-exposure))
    data = xr.Dataset({"hits": as_draws(hits, bug=evidence.names)})
    if evidence.grouped:  # each group has its own inputs, so there is no common law for the phase that finds one
        return data
    unseen = np.exp(log_unseen(collapsed.size, theta[:, None] * np.r_[0, evidence.inputs.cumsum()]))
    new_bugs = rng.multinomial(total, np.column_stack([-np.diff(unseen), unseen[:, -1]]))[:, :-1]
    return data.assign(new_bugs=as_draws(new_bugs, phase=np.arange(1, len(evidence.inputs) + 1)))


def prior_groups(rng: np.random.Generator, collapsed: Collapsed, draws: int, inspected: int) -> dict[str, xr.Dataset]:
    r, psi = collapsed.r.sample(rng, draws), collapsed.inclusion.prior.sample(rng, draws)
    total = rng.binomial(collapsed.inclusion.max_bugs, psi)
    every_bug = np.zeros((draws, collapsed.evidence.found), int)
    sizes = collapsed.classes.draw(rng, pick(rng, collapsed.log_mass[None], every_bug))
    values = {"groups" if collapsed.evidence.grouped else "N": total + inspected, "r": r, "psi": psi}
    return {
        "prior": xr.Dataset({name: as_draws(value) for name, value in values.items()}),
        "prior_predictive": predicted(rng, collapsed, hazard(r), total, sizes),
    }


def log_likelihood(collapsed: Collapsed, theta: np.ndarray) -> xr.Dataset:
    """The log probability of each found bug's history, given r and that it was found."""
    evidence, inputs = collapsed.evidence, _finding_inputs(collapsed.evidence)
    orders = -np.log1p(inputs) - special.betaln(evidence.hits + 1, inputs - evidence.hits + 1)
    history = np.array([collapsed.log_found(value) for value in theta])[:, evidence.patterns[1]]
    pointwise = orders + history - log_hit(-collapsed.log_p0(theta))[:, None]
    return xr.Dataset({"hits": as_draws(pointwise, bug=evidence.names)})
