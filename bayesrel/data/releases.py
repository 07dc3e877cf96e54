"""When a project's versions were released, or are planned to be."""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from bayesrel.data.tickets import FIX_VERSION, Tickets

# How a release shows in the fixes. docs/release-dates.md says how often these settings are right.
_FEWEST_FIXES = 5
_MOST_FIXES = 0.75  # the share of a version's fixes that come before its release, at least
_PAUSE = 14  # days without a fix that end the work on a version; later ones are tickets being tidied up
_LAG = 3  # days from the last fix to the release
_WAIT = 28  # days for which the fixes must have ceased
_LAST_STRETCH = 56  # days before the last fix, with which those are compared
_STRAGGLERS = 0.03  # the fixes that may still come in the wait, as a share of that stretch's
_OTHER_FIXES = 15  # for other versions since then, which show that the project has moved on and not merely paused
_NO_RELEASE = re.compile(r"^\D*$|\.x$|sprint|iteration|backlog", re.IGNORECASE)


class Release(NamedTuple):
    """day: the start of the day of release, in days from the start; None where the state is unknown."""

    state: Literal["unreleased", "released", "unknown"]
    day: float | None
    is_inferred: bool


def release_days(tickets: Tickets) -> dict[str, float]:
    """By version, the start of its day of release, in days from the start. One at or after the end is a plan."""
    # One date alone, such as the plan for the version asked about, says nothing of the earlier releases.
    inferred = _inferred_days(tickets) if len(tickets.releases) <= 1 else {}
    return inferred | dict(tickets.releases)


def release_of(tickets: Tickets) -> Release:
    """The release of what was asked about, as it stood at the end of the data."""
    name = tickets.release_name
    if name is None:
        day, is_inferred = tickets.release_on, False
    else:
        day, is_inferred = release_days(tickets).get(name), name not in tickets.releases
    if day is None:
        return Release("unknown", None, False)
    return Release("released" if day < tickets.end else "unreleased", day, is_inferred)


def release_frame(tickets: Tickets) -> pd.DataFrame:
    """One row for each version that has a date, oldest first."""
    days = pd.Series(release_days(tickets), dtype=float).sort_values(kind="stable")
    bugs = tickets.all_groups("version")
    return pd.DataFrame(
        {
            "version": list(days.index),
            "date": tickets.moments(days.to_numpy()),
            "state": np.where(days < tickets.end, "released", "unreleased"),
            "inferred": ~days.index.isin(list(tickets.releases)),
            "bugs": [len(bugs.get(name, ())) for name in days.index],
        }
    )


@lru_cache(2)
def _inferred_days(tickets: Tickets) -> dict[str, float]:
    """Of the versions whose fixes have ceased. Only bugs closed by the end count, so a cut sees no future."""
    if not tickets.infers_dates or FIX_VERSION not in tickets.labels or tickets.closed is None:
        return {}
    fixed = np.isfinite(tickets.closed)
    all_fixes = np.sort(tickets.closed[tickets.labels[FIX_VERSION].rows])
    all_fixes = all_fixes[np.isfinite(all_fixes)]
    midnight = (datetime.combine(tickets.start, datetime.min.time()) - tickets.start) / timedelta(days=1)
    days = {}
    for name, rows in tickets.groups(FIX_VERSION, fixed).items():
        # A milestone such as Backlog, 2.x or Sprint 12 is never shipped.
        if len(rows) >= _FEWEST_FIXES and not _NO_RELEASE.search(name):
            last = _last_fix(np.sort(tickets.closed[rows]), all_fixes, tickets.end)
            if last is not None:
                days[name] = float(np.floor(last - midnight) + midnight + _LAG)
    return days


def _last_fix(fixes: np.ndarray, all_fixes: np.ndarray, end: float) -> float | None:
    """The moment at which the work on a version ended, or None if it may still go on."""
    late = fixes[int(_MOST_FIXES * len(fixes)) :]
    last = late[np.argmax(np.diff(late, append=np.inf) > _PAUSE)]

    def since(moments: np.ndarray, day: float) -> int:
        return len(moments) - int(np.searchsorted(moments, day, "right"))

    lately = since(fixes, end - _WAIT)
    last_stretch = since(fixes, last - _LAST_STRETCH) - since(fixes, last)
    has_ceased = last <= end - _WAIT and lately <= _STRAGGLERS * last_stretch
    has_moved_on = since(all_fixes, last) - since(fixes, last) >= _OTHER_FIXES
    return float(last) if has_ceased and has_moved_on else None
