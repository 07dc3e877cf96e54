"""When a project's versions were released, or are planned to be."""

from typing import Literal, NamedTuple

from bayesrel.data.tickets import Tickets


class Release(NamedTuple):
    """day: the start of the day of release, in days from the start; None where the state is unknown."""

    state: Literal["unreleased", "released", "unknown"]
    day: float | None
    is_inferred: bool


def release_days(tickets: Tickets) -> dict[str, float]:
    """By version, the start of its day of release, in days from the start. One at or after the end is a plan."""
    return dict(tickets.releases)


def release_of(tickets: Tickets) -> Release:
    """The release of what was asked about, as it stood at the end of the data."""
    if tickets.version is None:
        day, is_inferred = tickets.release_on, False
    else:
        day, is_inferred = release_days(tickets).get(tickets.version), tickets.version not in tickets.releases
    if day is None:
        return Release("unknown", None, False)
    return Release("released" if day < tickets.end else "unreleased", day, is_inferred)
