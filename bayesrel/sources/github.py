"""GitHub and its Enterprise server, by the REST API.

The token is `GH_TOKEN` or `GITHUB_TOKEN` for github.com, and `GH_ENTERPRISE_TOKEN` or `GITHUB_ENTERPRISE_TOKEN` for any
other server, so that neither gets the other's. It needs to read issues, pull requests and contents. Without one, GitHub
allows 60 requests an hour, which is some 5,000 issues and pull requests.

A milestone is a Fix Version, and there is no affected version. A version's date is that of its published release; or
else the day on which its milestone was closed; or else that milestone's due date, as a plan.
"""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Literal, TypeVar

import httpx
from pydantic import AwareDatetime, BaseModel

from bayesrel.data.versions import Version
from bayesrel.errors import InputError
from bayesrel.readers.fetched.stored import DONE, MILESTONE, NOT_DONE, TAG, Release, Ticket
from bayesrel.sources.address import GITHUB_COM, Address
from bayesrel.sources.connection import Connection, Query, RefusedError
from bayesrel.sources.progress import Progress
from bayesrel.sources.service import (
    PAGE_SIZE,
    Named,
    Project,
    Service,
    endless_pages,
    flag_cell,
    moment_cell,
    names_cell,
)
from bayesrel.sources.tokens import token_in

Item = TypeVar("Item")


class _Repository(BaseModel):
    has_issues: bool
    open_issues_count: int  # with the open pull requests


class _User(BaseModel):
    login: str


class _Milestone(BaseModel):
    number: int
    title: str
    state: Literal["open", "closed"]
    due_on: AwareDatetime | None = None
    closed_at: AwareDatetime | None = None


class _Release(BaseModel):
    tag_name: str
    draft: bool
    prerelease: bool
    published_at: AwareDatetime | None = None


class _PullRequest(BaseModel):
    """All that matters is that it is one."""


class _Issue(BaseModel):
    number: int
    title: str
    state: Literal["open", "closed"]
    state_reason: str | None = None
    type: Named | None = None
    labels: list[Named | str]
    milestone: _Milestone | None = None
    assignee: _User | None = None
    created_at: AwareDatetime
    updated_at: AwareDatetime
    closed_at: AwareDatetime | None = None
    pull_request: _PullRequest | None = None


def api_of(site: str) -> tuple[str, tuple[str, str]]:
    """Where a site's API is, and the variables that may hold its token."""
    if site == GITHUB_COM:
        return "https://api.github.com", ("GH_TOKEN", "GITHUB_TOKEN")
    return f"{site}/api/v3", ("GH_ENTERPRISE_TOKEN", "GITHUB_ENTERPRISE_TOKEN")


class GitHub(Service):
    counts_only_open = True
    counts_exactly = False  # it may count issues that it hides, such as spam

    def __init__(self, address: Address, progress: Progress) -> None:
        root, self._variables = api_of(address.site)
        super().__init__(address, Connection(root, "GitHub", self._variables[0], progress))
        self._repository = f"repos/{address.project}"
        self._has_numbered_pages = False

    def sign_in(self) -> None:
        if token := token_in(*self._variables):
            self.connection.sign_in(token, "Authorization", f"Bearer {token.secret}")

    def account(self) -> str:
        """GitHub refuses a bad token at every request, and the token of a workflow may not ask whose it is."""
        return ""

    def project(self) -> Project:
        try:
            repository = self.connection.get(self._repository, _Repository)
        except RefusedError as error:
            if error.status == 404:
                raise self.connection.missing(self.address.project) from None
            raise
        if not repository.has_issues:
            raise InputError(f"{self.address} has its issues switched off. Give the address where its bugs are kept.")
        milestones = list(self._listed("milestones", list[_Milestone], {"state": "all"}))
        releases = [release for release in self._listed("releases", list[_Release], {}) if not release.draft]
        names = {f"milestone {each.number}": each.title for each in milestones}
        names |= {f"label {each.id}": each.name for each in self._listed("labels", list[Named], {})}
        return Project([*map(_of_milestone, milestones), *map(_of_release, releases)], names)

    def tickets(self, since: datetime | None) -> Iterator[Ticket]:
        # In this order, neither a new issue nor an update moves the others.
        query = {"state": "all", "sort": "created", "direction": "asc"}
        if since is not None:
            query["since"] = f"{since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
        self._has_numbered_pages = False
        yield from self._issues(query)
        # A deletion does, and one issue then falls between two numbered pages. That must not be an open one.
        if self._has_numbered_pages:
            yield from self._issues(query | {"state": "open"})

    def count(self) -> int | None:
        with_pull_requests = self.connection.get(self._repository, _Repository).open_issues_count
        pull_requests = self._open_pull_requests()
        return None if pull_requests is None else with_pull_requests - pull_requests

    def _open_pull_requests(self) -> int | None:
        """With one on each page, the number of the last page is theirs."""
        try:
            response = self.connection.reply(f"{self._repository}/pulls", {"state": "open", "per_page": 1})
        except RefusedError as error:
            if error.status in (403, 404):  # a token may be allowed to read only issues
                return None
            raise
        if "next" not in response.links:
            return len(self.connection.parsed(response, list[_PullRequest]))
        last_page = _parameters(response.links.get("last", {}).get("url", "")).get("page", "")
        return int(last_page) if last_page.isdecimal() else None

    def _issues(self, query: Query) -> Iterator[Ticket]:
        for issue in self._listed("issues", list[_Issue], query):
            if issue.pull_request is None:
                yield self._ticket(issue)

    def _listed(self, what: str, shape: type[list[Item]], query: Query) -> Iterator[Item]:
        """Links are followed as they are given: a large repository refuses a page that is asked for by number."""
        response = self.connection.reply(f"{self._repository}/{what}", {**query, "per_page": PAGE_SIZE})
        followed = set()
        while True:
            yield from self.connection.parsed(response, shape)
            link = response.links.get("next", {}).get("url")
            if link is None:
                return
            if link in followed:
                raise endless_pages()
            followed.add(link)
            response = self.connection.reply(link)
            self._has_numbered_pages |= "after" not in _parameters(link)

    def _ticket(self, issue: _Issue) -> Ticket:
        is_closed = issue.state == "closed"
        return Ticket(
            key=str(issue.number),
            title=issue.title,
            type=self._noted("type", issue.type),
            status=issue.state,
            category=DONE if is_closed else NOT_DONE,
            created=moment_cell(issue.created_at),
            updated=moment_cell(issue.updated_at),
            closed=moment_cell(issue.closed_at) if is_closed else "",
            fix_versions=issue.milestone.title if issue.milestone else "",
            link=f"{self.address}/issues/{issue.number}",
            owner=issue.assignee.login if issue.assignee else "",
            resolution=issue.state_reason or "",
            labels=names_cell(label if isinstance(label, str) else label.name for label in issue.labels),
        )


def _parameters(link: str) -> httpx.QueryParams:
    return httpx.QueryParams(link.partition("?")[2])


def _of_milestone(milestone: _Milestone) -> Release:
    is_closed = milestone.state == "closed"
    moment = milestone.closed_at if is_closed else milestone.due_on
    return Release(milestone.title, moment_cell(moment)[:10], flag_cell(is_closed), MILESTONE)


def _of_release(release: _Release) -> Release:
    # A prerelease under a final name does not date the final release. One named 2.0-rc1 dates itself.
    has_shipped = not release.prerelease or Version.of(release.tag_name).is_preview
    return Release(release.tag_name, moment_cell(release.published_at)[:10], flag_cell(has_shipped), TAG)
