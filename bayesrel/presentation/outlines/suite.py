"""A suite that is run again: what turned red or green; then the verdict, what is red, and the next build."""

import pandas as pd

from bayesrel.decisions.suites import RedTest, SuiteRecord
from bayesrel.options import spelled
from bayesrel.presentation import suite_news
from bayesrel.presentation.figures import percent
from bayesrel.presentation.outlines.base import Outline, figure
from bayesrel.presentation.outlines.headline import Headline
from bayesrel.presentation.outlines.log import what_is_left
from bayesrel.presentation.screen import Figure, Tone
from bayesrel.presentation.sections import checklist, checks, data, fit, plans, suite_goal, suite_outlook, suite_record
from bayesrel.presentation.sections.base import Tables
from bayesrel.presentation.sections.verdict import InOneWord
from bayesrel.presentation.suite_words import build_name, build_noun


class SuiteOutline(Outline):
    DECISION = (InOneWord, checks.Misfit, suite_goal.SuiteAdvice)
    DETAILS = (
        checklist.Checklist,
        suite_outlook.NextBuild,
        suite_record.BugStates,
        suite_outlook.ComingBuilds,
        suite_outlook.NewTests,
        suite_record.ComeAndGo,
        plans.Pictures,
        data.Evidence,
        fit.Method,
        fit.Estimates,
        suite_goal.SizeBiasedFigures,
        fit.Baseline,
        checks.Checks,
    )

    @property
    def record(self) -> SuiteRecord:
        assert self.assessment.record is not None
        return self.assessment.record

    @property
    def _noun(self) -> str:
        return build_noun(self.record.suite)

    def title(self) -> str:
        branch = self.record.suite.branch
        return f"{super().title()}, on the branch {branch}" if branch else super().title()

    def subject(self) -> str:
        """Such as "the tests of build 68 on main"."""
        suite = self.record.suite
        on_branch = f" on {suite.branch}" if suite.branch else ""
        return f"the tests of {build_name(suite, self.record.last_build)}{on_branch}"

    def verdict_headline(self) -> Headline:
        """The verdict or the doubt alone, for an answer that has the last build elsewhere."""
        return super()._headline([])

    def news(self) -> list[str]:
        """As one note, so that it crowds out no caveat."""
        said = suite_news.news(self.record)
        return [" ".join(said)] if said else []

    def finding(self) -> str:
        return suite_news.in_a_line(self.record)

    def _headline(self, asked: list[str]) -> Headline:
        """Whatever is red goes first. A green build follows the verdict, so that it is not taken for one."""
        headline, last_build = super()._headline(asked), self.finding()
        notes = [note for note in headline.notes if note != last_build]
        if headline.text == last_build:
            return headline
        if not self.record.red or headline.tone is Tone.DOUBT:
            return headline._replace(notes=[*notes, last_build])
        return Headline(last_build, headline.tone, [headline.text, *notes])

    def lists(self) -> Tables:
        record = self.record
        red = sorted(record.red, key=lambda test: (test.name in record.known_rows, -test.since))
        flaky = {test.test for test in record.flaky}
        rows = [(test.name, self._since(test), self._marks(test, flaky)) for test in red]
        table = pd.DataFrame(rows, columns=["test", "red since", "it is"])
        return {"Red tests, the newest first": table.loc[:, (table != "").any()]} if rows else {}

    def _since(self, test: RedTest) -> str:
        is_new = test.since == self.record.last_build
        return f"this {self._noun}" if is_new else build_name(self.record.suite, test.since)

    def _marks(self, test: RedTest, flaky: set[str]) -> str:
        marks = {
            "known": test.name in self.record.known_rows,
            "flaky": test.name in flaky,
            "a new test": 0 < test.since == self.record.last_build and not test.has_passed,
        }
        return ", ".join(mark for mark, holds in marks.items() if holds)

    def chance_green(self) -> Figure:
        chance = self.question.section(suite_outlook.NextBuild).facts()["chance_green"]
        return Figure(f"chance that the next {self._noun} is green", percent(chance))

    def figures(self) -> list[Figure]:
        green = self.chance_green()
        coming = self.question.section(suite_outlook.ComingBuilds).facts()["next_builds"]
        period = f"the next {self._noun}" if coming["builds"] == 1 else f"the next {coming['builds']:,} {self._noun}s"
        if not self.record.suite.runs.names_bugs:
            first_time = figure("of them tests that never failed before", coming["new_bugs"])
            return [green, figure(f"failures in {period}", coming["failures"]), first_time]
        sizes = self.assessment.sizes.log
        left = [] if sizes is None else what_is_left(sizes, self.level, sizes.posterior["B"])
        by_sizes = [each._replace(label=f"{each.label} (size-biased)") for each in left]
        return [figure(f"new bugs in {period}", coming["new_bugs"]), *by_sizes, green]

    def remarks(self) -> list[str]:
        remarks = []
        if self.record.suite.runs.names_bugs and self.assessment.sizes.log is not None:
            remarks.append(f"The size-biased figures take every {self._noun} for fresh inputs, which is seldom so.")
        if self.question.verdict is not None and not self.wants_verdict():
            limit = "max_new_red" if len(self.record.red) > len(self.record.newly_red) else "max_red"
            remarks.append(f"For a verdict, add a goal, such as {spelled(limit, '0')}.")
        return remarks
