"""The verdict on a goal for a log."""

from functools import cached_property
from typing import Any

import numpy as np

from bayesrel.decisions.criteria import RemainingSize
from bayesrel.decisions.goals import LogGoal
from bayesrel.decisions.stopping import Objection, Ruling
from bayesrel.errors import Notice, counted
from bayesrel.models.draws import only_ends
from bayesrel.models.size_biased.model import failure_bound
from bayesrel.options import spelled
from bayesrel.presentation.figures import number, one_in, percent, stated
from bayesrel.presentation.goal_words import goal_phrase
from bayesrel.presentation.sections.base import Facts, Finding
from bayesrel.presentation.sections.checks import met_phrase
from bayesrel.presentation.sections.shipped import Shipped

_LAX_FAILURE_PROBABILITY = 0.01


class LogAdvice(Finding):
    """Whether to stop, and if not, after which phase."""

    def applies(self) -> bool:
        if self.question.verdict is None or self.question.is_about_builds:
            return False
        return isinstance(self.verdict.goal, LogGoal)

    @property
    def goal(self) -> LogGoal:
        return self.verdict.goal

    @cached_property
    def stopping_phase(self) -> int | None:
        if self.fit is None or self.verdict.objection:
            return None
        return self.goal.stopping_phase(self.fit)

    @property
    def _future_inputs(self) -> Any:
        """One number for every further phase, or a list with one number a phase."""
        if self.goal.future_inputs is None and self.fit is not None:
            return self.fit.mean_inputs
        return self.goal.future_inputs

    @cached_property
    def _shipped(self) -> Shipped | None:
        """Over as many inputs as the testing so far."""
        return Shipped.of(self.outlook, self.data.exposure, 0, self.level) if self.outlook.can_plan else None

    def ruling(self) -> Ruling:
        return self.verdict

    def facts(self) -> Facts:
        return {
            "goal": self.goal.record() | {"future_inputs": self._future_inputs},
            "reliability": self.verdict.chance,
            "target_met": self.verdict.met,
            "stopping_phase": self.stopping_phase,
            "further_inputs": self.verdict.further,
            "trusted_to": self.outlook.trusted_to,
            "forecast": None if self._shipped is None else self._shipped.facts(),
        }

    def sentences(self) -> list[str]:
        verdict, target = self.verdict, stated(self.goal.target)
        if verdict.chance is None:
            return ["These data cannot tell you how many bugs are left, or when to stop: the log has no detections."]
        if not self.outlook.can_stop:
            with_reach = "reach" in self.fit.posterior
            cause = "new bugs have not clearly thinned out" if with_reach else "too few bugs were hit twice"
            return [f"These data cannot tell you how many bugs are left, or when to stop: {cause}."]
        now = f"The chance that {goal_phrase(self.goal, self.data)} is {percent(verdict.chance)}"
        if verdict.met:
            decision = met_phrase(self.question)
            reason = f"{now}, against a target of {target}."
        elif verdict.objection is Objection.MISFIT:
            decision = "These data cannot tell you whether to stop."
            reason = f"{now}, but only by a model that does not fit."
        else:
            decision = "Keep testing."
            reason = " ".join([f"{now}, short of the {target} target.", *self._what_it_takes()])
        if self._shipped is not None:
            decision = " ".join([decision, *self._shipped.sentences()])
        return [decision, reason, *self._beyond_the_data(), *self._meaning_of_size()]

    def warnings(self) -> list[Notice]:
        epsilon = self.goal.limit(RemainingSize)
        if not self.verdict.met or epsilon is None or self.fit is None:
            return []
        failure_probability = self._failure_probability_of(epsilon)
        if failure_probability < _LAX_FAILURE_PROBABILITY:
            return []
        message = (
            f"The goal is met, but it is lax: it lets {one_in(failure_probability)} inputs fail. State your own with "
            f"{spelled('max_failure_probability')}."
        )
        return [Notice("lax-goal", message)]

    def _what_it_takes(self) -> list[str]:
        further, future_inputs = self.verdict.further, self._future_inputs
        is_listed_plan = np.ndim(future_inputs) > 0
        if further is None:
            if not self.outlook.can_plan:
                return []
            if is_listed_plan:
                return ["The testing that is planned does not reach it."]
            return ["These data cannot tell you how much more it takes."]
        needed = f"Reaching it takes about {counted(further, 'more input')}"
        if self.stopping_phase is None:
            return [f"{needed}, which is more than the plan holds."]
        pace = "on your plan" if is_listed_plan else f"at {counted(future_inputs, 'input')} each"
        more = counted(self.stopping_phase - len(self.data.phases), "more phase")
        return [f"{needed}: {more} {pace}, stopping after phase {self.stopping_phase:,}."]

    def _beyond_the_data(self) -> list[str]:
        further = self.verdict.further
        if further is None or not self.outlook.trusted_to < further < np.inf:
            return []
        multiple = further / self.data.exposure
        decimals = 1 if multiple < 10 else 0
        return [
            f"That is {multiple:,.{decimals}f} times the testing so far, further than these data speak. It rests "
            "mostly on the model's assumptions, so ask again on the way."
        ]

    def _meaning_of_size(self) -> list[str]:
        epsilon = self.goal.limit(RemainingSize)
        if epsilon is None or self.fit is None:
            return []
        meaning = "A bug's size is how easily an input hits it"
        if not self.fit.diagnostics.get("r_is_learned", True):
            return [
                f"{meaning}, but too few bugs were hit twice to fix its unit. Use {spelled('max_failure_probability')}."
            ]
        return [
            f"{meaning}: here, a total of {number(epsilon)} fails about "
            f"{one_in(self._failure_probability_of(epsilon))} inputs. {spelled('max_failure_probability')} states a "
            "goal in those terms."
        ]

    def _failure_probability_of(self, size: float) -> float:
        """1 − (1 − r) ** size, at the median of r."""
        hit_rate = self.fit.posterior["r"].median().item()
        return float(-np.expm1(size * np.log1p(-hit_rate)))


class NothingFound(Finding):
    """A log with no detections still bounds the failure probability."""

    def applies(self) -> bool:
        return self.fit is None and self.assessment.has_log_goal

    def facts(self) -> Facts:
        bound = only_ends(0.0, failure_bound(self.data.exposure, self.level))
        return {"remaining_bugs": None, "remaining_size": None, "failure_probability": bound, "alternatives": []}

    def sentences(self) -> list[str]:
        return [
            f"With no failure in {self.data.exposure:,} inputs, one input like them fails with probability below "
            f"{failure_bound(self.data.exposure, self.level):.2g} ({stated(self.level)} confidence)."
        ]

    def warnings(self) -> list[Notice]:
        return [
            Notice(
                "no-detections",
                f"If bugs were found, name the column of their ids with {spelled('columns', 'defect=NAME')}.",
            )
        ]
