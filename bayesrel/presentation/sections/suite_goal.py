"""The verdict on a goal for a suite, and the size-biased figures beside it."""

from functools import cached_property

import pandas as pd

from bayesrel.decisions.criteria import FailureProbability, RedTests
from bayesrel.decisions.stopping import Objection, Result, Ruling
from bayesrel.decisions.suite_goal import SuiteGoal, failures_allowed
from bayesrel.errors import Notice, counted
from bayesrel.options import spelled
from bayesrel.presentation.figures import one_in, percent, stated
from bayesrel.presentation.goal_words import goal_phrase
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Section, Tables
from bayesrel.presentation.sections.checks import met_phrase
from bayesrel.presentation.sections.fit import Estimates
from bayesrel.presentation.sections.left_in_log import LeftInLog, PapersFigure
from bayesrel.presentation.sections.logs import LogAdvice, NothingFound
from bayesrel.presentation.suite_words import build_noun, known_failures_aside
from bayesrel.presentation.when import rough_span


class SuiteAdvice(Finding):
    """Whether the goal is met, with a sentence for each criterion. A goal that nobody set gets no words."""

    def applies(self) -> bool:
        return self.question.is_about_builds

    @property
    def goal(self) -> SuiteGoal:
        return self.verdict.goal

    @cached_property
    def _by_sizes(self) -> LogAdvice:
        return LogAdvice(self.question.of_sizes)

    def ruling(self) -> Ruling:
        return self.verdict

    def facts(self) -> Facts:
        facts = self._by_sizes.facts()
        goal = self.goal.record() | {"future_inputs": facts["goal"]["future_inputs"]}
        if self.verdict.met:
            facts["further_inputs"] = 0
        elif facts["further_inputs"] == 0:  # the size-biased model would stop, but it does not see what is red
            facts["further_inputs"] = None
        return facts | {"goal": goal, "reliability": self.verdict.chance, "target_met": self.verdict.met}

    def sentences(self) -> list[str]:
        if not self.question.wants_verdict:
            return []
        return [" ".join([self._decision(), *map(self._reason, self.verdict.results)])]

    def warnings(self) -> list[Notice]:
        return self._by_sizes.warnings() if self.verdict.met and self.goal.needs_a_model else []

    def _decision(self) -> str:
        if self.verdict.met:
            return met_phrase(self.question) if self.goal.needs_a_model else "The goal is met."
        if self.verdict.objection is Objection.MISFIT:
            return "These data cannot tell you whether to stop, since the model behind this chance fails a check."
        if self.verdict.objection or self.verdict.chance is None:
            return "These data cannot tell you whether to stop."
        return "The goal is not met."

    def _reason(self, result: Result) -> str:
        criterion, noun = result.criterion, build_noun(self.data)
        if isinstance(criterion, RedTests):
            allowed = f"{criterion.allowance}{known_failures_aside(self.data)}"
            return f"It allows {allowed}, and the last {noun} has {f'{result.count:,}' if result.count else 'none'}."
        if result.chance is None:
            return f"A size has no scale until a bug is found, so give {spelled('max_red')} instead."
        chance = f"{percent(result.chance, self.goal.target)}, against a target of {stated(self.goal.target)}"
        if isinstance(criterion, FailureProbability) and self.assessment.builds:
            executions = self.assessment.builds.builds(1).executions
            allowed_failures = failures_allowed(criterion.limit, executions)
            failures = f"at most {counted(allowed_failures, 'failure')}" if allowed_failures else "no failure"
            return (
                f"If {one_in(criterion.limit)} executions may fail, a {noun} of {executions:,} may have {failures}. "
                f"The chance that the next {noun} keeps to that, red tests included{known_failures_aside(self.data)}, "
                f"is {chance}."
            )
        goal = goal_phrase(self.goal.of_log, self.data)
        return f"Were every {noun} to bring fresh inputs, the chance that {goal} is {chance}."


class SizeBiasedFigures(Finding):
    """Beside the model of a suite. They are put in words only where the log names its bugs, or the goal is a size."""

    is_on_trust = True
    has_technical_tables = True

    def applies(self) -> bool:
        return self.assessment.builds is not None

    @cached_property
    def _sections(self) -> list[Section]:
        return self.question.of_sizes.sections(LeftInLog, NothingFound, PapersFigure)

    @cached_property
    def _figures(self) -> Facts:
        return {key: value for section in self._sections for key, value in section.facts().items()}

    @property
    def _is_asked(self) -> bool:
        return self.question.wants_verdict and self.verdict.goal.record()["epsilon"] is not None

    @property
    def _is_shown(self) -> bool:
        return self.assessment.sizes.fit is not None and (self.data.runs.names_bugs or self._is_asked)

    @cached_property
    def _advice(self) -> LogAdvice:
        return LogAdvice(self.question.of_sizes)

    @property
    def _certainty(self) -> str:
        goal = self._advice.goal
        return f"{stated(goal.target)} sure that {goal_phrase(goal, self.data)}"

    def facts(self) -> Facts:
        own, beside = Estimates(self.question).facts(), Estimates(self.question.of_sizes).facts()
        return self._figures | {key: beside.get(key, {}) | own[key] for key in own}

    def frames(self) -> Frames:
        return {name: frame for section in self._sections for name, frame in section.frames().items()}

    def sentences(self) -> list[str]:
        if not self._is_shown:
            return []
        noun, figures = build_noun(self.data), self._figures
        said = (
            f"By the size-biased model, {rough_span(figures['remaining_bugs'])} bugs are left, with a total size B of "
            f"{rough_span(figures['remaining_size'])}."
        )
        if self._is_asked:
            said += f" {self._when_it_stops()}"
        return [
            f"{said} Those figures assume that every {noun} brings fresh inputs and that each bug is repaired once "
            "it is found, which is seldom so for a suite."
        ]

    def _when_it_stops(self) -> str:
        advice, noun = self._advice, build_noun(self.data)
        if advice.stopping_phase is None:
            return f"It names no {noun} after which it is {self._certainty}."
        said = f"Its stopping phase is {advice.stopping_phase:,}: after that {noun}, it is {self._certainty}."
        if (advice.verdict.further or 0) > advice.outlook.trusted_to:
            said += " That is further ahead than these data speak."
        return said

    def tables(self) -> Tables:
        if not self._is_shown:
            return {}
        tables = {title: table for section in self._sections for title, table in section.tables().items()}
        if not self._is_asked:
            row = {"to be": self._certainty, "stopping phase": self._advice.stopping_phase}
            tables["By the size-biased model, were every phase to bring fresh inputs"] = pd.DataFrame([row])
        return tables

    def pictures(self) -> list[Picture]:
        if not self._is_shown:
            return []
        return [picture._replace(rank=Rank.DIAGNOSTIC) for each in self._sections for picture in each.pictures()]
