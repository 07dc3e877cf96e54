"""An export as it stood on an earlier day, just as reading it with `until` gives it."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np

from bayesrel.data.failures import FailureCounts
from bayesrel.data.tickets import Tickets
from bayesrel.data.trackers import Dated, Export, from_tickets


def as_it_stood(data: Dated, day: date) -> Export | None:
    """At the end of that day. None if no bug of the version and period asked about had come by then."""
    tickets = data.tickets
    midnight = datetime.combine(day + timedelta(days=1), datetime.min.time())
    end = (midnight - tickets.start) / timedelta(days=1)
    had_come = tickets.opened < end
    if not (had_come & tickets.whole).any():
        return None
    still_planned = {version: planned for version, planned in tickets.overdue.items() if planned >= end}
    earlier = replace(
        tickets,
        end=end,
        closed=_closed_by(tickets, end),
        activity=tickets.activity_before(end),
        releases=still_planned | dict(tickets.releases),
        overdue={version: planned for version, planned in tickets.overdue.items() if planned < end},
    )
    return from_tickets(earlier.only(had_come), isinstance(data, FailureCounts), data.source)


def _closed_by(tickets: Tickets, end: float) -> np.ndarray | None:
    if tickets.closed is None:
        return None
    # A status without a date says nothing of a day before the export's last bug.
    if not tickets.has_closing_dates and end <= tickets.opened[-1]:
        return None
    return np.where(tickets.closed >= end, np.inf, tickets.closed)
