"""What a suite's record shows, whatever the model: red tests, open bugs, and tests that come and go."""

from collections import Counter
from functools import partial
from itertools import groupby

import pandas as pd

from bayesrel.data import Suite
from bayesrel.decisions.suites import BACK_AGAIN, FIXED, OPEN, RedTest, SuiteRecord
from bayesrel.errors import counted
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.plots.suites import results_by_build
from bayesrel.presentation.sections.base import Basis, Facts, Finding, Frames, Section, Tables
from bayesrel.presentation.suite_words import build_name, build_noun, capitalised, listed

_MAX_ROWS = 10  # in a printed table; the JSON and the frames have all
_MAX_SPELLS = 3  # in the sentence


class _OfRecord(Finding):
    def applies(self) -> bool:
        return self.assessment.record is not None

    @property
    def record(self) -> SuiteRecord:
        assert self.assessment.record is not None
        return self.assessment.record

    @property
    def suite(self) -> Suite:
        return self.record.suite

    @property
    def noun(self) -> str:
        return build_noun(self.suite)


def _first_rows(title: str, rows: list[Facts]) -> Tables:
    if not rows:
        return {}
    if len(rows) > _MAX_ROWS:
        title = f"{title}: the first {_MAX_ROWS} of {len(rows):,}"
    return {title: pd.DataFrame(rows[:_MAX_ROWS]).rename(columns=lambda name: name.replace("_", " "))}


def led_by_red_tests(record: SuiteRecord | None, decision: list[Section]) -> list[Section]:
    """Whatever is red goes before any decision. A green build follows it, so that it is not taken for one."""
    if record is None:
        return decision
    if record.failed_when_last_run:
        return [LastBuild(record), *decision]
    return [*decision, LastBuild(record)]


def in_a_line(record: SuiteRecord) -> str:
    """The last build, and what it changed."""
    build, tests = capitalised(build_name(record.suite, record.last_build)), counted(record.tests_in_last_build, "test")
    if record.red:
        said = f"{build} is red: {len(record.red):,} of {tests} {'fails' if len(record.red) == 1 else 'fail'}."
    elif record.suite.source.doubts:
        said = f"{build} shows no failure in the {tests} with a result."
    else:
        said = f"{build} is green: none of its {tests} failed."
    if record.last_build and (record.red or record.turned_green):
        newly_red = sum(test.since == record.last_build for test in record.red)
        said += f" In it, {newly_red or 'none'} turned red and {record.turned_green or 'none'} turned green."
    if record.red_and_not_run:
        said += f" It left out {counted(len(record.red_and_not_run), 'test')} that failed when last run."
    return said


class LastBuild(Section):
    """The red tests by name, with how long they have been red. It needs no assessment, so any command can have it."""

    basis = Basis.RECORD

    def __init__(self, record: SuiteRecord) -> None:
        self.record, self.suite, self.noun = record, record.suite, build_noun(record.suite)

    def _rows(self, tests: list[RedTest]) -> list[Facts]:
        phases = self.suite.phases
        return [
            {
                "test": test.name,
                "red_since": phases[test.since],
                "failed_runs": test.failed_runs,
                "last_run": phases[test.last_run],
            }
            for test in tests
        ]

    def facts(self) -> Facts:
        return {
            "red_tests": [test.name for test in self.record.red],
            "red_tests_not_run": [test.name for test in self.record.red_and_not_run],
            "open_bugs": len(self.record.open_bugs),
        }

    def sentences(self) -> list[str]:
        red, left_out = self.record.red, self.record.red_and_not_run
        build = capitalised(build_name(self.suite, self.record.last_build))
        tests = counted(self.record.tests_in_last_build, "test")
        if red:
            verb = "fails" if len(red) == 1 else "fail"
            sentence = f"{build} is red: {len(red):,} of {tests} {verb}. {self._how_long(red)}."
        elif not self.record.ended_cleanly:
            sentence = f"{build} shows no failure in the {tests} with a result, but the last run did not end cleanly."
        else:
            sentence = f"{build} is green: none of its {tests} failed."
        if left_out:
            names = listed([test.name for test in left_out])
            sentence += f" It left out {counted(len(left_out), 'test')} that failed when last run: {names}."
        return [sentence]

    def _how_long(self, red: list[RedTest]) -> str:
        spells = [(phrase, [test.name for test in tests]) for phrase, tests in groupby(red, self._spell)]
        parts = []
        for phrase, names in spells[:_MAX_SPELLS]:
            parts.append(f"{listed(names)} {'has' if len(names) == 1 else 'have'} {phrase}")
        others = sum(len(names) for _, names in spells[_MAX_SPELLS:])
        if others:
            parts.append(f"{counted(others, 'other is', 'others are')} red too")
        return "; ".join(parts)

    def _spell(self, test: RedTest) -> str:
        if test.failed_runs == len(self.suite.phases) > 1:
            return f"failed in all {test.failed_runs:,} {self.noun}s"
        if test.since < self.record.last_build:
            return f"been red since {build_name(self.suite, test.since)}"
        return "just turned red" if test.has_passed else "failed on the first run"

    def tables(self) -> Tables:
        if len(self.record.red) <= _MAX_SPELLS:  # the sentence names them all
            return {}
        rows = self._rows(self.record.red)
        return _first_rows("Red tests", [{key: row[key] for key in row if key != "last_run"} for row in rows])

    def frames(self) -> Frames:
        return {
            "red_tests": rows_frame(self._rows(self.record.red)),
            "red_tests_not_run": rows_frame(self._rows(self.record.red_and_not_run)),
        }

    def pictures(self) -> list[Picture]:
        if not self.suite.runs.failed.any():
            return []
        caption = f"A long bar is a test that stays red, and a tall one a {self.noun} in which many tests failed."
        return [Picture(partial(results_by_build, self.suite), caption, Rank.RELEASES)]


class BugStates(_OfRecord):
    """Open, fixed or back again. It is put in words only where the log names its bugs."""

    def _rows(self) -> list[Facts]:
        phases = self.suite.phases
        return [
            {
                "bug": bug.name,
                "state": bug.state,
                "first_seen": phases[bug.first_seen],
                "last_seen": phases[bug.last_seen],
                "came_back": bug.came_back,
            }
            for bug in self.record.bugs
        ]

    def facts(self) -> Facts:
        states = Counter(bug.state for bug in self.record.bugs)
        return {
            "bug_states": {
                "open": states[OPEN],
                "fixed": states[FIXED],
                "back_again": states[BACK_AGAIN],
                "failed_repairs": sum(bug.came_back for bug in self.record.bugs),
            }
        }

    def sentences(self) -> list[str]:
        if not self.suite.runs.names_bugs or not self.suite.bugs_found:
            return []
        states = self.facts()["bug_states"]
        back_again = f", {states['back_again']:,} of them back again," if states["back_again"] else ""
        sentence = f"Bugs found so far: {len(self.record.open_bugs):,} open{back_again} and {states['fixed']:,} fixed."
        unseen = sum(bug.last_seen < self.record.last_build for bug in self.record.open_bugs)
        if unseen:
            sentence += (
                f" That counts {unseen:,} as unfixed that the last {self.noun} did not show, since no test of theirs "
                "has passed."
            )
        seen_again = sum(bug.first_seen < bug.last_seen for bug in self.record.bugs)
        if seen_again:
            failed = states["failed_repairs"]
            sentence += (
                f" Of the {seen_again:,} seen in several {self.noun}s, {failed:,} came back after a pass, which is a "
                f"failed repair; {seen_again - failed:,} had not been fixed between {self.noun}s."
            )
        return [sentence]

    def tables(self) -> Tables:
        if not self.suite.runs.names_bugs:
            return {}
        rows = [row for row in self._rows() if row["state"] != FIXED]
        return _first_rows("Bugs that are not fixed", sorted(rows, key=lambda row: row["state"] != BACK_AGAIN))

    def frames(self) -> Frames:
        return {"bugs": rows_frame(self._rows())}


class ComeAndGo(_OfRecord):
    """It counts, and gives no label: the record cannot tell a flaky test from code that keeps breaking."""

    def _rows(self) -> list[Facts]:
        return [test._asdict() for test in self.record.unsteady]

    def facts(self) -> Facts:
        return {"come_and_go": self._rows()}

    def sentences(self) -> list[str]:
        tests = self.record.unsteady
        if not tests:
            return []
        worst = tests[0]
        opening = f"{len(tests):,} tests come and go. The worst is" if len(tests) > 1 else "1 test comes and goes:"
        so_far = f", and it has {worst.passes:,}" if worst.passes else ""
        return [
            f"{opening} {worst.test}, red in {worst.failures} of its last {worst.runs} runs; "
            f"{worst.passes_needed:,} passes in a row would show a fix{so_far}."
        ]

    def cautions(self) -> list[str]:
        if not self.record.unsteady:
            return []
        return ["A row of passes shows that a test has changed, and not that it will stay green."]

    def tables(self) -> Tables:
        return _first_rows("Tests that come and go", self._rows()) if len(self.record.unsteady) > 1 else {}

    def frames(self) -> Frames:
        return {"come_and_go": rows_frame(self._rows())}
