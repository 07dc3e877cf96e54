"""What a suite's next builds will bring."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bayesrel.decisions.builds import BuildPlan, usual_builds
from bayesrel.decisions.suites import SuiteRecord
from bayesrel.errors import Notice, counted
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook
from bayesrel.presentation import plots
from bayesrel.presentation.figures import percent, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.style import Picture, Rank, Shown
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Question, Section, Tables
from bayesrel.presentation.suite_words import build_noun
from bayesrel.presentation.when import rough_span

if TYPE_CHECKING:
    from bayesrel.models.suites import SuiteFutures

_MAX_STEPS = 8  # along the way
_MORE_CYCLES = (1, 2, 5)


class NextBuild(Finding):
    """The chance that it is green, as things are and with the red tests repaired."""

    def __init__(self, question: Question, plan: BuildPlan | None = None) -> None:
        super().__init__(question)
        self._plan = (plan.executions, plan.new_tests) if plan else ()

    def applies(self) -> bool:
        return self.assessment.builds is not None

    @property
    def _record(self) -> SuiteRecord:
        assert self.assessment.record is not None
        return self.assessment.record

    @cached_property
    def _chances(self) -> Facts:
        outlook = self.fit.outlook
        red = [test.row for test in self._record.failed_when_last_run]
        return {
            "chance_green": outlook.chance_green(*self._plan),
            "chance_green_if_fixed": outlook.chance_green(*self._plan, fixed=red) if red else None,
        }

    def facts(self) -> Facts:
        return self._chances

    def sentences(self) -> list[str]:
        chance, if_fixed = self._chances["chance_green"], self._chances["chance_green_if_fixed"]
        sentence = f"The chance that the next {build_noun(self.data)} is green is {percent(chance)}."
        if if_fixed is not None:
            red = len(self._record.failed_when_last_run)
            tests = {1: "the red test", 2: "both red tests"}.get(red, f"all {red:,} red tests")
            left_out = ", counting any that were left out" if self._record.red_and_not_run else ""
            sentence += f" With {tests} fixed{left_out}, it is {percent(if_fixed)}."
        return [sentence]


class ComingBuilds(Finding):
    """New bugs and failed tests in the next builds. Whatever the plan leaves out is as it has been lately."""

    def applies(self) -> bool:
        return self.assessment.builds is not None

    @cached_property
    def plan(self) -> BuildPlan:
        return BuildPlan(usual_builds(self.data))

    @property
    def count(self) -> int:
        return self.plan.builds

    @cached_property
    def futures(self) -> "SuiteFutures":
        return self.fit.outlook.builds(*self.plan)

    @cached_property
    def _path(self) -> list[Facts]:
        """The totals from now to each of a few builds, and the tests that are red after it."""
        futures = self.futures
        steps = np.unique(np.ceil(np.linspace(0, self.count, _MAX_STEPS + 1)[1:])).astype(int)
        return [
            {
                "builds": builds,
                "further": futures.executions * builds / self.count,
                "new_bugs": interval(futures.new_bugs[:, :builds].sum(axis=1), self.level),
                "failures": interval(futures.failures[:, :builds].sum(axis=1), self.level),
                "red": interval(futures.red[:, builds - 1], self.level),
            }
            for builds in steps.tolist()
        ]

    @property
    def _totals(self) -> Facts:
        return {
            "builds": self.count,
            "horizon": self.futures.executions,
            "new_tests": self.futures.new_tests,
            "new_bugs": self._path[-1]["new_bugs"],
            "failures": self._path[-1]["failures"],
        }

    def facts(self) -> Facts:
        return {"next_builds": self._totals}

    def sentences(self) -> list[str]:
        totals, noun = self._totals, build_noun(self.data)
        period = f"the next {noun}" if self.count == 1 else f"the next {self.count:,} {noun}s"
        plan = f"{counted(totals['horizon'], 'execution')} and {counted(totals['new_tests'], 'new test')}"
        new = "new bugs" if self.data.runs.names_bugs else "tests to fail for the first time"
        return [
            f"In {period}, with {plan}, expect {rough_span(totals['new_bugs'])} {new}, and "
            f"{rough_span(totals['failures'])} failures in all. Those are {stated(self.level)} ranges."
        ]

    def frames(self) -> Frames:
        return {"builds": rows_frame(self._path, intervals=["new_bugs", "failures", "red"])}


class BuildsForecast(ComingBuilds):
    """The same as the answer of `forecast`, with the keys that every forecast has."""

    def __init__(self, question: Question, plan: BuildPlan, allowed_bugs: int | None) -> None:
        super().__init__(question)
        self.plan, self._allowed_bugs = plan, allowed_bugs

    @property
    def draws(self) -> np.ndarray:
        return self.futures.new_bugs.sum(axis=1)

    def _chance(self, allowed_bugs: int) -> float:
        return float((self.draws <= allowed_bugs).mean())

    def facts(self) -> Facts:
        facts = self._totals | {
            "model": self.fit.model.name,
            "seed": self.fit.seed,
            "level": self.level,
            "after": 0.0,
            "trusted_to": self.outlook.trusted_to,
            "chance_of_none": self._chance(0),
            "weights": self.outlook.weights,
            "path": self._path,
        }
        if self._allowed_bugs is not None:
            facts["chance"] = self._chance(self._allowed_bugs)
        return facts

    def sentences(self) -> list[str]:
        allowed = self._allowed_bugs or 0
        bugs = f"at most {counted(allowed, 'new bug')}" if allowed else "no new bug"
        return [f"{super().sentences()[0]} The chance of {bugs} is {percent(self._chance(allowed))}."]

    def tables(self) -> Tables:
        if self.count == 1:
            return {}
        noun = build_noun(self.data)
        rows = [
            (
                counted(step["builds"], noun),
                rough_span(step["new_bugs"]),
                rough_span(step["failures"]),
                rough_span(step["red"]),
            )
            for step in self._path
        ]
        table = pd.DataFrame(rows, columns=["within", "new bugs", "failures", "red tests by then"])
        return {f"Along the way (seed {self.fit.seed})": table}

    def frames(self) -> Frames:
        rows = [{"further": step["further"], "date": None} | step for step in self._path]
        return {"path": rows_frame(rows, intervals=["new_bugs", "failures", "red"])}

    def pictures(self) -> list[Picture]:
        caption = "All bugs found, and the total to expect. The wider the band, the less these data can tell."
        return [Picture(partial(plots.forecast, Shown(self.facts(), self.data)), caption, Rank.BUGS)]

    def warnings(self) -> list[Notice]:
        if self.futures.executions <= self.outlook.trusted_to:
            return []
        message = "The plan is longer than the whole history, so the model's assumptions say more than the data do."
        return [Notice("far-horizon", message)]


@dataclass(frozen=True)
class FailingInputs(Section):
    """The JSON keys that a forecast of any log has, from the size-biased outlook. They take inputs to be fresh."""

    outlook: Outlook
    horizon: float
    after: float
    level: float

    def facts(self) -> Facts:
        failing = self.outlook.failing_inputs(self.horizon, self.after)
        assert failing is not None
        on_new_bugs, with_unfixed = failing
        in_all = on_new_bugs if with_unfixed is None else with_unfixed
        return {
            "failing_inputs": interval(on_new_bugs, self.level),
            "failing_inputs_with_failed_repairs": interval(in_all, self.level),
        }


class NewTests(Finding):
    """For manual cycles: what rerunning the same tests would find, against what new ones would."""

    def applies(self) -> bool:
        return self.assessment.builds is not None and self.data.runs.names_bugs

    @cached_property
    def _figures(self) -> Facts:
        outlook = self.fit.outlook
        reruns = outlook.builds(1, new_tests=0)
        added = max(round(reruns.executions / 10), 1)
        with_new = outlook.builds(1, reruns.executions + added, added)
        return {
            "new_tests": added,
            "new_bugs_without": interval(reruns.new_bugs[:, 0], self.level),
            "new_bugs_with": interval(with_new.new_bugs[:, 0], self.level),
        }

    def facts(self) -> Facts:
        return {"with_new_tests": self._figures}

    def sentences(self) -> list[str]:
        figures = self._figures
        return [
            f"A cycle of reruns alone would find {rough_span(figures['new_bugs_without'])} new bugs; with "
            f"{counted(figures['new_tests'], 'new test')} added, {rough_span(figures['new_bugs_with'])}."
        ]

    def tables(self) -> Tables:
        rows = []
        for cycles in _MORE_CYCLES:
            futures = self.fit.outlook.builds(cycles)
            new_bugs, red = interval(futures.new_bugs.sum(axis=1), self.level), interval(futures.red[:, -1], self.level)
            rows.append((counted(cycles, "more cycle"), rough_span(new_bugs), rough_span(red)))
        table = pd.DataFrame(rows, columns=["after", "new bugs found", "red tests by then"])
        return {f"What more cycles would bring, with {stated(self.level)} ranges": table}
