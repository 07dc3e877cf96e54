"""The verdict on a mission."""

from dataclasses import asdict
from functools import cached_property

import numpy as np

from bayesrel.decisions.plans import mle_plan
from bayesrel.decisions.stopping import MissionGoal, Objection
from bayesrel.models.outlook import Outlook
from bayesrel.presentation.figures import amount, between, number, percent, stated
from bayesrel.presentation.sections.base import Facts, Finding
from bayesrel.presentation.sections.checks import met_phrase


def beyond_the_data(further: float | None, outlook: Outlook) -> list[str]:
    if further is None or not outlook.trusted_to < further < np.inf:
        return []
    return [
        f"That is {further / outlook.data.exposure:,.{int(further < 10 * outlook.data.exposure)}f} times the testing "
        "so far, further than these data speak. It rests mostly on the model's assumptions, so ask again on the way."
    ]


class MissionAdvice(Finding):
    def applies(self) -> bool:
        return self.question.verdict is not None and isinstance(self.verdict.goal, MissionGoal)

    @cached_property
    def _usual(self) -> dict[str, float] | None:
        return mle_plan(self.assessment, self.verdict.goal)

    def facts(self) -> Facts:
        return {
            "goal": asdict(self.verdict.goal),
            "reliability": self.verdict.chance,
            "target_met": self.verdict.met,
            "further_time": self.verdict.further,
            "trusted_to": self.outlook.trusted_to,
            "mle_plan": self._usual,
        }

    def sentences(self) -> list[str]:
        found = [self._advice(), *beyond_the_data(self.verdict.further, self.outlook)]
        if self._usual and self._usual["reliability"] < self.verdict.goal.target:
            found.append(
                f"Maximum likelihood would stop after {number(self._usual['further_time'])}, but that ignores doubt "
                f"about the model and delivers only {percent(self._usual['reliability'])}."
            )
        return found

    def _advice(self) -> str:
        verdict, target = self.verdict, stated(self.verdict.goal.target)
        if not self.outlook.has_futures and getattr(self.fit, "vacuous", False):
            return f"These data cannot tell you when to stop: the fit of {self.fit.model.name} is vacuous."
        if verdict.chance is None:
            return f"These data cannot tell you when to stop: {self._silence()}."
        chance = f"The chance of no failure in a mission of {amount(verdict.goal.mission, self.data.unit)} is"
        now = f"{chance} {percent(verdict.chance)}"
        if (bounds := self.assessment.bounds) and not self.outlook.has_futures:
            upper = bounds.reliability(verdict.goal.mission).upper
            now = f"{chance} {between(percent(verdict.chance), percent(upper))}"
            if not verdict.met and upper >= verdict.goal.target:
                return f"These data cannot tell you whether to stop. {now}, against a target of {target}."
        if verdict.met:
            return f"{met_phrase(self.question)} {now}, against a target of {target}."
        if verdict.objection:
            return f"These data cannot tell you whether to stop. {now}, {self._objection()}; the target is {target}."
        return f"Keep testing. {now}, short of the {target} target.{self._plan()}"

    def _silence(self) -> str:
        if self.fit is None:
            return "there are fewer than two failures"
        return "a possibility is not a probability" if self.assessment.fuzzy else "this model has no estimate"

    def _objection(self) -> str:
        if self.verdict.objection is Objection.SECOND_OPINION and (other := self.outlook.second_opinion):
            return f"but {percent(self.verdict.goal.chance(other))} if the rate may wander"
        if self.verdict.objection is Objection.MISFIT:
            return "but only by a model that does not fit"
        return "but the data do not bound the bugs left, so that rests on the prior"

    def _plan(self) -> str:
        if (further := self.verdict.further) is None:
            return " These data cannot tell you how much more it takes." * self.outlook.has_futures
        if np.isinf(further):
            return " By this model no amount of testing within sight reaches it."
        return f" Reaching it takes about {number(further)} more {self.data.unit}."


class PoissonForm(Finding):
    """The further testing as Eshel, Giang and Toon also give it."""

    def applies(self) -> bool:
        return MissionAdvice(self.question).applies()

    def facts(self) -> Facts:
        goal = self.verdict.goal
        further = self.outlook.poisson_time_until(goal.mission, goal.target) if self.outlook.can_plan else None
        return {"further_time_poisson_form": further}
