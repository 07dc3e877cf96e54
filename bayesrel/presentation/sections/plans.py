"""Where things stand, and what to expect of a release now or later. None of it needs a goal."""

from dataclasses import asdict, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from bayesrel.data import Dated, Failures, GroupedLog
from bayesrel.decisions import groups, plans
from bayesrel.decisions.releases import awaits_release, is_of_testing
from bayesrel.errors import counted
from bayesrel.models.backlog import Backlog, has_backlog
from bayesrel.models.draws import interval
from bayesrel.models.trend import peak, present_trend
from bayesrel.presentation import plots, when
from bayesrel.presentation.figures import percent, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.goal_words import goal_phrase
from bayesrel.presentation.plots.style import Picture, Rank, Shown
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Question, Tables
from bayesrel.presentation.sections.mission import MissionAdvice, MissionFinding

_COURSES = {
    "rising": "are rising",
    "falling": "are falling",
    "level": "come at a level rate",
    "unclear": "show no clear rise or fall",
}
_QUARTER = 91  # days
_QUARTERS_DRAWN = 8  # by the picture of new bugs
_NOTABLE_RATIO = 1.5
_VISIBLE_CHANGE = 0.03  # in a chance; with less, its curve looks flat
_CLEAR = 3  # standard errors
_MIN_DAYS_FOR_A_PEAK = 90
_MIN_SHARE_BEFORE_A_PEAK = 1 / 8  # an earlier one is only the start


class Prospect(MissionFinding):
    """A section on the futures of failure times or counts."""

    def applies(self) -> bool:
        return super().applies() and self.outlook.has_futures and self.fit.method != "known"

    @cached_property
    def window(self) -> float:
        return plans.window_of(self.outlook, self.goal)


def _long_change(data: Dated) -> str | None:
    """A rise or fall over the quarters that the picture shows, which is too slow for the test of the present trend."""
    tickets = data.tickets
    quarters = min(int(tickets.end // _QUARTER), _QUARTERS_DRAWN)
    if quarters < 3:
        return None
    edges = tickets.end - _QUARTER * np.arange(quarters, -1, -1)
    counts = np.histogram(tickets.opened[tickets.chosen], edges)[0]
    first, last = int(counts[0]), int(counts[-1])
    is_notable = max(first, last) >= _NOTABLE_RATIO * min(first, last)
    if not is_notable or abs(last - first) <= _CLEAR * np.sqrt(first + last):
        return None
    # Where a quarter went far above both ends, "from ... to" would hide a peak in between.
    if counts.max() > _NOTABLE_RATIO * max(first, last):
        return f"are down from a peak of {when.rough(counts.max())} a quarter to {when.rough(last)}"
    verb = "risen" if last > first else "fallen"
    period = when.stretch(data, quarters * _QUARTER / tickets.unit_days)
    return f"have {verb} from {when.rough(first)} to {when.rough(last)} a quarter over {period}"


class Present(Prospect):
    """The trend and the rate of new bugs now."""

    def applies(self) -> bool:
        return super().applies() and isinstance(self.outlook.data, Failures) and self.data.bugs_found > 1

    def sentences(self) -> list[str]:
        if awaits_release(self.outlook):  # the section on the release says what testing should find
            return []
        if self.assessment.may_be_paused:
            return [f"{self._subject()} stopped abruptly. These data cannot tell you whether that is only a pause."]
        return [f"{self._subject()} {self._course()}, now {self._rate_phrase()}."]

    def course(self) -> str:
        """Without the figure."""
        if self.assessment.may_be_paused:
            return "New bugs stopped abruptly. These data cannot tell you whether that is only a pause."
        return f"New bugs {self._course()}."

    def _subject(self) -> str:
        if not isinstance(self.outlook.data, Dated):
            return "New bugs"
        tickets = self.outlook.data.tickets
        opening = f"Version {tickets.version}, on" if tickets.version else "On"
        return f"{opening} {when.day(tickets.day(tickets.end))}: new bugs"

    def _course(self) -> str:
        data = self.outlook.data
        trend = present_trend(data)
        if trend in ("level", "unclear") and isinstance(data, Dated):
            return _long_change(data) or _COURSES[trend]
        if trend != "falling" or not isinstance(data, Dated) or data.tickets.end <= _MIN_DAYS_FOR_A_PEAK:
            return _COURSES[trend]
        peak_time = peak(self.outlook.data)
        if peak_time <= _MIN_SHARE_BEFORE_A_PEAK * data.exposure:
            return _COURSES[trend]
        busiest = data.tickets.day(peak_time * data.tickets.unit_days)
        return f"peaked in {when.MONTHS[busiest.month - 1]} {busiest.year} and {_COURSES[trend]}"

    def _rate_phrase(self) -> str:
        length, length_phrase = when.per(self.data)
        rate = interval(self.outlook.rates() * length, self.level)
        if self.outlook.fit.method == "bayes":
            return when.rate_span(rate, length_phrase)
        return f"about {when.rough(rate['mean'])} {length_phrase}"


class Plans(Prospect):
    """The new bugs that would follow a release now, and at four later times."""

    @cached_property
    def _plans(self) -> list[plans.Plan]:
        found = plans.plans(self.outlook, self.goal, self.level)
        return found if self.verdict.chance is not None else [replace(plan, chance=None) for plan in found]

    @property
    def _shows_chances(self) -> bool:
        return self.question.wants_verdict and self.verdict.chance is not None

    @cached_property
    def _severe(self) -> Facts | None:
        severe = groups.severe(self.outlook)
        if severe is None:
            return None
        names, outlook = severe
        return {"severities": names, "new_bugs": interval(outlook.if_released(0.0).new_bugs(self.window), self.level)}

    @cached_property
    def _rows(self) -> list[Facts]:
        """Before a release, each plan also says what happens until its date."""
        if not awaits_release(self.outlook):
            return [asdict(plan) for plan in self._plans]
        return [
            asdict(plan)
            | asdict(plans.shipment(self.outlook, plan.further_time, self.window, self.level))
            | {"planned": plan.further_time == self.outlook.until_release}
            for plan in self._plans
        ]

    def facts(self) -> Facts:
        return {"window": self.window, "plans": self._rows, "severe": self._severe}

    def frames(self) -> Frames:
        return {"plans": rows_frame(self._rows, intervals=["new_bugs", "found_until_then", "open_then"])}

    def severe_phrase(self) -> str:
        """To follow a number of new bugs."""
        if not self._severe:
            return ""
        names = " or ".join(self._severe["severities"])
        if self._severe["new_bugs"]["median"] == 0:  # "0 of them" would be heard as a promise
            return f", of which up to {when.rough(self._severe['new_bugs']['upper'])} may be {names}"
        return f", {when.rough_span(self._severe['new_bugs'], f' of them {names}')}"

    def sentences(self) -> list[str]:
        if awaits_release(self.outlook):  # the section on the release speaks of its planned date
            return []
        more = when.rough_span(self._plans[0].new_bugs, f" more in the next {when.length(self.data, self.window)}")
        opening = "If you release now, expect" if is_of_testing(self.outlook) else "Expect"
        return [f"{opening} {more}{self.severe_phrase()}."]

    def tables(self) -> Tables:
        table = pd.DataFrame()
        heading = "release" if self._plans[0].date is None else "release on"
        table[heading if is_of_testing(self.outlook) else "from"] = [self._moment(plan) for plan in self._plans]
        window = when.length(self.data, self.window)
        titles = {"new_bugs": f"new bugs in the next {window}"}
        if awaits_release(self.outlook):
            titles = {
                "found_until_then": "testing finds until then",
                "open_then": "open then",
                "new_bugs": f"users report in {window}",
            }
        for key, title in titles.items():
            if self._rows[0][key] is not None:
                table[title] = [when.count_span(row[key]) for row in self._rows]
        if self._shows_chances:
            table["chance of the goal"] = [percent(plan.chance or 0, self.goal.target) for plan in self._plans]
        return {f"What to expect, with {stated(self.level)} ranges": table}

    def _moment(self, plan: plans.Plan) -> str:
        if awaits_release(self.outlook) and plan.date:
            if plan.further_time == self.outlook.until_release:
                return f"{when.day(plan.date)} (planned)"
            return when.day(plan.date) if plan.further_time else "today"
        return when.day(plan.date) if plan.date else when.moment(self.data, plan.further_time)

    def pictures(self) -> list[Picture]:
        facts: Facts = self.facts() | {"level": self.level}
        if not self._shows_chances or self.verdict.objection:
            medians = [row["new_bugs"]["median"] for row in facts["plans"]]
            if awaits_release(self.outlook) or min(medians) == max(medians):  # it would be flat
                return []
            caption = "The bugs that would follow a release now or later. Where the dots fall, waiting helps."
            if not is_of_testing(self.outlook):
                caption = "The reports to expect from each date on. They may fall only because users move on."
            return [Picture(partial(plots.plans, Shown(facts, self.data, self.fit)), caption, Rank.CHANCE)]
        shown = Shown(facts | self.question.section(MissionAdvice).facts(), self.data, self.fit)
        has_a_date = any(each["further_time"] for each in shown.facts["ready"])
        chances = list(map(self.goal.chance_curve(self.outlook), (row["further_time"] for row in facts["plans"])))
        if not has_a_date and np.ptp(chances) < _VISIBLE_CHANGE:
            return []
        occasion = "for a release at each moment" if is_of_testing(self.outlook) else "from each date on"
        caption = (
            f"The chance of {goal_phrase(self.goal, self.data)}, {occasion}. The target is met where the curve is "
            "above the dashed line."
        )
        says_when = any(each["further_time"] and each["chance"] >= self.goal.target for each in shown.facts["ready"])
        return [Picture(partial(plots.goal_chance, shown), caption, Rank.ANSWER if says_when else Rank.CHANCE)]


class OpenBugs(Prospect):
    """The bugs that are open now, and at the end of the window."""

    def applies(self) -> bool:
        return super().applies() and has_backlog(self.data)

    @cached_property
    def _open_after_window(self) -> dict[str, float]:
        return interval(Backlog(self.outlook).futures(self.window)[0], self.level)

    def facts(self) -> Facts:
        return {"backlog": {"open_now": self.data.tickets.open_bugs, "open_after_window": self._open_after_window}}

    def sentences(self) -> list[str]:
        if awaits_release(self.outlook):  # the section on the release speaks of its planned date
            return []
        now = self.data.tickets.open_bugs
        return [
            f"Of the {counted(self.data.bugs_found, 'bug')} found, {now:,} {'is' if now == 1 else 'are'} open; in "
            f"{when.length(self.data, self.window)}, expect {when.rough_span(self._open_after_window, ' open')}."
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
        # The picture of open bugs marks the limit that its fit remembers.
        fit = self.assessment.fit_with_goal(self.question.verdict)
        caption = (
            "Blue is what testing found. The red line is what to expect if it goes on as before, and the orange band "
            f"is each period's {stated(self.level)} range."
        )
        if awaits_release(self.outlook) or not is_of_testing(self.outlook):
            caption = (
                "Blue is what was reported. The red line is what to expect, and the orange band is each period's "
                f"{stated(self.level)} range."
            )
        pictures = [Picture(partial(plots.arrivals, fit, self._horizon, self.level), caption, Rank.BUGS)]
        if has_backlog(self.data):
            caption = "New bugs add to the open ones and fixes take from them, at the pace of fixing so far."
            rank = Rank.BACKLOG if fit.goal.get("max_open") is None else Rank.ANSWER
            pictures.append(Picture(partial(plots.open_bugs, fit, self._horizon, self.level), caption, rank))
        return pictures
