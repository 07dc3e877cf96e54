"""Prior and posterior predictive draws and pointwise log-likelihoods, as ArviZ groups."""

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.models.draws import as_draws
from bayesrel.models.quadrature import pick
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.histories import Histories
from bayesrel.models.size_biased.points import Points
from bayesrel.models.size_biased.population import Population
from bayesrel.models.size_biased.sizes import log_hit


def finding_inputs(evidence: Evidence) -> np.ndarray:
    """The inputs of the phase that found each bug. Hits moved there from earlier phases can exceed them."""
    return np.maximum(evidence.own_inputs[np.arange(evidence.found), evidence.phase], evidence.hits)


def log_orders(evidence: Evidence) -> np.ndarray:
    """The log of the ways in which each bug's hits could fall among those inputs."""
    inputs = finding_inputs(evidence)
    return -np.log1p(inputs) - special.betaln(evidence.hits + 1, inputs - evidence.hits + 1)


def draw_hits(rng: np.random.Generator, evidence: Evidence, one_input: np.ndarray) -> np.ndarray:
    """Each found bug's hits, given its hazard by draw and bug, and that its phase found it."""
    inputs = finding_inputs(evidence)
    misses_first = np.floor(-np.log1p(rng.random(one_input.shape) * np.expm1(-one_input * inputs)) / one_input)
    return 1 + rng.binomial(np.maximum(inputs - 1 - misses_first.astype(np.int64), 0), -np.expm1(-one_input))


def hits_given_phase(rng: np.random.Generator, histories: Histories, point: Points) -> np.ndarray:
    """The same at one point, with each bug's size drawn afresh among those that its phase would find."""
    rows, occasion = histories.occasions
    alive = histories._log_alive(point, rows, histories._stretches(point)[2])
    found = alive + log_hit(np.maximum(rows.inputs, 1)[:, None, None] * point.one_input(rows.phase))
    sizes = point.draw_sizes(rng, 0, pick(rng, found[:, 0], occasion))
    return draw_hits(rng, histories.evidence, point.theta_in(histories.evidence.phase) * sizes)


def new_bugs(rng: np.random.Generator, histories: Histories, points: Points, total: np.ndarray) -> np.ndarray:
    """By draw and phase, from `total` bugs."""
    chances = histories.finding_chances(points, (1,))[..., 0] * (1 - 1e-12)
    return rng.multinomial(total, np.column_stack([chances, 1 - chances.sum(axis=1)]))[:, :-1]


def as_dataset(values: dict[str, np.ndarray]) -> xr.Dataset:
    """Flat draws by name; those with a second axis run over the phases."""
    return xr.Dataset(
        {
            name: as_draws(draws, phase=np.arange(1, draws.shape[1] + 1)) if draws.ndim == 2 else as_draws(draws)
            for name, draws in values.items()
        }
    )


def observed(evidence: Evidence) -> xr.Dataset:
    data = xr.Dataset({"hits": ("bug", evidence.hits)}, {"bug": np.asarray(evidence.names)})
    if evidence.grouped:
        return data
    phases = len(evidence.inputs)
    data = data.assign_coords(phase=np.arange(1, phases + 1))
    return data.assign(new_bugs=("phase", np.bincount(evidence.phase, minlength=phases)))


def predicted(
    rng: np.random.Generator, histories: Histories, points: Points, total: np.ndarray, sizes: np.ndarray
) -> xr.Dataset:
    """Each found bug's hits, given its size and that its phase found it; and new bugs by phase from `total` bugs."""
    evidence = histories.evidence
    hits = draw_hits(rng, evidence, points.theta_in(evidence.phase) * sizes)
    data = xr.Dataset({"hits": as_draws(hits, bug=evidence.names)})
    if evidence.grouped:  # each group has its own inputs, so there is no common law for the phase that finds one
        return data
    return data.merge(as_dataset({"new_bugs": new_bugs(rng, histories, points, total)}))


def predicted_afresh(rng: np.random.Generator, histories: Histories, points: Points, total: np.ndarray) -> xr.Dataset:
    """The same for points from the prior, where the found bugs' sizes too come from the size law."""
    point = np.repeat(np.arange(len(points))[:, None], histories.evidence.found, axis=1)
    above_0 = 1 + pick(rng, points.log_mass[:, 1:], point % len(points.log_mass))
    return predicted(rng, histories, points, total, points.draw_sizes(rng, point, above_0))


def log_prior_of_sizes(points: Points, found: np.ndarray, unseen: Population, total: np.ndarray) -> np.ndarray:
    """By draw: the size law's log density at the sizes of the `total` bugs, less what it would be on average.

    Without that, a power on it would act as a prior on their number. Sizes that are not whole count on a log scale.
    """
    log_density = points.log_mass - (0 if points.width is None else np.log(points.width))
    log_density = log_density - (np.exp(points.log_mass) * log_density).sum(axis=1, keepdims=True)
    bugs, sums = unseen.joined(Population.of_sizes(found)), np.empty(len(total))
    order = np.argsort(bugs.draw, kind="stable")
    for draw, entries in enumerate(np.split(order, np.searchsorted(bugs.draw[order], np.arange(1, len(total))))):
        sizes, density = points.sizes[draw % len(points.sizes)], log_density[draw % len(log_density)]
        of_size_0 = total[draw] - bugs.count[entries].sum()
        sums[draw] = bugs.count[entries] @ np.interp(bugs.size[entries], sizes, density) + of_size_0 * density[0]
    return sums


def log_likelihood(histories: Histories, points: Points) -> xr.Dataset:
    """The log probability of each found bug's history, given the parameters and that it was found."""
    evidence, orders = histories.evidence, log_orders(histories.evidence)
    rows = np.hstack([special.logsumexp(histories.log_terms(block), axis=2) for block in histories.blocks(points)]).T
    history = rows[:, histories.pattern] + np.log(points.reach[:, evidence.phase])
    return xr.Dataset({"hits": as_draws(orders + history - log_hit(-rows[:, -1:]), bug=evidence.names)})
