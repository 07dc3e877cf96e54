"""A verdict on whether testing can stop, and its reasons. Only `judge.judge` makes one."""

from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar, Generic, Protocol, TypeVar

from bayesrel.data.doubts import Evidence
from bayesrel.decisions.criteria import Criterion
from bayesrel.decisions.goals import Chances, Goal

AnyGoal = TypeVar("AnyGoal", bound=Goal)


class VerdictKind(StrEnum):
    """A verdict in one word, as the JSON has it. Only `READY` passes a gate."""

    READY = "ready"
    NOT_READY = "not-ready"
    TOO_EARLY = "too-early"
    STALE = "stale"
    CANNOT_TELL = "cannot-tell"


@dataclass(frozen=True, kw_only=True)
class Fault:
    """Something amiss with the data. No criterion passes that rests on evidence which it `bears_on`.

    overturns: the evidence of which even a failure cannot be believed. A count that is over its limit still fails.
    hides: the most that it can add to a count; None if there is no such limit.
    voids_forecasts: whether no forecast from these data is worth showing. voids_counts: nor any count.
    only: the criteria that it could turn, where that is known; None for all that rest on its evidence.
    """

    kind: ClassVar[VerdictKind] = VerdictKind.CANNOT_TELL

    bears_on: frozenset[Evidence]
    overturns: frozenset[Evidence] = frozenset()
    hides: int | None = None
    voids_forecasts: bool = False
    voids_counts: bool = False
    only: tuple[Criterion, ...] | None = None


class Objection(StrEnum):
    """Why the model's chance settles nothing. The values are the codes of `reasons`."""

    NO_CHANCE = "no-chance"
    LOOSE_BOUNDS = "loose-bounds"
    UNBOUNDED = "unbounded"
    MISFIT = "misfit"
    SECOND_OPINION = "second-opinion"


@dataclass(frozen=True)
class Shortfall:
    """A criterion that fails: today, or on the planned date. criterion: None where each holds, but not all together."""

    criterion: Criterion | None
    count: int | None
    chance: float | None
    is_on_release: bool = False


Reason = Fault | Objection | Shortfall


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
    """One criterion by itself, today. None is "cannot be told"; only what the data show outright has a `count`."""

    criterion: Criterion
    chance: float | None
    met: bool | None
    count: int | None = None


@dataclass(frozen=True)
class Verdict(Generic[AnyGoal]):
    """Whether testing can stop. None is "cannot be told".

    reasons: why it is not ready, those that decide its kind first.
    results: one for each criterion. Each may be met while the goal is not, since they must hold together.
    chance: that all the criteria hold now.
    further: the testing that reaches the target.
    on_release: the chances on the planned date, if there is one. The goal must hold both today and then.
    """

    goal: AnyGoal
    kind: VerdictKind
    reasons: tuple[Reason, ...]
    results: tuple[Result, ...]
    chance: float | None = None
    further: float | None = None
    on_release: Chances | None = None

    @property
    def met(self) -> bool:
        return self.kind is VerdictKind.READY

    @property
    def goal_was_given(self) -> bool:
        return self.goal.given

    @property
    def withheld(self) -> Fault | None:
        """The fault of the data for which there is no verdict, whatever a model makes of them."""
        return self.reasons[0] if self.reasons and isinstance(self.reasons[0], Fault) else None

    @property
    def objection(self) -> Objection | None:
        """Why a chance that reaches the target is not enough."""
        first = self.reasons[0] if self.reasons else None
        reaches_target = self.chance is not None and self.chance >= self.goal.target
        return first if isinstance(first, Objection) and reaches_target else None

    @property
    def fails_only_on_release(self) -> bool:
        return bool(self.reasons) and isinstance(self.reasons[0], Shortfall) and self.reasons[0].is_on_release
