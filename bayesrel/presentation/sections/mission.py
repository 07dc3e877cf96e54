"""The verdict on a goal for failure times or counts."""

from dataclasses import asdict
from functools import cached_property

import numpy as np

from bayesrel.data import Dated
from bayesrel.data.severities import gravest_first, is_grave
from bayesrel.data.trackers import has_work_list
from bayesrel.decisions.checklist import checklist
from bayesrel.decisions.criteria import NewBugs, OpenBugs
from bayesrel.decisions.goals import MissionGoal
from bayesrel.decisions.plans import MlePlan, Ready, mle_plan, ready
from bayesrel.decisions.releases import FIRST_DAYS, awaits_release, is_of_testing
from bayesrel.decisions.remedies import Suggestion, suggested_goal
from bayesrel.decisions.stopping import Objection, Ruling, VerdictKind
from bayesrel.decisions.work_list import WorkListGoal
from bayesrel.errors import counted
from bayesrel.options import spelled
from bayesrel.presentation import checklist_words, when
from bayesrel.presentation.figures import PROBABLY, between, percent, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.goal_words import goal_phrase
from bayesrel.presentation.sections.base import Basis, Facts, Finding, Frames
from bayesrel.presentation.sections.checks import met_phrase


class MissionFinding(Finding):
    """A section that applies where such a goal was judged."""

    def applies(self) -> bool:
        return self.question.verdict is not None and isinstance(self.verdict.goal, MissionGoal)

    @property
    def goal(self) -> MissionGoal:
        return self.verdict.goal


class MissionAdvice(MissionFinding):
    """Whether to stop, and if not, when."""

    basis = Basis.VERDICT

    @cached_property
    def _mle_plan(self) -> MlePlan | None:
        return mle_plan(self.assessment, self.goal)

    @cached_property
    def _ready(self) -> list[Ready]:
        return ready(self.outlook, self.verdict)

    def ruling(self) -> Ruling:
        return self.verdict

    def facts(self) -> Facts:
        return {
            "ready": [asdict(each) for each in self._ready],
            "goal": self.goal.record(),
            "reliability": self.verdict.chance,
            "target_met": self.verdict.met,
            "further_time": self.verdict.further,
            "trusted_to": self.outlook.trusted_to,
            "mle_plan": None if self._mle_plan is None else asdict(self._mle_plan),
        }

    def frames(self) -> Frames:
        return {"ready": rows_frame(map(asdict, self._ready))}

    def sentences(self) -> list[str]:
        if not self.question.wants_verdict and self.verdict.chance is not None and not self._is_vacuous:
            # Where there are futures, the table of plans says what to expect.
            return [] if self.outlook.has_futures else [f"{self._chance_now()}."]
        return [self._advice(), *self._dates(), *self._against_maximum_likelihood()]

    @property
    def _is_vacuous(self) -> bool:
        return not self.outlook.has_futures and getattr(self.fit, "vacuous", False)

    def _advice(self) -> str:
        verdict, target = self.verdict, stated(self.goal.target)
        is_testing = is_of_testing(self.outlook)
        when_to_stop = "when to stop" if is_testing else "when the goal is met"
        whether_to_stop = "whether to stop" if is_testing else "whether the goal is met"
        if self._is_vacuous:
            return f"These data cannot tell you {when_to_stop}: by this model they rule nothing out."
        is_judged = verdict.kind in (VerdictKind.READY, VerdictKind.NOT_READY)
        if verdict.chance is None and not is_judged:
            return f"These data cannot tell you {when_to_stop}: {self._why_no_chance()}."
        is_checklist = len(self.goal.criteria) > 1 or not self.goal.needs_a_model or verdict.fails_only_on_release
        if is_checklist and is_judged:
            return " ".join(self._by_criterion())
        now = self._chance_now()
        if verdict.met:
            met = f"{met_phrase(self.question)} {now}, against a target of {target}."
            return " ".join([met, *self._on_planned_date()])
        if self._upper_chance is not None and self._upper_chance >= self.goal.target:
            return f"These data cannot tell you {whether_to_stop}. {now}, against a target of {target}."
        if verdict.objection:
            return f"These data cannot tell you {whether_to_stop}. {now}, {self._objection()}; the target is {target}."
        return " ".join([f"{self._opening()}. {now}, short of the {target} target.", *self._what_it_takes()])

    def _by_criterion(self) -> list[str]:
        verdict, items = self.verdict, checklist(self.assessment, self.verdict)
        today = checklist_words.today(items, verdict, self.data)
        if verdict.fails_only_on_release:
            is_likely = verdict.on_release is not None and (verdict.on_release.of_all or 0) >= PROBABLY
            opening = "On track, but not yet sure." if is_likely else "Not ready for the planned date."
            return [opening, *today, *self._on_planned_date()]
        if not verdict.met:
            return [f"{self._opening()}.", *today, *self._what_it_takes()]
        opening = met_phrase(self.question) if self.goal.needs_a_model else "The goal is met."
        return [opening, *today, *self._on_planned_date()]

    def _opening(self) -> str:
        if not is_of_testing(self.outlook):
            return "The target is not met"
        # It may be fixing that is short, and a tracker cannot show that more testing spares users.
        if self.goal.limit(OpenBugs) is not None or awaits_release(self.outlook):
            return "Not ready"
        return "Keep testing"

    @property
    def _upper_chance(self) -> float | None:
        """Where a model gives only bounds. The verdict has the lower one."""
        bounds = self.assessment.bounds
        if self.outlook.has_futures or bounds is None:
            return None
        return bounds.reliability(self.goal.mission).upper

    def _chance_now(self) -> str:
        lower = self.verdict.chance or 0
        chance = between(percent(lower, self.goal.target), percent(self._upper_chance or lower, self.goal.target))
        if awaits_release(self.outlook):
            return f"For a release today, the chance of {goal_phrase(self.goal, self.data)} is {chance}"
        return f"The chance of {goal_phrase(self.goal, self.data)} is {chance}"

    def _why_no_chance(self) -> str:
        if self.fit is None:
            return "there are fewer than two failures"
        if self.assessment.fuzzy:
            return "a possibility is not a probability"
        return "this model has no estimate"

    def _objection(self) -> str:
        second_opinion = self.outlook.second_opinion
        if self.verdict.objection is Objection.SECOND_OPINION and second_opinion is not None:
            return f"but {percent(self.goal.chance(second_opinion) or 0, self.goal.target)} if the rate may wander"
        if self.verdict.objection is Objection.MISFIT:
            return "but only by a model that does not fit"
        if self.assessment.may_be_paused:
            return "but the silence may be only a pause"
        return "but the data set no limit on the bugs left, so that rests on assumptions"

    def _what_it_takes(self) -> list[str]:
        if isinstance(self.goal, WorkListGoal) and self.verdict.chance is None:  # waiting shortens no list
            return []
        if awaits_release(self.outlook):
            return self._before_release()
        return [*self._on_planned_date(), *self.time_it_takes()]

    def time_it_takes(self) -> list[str]:
        further, sight, unit = self.verdict.further, self.goal.sight(self.outlook), self.data.unit
        if further is not None and further <= sight and further < np.inf:
            return [f"Reaching it takes about {when.more(further, unit)}."]
        if not self.goal.needs_a_model:
            return [f"At the pace of fixing so far, no date in sight gives it a {stated(self.goal.target)} chance."]
        if sight == 0:
            return ["These data cannot tell you how much more it takes."] if self.outlook.has_futures else []
        if np.isinf(sight):
            effort = "testing" if is_of_testing(self.outlook) else "waiting"
            return [f"No amount of {effort} is expected to reach it."]
        return [f"It is not expected within {when.stretch(self.data, sight)}."]

    def _on_planned_date(self) -> list[str]:
        return checklist_words.on_planned_date(checklist(self.assessment, self.verdict), self.verdict, self.data)

    def _before_release(self) -> list[str]:
        sentences = self._on_planned_date()
        if self.verdict.further is not None and self.verdict.further < np.inf:
            return sentences
        if self.goal.limit(NewBugs) is not None and len(self.goal.criteria) == 1:
            return ["No later date is seen to do better, since these data cannot show that waiting spares users."]
        return [*sentences, f"It is not expected within {when.stretch(self.data, self.outlook.sight)}."]

    def _dates(self) -> list[str]:
        times = {each.chance: each.further_time for each in self._ready if each.further_time is not None}
        holds_today = self.verdict.met or self.verdict.fails_only_on_release
        if holds_today or not times or (awaits_release(self.outlook) and not any(times.values())):
            return []
        moments = when.moments(self.data, [each.further_time for each in self._ready])
        # Of several chances that are reached in the same week or month, the highest is named.
        highest = {moment: each.chance for each, moment in zip(self._ready, moments, strict=True) if moment}
        *earlier, last = [f"{stated(chance)} {moment}" for moment, chance in highest.items()]
        steps = f"{', '.join(earlier)} and {last}" if earlier else last
        sentences = [f"The chance reaches {steps}."]
        if times[max(times)] > self.outlook.trusted_to:
            sentences.append(
                f"More than {when.stretch(self.data, self.outlook.trusted_to)} ahead, that rests mostly on the "
                "model's assumptions, so ask again on the way."
            )
        return sentences

    def _against_maximum_likelihood(self) -> list[str]:
        plan = self._mle_plan
        if plan is None or isinstance(self.data, Dated) or plan.reliability >= self.goal.target:
            return []
        return [
            f"The best-fitting curve alone would stop after {when.more(plan.further_time, self.data.unit)}, but the "
            f"chance is then only {percent(plan.reliability, self.goal.target)}."
        ]


class NoGoal(MissionFinding):
    """How to ask for a verdict."""

    def applies(self) -> bool:
        return super().applies() and not self.question.wants_verdict

    @cached_property
    def _suggestion(self) -> Suggestion | None:
        return suggested_goal(self.outlook)

    def facts(self) -> Facts:
        return {} if self._suggestion is None else {"suggested_goal": asdict(self._suggestion)}

    def _from_earlier_releases(self, suggestion: Suggestion) -> str:
        options = []
        if suggestion.max_open is not None:
            options.append(spelled("max_open", str(suggestion.max_open)))
        if suggestion.allowed_bugs is not None:
            options += [spelled("mission", f"{FIRST_DAYS}d"), spelled("allowed_bugs", str(suggestion.allowed_bugs))]
        return (
            "No goal was given. For a verdict, add one. To do no worse than the worst of your last "
            f"{counted(len(suggestion.versions), suggestion.noun)}: {checklist_words.joined(options)}."
        )

    def sentences(self) -> list[str]:
        if has_work_list(self.data):
            gravest = gravest_first(self.data.tickets.all_groups("severity"))[:1]
            limit = f"{gravest[0]}=0" if gravest and is_grave(gravest[0]) and gravest[0].isalnum() else "0"
            return [f"No goal was given. For a verdict, add one, such as {spelled('max_open', limit)}."]
        if self._suggestion is not None:
            return [self._from_earlier_releases(self._suggestion)]
        if isinstance(self.data, Dated):
            example = f"{spelled('max_rate', '2/week')}, or {spelled('mission', '90d')} {spelled('allowed_bugs', '5')}"
        else:
            example = spelled("mission", when.rough(self.goal.mission).replace(",", ""))
            if self.outlook.has_futures:
                example += f" {spelled('allowed_bugs', '2')}"
        return [f"No goal was given. For a verdict, add one, such as {example}."]


class PoissonForm(MissionFinding):
    """The further testing as the Dutch report on Jelinski-Moranda gives it."""

    def facts(self) -> Facts:
        further = None
        if self.outlook.can_plan and self.goal.is_no_failure and not awaits_release(self.outlook):
            further = self.outlook.poisson_time_until(self.goal.mission, self.goal.target)
        return {"further_time_poisson_form": further}
