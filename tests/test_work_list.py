"""A release judged by the bugs that are targeted at it. All the exports here are made up."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import bayesrel as br
from bayesrel.cli import main
from bayesrel.models.closings import draw_closings

TODAY, PLANNED = pd.Timestamp("2026-03-31"), "2026-04-29"
RELEASES = {"1.0": "2025-06-02", "1.1": "2025-10-01", "2.0": PLANNED}
ASKED = {"until": "2026-03-31", "releases": RELEASES, "draws": 400, "seed": 1}
HOSTILE = "<script>alert(1)</script> =1+1 \x1b[31m | [x](y)"
# key, severity, days open, found in, targeted at
OPEN = [
    ("A-1", "Minor", 90, "1.0", "2.0"),
    ("A-2", "Blocker", 3, "1.1", "2.0"),
    ("A-3", "Blocker", 41, "1.0", "2.0"),
    ("A-4", "Major", 10, "2.0", "2.0"),
    ("A-5", "Major", 12, "2.0", ""),
    ("A-6", "Critical", 20, "1.1", ""),
    ("A-7", "Blocker", 25, "1.1", "2.1"),
]
LISTED = ["A-3", "A-2", "A-4", "A-1"]


def export(still_open=OPEN):
    """A bug every third day for 450 days, each closed two days later, and those open ones."""
    rows = []
    for age in range(450, 2, -3):
        found, fixed = ("1.0", "1.1") if age > 181 else ("1.1", "2.0")
        rows.append((f"B-{age}", "Major", age, found, fixed, TODAY - pd.Timedelta(days=age - 2)))
    rows += [(*row, None) for row in still_open]
    table = pd.DataFrame(
        rows, columns=["Issue key", "Priority", "age", "Affects Version/s", "Fix Version/s", "Resolved"]
    )
    return table.assign(
        Created=TODAY + pd.Timedelta(hours=23) - pd.to_timedelta(table.pop("age"), "D"),
        Status=np.where(table["Resolved"].isna(), "Open", "Closed"),
        Type="Bug",
        Summary="Secret title of " + table["Issue key"],
        Assignee="web team",
        URL="https://tracker.example/browse/" + table["Issue key"],
    )


def analyse(table=None, **options):
    return br.analyse(export() if table is None else table, **ASKED | options)


def keys(answer, name="work_list"):
    return [ticket["key"] for ticket in answer[name]]


@pytest.fixture(scope="module")
def blocked():
    return analyse(fix_version="2.0", max_open=["Blocker=0", 10])


def test_the_list_has_every_targeted_open_bug_with_the_gravest_first(blocked):
    assert keys(blocked) == LISTED == blocked.frames["work_list"]["key"].tolist()
    assert blocked["work_list"][0] == {
        "key": "A-3",
        "title": "Secret title of A-3",
        "severity": "Blocker",
        "days_open": 41,
        "owner": "web team",
        "url": "https://tracker.example/browse/A-3",
    }
    assert keys(blocked, "untargeted_grave_bugs") == ["A-6"]
    assert "Since last week 3 bugs were opened and 2 closed. A-2 is a new Blocker bug." in blocked.text()
    assert "1 grave bug has no target yet: A-6." in blocked.text()


def test_a_limit_on_the_list_is_a_count_with_no_chance_and_no_date(blocked):
    assert blocked["verdict"] == "not-ready"
    assert [(each["met"], each["count"], each["chance"]) for each in blocked["criteria"]] == [
        (False, 2, None),
        (True, 4, None),
    ]
    assert blocked["reliability"] is blocked["chance_on_release"] is blocked["further_time"] is None
    assert not any(row["chance"] is not None for row in blocked["plans"])
    assert not any(row["date"] for row in blocked["ready"]) and blocked["remedies"]["fixes"][0]["pace"] is None


@pytest.mark.parametrize("releases", [RELEASES, None], ids=["planned", "undated"])
@pytest.mark.parametrize("found_in", ["2.0", "1.1"], ids=["two bugs", "no bug"])
def test_a_list_is_never_too_early(releases, found_in):
    table = export([("A-4", "Major", 1, found_in, "2.0"), ("A-5", "Major", 0, found_in, "2.0")])
    passed, failed = (analyse(table, fix_version="2.0", max_open=limit, releases=releases) for limit in (2, 1))
    assert (passed["verdict"], failed["verdict"]) == ("ready", "not-ready")
    assert "Ready" in passed.text() and "too early" not in passed.text() and "A-4" in passed.text()
    assert not any(row["date"] for row in passed["ready"])


def test_a_limit_on_users_bugs_keeps_its_chance_beside_the_list():
    held, broken = (
        analyse(fix_version="2.0", max_open=limit, mission="90d", allowed_bugs=1000) for limit in (10, "Blocker=0")
    )
    assert held["verdict"] == "ready" and held["criteria"][0]["chance"] > 0.95 and held["criteria"][1]["chance"] is None
    assert broken["verdict"] == "not-ready" and broken["reliability"] is None
    assert analyse(fix_version="2.0", max_open=10, mission="90d", allowed_bugs=0)["verdict"] == "not-ready"


@pytest.mark.parametrize(
    ("options", "listed"),
    [
        ({"affects_version": "2.0"}, ["A-3", "A-2", "A-5", "A-4", "A-1"]),
        ({"severity": "Blocker"}, ["A-3", "A-2"]),
        ({"since": "2026-03-15"}, LISTED),
        ({"no_history": True}, LISTED),
        ({"group_by": "week"}, LISTED),
        ({"until": "2026-03-20"}, ["A-3", "B-12", "A-1"]),
        ({"fix_version": "v2.0.0"}, LISTED),
    ],
)
def test_other_options_change_the_list_only_as_they_say(options, listed):
    assert keys(analyse(**{"fix_version": "2.0"} | options)) == listed


def test_a_bug_with_several_targets_is_on_each_list():
    table = export([*OPEN, ("A-8", "Blocker", 50, "1.0", "1.1.1, 2.0.0")])
    assert keys(analyse(table, fix_version="2.0")) == ["A-8", *LISTED]


@pytest.mark.parametrize(
    ("column", "word", "code"),
    [("Priority", "Blokcer", "severities"), ("Type", "Bgu", "statuses"), ("Created", pd.NaT, "statuses")],
)
def test_a_garbled_blocker_on_the_list_withholds_the_pass(column, word, code):
    table = export([("A-3", "Blocker", 41, "1.0", "2.0"), *OPEN[3:]])
    table.loc[table["Issue key"] == "A-3", column] = word
    answer = analyse(table, fix_version="2.0", max_open="Blocker=0")
    assert (answer["verdict"], answer["reasons"][0]["code"]) == ("cannot-tell", code)


def test_affected_versions_alone_do_not_pass_over_targeted_bugs():
    table = export([*OPEN, *((f"C-{at}", "Minor", at, "2.0", "") for at in range(1, 16))])
    answer = analyse(table, affects_version="2.0", max_open=["Blocker=0", 500])
    assert answer["verdict"] == "cannot-tell" and answer["chance_on_release"] is None
    assert [each["met"] for each in answer["criteria"]] == [False, True]
    (reason,) = answer["reasons"]
    assert (
        reason["code"] == "targeted-bugs" and "A-3 and A-2" in reason["message"] and "fix_version" in reason["remedy"]
    )
    assert "A-3" in answer.text() and keys(answer, "targeted_bugs") == ["A-3", "A-2", "A-1"]
    # A limit that has room for them passes, and they are still counted in words.
    roomy = analyse(table, affects_version="2.0", max_open=500)
    assert roomy["verdict"] == "ready" and "3 other open bugs (2 Blocker) are targeted at it" in roomy.text()


@pytest.mark.slow
def test_with_no_affected_versions_users_bugs_are_the_whole_projects(tmp_path):
    issues = [
        {
            "number": number,
            "title": row["Summary"],
            "html_url": f"https://code.example/o/r/issues/{number}",
            "url": f"https://api.code.example/repos/o/r/issues/{number}",
            "assignee": {"login": "web-team"},
            "created_at": row["Created"].isoformat(),
            "closed_at": None if pd.isna(row["Resolved"]) else row["Resolved"].isoformat(),
            "state": row["Status"].lower(),
            "labels": [{"name": "bug"}, {"name": f"severity: {row['Priority']}"}],
            "milestone": {"title": row["Fix Version/s"], "due_on": PLANNED if row["Fix Version/s"] == "2.0" else None}
            if row["Fix Version/s"]
            else None,
        }
        for number, row in enumerate(export().to_dict("records"), 1)
    ]
    (path := tmp_path / "issues.json").write_text(json.dumps(issues))
    goal = {"max_open": 10, "mission": "90d", "allowed_bugs": 10}
    answer = br.analyse(path, fix_version="2.0", **goal, **ASKED | {"releases": None})
    assert answer["release"]["date"] == PLANNED and len(answer["work_list"]) == 4
    assert answer["work_list"][0]["url"].startswith("https://code.example/")
    assert answer["work_list"][0]["owner"] == "web-team"
    assert answer["at_release"]["new_bugs"]["median"] == pytest.approx(90 / 3, rel=0.35)
    assert "The work list" in [axes.get_title("left") for axes in answer.plot().axes]
    assert answer["verdict"] == "not-ready" and "users' bugs are the whole project's" in answer.text()


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (export(), {"fix_version": "2.00.1"}, r"no ticket has .* '2.00.1'.* one of: '2.1', '2.0', '1.1'"),
        (export(), {"fix_version": 2.0}, "as text"),
        (export(), {"fix_version": "2.0", "affects_version": "7"}, "no bug has the version '7'"),
        (export().drop(columns="Fix Version/s"), {"fix_version": "2.0"}, "no ticket has one"),
        (export().drop(columns=["Status", "Resolved"]), {"fix_version": "2.0"}, "do not say which are open"),
        (export(), {"affects_version": "3.0", "releases": None}, "planned date with `release_on`"),
    ],
)
def test_bad_input_names_its_cause_and_remedy(table, options, message):
    with pytest.raises(br.InputError, match=message):
        analyse(table, **options)


def test_a_saved_fit_keeps_the_list_and_no_title(tmp_path):
    table = export()
    table.loc[table["Issue key"] == "A-2", "URL"] += "/secret-title"
    answer = analyse(table, fix_version="2.0", max_open="Blocker=0")
    answer.fit.save(path := tmp_path / "fit.nc")
    again = br.analyse(path)
    forgotten = [ticket | {"title": None, "owner": None} for ticket in answer["work_list"]]
    forgotten[1]["url"] = None
    assert again["work_list"] == forgotten
    assert (again["verdict"], again["closed_bugs"]) == ("not-ready", answer["closed_bugs"])
    record = br.load(path).data.tickets
    assert set(record.details) == {"url"} and "secret" not in repr(vars(record)).lower()


@pytest.mark.slow
def test_titles_and_links_stay_text(tmp_path, capsys):
    table = export()
    table.loc[table["Issue key"] == "A-3", ["Summary", "URL"]] = [HOSTILE, "javascript:alert('A-3')"]
    table.to_csv(path := tmp_path / "bugs.csv", index=False)
    files = [f"--report={tmp_path / 'a.html'}", f"--markdown={tmp_path / 'a.md'}"]
    assert main(["analyse", str(path), "--fix-version=2.0", f"--release-on={PLANNED}", "--full", *files]) == 0
    html, markdown = (tmp_path / "a.html").read_text(), (tmp_path / "a.md").read_text()
    assert "\x1b" not in capsys.readouterr().out + html + markdown
    assert "&lt;script&gt;" in html and "<script>alert" not in html + markdown and "javascript:" not in html + markdown
    assert '<a href="https://tracker.example/browse/A-2"' in html and "[A-2](<https://tracker.example" in markdown


def test_a_replay_counts_the_list_of_each_week():
    rows = analyse(fix_version="2.0", max_open="Blocker=1", replay=2)["replay"]
    assert [(row["verdict"], row["chance"], row["ready_date"]) for row in rows] == [
        ("ready", None, None),
        ("not-ready", None, None),
    ]


def test_a_forecast_says_how_many_of_the_list_are_closed_by_its_horizon():
    near, far = (br.forecast(export(), horizon=days, fix_version="2.0", max_open=1, **ASKED) for days in (3, 200))
    assert 0 <= near["closed_bugs"]["mean"] < far["closed_bugs"]["mean"] < 4 == far["closed_bugs"]["upper"]
    assert far["closed_bugs"]["mean"] + far["bugs_to_put_off"]["mean"] == pytest.approx(4)
    assert far["open_bugs"] is far["chance"] is None


def list_of(bugs, severity, others):
    rows = [(f"L-{at}", severity, 9, "1.1", "2.0") for at in range(bugs)]
    rows += [(f"O-{at}", "Blocker", 9, "1.1", "") for at in range(others)]
    return br.read(export(rows), fix_version="2.0", until=ASKED["until"], releases=RELEASES).tickets


def test_the_closings_follow_the_documented_formula():
    tickets, effects = list_of(20, "Major", 80), stats.norm.ppf((np.arange(2000) + 0.5) / 2000, 0, 1.4)
    chances = special.expit(-0.25 + np.log(14 / 28) - 0.45 * np.log(0.2 / 0.1) + effects)
    expected = stats.binom.cdf(np.arange(21)[:, None], 20, chances).mean(axis=1)
    draws = draw_closings(tickets, 14, np.random.default_rng(1))
    np.testing.assert_allclose([(draws <= closed).mean() for closed in range(21)], expected, atol=0.025)
    undated = replace(tickets, releases={})
    assert draw_closings(undated, 14, np.random.default_rng(1)).mean() > draws.mean()


@pytest.mark.parametrize("others", [50, 950])
@pytest.mark.parametrize(("severity", "shares"), [("Major", (0.2, 0.54)), ("Blocker", (0.68, 0.93))])
def test_the_prior_has_room_for_how_other_teams_close_their_lists(severity, shares, others):
    draws = draw_closings(list_of(50, severity, others), 28, np.random.default_rng(1))
    lower, upper = np.quantile(draws / 50, [0.05, 0.95])
    assert lower < shares[0] < shares[1] < upper
