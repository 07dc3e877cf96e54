"""A goal for a suite: a log's criterion, limits on red tests, or both."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import floor, prod
from typing import TYPE_CHECKING, Any, Self, cast

from bayesrel.decisions.criteria import LOG_CRITERIA, SUITE_CRITERIA, Criterion, FailureProbability
from bayesrel.decisions.goals import Chances, LogGoal
from bayesrel.decisions.suites import SuiteRecord
from bayesrel.models.families import is_a
from bayesrel.models.outlook import Outlook

if TYPE_CHECKING:
    from bayesrel.models.suites import SuiteOutlook

RED_LIMITS = tuple(kind.option for kind in SUITE_CRITERIA)


def failures_allowed(failure_probability: float, executions: int) -> int:
    """A limit for one execution, as one for a build. Rounding first keeps 0.29 of 100 from being 28."""
    return floor(round(failure_probability * executions, 9))


@dataclass(frozen=True, kw_only=True)
class SuiteGoal(LogGoal):
    """of_log: the goal without its red tests. The size-biased figures follow it, even where it is not a criterion."""

    criteria: tuple[Criterion, ...]  # type: ignore[assignment]
    of_log: LogGoal

    @classmethod
    def option_names(cls) -> tuple[str, ...]:
        return (*LogGoal.option_names(), *RED_LIMITS)

    @classmethod
    def from_options(cls, asked: Mapping[str, Any], earlier: Mapping[str, Any] | None = None) -> Self:
        """What is asked, on top of the record of an earlier goal. The log's usual criterion stands in for none."""
        earlier = earlier or {}
        was_given = earlier.get("given", bool(earlier))
        of_log = LogGoal.from_options({name: asked[name] for name in asked if name not in RED_LIMITS}, earlier)
        chosen = {**earlier, **asked} if was_given else asked
        on_red = [kind(chosen[kind.option]) for kind in SUITE_CRITERIA if chosen.get(kind.option) is not None]
        criteria: list[Criterion] = [*on_red]
        limits_the_log = any(chosen.get(kind.option) is not None for kind in LOG_CRITERIA)
        if limits_the_log or not criteria:
            criteria += of_log.criteria
        return cls(
            criteria=tuple(criteria),
            of_log=of_log,
            target=of_log.target,
            given=limits_the_log or bool(on_red),
            **of_log.plan,
        )

    def record(self) -> dict[str, Any]:
        limits = {criterion.option: criterion.limit for criterion in self.criteria}
        return super().record() | {option: limits.get(option) for option in RED_LIMITS} | {"given": self.given}

    @property
    def threshold(self) -> dict[str, Any]:
        return self.of_log.threshold

    def chances_now(self, outlook: Outlook) -> Chances:
        of_each = tuple(self._chance_of(criterion, outlook) for criterion in self.criteria)
        known = [chance for chance in of_each if chance is not None]
        # The count of red tests is certain, so the product assumes nothing.
        of_all = prod(known) if len(known) == len(of_each) or 0 in known else None
        return Chances(of_all, of_each)

    def further(self, outlook: Outlook) -> int | None:
        """No amount of testing turns a red test green."""
        if any(criterion.is_a_count and self._chance_of(criterion, outlook) == 0 for criterion in self.criteria):
            return None
        return self.of_log.further(outlook)

    def _chance_of(self, criterion: Criterion, outlook: Outlook) -> float | None:
        if (count := criterion.count(outlook.data)) is not None:
            return float(count <= criterion.limit)
        if isinstance(criterion, FailureProbability) and is_a(outlook, "SuiteOutlook"):
            known = list(SuiteRecord(outlook.data).known_rows.values())
            next_build = cast("SuiteOutlook", outlook).builds(1, fixed=known)
            return float((next_build.failures <= failures_allowed(criterion.limit, next_build.executions)).mean())
        return self.of_log.chance(outlook)
