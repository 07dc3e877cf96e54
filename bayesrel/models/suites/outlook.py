"""The futures of a suite, by builds or by executions."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayesrel.data.retirement import whole_builds
from bayesrel.data.suites import FAILED
from bayesrel.errors import InputError, check_whole
from bayesrel.models.draws import flat
from bayesrel.models.outlook import Outlook
from bayesrel.models.streams import Stream
from bayesrel.models.suites.futures import SuiteFutures, simulate_builds
from bayesrel.models.suites.green import chance_by_counting, pooled, rows_with_share
from bayesrel.models.suites.history import History, history_of

MOST_BUILDS = 1000
LATE_BUILDS = 10  # "as lately" is the mean of so many
_SIMULATED_BUILDS = 30  # for `arrivals`; beyond them each future keeps its own pace


class SuiteOutlook(Outlook):
    """Nothing in the model makes a suite improve, so it names no time at which testing will be done."""

    can_plan = False

    def __init__(self, fit: Any) -> None:
        super().__init__(fit)
        self._parameters = {str(name): flat(draws) for name, draws in fit.posterior.items()}

    @cached_property
    def history(self) -> History:
        return history_of(self.data)

    def builds(
        self, count: int, executions: int | None = None, new_tests: int | None = None, fixed: Sequence[int] = ()
    ) -> SuiteFutures:
        """The next builds. `executions` and `new_tests` are totals over them, by default as lately.

        `fixed` holds the indices of red tests that are taken as repaired.
        """
        count = check_whole("builds", count, 1, MOST_BUILDS)
        is_as_lately = executions is None and new_tests is None
        executions, new_tests = self._plan(count, executions, new_tests)
        runs, rng, repaired = self.data.runs, self._random(), np.asarray(fixed, int)
        # A test may run several times in a build. The model counts it once, and its failures are scaled back.
        tests = max(round(executions * self.history.ran.sum() / len(runs.failed)), new_tests)
        repeats = max(runs.failed.sum(), 1) / max(self.history.failed.sum(), 1)
        sizes = rng.choice(self._late_sizes if is_as_lately else [1.0], (count, len(self._parameters["wipeout"])))
        reruns, new = (_shared_out(total, count)[:, None] for total in (tests - new_tests, new_tests))
        reruns, new = (np.round(each * sizes).astype(np.int64) for each in (reruns, new))
        found = simulate_builds(self.history, self._parameters, reruns, new, repaired, self.fit.model.drift, rng)
        if is_as_lately:
            is_green = found[1, :, 0] == 0
            found = found[:, rows_with_share(is_green, pooled(is_green.mean(), self._green_by_counting(repaired)), rng)]
        new_bugs, failed, red = found
        return SuiteFutures(new_bugs, np.round(failed * repeats).astype(np.int64), red, executions, new_tests)

    def chance_green(
        self, executions: int | None = None, new_tests: int | None = None, fixed: Sequence[int] = ()
    ) -> float:
        """The chance that no test fails in the next build."""
        return float((self.builds(1, executions, new_tests, fixed).failures == 0).mean())

    def arrivals(self, edges: ArrayLike) -> np.ndarray:
        futures, rng = self._usual_futures, self._random(Stream.THINNING)
        at = np.asarray(edges, float) * _SIMULATED_BUILDS / futures.executions  # in builds
        found = np.zeros((len(futures.new_bugs), len(at) - 1), np.int64)
        for build, bugs in enumerate(futures.new_bugs.T):
            # A build's bugs fall evenly among its executions. The last share is for those outside every window.
            shares = np.diff(np.clip(at - build, 0, 1))
            windows = np.flatnonzero(shares)
            if len(windows):
                found[:, windows] += rng.multinomial(bugs, [*shares[windows], 0])[:, :-1]
        # Half a bug is added, so that a future with none so far is not taken to have none for ever.
        pace = self._random(Stream.COURSE).gamma(futures.new_bugs.sum(axis=1) + 0.5) / _SIMULATED_BUILDS
        return found + rng.poisson(pace[:, None] * np.diff(np.maximum(at, _SIMULATED_BUILDS)))

    @cached_property
    def _usual_futures(self) -> SuiteFutures:
        return self.builds(_SIMULATED_BUILDS)

    @cached_property
    def _late_sizes(self) -> np.ndarray:
        """Those of the latest builds, as multiples of their mean. Whole builds count alike, as a suite may grow."""
        late = np.flatnonzero(self.data.inputs)[-LATE_BUILDS:]
        sizes, is_whole = self.data.inputs[late], whole_builds(self.data)[late]
        sizes = np.where(is_whole, sizes.max(), sizes)
        return sizes / sizes.mean()

    def _green_by_counting(self, fixed: np.ndarray) -> float:
        """Tests that are taken as repaired turn no build red."""
        failed = np.delete(self.data.states == FAILED, fixed, axis=0).any(axis=0)[self.data.inputs > 0]
        return chance_by_counting(~failed, self.history.weights(self.fit.model._half_life(self.data)))

    def _plan(self, count: int, executions: int | None, new_tests: int | None) -> tuple[int, int]:
        """The totals, with whatever was not given as it has been lately."""
        sizes, new = self.data.inputs[self.data.inputs > 0], self.history.ran[:, 0]
        # Every test is new in the first build, which says nothing of how the suite grows.
        late = slice(max(len(sizes) - LATE_BUILDS, 1), None)
        share_new = new[late].sum() / max(sizes[late].sum(), 1)
        if new_tests is not None:
            new_tests = check_whole("new_tests", new_tests, 0)
        if executions is None:
            # A suite that grows is run whole, so its latest builds say most.
            usual = count * max(sizes[-LATE_BUILDS:].mean(), np.median(sizes[-3:]))
            executions = round(usual if new_tests is None else usual * (1 - share_new) + new_tests)
        executions = check_whole("executions", max(round(executions), 1), 1)
        if new_tests is None:
            new_tests = round(executions * share_new)
        if new_tests > executions:
            raise InputError(
                f"The plan has {new_tests:,} new tests in only {executions:,} executions. Each new test is run at "
                "least once, so lower the first or raise the second."
            )
        return executions, new_tests


def _shared_out(total: int, builds: int) -> np.ndarray:
    """Whole numbers, as even as can be, that add up to the total."""
    return np.diff(np.arange(builds + 1) * total // builds)
