"""Plans to set beside a verdict: the usual one, and the cheapest."""

from collections.abc import Sized
from dataclasses import dataclass

import numpy as np

from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.repair import Costs, Cumulative
from bayesrel.decisions.stopping import LogGoal, MissionGoal
from bayesrel.errors import InputError
from bayesrel.models.growth import JelinskiMoranda
from bayesrel.models.quadrature import first_whole_number
from bayesrel.models.size_biased.log_fit import LogFit


def mle_plan(assessment: Assessment, goal: MissionGoal) -> dict[str, float] | None:
    """The further time by maximum likelihood, and the chance that the outlook gives it.

    The model is the fit's own, or Jelinski-Moranda where that has no such method.
    """
    fit, outlook = assessment.growth, assessment.outlook
    if fit is None or fit.method != "bayes" or not outlook.can_plan:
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
