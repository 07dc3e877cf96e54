"""What a suite's record shows, whatever the model: the last build, open bugs, and tests that are not steady."""

from collections import Counter
from functools import partial
from itertools import groupby

import pandas as pd

from bayesrel.data import Suite
from bayesrel.decisions.suites import BACK_AGAIN, FIXED, OPEN, RETIRED, RedTest, SuiteRecord
from bayesrel.errors import Notice, counted
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.plots.suites import results_by_build
from bayesrel.presentation.sections.base import Basis, Facts, Finding, Frames, Section, Tables
from bayesrel.presentation.suite_news import in_a_line, news
from bayesrel.presentation.suite_words import build_name, build_noun, listed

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


class LastBuild(Section):
    """What turned red or green, and how long the rest have been red. It needs no assessment, so any command has it."""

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
            "newly_red": [test.name for test in self.record.newly_red],
            "newly_green": self.record.newly_green,
            "red_tests": [test.name for test in self.record.red],
            "red_tests_not_run": [test.name for test in self.record.red_and_not_run],
            "retired_tests": self.record.retired,
            "flaky_tests": [test.test for test in self.record.flaky],
            "known_failures": list(self.record.known_rows),
            "known_but_passing": self.record.known_but_passing,
            "branch": self.suite.branch or None,
            "open_bugs": len(self.record.open_bugs),
        }

    @property
    def _newest_first(self) -> list[RedTest]:
        return sorted(self.record.red, key=lambda test: -test.since)

    def sentences(self) -> list[str]:
        how_long = [f"{self._how_long(self._newest_first)}."] if self.record.red else []
        return [" ".join([in_a_line(self.record), *how_long, *news(self.record)])]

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
        rows = self._rows(self._newest_first)
        lists: dict[str, list[Facts]] = {
            "Red tests": [{key: row[key] for key in row if key != "last_run"} for row in rows],
            "Newly green tests": [{"test": name} for name in self.record.newly_green],
            "Flaky tests": [test._asdict() for test in self.record.flaky],
        }
        tables: Tables = {}
        for title, listed_rows in lists.items():
            if len(listed_rows) > _MAX_SPELLS:  # otherwise the sentences name them all
                tables |= _first_rows(title, listed_rows)
        return tables

    def warnings(self) -> list[Notice]:
        if not (absent := self.record.known_but_absent):
            return []
        message = f"The list of known failures names what the suite does not run: {listed(absent)}. Correct the list."
        return [Notice("known-failures", message)]

    def frames(self) -> Frames:
        return {
            "red_tests": rows_frame(self._rows(self.record.red)),
            "red_tests_not_run": rows_frame(self._rows(self.record.red_and_not_run)),
            "flaky_tests": rows_frame(test._asdict() for test in self.record.flaky),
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
        rows = [row for row in self._rows() if row["state"] not in (FIXED, RETIRED)]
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
        return [f"{opening} {worst.test}, red in {worst.failures} of its last {worst.runs} runs."]

    def tables(self) -> Tables:
        rows = [{key: row[key] for key in row if key != "passes_needed"} for row in self._rows()]
        return _first_rows("Tests that come and go", rows) if len(rows) > 1 else {}

    def frames(self) -> Frames:
        return {"come_and_go": rows_frame(self._rows())}
