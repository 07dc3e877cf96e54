"""The verdict on a log."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from bayesrel.decisions.stopping import LogGoal, Objection
from bayesrel.errors import Notice, counted
from bayesrel.models.draws import only_ends
from bayesrel.models.outlook import Outlook
from bayesrel.models.size_biased.model import failure_bound
from bayesrel.presentation.figures import number, one_in, percent, stated
from bayesrel.presentation.sections.base import Facts, Finding
from bayesrel.presentation.sections.checks import met_phrase
from bayesrel.presentation.sections.shipped import Shipped

_LAX = 0.01


class LogAdvice(Finding):
    def applies(self) -> bool:
        return self.question.verdict is not None and isinstance(self.verdict.goal, LogGoal)

    @cached_property
    def phase(self) -> int | None:
        return None if self.fit is None or self.verdict.objection else self.verdict.goal.stopping_phase(self.fit)

    @property
    def _pace(self) -> Any:
        given = self.verdict.goal.future_inputs
        return self.fit.mean_inputs if given is None and self.fit else given

    def facts(self) -> Facts:
        return {
            "goal": asdict(self.verdict.goal) | {"future_inputs": self._pace},
            "reliability": self.verdict.chance,
            "target_met": self.verdict.met,
            "stopping_phase": self.phase,
            "further_inputs": self.verdict.further,
            "trusted_to": self.outlook.trusted_to,
            "forecast": self._shipped and self._shipped.facts(),
        }

    @cached_property
    def _shipped(self) -> Shipped | None:
        """Over as many inputs as the testing so far."""
        return Shipped.of(self.outlook, self.data.exposure, 0, self.level) if self.outlook.can_plan else None

    def sentences(self) -> list[str]:
        verdict, target = self.verdict, stated(self.verdict.goal.target)
        if verdict.chance is None:
            return ["These data cannot tell you how many bugs are left, or when to stop: the log has no detections."]
        if not self.outlook.can_stop:
            with_reach = "reach" in self.fit.posterior
            cause = "new bugs have not clearly thinned out" if with_reach else "too few bugs were hit twice"
            return [f"These data cannot tell you how many bugs are left, or when to stop: {cause}."]
        now = f"The chance that {self._wish()} is {percent(verdict.chance)}"
        if verdict.met:
            decision, reason = met_phrase(self.question), f"{now}, against a target of {target}."
        elif verdict.objection is Objection.MISFIT:
            decision = "These data cannot tell you whether to stop."
            reason = f"{now}, but only by a model that does not fit."
        else:
            decision, reason = "Keep testing.", f"{now}, short of the {target} target.{self._plan()}"
        lead = " ".join([decision, *(self._shipped.sentences() if self._shipped else [])])
        return [lead, reason, *_beyond_the_data(verdict.further, self.outlook), *self._sizes()]

    def _wish(self) -> str:
        if (goal := self.verdict.goal).max_failure_probability is None:
            return f"the bugs left have a total size of at most {number(goal.epsilon)}"
        return f"one input fails with probability at most {goal.max_failure_probability:g}"

    def _sizes(self) -> list[str]:
        if (epsilon := self.verdict.goal.epsilon) is None or self.fit is None:
            return []
        meaning = "A bug's size is how easily an input hits it"
        if not self.fit.diagnostics.get("r_is_learned", True):
            return [f"{meaning}, but too few bugs were hit twice to fix its unit. Use --max-failure-probability."]
        return [
            f"{meaning}: here, a total of {number(epsilon)} fails about {one_in(self._acceptable)} inputs. "
            "--max-failure-probability states a goal in those terms."
        ]

    @property
    def _acceptable(self) -> float:
        """The failure probability that a goal in sizes comes to."""
        return float(-np.expm1(self.verdict.goal.epsilon * np.log1p(-self.fit.posterior["r"].median().item())))

    def warnings(self) -> list[Notice]:
        if not (self.verdict.met and self.verdict.goal.epsilon and self.fit) or self._acceptable < _LAX:
            return []
        message = (
            f"The goal is met, but it is lax: it lets {one_in(self._acceptable)} inputs fail. State your own with "
            "--max-failure-probability."
        )
        return [Notice("lax-goal", message)]

    def _plan(self) -> str:
        if self.verdict.further is None:
            is_list = np.ndim(self._pace) > 0
            unknown = (
                "The testing that is planned does not reach it"
                if is_list
                else "These data cannot tell you how much more it takes"
            )
            return f" {unknown}." * self.outlook.can_plan
        needed = f" Reaching it takes about {counted(self.verdict.further, 'more input')}"
        if self.phase is None:
            return f"{needed}, which is more than the plan holds."
        pace = "on your plan" if np.ndim(self._pace) else f"at {counted(self._pace, 'input')} each"
        more = counted(self.phase - len(self.data.phases), "more phase")
        return f"{needed}: {more} {pace}, stopping after phase {self.phase:,}."


class NothingFound(Finding):
    def applies(self) -> bool:
        return self.fit is None and self.assessment.goal_type is LogGoal

    def facts(self) -> Facts:
        bound = only_ends(0.0, failure_bound(self.data.exposure, self.level))
        return {"remaining_bugs": None, "remaining_size": None, "failure_probability": bound, "alternatives": []}

    def sentences(self) -> list[str]:
        return [
            f"With no failure in {self.data.exposure:,} inputs, one input like them fails with probability below "
            f"{failure_bound(self.data.exposure, self.level):.2g} ({stated(self.level)} confidence)."
        ]

    def warnings(self) -> list[Notice]:
        return [Notice("no-detections", "If bugs were found, name the column of their ids with --column defect=NAME.")]


def _beyond_the_data(further: float | None, outlook: Outlook) -> list[str]:
    if further is None or not outlook.trusted_to < further < np.inf:
        return []
    return [
        f"That is {further / outlook.data.exposure:,.{int(further < 10 * outlook.data.exposure)}f} times the testing "
        "so far, further than these data speak. It rests mostly on the model's assumptions, so ask again on the way."
    ]
