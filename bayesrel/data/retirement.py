"""Which of a suite's tests were deleted, renamed or switched off, as against only left out of some builds."""

import numpy as np
import pandas as pd

from bayesrel.data.suites import NOT_RUN, PASSED, Suite

BUILDS_TO_RETIRE = 3  # whole ones
RECENT_BUILDS = 5  # a test that so many in a row have run is expected in the next
_BUILDS_COMPARED = 20
# Tests are deleted and renamed all the time. benchmarks/last_build.py measures what these two limits cost and catch.
_FEW_TESTS = 2
_SMALL_SHARE = 0.1


def are_many(tests: int | np.ndarray, among: int | np.ndarray) -> bool | np.ndarray:
    """Whether a build that lacks so many tests lacks more than ordinary upkeep explains."""
    return (tests > _FEW_TESTS) & (tests > _SMALL_SHARE * among)


def whole_builds(suite: Suite) -> np.ndarray:
    """A mask of the builds that ran nearly as many tests as any of the last twenty up to them had passing.

    Only passes set that bar, since a build that breaks down may list tests which never run otherwise.
    """
    ran, passed = (suite.states != NOT_RUN).sum(axis=0), (suite.states == PASSED).sum(axis=0)
    most = pd.Series(passed).rolling(_BUILDS_COMPARED, min_periods=1).max().to_numpy()
    return (ran > 0) & np.logical_not(are_many(most - ran, most))


def retired_tests(suite: Suite) -> np.ndarray:
    """A mask of the tests that three whole builds have left out since they last ran."""
    builds_away = (suite.states != NOT_RUN)[:, ::-1].argmax(axis=1)
    whole_among_last = np.concatenate([[0], whole_builds(suite)[::-1].cumsum()])
    return whole_among_last[builds_away] >= BUILDS_TO_RETIRE
