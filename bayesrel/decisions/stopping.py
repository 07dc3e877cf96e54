"""Goals, and the one rule for "stop"."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from enum import Enum, auto
from typing import Any

import numpy as np

from bayesrel.errors import InputError, check_choice, check_positive, check_probability, check_whole
from bayesrel.models.outlook import Outlook
from bayesrel.models.size_biased.log_fit import EPSILON
from bayesrel.models.size_biased.outlook import CleanLog
from bayesrel.models.trackers.backlog import Backlog


@dataclass(frozen=True)
class MissionGoal:
    """Be `target` sure of every limit that is not None.

    allowed_bugs: new ones within `mission`. max_rate: of new bugs, in one unit. max_open: at the moment of release.
    given: whether the user set any of it.
    """

    mission: float
    target: float = 0.95
    allowed_bugs: int | None = 0
    max_rate: float | None = None
    max_open: int | None = None
    given: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "mission", check_positive("mission", self.mission))
        check_probability("target", self.target)
        for name, check in (("allowed_bugs", check_whole), ("max_rate", check_positive), ("max_open", check_whole)):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, check(name, getattr(self, name)))

    @classmethod
    def after(cls, before: dict[str, Any], asked: dict[str, Any], usual_mission: float) -> "MissionGoal":
        """An earlier goal with some parts changed. A rate and a number of bugs replace each other."""
        if {"max_rate", "allowed_bugs"} <= set(asked):
            raise InputError("--max-rate and --allowed-bugs are two ways to limit new bugs. Give one of them.")
        chosen = before.get("given", bool(before))
        implied: dict[str, Any] = {}
        if "max_rate" in asked or ("max_open" in asked and not chosen and not {"mission", "allowed_bugs"} & set(asked)):
            implied = {"allowed_bugs": None}
        elif {"mission", "allowed_bugs"} & set(asked):
            implied = {"allowed_bugs": before.get("allowed_bugs") or 0, "max_rate": None}
        parts: dict[str, Any] = {"mission": usual_mission, **before, **implied, **asked, "given": chosen or bool(asked)}
        return cls(**parts)

    @property
    def is_no_failure(self) -> bool:
        """The goal of the literature, for which models have formulas."""
        return (self.allowed_bugs, self.max_rate, self.max_open) == (0, None, None)

    def chances(self, outlook: Outlook) -> Callable[[float], float]:
        """The chance that it holds, as a function of further testing."""
        backlog = None if self.max_open is None else Backlog(outlook)

        def chance(after: float) -> float:
            if backlog is None and self.allowed_bugs is not None:
                return outlook.chance(self.mission, after, self.allowed_bugs)
            limits = [] if self.max_rate is None else [outlook.rates(after) <= self.max_rate]
            if backlog is not None:
                still_open, new = backlog.futures(after, self.mission)
                limits += [
                    still_open <= self.max_open,
                    new <= (np.inf if self.allowed_bugs is None else self.allowed_bugs),
                ]
            return float(np.all([np.resize(holds, len(limits[-1])) for holds in limits], axis=0).mean())

        return chance

    def chance(self, outlook: Outlook) -> float | None:
        return self.chances(outlook)(0.0) if outlook.has_chances else None

    def further(self, outlook: Outlook) -> float | None:
        if self.max_open is None and self.allowed_bugs is not None:
            return outlook.time_until(self.mission, self.target, self.allowed_bugs)
        chance = self.chances(outlook)
        return outlook.first_time(lambda after: chance(after) >= self.target)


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
        thresholds: dict[str, Any] = {"epsilon": None, "max_failure_probability": None}
        return cls(**before | (thresholds if set(thresholds) & set(asked) else {}) | asked)

    @property
    def threshold(self) -> dict[str, Any]:
        return {"epsilon": self.epsilon, "max_failure_probability": self.max_failure_probability}

    @property
    def plan(self) -> dict[str, Any]:
        return {"future_inputs": self.future_inputs, "replicate": self.replicate}

    def chance(self, outlook: Outlook) -> float | None:
        if isinstance(outlook, CleanLog):
            return None if self.max_failure_probability is None else outlook.confidence(self.max_failure_probability)
        if self.replicate:
            return float(outlook.fit.reliability_by_phase(**self.threshold, future_inputs=[], replicate=True)[-1])
        return outlook.fit.reliability(**self.threshold)

    def further(self, outlook: Outlook) -> int | None:
        if not self.replicate:
            return outlook.fit.further_inputs(**self.threshold, target=self.target, future_inputs=self.future_inputs)
        phase = self.stopping_phase(outlook.fit)
        return None if phase is None else outlook.fit.inputs_until(phase, self.future_inputs)

    def stopping_phase(self, fit: Any) -> int | None:
        """Where an arbitrary cap sets the number of bugs, it would set the stopping phase too."""
        return None if fit.is_unbounded else fit.stopping_phase(**self.threshold, **self.plan, target=self.target)


Goal = MissionGoal | LogGoal


class Objection(Enum):
    """Why a chance that reaches the target is not enough."""

    UNBOUNDED = auto()
    MISFIT = auto()
    SECOND_OPINION = auto()


@dataclass(frozen=True)
class Verdict:
    """chance: that the goal holds now. further: the testing that reaches the target. None is "cannot be told"."""

    goal: Any
    chance: float | None
    met: bool
    further: float | None
    objection: Objection | None = None


def decide(goal: Goal, outlook: Outlook, trusted: Callable[[], bool] = lambda: True) -> Verdict:
    """`trusted` is asked only if it could matter, since checks cost time."""

    def reaches(chance: float | None) -> bool:
        return chance is not None and chance >= goal.target

    if not reaches(chance := goal.chance(outlook)):
        return Verdict(goal, chance, False, _further(goal, outlook))
    if not outlook.can_stop:
        return Verdict(goal, chance, False, None, Objection.UNBOUNDED)
    if not trusted():
        return Verdict(goal, chance, False, None, Objection.MISFIT)
    if (other := outlook.second_opinion) is not None and not reaches(goal.chance(other)):
        return Verdict(goal, chance, False, None, Objection.SECOND_OPINION)
    return Verdict(goal, chance, True, 0)


def _further(goal: Goal, outlook: Outlook) -> float | None:
    """Without a clear fall, a plan counts only as far as the outlook can see."""
    if outlook.can_plan:
        return goal.further(outlook)
    further = goal.further(outlook) if outlook.sight and isinstance(goal, MissionGoal) else None
    return further if further is not None and further <= outlook.sight else None
