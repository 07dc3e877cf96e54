"""The criteria that a goal is made of.

To add one, write a class like `OpenBugs`, list it in `MISSION_CRITERIA`, and give its option a row in the table of
options. Goals then read, save, judge and describe it. Any doubt about the data withholds its pass, until it says
that it `rests_on` less.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np

from bayesrel.data import Data, Dated, Suite, lengths
from bayesrel.data.doubts import Evidence
from bayesrel.data.severities import of_severities
from bayesrel.data.tickets import Tickets
from bayesrel.decisions.open_limits import Limits, open_limits
from bayesrel.decisions.suites import RedTest, SuiteRecord
from bayesrel.errors import check_positive, check_probability, check_whole, counted
from bayesrel.models.backlog import Backlog, has_backlog
from bayesrel.models.outlook import Outlook


class Words(Protocol):
    """How the presentation writes a criterion's figures, in the units of the data."""

    def mission(self) -> str: ...

    def rate(self, value: float) -> str: ...

    def number(self, value: float) -> str: ...

    def share_of_inputs(self, value: float) -> str: ...

    def known_failures_aside(self) -> str: ...


@dataclass(frozen=True)
class Criterion(ABC):
    """An upper limit on one quantity."""

    option: ClassVar[str]  # the option that sets the limit, and its key in the JSON and in a saved fit
    is_a_count: ClassVar[bool] = False  # the data show it outright, so today it needs no model
    limit: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "limit", self.checked_limit())

    @property
    def rests_on(self) -> frozenset[Evidence]:
        return frozenset(Evidence)

    def count(self, data: Data) -> int | None:
        """Its quantity today, where it `is_a_count`."""
        return None

    @abstractmethod
    def checked_limit(self) -> float:
        """The limit as a plain number. It raises InputError for one that makes no sense."""

    @abstractmethod
    def describe(self, words: Words) -> str:
        """To follow "the chance of", or for a log "the chance that"."""


class Futures:
    """An outlook's draws for a release after further testing. Equal positions in the arrays are one future.

    as_planned: the release stays on its known date, and `after` only says where the mission starts.
    """

    def __init__(self, outlook: Outlook, mission: float, as_planned: bool = False) -> None:
        self._as_planned = as_planned
        self.outlook = outlook
        self.mission = mission
        self._open_and_new_by_time: dict[float, tuple[np.ndarray, np.ndarray]] = {}
        self._backlog_by_severities: dict[tuple[str, ...], Backlog] = {}

    def outlook_for(self, after: float) -> Outlook:
        return self.outlook if self._as_planned else self.outlook.if_released(after)

    def new_bugs(self, after: float) -> np.ndarray:
        """In the mission that follows the release."""
        if has_backlog(self.outlook.data):
            return self._open_and_new(after)[1]
        return self.outlook_for(after).new_bugs(self.mission, after)

    def open_bugs(self, after: float, severities: tuple[str, ...] = ()) -> np.ndarray:
        """Of those severities, or of all."""
        if not severities:
            return self._open_and_new(after)[0]
        return self.backlog(after, severities).futures(after)[0]

    def backlog(self, after: float, severities: tuple[str, ...] = ()) -> Backlog:
        if severities and severities not in self._backlog_by_severities:
            among = of_severities(self.outlook.data.tickets, severities)
            self._backlog_by_severities[severities] = self._backlog.of_part(among)
        backlog = self._backlog_by_severities[severities] if severities else self._backlog
        return backlog if self._as_planned else backlog.if_released(after)

    def rates(self, after: float) -> np.ndarray:
        return self.outlook_for(after).rates(after)

    @cached_property
    def _backlog(self) -> Backlog:
        return Backlog(self.outlook)

    def _open_and_new(self, after: float) -> tuple[np.ndarray, np.ndarray]:
        """Drawn together, since a future with many new bugs also has many open."""
        if after not in self._open_and_new_by_time:
            self._open_and_new_by_time[after] = self.backlog(after).futures(after, self.mission)
        return self._open_and_new_by_time[after]


class MissionCriterion(Criterion):
    """One for failure times or counts. All follows from `values`; the rest is overridden where there is a formula."""

    @classmethod
    def in_units_of(cls, data: Data, limit: Any) -> Any:
        """The limit in the data's own unit, where a user may give it in another."""
        return limit

    @classmethod
    def all_from(cls, limit: Any) -> list["MissionCriterion"]:
        """The criteria that its option states."""
        return [cls(limit)]

    @abstractmethod
    def values(self, futures: Futures, after: float) -> np.ndarray:
        """The quantity that it limits, in each future, for a release after so much more testing."""

    def holds(self, futures: Futures, after: float) -> np.ndarray:
        return self.values(futures, after) <= self.limit

    def chance(self, futures: Futures, after: float) -> float:
        return float(self.holds(futures, after).mean())

    def time_until(self, futures: Futures, target: float) -> float:
        """The testing after which the chance reaches the target; infinite if that is out of sight."""
        return futures.outlook.first_time(lambda after: self.chance(futures, after) >= target)


class NewBugs(MissionCriterion):
    """At most so many new bugs in the mission."""

    option = "allowed_bugs"
    rests_on = frozenset({Evidence.BUGS_TO_COME, Evidence.RELEASE_DATES})
    limit: int

    def checked_limit(self) -> int:
        return check_whole(self.option, self.limit)

    def values(self, futures: Futures, after: float) -> np.ndarray:
        return futures.new_bugs(after)

    def chance(self, futures: Futures, after: float) -> float:
        return futures.outlook_for(after).chance(futures.mission, after, self.limit)

    def time_until(self, futures: Futures, target: float) -> float:
        if futures.outlook.until_release is not None:  # the outlook's own search would keep the planned date
            return super().time_until(futures, target)
        return futures.outlook.time_until(futures.mission, target, self.limit)

    def describe(self, words: Words) -> str:
        if self.limit == 0:
            return f"no failure in a mission of {words.mission()}"
        return f"at most {counted(self.limit, 'new bug')} in {words.mission()}"


class Rate(MissionCriterion):
    """At most so many new bugs in one unit of testing, at the moment of release."""

    option = "max_rate"
    rests_on = NewBugs.rests_on | {Evidence.PRESENT_RATE}

    @classmethod
    def in_units_of(cls, data: Data, limit: Any) -> Any:
        return lengths.rate(cls.option, limit, data)

    def checked_limit(self) -> float:
        return check_positive(self.option, self.limit)

    def values(self, futures: Futures, after: float) -> np.ndarray:
        return futures.rates(after)

    def describe(self, words: Words) -> str:
        return f"a rate of at most {words.rate(self.limit)}"


@dataclass(frozen=True)
class OpenBugs(MissionCriterion):
    """At most so many bugs open at the moment of release: of some severities together, or of all."""

    option = "max_open"
    is_a_count = True
    limit: int
    severities: tuple[str, ...] = ()

    @classmethod
    def in_units_of(cls, data: Data, limit: Any) -> Limits:
        return open_limits(data, limit)

    @classmethod
    def all_from(cls, limit: Any) -> list[MissionCriterion]:
        if not isinstance(limit, dict):
            return [cls(limit)]
        return [cls(count, severities) for severities, count in limit.items()]

    def checked_limit(self) -> int:
        return check_whole(self.option, self.limit)

    def values(self, futures: Futures, after: float) -> np.ndarray:
        return futures.open_bugs(after, self.severities)

    @property
    def rests_on(self) -> frozenset[Evidence]:
        return frozenset({Evidence.OPEN_BUGS, Evidence.SEVERITIES} if self.severities else {Evidence.OPEN_BUGS})

    def among(self, tickets: Tickets) -> np.ndarray:
        """A mask of the bugs, open or not, that it is about."""
        return tickets.counted & self.of_its_severities(tickets)

    def of_its_severities(self, tickets: Tickets) -> np.ndarray:
        """A mask over the whole export. A limit that names no severity is about all."""
        return of_severities(tickets, self.severities) if self.severities else np.ones(len(tickets.opened), bool)

    def count(self, data: Data) -> int | None:
        if not isinstance(data, Dated) or data.tickets.closed is None:
            return None
        return int((self.among(data.tickets) & data.tickets.is_open).sum())

    def describe(self, words: Words) -> str:
        noun = f"open {' or '.join(self.severities)} bug" if self.severities else "open bug"
        return f"at most {counted(self.limit, noun)}" if self.limit else f"no {noun}"


class LogCriterion(Criterion):
    """One on the bugs that a log leaves. The outlook of a log has formulas for these."""

    rests_on = frozenset({Evidence.LAST_BUILD, Evidence.BUGS_TO_COME})

    @property
    def threshold(self) -> dict[str, Any]:
        """The limit, under the keyword by which the outlook and the fit know it."""
        return {self.option: self.limit}


class RemainingSize(LogCriterion):
    """The bugs left have at most this total size."""

    option = "epsilon"

    def checked_limit(self) -> float:
        return check_positive(self.option, self.limit, or_zero=True)

    def describe(self, words: Words) -> str:
        return f"the bugs left have a total size of at most {words.number(self.limit)}"


class FailureProbability(LogCriterion):
    """One input fails with at most this probability."""

    option = "max_failure_probability"

    def checked_limit(self) -> float:
        return check_probability(self.option, self.limit)

    def describe(self, words: Words) -> str:
        return f"at most {words.share_of_inputs(self.limit)} would fail"


class RedTests(Criterion):
    """At most so many tests are red in a suite's last build, known failures aside. That is a count, and no chance."""

    option = "max_red"
    rests_on = frozenset({Evidence.LAST_BUILD, Evidence.EARLIER_FAILURES})
    is_a_count = True
    state: ClassVar[str] = "red"  # of the tests that it counts
    limit: int

    def tests(self, record: SuiteRecord) -> list[RedTest]:
        return record.not_known(record.red)

    def count(self, data: Data) -> int | None:
        return len(self.tests(SuiteRecord(data))) if isinstance(data, Suite) else None

    def checked_limit(self) -> int:
        return check_whole(self.option, self.limit)

    def describe(self, words: Words) -> str:
        return f"the last build has {self.allowance}{words.known_failures_aside()}"

    @property
    def allowance(self) -> str:
        return f"at most {counted(self.limit, f'{self.state} test')}" if self.limit else f"no {self.state} test"


class NewlyRedTests(RedTests):
    """The same for those that were not red at their run before. A red test that was left out cannot be one."""

    option = "max_new_red"
    rests_on = frozenset({Evidence.LAST_BUILD})
    state = "newly red"

    def tests(self, record: SuiteRecord) -> list[RedTest]:
        return record.not_known(record.newly_red)


MISSION_CRITERIA: tuple[type[MissionCriterion], ...] = (NewBugs, Rate, OpenBugs)
LOG_CRITERIA: tuple[type[LogCriterion], ...] = (RemainingSize, FailureProbability)
SUITE_CRITERIA: tuple[type[RedTests], ...] = (NewlyRedTests, RedTests)
