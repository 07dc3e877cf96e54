"""A fetched folder: what it is evidence of, that it keeps opening, and that nothing of the user's is lost to it."""

import json
import shutil
from datetime import date, timedelta

import numpy as np
import pytest
from conftest import ROOT
from serving import serving
from stand_ins.fetching import contents, fetch, tickets_in, use_made_up_tokens
from stand_ins.github import GitHub
from stand_ins.jira import JiraCloud
from stand_ins.project import Version, issues

import bayesrel as br
from bayesrel.cli import main
from bayesrel.data.releases import release_of
from bayesrel.readers.fetched import MANIFEST
from bayesrel.sources import folder as writing

SAVED = ROOT / "tests/saved/fetch-format-1"


@pytest.fixture(autouse=True)
def tokens(monkeypatch):
    use_made_up_tokens(monkeypatch)


@pytest.fixture
def server():
    """A round number of bugs, all closed, and none for months. Of an export, each would raise a doubt."""
    made = issues(100)
    for issue in made:
        issue.closed, issue.affects = issue.updated, "1.0"
    with JiraCloud(made, [Version("1.0", date(2026, 1, 12), True)]) as server:
        yield server


@pytest.fixture
def saved(tmp_path):
    return shutil.copytree(SAVED, tmp_path / "saved")


def rewrite_manifest(folder, **changes):
    (folder / MANIFEST).write_text(json.dumps(json.loads((folder / MANIFEST).read_text()) | changes))


def test_the_manifest_says_what_was_asked_when_and_how_many_came(server, tmp_path):
    fetch(server, tmp_path)
    manifest = json.loads((tmp_path / MANIFEST).read_text())
    wanted = {"format_version": 1, "service": "jira", "address": server.address, "tickets": 100, "complete": True}
    assert wanted.items() <= manifest.items() and manifest["started"] == f"{server.now:%Y-%m-%dT%H:%M:%SZ}"


def test_a_fetch_needs_no_option_to_vouch_for_it(server, tmp_path):
    fetch(server, tmp_path)
    data = br.read(tmp_path, affects_version="1.0")
    assert data.tickets.moments(np.array([data.tickets.end]))[0] == server.now.replace(tzinfo=None) + timedelta(
        seconds=1
    )
    assert release_of(data.tickets).state == "released"
    assert br.analyse(tmp_path, max_open=0, seed=1, draws=400)["verdict"] == "ready"
    assert any("No ticket has changed since" in warning for warning in data.source.warnings)
    # The same table, as a plain export:
    (table,) = tmp_path.glob("tickets-*.csv")
    assert {doubt.gap for doubt in br.read(table).source.doubts} == {"rows", "open-bugs"}


def test_a_fetch_cannot_vouch_that_bugs_are_labelled(tmp_path):
    made = issues(30)
    for issue in made:
        issue.type, issue.labels = "", ("bug",) if issue.number < 5 else ()
    with GitHub(made) as server:
        fetch(server, tmp_path)
    assert [doubt.gap for doubt in br.read(tmp_path).source.doubts] == ["unlabelled-bugs"]


def test_an_old_fetch_is_stale_and_stays_so_in_a_saved_fit(server, tmp_path, capsys):
    server.now -= timedelta(days=4)
    fetch(server, folder := tmp_path / "tracker")
    gate = ["--max-open", "0", "--require-target", "--json"]
    assert main(["analyse", str(folder), *gate, "--still-testing", "--save", str(tmp_path / "fit.nc")]) == 3
    answer = json.loads(capsys.readouterr().out)
    assert answer["verdict"] == answer["reasons"][0]["code"] == "stale"
    assert "fetched 4 days ago" in answer["reasons"][0]["message"]
    assert br.analyse(tmp_path / "fit.nc", max_open=0)["verdict"] == "stale"


def test_what_is_known_ends_with_the_fetch(server, tmp_path):
    today = server.now.date()
    server.now -= timedelta(days=10)
    fetch(server, tmp_path)
    on_the_day, later = (br.read(tmp_path, until=day) for day in (server.now.date(), today))
    assert on_the_day.exposure == later.exposure == br.read(tmp_path).exposure
    assert not on_the_day.source.doubts and [doubt.gap for doubt in later.source.doubts] == ["stale"]
    assert br.read(tmp_path, until="2026-01-14").exposure == 10


def test_a_fetch_of_two_days_ago_only_warns(server, tmp_path):
    server.now -= timedelta(days=2)
    fetch(server, tmp_path)
    source = br.read(tmp_path).source
    assert not source.doubts and any("fetched 2 days ago" in warning for warning in source.warnings)


def test_titles_stay_text(server, tmp_path):
    titles = ['=HYPERLINK("x")', "-1;+2", "Clear\x1b[2J", 'Two\nlines, "quoted"', "Total", "日本語 🐛"]
    for number, title in enumerate(titles, 95):
        server.issues[number].title = title
    fetch(server, tmp_path)
    stored = list(tickets_in(tmp_path)["Summary"][-6:])
    assert stored == ['\'=HYPERLINK("x")', "'-1;'+2", "Clear\\x1b[2J", 'Two\\nlines, "quoted"', "Total", "日本語 🐛"]
    before = contents(tmp_path)
    assert fetch(server, tmp_path, everything=True)["changed"] == fetch(server, tmp_path)["changed"] == 0
    assert contents(tmp_path) == before and br.read(tmp_path).bugs_found == 100


def test_a_folder_of_format_1_opens():
    data = br.read(SAVED, affects_version="1.1", until="2026-01-20")
    assert list(data.tickets.keys[data.tickets.chosen]) == ["SIM-7", "SIM-8", "SIM-9", "SIM-12"]
    assert data.tickets.open_bugs == 2 and not data.source.doubts
    assert {name: data.tickets.day(day + 1) for name, day in data.tickets.releases.items()} == {
        "1.0": date(2026, 1, 7),
        "1.1": date(2026, 2, 2),
    }


def test_line_ends_that_git_has_changed_are_no_edit(saved):
    for path in saved.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert br.read(saved) == br.read(SAVED)


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda folder: rewrite_manifest(folder, format_version=2, tickets=[]), "newer bayesrel, in format 2. Upgrade"),
        (lambda folder: rewrite_manifest(folder, finished="soon"), "is damaged"),
        (lambda folder: rewrite_manifest(folder, tickets_file="../other.csv"), "is damaged"),
        (lambda folder: rewrite_manifest(folder, finished="2050-01-01T00:00:00Z"), "in the future"),
        (lambda folder: (folder / MANIFEST).write_text("{"), "is damaged"),
        (lambda folder: (folder / MANIFEST).unlink(), "may not be whole"),
        (lambda folder: next(folder.glob("releases-*")).unlink(), "is missing"),
        (lambda folder: next(folder.glob("tickets-*")).write_text("Issue key\n"), "has been changed"),
    ],
)
def test_a_folder_that_is_newer_or_damaged_is_refused(damage, said, saved):
    damage(saved)
    with pytest.raises(br.InputError, match=said):
        br.read(saved)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"sheet": 1}, "only for files that were not fetched"),
        ({"tag_prefix": "v"}, "this fetch has none"),
        ({"since": "2026-03-01"}, "after the fetch"),
        ({"end": 60}, "after the fetch"),
    ],
)
def test_options_that_do_not_suit_a_fetch_are_refused(options, said):
    with pytest.raises(br.InputError, match=said):
        br.read(SAVED, **options)


def test_other_release_dates_can_be_given():
    tickets = br.read(SAVED, affects_version="1.1", releases={"1.1": "2026-03-02"}).tickets
    assert tickets.day(release_of(tickets).day + 1) == date(2026, 3, 2)


@pytest.mark.parametrize(
    ("out", "said"),
    [("", "not a fetched folder"), ("saved", "another project"), ("notes.txt", "not a folder"), ("newer", "newer")],
)
def test_a_place_that_holds_something_else_is_refused_untouched(out, said, server, saved, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    rewrite_manifest(shutil.copytree(saved, tmp_path / "newer"), format_version=2, address=server.address)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    with pytest.raises(br.InputError, match=said):
        fetch(server, tmp_path / out)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before
    assert not server.requests


@pytest.mark.parametrize("title", ["Fault 1", "Changed"])
def test_the_users_files_and_edits_outlast_a_fetch(title, server, tmp_path):
    fetch(server, tmp_path)
    (tmp_path / "report.html").write_text("my report")
    next(tmp_path.glob("tickets-*")).write_text("my edit")
    server.issues[1].title = title
    assert fetch(server, tmp_path)["everything"]
    assert {b"my report", b"my edit"} <= set(contents(tmp_path).values()) and br.read(tmp_path).bugs_found == 100


def test_an_interruption_while_writing_leaves_the_last_fetch(server, tmp_path, monkeypatch):
    def press_ctrl_c(path, text):
        shutil.copytree(path.parent, tmp_path / "as-if-killed")
        raise KeyboardInterrupt

    fetch(server, folder := tmp_path / "tracker")
    before = contents(folder)
    del server.issues[1]
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(writing, "write_text", press_ctrl_c)
        fetch(server, folder)
    assert contents(folder) == before and br.read(tmp_path / "as-if-killed").bugs_found == 100


def test_a_first_fetch_that_was_killed_can_be_repeated(server, tmp_path):
    fetch(server, tmp_path)
    (tmp_path / MANIFEST).unlink()
    assert fetch(server, tmp_path)["tickets"] == br.read(tmp_path).bugs_found == 100


@pytest.mark.slow
def test_the_page_opens_a_fetched_folder_and_takes_no_address(server, tmp_path):
    fetch(server, folder := tmp_path / "tracker")
    server.exchanges.clear()
    with serving(tmp_path) as page:
        key = page.upload({f"tracker/{name}": content for name, content in contents(folder).items()})
        answer = page.ask(key, "answer.json", affects_version="1.0").json()
        assert (answer["data"]["bugs"], answer["release"]["date"]) == (100, "2026-01-12")
        assert 'name="address"' not in page.client.get("/").text
        assert page.client.post("/uploads", data={"address": server.address}).is_client_error
    assert not server.requests
