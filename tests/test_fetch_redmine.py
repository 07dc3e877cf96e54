"""Fetching from a real Redmine: Debian's, started on loopback with a scratch database."""

import json
import os
import sqlite3
import subprocess
from contextlib import closing, contextmanager
from dataclasses import asdict
from datetime import date, timedelta
from pathlib import Path

import httpx
import pytest
from serving import PATIENCE, figures
from stand_ins.fetching import contents, tickets_in, use_made_up_tokens
from stand_ins.project import simulated_project

import bayesrel as br
from bayesrel.cli import main
from bayesrel.data.releases import release_frame
from bayesrel.sources.connection import Connection

pytestmark = pytest.mark.slow

INSTALLED = Path("/usr/share/redmine")
NEW, RESOLVED, CLOSED, REJECTED = 1, 3, 5, 6  # the statuses that Redmine comes with
BUG, FEATURE = 1, 2  # and its trackers


class Redmine:
    """The running server, and an administrator's hand on it."""

    def __init__(self, scratch):
        self.scratch, self.facts = scratch, json.loads((scratch / "ready.json").read_text())
        self.site = f"http://127.0.0.1:{self.facts['port']}"

    def call(self, method, path, **body):
        headers = {"X-Redmine-API-Key": self.facts["admin_key"]}
        reply = httpx.request(
            method, f"{self.site}/{path}.json", json=body or None, headers=headers, timeout=PATIENCE, trust_env=False
        )
        return reply.raise_for_status().json() if reply.content else reply.raise_for_status()

    def add(self, path, kind, **fields):
        return self.call("POST", path, **{kind: fields})[kind]["id"]

    def add_project(self, name, **fields):
        number = self.add("projects", "project", name=name, identifier=name, **fields)
        self.add(f"projects/{name}/memberships", "membership", user_id=self.facts["member"], role_ids=[4])
        return number

    def add_issue(self, project, subject, affects="", **fields):
        custom = [{"id": self.facts["field"], "value": str(affects)}]
        return self.add(f"projects/{project}/issues", "issue", subject=subject, custom_fields=custom, **fields)

    def sql(self, statement):
        with closing(sqlite3.connect(self.scratch / "redmine.sqlite3")) as database, database:
            database.execute(statement)

    def fetch(self, project, folder):
        return br.fetch(f"{self.site}/projects/{project}", folder)


@contextmanager
def running_redmine(scratch):
    issues, versions = simulated_project()
    project = {"issues": list(map(asdict, issues)), "versions": list(map(asdict, versions))}
    (scratch / "project.json").write_text(json.dumps(project, default=str))
    environment = os.environ | {"RAILS_ENV": "production", "DATABASE_URL": f"sqlite3:{scratch}/redmine.sqlite3"}
    command = ["ruby", Path(__file__).with_name("redmine_server.rb"), scratch]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=INSTALLED, env=environment, text=True, **pipes) as process:
        try:
            assert "ready\n" in process.stdout, "Redmine did not start."
            yield Redmine(scratch)
        finally:
            process.kill()


def test_a_real_redmine(tmp_path, monkeypatch, subtests):
    """One test, so that Redmine starts once however the tests are shared among processes."""
    if not INSTALLED.exists() and not os.environ.get("CI"):
        pytest.skip("Debian's redmine-sqlite and ruby-webrick are not installed")
    use_made_up_tokens(monkeypatch)
    with running_redmine(tmp_path) as redmine:
        for check in CHECKS:
            with subtests.test(check.__name__), monkeypatch.context() as patch:
                patch.setenv("REDMINE_API_KEY", redmine.facts["member_key"])
                check(redmine, tmp_path / check.__name__, patch)


def the_simulated_project_gives_the_answer_of_its_csv(redmine, folder, patch):
    first = redmine.fetch("simulated", folder)
    assert (first["tickets"], first["complete"], first["warnings"]) == (2276, True, [])
    goal = {"max_open": "Blocker=0", "max_rate": "2/week", "seed": 1}
    then = {"affects_version": "4.3.0", "until": "2026-10-16"}
    # What an export needs in place of the manifest. Its own list cannot say that 4.3.0 is only a plan.
    now = {"until": first["fetched_at"], "still_testing": True}
    for of_fetch, of_export in [(then, then), ({"affects_version": "4.2.0"}, {"affects_version": "4.2.0"} | now)]:
        shipped = {} if of_export is then else {"releases": br.datasets.load("simulated-releases")[:-1]}
        fetched = br.analyse(folder, **of_fetch, **goal)
        exported = br.analyse("dataset:simulated-project", **of_export, **shipped, **goal)
        assert fetched["verdict"] not in (None, "stale") and fetched["release"]["date"]
        assert _findings(fetched) == _findings(exported)

    redmine.sql("UPDATE issues SET subject = 'Changed', updated_on = datetime('now') WHERE id <= 10")
    second = redmine.fetch("simulated", folder)
    assert (second["changed"], second["everything"]) == (10, False) and second["requests"] < first["requests"] / 2


def _findings(answer):
    """All but what describes the file. Redmine's keys are bare numbers."""
    kept = {key: value for key, value in answer.to_dict().items() if key not in ("data", "summary", "warnings")}
    rounded = json.loads(json.dumps(kept).replace("SIM-", ""), parse_float=lambda text: float(f"{float(text):.6g}"))
    return figures(rounded)


def redmine_says_what_is_closed_and_what_has_shipped(redmine, folder, patch):
    redmine.add_project("small")
    soon, past = date.today() + timedelta(days=30), date.today() - timedelta(days=30)
    shipped = redmine.add("projects/small/versions", "version", name="1.0", due_date=str(past))
    late = redmine.add("projects/small/versions", "version", name="1.1", due_date=str(past))
    planned = redmine.add("projects/small/versions", "version", name="2.0", due_date=str(soon))
    numbers = {
        "resolved": redmine.add_issue("small", "resolved", shipped, fixed_version_id=planned),
        "closed": redmine.add_issue("small", "closed", late),
        "rejected": redmine.add_issue("small", "rejected", planned),
        "reopened": redmine.add_issue("small", "reopened", planned, assigned_to_id=redmine.facts["member"]),
        "feature": redmine.add_issue("small", "feature", tracker_id=FEATURE),
    }
    moves = [("resolved", RESOLVED), ("closed", CLOSED), ("rejected", REJECTED), ("reopened", CLOSED), ("reopened", 2)]
    for name, status in moves:
        redmine.call("PUT", f"issues/{numbers[name]}", issue={"status_id": status})
    redmine.sql(f"UPDATE issues SET status_id = {NEW} WHERE id = {numbers['reopened']}")
    redmine.call("PUT", f"versions/{shipped}", version={"status": "closed"})
    redmine.fetch("small", folder)

    table = tickets_in(folder).set_index("Summary")
    assert list(table["Status"]) == ["Resolved", "Closed", "Rejected", "New", "New"]
    assert list(table["Affects Version/s"]) == ["1.0", "1.1", "2.0", "2.0", ""]
    assert table.loc["resolved", "Fix Version/s"] == "2.0" and table.loc["reopened", "Assignee"] == "Test Account"
    assert table.loc["closed", "URL"] == f"{redmine.site}/issues/{numbers['closed']}"
    tickets = br.read(folder).tickets
    assert dict(zip(map(int, tickets.keys), tickets.is_open, strict=True)) == {
        numbers["resolved"]: True,
        numbers["closed"]: False,
        numbers["reopened"]: True,
    }
    assert dict(release_frame(tickets)[["version", "state"]].to_numpy()) == {"1.0": "released", "2.0": "unreleased"}


def subprojects_come_too(redmine, folder, patch):
    redmine.add_project("child", parent_id=redmine.add_project("parent"))
    redmine.add_issue("child", "below", redmine.add("projects/child/versions", "version", name="0.7"))
    redmine.fetch("parent", folder)
    assert list(tickets_in(folder)["Affects Version/s"]) == ["0.7"]


def a_number_that_is_both_a_name_and_an_id_needs_an_administrator(redmine, folder, patch):
    redmine.add_project("numbered")
    first = redmine.add("projects/numbered/versions", "version", name="7")
    redmine.add("projects/numbered/versions", "version", name=str(first))
    redmine.add_issue("numbered", "unclear", first)
    with pytest.raises(br.InputError, match="administrator's key"):
        redmine.fetch("numbered", folder)
    patch.setenv("REDMINE_API_KEY", redmine.facts["admin_key"])
    redmine.fetch("numbered", folder)
    assert list(tickets_in(folder)["Affects Version/s"]) == ["7"]


def tickets_change_between_two_pages(redmine, folder, patch):
    reply, pages = Connection.reply, []

    def meddling(self, path, query=None, body=None):
        if query and "offset" in query and "status_id" in query:
            pages.append(query)
            if len(pages) == 2:
                redmine.call("PUT", "issues/1", issue={"subject": "Changed meanwhile"})
                redmine.call("DELETE", "issues/2")
        return reply(self, path, query, body)

    redmine.sql("DELETE FROM issues WHERE id BETWEEN 251 AND 2276")
    patch.setattr(Connection, "reply", meddling)
    assert redmine.fetch("simulated", folder)["complete"]
    assert list(tickets_in(folder).index) == [1, *range(3, 251)]
    assert tickets_in(folder).loc[1, "Summary"] == "Changed meanwhile"


def an_empty_project(redmine, folder, patch):
    answer = redmine.fetch("empty", folder)
    assert (answer["tickets"], answer["complete"]) == (0, True)


def a_missing_project_and_a_refused_key(redmine, folder, patch):
    with pytest.raises(br.InputError, match="shows no project 'none'"):
        redmine.fetch("none", folder)
    assert redmine.fetch("hidden", folder)["complete"]
    before = contents(folder)
    patch.setenv("REDMINE_API_KEY", "0" * 40)
    # The trap: a list is served all the same.
    listed = httpx.get(f"{redmine.site}/issues.json", headers={"X-Redmine-API-Key": "0" * 40}, trust_env=False)
    assert listed.status_code == 200
    with pytest.raises(br.InputError, match="refused the token in REDMINE_API_KEY"):
        redmine.fetch("hidden", folder)
    assert contents(folder) == before
    patch.delenv("REDMINE_API_KEY")
    assert main(["fetch", f"{redmine.site}/projects/empty", "--out", str(folder / "public")]) == 0
    with pytest.raises(br.InputError, match="in REDMINE_API_KEY"):
        redmine.fetch("hidden", folder / "private")


def the_api_is_switched_off(redmine, folder, patch):
    redmine.sql("UPDATE settings SET value = '0', updated_on = '2100-01-01' WHERE name = 'rest_api_enabled'")
    with pytest.raises(br.InputError, match="Enable REST web service"):
        redmine.fetch("empty", folder)


# In this order, since the last ones spoil the server for the first.
CHECKS = [
    the_simulated_project_gives_the_answer_of_its_csv,
    redmine_says_what_is_closed_and_what_has_shipped,
    subprojects_come_too,
    a_number_that_is_both_a_name_and_an_id_needs_an_administrator,
    an_empty_project,
    a_missing_project_and_a_refused_key,
    tickets_change_between_two_pages,
    the_api_is_switched_off,
]
