"""A suite's past, counted by build and by the state that each test was in when it ran."""

from dataclasses import dataclass

import numpy as np

from bayesrel.data.retirement import retired_tests
from bayesrel.data.suites import FAILED, NOT_RUN, WIPEOUT_SHARE, WIPEOUT_TESTS, Suite

# A test's stage is what it last did, and how many times in a row. Stages that behave alike share a group.
LONGEST_STREAK = 5
NEW, NEVER_RED, FIRST_GREEN = 0, 1, 2
FIRST_RED = FIRST_GREEN + LONGEST_STREAK
LONG_GREEN, LONG_RED = FIRST_RED - 1, FIRST_RED + LONGEST_STREAK - 1
STAGES = LONG_RED + 1
AFTER_PASS = np.array([1, 1, 3, 4, 5, 6, 6, 2, 2, 2, 2, 2])
AFTER_FAILURE = np.array([7, 7, 7, 7, 7, 7, 7, 8, 9, 10, 11, 11])
GROUPS = ("new", "never_red", "green_again", "long_green", "just_red", "still_red", "long_red")
GROUP_OF_STAGE = np.array([0, 1, 2, 2, 2, 2, 3, 4, 5, 5, 5, 6])

ROSTER_HALF_LIFE = 6.0  # builds; how soon a test that is run less and less fades from the forecast


@dataclass(frozen=True)
class History:
    """Rows are the builds in which anything ran.

    ran, failed: tests, by build and group. new_bugs: by build, on new tests and on reruns. stage: of each test now,
    seen through wipeouts. red: whether its last result was a failure. presence: the share of late builds that ran it.
    A retired test is neither red nor present.
    """

    ran: np.ndarray
    failed: np.ndarray
    wipeout: np.ndarray
    new_bugs: np.ndarray
    stage: np.ndarray
    red: np.ndarray
    presence: np.ndarray

    def weights(self, half_life: float) -> np.ndarray:
        """How much each build counts. The first shows what broke before the history began, so it gives no rate."""
        weights = 0.5 ** (np.arange(len(self.ran))[::-1] / half_life)
        weights[0] = 0
        return weights


def bug_exposure(ran: np.ndarray, failed: np.ndarray) -> np.ndarray:
    """What named bugs come in proportion to, on new tests and on reruns. The first axis is by group.

    It is the geometric mean of the tests that could turn red and those that did: no failure means no bug, but many
    failures at once tend to share their bugs.
    """
    green = slice(GROUP_OF_STAGE[NEVER_RED], GROUP_OF_STAGE[FIRST_RED])
    return np.sqrt([ran[0] * failed[0], ran[green].sum(axis=0) * failed[green].sum(axis=0)])


def after_wipeout(stage: np.ndarray) -> np.ndarray:
    """A wipeout says nothing of any one test, but those that it fails cannot fail for the first time again."""
    return np.where(stage <= NEVER_RED, LONG_GREEN, stage)


def history_of(suite: Suite) -> History:
    states = suite.states
    builds = np.flatnonzero(states.any(axis=0))
    ran, failed = np.zeros((2, len(builds), len(GROUPS)), int)
    wipeout = np.zeros(len(builds), bool)
    stage, red = np.full(len(states), NEW), np.zeros(len(states), bool)
    runs, chances = np.zeros((2, len(states)))
    fading = 0.5 ** (1 / ROSTER_HALF_LIFE)
    for row, results in enumerate(np.ascontiguousarray(states.T[builds])):
        tests = np.flatnonzero(results != NOT_RUN)
        fails, before = results[tests] == FAILED, stage[tests]
        ran[row] = np.bincount(GROUP_OF_STAGE[before], minlength=len(GROUPS))
        failed[row] = np.bincount(GROUP_OF_STAGE[before[fails]], minlength=len(GROUPS))
        of_green = fails[before < FIRST_RED]
        wipeout[row] = len(of_green) >= WIPEOUT_TESTS and of_green.mean() >= WIPEOUT_SHARE
        after_failure = after_wipeout(before) if wipeout[row] else AFTER_FAILURE[before]
        stage[tests], red[tests] = np.where(fails, after_failure, AFTER_PASS[before]), fails
        runs = fading * runs + len(tests) * (results != NOT_RUN)
        chances = fading * chances + len(tests) * (stage != NEW)
    in_use = ~retired_tests(suite)
    presence = in_use * runs / np.maximum(chances, 1e-300)
    return History(ran, failed, wipeout, _new_bugs(suite)[builds], stage, red & in_use, presence)


def _new_bugs(suite: Suite) -> np.ndarray:
    """By build: the bugs that first showed on new tests alone, and those that first showed on a rerun."""
    runs = suite.runs
    build, bug = runs.build[runs.hit_run], runs.hit_bug
    first_run = (suite.states != NOT_RUN).argmax(axis=1)
    first_hit = (suite.hits > 0).argmax(axis=1)
    on_rerun = np.zeros(suite.bugs_found, int)
    on_rerun[bug[(build == first_hit[bug]) & (build > first_run[runs.test[runs.hit_run]])]] = 1
    counts = np.zeros((len(suite.phases), 2), int)
    np.add.at(counts, (first_hit, on_rerun), 1)
    return counts
