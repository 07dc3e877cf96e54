"""A suite that is run again: what turned red or green; then the verdict, what is red, and the next build."""

import pandas as pd

from bayesrel.decisions.suites import SuiteRecord
from bayesrel.options import spelled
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

    def finding(self) -> str:
        return suite_record.in_a_line(self.record)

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
        red = sorted(self.record.red, key=lambda test: -test.since)
        rows = [(test.name, build_name(self.record.suite, test.since)) for test in red]
        return {"Red tests, the newest first": pd.DataFrame(rows, columns=["test", "red since"])} if rows else {}

    def figures(self) -> list[Figure]:
        builds = self.assessment.builds
        assert builds is not None
        green = Figure(f"chance that the next {self._noun} is green", percent(builds.chance_green()))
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
            remarks.append(f"For a verdict, add a goal, such as {spelled('max_red', '0')}.")
        return remarks
