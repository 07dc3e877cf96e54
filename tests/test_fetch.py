"""What a fetch brings from GitHub and Jira, at first and later. Redmine has its own file."""

import json
import subprocess
import sys
from datetime import date, timedelta

import pytest
from serving import figures
from stand_ins.fetching import arguments, contents, fetch, tickets_in, use_made_up_tokens
from stand_ins.github import GitHub
from stand_ins.jira import SEVERITY_FIELD, JiraCloud, JiraDataCenter
from stand_ins.project import Issue, Version, issues, simulated_project
from stand_ins.server import Reply

import bayesrel as br
from bayesrel.cli import main
from bayesrel.data.releases import release_frame


class GitHubWithNumberedPages(GitHub):
    has_cursors = False


JIRAS = [JiraCloud, JiraDataCenter]
SERVICES = [GitHub, GitHubWithNumberedPages, *JIRAS]


@pytest.fixture(autouse=True)
def tokens(monkeypatch):
    use_made_up_tokens(monkeypatch)


@pytest.fixture(params=SERVICES)
def server(request):
    """Thirty tickets, of which every third is open. The server gives eight a page, whatever is asked."""
    with request.param(issues(30), [Version("1.0", date(2026, 2, 2), True)]) as server:
        server.page_size = 8
        yield server


def on_page(server, number, action):
    """Do something, once, just before that page of tickets is served."""
    pages = []

    def meddle(request):
        if server.is_search(request):
            pages.append(request)
            if len(pages) == number:
                return action()

    server.meddle = meddle


def open_numbers(folder):
    tickets = tickets_in(folder)
    return set(tickets.index[tickets["Status Category"] == "Open"])


def dates_of(data):
    return {row.version: (str(row.date.date()), row.state) for row in release_frame(data.tickets).itertuples()}


def test_every_ticket_comes_with_its_title_and_link(server, tmp_path):
    server.issues[4].fix, server.issues[4].owner = "1.0", "owner"
    answer = fetch(server, tmp_path)
    assert (answer["tickets"], answer["complete"], answer["changed"], answer["warnings"]) == (30, True, None, [])
    tickets = tickets_in(tmp_path)
    assert list(tickets["Summary"]) == [f"Fault {number}" for number in range(1, 31)]
    assert open_numbers(tmp_path) == set(range(3, 31, 3))
    # Jira gave these times in a zone eight hours behind.
    wanted = {"Created": "2026-01-06 09:00:00", "Resolved": "2026-01-07 09:00:00", "Fix Version/s": "1.0"}
    assert tickets.loc[4, [*wanted, "Assignee"]].to_dict() == wanted | {"Assignee": "owner"}
    assert tickets.loc[4, "URL"] in (f"{server.address}-4", f"{server.address}/issues/4")


def test_it_only_reads_and_keeps_only_what_is_used(server, tmp_path):
    server.issues[1].owner = "owner"
    fetch(server, tmp_path)
    assert {each.path for each in server.requests if each.method != "GET"} <= {"/rest/api/3/search/approximate-count"}
    stored = b"".join(contents(tmp_path).values()).decode()
    assert not any(text in stored for text in ("long account", "@localhost", "555 0100", "reporter"))


def test_an_empty_project(server, tmp_path):
    server.issues.clear()
    answer = fetch(server, tmp_path)
    assert (answer["tickets"], answer["complete"]) == (0, True) and "has no tickets" in answer.text()
    with pytest.raises(br.InputError, match="had no tickets when it was fetched"):
        br.read(tmp_path)


def test_a_ticket_that_changes_between_two_pages(server, tmp_path):
    def reopen_one_and_file_another():
        server.change(1, closed=None, resolution="")
        server.issues[31] = Issue(31, "Filed meanwhile", server.now, server.now)

    on_page(server, 2, reopen_one_and_file_another)
    assert fetch(server, tmp_path)["complete"]
    assert sorted(tickets_in(tmp_path).index) == list(range(1, 32))
    assert open_numbers(tmp_path) == {1, 31, *range(3, 31, 3)}


def test_no_ticket_falls_between_two_pages_when_another_is_deleted(server, tmp_path):
    on_page(server, 2, lambda: server.issues.pop(3) and None)  # which moves 9, an open one, up to the first page
    assert fetch(server, tmp_path)["complete"]
    assert set(server.issues) <= set(tickets_in(tmp_path).index)
    fetch(server, tmp_path)
    assert set(server.issues) == set(tickets_in(tmp_path).index)


def test_a_second_fetch_brings_only_the_changes(server, tmp_path):
    fetch(server, tmp_path / "updated")
    server.now += timedelta(hours=5)
    server.change(3, closed=server.now, resolution="Fixed")
    server.change(4, title="Renamed")
    server.issues[31] = Issue(31, "New", server.now, server.now)
    server.now += timedelta(hours=5)
    server.exchanges.clear()
    answer = fetch(server, tmp_path / "updated")
    assert (answer["changed"], answer["everything"], answer["tickets"]) == (3, False, 31)
    assert sum(map(server.is_search, server.requests)) == 2
    fetch(server, tmp_path / "new")
    assert tickets_in(tmp_path / "updated").equals(tickets_in(tmp_path / "new"))
    assert len(contents(tmp_path / "updated")) == 3


def delete_a_ticket(server):
    del server.issues[6]


def rename_a_version(server):
    server.versions[0].name = server.issues[4].fix = "2.0"


def let_five_weeks_pass(server):
    server.issues[5].title = "Changed without a trace"
    server.now += timedelta(weeks=5)


@pytest.mark.parametrize("event", [delete_a_ticket, rename_a_version, let_five_weeks_pass])
def test_what_no_list_of_changes_shows_brings_everything(server, event, tmp_path):
    server.issues[4].fix = "1.0"
    fetch(server, tmp_path)
    event(server)
    answer = fetch(server, tmp_path)
    assert (answer["everything"], answer["changed"], answer["tickets"]) == (True, 1, len(server.issues))


def test_a_type_that_was_renamed_is_not_left_under_two_names(server, tmp_path):
    fetch(server, tmp_path)
    server.ids["Defect"] = server.ids["Bug"]
    for issue in server.issues.values():
        issue.type = "Defect"
    server.change(1, title="Changed")
    fetch(server, tmp_path)
    assert set(tickets_in(tmp_path)["Issue Type"]) == {"Defect"}


def test_the_command_can_bring_everything(server, tmp_path, capsys):
    assert main(arguments(server, tmp_path)) == 0
    assert "holds 30 tickets" in capsys.readouterr().out
    server.issues[5].title = "Changed without a trace"
    assert main([*arguments(server, tmp_path), "--everything", "--json"]) == 0
    shown = capsys.readouterr()
    assert json.loads(shown.out)["changed"] == 1 and "Fetching all the tickets" in shown.err


def test_a_fetch_that_falls_short_never_passes_for_a_whole_one(server, tmp_path):
    fetch(server, tmp_path / "whole")
    before, server.overcount = contents(tmp_path / "whole"), 9
    with pytest.raises(br.InputError, match=r"counted 9 tickets more than it gave.*left as it was"):
        fetch(server, tmp_path / "whole")
    assert contents(tmp_path / "whole") == before
    answer = fetch(server, tmp_path / "short")
    assert not answer["complete"] and [each["code"] for each in answer["warnings"]] == ["incomplete"]
    assert [doubt.gap for doubt in br.read(tmp_path / "short").source.doubts] == ["rows"]
    assert not br.read(tmp_path / "short", whole_export=True).source.doubts


@pytest.mark.parametrize("service", [GitHub, JiraCloud])
def test_an_approximate_count_may_be_a_little_off(service, tmp_path):
    with service(issues(30)) as server:
        server.overcount = 2
        assert fetch(server, tmp_path)["complete"]
        assert not fetch(server, tmp_path)["everything"]


def test_pages_that_lead_nowhere_end_in_an_error(server, tmp_path):
    first = []

    def always_the_first_page(request):
        if server.is_search(request):
            first.append(request)
            return server.answer(first[0])

    server.issues = {issue.number: issue for issue in issues(200)}
    server.meddle = always_the_first_page
    with pytest.raises(br.InputError, match="pages do not lead on"):
        fetch(server, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_progress_is_shown_unless_it_is_unwanted(tmp_path, capsys):
    with JiraCloud(issues(1000)) as server:
        fetch(server, tmp_path)
        assert "1,000 of 1,000 tickets" in capsys.readouterr().err
        fetch(server, tmp_path, progress=False)
        assert capsys.readouterr() == ("", "")


def test_github_tells_bugs_by_type_or_label_and_has_no_pull_requests_among_them(tmp_path):
    made = issues(9)
    made[1].type, made[1].labels = "", ("bug", "severity: critical")
    made[2].is_pull_request = made[5].is_pull_request = True
    made[3].type = "Feature"
    made[4].resolution = "Duplicate"
    with GitHub(made) as server:
        assert fetch(server, tmp_path)["tickets"] == 7
        assert not fetch(server, tmp_path)["everything"]  # though the repository counts its pull requests too
    assert list(br.read(tmp_path).tickets.keys) == ["1", "2", "7", "8", "9"]
    assert br.read(tmp_path, severity="critical").bugs_found == 1


def test_github_without_leave_to_count_brings_everything(tmp_path):
    with GitHub(issues(9)) as server:
        server.meddle = lambda request: Reply({"message": "No"}, 403) if request.path.endswith("/pulls") else None
        fetch(server, tmp_path)
        del server.issues[3]
        assert fetch(server, tmp_path)["tickets"] == 8


def test_github_dates_a_version_by_its_release_and_else_by_its_milestone(tmp_path):
    made, plan = issues(8), date.today() + timedelta(days=30)
    for issue, name in zip(made, ["1.0", "1.1", "1.2", "1.3"] * 2, strict=True):
        issue.fix = name
    milestones = [Version("1.0", date(2026, 3, 30), True), Version("1.1", date(2026, 4, 6), True)]
    with GitHub(made, [*milestones, Version("1.2", plan, False), Version("1.3", None, False)]) as server:
        server.publish("v1.0.0", date(2026, 2, 2))
        server.publish("v1.2.0", date(2026, 5, 4), prerelease=True)
        server.publish("v1.3.0", date(2026, 5, 5), draft=True)
        fetch(server, tmp_path)
    data = br.read(tmp_path, affects_version="1.2")
    assert dates_of(data) == {
        "1.0": ("2026-02-02", "released"),
        "1.1": ("2026-04-06", "released"),
        "1.2": (str(plan), "unreleased"),
    }
    assert [doubt.gap for doubt in data.source.doubts] == ["stand-in-versions"]  # there is no affected version


def test_a_prefix_chooses_among_the_tags_of_several_products(tmp_path):
    made = issues(4)
    made[0].fix = "1.0"
    with GitHub(made, [Version("1.0", None, False)]) as server:
        server.publish("client-1.0", date(2026, 2, 2))
        server.publish("server-1.0", date(2026, 3, 2))
        fetch(server, tmp_path)
    assert dates_of(br.read(tmp_path, affects_version="1.0", tag_prefix="server-")) == {
        "1.0": ("2026-03-02", "released")
    }


@pytest.mark.parametrize("service", JIRAS)
def test_jira_says_itself_which_statuses_are_closed(service, tmp_path):
    made = issues(6)
    made[0].status, made[2].status = "Parked for good", "Resolved"  # the first is done, and the other is not
    made[2].severity = "Blocker"
    with service(made) as server:
        fetch(server, tmp_path)
    data = br.read(tmp_path)
    assert list(data.tickets.keys[data.tickets.is_open]) == ["SIM-3", "SIM-6"] and not data.source.doubts
    assert br.read(tmp_path, severity="Blocker").bugs_found == 1
    asked = next(filter(server.is_search, server.requests)).query["fields"].split(",")
    assert [name for name in asked if name.startswith("custom")] == [SEVERITY_FIELD]


@pytest.mark.slow
@pytest.mark.parametrize("service", JIRAS)
def test_the_simulated_project_in_jira_gives_the_answer_of_its_csv(service, tmp_path):
    question = {"affects_version": "4.3.0", "until": "2026-10-16", "max_open": "Blocker=0", "seed": 1}
    with service(*simulated_project()) as server:
        fetch(server, tmp_path)
    fetched, exported = (
        figures(br.analyse(source, **question).to_dict()) for source in (tmp_path, "dataset:simulated-project")
    )
    of_the_file = ("data", "summary", "warnings")
    assert (fetched["release"]["state"], fetched["release"]["date"]) == ("unreleased", "2026-11-19")
    assert {key: fetched[key] for key in exported if key not in of_the_file} == {
        key: exported[key] for key in exported if key not in of_the_file
    }


@pytest.mark.slow
def test_no_other_command_imports_httpx(tmp_path):
    with JiraCloud(issues(30)) as server:
        fetch(server, tmp_path)
    script = (
        "import sys, bayesrel._exports; from bayesrel.cli import main\n"
        f"assert main(['analyse', {str(tmp_path)!r}]) == 0 and 'httpx' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
