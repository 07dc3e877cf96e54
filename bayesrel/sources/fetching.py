"""One fetch, from the address to the folder."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from bayesrel.readers.fetched.stored import DONE, Manifest, ServiceName
from bayesrel.sources.address import Address
from bayesrel.sources.collecting import collect
from bayesrel.sources.folder import earlier_fetch, keep
from bayesrel.sources.github import GitHub
from bayesrel.sources.jira import Jira
from bayesrel.sources.progress import Progress
from bayesrel.sources.redmine import Redmine
from bayesrel.sources.service import Service

_SERVICES: dict[ServiceName, Callable[[Address, Progress], Service]] = {
    "github": GitHub,
    "jira": Jira,
    "redmine": Redmine,
}


@dataclass(frozen=True)
class Outcome:
    """changed: as in `Collected`. is_full: whether every ticket was asked for. variable: that of the token."""

    folder: Path
    manifest: Manifest
    open_tickets: int
    dated_versions: int
    changed: int | None
    is_full: bool
    requests: int
    variable: str


def fetch_into(folder: Path, address: Address, everything: bool, progress: Progress) -> Outcome:
    earlier = earlier_fetch(folder, address)
    service = _SERVICES[address.service](address, progress)
    try:
        with closing(service.connection):
            collected = collect(service, earlier, everything, progress)
    finally:
        progress.end_line()
    return Outcome(
        folder=folder,
        manifest=keep(folder, address, collected, earlier),
        open_tickets=sum(ticket.category != DONE for ticket in collected.tickets.values()),
        dated_versions=sum(bool(release.date) for release in collected.releases),
        changed=collected.changed,
        is_full=collected.is_full,
        requests=service.connection.requests,
        variable=service.connection.variable,
    )
