"""The published formulation, with z, λ and S for every candidate, and a step method that mixes on it."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from pymc.step_methods.compound import BlockedStep
from scipy import special

from bayesrel.errors import InputError
from bayesrel.models import compat, mcmc
from bayesrel.models.draws import CHAINS
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.options import spelled

_WARM_UP = 50  # the step has nothing to tune, and forgets its start within a few sweeps
_MOST_STORED = 50_000_000


def augmented_model(collapsed: Collapsed, **continuous: Any) -> pm.Model:
    """Found bugs come first among the candidates. `continuous` are options for r, ψ and λ."""
    evidence, inclusion = collapsed.evidence, collapsed.inclusion
    hits = np.r_[evidence.hits, np.zeros(inclusion.spare, int)]
    # A bug's binomials, one a phase until it is found, share one probability and so add up to one.
    faced = np.r_[evidence.hits + evidence.misses, np.full(inclusion.spare, evidence.exposure)]
    with pm.Model(coords={"candidate": np.arange(inclusion.max_bugs)}) as model:
        r = collapsed.r.to_pymc("r", **continuous)
        psi = inclusion.prior.to_pymc("psi", **continuous)
        z = pm.Bernoulli("z", psi, dims="candidate", initval=np.ones(len(hits), int))
        mean_size = collapsed.size.to_pymc("lambda", dims="candidate", **continuous)
        size = pm.Poisson("S", mean_size, dims="candidate", initval=hits)
        pm.Binomial("y", faced, -z * pt.expm1(size * pt.log1p(-r)), observed=hits, dims="candidate")
    return model


def slice_step(rng: np.random.Generator, log_density: Callable[[float], float], start: float, width: float) -> float:
    """One slice-sampling update from a randomly placed bracket, which shrinks towards `start`."""
    height = log_density(start) - rng.exponential()
    lower = start - width * rng.random()
    upper = lower + width
    while log_density(proposal := rng.uniform(lower, upper)) < height:
        lower, upper = (proposal, upper) if proposal < start else (lower, proposal)
    return proposal


class CollapsedGibbs(BlockedStep):
    """Updates r with everything else summed out, then draws ψ and (z, S, λ) as one block given r.

    Given the sizes, r can hardly move, and given r, neither can they. That is why one-at-a-time steps fail here.
    """

    name = "collapsed_gibbs"
    stats_dtypes_shapes: ClassVar[dict[str, Any]] = {"jump": (float, [])}

    def __init__(self, vars: list[Any], collapsed: Collapsed) -> None:
        self.vars, self.collapsed = vars, collapsed
        self.rng = np.random.default_rng()  # pm.sample replaces it with a seeded one for each chain
        self.width = float(np.ptp(collapsed.grid.points)) / 2
        self.r_name = next(var.name for var in vars if var.name in _FROM_LOGIT)

    def _log_density(self, logit_r: float) -> float:
        lower, upper = self.collapsed.logit_bounds
        return self.collapsed.log_density(np.array([logit_r]))[0] if lower <= logit_r <= upper else -np.inf

    def step(self, point: dict[str, np.ndarray]) -> tuple[dict[str, np.ndarray], list[dict[str, float]]]:
        rng, collapsed, prior = self.rng, self.collapsed, self.collapsed.size
        before = float(_TO_LOGIT[self.r_name](point[self.r_name]))
        logit_r = slice_step(rng, self._log_density, before, self.width)
        theta = np.logaddexp(0, logit_r)
        log_p0 = collapsed.log_p0(np.array([theta]))
        psi = collapsed.inclusion.draw_psi(rng, log_p0)[0]
        real = rng.random(collapsed.inclusion.spare) < special.expit(special.logit(psi) + log_p0)
        survival = np.exp(-theta * collapsed.evidence.exposure * real)
        unseen = rng.negative_binomial(prior.shape, 1 - survival / (1 + prior.rate))
        found = collapsed.classes.draw(rng, pick(rng, collapsed.log_terms(theta), collapsed.evidence.patterns[1]))
        size = np.r_[found, unseen]
        drawn = {
            self.r_name: _FROM_LOGIT[self.r_name](logit_r),
            "psi": psi,
            "z": np.r_[np.ones(len(found)), real],
            "S": size,
            "lambda": np.maximum(rng.gamma(prior.shape + size, 1 / (1 + prior.rate)), 1e-300),
        }
        moved = {name: np.asarray(value, point[name].dtype) for name, value in drawn.items()}
        return point | moved, [{"jump": abs(logit_r - before)}]


# The free variable behind r depends on its prior.
_FROM_LOGIT: dict[str, Callable] = {"logit_r": np.asarray, "log_r": special.log_expit, "r": special.expit}
_TO_LOGIT: dict[str, Callable] = {
    "logit_r": np.asarray,
    "log_r": lambda log_r: special.logit(np.exp(log_r)),
    "r": special.logit,
}


def sample_augmented(collapsed: Collapsed, draws: int, seed: int) -> tuple[xr.Dataset, xr.Dataset]:
    """Draws of r, ψ, z and S, and the sampler's statistics."""
    if draws * collapsed.inclusion.max_bugs > _MOST_STORED:
        raise InputError(
            f"The augmented engine would keep {draws:,} draws of {collapsed.inclusion.max_bugs:,} candidates, and its "
            f"limit on the product is {_MOST_STORED:,}. Lower {spelled('max_bugs')} or {spelled('draws')}, or use "
            f"{spelled('engine', 'exact')}."
        )
    with mcmc.quiet_sampler(), augmented_model(collapsed, default_transform=None) as model:
        step = CollapsedGibbs(model.value_vars, collapsed)
        # Far apart, so that R-hat can tell if the chains fail to meet.
        starts = np.linspace(collapsed.grid.points[0], collapsed.grid.points[-1], CHAINS + 2)[1:-1]
        trace = pm.sample(
            draws // CHAINS,
            tune=_WARM_UP,
            chains=CHAINS,
            cores=1,
            step=step,
            initvals=[{step.r_name: _FROM_LOGIT[step.r_name](start)} for start in starts],
            random_seed=seed,
            var_names=["r", "psi", "z", "S"],
            progressbar=False,
            compute_convergence_checks=False,
        )
    mcmc.check_complete(posterior := compat.group_of(trace, "posterior"), draws)
    return posterior.drop_attrs(), compat.group_of(trace, "sample_stats").drop_attrs()
