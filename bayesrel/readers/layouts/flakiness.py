"""Evidence that a test is flaky: it passed only on a retry, or it had two results on one commit."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from bayesrel.data import Runs
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.roles import matching
from bayesrel.readers.words.vocabulary import plain

FLAKY = "flaky"  # the result that Playwright and Bazel give a pass on a retry
# Headers of what a test ran on. To pass on one system and fail on another is not to be flaky.
_SETTING = (
    r"(case|test)?(param(eter)?s?|config(uration)?s?|browser|os|operatingsystem|platform|env(ironment)?|device|board"
    r"|arch(itecture)?|target|job|variant|project|(python|java|jdk|node)(version)?)"
)
_NO_COMMIT = ("", "none", "null", "unknown", "na", "head")


def keep_last_tries(table: Table, outcome: pd.Series) -> pd.Series:
    """Where a column numbers the tries, drop the failed ones that were tried again.

    It returns, for each row that is left, whether it is a pass on a retry.
    """
    if not table.filled("result"):
        return pd.Series(False, table.cells.index)
    on_retry = each(table.column("result"), lambda word: plain(word) == FLAKY).astype(bool)
    # Where failures name defects, a later try follows a repair, and the earlier one found a bug.
    if table.filled("retry") and table.filled("test") and not table.filled("defect"):
        cells = table.column("retry")
        number = pd.to_numeric(cells, errors="coerce")
        columns = [table.position("phase"), table.position("test"), *table.headed(_SETTING)]
        execution = table.cells.groupby(list(dict.fromkeys(columns)), sort=False).ngroup()
        # Two rows with one number are different tests of one name, and nothing says whose retry a later row is.
        is_clear = ~pd.concat([execution, number], axis=1).duplicated().groupby(execution).transform("any")
        tried_again = is_clear & (outcome == "failed") & (number < number.groupby(execution).transform("max"))
        on_retry |= tried_again.groupby(execution).transform("any") | (number > _without_a_retry(str(cells.name)))
        table.drop(tried_again, "as earlier tries of a test")
    return (on_retry & (outcome == "passed"))[table.cells.index]


def _without_a_retry(header: str) -> float:
    """The most that the column holds for a test's only try. A lone "attempt 2" may be the whole job's."""
    if re.search("retr|rerun", plain(header)):
        return 0
    return 1 if re.search("attempts|tries", plain(header)) else np.inf


def commits_of_table(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """For each row, its commit or "", and a number for what it ran on."""
    # The column of commits may also be the one that names the builds.
    named = table.positions("commit") or [at for group in matching("commit", table.headers) for at in group]
    if named:
        table.used["commit"] = table.headers[named[0]]
    commits = table.cells[named[0]].to_numpy() if named else np.full(len(table.cells), "", object)
    settings = table.headed(_SETTING)
    setting = table.cells.groupby(settings).ngroup().to_numpy() if settings else np.zeros(len(commits), int)
    return commits, setting


def with_contradictions(runs: Runs, commits: np.ndarray, setting: np.ndarray | int = 0) -> Runs:
    """Mark the executions whose test had the other result before, on the same code. The arrays are by execution.

    A machine's build is of one commit, even if it is not named. A manual cycle may take in repairs.
    """
    rows = np.flatnonzero(np.isin(runs.test, np.unique(runs.test[runs.failed])))
    code, names = pd.factorize(commits[rows])
    is_named = np.array([plain(name) not in _NO_COMMIT for name in names], bool)[code]
    seen = pd.DataFrame({"test": runs.test[rows], "build": runs.build[rows], "failed": runs.failed[rows]}, rows)
    if not is_named.any() and not seen.duplicated(["test", "build"]).any():
        return runs
    seen["setting"] = np.broadcast_to(setting, runs.test.shape)[rows]
    seen["code"] = np.where(is_named, code, -1 - runs.build[rows])
    # A name that every build lists several times is that of several tests.
    times = seen.groupby(["test", "setting", "build"])["failed"].transform("size")
    is_one_test = times.groupby([seen["test"], seen["setting"]]).transform("min") == 1
    seen = seen[is_one_test & (is_named | (not runs.names_bugs))]
    steps = seen["failed"].astype(int).groupby([seen["test"], seen["setting"], seen["code"]]).diff()
    return replace(runs, contradicting=seen.index[steps.abs() == 1].to_numpy(int))
