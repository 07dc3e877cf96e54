"""The one rule for "stop", and the verdict that it gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from typing import ClassVar, Generic, Protocol, TypeVar

from bayesrel.decisions.criteria import Criterion
from bayesrel.decisions.goals import Chances, Goal
from bayesrel.models.outlook import Outlook

AnyGoal = TypeVar("AnyGoal", bound=Goal)


class VerdictKind(StrEnum):
    """A verdict in one word, as the JSON has it. Only `READY` passes a gate."""

    READY = "ready"
    NOT_READY = "not-ready"
    TOO_EARLY = "too-early"
    STALE = "stale"
    CANNOT_TELL = "cannot-tell"


@dataclass(frozen=True)
class Withholding:
    """A fault of the data that bars any chance from being believed. A subclass holds the evidence."""

    kind: ClassVar[VerdictKind] = VerdictKind.CANNOT_TELL


class Objection(Enum):
    """Why a chance that reaches the target is not enough."""

    UNBOUNDED = auto()
    MISFIT = auto()
    SECOND_OPINION = auto()


class Ruling(Protocol):
    """What the exit status follows: the verdict on a goal, or that of a demonstration."""

    @property
    def met(self) -> bool: ...

    @property
    def kind(self) -> VerdictKind: ...

    @property
    def goal_was_given(self) -> bool: ...


@dataclass(frozen=True)
class Result:
    """One criterion by itself: the chance that it holds now, and whether that reaches the target."""

    criterion: Criterion
    chance: float | None
    met: bool


@dataclass(frozen=True)
class Verdict(Generic[AnyGoal]):
    """Whether testing can stop. None is "cannot be told".

    results: one for each criterion. Each may be met while the goal is not, since they must hold together.
    chance: that all the criteria hold now.
    further: the testing that reaches the target.
    withheld: why the data allow no verdict, whatever a model makes of them.
    is_open: whether the chance, though short of the target, is too loosely known to say "not ready".
    on_release: the chances on the planned date, if there is one. The goal must hold both today and then.
    """

    goal: AnyGoal
    results: tuple[Result, ...]
    chance: float | None
    met: bool
    further: float | None
    objection: Objection | None = None
    withheld: Withholding | None = None
    is_open: bool = False
    on_release: Chances | None = None

    @property
    def fails_only_on_release(self) -> bool:
        return _reaches_target(self.chance, self.goal) and _falls_short(self.on_release, self.goal)

    @property
    def kind(self) -> VerdictKind:
        if self.withheld is not None:
            return self.withheld.kind
        if self.met:
            return VerdictKind.READY
        if self.chance is None or self.objection is not None or self.is_open:
            return VerdictKind.CANNOT_TELL
        return VerdictKind.NOT_READY

    @property
    def goal_was_given(self) -> bool:
        return self.goal.given


def decide(goal: AnyGoal, outlook: Outlook, trusted: Callable[[], bool] = lambda: True) -> Verdict[AnyGoal]:
    """`trusted` is asked only if it could matter, since checks cost time."""
    chances = goal.chances_now(outlook)
    results = tuple(
        Result(criterion, chance, _reaches_target(chance, goal))
        for criterion, chance in zip(goal.criteria, chances.of_each, strict=True)
    )
    unmet = Verdict(goal, results, chances.of_all, met=False, further=None, on_release=goal.chances_on_release(outlook))
    if not _reaches_target(chances.of_all, goal):
        return replace(unmet, further=_further_testing(goal, outlook))
    if unmet.fails_only_on_release:
        return unmet
    objection = _objection(goal, outlook, trusted)
    if objection is not None:
        return replace(unmet, objection=objection)
    return replace(unmet, met=True, further=0)


def withhold(goal: AnyGoal, reason: Withholding) -> Verdict[AnyGoal]:
    """No verdict and no chance, of the goal or of any criterion."""
    results = tuple(Result(criterion, None, met=False) for criterion in goal.criteria)
    return Verdict(goal, results, chance=None, met=False, further=None, withheld=reason)


def _reaches_target(chance: float | None, goal: Goal) -> bool:
    return chance is not None and chance >= goal.target


def _falls_short(chances: Chances | None, goal: Goal) -> bool:
    return chances is not None and not _reaches_target(chances.of_all, goal)


def _objection(goal: Goal, outlook: Outlook, trusted: Callable[[], bool]) -> Objection | None:
    if not goal.needs_a_model:
        return None
    if not outlook.can_stop:
        return Objection.UNBOUNDED
    if not trusted():
        return Objection.MISFIT
    second_opinion = outlook.second_opinion
    if second_opinion is not None and not _reaches_target(goal.chance(second_opinion), goal):
        return Objection.SECOND_OPINION
    return None


def _further_testing(goal: Goal, outlook: Outlook) -> float | None:
    """Without a clear fall, a plan counts only as far as the outlook can see."""
    if outlook.can_plan:
        return goal.further(outlook)
    if not goal.sight(outlook):
        return None
    further = goal.further(outlook)
    if further is None or further > goal.sight(outlook):
        return None
    return further
