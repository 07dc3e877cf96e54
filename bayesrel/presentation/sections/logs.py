"""The verdict on a goal for a log."""

from functools import cached_property
from typing import Any

import numpy as np

from bayesrel.decisions.criteria import RemainingSize
from bayesrel.decisions.goals import LogGoal
from bayesrel.decisions.stopping import Objection, Ruling
from bayesrel.errors import Notice, counted
from bayesrel.models.draws import interval, only_ends
from bayesrel.models.log_outlook import failure_bound
from bayesrel.options import spelled
from bayesrel.presentation.figures import odds, one_in, percent, stated
from bayesrel.presentation.goal_words import goal_phrase
from bayesrel.presentation.sections.base import Facts, Finding, Tables
from bayesrel.presentation.sections.checks import met_phrase
from bayesrel.presentation.sections.more_phases import failure_rate_phrase, more_phases_table, wants_log_verdict
from bayesrel.presentation.sections.shipped import Shipped
from bayesrel.presentation.when import more, rough

_LAX_FAILURE_PROBABILITY = 0.01
_MOST_PHASES_COUNTED = 100  # a longer plan is given roughly


class LogAdvice(Finding):
    """Whether to stop, and if not, after which phase. With no goal, only what more phases would bring."""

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
            unknown = f"These data cannot tell you how many bugs are left, or when to stop: {cause}."
            return [unknown, *self._failure_rate()]
        if not wants_log_verdict(self.question):
            example = spelled("max_failure_probability", "0.001")
            return [*self._failure_rate(), f"No goal was given. For a verdict, add one, such as {example}."]
        now = f"The chance that {goal_phrase(self.goal, self.data)} is {percent(verdict.chance, self.goal.target)}"
        if verdict.met:
            decision = met_phrase(self.question)
            reason = f"{now}, against a target of {target}."
        elif verdict.objection is Objection.MISFIT:
            decision = "These data cannot tell you whether to stop."
            reason = f"{now}, but only by a model that does not fit."
        else:
            decision = "Keep testing."
            reason = " ".join([f"{now}, short of the {target} target.", *self._what_it_takes()])
        decision = " ".join([decision, *self._failure_rate()])
        return [decision, reason, *self._beyond_the_data(), *self._meaning_of_size()]

    def _failure_rate(self) -> list[str]:
        if self.fit is None:
            return []
        chance = self.fit.failure_probability()
        if self.goal.replicate:
            chance = self.fit._chance_of_failing(self.fit.remaining_size([], replicate=True)[..., -1])
        rate = failure_rate_phrase(self.fit, interval(chance, self.level), " inputs")
        return [f"If it shipped now, {rate} would fail."]

    def tables(self) -> Tables:
        if self.fit is None or not self.outlook.can_stop or not self.outlook.can_plan or self.goal.replicate:
            return {}
        return more_phases_table(self.fit, self._future_inputs, self.level)

    def warnings(self) -> list[Notice]:
        epsilon = self.goal.limit(RemainingSize)
        if not wants_log_verdict(self.question) or not self.verdict.met or epsilon is None or self.fit is None:
            return []
        failure_probability = self._failure_probability_of(epsilon)
        if failure_probability < _LAX_FAILURE_PROBABILITY:
            return []
        message = (
            f"The goal is met, but it is lax: it lets {one_in(failure_probability)} inputs fail. State your own with "
            f"{spelled('max_failure_probability')}."
        )
        return [Notice("lax-goal", message)]

    def what_it_takes(self) -> list[str]:
        is_far = self.verdict.further is not None and self.outlook.trusted_to < self.verdict.further < np.inf
        return [f"{said} That is further than these data speak." if is_far else said for said in self._what_it_takes()]

    def _what_it_takes(self) -> list[str]:
        further, future_inputs = self.verdict.further, self._future_inputs
        is_listed_plan = np.ndim(future_inputs) > 0
        if further is None:
            if not self.outlook.can_plan:
                return []
            if is_listed_plan:
                return ["The testing that is planned does not reach it."]
            return ["These data cannot tell you how much more it takes."]
        needed = f"Reaching it takes about {more(further, 'inputs')}"
        if self.stopping_phase is None:
            return [f"{needed}, which is more than the plan holds."]
        pace = "on your plan" if is_listed_plan else f"at {counted(future_inputs, 'input')} each"
        phases = self.stopping_phase - len(self.data.phases)
        if phases > _MOST_PHASES_COUNTED:
            return [f"{needed}: some {more(phases, 'phases')} {pace}."]
        return [f"{needed}: {counted(phases, 'more phase')} {pace}, stopping after phase {self.stopping_phase:,}."]

    def _beyond_the_data(self) -> list[str]:
        further = self.verdict.further
        if further is None or not self.outlook.trusted_to < further < np.inf:
            return []
        multiple = further / self.data.exposure
        return [
            f"That is {rough(multiple)} times the testing so far, further than these data speak. It rests "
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
        return [f"{meaning}. {spelled('max_failure_probability')} states a goal as a share of inputs instead."]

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
            f"With no failure in {self.data.exposure:,} inputs, fewer than "
            f"{odds(failure_bound(self.data.exposure, self.level))} inputs like them would fail "
            f"({stated(self.level)} confidence)."
        ]

    def warnings(self) -> list[Notice]:
        return [
            Notice(
                "no-detections",
                f"If bugs were found, name the column of their ids with {spelled('columns', 'defect=NAME')}.",
            )
        ]
