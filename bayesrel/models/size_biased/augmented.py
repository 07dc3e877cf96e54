"""The published formulation, with z, λ and S for every candidate, and a step method that mixes on it."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import xarray as xr
from pymc.step_methods.compound import BlockedStep
from scipy import special

from bayesrel.errors import InputError
from bayesrel.models import compat, graphs, mcmc
from bayesrel.models.draws import CHAINS
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased.exact import Collapsed
from bayesrel.options import spelled

_WARM_UP = 50  # the step has nothing to tune, and forgets its start within a few sweeps
_MOST_STORED = 50_000_000
_OUR_VARIABLES = 5  # r, ψ, z, λ and S, which come before any that a user adds
_COLLAPSED = "_bayesrel_collapsed"


def augmented_model(collapsed: Collapsed, inspected: int = 0) -> pm.Model:
    """Found bugs come first among the candidates. `inspected` bugs add to the total."""
    evidence, inclusion = collapsed.evidence, collapsed.inclusion
    hits = np.r_[evidence.hits, np.zeros(inclusion.spare, int)]
    # A bug's binomials, one a phase until it is found, share one probability and so add up to one.
    faced = np.r_[evidence.hits + evidence.misses, np.full(inclusion.spare, evidence.exposure)]
    with pm.Model(coords={"candidate": np.arange(inclusion.max_bugs)}) as model:
        r = collapsed.r.to_pymc("r")
        psi = inclusion.prior.to_pymc("psi")
        z = pm.Bernoulli("z", psi, dims="candidate", initval=np.ones(len(hits), int))
        mean_size = collapsed.size.to_pymc("lambda", dims="candidate")
        size = pm.Poisson("S", mean_size, dims="candidate", initval=hits)
        p = pm.Deterministic("p", -pt.expm1(size * pt.log1p(-r)), dims="candidate")
        pm.Binomial("y", faced, z * p, observed=hits, dims="candidate")
        # In a grouped log the candidates are groups, and N and B also need each unseen group's number of bugs.
        total, remaining = ("groups", "unseen_size") if evidence.grouped else ("N", "B")
        pm.Deterministic(total, z.sum() + inspected)
        pm.Deterministic(remaining, (z * size)[evidence.found :].sum())
    vars(model)[_COLLAPSED] = collapsed
    return model


def step_for(built: pm.Model | None) -> "CollapsedGibbs":
    model = built or pm.Model.get_context(error_if_none=False)
    if _COLLAPSED not in getattr(model, "__dict__", ()):
        raise InputError(
            "This step method is for the published model. Ask inside 'with build(log, engine=\"augmented\"):'."
        )
    ours = model.free_RVs[:_OUR_VARIABLES]
    return CollapsedGibbs([model.rvs_to_values[variable] for variable in ours], model=model)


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
    The move is reversible for the published model, so with further terms it is a Metropolis proposal.
    """

    name = "collapsed_gibbs"
    stats_dtypes_shapes: ClassVar[dict[str, Any]] = {"jump": (float, [])}

    def __init__(self, vars: list[Any], model: pm.Model) -> None:
        self.vars, self.collapsed = vars, getattr(model, _COLLAPSED)
        self.rng = np.random.default_rng()  # pm.sample replaces it with a seeded one for each chain
        self.width = float(np.ptp(self.collapsed.grid.points)) / 2
        ours = [model.values_to_rvs[value] for value in vars]
        self.r_name, self.names = ours[0].name, [variable.name for variable in ours]
        natural = [variable.type() for variable in ours]
        transformed = [
            value
            if (transform := model.rvs_to_transforms[variable]) is None
            else transform.forward(value, *variable.owner.inputs)
            for variable, value in zip(ours, natural, strict=True)
        ]
        added = [term for term in (*model.basic_RVs, *model.potentials) if term not in (*ours, model["y"])]
        with graphs.uncompiled():
            self.r_at = model.compile_fn(model.replace_rvs_by_values(ours[:1])[0], inputs=vars[:1])
            self.as_point = pytensor.function(natural, transformed, allow_input_downcast=True)
            self.log_added = (
                model.compile_fn(model.logp(added), inputs=model.value_vars, on_unused_input="ignore")
                if added
                else None
            )

    def _log_density(self, logit_r: float) -> float:
        lower, upper = self.collapsed.logit_bounds
        return self.collapsed.log_density(np.array([logit_r]))[0] if lower <= logit_r <= upper else -np.inf

    def step(self, point: dict[str, np.ndarray]) -> tuple[dict[str, np.ndarray], list[dict[str, float]]]:
        rng, collapsed, prior = self.rng, self.collapsed, self.collapsed.size
        before = float(_TO_LOGIT[self.r_name](self.r_at({self.vars[0].name: point[self.vars[0].name]})))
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
        values = self.as_point(*(drawn[name] for name in self.names))
        moved = point | {var.name: np.array(value) for var, value in zip(self.vars, values, strict=True)}
        if self.log_added and self.log_added(moved) - self.log_added(point) < -rng.exponential():
            return point, [{"jump": 0.0}]
        return moved, [{"jump": abs(logit_r - before)}]


# The free variable behind r depends on its prior.
_FROM_LOGIT: dict[str, Callable] = {"logit_r": np.asarray, "log_r": special.log_expit, "r": special.expit}
_TO_LOGIT: dict[str, Callable] = {
    "logit_r": np.asarray,
    "log_r": lambda log_r: special.logit(np.exp(log_r)),
    "r": special.logit,
}


def sample_augmented(
    collapsed: Collapsed, draws: int, seed: int, sampling: mcmc.Sampling
) -> tuple[xr.Dataset, xr.Dataset]:
    """Draws of r, ψ, z, S and their totals, and the sampler's statistics."""
    if sampling.target_accept is not None:
        raise InputError("The engine augmented keeps every move, so it has no target_accept. Leave that out.")
    if draws * collapsed.inclusion.max_bugs > _MOST_STORED:
        raise InputError(
            f"The augmented engine would keep {draws:,} draws of {collapsed.inclusion.max_bugs:,} candidates, and its "
            f"limit on the product is {_MOST_STORED:,}. Lower {spelled('max_bugs')} or {spelled('draws')}, or use "
            f"{spelled('engine', 'exact')}."
        )
    chains = sampling.chains or CHAINS
    with mcmc.quiet_sampler(), augmented_model(collapsed) as model:
        step = step_for(model)
        # Far apart, so that R-hat can tell if the chains fail to meet.
        starts = np.linspace(collapsed.grid.points[0], collapsed.grid.points[-1], chains + 2)[1:-1]
        trace = pm.sample(
            -(-draws // chains),
            tune=_WARM_UP if sampling.tune is None else sampling.tune,
            chains=chains,
            cores=1,
            step=step,
            initvals=[{step.r_name: _FROM_LOGIT[step.r_name](start)} for start in starts],
            random_seed=seed,
            var_names=["r", "psi", "z", "S", *(variable.name for variable in model.deterministics[-2:])],
            progressbar=False,
            compute_convergence_checks=False,
        )
    mcmc.check_complete(posterior := compat.group_of(trace, "posterior"), draws)
    return posterior.drop_attrs(), compat.group_of(trace, "sample_stats").drop_attrs()
