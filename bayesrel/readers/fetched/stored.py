"""A fetched folder, in format 1.

- `bayesrel-fetch.json`: the `Manifest`.
- `tickets-CHECKSUM.csv`: a row for each `Ticket`, of every type, under the headers of a Jira export.
- `releases-CHECKSUM.csv`: a row for each `Release`.

A table is named after its content, so a new one never overwrites an old one, and an edited one is noticed. The manifest
is written last, in one step, and only the tables that it names are read. So a folder always holds one whole fetch.

Cells are guarded against spreadsheets as in `bayesrel.files`. Moments are in UTC.
"""

import csv
import hashlib
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import AwareDatetime, BaseModel, ValidationError

from bayesrel.errors import InputError
from bayesrel.files import guard_cell, unguard_cell
from bayesrel.readers import limits
from bayesrel.readers.fetched import MANIFEST, TABLE_FILE

FORMAT = "bayesrel-fetch"
FORMAT_VERSION = 1

ServiceName = Literal["github", "jira", "redmine"]
SERVICE_TITLES: dict[ServiceName, str] = {"github": "GitHub", "jira": "Jira", "redmine": "Redmine"}

DONE, NOT_DONE = "Done", "Open"  # the values of `Ticket.category`
TAG, MILESTONE, VERSION = "tag", "milestone", "version"  # those of `Release.kind`


class Ticket(NamedTuple):
    """category: the service's own word on whether the status means finished. Several names have commas between them."""

    key: str
    title: str
    type: str
    status: str
    category: str
    created: str
    updated: str
    closed: str
    fix_versions: str
    link: str
    owner: str = ""
    resolution: str = ""
    priority: str = ""
    severity: str = ""
    labels: str = ""
    components: str = ""
    affects_versions: str = ""
    found_in: str = ""


TICKET_HEADERS = Ticket(
    key="Issue key",
    title="Summary",
    type="Issue Type",
    status="Status",
    category="Status Category",
    created="Created",
    updated="Updated",
    closed="Resolved",
    fix_versions="Fix Version/s",
    link="URL",
    owner="Assignee",
    resolution="Resolution",
    priority="Priority",
    severity="Severity",
    labels="Labels",
    components="Component/s",
    affects_versions="Affects Version/s",
    found_in="Custom field (Found in version)",
)


class Release(NamedTuple):
    """date: ISO, or empty. released: "true", or "false" where the date is only a plan."""

    name: str
    date: str
    released: str
    kind: str


RELEASE_HEADERS = Release(name="Version", date="Date", released="Released", kind="Kind")


class Manifest(BaseModel, frozen=True):
    """What was asked, when, how many there were, and whether all came. Moments are by the service's clock."""

    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    bayesrel: str
    service: ServiceName
    address: str
    signed_in: bool
    started: AwareDatetime
    finished: AwareDatetime
    last_full_fetch: AwareDatetime
    tickets: int
    lacking: int  # how many more the service counted than it gave
    complete: bool
    names: dict[str, str]  # what the ids of versions, labels and the like stood for
    names_in_tickets: dict[str, str]  # the same, for those that only tickets show, such as priorities
    tickets_file: str
    releases_file: str

    @property
    def may_lack_private_tickets(self) -> bool:
        """On GitHub, whoever sees a repository sees all its issues."""
        return not self.signed_in and self.service != "github"


def read_manifest(folder: Path) -> Manifest:
    if not (folder / MANIFEST).exists():
        raise InputError(f"it is a fetched folder without its {MANIFEST}, so it may not be whole. Fetch it again.")
    damaged = InputError(f"its {MANIFEST} is damaged, or is not bayesrel's. Fetch into a new folder.")
    try:
        written = json.loads(limits.read_bytes(folder / MANIFEST))
    except (ValueError, RecursionError) as error:
        raise damaged from error
    if not isinstance(written, dict) or written.get("format") != FORMAT:
        raise damaged
    if not isinstance(version := written.get("format_version"), int):
        raise damaged
    if version > FORMAT_VERSION:
        raise InputError(f"it was fetched by a newer bayesrel, in format {version}. Upgrade to open it.")
    try:
        manifest = Manifest.model_validate(written)
    except ValidationError as error:
        raise damaged from error
    if not (TABLE_FILE.fullmatch(manifest.tickets_file) and TABLE_FILE.fullmatch(manifest.releases_file)):
        raise damaged
    return manifest


def read_tickets(folder: Path, manifest: Manifest) -> list[Ticket]:
    return [Ticket(*row) for row in _rows(folder / manifest.tickets_file, TICKET_HEADERS)]


def read_releases(folder: Path, manifest: Manifest) -> list[Release]:
    return [Release(*row) for row in _rows(folder / manifest.releases_file, RELEASE_HEADERS)]


def table_bytes(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    text = io.TextIOWrapper(io.BytesIO(), "utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(headers)
    writer.writerows([cell and guard_cell(cell) for cell in row] for row in rows)
    return text.detach().getvalue()


def table_name(what: str, content: bytes) -> str:
    """Git may change the ends of lines on Windows, which is no edit."""
    checksum = hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()
    return f"{what}-{checksum[:16]}.csv"


def is_as_written(path: Path) -> bool:
    """Whether a table still holds what it was named after."""
    return path.is_file() and path.name == table_name(path.name.partition("-")[0], limits.read_bytes(path))


def _rows(path: Path, headers: Sequence[str]) -> Iterable[list[str]]:
    if not is_as_written(path):
        raise InputError(f"its {path.name} is missing, or has been changed since the fetch. Fetch it again.")
    csv.field_size_limit(max(csv.field_size_limit(), limits.PIECE_CHARACTERS))
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            yield [unguard_cell(row.get(header, "")) for header in headers]
