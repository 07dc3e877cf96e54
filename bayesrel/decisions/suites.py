"""What a suite's record shows without any model: what is red, flaky or retired, and the state of each bug."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrel.data.doubts import Gap
from bayesrel.data.retirement import retired_tests, whole_builds
from bayesrel.data.suites import FAILED, NOT_RUN, PASSED, WIPEOUT_SHARE, WIPEOUT_TESTS, Suite

RECENT_RUNS = 50  # of one test; older results say little about today's code
FEWEST_TURNS = 3  # to red, for a test to come and go; two may be one bug and its failed repair
FEWEST_PASSES = 10  # real tests fail in spells, so a short row of passes shows less than chance alone suggests
LUCK = 0.05  # a test stops coming and going once it would get that far unchanged no more often than this
OPEN, FIXED, BACK_AGAIN, RETIRED = "open", "fixed", "back again", "retired"


class RedTest(NamedTuple):
    """A test that failed when it last ran. `since` and `last_run` are positions among the builds."""

    row: int
    name: str
    failed_runs: int
    since: int
    last_run: int
    has_passed: bool


class UnsteadyTest(NamedTuple):
    """A test that comes and goes, over its recent runs.

    passes: those since it last failed. passes_needed: those that take it off the list, which is no promise of a fix.
    """

    test: str
    failures: int
    runs: int
    turned_red: int
    passes: int
    passes_needed: int


class FlakyTest(NamedTuple):
    """Over its recent runs: in how many it passed only on a retry, and in how many it changed on the same commit."""

    test: str
    runs: int
    passed_on_retry: int
    changed_on_one_commit: int


class BugState(NamedTuple):
    """`came_back`: it was seen again after a test that showed it had passed, so a repair failed."""

    name: str
    state: str
    first_seen: int
    last_seen: int
    came_back: bool


def passes_beyond_luck(turned_red: int, stayed_green: int) -> int:
    """The passes in a row that a test would reach by luck at most one time in twenty, if nothing had changed.

    So far, a pass was followed by a failure `turned_red` times and by another pass `stayed_green` times. The chance of
    turning red is then Beta(turned_red, stayed_green + 1). The first pass only starts the row.
    """
    further = np.arange(1, 20 * (stayed_green + 1) + 1)  # enough even for a single turn
    after_them = special.betaln(turned_red, stayed_green + 1 + further)
    by_luck = np.exp(after_them - special.betaln(turned_red, stayed_green + 1))
    return 1 + int(further[np.argmax(by_luck <= LUCK)])


@dataclass(frozen=True, eq=False)
class SuiteRecord:
    suite: Suite

    @cached_property
    def last_build(self) -> int:
        """The position of the last build in which anything ran."""
        return int(np.flatnonzero(self.suite.inputs)[-1])

    @property
    def ended_cleanly(self) -> bool:
        """False if the last run crashed, which may have left it without any result, and so out of the builds."""
        return all(doubt.gap is not Gap.END_OF_LAST_RUN for doubt in self.suite.source.doubts)

    @property
    def tests_in_last_build(self) -> int:
        return int((self.suite.states[:, self.last_build] != NOT_RUN).sum())

    @cached_property
    def is_whole(self) -> np.ndarray:
        return whole_builds(self.suite)

    @cached_property
    def is_wipeout(self) -> np.ndarray:
        """By build. One that fails nearly everything says nothing of any one test."""
        failures, ran = (self.suite.states == FAILED).sum(axis=0), (self.suite.states != NOT_RUN).sum(axis=0)
        return (ran >= WIPEOUT_TESTS) & (failures >= WIPEOUT_SHARE * ran)

    @cached_property
    def is_retired(self) -> np.ndarray:
        return retired_tests(self.suite)

    @property
    def red(self) -> list[RedTest]:
        """Those that failed in the last build, the longest red first."""
        return [test for test in self._last_failed if test.last_run == self.last_build]

    @property
    def newly_red(self) -> list[RedTest]:
        """Those of them that passed at their run before, or had none."""
        return [test for test in self.red if test.since == self.last_build]

    @cached_property
    def newly_green(self) -> list[str]:
        """The tests that passed in the last build, and had failed at their run before."""
        states = self.suite.states
        rows = np.flatnonzero(states[:, self.last_build] == PASSED)
        earlier = states[rows, : self.last_build][:, ::-1]
        if not earlier.size:
            return []
        return self._names(rows[earlier[np.arange(len(rows)), (earlier != NOT_RUN).argmax(axis=1)] == FAILED])

    @property
    def failed_when_last_run(self) -> list[RedTest]:
        """Without those that are retired."""
        return [test for test in self._last_failed if not self.is_retired[test.row]]

    @property
    def red_and_not_run(self) -> list[RedTest]:
        """Those of them that the last build left out."""
        return [test for test in self.failed_when_last_run if test.last_run < self.last_build]

    @property
    def retired(self) -> list[str]:
        return self._names(np.flatnonzero(self.is_retired))

    @property
    def retired_while_red(self) -> list[RedTest]:
        return [test for test in self._last_failed if self.is_retired[test.row]]

    @cached_property
    def known_rows(self) -> dict[str, int]:
        """The known failures that are tests of the suite."""
        listed = set(self.suite.known_failures)
        return {name: row for row, name in enumerate(self.suite.runs.tests) if name in listed}

    def not_known(self, tests: list[RedTest]) -> list[RedTest]:
        return [test for test in tests if test.name not in self.known_rows]

    @property
    def known_but_passing(self) -> list[str]:
        return [name for name, row in self.known_rows.items() if self.suite.states[row, self.last_build] == PASSED]

    @property
    def known_but_absent(self) -> list[str]:
        """The names on the list that are no test's, or a retired one's."""
        rows = self.known_rows
        return [name for name in self.suite.known_failures if name not in rows or self.is_retired[rows[name]]]

    def _names(self, rows: np.ndarray) -> list[str]:
        return [self.suite.runs.tests[row] for row in rows]

    @cached_property
    def _last_failed(self) -> list[RedTest]:
        states = self.suite.states
        builds = np.arange(states.shape[1], dtype=np.int32)
        last_pass = np.where(states == PASSED, builds, -1).max(axis=1)
        failed_since = (states == FAILED) & (builds > last_pass[:, None])
        tests = []
        for row in np.flatnonzero(failed_since.any(axis=1)).tolist():
            failed_in = np.flatnonzero(failed_since[row]).tolist()
            name, has_passed = self.suite.runs.tests[row], bool(last_pass[row] >= 0)
            tests.append(RedTest(row, name, len(failed_in), failed_in[0], failed_in[-1], has_passed))
        return sorted(tests, key=lambda test: (test.since, -test.failed_runs, test.has_passed))

    @cached_property
    def flaky(self) -> list[FlakyTest]:
        """From evidence alone, since a row of results cannot tell a flaky test from code that keeps breaking."""
        runs, tests = self.suite.runs, []
        retried, contradicting = (self._builds_by_test(shown) for shown in (runs.retried, runs.contradicting))
        for row in sorted(retried.keys() | contradicting.keys()):
            recent = set(np.flatnonzero(self.suite.states[row])[-RECENT_RUNS:].tolist())
            counts = len(retried[row] & recent), len(contradicting[row] & recent)
            if any(counts) and not self.is_retired[row]:
                tests.append(FlakyTest(runs.tests[row], len(recent), *counts))
        return sorted(tests, key=lambda test: -test.passed_on_retry - test.changed_on_one_commit)

    def _builds_by_test(self, executions: np.ndarray) -> dict[int, set[int]]:
        runs, builds = self.suite.runs, defaultdict(set)
        for row, build in zip(runs.test[executions].tolist(), runs.build[executions].tolist(), strict=True):
            builds[row].add(build)
        return builds

    @cached_property
    def unsteady(self) -> list[UnsteadyTest]:
        """Tests that keep turning red, and have not since passed for unusually long. The worst is first."""
        states = self.suite.states[:, ~self.is_wipeout]
        may_be = ((states == FAILED).sum(axis=1) >= FEWEST_TURNS) & states[:, -RECENT_RUNS:].any(axis=1)
        tests = []
        for row in np.flatnonzero(may_be & ~self.is_retired):
            failed = states[row][states[row] != NOT_RUN][-RECENT_RUNS:] == FAILED
            turned_red = int((~failed[:-1] & failed[1:]).sum())
            if turned_red < FEWEST_TURNS:
                continue
            passes = int(failed[::-1].argmax())
            # The passes since the last failure are what is being judged, so they do not set the bar.
            before = failed[: len(failed) - passes]
            needed = passes_beyond_luck(turned_red, stayed_green=int((~before[:-1] & ~before[1:]).sum()))
            needed = max(needed, FEWEST_PASSES)
            if passes < needed:
                name = self.suite.runs.tests[row]
                tests.append(UnsteadyTest(name, int(failed.sum()), len(failed), turned_red, passes, needed))
        return sorted(tests, key=lambda test: (-test.turned_red, -test.failures))

    @cached_property
    def bugs(self) -> list[BugState]:
        """A bug is fixed once a test that showed it has passed in a later build, and it was not seen since.

        One that only stands for failing tests goes when they are retired. A defect with an id stays open.
        """
        suite, runs = self.suite, self.suite.runs
        never = len(suite.phases)
        seen_in = runs.build[runs.hit_run]
        # By bug and build: the first later build in which a test that showed it there passed.
        gone_in = np.full(suite.hits.shape, never, np.int32)
        np.minimum.at(gone_in, (runs.hit_bug, seen_in), self._next_pass()[runs.test[runs.hit_run], seen_in])
        still_tested = np.zeros(suite.hits.shape, bool)
        in_use = ~self.is_retired[runs.test[runs.hit_run]] | runs.names_bugs
        still_tested[runs.hit_bug[in_use], seen_in[in_use]] = True
        bugs = []
        for row, name in enumerate(suite.bugs):
            sightings = np.flatnonzero(suite.hits[row])
            came_back = bool((gone_in[row, sightings[:-1]] < sightings[1:]).any())
            state = BACK_AGAIN if came_back else OPEN
            if gone_in[row, sightings[-1]] < never:
                state = FIXED
            elif not still_tested[row, sightings[-1]]:
                state = RETIRED
            bugs.append(BugState(name, state, int(sightings[0]), int(sightings[-1]), came_back))
        return bugs

    @property
    def open_bugs(self) -> list[BugState]:
        """With those that are back again."""
        return [bug for bug in self.bugs if bug.state in (OPEN, BACK_AGAIN)]

    def _next_pass(self) -> np.ndarray:
        """By test and build: the first build from there on in which it passed, or one past the last."""
        states = self.suite.states
        never = states.shape[1]
        passed_in = np.where(states == PASSED, np.arange(never, dtype=np.int32), never)
        return np.minimum.accumulate(passed_in[:, ::-1], axis=1)[:, ::-1]
