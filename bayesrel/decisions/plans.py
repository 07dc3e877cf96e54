"""Plans to set beside a verdict: several release dates, when a goal will hold, the usual plan, and the cheapest."""

from collections.abc import Sized
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from bayesrel.data import Data, Dated
from bayesrel.data.tickets import Tickets
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.repair import Costs, Cumulative
from bayesrel.decisions.stopping import LogGoal, MissionGoal, Verdict
from bayesrel.errors import InputError
from bayesrel.models.draws import interval
from bayesrel.models.growth import JelinskiMoranda
from bayesrel.models.outlook import Outlook
from bayesrel.models.quadrature import first_whole_number
from bayesrel.models.size_biased.log_fit import LogFit

_MOST_DAYS = 500 * 365


@dataclass(frozen=True)
class Plan:
    """Releasing after so much more testing: the new bugs in the window that follows, and the goal's chance."""

    further_time: float
    date: date | None
    new_bugs: dict[str, float]
    chance: float


@dataclass(frozen=True)
class Ready:
    """When a goal first holds with that chance; None where that is out of sight."""

    chance: float
    further_time: float | None
    date: date | None


def date_after(data: Data, further: float | None) -> date | None:
    """None unless the data are dated."""
    if not isinstance(data, Dated) or further is None or further * data.tickets.unit_days > _MOST_DAYS:
        return None
    tickets = data.tickets
    return tickets.day(tickets.end + further * tickets.unit_days)


def window_of(outlook: Outlook, goal: MissionGoal) -> float:
    """The length after a release over which to count bugs: the user's mission, or else a round number of days."""
    chosen = goal.given and (goal.allowed_bugs is not None or goal.mission != outlook.usual_mission)
    if chosen or not isinstance(outlook.data, Dated):
        return goal.mission
    return _round_days((1, 7, 14, 30, 90), outlook.trusted_to / 2, outlook.data.tickets)


def plans(outlook: Outlook, goal: MissionGoal, level: float) -> list[Plan]:
    """Now, and at four later times within what the data speak to."""
    if not isinstance(outlook.data, Dated):
        times = [float(f"{share * outlook.data.exposure:.2g}") for share in (0, 0.1, 0.25, 0.5, 0.9)]
    else:
        step = _round_days((1, 2, 7, 14, 28), outlook.trusted_to / 6, outlook.data.tickets)
        times = [steps * step for steps in (0, 1, 2, 3, 6)]
    window, chance = window_of(outlook, goal), goal.chances(outlook)
    return [
        Plan(time, date_after(outlook.data, time), interval(outlook.new_bugs(window, time), level), chance(time))
        for time in times
    ]


def ready(outlook: Outlook, verdict: Verdict) -> list[Ready]:
    """At 50%, 80% and the target. Where the verdict holds back a "stop", no chance is vouched for."""
    goal, found = verdict.goal, []
    for chance in sorted({0.5, 0.8, goal.target}):
        further = verdict.further if chance <= goal.target else None
        if chance != goal.target and verdict.objection is None and outlook.sight:
            further = replace(goal, target=chance).further(outlook)
        further = None if further is None or further > outlook.sight or np.isinf(further) else further
        found.append(Ready(chance, further, date_after(outlook.data, further)))
    return found


def _round_days(choices: tuple[int, ...], most: float, tickets: Tickets) -> float:
    return max(days for days in choices if days <= max(most * tickets.unit_days, 1)) / tickets.unit_days


def mle_plan(assessment: Assessment, goal: MissionGoal) -> dict[str, float] | None:
    """The further time by maximum likelihood, and the chance that the outlook gives it.

    The model is the fit's own, or Jelinski-Moranda where that has no such method.
    """
    fit, outlook = assessment.growth, assessment.outlook
    if fit is None or fit.method != "bayes" or not outlook.can_plan or not goal.is_no_failure:
        return None
    try:
        further = (fit.baseline or JelinskiMoranda().fit(fit.data, method="mle")).further_time(
            goal.mission, goal.target
        )
    except InputError:  # there is no estimate
        return None
    return {"further_time": further, "reliability": outlook.chance(goal.mission, further)} if further < np.inf else None


def whole_phases(fit: LogFit, goal: LogGoal, within: float) -> int | None:
    """The phase, from now on, after which a target is reached, if that is `within` so many inputs or the plan."""
    done = len(fit.data.phases)

    def enough(more: int) -> bool:
        further = fit.inputs_until(done + more, goal.future_inputs)
        return fit.reliability(**goal.threshold, further_inputs=further) >= goal.target

    pace = fit.mean_inputs if goal.future_inputs is None else goal.future_inputs
    most = len(pace) if isinstance(pace, Sized) else int(within // pace) + 1
    more = None if fit.is_unbounded else first_whole_number(enough, done, most)
    return None if more is None else done + more


@dataclass(frozen=True)
class Cheapest:
    """The fields are the JSON keys."""

    release_time: float
    expected_cost: float
    cost_of_releasing_now: float
    repair_probability: float
    cost_curve: dict[str, np.ndarray]

    @classmethod
    def of(cls, costs: Costs, failures: Cumulative, repair_probability: float, whole: bool = False) -> "Cheapest":
        time, cost = costs.cheapest(failures, whole=whole)
        times = np.linspace(0, min(3 * time if 0 < time < np.inf else costs.horizon, costs.life_cycle or np.inf), 61)
        times = np.unique(np.round(times)) if whole else times
        curve = {"time": times, "cost": costs.expected(failures, times)}
        return cls(time, cost, float(curve["cost"][0]), repair_probability, curve)
