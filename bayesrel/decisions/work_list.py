"""A release's work list: the open bugs that are targeted at it, and a goal that counts them."""

from dataclasses import dataclass

import numpy as np

from bayesrel.data import Data
from bayesrel.data.severities import gravest_and_oldest, gravest_first_of, is_grave, of_severities
from bayesrel.data.tickets import FIX_VERSION, Tickets
from bayesrel.data.trackers import has_work_list
from bayesrel.decisions.criteria import Futures, OpenBugs
from bayesrel.decisions.goals import Chances, MissionGoal
from bayesrel.files import is_web_address
from bayesrel.models.outlook import Outlook


@dataclass(frozen=True)
class Ticket:
    """The fields are the JSON keys. None is what the export, or a saved fit, does not have."""

    key: str | None
    title: str | None
    severity: str | None
    days_open: int
    owner: str | None
    url: str | None


def tickets_at(tickets: Tickets, rows: np.ndarray) -> list[Ticket]:
    def texts(cells: np.ndarray | None) -> list[str | None]:
        return [None] * len(rows) if cells is None else [cell or None for cell in cells[rows]]

    severities = tickets.labels["severity"].joined(rows) if "severity" in tickets.labels else [""] * len(rows)
    columns = (
        texts(tickets.keys),
        texts(tickets.details.get("title")),
        [name or None for name in severities],
        [round(days) for days in (tickets.end - tickets.opened[rows]).tolist()],
        texts(tickets.details.get("owner")),
        [link if link and is_web_address(link) else None for link in texts(tickets.details.get("url"))],
    )
    return [Ticket(*fields) for fields in zip(*columns, strict=True)]


def listed_rows(tickets: Tickets) -> np.ndarray:
    return gravest_and_oldest(tickets, tickets.counted & tickets.is_open)


def untargeted_grave_rows(tickets: Tickets) -> np.ndarray:
    """Open Blockers and Critical bugs with no Fix Version. The gravest come first, and then the newest."""
    grave = of_severities(tickets, filter(is_grave, tickets.all_groups("severity")))
    has_a_target = tickets.mask(tickets.labels[FIX_VERSION].rows) if FIX_VERSION in tickets.labels else False
    rows = np.flatnonzero(grave & tickets.is_open & ~(tickets.in_scope | has_a_target))
    return gravest_first_of(tickets, rows[::-1])


@dataclass(frozen=True)
class ListedBugs(OpenBugs):
    """At most so many bugs are on the work list today. What is open on the day is the team's decision."""


@dataclass(frozen=True, kw_only=True)
class WorkListGoal(MissionGoal):
    """A goal with limits on a work list. Those are only counted, so all its chances are of its other criteria."""

    @property
    def of_forecasts(self) -> MissionGoal | None:
        """The goal without those limits, if anything is left of it."""
        criteria = tuple(each for each in self.criteria if not isinstance(each, ListedBugs))
        return MissionGoal(criteria=criteria, mission=self.mission, target=self.target) if criteria else None

    @property
    def has_chances(self) -> bool:
        return self.of_forecasts is not None

    def chances_on_release(self, outlook: Outlook) -> Chances | None:
        return super().chances_on_release(outlook) if self.has_chances else None

    def chances_after(self, futures: Futures, after: float) -> Chances:
        rest = self.of_forecasts
        chances = Chances(None, ()) if rest is None else rest.chances_after(futures, after)
        of_rest = iter(chances.of_each)
        of_each = tuple(None if isinstance(each, ListedBugs) else next(of_rest) for each in self.criteria)
        return Chances(chances.of_all if self._list_holds(futures.outlook.data) else None, of_each)

    def sight(self, outlook: Outlook) -> float:
        return outlook.sight if self.has_chances else 0.0

    def further(self, outlook: Outlook) -> float:
        rest = self.of_forecasts
        return np.inf if rest is None or not self._list_holds(outlook.data) else rest.further(outlook)

    def _list_holds(self, data: Data) -> bool:
        return all((each.count(data) or 0) <= each.limit for each in self.criteria if isinstance(each, ListedBugs))


def on_work_list(goal: MissionGoal, data: Data) -> MissionGoal:
    """The goal, with its limits on open bugs as limits on the work list where these data have one."""
    if not has_work_list(data) or goal.limit(OpenBugs) is None:
        return goal
    criteria = (
        ListedBugs(each.limit, each.severities) if isinstance(each, OpenBugs) else each for each in goal.criteria
    )
    return WorkListGoal(criteria=tuple(criteria), mission=goal.mission, target=goal.target, given=goal.given)
