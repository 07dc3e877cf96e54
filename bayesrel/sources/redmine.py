"""Redmine, by its REST API, which an administrator must have switched on.

The key is `REDMINE_API_KEY`. A fetch holds the tickets of the project and its subprojects that this account may see.

A ticket is closed if Redmine has its status as closed, which "Resolved" usually is not. The tracker is its type, the
category its component, and the target version its Fix Version. A severity and an affected version come from custom
fields whose names the readers know. A version's date is a plan until the version is closed.
"""

from collections.abc import Iterator
from datetime import UTC, date, datetime

from pydantic import AwareDatetime, BaseModel

from bayesrel.errors import InputError
from bayesrel.readers.fetched.stored import DONE, NOT_DONE, VERSION, Release, Ticket
from bayesrel.sources.address import Address
from bayesrel.sources.connection import Connection, RefusedError
from bayesrel.sources.progress import Progress
from bayesrel.sources.service import (
    PAGE_SIZE,
    Named,
    Project,
    Service,
    by_offset,
    flag_cell,
    has_role,
    moment_cell,
    names_cell,
)
from bayesrel.sources.tokens import token_in

_KEY = "REDMINE_API_KEY"
_EVERY_TICKET = {"status_id": "*", "subproject_id": "*", "sort": "id"}  # a list has only the open ones by default


class _Item(BaseModel):
    id: int


class _Named(Named):
    id: int


class _Account(BaseModel):
    user: _Item


class _Project(_Item):
    parent: _Item | None = None


class _OneProject(BaseModel):
    project: _Project


class _Projects(BaseModel):
    projects: list[_Project]
    total_count: int


class _Status(_Named):
    is_closed: bool = False


class _Statuses(BaseModel):
    issue_statuses: list[_Status]


class _Version(_Named):
    status: str
    due_date: date | None = None
    updated_on: AwareDatetime


class _Versions(BaseModel):
    versions: list[_Version]


class _Choice(BaseModel):
    value: str
    label: str = ""


class _Definition(_Item):
    field_format: str
    possible_values: list[_Choice] = []


class _Definitions(BaseModel):
    custom_fields: list[_Definition]


class _CustomField(_Named):
    value: str | list[str | None] | None = None


class _Issue(_Item):
    subject: str
    tracker: _Named
    status: _Named
    priority: _Named | None = None
    category: _Named | None = None
    assigned_to: _Named | None = None
    fixed_version: _Named | None = None
    custom_fields: list[_CustomField] = []
    created_on: AwareDatetime
    updated_on: AwareDatetime
    closed_on: AwareDatetime | None = None


class _Issues(BaseModel):
    issues: list[_Issue]
    total_count: int


class Redmine(Service):
    def __init__(self, address: Address, progress: Progress) -> None:
        super().__init__(address, Connection(address.site, "Redmine", _KEY, progress))
        self._path = f"projects/{address.project}"
        self._closed_statuses: set[int] = set()
        self._version_names: dict[str, str] = {}  # by id
        self._definitions: dict[int, _Definition] = {}

    def sign_in(self) -> None:
        if token := token_in(_KEY):
            self.connection.sign_in(token, "X-Redmine-API-Key", token.secret)

    def account(self) -> str:
        """Other requests answer a bad key with what anyone may see."""
        if not self.connection.is_signed_in:
            return ""
        try:
            return str(self.connection.get("users/current.json", _Account).user.id)
        except RefusedError as error:
            if error.status == 403:
                raise InputError(
                    f"Redmine at {self.connection.host} takes no key, as its API is switched off. An administrator can "
                    'tick "Enable REST web service" under Administration, Settings, API.'
                ) from None
            if error.status == 404:
                raise self.connection.wrong_service("it has no API there (error 404)") from None
            raise

    def project(self) -> Project:
        try:
            own = self.connection.get(f"{self._path}.json", _OneProject).project
        except RefusedError as error:
            if error.status in (403, 404):
                raise self.connection.missing(self.address.project) from None
            raise
        statuses = self.connection.get("issue_statuses.json", _Statuses).issue_statuses
        versions = self._versions_of(own.id)
        of_subprojects = [version for each in self._subprojects(own.id) for version in self._versions_of(each)]
        self._closed_statuses = {status.id for status in statuses if status.is_closed}
        self._version_names = {str(version.id): version.name for version in (*versions, *of_subprojects)}
        self._definitions = self._custom_field_definitions()
        names = {f"version {number}": name for number, name in self._version_names.items()}
        names |= {f"status {each.id}": f"{each.name} ({DONE if each.is_closed else NOT_DONE})" for each in statuses}
        # A subproject's own 2.0 is another release than the project's, so only the project's versions give dates.
        return Project(list(map(_of_version, versions)), names)

    def tickets(self, since: datetime | None) -> Iterator[Ticket]:
        changed = {} if since is None else {"updated_on": f">={since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"}

        def page_at(offset: int) -> tuple[list[Ticket], int]:
            page = self._issues({**changed, "offset": offset, "limit": PAGE_SIZE})
            return list(map(self._ticket, page.issues)), page.total_count

        return by_offset(page_at)

    def count(self) -> int:
        return self._issues({"limit": 1}).total_count

    def _issues(self, query: dict[str, str | int]) -> _Issues:
        return self.connection.get(f"{self._path}/issues.json", _Issues, {**_EVERY_TICKET, **query})

    def _versions_of(self, project: int) -> list[_Version]:
        try:
            return self.connection.get(f"projects/{project}/versions.json", _Versions).versions
        except RefusedError as error:
            if error.status == 403:  # it has no tickets that this account may see
                return []
            raise

    def _subprojects(self, project: int) -> list[int]:
        """At any depth. Redmine lists a parent before its children."""
        family, offset = [project], 0
        while True:
            page = self.connection.get("projects.json", _Projects, {"offset": offset, "limit": PAGE_SIZE})
            for each in page.projects:
                if each.parent is not None and each.parent.id in family:
                    family.append(each.id)
            offset += len(page.projects)
            if not page.projects or offset >= page.total_count:
                return family[1:]

    def _custom_field_definitions(self) -> dict[int, _Definition]:
        """Redmine shows them only to an administrator."""
        try:
            return {each.id: each for each in self.connection.get("custom_fields.json", _Definitions).custom_fields}
        except RefusedError:
            return {}

    def _ticket(self, issue: _Issue) -> Ticket:
        is_closed = issue.status.id in self._closed_statuses
        return Ticket(
            key=str(issue.id),
            title=issue.subject,
            type=self._noted("tracker", issue.tracker),
            status=issue.status.name,
            category=DONE if is_closed else NOT_DONE,
            created=moment_cell(issue.created_on),
            updated=moment_cell(issue.updated_on),
            closed=moment_cell(issue.closed_on) if is_closed else "",  # a reopened ticket keeps it
            fix_versions=issue.fixed_version.name if issue.fixed_version else "",
            link=f"{self.address.site}/issues/{issue.id}",
            owner=issue.assigned_to.name if issue.assigned_to else "",
            priority=self._noted("priority", issue.priority),
            severity=names_cell(self._label(field, value) for field, value in _values(issue, "severity")),
            components=self._noted("category", issue.category),
            affects_versions=names_cell(self._version(field, value) for field, value in _values(issue, "version")),
        )

    def _label(self, field: _CustomField, value: str) -> str:
        """A key/value list holds ids."""
        choices = self._definitions[field.id].possible_values if field.id in self._definitions else []
        return next((choice.label for choice in choices if choice.value == value and choice.label), value)

    def _version(self, field: _CustomField, value: str) -> str:
        """A field of versions holds their ids, and a field of text their names."""
        name = self._version_names.get(value, value)
        if field.id in self._definitions:
            return name if self._definitions[field.id].field_format == "version" else self._label(field, value)
        if name != value and value in self._version_names.values():
            raise InputError(
                f"In Redmine's field {field.name!r}, {value} could be the version of that name, or the id of {name!r}. "
                f"Only an administrator may ask which, so put an administrator's key in {_KEY}."
            )
        return name


def _values(issue: _Issue, role: str) -> Iterator[tuple[_CustomField, str]]:
    """Those of the custom fields that have that role."""
    for field in issue.custom_fields:
        if field.value and has_role(field.name, role):
            values = [field.value] if isinstance(field.value, str) else field.value
            yield from ((field, value) for value in values if value)


def _of_version(version: _Version) -> Release:
    day, is_closed = version.due_date, version.status == "closed"
    if day is not None and is_closed:  # one that shipped early keeps its due date
        day = min(day, version.updated_on.date())
    return Release(version.name, str(day or ""), flag_cell(is_closed), VERSION)
