"""Three routes to one posterior. Each gives r, ψ and the bugs that are still unseen."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.models import compat, mcmc
from bayesrel.models.base import as_draws, flat
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.models.size_biased.population import Population
from bayesrel.models.size_biased.sizes import SizeClasses, hazard


@dataclass(frozen=True)
class Draws:
    r: np.ndarray
    psi: np.ndarray
    unseen: np.ndarray
    population: Population
    groups: dict[str, xr.Dataset] = field(default_factory=dict)


def exact(collapsed: Collapsed, rng: np.random.Generator, draws: int, seed: int) -> Draws:
    r, psi = collapsed.sample(rng, draws)
    return Draws(r, psi, *_draw_unseen(rng, collapsed, r, psi))


def nuts(collapsed: Collapsed, rng: np.random.Generator, draws: int, seed: int) -> Draws:
    compat.arviz()  # before PyMC imports it noisily
    from bayesrel.models.size_biased.marginal import marginal_model

    trace, stats = mcmc.sample_nuts(marginal_model(collapsed), draws, seed)
    r, psi = flat(trace["r"]), flat(trace["psi"])
    return Draws(r, psi, *_draw_unseen(rng, collapsed, r, psi), {"sample_stats": stats})


def augmented(collapsed: Collapsed, rng: np.random.Generator, draws: int, seed: int) -> Draws:
    compat.arviz()
    from bayesrel.models.size_biased.augmented import sample_augmented

    trace, stats = sample_augmented(collapsed, draws, seed)
    found, size = collapsed.evidence.found, flat(trace["S"])
    real = flat(trace["z"])[:, found:]
    groups = {"sample_stats": stats, "found": xr.Dataset({"size": as_draws(size[:, :found], bug=np.arange(found))})}
    population = Population.of_sizes(real * size[:, found:])
    return Draws(flat(trace["r"]), flat(trace["psi"]), real.sum(axis=1), population, groups)


ENGINES = {"exact": exact, "nuts": nuts, "augmented": augmented}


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

    return unseen, Population.sample(rng, unseen, classes, shares)
