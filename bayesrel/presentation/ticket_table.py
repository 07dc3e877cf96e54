"""Tickets as a table for people to read."""

from collections.abc import Sequence

import pandas as pd

from bayesrel.decisions.work_list import Ticket
from bayesrel.presentation import when
from bayesrel.presentation.tables import Link


def ticket_table(tickets: Sequence[Ticket], *, spells_links: bool = False) -> pd.DataFrame:
    """A column that no ticket fills is left out. On a page the key is the link; text needs `spells_links`."""
    columns: dict[str, list[str | None]] = {
        "bug": [Link(each.key, each.url) if each.key and each.url else each.key for each in tickets],
        "severity": [each.severity for each in tickets],
        "open for": [when.days(each.days_open) for each in tickets],
        "title": [each.title for each in tickets],
        "owner": [each.owner for each in tickets],
        "link": [Link(each.url, each.url) if each.url and spells_links else None for each in tickets],
    }
    filled = {name: [cell or "" for cell in cells] for name, cells in columns.items() if any(cells)}
    return pd.DataFrame(filled, dtype=object)
