"""Jira Cloud and Jira Data Center, by their REST APIs. The server says which it is.

Cloud takes an API token without scopes in `JIRA_API_TOKEN`, and its owner's address in `JIRA_EMAIL`. Data Center takes
a personal access token in `JIRA_API_TOKEN` alone. A fetch holds the tickets that this account may see.

A ticket is closed if its status is of the category Done. Custom fields come only if the readers know them
as a severity or an affected version. The date of a version that is not marked as released is a plan.
"""

import base64
import os
from collections.abc import Iterator
from datetime import date, datetime

from pydantic import AwareDatetime, BaseModel, JsonValue

from bayesrel.errors import InputError
from bayesrel.readers.fetched.stored import DONE, NOT_DONE, VERSION, Release, Ticket
from bayesrel.readers.table.cells import cell_text
from bayesrel.sources.address import Address
from bayesrel.sources.connection import Connection, ElsewhereError, RefusedError
from bayesrel.sources.progress import Progress
from bayesrel.sources.service import (
    PAGE_SIZE,
    Named,
    Project,
    Service,
    by_offset,
    endless_pages,
    flag_cell,
    has_role,
    moment_cell,
    names_cell,
)
from bayesrel.sources.tokens import token_in

_TOKEN, _EMAIL = "JIRA_API_TOKEN", "JIRA_EMAIL"
_CATEGORIES = {"done": DONE, "new": NOT_DONE, "indeterminate": NOT_DONE}


class _Server(BaseModel):
    baseUrl: str
    deploymentType: str = "Server"


class _User(BaseModel):
    accountId: str = ""  # on Cloud
    key: str = ""  # on Data Center
    displayName: str = ""


class _Version(BaseModel):
    id: str
    name: str
    released: bool = False
    releaseDate: date | None = None


class _Field(BaseModel):
    id: str
    name: str
    custom: bool = False


class _Category(BaseModel):
    key: str = ""


class _Status(Named):
    statusCategory: _Category = _Category()


class _Fields(BaseModel, extra="allow"):
    """The custom fields are the extra ones."""

    summary: str
    issuetype: Named
    status: _Status
    created: AwareDatetime
    updated: AwareDatetime
    resolutiondate: AwareDatetime | None = None
    resolution: Named | None = None
    priority: Named | None = None
    assignee: _User | None = None
    labels: list[str] | None = None
    components: list[Named] | None = None
    versions: list[Named] | None = None
    fixVersions: list[Named] | None = None


class _Issue(BaseModel):
    key: str
    fields: _Fields


class _CloudPage(BaseModel):
    issues: list[_Issue]
    nextPageToken: str | None = None
    isLast: bool = True


class _DataCenterPage(BaseModel):
    issues: list[_Issue]
    total: int


class _Count(BaseModel):
    count: int


class Jira(Service):
    def __init__(self, address: Address, progress: Progress) -> None:
        super().__init__(address, Connection(f"{address.site}/rest/api", "Jira", _TOKEN, progress))
        self._is_cloud = False
        self._severity_fields: list[str] = []
        self._version_fields: list[str] = []

    @property
    def _api(self) -> str:
        return "3" if self._is_cloud else "2"

    def sign_in(self) -> None:
        token = token_in(_TOKEN)
        self._is_cloud = self._says_it_is_cloud()
        self.counts_exactly = not self._is_cloud
        if token is None:
            return
        if not self._is_cloud:
            self.connection.sign_in(token, "Authorization", f"Bearer {token.secret}")
        elif email := os.environ.get(_EMAIL, "").strip():
            pair = base64.b64encode(f"{email}:{token.secret}".encode()).decode()
            self.connection.sign_in(token, "Authorization", f"Basic {pair}")
        else:
            raise InputError(f"Jira Cloud takes a token only with its owner's email address. Put that in {_EMAIL}.")

    def _says_it_is_cloud(self) -> bool:
        """Asked without the token, since the answer says how to send it. Only Data Center may refuse to tell."""
        try:
            return self.connection.get("2/serverInfo", _Server).deploymentType == "Cloud"
        except ElsewhereError:  # such as a login page. If this is no Jira at all, the next request shows it
            return False
        except RefusedError as error:
            if error.status in (401, 403):
                return False
            raise self.connection.wrong_service(f"it has no API there (error {error.status})") from None

    def account(self) -> str:
        if not self.connection.is_signed_in:
            return ""
        user = self.connection.get(f"{self._api}/myself", _User)
        if not (user.accountId or user.key):
            raise self.connection.wrong_service("it does not say whose the token is")
        return user.accountId or user.key

    def project(self) -> Project:
        try:
            # This path gives them all, where the singular one has pages.
            versions = self.connection.get(f"{self._api}/project/{self.address.project}/versions", list[_Version])
        except RefusedError as error:
            if error.status == 404:
                raise self.connection.missing(self.address.project) from None
            raise
        custom = [field for field in self.connection.get(f"{self._api}/field", list[_Field]) if field.custom]
        self._severity_fields = [field.id for field in custom if has_role(field.name, "severity")]
        self._version_fields = [field.id for field in custom if has_role(field.name, "version")]
        names = {f"version {version.id}": version.name for version in versions}
        names["custom fields"] = names_cell(sorted(self._severity_fields + self._version_fields))
        releases = [
            Release(each.name, str(each.releaseDate or ""), flag_cell(each.released), VERSION) for each in versions
        ]
        return Project(releases, names)

    def tickets(self, since: datetime | None) -> Iterator[Ticket]:
        # A bare number is milliseconds since 1970. A written time would be read in the account's own zone.
        changed = "" if since is None else f" AND updated >= {int(since.timestamp()) * 1000}"
        query: dict[str, str | int] = {
            "jql": f"{self._in_project}{changed} ORDER BY key ASC",
            "fields": ",".join([*_Fields.model_fields, *self._severity_fields, *self._version_fields]),
            "maxResults": PAGE_SIZE,
        }
        return self._from_cloud(query) if self._is_cloud else self._from_data_center(query)

    def count(self) -> int:
        if self._is_cloud:
            response = self.connection.reply("3/search/approximate-count", body={"jql": self._in_project})
            return self.connection.parsed(response, _Count).count
        return self.connection.get("2/search", _DataCenterPage, {"jql": self._in_project, "maxResults": 0}).total

    @property
    def _in_project(self) -> str:
        return f'project = "{self.address.project}"'

    def _from_cloud(self, query: dict[str, str | int]) -> Iterator[Ticket]:
        page = self.connection.get("3/search/jql", _CloudPage, query)
        followed = set()
        while True:
            yield from map(self._ticket, page.issues)
            if not page.nextPageToken and page.isLast:
                return
            if not page.nextPageToken or page.nextPageToken in followed:
                raise endless_pages()
            followed.add(page.nextPageToken)
            page = self.connection.get("3/search/jql", _CloudPage, query | {"nextPageToken": page.nextPageToken})

    def _from_data_center(self, query: dict[str, str | int]) -> Iterator[Ticket]:
        def page_at(offset: int) -> tuple[list[Ticket], int]:
            page = self.connection.get("2/search", _DataCenterPage, query | {"startAt": offset})
            return list(map(self._ticket, page.issues)), page.total

        return by_offset(page_at)

    def _ticket(self, issue: _Issue) -> Ticket:
        fields = issue.fields
        category = _CATEGORIES.get(fields.status.statusCategory.key, "")
        self.names_in_tickets[f"category of status {fields.status.id}"] = category
        return Ticket(
            key=issue.key,
            title=fields.summary,
            type=self._noted("type", fields.issuetype),
            status=self._noted("status", fields.status),
            category=category,
            created=moment_cell(fields.created),
            updated=moment_cell(fields.updated),
            closed=moment_cell(fields.resolutiondate),
            fix_versions=_names(fields.fixVersions),
            link=f"{self.address.site}/browse/{issue.key}",
            owner=fields.assignee.displayName if fields.assignee else "",
            resolution=self._noted("resolution", fields.resolution),
            priority=self._noted("priority", fields.priority),
            severity=_custom(fields, self._severity_fields),
            labels=names_cell(fields.labels or []),
            components=names_cell(self._noted("component", each) for each in fields.components or []),
            affects_versions=_names(fields.versions),
            found_in=_custom(fields, self._version_fields),
        )


def _names(items: list[Named] | None) -> str:
    return names_cell(item.name for item in items or [])


def _custom(fields: _Fields, ids: list[str]) -> str:
    """A site may have several fields of one name, each for some of its projects."""
    values: dict[str, JsonValue] = fields.model_extra or {}
    return names_cell(cell_text(values[each]) for each in ids if values.get(each) is not None)
