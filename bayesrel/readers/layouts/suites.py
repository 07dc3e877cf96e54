"""Whether a log is of a suite that is run again, and the log with its executions if it is."""

import numpy as np
import pandas as pd

from bayesrel.data import DetectionLog, Runs, Source, Suite
from bayesrel.data.suites import FLAKY_ARRAYS
from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.readers import limits
from bayesrel.readers.layouts.ids import identify, tally
from bayesrel.readers.layouts.phases import read_phases
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.floats import as_written
from bayesrel.readers.words.vocabulary import outcome_of, plain

# Retests of what failed are a far smaller share of a campaign, and cycles that add many tests still reach it.
_LEAST_RERUN_SHARE = 1 / 3
# A name that comes up more often in one phase stands for a source of fresh inputs, such as a fuzzer's target.
_MOST_EXECUTIONS_A_TEST = 5


def is_suite(build: np.ndarray, test: np.ndarray, options: ReadOptions, notes: Notes) -> bool:
    """`build` and `test` number those of each execution, from 0."""
    if options.kind == DetectionLog.kind:
        return False
    builds, tests = int(build.max()) + 1, int(test.max()) + 1
    if options.kind != "suite" and not tests_recur(build, test):
        return False
    if tests * builds <= limits.LOG_CELLS:
        return True
    cause = f"it has {tests:,} tests in {builds:,} builds, and the limit on their product is {limits.LOG_CELLS:,}"
    if options.kind == "suite":
        raise InputError(f"{cause}. Give the latest builds only.")
    notes.warn(f"Tests recur, but the log is not read as a suite: {cause}. Give the latest builds only.")
    return False


def tests_recur(build: np.ndarray, test: np.ndarray) -> bool:
    builds, tests = int(build.max()) + 1, int(test.max()) + 1
    pairs = pd.unique(test.astype(np.int64) * builds + build)
    after_first_build = np.count_nonzero(pairs % builds)
    reruns = len(pairs) - tests
    if reruns == 0 or len(build) > _MOST_EXECUTIONS_A_TEST * len(pairs):
        return False
    return bool(reruns >= _LEAST_RERUN_SHARE * after_first_build)


def numbered_tests(cells: pd.Series) -> tuple[np.ndarray, tuple[str, ...]]:
    """A number for each row's test, and the names. Nothing shows that two rows without a name are one test."""
    names = cells.to_numpy(object, copy=True)
    blank = names == ""
    names[blank] = [f"(row {row})" for row in cells.index[blank]]
    row_name, written = pd.factorize(names)
    # A workbook can hold 1.5 as a number in one row and as text in another.
    name_test, tests = pd.factorize(np.array([as_written(name) for name in written], object))
    return name_test[row_name], tuple(tests)


def lacks_tests() -> InputError:
    return InputError(
        f"no column names the tests, which {spelled('kind', 'suite')} needs. "
        f"Name it with {spelled('columns', 'test=NAME')}."
    )


def in_build_order(
    tests: tuple[str, ...], executions: pd.DataFrame, hit_run: np.ndarray, hit_bug: np.ndarray, names_bugs: bool
) -> Runs:
    """`executions` has the columns build, test and failed, in any order of rows. `hit_run` gives positions in it.

    It may also have a mask for each kind of evidence of a flaky test.
    """
    order = np.argsort(executions["build"].to_numpy(), kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    build, test, failed = (executions[name].to_numpy()[order] for name in ("build", "test", "failed"))
    flaky = {name: np.flatnonzero(executions[name].to_numpy()[order]) for name in FLAKY_ARRAYS if name in executions}
    return Runs(tests, build, test, failed, place[hit_run], hit_bug, names_bugs, **flaky)


def log_of(
    runs: Runs, bugs: tuple[str, ...], builds: tuple[str, ...], source: Source, *, suite: bool, branch: str = ""
) -> DetectionLog:
    inputs = np.bincount(runs.build, minlength=len(builds))
    hits = tally(runs.hit_bug, runs.build[runs.hit_run], (len(bugs), len(builds)))
    if suite:
        return Suite(inputs, hits, bugs, builds, source=source, runs=runs, branch=branch)
    return DetectionLog(inputs, hits, bugs, builds, source=source)


def read_written_suite(table: Table) -> DetectionLog:
    """The table that `Suite.to_frame` makes. A cell names one bug, whatever commas a guessed name holds."""
    build, builds = read_phases(table)
    test, tests = numbered_tests(table.column("test"))
    execution, _ = pd.factorize(table.column("execution"))
    failed = (each(table.column("result"), outcome_of) == "failed").to_numpy()
    flaky = {name: _is_true(table, name) for name in FLAKY_ARRAYS if name in table.headers}
    executions = pd.DataFrame({"build": build, "test": test, "failed": failed, **flaky}).groupby(execution).first()
    names = each(table.column("defect"), as_written)
    is_hit = (names != "").to_numpy()
    bug, bugs = identify(names[is_hit], table.options.ids, table.notes)
    runs = in_build_order(tests, executions, execution[is_hit], bug, _is_true(table, "names_bugs")[0])
    source = table.source("one row a test execution and bug")
    return log_of(runs, bugs, builds, source, suite=table.options.kind != DetectionLog.kind)


def _is_true(table: Table, header: str) -> np.ndarray:
    return (each(table.at(table.headers.index(header)), plain) == "true").to_numpy()
