"""The verdict on a mission."""

from dataclasses import asdict
from functools import cached_property

import numpy as np

from bayesrel.data import Dated
from bayesrel.decisions.plans import Ready, date_after, mle_plan, ready
from bayesrel.decisions.stopping import MissionGoal, Objection
from bayesrel.presentation import when
from bayesrel.presentation.figures import between, number, percent, stated
from bayesrel.presentation.sections.base import Facts, Finding
from bayesrel.presentation.sections.checks import met_phrase


class MissionAdvice(Finding):
    def applies(self) -> bool:
        return self.question.verdict is not None and isinstance(self.verdict.goal, MissionGoal)

    @cached_property
    def _usual(self) -> dict[str, float] | None:
        return mle_plan(self.assessment, self.verdict.goal)

    @cached_property
    def _ready(self) -> list[Ready]:
        return ready(self.outlook, self.verdict)

    def facts(self) -> Facts:
        return {
            "ready": [asdict(each) for each in self._ready],
            "goal": asdict(self.verdict.goal),
            "reliability": self.verdict.chance,
            "target_met": self.verdict.met,
            "further_time": self.verdict.further,
            "trusted_to": self.outlook.trusted_to,
            "mle_plan": self._usual,
        }

    def sentences(self) -> list[str]:
        if not self.question.wants_verdict and self.verdict.chance is not None:
            return [] if self.outlook.has_futures else [f"{self._now()}."]
        found = [self._advice(), *self._dates()]
        if self._usual and not isinstance(self.data, Dated) and self._usual["reliability"] < self.verdict.goal.target:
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
        now = self._now()
        if not verdict.met and (self._upper_chance or 0) >= verdict.goal.target:
            return f"These data cannot tell you whether to stop. {now}, against a target of {target}."
        if verdict.met:
            return f"{met_phrase(self.question)} {now}, against a target of {target}."
        if verdict.objection:
            return f"These data cannot tell you whether to stop. {now}, {self._objection()}; the target is {target}."
        opening = "Keep testing" if verdict.goal.max_open is None else "Not ready"  # it may be fixing that is short
        return f"{opening}. {now}, short of the {target} target.{self._plan()}"

    @property
    def _upper_chance(self) -> float | None:
        """Where a model gives only bounds."""
        bounds = None if self.outlook.has_futures else self.assessment.bounds
        return bounds.reliability(self.verdict.goal.mission).upper if bounds else None

    def _now(self) -> str:
        lower = self.verdict.chance or 0
        chance = between(percent(lower), percent(self._upper_chance or lower))
        return f"The chance of {when.goal_phrase(self.verdict.goal, self.data)} is {chance}"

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
        further, sight = self.verdict.further, self.outlook.sight
        if further is not None and further <= sight and further < np.inf:
            until = f", until {when.day(day)}" if (day := date_after(self.data, further)) else ""
            return f" Reaching it takes about {when.rough(further)} more {self.data.unit}{until}."
        if not sight:
            return " These data cannot tell you how much more it takes." * self.outlook.has_futures
        if np.isinf(sight):
            return " By this model no amount of testing within sight reaches it."
        return (
            f" The target is not reached within {number(sight)} more {self.data.unit}, and these data see no further."
        )

    def _dates(self) -> list[str]:
        seen = [each for each in self._ready if each.further_time is not None]
        if self.verdict.met or not seen:
            return []
        steps = [f"{stated(each.chance)} {when.moment(self.data, each.further_time or 0)}" for each in seen]
        found = [f"The chance reaches {', '.join(steps[:-1])}{' and ' * (len(steps) > 1)}{steps[-1]}."]
        if (seen[-1].further_time or 0) > self.outlook.trusted_to:
            found.append(
                f"Beyond {number(self.outlook.trusted_to)} more {self.data.unit}, that rests mostly on the model's "
                "assumptions, so ask again on the way."
            )
        return found


class NoGoal(Finding):
    def applies(self) -> bool:
        return MissionAdvice(self.question).applies() and not self.question.wants_verdict

    def sentences(self) -> list[str]:
        if isinstance(self.data, Dated):
            example = "--max-rate 2/week, or --mission 90d --allowed-bugs 5"
        else:
            mission = when.rough(self.verdict.goal.mission).replace(",", "")
            example = f"--mission {mission}{' --allowed-bugs 2' * self.outlook.has_futures}"
        return [f"No goal was given. For a verdict, add one, such as {example}."]


class PoissonForm(Finding):
    """The further testing as Eshel, Giang and Toon also give it."""

    def applies(self) -> bool:
        return MissionAdvice(self.question).applies()

    def facts(self) -> Facts:
        goal = self.verdict.goal
        applies = self.outlook.can_plan and goal.is_no_failure
        further = self.outlook.poisson_time_until(goal.mission, goal.target) if applies else None
        return {"further_time_poisson_form": further}
