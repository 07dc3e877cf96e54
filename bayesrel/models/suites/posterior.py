"""The posterior, on grids. Each group of tests has three parameters of its own, so the grids are small.

In a build, a group is spared altogether, or with `chance` it is hit. Then each of its tests fails with one probability,
whose log odds are normal about `level`, with the standard deviation `spread`.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np
from scipy import special

from bayesrel.errors import InputError
from bayesrel.models.priors import Prior
from bayesrel.models.suites.history import GROUPS, History, bug_exposure

BUG_SHAPE = 3.0  # of the negative binomial of named bugs, given their exposure
BUG_RATES = ("new_test_bug_rate", "rerun_bug_rate")
NODE_STEP = 0.06
LOG_ODDS = np.arange(-24, 20, NODE_STEP)  # the nodes over which a build's own probability is summed out
LIGHTEST = 0.01  # builds of less weight are left out
WIPEOUT_MEMORY = 4  # times the half-life, since wipeouts are rare
FARTHEST = 14  # log odds; a chance that is nearer to 0 or 1 is given as this

_CHANCE_LOGITS = np.arange(-6, FARTHEST, 0.8)
_LEVELS = np.arange(-12, 7, 0.15)
_LOG_SPREADS = np.linspace(np.log(NODE_STEP), np.log(4), 13)
_FINE = np.arange(-FARTHEST, FARTHEST, 0.02)  # for a lone parameter, as log or log odds

Draws = dict[str, np.ndarray]


def sample(
    history: History,
    priors: Mapping[str, Prior],
    half_life: float,
    names_bugs: bool,
    draws: int,
    rng: np.random.Generator,
) -> Draws:
    drawn: Draws = {}
    for group in GROUPS:
        drawn |= _sample_group(group, *group_counts(history, group, half_life), priors, draws, rng)
    chances = special.expit(_FINE)
    for name, (wiped, spared) in wipeout_counts(history, half_life).items():
        density = _prior_of_logits(priors[name], _FINE) + wiped * np.log(chances) + spared * np.log1p(-chances)
        drawn[name] = special.expit(_draw_from_grid(name, _with_tails(density), [_FINE], draws, rng)[0])
    if names_bugs:
        for name in BUG_RATES:
            bugs, exposure, weights = bug_counts(history, name, half_life)
            likelihood = weights @ bug_log_likelihood(bugs[:, None], exposure[:, None] * np.exp(_FINE))
            density = priors[name].logpdf(np.exp(_FINE)) + _FINE + likelihood
            drawn[name] = np.exp(_draw_from_grid(name, density, [_FINE], draws, rng)[0])
    return drawn


def _ordinary_weights(history: History, half_life: float, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The builds that speak of a rate, and their weights. Only they age it, so a rare state is not forgotten."""
    rows = np.flatnonzero(usable & ~history.wipeout)
    rows = rows[rows > 0]
    weights = 0.5 ** (np.arange(len(rows))[::-1] / half_life)
    return rows[weights >= LIGHTEST], weights[weights >= LIGHTEST]


def group_builds(history: History, group: str, half_life: float) -> tuple[np.ndarray, np.ndarray]:
    """The builds that count for a group, and their weights."""
    return _ordinary_weights(history, half_life, history.ran[:, GROUPS.index(group)] > 0)


def bug_builds(history: History, rate: str, half_life: float) -> tuple[np.ndarray, np.ndarray]:
    """The builds that count for a rate of bugs, and their weights."""
    exposure = bug_exposure(history.ran.T, history.failed.T)[BUG_RATES.index(rate)]
    return _ordinary_weights(history, half_life, exposure > 0)


def group_counts(history: History, group: str, half_life: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A group's failed tests, tests run, and weight, in each build that counts."""
    column = GROUPS.index(group)
    rows, weights = group_builds(history, group, half_life)
    return history.failed[rows, column], history.ran[rows, column], weights


def bug_counts(history: History, rate: str, half_life: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """New bugs, their exposure, and weight, in each build that counts."""
    column = BUG_RATES.index(rate)
    exposure = bug_exposure(history.ran.T, history.failed.T)[column]
    rows, weights = bug_builds(history, rate, half_life)
    return history.new_bugs[rows, column], exposure[rows], weights


def wipeout_weights(history: History, half_life: float) -> np.ndarray:
    """By build, for the chances of a wipeout."""
    weights = history.weights(WIPEOUT_MEMORY * half_life)
    return np.where(weights >= LIGHTEST, weights, 0)


def wipeout_counts(history: History, half_life: float) -> dict[str, tuple[float, float]]:
    """The weight of the builds that were wiped out and of those spared, after an ordinary build and after a wipeout."""
    weights, before, wiped = wipeout_weights(history, half_life)[1:], history.wipeout[:-1], history.wipeout[1:]
    return {
        name: (weights[rows & wiped].sum(), weights[rows & ~wiped].sum())
        for name, rows in (("wipeout", ~before), ("wipeout_again", before))
    }


def bug_log_likelihood(bugs: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """The negative binomial's, but for a constant."""
    return bugs * np.log(mean) - (bugs + BUG_SHAPE) * np.log(mean + BUG_SHAPE)


def binomial_at_nodes(failed: np.ndarray, ran: np.ndarray) -> np.ndarray:
    """The chance of each build's count, at each node of the log odds."""
    ways = special.gammaln(ran + 1) - special.gammaln(failed + 1) - special.gammaln(ran - failed + 1)
    return np.exp(ways[:, None] + failed[:, None] * LOG_ODDS - ran[:, None] * np.logaddexp(0, LOG_ODDS))


@cache
def _node_weights() -> np.ndarray:
    """By node, and by pair of level and spread."""
    distance = (LOG_ODDS[:, None, None] - _LEVELS[:, None]) / np.exp(_LOG_SPREADS)
    weights = np.exp(-0.5 * np.minimum(distance**2, 400)).reshape(len(LOG_ODDS), -1)
    return weights / weights.sum(axis=0)


def group_log_likelihood(failed: np.ndarray, ran: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """By chance, level and spread."""
    # Builds with the same counts are worked out once.
    (failed, ran), same = np.unique([failed, ran], axis=1, return_inverse=True)
    weights = np.bincount(same.ravel(), weights, len(ran))
    nodes = binomial_at_nodes(failed, ran)
    if_hit = np.where(nodes > 1e-100, nodes, 0) @ _node_weights() + 1e-300
    clean, chances = failed == 0, special.expit(_CHANCE_LOGITS)
    of_red = weights[~clean].sum() * np.log(chances)[:, None] + weights[~clean] @ np.log(if_hit[~clean])
    of_clean = [weights[clean] @ np.log(1 - chance + chance * if_hit[clean]) for chance in chances]
    return (of_red + of_clean).reshape(len(chances), len(_LEVELS), len(_LOG_SPREADS))


def _sample_group(
    group: str,
    failed: np.ndarray,
    ran: np.ndarray,
    weights: np.ndarray,
    priors: Mapping[str, Prior],
    draws: int,
    rng: np.random.Generator,
) -> Draws:
    of_chance = _with_tails(_prior_of_logits(priors[f"{group}_chance"], _CHANCE_LOGITS))
    of_level = priors[f"{group}_level"].logpdf(_LEVELS)
    of_spread = priors[f"{group}_spread"].logpdf(np.exp(_LOG_SPREADS)) + _LOG_SPREADS
    density = of_chance[:, None, None] + of_level[:, None] + of_spread
    if len(ran):
        density = density + group_log_likelihood(failed, ran, weights)
    logit, level, log_spread = _draw_from_grid(group, density, [_CHANCE_LOGITS, _LEVELS, _LOG_SPREADS], draws, rng)
    return {f"{group}_chance": special.expit(logit), f"{group}_level": level, f"{group}_spread": np.exp(log_spread)}


def _prior_of_logits(prior: Prior, logits: np.ndarray) -> np.ndarray:
    """A chance's log prior by cell."""
    chances = special.expit(logits)
    return prior.logpdf(chances) + np.log(chances * (1 - chances))


def _with_tails(log_mass: np.ndarray) -> np.ndarray:
    """Each end cell also holds the tail beyond it, as a geometric series."""
    cells = log_mass.copy()
    for end, neighbour in ((0, 1), (-1, -2)):
        if -np.inf < cells[end] < cells[neighbour]:
            cells[end] -= np.log(-np.expm1(cells[end] - cells[neighbour]))
    return cells


def _draw_from_grid(
    name: str, log_density: np.ndarray, axes: list[np.ndarray], draws: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Draws along each evenly spaced axis, spread evenly within their cells."""
    if not np.isfinite(log_density.max()):
        raise InputError(f"The priors for {name} leave no weight on the engine's grid. Widen them, or use nuts.")
    mass = np.exp(log_density - log_density.max()).ravel()
    cells = np.unravel_index(rng.choice(len(mass), draws, p=mass / mass.sum()), log_density.shape)
    return [
        axis[cell] + (axis[1] - axis[0]) * rng.uniform(-0.5, 0.5, draws) for axis, cell in zip(axes, cells, strict=True)
    ]
