"""The same question, week by week, from what an export held on each day."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

from bayesrel.data import Dated
from bayesrel.data.earlier import as_it_stood
from bayesrel.data.tickets import Tickets
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.plans import Ready, date_after, ready
from bayesrel.decisions.stopping import Verdict
from bayesrel.errors import InputError
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook

Ask = Callable[[Dated], tuple[Assessment, Verdict]]


@dataclass(frozen=True)
class Week:
    """The answer on one day, and what followed it.

    ready: when the goal holds with a chance of 50%, 80% and the target; only the last, unless that is a date ahead.
    expected: the new bugs that it forecast until the next week's answer; None where it had no forecast.
    came: those that came in that time; None for the present.
    """

    data: Dated
    model: str | None
    verdict: Verdict
    ready: list[Ready]
    expected: dict[str, float] | None
    came: int | None

    @property
    def tickets(self) -> Tickets:
        return self.data.tickets

    @property
    def date(self) -> date:
        return self.tickets.day(self.tickets.end)

    @property
    def bugs(self) -> int:
        return self.data.bugs_found

    @property
    def chance_on_release(self) -> float | None:
        """None unless a release was planned."""
        return None if self.verdict.on_release is None else self.verdict.on_release.of_all

    @property
    def at_target(self) -> Ready:
        return next(each for each in self.ready if each.chance == self.verdict.goal.target)


def replay(present: Assessment, verdict: Verdict, count: int, ask: Ask, level: float) -> list[Week]:
    """So many weeks, oldest first and ending with the present. Those before the data began are left out."""
    weeks = [_week(present, verdict, None, level)]
    while len(weeks) < count:
        earlier = as_it_stood(present.data, weeks[-1].date - timedelta(weeks=1))
        if earlier is None:
            break
        try:
            assessment, verdict_then = ask(earlier)
        except InputError:  # the export did not yet hold what this model or goal needs
            break
        weeks.append(_week(assessment, verdict_then, weeks[-1], level))
    return weeks[::-1]


def _week(assessment: Assessment, verdict: Verdict, following: Week | None, level: float) -> Week:
    """The fit is not kept, since a year of them would fill the memory."""
    tickets, outlook = assessment.data.tickets, assessment.outlook
    days = 7 if following is None else following.tickets.end - tickets.end
    has_forecast = outlook.has_futures and assessment.doubt is None
    expected = interval(outlook.new_bugs(days / tickets.unit_days), level) if has_forecast else None
    came = None if following is None else following.bugs - assessment.data.bugs_found
    model = None if assessment.fit is None else assessment.fit.model.name
    return Week(assessment.data, model, verdict, _ready(outlook, verdict), expected, came)


def _ready(outlook: Outlook, verdict: Verdict) -> list[Ready]:
    """Each chance costs a search, and the lower ones serve only to say how closely a date may be named."""
    if (
        not verdict.goal.has_chances
        or verdict.further is None
        or verdict.further > outlook.sight
        or math.isinf(verdict.further)
    ):
        return [Ready(verdict.goal.target, None, None)]
    if verdict.further == 0:
        return [Ready(verdict.goal.target, 0, date_after(outlook.data, 0))]
    return ready(outlook, verdict)
