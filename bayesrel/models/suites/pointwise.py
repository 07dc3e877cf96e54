"""The log-likelihood of each build, for ArviZ. Each has its weight, so they add up to that of the posterior."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr
from scipy import special

from bayesrel.data import Suite
from bayesrel.models.draws import as_draws, flat
from bayesrel.models.suites import posterior
from bayesrel.models.suites.history import GROUPS, History, history_of

_DRAWS_AT_ONCE = 2000


def observed(suite: Suite, half_life: float) -> xr.Dataset:
    """The tests that failed in each build that counts."""
    history = history_of(suite)
    rows = _rows_that_count(history, half_life)
    return xr.Dataset({"failures": ("build", history.failed[rows].sum(axis=1))}, {"build": _names(suite, rows)})


def log_likelihood(suite: Suite, draws: xr.Dataset, half_life: float) -> xr.Dataset:
    history, drawn = history_of(suite), {str(name): flat(values) for name, values in draws.items()}
    rows = _rows_that_count(history, half_life)
    if not len(rows):
        return xr.Dataset()
    total = np.zeros((len(drawn["wipeout"]), len(history.ran)))
    for builds, term in _terms(history, drawn, half_life):
        total[:, builds] += term
    return xr.Dataset({"failures": as_draws(total[:, rows], build=_names(suite, rows))})


def _rows_that_count(history: History, half_life: float) -> np.ndarray:
    """Not the first build, nor those that have faded away."""
    of_groups = [posterior.group_builds(history, group, half_life)[0] for group in GROUPS]
    of_bugs = [posterior.bug_builds(history, rate, half_life)[0] for rate in posterior.BUG_RATES]
    of_wipeouts = np.flatnonzero(posterior.wipeout_weights(history, half_life))
    return np.unique(np.concatenate([*of_groups, *of_bugs, of_wipeouts]))


def _names(suite: Suite, rows: np.ndarray) -> np.ndarray:
    return np.array(suite.phases)[suite.inputs > 0][rows]


def _terms(
    history: History, drawn: Mapping[str, np.ndarray], half_life: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each part of the model: its builds, and their weighted log-likelihood by draw and build."""
    for group in GROUPS:
        failed, ran, weights = posterior.group_counts(history, group, half_life)
        chance, level, spread = (drawn[f"{group}_{part}"][:, None] for part in ("chance", "level", "spread"))
        each = chance * _if_hit(failed, ran, level, spread) + (1 - chance) * (failed == 0)
        yield posterior.group_builds(history, group, half_life)[0], weights * np.log(each + 1e-300)

    later = np.arange(1, len(history.ran))
    chance = np.where(history.wipeout[:-1], drawn["wipeout_again"][:, None], drawn["wipeout"][:, None])
    weights = posterior.wipeout_weights(history, half_life)[later]
    yield later, weights * np.log(np.where(history.wipeout[later], chance, 1 - chance))

    for rate in (name for name in posterior.BUG_RATES if name in drawn):
        bugs, exposure, weights = posterior.bug_counts(history, rate, half_life)
        shape = posterior.BUG_SHAPE
        constant = special.gammaln(bugs + shape) - special.gammaln(shape) - special.gammaln(bugs + 1)
        each = posterior.bug_log_likelihood(bugs, drawn[rate][:, None] * exposure) + constant + shape * np.log(shape)
        yield posterior.bug_builds(history, rate, half_life)[0], weights * each


def _if_hit(failed: np.ndarray, ran: np.ndarray, level: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """By draw and build, the chance of the count in a build that hits the group."""
    at_nodes, parts = posterior.binomial_at_nodes(failed, ran).T, []
    for start in range(0, len(level), _DRAWS_AT_ONCE):
        some = slice(start, start + _DRAWS_AT_ONCE)
        distance = (posterior.LOG_ODDS - level[some]) / np.maximum(spread[some], posterior.NODE_STEP)
        parts.append(special.softmax(-0.5 * distance**2, axis=1) @ at_nodes)
    return np.concatenate(parts)
