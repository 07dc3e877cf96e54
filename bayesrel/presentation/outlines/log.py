"""A test log: the failure rate, the bugs left and B; then the stopping phase, and what more phases bring."""

from typing import TYPE_CHECKING

import xarray as xr

from bayesrel.models.draws import interval
from bayesrel.options import spelled
from bayesrel.presentation.outlines.base import Outline, figure
from bayesrel.presentation.screen import Figure
from bayesrel.presentation.sections import checklist, checks, data, fit, left_in_log, logs, plans, suite_goal
from bayesrel.presentation.sections import suite_record as record
from bayesrel.presentation.sections.base import Question, Tables
from bayesrel.presentation.sections.more_phases import failure_rate_parts, failure_rate_phrase, wants_log_verdict
from bayesrel.presentation.sections.verdict import InOneWord

if TYPE_CHECKING:
    from bayesrel.models.size_biased.log_fit import LogFit


def what_is_left(log: "LogFit", level: float, size: xr.DataArray) -> list[Figure]:
    if log.is_unbounded:  # the figures would follow the cap
        return []
    return [figure("bugs left", log.bugs_left(level)), figure("their total size, B", interval(size, level))]


class LogOutline(Outline):
    FIGURES_LEAD = True
    DECISION = (InOneWord, checks.Misfit, logs.LogAdvice, suite_goal.SuiteAdvice)
    DETAILS = (
        checklist.Checklist,
        record.BugStates,  # a log's model may be fitted to a suite
        record.ComeAndGo,
        plans.Pictures,
        left_in_log.LeftInLog,
        logs.NothingFound,
        left_in_log.PapersFigure,
        data.Evidence,
        fit.Method,
        fit.Estimates,
        fit.OtherParameters,
        fit.Baseline,
        checks.Checks,
    )

    @property
    def _of_sizes(self) -> Question:
        return self.question.of_sizes if self.question.is_about_builds else self.question

    def wants_verdict(self) -> bool:
        return self.question.verdict is not None and wants_log_verdict(self.question)

    def finding(self) -> str:
        log = self.assessment.log
        if log is None:
            return logs.NothingFound(self.question).sentences()[0]
        if not self.outlook.can_stop:
            return "These data cannot tell you how many bugs are left, or when to stop."
        return f"If it shipped now, {failure_rate_phrase(log, self._failing(log), ' inputs')} would fail."

    def _size(self, log: "LogFit") -> xr.DataArray:
        is_replicated = self.question.verdict is not None and self.question.verdict.goal.replicate
        return log.remaining_size([], replicate=True)[..., -1] if is_replicated else log.posterior["B"]

    def _failing(self, log: "LogFit") -> dict[str, float]:
        return interval(log._chance_of_failing(self._size(log)), self.level)

    def next_steps(self) -> list[str]:
        if self.assessment.log is None or self.question.is_about_builds:
            return []
        return self.question.section(logs.LogAdvice).what_it_takes()

    def news(self) -> list[str]:
        suite = self.assessment.record
        return [] if suite is None else [record.in_a_line(suite)]

    def lists(self) -> Tables:
        if self.question.verdict is None or not self.question.shows_forecasts:
            return {}
        for table in self._of_sizes.section(logs.LogAdvice).tables().values():
            return {"What more testing would bring": table.iloc[1:].drop(columns="more inputs")}
        return {}

    def figures(self) -> list[Figure]:
        log = self.assessment.log
        if log is None:
            return []
        found, left = Figure("bugs found", f"{log.data.bugs_found:,}"), what_is_left(log, self.level, self._size(log))
        if self.outlook.can_stop and self.question.verdict is not None and not self.wants_verdict():
            return [*left, found]  # the headline has the failure rate
        return [Figure("inputs that would fail now", *failure_rate_parts(log, self._failing(log))), *left, found]

    def remarks(self) -> list[str]:
        if self.assessment.log is None:
            return [self.finding()] if self.wants_verdict() else []
        remarks = []
        if self.question.verdict is not None and not self.wants_verdict():
            remarks.append(f"For a verdict, add a goal, such as {spelled('max_failure_probability', '0.001')}.")
        if self.assessment.paper is self.assessment.fit:
            remarks.append("On real campaigns this model understated what came later.")
        elif self.question.verdict is not None:
            remarks += self._of_sizes.section(left_in_log.PapersFigure).in_a_line()
        return remarks
