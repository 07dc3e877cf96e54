"""A suite of tests that is run again and again: a detection log that knows which test each execution was."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayesrel.data.base import labels
from bayesrel.data.logs import DetectionLog
from bayesrel.errors import InputError

NOT_RUN, PASSED, FAILED = 0, 1, 2  # the entries of `Suite.states`
# A wipeout is a build that fails nearly all of the tests that were not red, and enough of them to rule out chance.
WIPEOUT_SHARE, WIPEOUT_TESTS = 0.9, 20
RUN_ARRAYS = ("build", "test", "failed", "hit_run", "hit_bug")
FLAKY_ARRAYS = ("retried", "contradicting")  # the fields of `Runs` that are evidence of a flaky test
FRAME_COLUMNS = ["bug", "phase", "detections", "inputs", "phase_order", "test", "result", "execution_id", "names_bugs"]


def _indices(name: str, values: ArrayLike, count: float = np.inf) -> np.ndarray:
    """A read-only copy of positions among `count` things. They take four bytes each, as there may be millions."""
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= count)):
        raise InputError(f"{name} must be a list of whole numbers: positions, counted from 0, of things that exist.")
    array = array.astype(np.int32)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False, repr=False)
class Runs:
    """Every execution of a suite's tests, and the bugs that each one hit.

    Parameters
    ----------
    tests : list of str
        The names of the tests.
    build : list of int
        For each execution, its build, counted from 0. Executions are listed in the order of their builds.
    test : list of int
        For each execution, its position in `tests`.
    failed : list of bool
        For each execution, whether it failed. A failure need not name a bug.
    hit_run : list of int
        For each detection, the position of its execution.
    hit_bug : list of int
        For each detection, its bug: a row of the suite's `hits`.
    names_bugs : bool
        Whether the bugs are defects with ids, as against one for each failing test, or guesses from messages.
    retried : list of int, optional
        The positions of the executions that passed only on a retry.
    contradicting : list of int, optional
        The positions of those whose result differs from that of the test's run before on the same commit.
    """

    tests: tuple[str, ...]
    build: np.ndarray
    test: np.ndarray
    failed: np.ndarray
    hit_run: np.ndarray
    hit_bug: np.ndarray
    names_bugs: bool = False
    retried: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    contradicting: np.ndarray = field(default_factory=lambda: np.zeros(0, int))

    def __post_init__(self) -> None:
        tests = labels("tests", self.tests, len(self.tests))
        failed = np.array(self.failed, dtype=bool)
        failed.flags.writeable = False
        build, test = _indices("build", self.build), _indices("test", self.test, len(tests))
        hit_run, hit_bug = _indices("hit_run", self.hit_run, len(build)), _indices("hit_bug", self.hit_bug)
        if not build.shape == test.shape == failed.shape or hit_run.shape != hit_bug.shape:
            raise InputError("Give build, test and failed for each execution, and hit_run and hit_bug for each hit.")
        if (np.diff(build) < 0).any():
            raise InputError("The executions are out of order. Sort them by build.")
        for name, array in zip(RUN_ARRAYS, (build, test, failed, hit_run, hit_bug), strict=True):
            object.__setattr__(self, name, array)
        for name in FLAKY_ARRAYS:
            object.__setattr__(self, name, _indices(name, getattr(self, name), len(build)))
        object.__setattr__(self, "tests", tests)
        object.__setattr__(self, "names_bugs", bool(self.names_bugs))

    def __repr__(self) -> str:
        return f"<Runs: {len(self.build):,} executions of {len(self.tests):,} tests>"


@dataclass(frozen=True, eq=False, repr=False)
class Suite(DetectionLog):
    """A detection log of tests that are run again and again. Its phases are builds, or cycles of manual testing.

    `bayesrel.read` gives one where tests recur. Whatever takes a `DetectionLog` takes a suite.

    Parameters
    ----------
    inputs : list of int
        The number of executions in each build.
    hits : table of int
        One row a bug and one column a build: how many of the build's executions hit the bug.
    bugs : list of str, optional
        The names of the bugs. By default they are B1, B2 and so on.
    phases : list of str, optional
        The names of the builds. By default they are numbered.
    source : Source, optional
        Where the data came from, and their unit. `bayesrel.read` fills it in.
    runs : Runs
        Which test each execution was, and what came of it.
    branch : str, optional
        The branch that the builds are of, where the results name one.
    known_failures : list of str, optional
        The tests whose failures count against no criterion.
    whole_run : bool, default False
        Whether the last build left out what it did on purpose.

    Examples
    --------
    >>> import bayesrel as br
    >>> from bayesrel.data import Runs
    >>> runs = Runs(("login", "export"), [0, 0, 1], [0, 1, 1], [False, False, True], hit_run=[2], hit_bug=[0])
    >>> br.Suite(inputs=[2, 1], hits=[[0, 1]], runs=runs).states.tolist()
    [[1, 0], [1, 2]]
    """

    runs: Runs = field(kw_only=True)
    branch: str = field(default="", kw_only=True)
    known_failures: tuple[str, ...] = field(default=(), kw_only=True)
    whole_run: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set(known_failures=tuple(self.known_failures))
        runs = self.runs
        if not np.array_equal(np.bincount(runs.build, minlength=len(self.phases)), self.inputs):
            raise InputError("runs and inputs disagree. List one execution for each input of each build.")
        cells = runs.hit_bug.astype(np.int64) * len(self.phases) + runs.build[runs.hit_run]
        if not np.array_equal(np.bincount(cells, minlength=self.hits.size), self.hits.ravel()):
            raise InputError("runs and hits disagree. List one detection for each hit of each bug in each build.")

    @cached_property
    def states(self) -> np.ndarray:
        """One row a test and one column a build: 0 if it did not run, 1 if it passed, 2 if any execution failed."""
        runs = self.runs
        states = np.full((len(runs.tests), len(self.phases)), NOT_RUN, np.int8)
        states[runs.test, runs.build] = PASSED
        states[runs.test[runs.failed], runs.build[runs.failed]] = FAILED
        states.flags.writeable = False
        return states

    def first(self, phases: int) -> "Suite":
        """The suite as it stood after some builds, without the tests and bugs that came later.

        Parameters
        ----------
        phases : int
            How many builds to keep.
        """
        log, runs = super().first(phases), self.runs
        executions = log.exposure
        has_run = np.bincount(runs.test[:executions], minlength=len(runs.tests)) > 0
        was_found = self.hits[:, :phases].any(axis=1)
        early = runs.hit_run < executions
        cut = Runs(
            tests=tuple(runs.tests[row] for row in np.flatnonzero(has_run)),
            build=runs.build[:executions],
            test=(has_run.cumsum() - 1)[runs.test[:executions]],
            failed=runs.failed[:executions],
            hit_run=runs.hit_run[early],
            hit_bug=(was_found.cumsum() - 1)[runs.hit_bug[early]],
            names_bugs=runs.names_bugs,
            retried=runs.retried[runs.retried < executions],
            contradicting=runs.contradicting[runs.contradicting < executions],
        )
        return replace(self, inputs=log.inputs, hits=log.hits, bugs=log.bugs, phases=log.phases, runs=cut)

    def to_frame(self) -> pd.DataFrame:
        """One row an execution, and a further one for each further bug that it hit. `bayesrel.read` reads it back."""
        runs = self.runs
        clean = np.flatnonzero(np.bincount(runs.hit_run, minlength=len(runs.build)) == 0)
        run = np.concatenate([runs.hit_run, clean])
        bug = np.concatenate([runs.hit_bug, np.full(len(clean), -1)])  # the last of the names below is none
        order = np.argsort(run, kind="stable")
        run, bug = run[order], bug[order]
        build = runs.build[run]
        columns = {
            "bug": np.array([*self.bugs, ""], object)[bug],
            "phase": np.array(self.phases, object)[build],
            "detections": (bug >= 0).astype(int),
            "inputs": self.inputs[build],
            "phase_order": build + 1,
            "test": np.array(runs.tests, object)[runs.test[run]],
            "result": np.array(["pass", "fail"], object)[runs.failed[run].astype(int)],
            "execution_id": run + 1,
            "names_bugs": runs.names_bugs,
        }
        columns |= {name: np.isin(run, getattr(runs, name)) for name in FLAKY_ARRAYS if len(getattr(runs, name))}
        return pd.DataFrame(columns)

    def contents(self) -> dict[str, Any]:
        """Those of the plain log, and the settings. The runs are stored apart."""
        return {name: value for name, value in super().contents().items() if name != "runs"}

    def describe(self) -> dict[str, Any]:
        """What `bayesrel inspect --json` prints."""
        size = {"tests": len(self.runs.tests), "builds": len(self.phases)}
        return {**super().describe(), "suite": size, "branch": self.branch or None}

    def __eq__(self, other: object) -> bool:
        """Beside a plain log, only the log counts. The order in which tests are listed carries no meaning."""
        same_log = super().__eq__(other)
        if same_log is not True or not isinstance(other, Suite):
            return same_log
        mine, theirs = (dict(zip(one.runs.tests, map(bytes, one.states), strict=True)) for one in (self, other))
        return mine == theirs
