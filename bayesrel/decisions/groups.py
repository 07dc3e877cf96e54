"""A tracker's bugs by version, severity or component."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from bayesrel.data import Data, Dated, Failures
from bayesrel.data.severities import gravest_first, is_grave
from bayesrel.data.tickets import ROLES, Tickets
from bayesrel.errors import InputError, check_choice
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook
from bayesrel.models.shares import draw_shares, part_of
from bayesrel.models.streams import Stream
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
    count = len(tickets.groups(role, tickets.chosen | tickets.counted))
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
    rows_by_name, still_open = tickets.groups(role), tickets.groups(role, tickets.is_open & tickets.counted)
    if role != "version":  # a work list may have a severity or component that no bug of the version has
        rows_by_name = {name: np.empty(0, int) for name in still_open} | rows_by_name
    if role == "version":
        versions = (outlook.data._with_tickets(tickets.of_version(name)) for name in rows_by_name)
        draws: Iterator[np.ndarray] = (outlook_of(version).new_bugs(window) for version in versions)
    else:
        draws = _new_bugs_of_shares(outlook, role, rows_by_name, window)
    found = [
        Group(name, len(rows), None if tickets.closed is None else len(still_open.get(name, ())), interval(bugs, level))
        for (name, rows), bugs in zip(rows_by_name.items(), draws, strict=True)
    ]
    return sorted(found, key=lambda group: (-group.new_bugs["median"], -group.new_bugs["upper"], -group.bugs))


def _new_bugs_of_shares(outlook: Outlook, role: str, names: Iterable[str], window: float) -> Iterator[np.ndarray]:
    """As `_share` gives them, but the whole is simulated only once, since there may be thousands of groups."""
    asked = outlook.data.tickets.only(outlook.data.tickets.part)
    rows, whole, stream = asked.all_groups(role), outlook.new_bugs(window), outlook.fit.random_stream
    for name in names:
        shares = draw_shares(asked, asked.mask(rows[name]), stream(Stream.SHARES), len(whole))
        yield stream(Stream.THINNING).binomial(whole, shares)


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
