"""What an export shows of its last week. It needs no model."""

from datetime import datetime, time, timedelta

import numpy as np

from bayesrel.data.tickets import Tickets
from bayesrel.decisions.checklist import open_grave_bugs
from bayesrel.errors import counted
from bayesrel.presentation.checklist_words import first_names

_MOST_NAMED = 2


def since_last_week(tickets: Tickets) -> list[str]:
    """In the last seven calendar days, as a replay counts them."""
    midnight = datetime.combine(tickets.day(tickets.end) - timedelta(days=6), time())
    start = (midnight - tickets.start) / timedelta(days=1)
    if start <= (0 if tickets.fix_version is None else tickets.opened.min()):
        return []
    is_new = tickets.counted & (tickets.opened >= start)
    said = f"Since last week {counted(int(is_new.sum()), 'bug was', 'bugs were')} opened"
    if tickets.closed is None or not tickets.has_closing_dates:
        return [f"{said}."]
    closed = tickets.counted & np.isfinite(tickets.closed) & (tickets.closed >= start)
    sentences = [f"{said} and {closed.sum():,} closed."]
    for severity, rows in list(open_grave_bugs(tickets).items())[:1]:
        if names := first_names(tickets.keys_of(new := rows[is_new[rows]]), _MOST_NAMED, len(new)):
            sentences.append(
                f"{names} {'is a' if len(new) == 1 else 'are'} new {severity} {'bug' if len(new) == 1 else 'bugs'}."
            )
    return [" ".join(sentences)]
