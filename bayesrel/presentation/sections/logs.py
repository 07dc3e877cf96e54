"""The verdict on a log, and what is left."""

from dataclasses import asdict
from functools import cached_property, partial

import numpy as np

from bayesrel.data import DetectionLog
from bayesrel.decisions.stopping import LogGoal, Objection
from bayesrel.errors import Notice, counted
from bayesrel.models.draws import interval, only_ends
from bayesrel.models.size_biased.model import failure_bound
from bayesrel.presentation import plots
from bayesrel.presentation.figures import interval_table, number, percent, span, stated
from bayesrel.presentation.plots.style import Picture
from bayesrel.presentation.sections.base import Facts, Finding, Question, Tables
from bayesrel.presentation.sections.checks import met_phrase
from bayesrel.presentation.sections.mission import beyond_the_data


class LogAdvice(Finding):
    def applies(self) -> bool:
        return self.question.verdict is not None and isinstance(self.verdict.goal, LogGoal)

    @cached_property
    def phase(self) -> int | None:
        return None if self.fit is None or self.verdict.objection else self.verdict.goal.stopping_phase(self.fit)

    @property
    def _pace(self) -> object:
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
        }

    def sentences(self) -> list[str]:
        return [self._advice(), *beyond_the_data(self.verdict.further, self.outlook)]

    def _advice(self) -> str:
        verdict, goal, target = self.verdict, self.verdict.goal, stated(self.verdict.goal.target)
        if verdict.chance is None:
            return "These data cannot tell you how many bugs are left, or when to stop: the log has no detections."
        if not self.outlook.can_stop:
            with_reach = "reach" in self.fit.posterior
            cause = "new bugs have not clearly thinned out" if with_reach else "too few bugs were hit twice"
            return f"These data cannot tell you how many bugs are left, or when to stop: {cause}."
        if goal.max_failure_probability is None:
            wish = f"the bugs left have a total size of at most {number(goal.epsilon)}"
        else:
            wish = f"one input fails with probability at most {goal.max_failure_probability:g}"
        now = f"The chance that {wish} is {percent(verdict.chance)}"
        if verdict.met:
            return f"{met_phrase(self.question)} {now}, against a target of {target}."
        if verdict.objection is Objection.MISFIT:
            return f"These data cannot tell you whether to stop. {now}, but only by a model that does not fit."
        return f"Keep testing. {now}, short of the {target} target.{self._plan()}"

    def _plan(self) -> str:
        if self.verdict.further is None:
            return " The testing that is planned does not reach it." * self.outlook.can_plan
        needed = f" Reaching it takes about {counted(self.verdict.further, 'more input')}"
        if self.phase is None:
            return f"{needed}, which is more than the plan holds."
        pace = f"at {counted(self._pace, 'input')} each" if np.ndim(self._pace) == 0 else "on your plan"  # type: ignore[arg-type]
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


class LeftInLog(Finding):
    def applies(self) -> bool:
        return self.assessment.log is not None

    @cached_property
    def figures(self) -> Facts:
        fit, goal, level = self.fit, self.verdict.goal, self.level
        size, failing = fit.posterior["B"], fit.failure_probability()
        if goal.replicate:
            size = fit.remaining_size([], replicate=True)[..., -1]
            failing = 1 - (1 - fit.posterior["r"]) ** size
        first_met = None if fit.is_unbounded else fit.stopping_phase_draws(**goal.threshold, **goal.plan)
        return {
            "remaining_bugs": fit.bugs_left(level),
            "remaining_bugs_with_size_above_0": interval(fit.remaining_bugs(size_above_0=True), level),
            "remaining_size": interval(size, level),
            "failure_probability": interval(failing, level),
            "stopping_phase_distribution": None if first_met is None else interval(first_met, level),
        }

    def facts(self) -> Facts:
        return self.figures

    def sentences(self) -> list[str]:
        left, hittable = self.figures["remaining_bugs"], self.figures["remaining_bugs_with_size_above_0"]
        failure = f"The chance that one more input fails is {span(self.figures['failure_probability'])}."
        if self.fit.is_unbounded:
            return [f"At least {number(left['lower'])} bugs are probably left. {failure}"]
        return [f"Bugs left: {span(left)}, of which {span(hittable)} can be hit by an input. {failure}"]

    def tables(self) -> Tables:
        names = {"N": "bugs in all, N", "groups": "groups in all", "r": "hit rate per unit of size, r"}
        labels = (
            "bugs left",
            "bugs left that can be hit",
            "remaining size, B",
            "failure probability of one input",
            "first phase that meets the goal",
        )
        parameters = self.fit.parameters(self.level)
        rows = {label: parameters.get(name) for name, label in names.items()}
        rows |= dict(zip(labels, self.figures.values(), strict=True))
        title = f"Model {self.fit.model.name}, with {stated(self.level)} intervals (seed {self.fit.seed})"
        return {title: interval_table(rows)}

    def cautions(self) -> list[str]:
        return ["The number of bugs left follows an assumption about bug sizes; the failure probability is steadier."]

    def pictures(self) -> list[Picture]:
        fit, pace = self.fit, self.verdict.goal.future_inputs
        found: list[Picture] = []
        if not fit.is_unbounded:
            plans = None if np.ndim(pace) else [pace or fit.mean_inputs, 2 * (pace or fit.mean_inputs)]
            found += [partial(plots.reliability, fit, plans), partial(plots.remaining_size, fit)]
            if fit.bugs_left()["upper"]:  # a histogram of nothing but zeros shows nothing
                found += [partial(plots.posterior, fit, name) for name in ("remaining_bugs", "failure_probability")]
        if isinstance(fit.data, DetectionLog):
            found += [partial(plots.bugs_by_phase, fit), partial(plots.detections_by_phase, fit)]
        reach = [partial(plots.posterior, fit, "reach")] * ("reach" in fit.posterior)
        return [*found, partial(plots.hits_per_bug, fit), *reach]


class Rivals(Finding):
    """Other models' answers to the same question."""

    def applies(self) -> bool:
        return self.assessment.log is not None

    @cached_property
    def _rows(self) -> list[Facts]:
        rows = []
        for rival in self.assessment.rivals:
            asked = Question(rival, self.level, rival.verdict(self.verdict.goal))
            named = {"model": rival.fit.model.name, "fits": rival.fits, "checks": rival.checks}
            figures = LogAdvice(asked).facts() | LeftInLog(asked).figures
            rows.append(named | {"parameters": rival.fit.parameters(self.level)} | figures)
        return rows

    def facts(self) -> Facts:
        return {"alternatives": self._rows}

    def sentences(self) -> list[str]:
        return ["This answer lets bugs be out of reach in some phases, as the plain model failed a check."] * len(
            self._rows
        )
