"""When a project's versions were released, or are planned to be."""

from bayesrel.data.tickets import Tickets


def release_days(tickets: Tickets) -> dict[str, float]:
    """By version, the start of its day of release, in days from the start. One at or after the end is a plan."""
    return dict(tickets.releases)
