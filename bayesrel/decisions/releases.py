"""Where a version stands against its release, and the project's earlier releases beside it."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from bayesrel.data import Data, Dated
from bayesrel.data.releases import release_days, release_of
from bayesrel.data.tickets import Tickets
from bayesrel.data.versions import Version
from bayesrel.models.outlook import Outlook

FIRST_DAYS = 90
_MAX_COMPARED = 6
_MIN_OF_A_KIND = 2


def state_of(data: Data) -> str | None:
    """`unreleased`, `released` or `unknown`; None for data without dates."""
    return release_of(data.tickets).state if isinstance(data, Dated) else None


def time_to_release(data: Data) -> float | None:
    """In the data's unit; None unless a release is planned."""
    if not isinstance(data, Dated):
        return None
    tickets = data.tickets
    release = release_of(tickets)
    if release.state != "unreleased" or release.day is None:
        return None
    return (release.day - tickets.end) / tickets.unit_days


def awaits_release(outlook: Outlook) -> bool:
    """Whether the model tells testing from use, and the release is still to come."""
    return outlook.until_release is not None and outlook.until_release >= 0


def is_of_testing(outlook: Outlook) -> bool:
    """Whether waiting means more testing. Otherwise reports may fall only because users move on."""
    state = state_of(outlook.data)
    if state is None or awaits_release(outlook):
        return True
    is_model_of_a_version = outlook.learned_from is not None
    return state == "unreleased" and not is_model_of_a_version


def date_of(tickets: Tickets, day: float) -> date:
    """The date that begins so many days from the start."""
    return (tickets.start + timedelta(days=day, seconds=1)).date()


@dataclass(frozen=True, eq=False)
class Earlier:
    """A release that has shipped. Its bugs are those of the severities and components that were asked about.

    age: the days from its release to the end of the data.
    bugs: the day of each, counted from its release; None if it shipped before the export begins.
    open_bugs: on the day that it shipped.
    """

    version: str
    date: date
    age: float
    bugs: np.ndarray | None
    open_bugs: int | None

    def reported_within(self, days: float) -> int | None:
        """None where the export does not hold all those days."""
        if self.bugs is None or days > self.age:
            return None
        return int(((self.bugs >= 0) & (self.bugs < days)).sum())


def earlier_releases(tickets: Tickets) -> list[Earlier]:
    """Those that shipped before the version asked about, or before the end of the data; oldest first."""
    own_day = release_of(tickets).day
    before = tickets.end if own_day is None else min(own_day, tickets.end)
    every_version = tickets.all_groups("version")
    firsts = [tickets.opened[rows[0]] for name, rows in every_version.items() if name != tickets.version]
    is_of_project = tickets.version is None and tickets.fix_version is not None  # no bug says where it was found
    export_begins = 0.0 if is_of_project else min(firsts, default=np.inf)
    rows_by_version = tickets.groups("version", tickets.part)
    found = []
    for name, day in sorted(release_days(tickets).items(), key=lambda item: item[1]):
        if name == tickets.release_name or day >= before:
            continue
        bugs, still_open = None, None
        if day > export_begins:
            rows = np.flatnonzero(tickets.chosen) if is_of_project else rows_by_version.get(name, np.empty(0, int))
            bugs, still_open = tickets.opened[rows] - day, _open_on(tickets, rows, day)
        found.append(Earlier(name, date_of(tickets, day), tickets.end - day, bugs, still_open))
    return found


def _open_on(tickets: Tickets, rows: np.ndarray, day: float) -> int | None:
    """None beside a work list, since the bugs that were put off from a release no longer name it."""
    if tickets.closed is None or not tickets.has_closing_dates or tickets.fix_version is not None:
        return None
    return int(((tickets.opened[rows] < day) & (tickets.closed[rows] > day)).sum())


def comparable(tickets: Tickets, days: float) -> tuple[str, list[Earlier]]:
    """The latest releases whose first so many days are known, and a noun for them.

    A patch draws far fewer bugs than a feature release, so they are of this version's kind where there are enough.
    """
    if tickets.release_name not in release_days(tickets):
        return "release", []
    own_kind = Version.of(tickets.release_name).kind
    known = [each for each in earlier_releases(tickets) if each.reported_within(days) is not None]
    alike = [each for each in known if Version.of(each.version).kind == own_kind]
    if _MIN_OF_A_KIND <= len(alike) < len(known):
        return own_kind, alike[-_MAX_COMPARED:]
    return "release", known[-_MAX_COMPARED:]


def chance_of_worse(draws: np.ndarray, counts: list[int]) -> float | None:
    """That a release draws more bugs than any of those earlier ones did."""
    return float((draws > max(counts)).mean()) if counts else None
