"""Getting a project's tickets: only the changes where that can be trusted, and otherwise all of them.

A list of changes shows no ticket that was deleted, moved away or hidden, nor one whose version was only renamed. So
everything is fetched again if the result does not agree with the service's own count, if a name or the account has
changed, and in any case every four weeks.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from bayesrel import __version__
from bayesrel.errors import InputError
from bayesrel.files import guard_cell
from bayesrel.readers.fetched.stored import DONE, Manifest, Release, Ticket
from bayesrel.sources.progress import Progress
from bayesrel.sources.service import Service

_INDEX_LAG = timedelta(minutes=10)  # a search may not show the latest updates at once
_FULL_FETCH_EVERY = timedelta(weeks=4)
# How far a count that is not exact may be off: so many tickets, and that share of them.
_SLACK_TICKETS, _SLACK_SHARE = 3, 0.02

ByKey = dict[str, Ticket]


@dataclass(frozen=True)
class Earlier:
    """The last fetch. tickets: None if their table is damaged."""

    manifest: Manifest
    tickets: ByKey | None


@dataclass(frozen=True)
class Collected:
    """As in `Manifest`. changed: the tickets that are new, different or gone; None if there was no earlier fetch."""

    tickets: ByKey
    releases: list[Release]
    names: dict[str, str]
    names_in_tickets: dict[str, str]
    signed_in: bool
    started: datetime
    finished: datetime
    last_full_fetch: datetime
    lacking: int
    complete: bool
    changed: int | None
    is_full: bool


@dataclass(frozen=True)
class _Tally:
    """The tickets that we have, and the least and the most that the service counted while the last of them came."""

    have: int
    least: int
    most: int

    @property
    def lacking(self) -> int:
        return max(self.least - self.have, 0)

    @property
    def surplus(self) -> int:
        return max(self.have - self.most, 0)


def collect(service: Service, earlier: Earlier | None, everything: bool, progress: Progress) -> Collected:
    connection = service.connection
    service.sign_in()
    if earlier is not None and earlier.manifest.signed_in and not connection.is_signed_in:
        raise InputError(
            f"The last fetch had a token, and one without could bring fewer tickets. Put it in {connection.variable} "
            "again, or fetch into a new folder."
        )
    account = service.account()
    project = service.project()
    names, started = project.names | {"account": account}, connection.now

    found, last_full_fetch, earlier_names = None, started, {}
    if earlier is not None and not everything and _can_be_updated(earlier.manifest, names, started):
        found = _changes(service, earlier, progress)
        if found is not None:
            last_full_fetch, earlier_names = earlier.manifest.last_full_fetch, earlier.manifest.names_in_tickets
    tickets, tally = found or _everything(service, progress)
    service.account()  # a key that was revoked meanwhile would have shortened the list without a word

    return Collected(
        tickets=tickets,
        releases=project.releases,
        names=names,
        names_in_tickets=earlier_names | service.names_in_tickets,
        signed_in=connection.is_signed_in,
        started=started,
        finished=_end(connection.now, tickets),
        last_full_fetch=last_full_fetch,
        lacking=tally.lacking,
        complete=tally.lacking <= _slack(service, tally),
        changed=None if earlier is None or earlier.tickets is None else _differences(earlier.tickets, tickets),
        is_full=found is None,
    )


def _can_be_updated(manifest: Manifest, names: dict[str, str], now: datetime) -> bool:
    """Another release of bayesrel may keep other fields."""
    return (
        manifest.complete
        and manifest.bayesrel == __version__
        and manifest.names.items() <= names.items()
        and manifest.started <= now < manifest.last_full_fetch + _FULL_FETCH_EVERY
    )


def _changes(service: Service, earlier: Earlier, progress: Progress) -> tuple[ByKey, _Tally] | None:
    """None if the earlier tickets, brought up to date, may not be those that the service has."""
    if earlier.tickets is None:
        return None
    progress.say(f"Fetching what has changed in {service.address}.")
    tickets = dict(earlier.tickets)
    tally = _bring(service, tickets, earlier.manifest.started - _INDEX_LAG, progress)
    # A count that was off by a few at the last full fetch may still be.
    if tally is None or tally.surplus or tally.lacking not in (0, earlier.manifest.lacking):
        progress.say("The tracker's own count does not confirm that those are all the changes.")
        return None
    if any(earlier.manifest.names_in_tickets.get(key, name) != name for key, name in service.names_in_tickets.items()):
        progress.say("A type, status or the like has been renamed, also in tickets that have not changed.")
        return None
    return tickets, tally


def _everything(service: Service, progress: Progress) -> tuple[ByKey, _Tally]:
    """A second try is for tickets that were deleted or hidden during the first."""
    for _ in range(2):
        progress.say(f"Fetching all the tickets of {service.address}.")
        tickets: ByKey = {}
        tally = _bring(service, tickets, None, progress) or _Tally(len(tickets), len(tickets), len(tickets))
        if max(tally.lacking, tally.surplus) <= _slack(service, tally):
            break
    return tickets, tally


def _bring(service: Service, tickets: ByKey, since: datetime | None, progress: Progress) -> _Tally | None:
    """Put those that were updated since then into `tickets`. None if the service gives no count to hold them to."""
    began = service.connection.now
    total = service.count() if since is None and not service.counts_only_open else None
    brought: set[str] = set()
    for ticket in service.tickets(since):
        tickets[ticket.key] = ticket
        if ticket.key not in brought:
            brought.add(ticket.key)
            progress.count(len(brought), total)
    # The first pages are old by now, and a bug on them may have been reopened.
    before = service.count()
    tickets.update((ticket.key, ticket) for ticket in service.tickets(began - _INDEX_LAG))
    after = service.count()
    if before is None or after is None:
        return None
    have = sum(ticket.category != DONE for ticket in tickets.values()) if service.counts_only_open else len(tickets)
    return _Tally(have, min(before, after), max(before, after))


def _slack(service: Service, tally: _Tally) -> float:
    return 0 if service.counts_exactly else _SLACK_TICKETS + _SLACK_SHARE * tally.most


def _end(now: datetime, tickets: ByKey) -> datetime:
    """The first moment that the fetch does not cover. A proxy's clock may be a little behind the tracker's."""
    moments = (datetime.fromisoformat(ticket.updated).replace(tzinfo=UTC) for ticket in tickets.values())
    latest = max((moment for moment in moments if moment < now + timedelta(days=1)), default=now)
    return max(now, latest) + timedelta(seconds=1)


def _differences(earlier: ByKey, later: ByKey) -> int:
    """A ticket that was stored has its control characters written out, which is no change."""
    unequal = (key for key in earlier.keys() & later.keys() if earlier[key] != later[key])
    changed = sum(list(map(guard_cell, earlier[key])) != list(map(guard_cell, later[key])) for key in unequal)
    return changed + len(earlier.keys() ^ later.keys())
