"""Where things stand, and what to expect of a release now or later. None of it needs a goal."""

from dataclasses import asdict
from functools import cached_property, partial

import pandas as pd

from bayesrel.data import Dated, Failures, GroupedLog
from bayesrel.decisions import groups, plans
from bayesrel.decisions.stopping import MissionGoal
from bayesrel.errors import counted
from bayesrel.models.draws import interval
from bayesrel.models.growth.trend import peak, present_trend
from bayesrel.models.trackers.backlog import Backlog, has_backlog
from bayesrel.presentation import plots, when
from bayesrel.presentation.figures import percent, stated
from bayesrel.presentation.plots.style import Picture, Rank, Shown
from bayesrel.presentation.sections.base import Facts, Finding, Question, Tables
from bayesrel.presentation.sections.mission import MissionAdvice

_COURSES = {
    "rising": "are rising",
    "falling": "are falling",
    "level": "come at a level rate",
    "unclear": "show no clear rise or fall",
}


class Prospect(Finding):
    """A section on the futures of failure times or counts."""

    def applies(self) -> bool:
        asked = self.question.verdict is not None and isinstance(self.verdict.goal, MissionGoal)
        return asked and self.outlook.has_futures and self.fit.method != "known"

    @cached_property
    def window(self) -> float:
        return plans.window_of(self.outlook, self.verdict.goal)


class Present(Prospect):
    @cached_property
    def _rate(self) -> dict[str, float]:
        return interval(self.outlook.rates() * when.per(self.data)[0], self.level)

    def applies(self) -> bool:
        return super().applies() and isinstance(self.outlook.data, Failures) and self.data.bugs_found > 1

    def sentences(self) -> list[str]:
        data, now = self.outlook.data, present_trend(self.outlook.data)
        opening, course = "New bugs", _COURSES[now]
        if isinstance(data, Dated):
            tickets = data.tickets
            subject = f"Version {tickets.version}, on" if tickets.version else "On"
            opening = f"{subject} {when.day(tickets.day(tickets.end))}: new bugs"
            if now == "falling" and tickets.end > 90 and (top := peak(self.outlook.data)) > data.exposure / 8:
                busiest = tickets.day(top * tickets.unit_days)
                course = f"peaked in {when.MONTHS[busiest.month - 1]} {busiest.year} and {course}"
        each = f" {when.per(self.data)[1]}"
        rate = (
            when.rough_span(self._rate, each)
            if self.outlook.fit.method == "bayes"
            else when.rough(self._rate["mean"]) + each
        )
        return [f"{opening} {course}, now about {rate}."]


class Plans(Prospect):
    @cached_property
    def _plans(self) -> list[plans.Plan]:
        return plans.plans(self.outlook, self.verdict.goal, self.level)

    @cached_property
    def _severe(self) -> Facts | None:
        if (found := groups.severe(self.outlook)) is None:
            return None
        return {"severities": found[0], "new_bugs": interval(found[1].new_bugs(self.window), self.level)}

    def facts(self) -> Facts:
        return {"window": self.window, "plans": [asdict(plan) for plan in self._plans], "severe": self._severe}

    def sentences(self) -> list[str]:
        more = when.rough_span(self._plans[0].new_bugs, f" more in the next {when.length(self.data, self.window)}")
        if self._severe:
            names = " or ".join(self._severe["severities"])
            more += f", {when.rough_span(self._severe['new_bugs'], f' of them {names}')}"
        return [f"If you release now, expect {more}."]

    def tables(self) -> Tables:
        dated = self._plans[0].date is not None
        table = pd.DataFrame(
            {
                "release on" if dated else "release": [
                    when.day(plan.date) if plan.date else when.moment(self.data, plan.further_time)
                    for plan in self._plans
                ],
                f"new bugs in the next {when.length(self.data, self.window)}": [
                    when.rough_span(plan.new_bugs) for plan in self._plans
                ],
            }
        )
        if self.question.wants_verdict:
            table["chance of the goal"] = [percent(plan.chance) for plan in self._plans]
        return {f"What to expect, with {stated(self.level)} ranges": table}

    def pictures(self) -> list[Picture]:
        facts = self.facts() | {"level": self.level}
        if not self.question.wants_verdict or self.verdict.objection:
            caption = "The bugs that would follow a release now or later. Where the dots fall, waiting helps."
            return [Picture(partial(plots.plans, Shown(facts, self.data)), caption, Rank.CHANCE)]
        shown = Shown(facts | MissionAdvice(self.question).facts(), self.data, self.fit)
        caption = (
            f"The chance of {when.goal_phrase(self.verdict.goal, self.data)}, for a release at each moment. It is "
            "ready where the curve is above the dashed line."
        )
        return [Picture(partial(plots.goal_chance, shown), caption, Rank.CHANCE)]


class OpenBugs(Prospect):
    def applies(self) -> bool:
        return super().applies() and has_backlog(self.data)

    @cached_property
    def _later(self) -> dict[str, float]:
        return interval(Backlog(self.outlook).futures(self.window)[0], self.level)

    def facts(self) -> Facts:
        return {"backlog": {"open_now": self.data.tickets.open_bugs, "open_after_window": self._later}}

    def sentences(self) -> list[str]:
        now = self.data.tickets.open_bugs
        return [
            f"Of the {counted(self.data.bugs_found, 'bug')} found, {now:,} {'is' if now == 1 else 'are'} open; in "
            f"{when.length(self.data, self.window)}, expect {when.rough_span(self._later, ' open')}."
        ]


class Pictures(Finding):
    """New and open bugs, so far and to come. horizon: how far ahead, if that was asked."""

    def __init__(self, question: Question, horizon: float | None = None) -> None:
        super().__init__(question)
        self._horizon = horizon

    def applies(self) -> bool:
        can_forecast = self.fit is not None and self.fit.method != "known" and self.outlook.has_futures
        return can_forecast and not isinstance(self.data, GroupedLog)

    def pictures(self) -> list[Picture]:
        asked, odds = (self.fit, self._horizon, self.level), stated(self.level)
        bugs = (
            "Blue is what testing found. The red line is what to expect if it goes on as before, and the orange band "
            f"is each period's {odds} range."
        )
        backlog = "New bugs add to the open ones and fixes take from them, at the pace of fixing so far."
        found = [Picture(partial(plots.arrivals, *asked), bugs, Rank.BUGS)]
        return found + [Picture(partial(plots.open_bugs, *asked), backlog, Rank.BACKLOG)] * has_backlog(self.data)
