"""What a fetch needs of a service, and what the services share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache

from pydantic import BaseModel

from bayesrel.errors import InputError
from bayesrel.readers.fetched.stored import Release, Ticket
from bayesrel.readers.words.roles import matching
from bayesrel.sources.address import Address
from bayesrel.sources.connection import Connection

PAGE_SIZE = 100
_MOST_IDLE_PAGES = 20  # in a row, that bring no new ticket


class Named(BaseModel):
    """How every service gives a label, a type, a priority and the like."""

    id: int | str | None = None
    name: str


@dataclass(frozen=True)
class Project:
    """names: what its ids stand for, such as "version 12". To rename one changes tickets without updating them."""

    releases: list[Release]
    names: dict[str, str]


class Service(ABC):
    """Call `sign_in` and then `project` before asking for tickets."""

    counts_only_open = False  # whether `count` leaves the closed tickets out
    counts_exactly = True

    def __init__(self, address: Address, connection: Connection) -> None:
        self.address, self.connection = address, connection
        self.names_in_tickets: dict[str, str] = {}  # as `Project.names`, for those that only tickets show

    def _noted(self, kind: str, named: Named | None) -> str:
        """The name of a ticket's type, priority or the like. It is noted, so that a later fetch sees it renamed."""
        if named is None:
            return ""
        if named.id is not None:
            self.names_in_tickets[f"{kind} {named.id}"] = named.name
        return named.name

    @abstractmethod
    def sign_in(self) -> None:
        """With the token in the environment, if there is one."""

    @abstractmethod
    def account(self) -> str:
        """Whose the token is, or empty text. It raises an error if the service does not take the token."""

    @abstractmethod
    def project(self) -> Project:
        """It raises an error if there is no such project."""

    @abstractmethod
    def tickets(self, since: datetime | None) -> Iterator[Ticket]:
        """All of them, or those updated since then. One that comes twice is newer the second time."""

    @abstractmethod
    def count(self) -> int | None:
        """How many tickets the service says that there are; None if it does not say."""


def by_offset(page_at: Callable[[int], tuple[list[Ticket], int]]) -> Iterator[Ticket]:
    """The tickets of a list whose pages are asked for by position. `page_at` gives a page and the list's length.

    When a ticket is deleted meanwhile, all the later ones move up, and one would fall between two pages. So each page
    begins with the last ticket of the one before. Steps follow what came, since a server may give less than is asked.
    """
    seen: set[str] = set()
    offset, idle_pages = 0, 0
    while idle_pages < _MOST_IDLE_PAGES:
        page, total = page_at(offset)
        if offset and (not page or page[0].key not in seen):
            offset, idle_pages = max(offset - PAGE_SIZE, 0), idle_pages + 1
            continue
        known = len(seen)
        seen.update(ticket.key for ticket in page)
        yield from page
        # A page with nothing but that ticket ends the list, whatever its length is said to be.
        if len(page) <= 1 or offset + len(page) >= total:
            return
        offset += len(page) - 1
        idle_pages = 0 if len(seen) > known else idle_pages + 1
    raise endless_pages()


def endless_pages() -> InputError:
    return InputError("The tracker's pages do not lead on to the end of its list. Try again, or export the tickets.")


@cache
def has_role(field_name: str, role: str) -> bool:
    """Whether the readers would give a column of that name the role, such as "severity"."""
    return bool(matching(role, [field_name]))


def moment_cell(moment: datetime | None) -> str:
    return "" if moment is None else f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S}"


def names_cell(names: Iterable[str]) -> str:
    return ", ".join(filter(None, names))


def flag_cell(flag: bool) -> str:
    return "true" if flag else "false"
