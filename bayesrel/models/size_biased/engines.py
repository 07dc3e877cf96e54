"""Routes to one posterior. Each gives r, ψ and the bugs that are still unseen.

- `exact` (default): z, λ and S are summed out, leaving a quadrature over logit r and ψ. Draws are independent.
- `hmc` (default with reach or a learned shape): Hamiltonian Monte Carlo in NumPy, with z, S and ψ summed out: 16
  walkers, started at the mode and pooled into four chains. It runs up to four times as long if they mix slowly. If
  steps diverge, it runs again with shorter ones, at most twice. Tests compare it with `nuts`.
- `nuts`: nutpie on `model.build(log)`, a `pm.Model` of r, ψ and any reach or shape, keeping every third draw. N, S and
  B are drawn afterwards.
- `augmented`: the plain model only: `pm.sample` on the published model, with z, λ and S. Each sweep slice-samples r
  with the rest summed out, then draws ψ and (z, S, λ) as a block.

MCMC fits carry `rhat_max`, `ess_min` and `divergences` in `fit.diagnostics`, and warn when R-hat is above 1.01, fewer
than 400 draws are effective, or any step diverged. The exact engine reports R-hat 1 and every draw as effective, which
holds by construction.

Sums over S take small sizes one by one and larger ones in classes about 3% wide (17% for `hmc` and `nuts`), so wide
priors cost little. For the plain model with a fixed shape, reliability now and in future phases comes from inverting
the generating function of B, so no seed moves the stopping phase. With `nuts` or your own trace, that is averaged over
the draws of r and ψ, so that terms which you added count. Past phases, replicate mode and all intervals come from
draws.

The variables of `fit.to_arviz()` are:

- `hits`: each found bug's hits, predicted from its size given that its phase found it.
- `new_bugs`: bugs first found in each phase, predicted from N and r with fresh sizes; not for grouped logs.
- Log-likelihood of `hits`: each found bug's history, given r and that it was found, with its size summed out.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.errors import InputError, Notice
from bayesrel.models import mcmc
from bayesrel.models.draws import as_draws
from bayesrel.models.priors import Priors
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.population import Population
from bayesrel.models.size_biased.sampled import Sampled
from bayesrel.models.size_biased.sizes import SizeClasses, hazard
from bayesrel.models.traces import Trace


@dataclass(frozen=True)
class Draws:
    values: dict[str, np.ndarray]  # r and psi, and reach and shape where they are learned
    unseen: np.ndarray
    population: Population
    groups: dict[str, xr.Dataset] = field(default_factory=dict)
    verdict: tuple[dict[str, Any], list[Notice]] = field(default_factory=lambda: ({}, []))  # diagnostics and warnings
    log_p0: np.ndarray | None = None


def is_sampled(priors: Priors) -> bool:
    """Whether more is learned than a grid over r can hold."""
    return "reach" in priors or "shape" in priors


def exact(collapsed: Collapsed, priors: Priors, rng: np.random.Generator, draws: int, seed: int) -> Draws:
    r, psi = collapsed.sample(rng, draws)
    verdict = mcmc.independent_diagnostics(draws), list[Notice]()
    return Draws({"r": r, "psi": psi}, *_draw_unseen(rng, collapsed, r, psi), verdict=verdict)


def hmc(collapsed: Collapsed, priors: Priors, rng: np.random.Generator, draws: int, seed: int) -> Draws:
    sampled = Sampled(collapsed, priors)
    values, diagnostics, notices = sampled.sample(rng, draws)
    return replace(_completed(rng, sampled, values), verdict=(diagnostics, notices))


ENGINES = {"exact": exact, "hmc": hmc}  # those that need no PyMC


def sees_own_terms(engine: str | None) -> bool:
    """Whether its draws are of a PyMC model to which a user may have added."""
    return engine not in (*ENGINES, "augmented")


def of_marginal(collapsed: Collapsed, priors: Priors, rng: np.random.Generator, trace: Trace) -> Draws:
    """From draws of the model with z and S summed out."""
    shapes = {"r": (), "psi": (), "reach": (len(collapsed.evidence.inputs),), "shape": ()}
    for name in ("reach", "shape"):
        if name in trace and name not in priors:
            raise InputError(f"This trace has {name!r}, which this model does not learn. Use the model that built it.")
    values = {name: trace.of_prior(name, priors[name], *shape) for name, shape in shapes.items() if name in priors}
    if is_sampled(priors):
        return replace(_completed(rng, Sampled(collapsed, priors), values), groups=trace.groups)
    return Draws(values, *_draw_unseen(rng, collapsed, values["r"], values["psi"]), trace.groups)


def of_candidates(collapsed: Collapsed, trace: Trace) -> Draws:
    """From draws of the published model."""
    found, (z, size) = collapsed.evidence.found, (trace.draws(name, collapsed.inclusion.max_bugs) for name in "zS")
    groups = trace.groups | {"found": xr.Dataset({"size": as_draws(size[:, :found], bug=np.arange(found))})}
    values = {name: trace.draws(name, within=(0, 1)) for name in ("r", "psi")}
    return Draws(values, z[:, found:].sum(axis=1), Population.of_sizes((z * size)[:, found:].astype(np.int64)), groups)


def _completed(rng: np.random.Generator, sampled: Sampled, values: dict[str, np.ndarray]) -> Draws:
    psi, unseen, population, log_p0 = sampled.draw_rest(rng, sampled.points(values), values.get("psi"))
    return Draws({"r": values["r"], "psi": psi} | values, unseen, population, log_p0=log_p0)


def _draw_unseen(
    rng: np.random.Generator, collapsed: Collapsed, r: np.ndarray, psi: np.ndarray
) -> tuple[np.ndarray, Population]:
    exposure = hazard(r) * collapsed.evidence.exposure
    unseen = collapsed.inclusion.draw_unseen(rng, psi, collapsed.log_p0(hazard(r)))
    size = collapsed.size
    classes = SizeClasses.covering(size, 0, decay=exposure.min())
    log_mass = np.r_[-size.shape * np.log1p(1 / size.rate), classes.log_mass(size.shape, size.rate)]
    sizes = np.r_[0, classes.size]

    def shares(block: slice) -> np.ndarray:
        return special.softmax(log_mass - exposure[block, None] * sizes, axis=1)

    return unseen, Population.sample(rng, unseen, shares, lambda _, size_class: classes.draw(rng, size_class - 1))
