"""The coming builds, simulated as counts of tests in each stage, so that the size of the suite costs nothing."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrel.models.suites.history import (
    AFTER_FAILURE,
    AFTER_PASS,
    FIRST_RED,
    GROUP_OF_STAGE,
    GROUPS,
    LONG_GREEN,
    NEVER_RED,
    NEW,
    STAGES,
    WIPEOUT_TESTS,
    History,
    after_wipeout,
    bug_exposure,
)
from bayesrel.models.suites.posterior import BUG_RATES, BUG_SHAPE

SHARED_SHOCK = 0.9  # the correlation between the groups' luck in one build
DRIFT_KEPT = 0.9  # the share of a drift in the log odds of failing that lasts to the next build


@dataclass(frozen=True)
class SuiteFutures:
    """What the next builds bring, by draw and build.

    failures: failed executions. red: the tests that are red after the build, whether or not it ran them.
    executions, new_tests: the totals over all these builds that were assumed.
    """

    new_bugs: np.ndarray
    failures: np.ndarray
    red: np.ndarray
    executions: int
    new_tests: int


def failure_chances(
    parameters: Mapping[str, np.ndarray], rng: np.random.Generator, drift: np.ndarray | float = 0.0
) -> np.ndarray:
    """In one ordinary build, each group's chance that a test fails: by group and draw."""
    chance, level, spread = (
        np.array([parameters[f"{group}_{part}"] for group in GROUPS]) for part in ("chance", "level", "spread")
    )
    # A build that hits one group tends to hit the others. That leaves each group's own chance as it is.
    shared, own = rng.standard_normal(chance.shape[1]), rng.standard_normal(chance.shape)
    luck = special.ndtr(np.sqrt(SHARED_SHOCK) * shared + np.sqrt(1 - SHARED_SHOCK) * own)
    return np.where(luck < chance, special.expit(rng.normal(level + drift, spread)), 0.0)


def drift_paths(step: float, builds: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """By build and draw, what is added to the log odds of failing: x - Var(x) / 2, where x' = 0.9 x + Normal(0, step).

    So it widens a forecast, but leaves the mean odds as they are. The next build has none.
    """
    paths, wander, variance = np.zeros((builds, draws)), np.zeros(draws), 0.0
    for build in range(1, builds):
        wander = DRIFT_KEPT * wander + rng.normal(0, step, draws)
        variance = DRIFT_KEPT**2 * variance + step**2
        paths[build] = wander - variance / 2
    return paths


def named_bugs(
    parameters: Mapping[str, np.ndarray], ran: np.ndarray, failed: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """By draw, the new bugs behind a build's failures. `ran` and `failed` are by stage and draw."""
    in_group = np.eye(len(GROUPS))[:, GROUP_OF_STAGE]
    mean = np.array([parameters[name] for name in BUG_RATES]) * bug_exposure(in_group @ ran, in_group @ failed)
    return rng.poisson(rng.gamma(BUG_SHAPE, mean / BUG_SHAPE)).sum(axis=0)


def simulate_builds(
    history: History,
    parameters: Mapping[str, np.ndarray],
    reruns: np.ndarray,
    new_tests: np.ndarray,
    fixed: np.ndarray,
    drift: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """New bugs, failed tests and red tests, each by draw and build. `reruns` and `new_tests` are by build and draw."""
    draws = len(parameters["wipeout"])
    stage, red = history.stage.copy(), history.red.copy()
    stage[fixed], red[fixed] = LONG_GREEN, False
    pool, only_wiped = _tests_in_use(stage, red, history.presence, reruns[0].max(), draws, rng)
    red_but_not_run = np.maximum(red.sum() - pool[FIRST_RED:].sum(axis=0) - only_wiped, 0)
    wiped = np.full(draws, history.wipeout[-1] and (red & (stage < FIRST_RED)).any())
    found = np.zeros((3, draws, len(reruns)), np.int64)
    drifts = drift_paths(drift, len(reruns), draws, rng)
    for build, (again, new) in enumerate(zip(reruns, new_tests, strict=True)):
        share_run = np.minimum(again / np.maximum(pool.sum(axis=0), 1), 1)
        ran = _pick(pool, again, rng)
        pool -= ran
        ran[NEW] = new
        wiped = rng.random(draws) < np.where(wiped, parameters["wipeout_again"], parameters["wipeout"])
        wiped &= again + new >= WIPEOUT_TESTS
        chances = failure_chances(parameters, rng, drifts[build])[GROUP_OF_STAGE]
        failed = rng.binomial(ran, np.where(wiped, 1.0, chances))
        for before in range(STAGES):
            pool[AFTER_PASS[before]] += ran[before] - failed[before]
            pool[AFTER_FAILURE[before]] += np.where(wiped, 0, failed[before])
            pool[after_wipeout(np.array(before))] += np.where(wiped, failed[before], 0)
        only_wiped = rng.binomial(only_wiped, 1 - share_run) + np.where(wiped, failed[:FIRST_RED].sum(axis=0), 0)
        new_bugs = failed[NEW] + failed[NEVER_RED]
        if BUG_RATES[0] in parameters:
            # A wipeout has one cause, however many tests it fails.
            new_bugs = np.where(wiped, 1, named_bugs(parameters, ran, failed, rng))
        found[:, :, build] = new_bugs, failed.sum(axis=0), red_but_not_run + only_wiped + pool[FIRST_RED:].sum(axis=0)
    return found


def _tests_in_use(
    stage: np.ndarray, red: np.ndarray, presence: np.ndarray, reruns: int, draws: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """By stage and draw, the tests from which builds pick; and how many of them are red only from a wipeout.

    A test is in use in proportion to how often it has lately been run, and there are enough to fill a build.
    """
    in_use = np.minimum(presence * presence.sum() / (presence**2).sum(), 1)
    if in_use.sum() < reruns:
        in_use = _raised_to(in_use, reruns)
    expected = np.bincount(stage, in_use, STAGES)
    pool = np.floor(expected[:, None] + rng.random((STAGES, draws))).astype(np.int64)
    return pool, np.full(draws, round(in_use[red & (stage < FIRST_RED)].sum()))


def _raised_to(shares: np.ndarray, total: int) -> np.ndarray:
    """The shares, scaled up but to no more than 1 each, until they reach the total or all are 1."""
    for _ in range(30):
        shares = np.minimum(shares * total / shares.sum(), 1)
    return shares


def _pick(pool: np.ndarray, count: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """So many tests from each draw's pool, at random; or all of them."""
    picked, left = np.zeros_like(pool), pool.sum(axis=0)
    wanted = np.minimum(count, left)
    for stage in range(NEVER_RED, STAGES):
        left = left - pool[stage]
        picked[stage] = rng.hypergeometric(pool[stage], left, wanted)
        wanted = wanted - picked[stage]
    return picked
