"""When testing in phases can stop."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from bayesrel.errors import check_choice, check_probability, check_whole
from bayesrel.models.base import interval
from bayesrel.models.size_biased import SizeBiasedFit
from bayesrel.models.size_biased.fit import EPSILON


@dataclass(frozen=True)
class LogGoal:
    """Be `target` sure that the remaining size is at most `epsilon`, or that one input fails rarely enough."""

    epsilon: float | None = None
    max_failure_probability: float | None = None
    target: float = 0.95
    future_inputs: int | Sequence[int] | None = None
    replicate: bool = False

    def __post_init__(self) -> None:
        check_probability("target", self.target)
        if self.future_inputs is not None and np.ndim(self.future_inputs) == 0:
            check_whole("future_inputs", self.future_inputs, 1)  # type: ignore[arg-type]
        if self.epsilon is None and self.max_failure_probability is None:
            object.__setattr__(self, "epsilon", EPSILON)

    @classmethod
    def after(cls, before: dict[str, Any], asked: dict[str, Any]) -> "LogGoal":
        """An earlier goal with some parts changed. Either threshold replaces the other."""
        for name in asked:
            check_choice("part of a goal", name, (item.name for item in fields(cls)))
        thresholds = {"epsilon": None, "max_failure_probability": None}
        return cls(**before | (thresholds if set(thresholds) & set(asked) else {}) | asked)

    @property
    def threshold(self) -> dict[str, Any]:
        return {"epsilon": self.epsilon, "max_failure_probability": self.max_failure_probability}

    @property
    def plan(self) -> dict[str, Any]:
        return {"future_inputs": self.future_inputs, "replicate": self.replicate}


def decide_stopping(fit: SizeBiasedFit, goal: LogGoal, level: float) -> dict[str, Any]:
    """The figures of `analyse` for a log, under their JSON keys."""
    per_phase = fit.mean_inputs if goal.future_inputs is None else goal.future_inputs
    if goal.replicate:
        size = fit.remaining_size([], replicate=True)[..., -1]
        reliability = float(fit.reliability_by_phase(**goal.threshold, future_inputs=[], replicate=True)[-1])
    else:
        size, reliability = fit.posterior["B"], fit.reliability(**goal.threshold)
    phase = first_met = further = None
    # Where an arbitrary cap sets the number of bugs, it would set the stopping phase too.
    if known := not fit.is_unbounded:
        first_met = interval(fit.stopping_phase_draws(**goal.threshold, **goal.plan), level)
        phase = fit.stopping_phase(**goal.threshold, **goal.plan, target=goal.target)
        if not goal.replicate:
            further = fit.further_inputs(**goal.threshold, target=goal.target, future_inputs=goal.future_inputs)
        elif phase is not None:
            further = fit.inputs_until(phase, goal.future_inputs)
    return {
        "remaining_bugs": fit.bugs_left(level),
        "remaining_bugs_with_size_above_0": interval(fit.remaining_bugs(size_above_0=True), level),
        "remaining_size": interval(size, level),
        "failure_probability": interval(1 - (1 - fit.posterior["r"]) ** size, level),
        "reliability": reliability,
        "target_met": known and reliability >= goal.target,
        "stopping_phase": phase,
        "stopping_phase_distribution": first_met,
        "further_inputs": further,
        "goal": {**goal.threshold, "target": goal.target, **goal.plan, "future_inputs": per_phase},
    }
