"""Bugs and tests in one answer, as a release meeting has them. The export's answer leads, whatever its outline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from bayesrel.decisions.joint import JointVerdict
from bayesrel.decisions.stopping import Ruling, VerdictKind
from bayesrel.decisions.suite_goal import RED_LIMITS
from bayesrel.errors import Notice
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.outlines.suite import SuiteOutline
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.screen import Screen, Tone
from bayesrel.presentation.sections.base import Facts, Frames, Question, Section, Tables
from bayesrel.presentation.sections.checklist import Checklist
from bayesrel.presentation.sections.data import Evidence
from bayesrel.presentation.sections.suite_outlook import NextBuild
from bayesrel.presentation.sections.suite_record import ComeAndGo, LastBuild
from bayesrel.presentation.sections.verdict import InOneWord
from bayesrel.presentation.sections.withheld import Unspoken, with_reason_to_withhold

_FIGURES_OF_BUGS = 2  # that go before the suite's


@dataclass(frozen=True)
class WithTests:
    bugs: Question
    tests: Question

    @cached_property
    def judged(self) -> list[Question]:
        """Those of the two that have a goal, the one that decides first."""
        asked = [each for each in (self.bugs, self.tests) if each.wants_verdict]
        return sorted(asked, key=lambda each: self.verdict is not None and each.verdict is not self.verdict.deciding)

    @cached_property
    def verdict(self) -> JointVerdict | None:
        parts = [each.verdict for each in (self.bugs, self.tests) if each.verdict and each.wants_verdict]
        return JointVerdict(tuple(parts)) if parts else None

    @property
    def tests_decide(self) -> bool:
        """Whether it is the tests that stand in the release's way, and so come first."""
        return self.verdict is not None and not self.verdict.met and self.judged[0] is self.tests

    @cached_property
    def suite(self) -> SuiteOutline:
        return SuiteOutline(self.tests)

    def sections(self, of_bugs: Sequence[Section]) -> list[Section]:
        """The export's own ruling falls silent where it would say "ready" of a release that is not."""
        own = self.bugs.verdict
        is_overruled = self.verdict is not None and not self.verdict.met and own is not None and own.met
        shown = [Unspoken(each) if is_overruled and each.ruling() else each for each in of_bugs]
        return [JointRuling(self), *shown, Tests(self, of_bugs)]

    def screen(self, of_bugs: Screen) -> Screen:
        of_tests, last_build = self.suite.screen(), self.suite.finding()
        green = [self.suite.chance_green()] if self.tests.shows_forecasts else []
        screen = replace(
            of_bugs,
            title=f"{of_bugs.title}, with {self.suite.subject()}",
            notes=[last_build, *of_bugs.notes, *self.suite.news()],
            criteria=_stacked(of_bugs.criteria, of_tests.criteria),
            lists=of_tests.lists | of_bugs.lists if self.tests_decide else of_bugs.lists | of_tests.lists,
            figures=[*of_bugs.figures[:_FIGURES_OF_BUGS], *green, *of_bugs.figures[_FIGURES_OF_BUGS:]],
        )
        if self.verdict is None:
            doubts = self.suite.verdict_headline()
            return replace(screen, notes=[doubts.text, *screen.notes]) if doubts.tone is Tone.DOUBT else screen
        return self._with_verdict(screen, of_bugs)

    def _with_verdict(self, screen: Screen, of_bugs: Screen) -> Screen:
        """The graver of the two leads. One that passes stands only among the criteria."""
        assert self.verdict is not None and self.tests.verdict is not None and self.bugs.verdict is not None
        tests = self.suite.verdict_headline()
        bugs_are_news = not (self.bugs.wants_verdict and self.bugs.verdict.met)
        if self.verdict.met and self.bugs.wants_verdict:
            return replace(screen, headline="Ready: the criteria on bugs and on tests are all met.")
        if self.tests.verdict.met and self.bugs.wants_verdict:
            return screen
        # An export that is only "on track" must not stand before a red test.
        if self.judged[0] is self.bugs and (of_bugs.tone is not Tone.LIKELY or tests.tone is not Tone.UNMET):
            return replace(screen, notes=[f"Tests. {tests.text}", *tests.notes, *screen.notes])
        on_bugs = [f"Bugs. {of_bugs.headline}"] if bugs_are_news else []
        if not self.bugs.wants_verdict:  # its own remarks would say that there is no goal
            screen = replace(screen, remarks=["No criterion is set on the bugs, so only the tests are judged."])
        return replace(screen, tone=tests.tone, headline=tests.text, notes=[*tests.notes, *on_bugs, *screen.notes])


def _stacked(of_bugs: pd.DataFrame | None, of_tests: pd.DataFrame | None) -> pd.DataFrame | None:
    """Tests are judged as they are today, so they have no entry for a planned date."""
    tables = [table for table in (of_bugs, of_tests) if table is not None]
    return pd.concat(tables, ignore_index=True).fillna("") if tables else None


@dataclass(frozen=True)
class JointRuling(Section):
    """It goes first, since the exit status follows the first ruling."""

    both: WithTests

    def ruling(self) -> Ruling | None:
        return self.both.verdict

    def sentences(self) -> list[str]:
        if self.both.verdict is None:
            return []
        words = {VerdictKind.READY: "are met", VerdictKind.NOT_READY: "are not met"}
        parts = [
            f"on {'bugs' if each is self.both.bugs else 'tests'} {words.get(each.verdict.kind, 'cannot be judged')}"
            for each in self.both.judged
            if each.verdict is not None
        ]
        lead = {VerdictKind.READY: "Ready", VerdictKind.NOT_READY: "Not ready"}.get(
            self.both.verdict.kind, "No verdict"
        )
        return [f"{lead}: the criteria {', and those '.join(parts)}."]


@dataclass(frozen=True)
class Tests(Section):
    """What is said of the suite. It goes last, since its keys for the verdict take the place of the export's."""

    both: WithTests
    of_bugs: Sequence[Section]

    @cached_property
    def _sections(self) -> list[Section]:
        question = self.both.tests
        others = question.sections(InOneWord, Checklist, NextBuild, ComeAndGo)
        return with_reason_to_withhold(question, [LastBuild(self.both.suite.record), *others])

    @property
    def _reading(self) -> Section:
        return self.both.tests.section(Evidence)

    def facts(self) -> Facts:
        own = {key: value for section in (*self._sections, self._reading) for key, value in section.facts().items()}
        of_bugs = {key: value for section in self.of_bugs for key, value in section.facts().items()}
        facts = {key: own[key] for key in own if key not in of_bugs and key != "open_bugs"} | {"tests": own}
        verdict = self.both.verdict
        if verdict is None:
            return facts
        of_tests = self.both.tests.verdict
        assert of_tests is not None
        limits = {key: value for key, value in of_tests.goal.record().items() if key in RED_LIMITS}
        if not of_tests.met:  # and no amount of testing turns a red test green
            facts |= {"reliability": of_tests.chance, "further_time": None}
        return facts | {
            "verdict": verdict.kind.value,
            "target_met": verdict.met,
            "goal": of_bugs.get("goal", {}) | limits | {"given": True},
            "reasons": [reason for each in self.both.judged for reason in each.section(InOneWord).facts()["reasons"]],
            "criteria": self._criteria(),
        }

    def _criteria(self) -> list[Facts]:
        questions = self.both.bugs, self.both.tests
        return [row for each in questions for row in each.section(Checklist).facts()["criteria"]]

    def frames(self) -> Frames:
        frames = {name: frame for each in self._sections for name, frame in each.frames().items()}
        taken = {name for each in self.of_bugs for name in each.frames()}
        return {name: frames[name] for name in frames.keys() - taken} | {"criteria": rows_frame(self._criteria())}

    def sentences(self) -> list[str]:
        return [sentence for section in self._sections for sentence in section.sentences()]

    def tables(self) -> Tables:
        return {f"{title} (the suite)": table for each in self._sections for title, table in each.tables().items()}

    def pictures(self) -> list[Picture]:
        rank = min(Rank) if self.both.tests_decide else Rank.OTHER
        return [picture._replace(rank=rank) for section in self._sections for picture in section.pictures()]

    def warnings(self) -> list[Notice]:
        return [notice for section in (*self._sections, self._reading) for notice in section.warnings()]
