"""A goal: criteria that must all hold, and how sure of that to be."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bayesrel.data import Data, lengths
from bayesrel.decisions.criteria import (
    LOG_CRITERIA,
    MISSION_CRITERIA,
    Criterion,
    Futures,
    LogCriterion,
    MissionCriterion,
    NewBugs,
    OpenBugs,
    RemainingSize,
    Words,
)
from bayesrel.decisions.releases import awaits_release, time_to_release
from bayesrel.errors import InputError, check_choice, check_positive, check_probability, check_whole
from bayesrel.models.log_outlook import EPSILON, CleanLog, LogOutlook
from bayesrel.models.outlook import Outlook

if TYPE_CHECKING:
    from bayesrel.models.size_biased.log_fit import LogFit

USUAL_TARGET = 0.95
_BY_SEVERITY = "max_open_by_severity"  # in a record, where `max_open` is the limit on all bugs
_BACKLOG_SIGHT_DAYS = 182
_CLEAR_RISE = 4  # standard errors; a search tries dozens of dates, so a smaller rise may be luck


def in_units_of(data: Data, asked: Mapping[str, Any]) -> dict[str, Any]:
    """A goal's options, with lengths such as "90d" and rates such as "2/week" as numbers in the data's unit."""
    converted = dict(asked)
    if "mission" in asked:
        converted["mission"] = lengths.length("mission", asked["mission"], data)
    for kind in MISSION_CRITERIA:
        if kind.option in asked:
            converted[kind.option] = kind.in_units_of(data, asked[kind.option])
    return converted


@dataclass(frozen=True)
class Chances:
    """That all of a goal's criteria hold, and that each does. None is "cannot be told"."""

    of_all: float | None
    of_each: tuple[float | None, ...]


@dataclass(frozen=True, kw_only=True)
class Goal(ABC):
    """Be `target` sure that all the criteria hold. `given` says whether the user set any limit."""

    criteria: tuple[Criterion, ...]
    target: float = USUAL_TARGET
    given: bool = True

    def __post_init__(self) -> None:
        check_probability("target", self.target)

    @classmethod
    @abstractmethod
    def option_names(cls) -> tuple[str, ...]:
        """The options that state such a goal."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """The goal as the JSON and a saved fit hold it. `from_options` reads that back."""

    @abstractmethod
    def chances_now(self, outlook: Outlook) -> Chances: ...

    @abstractmethod
    def further(self, outlook: Outlook) -> float | None:
        """The testing after which the chance reaches the target; None or infinite if none is found."""

    @property
    def needs_a_model(self) -> bool:
        """Not where the data alone settle every criterion."""
        return not all(criterion.is_a_count for criterion in self.criteria)

    @property
    def has_chances(self) -> bool:
        """Not where every criterion is a count that nothing can forecast."""
        return True

    def chances_on_release(self, outlook: Outlook) -> Chances | None:
        """On the planned date; None where there is none."""
        return None

    def sight(self, outlook: Outlook) -> float:
        """How far ahead a date may be named for it."""
        return outlook.sight

    def chance(self, outlook: Outlook) -> float | None:
        """That all the criteria hold now."""
        return self.chances_now(outlook).of_all

    def limit(self, kind: type[Criterion]) -> float | None:
        """None if the goal has no such criterion."""
        return next((criterion.limit for criterion in self.criteria if isinstance(criterion, kind)), None)

    def describe(self, words: Words) -> str:
        return " and ".join(criterion.describe(words) for criterion in self.criteria)


@dataclass(frozen=True, kw_only=True)
class MissionGoal(Goal):
    """A goal for failure times or counts. `mission` is the length after a release in which new bugs count."""

    criteria: tuple[MissionCriterion, ...]
    mission: float

    @classmethod
    def option_names(cls) -> tuple[str, ...]:
        return ("mission", "target", *(kind.option for kind in MISSION_CRITERIA))

    @classmethod
    def from_options(
        cls, asked: Mapping[str, Any], usual_mission: float, earlier: Mapping[str, Any] | None = None
    ) -> Self:
        """What is asked, on top of the record of an earlier goal. With neither, it is no failure in the mission."""
        earlier = earlier or {}
        was_given = earlier.get("given", bool(earlier))  # the oldest saved fits lack the key
        parts: dict[str, Any] = {"mission": usual_mission, "target": USUAL_TARGET, "allowed_bugs": 0, **earlier}
        if earlier.get(_BY_SEVERITY):
            parts["max_open"] = {tuple(each["severities"]): each["limit"] for each in earlier[_BY_SEVERITY]}
            if earlier["max_open"] is not None:
                parts["max_open"][()] = earlier["max_open"]
        # A rate and a number of bugs replace each other, unless both are asked for.
        if "max_rate" in asked:
            parts["allowed_bugs"] = None
        elif "mission" in asked or "allowed_bugs" in asked:
            parts["allowed_bugs"] = parts["allowed_bugs"] or 0
            parts["max_rate"] = None
        elif not was_given and any(kind.option in asked for kind in MISSION_CRITERIA):
            parts["allowed_bugs"] = None  # "no failure" stood in only until the user chose a criterion
        parts.update(asked)
        kinds = [kind for kind in MISSION_CRITERIA if parts.get(kind.option) is not None]
        criteria = tuple(criterion for kind in kinds for criterion in kind.all_from(parts[kind.option]))
        if not criteria:
            raise InputError("max_open holds no limit. Give one, such as 30 or 'Blocker=0', or leave it out.")
        return cls(
            mission=check_positive("mission", parts["mission"]),
            criteria=criteria,
            target=parts["target"],
            given=was_given or any(name != "target" for name in asked),
        )

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls.from_options({}, record["mission"], earlier=record)

    def record(self) -> dict[str, Any]:
        limits: dict[str, Any] = {kind.option: self.limit(kind) for kind in MISSION_CRITERIA}
        on_open = {each.severities: each.limit for each in self.criteria if isinstance(each, OpenBugs)}
        limits["max_open"] = on_open.pop((), None)
        if on_open:
            limits[_BY_SEVERITY] = [{"severities": list(names), "limit": limit} for names, limit in on_open.items()]
        return {"mission": self.mission, "target": self.target, **limits, "given": self.given}

    @property
    def is_no_failure(self) -> bool:
        """The goal of the literature, for which models have formulas."""
        return self.criteria == (NewBugs(0),)

    def chances_now(self, outlook: Outlook) -> Chances:
        if not outlook.has_chances:
            return Chances(None, (None,) * len(self.criteria))
        return self.chances_after(Futures(outlook, self.mission), 0.0)

    def chances_on_release(self, outlook: Outlook) -> Chances | None:
        lead = time_to_release(outlook.data)
        if lead is None or not outlook.has_futures:
            return None
        return self.chances_after(Futures(outlook, self.mission), lead)

    def sight(self, outlook: Outlook) -> float:
        """Fixing can bring the open bugs down even where new ones are not seen to slow."""
        if outlook.sight or self.needs_a_model or not outlook.has_futures:
            return outlook.sight
        return min(outlook.trusted_to, _BACKLOG_SIGHT_DAYS / outlook.data.tickets.unit_days)

    def chance_curve(self, outlook: Outlook) -> Callable[[float], float]:
        """The chance that all the criteria hold, as a function of further testing.

        The outlook keeps each point, so the searches for several targets, the plans and the plots share one curve.
        """
        futures = Futures(outlook, self.mission)
        points = outlook._curves.setdefault((self.criteria, self.mission), {})

        def chance(after: float) -> float:
            if after not in points:
                points[after] = self.chances_after(futures, after).of_all or 0.0
            return points[after]

        return chance

    def further(self, outlook: Outlook) -> float:
        if awaits_release(outlook) or self.sight(outlook) > outlook.sight:
            return self._further_if_clear(outlook)
        if len(self.criteria) == 1:
            return self.criteria[0].time_until(Futures(outlook, self.mission), self.target)
        chance = self.chance_curve(outlook)
        return outlook.first_time(lambda after: chance(after) >= self.target)

    def _further_if_clear(self, outlook: Outlook) -> float:
        """Waiting often changes nothing, and the noise on a flat curve must not be given a date."""
        chance, sight = self.chance_curve(outlook), self.sight(outlook)
        further = outlook.first_time(lambda after: after <= sight and chance(after) >= self.target)
        if further == 0 or np.isinf(further):
            return further
        now, best = chance(0.0), max(chance(after) for after in np.linspace(further, sight, 4))
        error = np.sqrt((now * (1 - now) + best * (1 - best)) / len(outlook.new_bugs(0.0)))
        return further if best - now > _CLEAR_RISE * error else np.inf

    def chances_after(self, futures: Futures, after: float) -> Chances:
        if len(self.criteria) == 1:  # alone, it may have a formula
            chance = self.criteria[0].chance(futures, after)
            return Chances(chance, (chance,))
        # Criteria rise and fall together, so count the futures in which all hold.
        rows = [criterion.holds(futures, after) for criterion in self.criteria]
        # An outlook may draw more futures of one quantity than of another.
        holds = np.array([np.resize(row, len(rows[-1])) for row in rows])
        return Chances(float(holds.all(axis=0).mean()), tuple(holds.mean(axis=1).tolist()))


@dataclass(frozen=True, kw_only=True)
class LogGoal(Goal):
    """A goal for a log. It has one criterion, since a size and a failure probability are two scales for one limit.

    future_inputs: the inputs in each further phase, or a list with one number a phase.
    replicate: simulate the observed phases afresh, as the paper's authors did.
    """

    criteria: tuple[LogCriterion]
    future_inputs: int | Sequence[int] | None = None
    replicate: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.future_inputs is not None and np.ndim(self.future_inputs) == 0:
            check_whole("future_inputs", self.future_inputs, 1)  # type: ignore[arg-type]

    @classmethod
    def option_names(cls) -> tuple[str, ...]:
        return (*(kind.option for kind in LOG_CRITERIA), "target", "future_inputs", "replicate")

    @classmethod
    def from_options(cls, asked: Mapping[str, Any], earlier: Mapping[str, Any] | None = None) -> Self:
        """What is asked, on top of the record of an earlier goal. A criterion that is asked replaces the earlier."""
        for name in asked:
            check_choice("part of a goal", name, cls.option_names())
        earlier = earlier or {}
        was_given = earlier.get("given", bool(earlier))  # older saved fits lack the key
        parts = {**earlier, **asked}
        limits = asked if any(kind.option in asked for kind in LOG_CRITERIA) else parts
        criteria = [kind(limits[kind.option]) for kind in LOG_CRITERIA if limits.get(kind.option) is not None]
        if len(criteria) > 1:
            raise InputError("epsilon and max_failure_probability are two ways to state one goal. Give only one.")
        return cls(
            criteria=(criteria[0] if criteria else RemainingSize(EPSILON),),
            target=parts.get("target", USUAL_TARGET),
            future_inputs=parts.get("future_inputs"),
            replicate=parts.get("replicate", False),
            given=was_given or any(kind.option in asked for kind in LOG_CRITERIA),
        )

    def record(self) -> dict[str, Any]:
        limits = {kind.option: self.limit(kind) for kind in LOG_CRITERIA}
        return {**limits, "target": self.target, **self.plan, "given": self.given}

    @property
    def threshold(self) -> dict[str, Any]:
        return self.criteria[0].threshold

    @property
    def plan(self) -> dict[str, Any]:
        return {"future_inputs": self.future_inputs, "replicate": self.replicate}

    def chances_now(self, outlook: Outlook) -> Chances:
        if isinstance(outlook, CleanLog):
            chance = outlook.chance_within(self.threshold)
        else:
            chance = LogOutlook.of(outlook).chance_within(self.threshold, replicate=self.replicate)
        return Chances(chance, (chance,))

    def further(self, outlook: Outlook) -> int | None:
        if isinstance(outlook, CleanLog):
            return None
        return LogOutlook.of(outlook).inputs_until_within(self.threshold, self.target, **self.plan)

    def stopping_phase(self, fit: "LogFit") -> int | None:
        """The phase, counted from the first observed, in which the chance reaches the target."""
        return LogOutlook.of(fit.outlook).stopping_phase(self.threshold, self.target, **self.plan)
