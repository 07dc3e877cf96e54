"""A tracker's bugs by version, severity or component."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bayesrel.data import Data, Dated, Failures
from bayesrel.data.severities import gravest_first, is_grave
from bayesrel.data.tickets import ROLES, Tickets
from bayesrel.errors import InputError, check_choice
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook
from bayesrel.models.trackers.share import part_of
from bayesrel.options import spelled

_MAX_VERSIONS = 500
_MAX_SEVERITIES = 8


@dataclass(frozen=True)
class Group:
    """The fields are the JSON keys. `open_bugs` are those open now."""

    name: str
    bugs: int
    open_bugs: int | None
    new_bugs: dict[str, float]


def check_grouping(data: Data, role: str) -> None:
    check_choice(f"grouping for {spelled('by')}", role, ROLES)
    if not isinstance(data, Dated):
        raise InputError(f"{spelled('by')} is only for tracker exports. Leave it out.")
    tickets = data.tickets
    count = len(tickets.groups(role))
    if count == 0:
        raise InputError(
            f"No bug has a {role}. Name its column with {spelled('columns', f'{role}=NAME')}, or leave out "
            f"{spelled('by')}."
        )
    if role == "version" and count > _MAX_VERSIONS:
        raise InputError(f"There are {count:,} versions, and each takes a fit. Choose some with {spelled('since')}.")


def groups(
    outlook: Outlook, role: str, window: float, level: float, outlook_of: Callable[[Failures], Outlook]
) -> list[Group]:
    """A version has a course of its own, from `outlook_of`. A severity or component is a share of the whole."""
    check_grouping(outlook.data, role)
    tickets = outlook.data.tickets
    rows_in_any_version = tickets.groups(role, tickets.part)
    found = []
    for name, rows in tickets.groups(role).items():
        if role == "version":
            own_outlook = outlook_of(outlook.data._with_tickets(tickets.of_version(name)))
        else:
            own_outlook = _share(outlook, tickets, rows_in_any_version[name])
        still_open = replace(tickets, part=tickets.mask(rows)).open_bugs
        found.append(Group(name, len(rows), still_open, interval(own_outlook.new_bugs(window), level)))
    return sorted(found, key=lambda group: (-group.new_bugs["median"], -group.new_bugs["upper"], -group.bugs))


def severe(outlook: Outlook) -> tuple[list[str], Outlook] | None:
    """The gravest severities, and their outlook; None unless the bugs have both those and others."""
    if not isinstance(outlook.data, Dated):
        return None
    tickets = outlook.data.tickets
    rows_by_severity = tickets.groups("severity", tickets.part)
    names = gravest_first(sorted(filter(is_grave, rows_by_severity)))
    if not 0 < len(names) < len(rows_by_severity):
        return None
    return names, _share(outlook, tickets, np.concatenate([rows_by_severity[name] for name in names]))


def by_severity(outlook: Outlook) -> dict[str, Outlook]:
    """The outlooks of the commonest severities, the gravest first; none if there is only one."""
    tickets = outlook.data.tickets
    rows = tickets.groups("severity", tickets.part)
    names = gravest_first(sorted(rows, key=lambda name: -len(rows[name])))
    if len(names) < 2:
        return {}
    parts = {}
    for name in names[:_MAX_SEVERITIES]:
        parts[name] = _share(outlook, tickets, rows[name])
        # Its backlog is that of its own tickets.
        parts[name].data = outlook.data._with_tickets(replace(tickets, part=tickets.mask(rows[name]), narrowed=True))
    return parts


def _share(outlook: Outlook, tickets: Tickets, rows: np.ndarray) -> Outlook:
    """The outlook of the bugs like these rows, as a share of those that were asked about."""
    return part_of(outlook, tickets.only(tickets.part), tickets.mask(rows)[tickets.part])
