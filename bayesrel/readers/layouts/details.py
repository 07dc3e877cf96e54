"""What people know a ticket by, beyond its key: its title, its owner and its link."""

import numpy as np

from bayesrel.readers.layouts.tickets import keys_of
from bayesrel.readers.table.table import Table

_LINKS_TRIED = 50


def details_of(table: Table) -> dict[str, np.ndarray]:
    """Those that the export has."""
    found = {role: table.column(role).to_numpy(object) for role in ("title", "owner") if table.filled(role)}
    if table.filled("url") and _are_own_links(table):
        found["url"] = table.column("url").to_numpy(object)
    return found


def _are_own_links(table: Table) -> bool:
    """Bugzilla's URL is that of a page which shows the bug. A ticket's own has its key."""
    keys = keys_of(table)
    if keys is None or "url" in table.options.columns:
        return True
    links = table.cells[table.position("url")].to_numpy(object)
    rows = np.flatnonzero(links != "")[:_LINKS_TRIED]
    return 2 * sum(keys[row].lstrip("#") in links[row] for row in rows) >= len(rows)
