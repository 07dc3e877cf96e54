"""Failure times, counts or runs: the rate now and the bugs left, and then further testing."""

from functools import cached_property
from typing import ClassVar

from bayesrel.decisions.goals import MissionGoal
from bayesrel.decisions.plans import window_of
from bayesrel.decisions.releases import awaits_release
from bayesrel.models.draws import interval
from bayesrel.presentation import when
from bayesrel.presentation.outlines.base import Kinds, Outline, figure
from bayesrel.presentation.screen import Figure
from bayesrel.presentation.sections import bounds, checklist, checks, data, failures, fit, mission, plans, remedies
from bayesrel.presentation.sections import suite_record as record
from bayesrel.presentation.sections.base import Tables
from bayesrel.presentation.sections.verdict import InOneWord

# The last sections of every answer about failures in time.
OF_THE_MODEL: Kinds = (
    mission.NoGoal,
    failures.Course,
    failures.OneStepPicture,
    fit.Method,
    fit.Estimates,
    fit.OtherParameters,
    fit.Baseline,
    checks.Checks,
)


class SeriesOutline(Outline):
    FIGURES_LEAD = True
    DECISION = (InOneWord, checks.Misfit, mission.MissionAdvice)
    DETAILS: ClassVar[Kinds] = (
        checklist.Checklist,
        remedies.Remedies,
        record.BugStates,  # a growth model may be fitted to a suite
        record.ComeAndGo,
        plans.Present,
        plans.Plans,
        plans.Pictures,
        failures.WhatIsLeft,
        bounds.Bounds,
        bounds.Possibilities,
        data.Evidence,
        *OF_THE_MODEL,
    )

    @cached_property
    def goal(self) -> MissionGoal:
        """That which was judged, or else the usual one, whose mission is the length that is forecast."""
        goal = self.assessment.goal({}) if self.question.verdict is None else self.question.verdict.goal
        assert isinstance(goal, MissionGoal)
        return goal

    @cached_property
    def window(self) -> float:
        return window_of(self.outlook, self.goal)

    @property
    def has_futures(self) -> bool:
        return self.outlook.has_futures and self.assessment.fit.method != "known"

    def finding(self) -> str:
        present = self.question.section(plans.Present)
        said = [present.course()] if present.applies() else []
        return next(iter([*said, *self._by_other_models()]), "These data cannot tell you what comes next.")

    def _by_other_models(self) -> list[str]:
        """Bounds, possibilities and too few failures have no figures, only words."""
        kinds: Kinds = (bounds.Bounds, bounds.Possibilities)
        if self.question.verdict is not None and (not self.has_futures or self.assessment.data.bugs_found < 2):
            kinds = (*((mission.MissionAdvice,) * (not self.wants_verdict())), failures.WhatIsLeft, *kinds)
        return [sentence for section in self.question.sections(*kinds) for sentence in section.sentences()]

    def next_steps(self) -> list[str]:
        is_planned = self.question.verdict is not None and self.question.verdict.on_release is not None
        return (
            []
            if is_planned or awaits_release(self.outlook)
            else self.question.section(mission.MissionAdvice).time_it_takes()
        )

    def news(self) -> list[str]:
        suite = self.assessment.record
        return [] if suite is None else [record.in_a_line(suite)]

    def lists(self) -> Tables:
        if self.question.verdict is None or not self.has_futures or not self.question.shows_forecasts:
            return {}
        (table,) = self.question.section(plans.Plans).tables().values()
        return {"Further testing": table.iloc[1:]}

    def figures(self) -> list[Figure]:
        if not self.has_futures:
            return []
        growth, left = self.assessment.growth, []
        if growth is not None and growth.has_estimate and growth.bounds_the_bugs:
            left = [figure("bugs left, by a smooth curve", growth.bugs_left(self.level))]
        return [*self.rate_now(), *left, *([] if self.question.verdict is None else [self.new_bugs()])]

    def rate_now(self) -> list[Figure]:
        if self.assessment.may_be_paused or self.outlook.fit.method != "bayes":
            return []
        length, period = when.per(self.assessment.data)
        return [figure(f"new bugs {period}, now", interval(self.outlook.rates() * length, self.level))]

    def new_bugs(self) -> Figure:
        coming = interval(self.outlook.if_released(0.0).new_bugs(self.window), self.level)
        return figure(f"new bugs in the next {when.length(self.assessment.data, self.window)}", coming)

    def remarks(self) -> list[str]:
        lead = self.finding()
        others = [sentence for sentence in self._by_other_models() if self.wants_verdict() or sentence != lead]
        return [*self.how_to_ask(), *others]

    def how_to_ask(self) -> list[str]:
        return [sentence for section in self.question.sections(mission.NoGoal) for sentence in section.sentences()]
