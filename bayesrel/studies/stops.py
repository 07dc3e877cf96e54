"""Where a fit says to stop, and whether the hidden bugs then meet the goal."""

from dataclasses import dataclass

import numpy as np

from bayesrel.decisions.criteria import FailureProbability, NewBugs, Rate, RemainingSize
from bayesrel.decisions.goals import LogGoal, MissionGoal
from bayesrel.decisions.judge import judge
from bayesrel.models.base import Fit
from bayesrel.models.size_biased.log_fit import LogFit
from bayesrel.studies.hidden import Hidden, LaterFailures, MissedByLog
from bayesrel.studies.quantities import can_forecast, shares_unit


@dataclass(frozen=True)
class Stop:
    """None is "never" for a stop, and "not known" for the rest. An excess below 0 is testing that was lacking.

    was_asked: whether the model can speak of this goal at all.
    stopping_percentiles: the phases at which reliability reaches 1%, 2% and so on to 99%.
    """

    was_asked: bool = False
    stopping_phase: int | None = None
    stopping_percentiles: np.ndarray | None = None
    further_time: float | None = None
    goal_met: bool | None = None
    excess_phases: float | None = None
    excess_time: float | None = None


def judged_stop(fit: Fit, goal: LogGoal | MissionGoal, hidden: Hidden) -> Stop:
    if isinstance(goal, MissionGoal):
        return _stop_in_time(fit, goal, hidden) if can_forecast(fit) else Stop()
    percentiles = None
    if isinstance(fit, LogFit):
        phase, percentiles = goal.stopping_phase(fit), _stopping_percentiles(fit, goal)
    elif isinstance(hidden, MissedByLog) and (limit := goal.limit(FailureProbability)) and can_forecast(fit):
        as_rate = MissionGoal(criteria=(Rate(-np.log1p(-limit)),), mission=1, target=goal.target)
        phase = _phase_after(_further(fit, as_rate), goal, hidden)
    else:
        return Stop()
    if phase is None or not isinstance(hidden, MissedByLog) or (needed := hidden.phases_needed(goal)) is None:
        return Stop(True, phase, percentiles)
    # A phase that has been run cannot be spared.
    excess = max(phase - len(hidden.log.inputs), 0) - needed
    return Stop(True, phase, percentiles, goal_met=excess >= 0, excess_phases=excess)


def misreads_goal(fit: Fit, goal: LogGoal | MissionGoal, hidden: Hidden) -> bool:
    """Whether the goal is a size, in a unit that the model does not share with the simulator."""
    is_a_size = goal.limit(RemainingSize) is not None
    return is_a_size and isinstance(hidden, MissedByLog) and not shares_unit(fit.model, hidden)


def _further(fit: Fit, goal: MissionGoal) -> float | None:
    """As in an analysis, a model of times or counts names no stop beyond its sight."""
    further = judge(goal, fit.outlook).further
    return further if further is not None and further <= goal.sight(fit.outlook) else None


def _phase_after(further_inputs: float | None, goal: LogGoal, hidden: MissedByLog) -> int | None:
    if further_inputs is None:
        return None
    plan = np.asarray(hidden.mean_inputs if goal.future_inputs is None else goal.future_inputs)
    if not plan.ndim:
        return len(hidden.log.inputs) + int(np.ceil(further_inputs / plan))
    phases = int(np.searchsorted(np.r_[0, plan.cumsum()], further_inputs))
    return len(hidden.log.inputs) + phases if phases <= len(plan) else None


def _stop_in_time(fit: Fit, goal: MissionGoal, hidden: Hidden) -> Stop:
    further, excess = _further(fit, goal), None
    if further is not None and isinstance(hidden, LaterFailures):
        excess = hidden.spare_time(further, goal.mission, int(goal.limit(NewBugs) or 0))
    return Stop(True, further_time=further, goal_met=None if excess is None else excess >= 0, excess_time=excess)


def _stopping_percentiles(fit: LogFit, goal: LogGoal) -> np.ndarray:
    chances = np.arange(1, 100) / 100
    if fit.is_unbounded:  # an arbitrary cap would set them, so it never stops
        return np.full(len(chances), np.inf)
    return np.quantile(fit.stopping_phase_draws(**goal.threshold, **goal.plan), chances, method="inverted_cdf")
