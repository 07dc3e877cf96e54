"""The stand-ins, and our requests to them, against the services' published descriptions and their usual clients."""

import json
import os
import re
from datetime import UTC, date, datetime

import httpx
import pytest
from conftest import ROOT
from stand_ins.fetching import fetch, tickets_in, use_made_up_tokens
from stand_ins.github import GitHub
from stand_ins.jira import EMAIL, JiraCloud, JiraDataCenter
from stand_ins.project import Version, issues
from stand_ins.server import TOKEN

pytestmark = pytest.mark.slow

GITHUB_DESCRIPTIONS = ROOT / "build/github-descriptions"


@pytest.fixture(autouse=True)
def tokens(monkeypatch):
    use_made_up_tokens(monkeypatch)


def varied(service):
    """A stand-in with three pages of tickets, among which every field is used."""
    made = issues(250, hours_apart=1)
    for issue in made[::7]:
        issue.labels, issue.owner, issue.component, issue.severity = ("bug", "ui"), "owner", "Web", "Major"
        issue.affects, issue.fix = "1.0", "1.1"
    server = service(made, [Version("1.0", date(2026, 1, 7), True), Version("1.1", date(2026, 2, 2), False)])
    server.keeps_replies = True
    if service is GitHub:
        made[2].is_pull_request, made[3].type = True, ""
        server.publish("v1.0.0", date(2026, 1, 7))
        server.publish("v1.1.0", None, draft=True)
    return server


def ours(folder):
    table = tickets_in(folder)
    return [tuple(row) for row in table[["Issue key", "Summary", "Created", "Fix Version/s"]].to_numpy()]


def in_utc(moment):
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S}"


class Description:
    """An OpenAPI description. Unlike the usual validators, this one refuses a parameter that it does not list."""

    def __init__(self, path):
        self.document = json.loads(path.read_text(encoding="utf-8"))

    def check(self, path, request, reply, beyond=()):
        """`beyond` are parameters that come from the server's own links. With no `reply`, only the request counts."""
        (template,) = [each for each in self.document["paths"] if re.fullmatch(re.sub(r"{.*?}", "[^/]+", each), path)]
        operation = self.document["paths"][template][request.method.lower()]
        listed = {each["name"]: self._resolved(each["schema"]) for each in map(self._resolved, operation["parameters"])}
        for name, text in request.query.items():
            if name not in beyond:
                convert = {"integer": int, "array": lambda text: text.split(",")}.get(listed[name]["type"], str)
                self.validate(convert(text), listed[name])
        if request.body is not None:
            self.validate(request.body, operation["requestBody"]["content"]["application/json"]["schema"])
        if reply is not None:
            described = self._resolved(operation["responses"][str(reply.status)])
            self.validate(reply.content, described["content"]["application/json"]["schema"])
        return template

    def validate(self, value, schema):
        from openapi_schema_validator import OAS30Validator, oas30_format_checker

        whole = {"allOf": [schema], "components": self.document["components"]}
        OAS30Validator(whole, format_checker=oas30_format_checker).validate(value)

    def _resolved(self, part):
        if "$ref" not in part:
            return part
        _, _, kind, name = part["$ref"].split("/")
        return self.document["components"][kind][name]


@pytest.mark.parametrize("name", ["api.github.com.json", "ghes-3.19.json"])
def test_github_against_its_description(name, tmp_path):
    if not GITHUB_DESCRIPTIONS.exists() and not os.environ.get("CI"):
        pytest.skip("GitHub's descriptions are not here; 'make build/github-descriptions' gets them")
    description = Description(GITHUB_DESCRIPTIONS / name)
    # GitHub does give null here, which its description allows in one place and forgets in another.
    description.document["components"]["schemas"]["issue"]["properties"]["state_reason"]["enum"].append(None)
    with varied(GitHub) as server:
        fetch(server, tmp_path)
    checked = set()
    for request, reply in server.exchanges:
        path = request.path.removeprefix("/api/v3").replace("/repositories/1", "/repos/team/product")
        # Pull requests are only counted, so the stand-in's are bare.
        checked.add(description.check(path, request, None if path.endswith("/pulls") else reply, beyond=["after"]))
    assert len(checked) == 6

    request, reply = next(each for each in server.exchanges if server.is_search(each[0]))
    reply.content[0]["created_at"] = "yesterday"
    with pytest.raises(Exception, match="is not a 'date-time'"):
        description.check("/repos/team/product/issues", request, reply)


def test_jira_cloud_against_its_description(reference_data, tmp_path):
    description = Description(reference_data / "data/services/jira-cloud.openapi.json")
    with varied(JiraCloud) as server:
        fetch(server, tmp_path)
    # The first request is in version 2, which Data Center has too. Cloud answers it as in version 3.
    paths = [request.path.replace("/2/serverInfo", "/3/serverInfo") for request in server.requests]
    checked = {description.check(path, *exchange) for path, exchange in zip(paths, server.exchanges, strict=True)}
    assert len(checked) == 6


def test_githubkit_reads_the_same_issues(tmp_path):
    import githubkit

    with varied(GitHub) as server:
        fetch(server, tmp_path)
        client = githubkit.GitHub(TOKEN, base_url=f"{server.site}/api/v3/", http_cache=False)
        repository = {"owner": "team", "repo": "product"}
        listed = list(client.rest.paginate(client.rest.issues.list_for_repo, **repository, state="all"))
        by_default = client.rest.issues.list_for_repo(**repository).parsed_data
        releases = client.rest.repos.list_releases(**repository).parsed_data
    assert len(listed) == 250 and {issue.state for issue in by_default} == {"open"} and releases[1].draft
    assert ours(tmp_path) == [
        (str(issue.number), issue.title, in_utc(issue.created_at), issue.milestone.title if issue.milestone else "")
        for issue in reversed(listed)
        if not issue.pull_request
    ]


@pytest.mark.parametrize("service", [JiraCloud, JiraDataCenter])
def test_the_jira_client_reads_the_same_issues(service, tmp_path):
    import jira

    with varied(service) as server:
        fetch(server, tmp_path)
        token = {"basic_auth": (EMAIL, TOKEN)} if service is JiraCloud else {"token_auth": TOKEN}
        client = jira.JIRA(server.site + server.context, max_retries=0, **token)
        listed = client.search_issues("project = SIM", maxResults=False)
        assert [version.released for version in client.project_versions("SIM")] == [True, False]
        assert client.myself()["displayName"] == "Tester"
        client.close()
    assert ours(tmp_path) == [
        (
            issue.key,
            issue.fields.summary,
            in_utc(datetime.fromisoformat(issue.fields.created)),
            "".join(version.name for version in issue.fields.fixVersions),
        )
        for issue in listed
    ]


def test_the_traps_are_set():
    def get(server, path, **options):
        return httpx.get(server.site + path, trust_env=False, **options)

    with varied(GitHub) as server:
        assert get(server, "/api/v3/repos/team/product/issues?page=3").status_code == 422
    with varied(JiraCloud) as server:
        assert get(server, "/rest/api/3/search?jql=project = SIM").status_code == 410
        assert get(server, "/rest/api/3/search/jql?jql=ORDER BY key ASC").status_code == 400
        server.issues[1].is_private = True
        expired = get(server, "/rest/api/3/search/jql?jql=project = SIM", auth=(EMAIL, "expired"))
        assert expired.headers["X-Seraph-LoginReason"] == "AUTHENTICATED_FAILED"
        assert expired.json()["issues"][0] == {"id": "20002"}
