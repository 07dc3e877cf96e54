"""Plans to set beside a verdict: several release dates, when a goal will hold, and what other methods would do."""

from collections.abc import Sized
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from bayesrel.data import Data, Dated
from bayesrel.data.tickets import Tickets
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.criteria import NewBugs, Rate
from bayesrel.decisions.goals import LogGoal, MissionGoal
from bayesrel.decisions.releases import awaits_release, date_of
from bayesrel.decisions.stopping import Verdict
from bayesrel.errors import InputError
from bayesrel.models.backlog import Backlog, has_backlog
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook
from bayesrel.models.quadrature import first_whole_number
from bayesrel.models.registry import make_model

if TYPE_CHECKING:
    from bayesrel.models.size_biased.log_fit import LogFit

_MAX_DAYS_AHEAD = 500 * 365
_WINDOW_DAYS = (1, 7, 14, 30, 90)
_STEP_DAYS = (1, 2, 7, 14, 28)
_PLAN_STEPS = (0, 1, 2, 3, 6)  # for dated data
_PLAN_SHARES = (0, 0.1, 0.25, 0.5, 0.9)  # of the testing so far, for other data
_DELAY_DAYS = (0, 14, 28, 56)  # after a planned date
_READY_CHANCES = (0.5, 0.8)


@dataclass(frozen=True)
class Plan:
    """Releasing after so much more testing: the new bugs in the window that follows, and the goal's chance."""

    further_time: float
    date: date | None
    new_bugs: dict[str, float]
    chance: float | None


@dataclass(frozen=True)
class Shipment:
    """For a release on one date: what testing finds until then, what is open then, and what users then report."""

    found_until_then: dict[str, float]
    open_then: dict[str, float] | None
    new_bugs: dict[str, float]


@dataclass(frozen=True)
class Ready:
    """When a goal first holds with that chance; None where that is out of sight."""

    chance: float
    further_time: float | None
    date: date | None


@dataclass(frozen=True)
class MlePlan:
    """The further testing by maximum likelihood, and the chance that the outlook gives the goal after it."""

    further_time: float
    reliability: float


def date_after(data: Data, further: float | None) -> date | None:
    """None unless the data are dated."""
    if not isinstance(data, Dated) or further is None:
        return None
    days = further * data.tickets.unit_days
    return None if days > _MAX_DAYS_AHEAD else data.tickets.day(data.tickets.end + days)


def window_of(outlook: Outlook, goal: MissionGoal) -> float:
    """The length after a release over which to count bugs: the user's mission, or else a round number of days."""
    counts_new_bugs = goal.limit(NewBugs) is not None
    mission_was_chosen = goal.given and (counts_new_bugs or goal.mission != outlook.usual_mission)
    if mission_was_chosen or not isinstance(outlook.data, Dated):
        return goal.mission
    return _round_length(_WINDOW_DAYS, outlook.trusted_to / 2, outlook.data.tickets)


def plans(outlook: Outlook, goal: MissionGoal, level: float) -> list[Plan]:
    """Now, and at four later times within what the data speak to."""
    window = window_of(outlook, goal)
    chance_after = goal.chance_curve(outlook)
    return [
        Plan(time, day, interval(outlook.if_released(time).new_bugs(window, time), level), chance_after(time))
        for time, day in _plan_dates(outlook).items()
    ]


def shipment(outlook: Outlook, after: float, window: float, level: float) -> Shipment:
    """For a release after so much more testing."""
    moved = outlook.if_released(after)
    still_open = None
    if has_backlog(outlook.data):
        still_open = interval(Backlog(outlook).if_released(after).futures(after)[0], level)
    return Shipment(interval(moved.new_bugs(after), level), still_open, interval(moved.new_bugs(window, after), level))


def _plan_dates(outlook: Outlook) -> dict[float, date | None]:
    """By further testing. Where a release is planned, they are now, its date, and some delays."""
    if not awaits_release(outlook):
        return {time: date_after(outlook.data, time) for time in _plan_times(outlook)}
    tickets, lead = outlook.data.tickets, outlook.until_release or 0.0
    dates = {0.0: date_after(outlook.data, 0.0)}
    for delay in _DELAY_DAYS:
        dates[lead + delay / tickets.unit_days] = date_of(tickets, tickets.end + lead * tickets.unit_days + delay)
    return dates


def _plan_times(outlook: Outlook) -> list[float]:
    if not isinstance(outlook.data, Dated):
        return [float(f"{share * outlook.data.exposure:.2g}") for share in _PLAN_SHARES]
    step = _round_length(_STEP_DAYS, outlook.trusted_to / _PLAN_STEPS[-1], outlook.data.tickets)
    return [steps * step for steps in _PLAN_STEPS]


def _round_length(choices_in_days: tuple[int, ...], at_most: float, tickets: Tickets) -> float:
    """The longest of the choices that is within a length, but at least a day; in the data's unit."""
    max_days = max(at_most * tickets.unit_days, 1)
    return max(days for days in choices_in_days if days <= max_days) / tickets.unit_days


def ready(outlook: Outlook, verdict: Verdict[MissionGoal]) -> list[Ready]:
    """When the goal holds with a chance of 50%, 80% and the target."""
    rows = []
    for chance in sorted({*_READY_CHANCES, verdict.goal.target}):
        further = _time_until_chance(chance, outlook, verdict)
        if further is not None and (further > verdict.goal.sight(outlook) or np.isinf(further)):
            further = None
        rows.append(Ready(chance, further, date_after(outlook.data, further)))
    return rows


def calming(outlook: Outlook, rate: float) -> list[Ready]:
    """When new bugs come at no more than that rate, with a chance of 50% and of 80%."""
    rows = []
    for chance in _READY_CHANCES:
        further = MissionGoal(criteria=(Rate(rate),), mission=outlook.usual_mission, target=chance).further(outlook)
        in_sight = further if further <= outlook.sight else None
        rows.append(Ready(chance, in_sight, date_after(outlook.data, in_sight)))
    return rows


def _time_until_chance(chance: float, outlook: Outlook, verdict: Verdict[MissionGoal]) -> float | None:
    target = verdict.goal.target
    if verdict.withheld is not None or not verdict.goal.has_chances:
        return None
    if chance != target and verdict.objection is None and verdict.goal.sight(outlook):
        return replace(verdict.goal, target=chance).further(outlook)
    # Where the verdict holds back a "stop" or nothing is in sight, vouch for no more than it does.
    return verdict.further if chance <= target else None


def mle_plan(assessment: Assessment, goal: MissionGoal) -> MlePlan | None:
    """By the fit's own model, or by Jelinski-Moranda where that has no maximum likelihood."""
    fit, outlook = assessment.growth, assessment.outlook
    if fit is None or fit.method != "bayes" or not outlook.can_plan or not goal.is_no_failure:
        return None
    if outlook.until_release is not None:  # a curve knows nothing of the release
        return None
    try:
        estimate = fit.baseline or make_model("jelinski-moranda").fit(fit.data, method="mle")
        further = estimate.further_time(goal.mission, goal.target)
    except InputError:  # there is no estimate
        return None
    return MlePlan(further, outlook.chance(goal.mission, further)) if further < np.inf else None


def next_stopping_phase(fit: "LogFit", goal: LogGoal, max_inputs: float) -> int | None:
    """The first phase, from now on, that reaches the target: within a listed plan, or else about `max_inputs`."""
    if fit.is_unbounded:
        return None
    phases_done = len(fit.data.phases)

    def is_enough(more_phases: int) -> bool:
        further = fit.inputs_until(phases_done + more_phases, goal.future_inputs)
        return fit.reliability(**goal.threshold, further_inputs=further) >= goal.target

    pace = fit.mean_inputs if goal.future_inputs is None else goal.future_inputs
    max_phases = len(pace) if isinstance(pace, Sized) else int(max_inputs // pace) + 1
    more_phases = first_whole_number(is_enough, phases_done, max_phases)
    return None if more_phases is None else phases_done + more_phases
