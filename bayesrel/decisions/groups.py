"""A tracker's bugs by version, severity or component."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bayesrel.data import Data, Dated, Failures
from bayesrel.data.tickets import ROLES, Tickets
from bayesrel.errors import InputError, check_choice
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook
from bayesrel.models.trackers.share import part_of

_SEVERE = re.compile(r"(\d\W+)?(blocker|critical|highest|urgent|immediate|showstopper|fatal)|(p|s|sev ?)[01]")
_MOST_VERSIONS = 500


@dataclass(frozen=True)
class Group:
    """The fields are the JSON keys. `open_bugs` are those open now."""

    name: str
    bugs: int
    open_bugs: int | None
    new_bugs: dict[str, float]


def check_grouping(data: Data, role: str) -> Tickets:
    check_choice("grouping for --by", role, ROLES)
    if not isinstance(data, Dated):
        raise InputError("--by is only for tracker exports. Leave it out.")
    tickets = data.tickets
    if not (count := len(tickets.groups(role))):
        raise InputError(f"No bug has a {role}. Name its column with --column {role}=NAME, or leave out --by.")
    if role == "version" and count > _MOST_VERSIONS:
        raise InputError(f"There are {count:,} versions, and each takes a fit. Choose some with --since.")
    return tickets


def groups(
    outlook: Outlook, role: str, window: float, level: float, outlook_of: Callable[[Failures], Outlook]
) -> list[Group]:
    """A version has a course of its own, from `outlook_of`. A severity or component is a share of the whole."""
    tickets, found = check_grouping(outlook.data, role), []
    everywhere = tickets.groups(role, tickets.part)
    for name, rows in tickets.groups(role).items():
        if role == "version":
            own = outlook_of(outlook.data._with_tickets(tickets.of_version(name)))
        else:
            own = _share(outlook, tickets, everywhere[name])
        still_open = replace(tickets, part=tickets.mask(rows)).open_bugs
        found.append(Group(name, len(rows), still_open, interval(own.new_bugs(window), level)))
    return sorted(found, key=lambda group: (-group.new_bugs["median"], -group.new_bugs["upper"], -group.bugs))


def severe(outlook: Outlook) -> tuple[list[str], Outlook] | None:
    """The gravest severities, and their outlook; None unless the bugs have both those and others."""
    if not isinstance(outlook.data, Dated):
        return None
    tickets = outlook.data.tickets
    known = tickets.groups("severity", tickets.part)
    names = sorted(name for name in known if _SEVERE.fullmatch(name.casefold()))
    if not 0 < len(names) < len(known):
        return None
    return names, _share(outlook, tickets, np.concatenate([known[name] for name in names]))


def _share(outlook: Outlook, tickets: Tickets, rows: np.ndarray) -> Outlook:
    return part_of(outlook, tickets.only(tickets.part), tickets.mask(rows)[tickets.part])
