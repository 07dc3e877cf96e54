"""An export as it stood on an earlier day, just as reading it with `until` gives it."""

from datetime import date, datetime, timedelta

from bayesrel.data.failures import FailureCounts
from bayesrel.data.trackers import Dated, Export, from_tickets


def as_it_stood(data: Dated, day: date) -> Export | None:
    """At the end of that day. None if no bug of the version and period asked about had come by then."""
    tickets = data.tickets
    midnight = datetime.combine(day + timedelta(days=1), datetime.min.time())
    end = (midnight - tickets.start) / timedelta(days=1)
    earlier = tickets.until(end)
    return from_tickets(earlier, isinstance(data, FailureCounts), data.source) if earlier.in_scope.any() else None
