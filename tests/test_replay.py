"""A replayed week is the answer that reading the export with `until` gives, and its move is explained truly."""

import json
import re
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import bayesrel as br
from bayesrel.cli import main
from bayesrel.data.earlier import as_it_stood

PROJECT, TRACKER = (
    pd.read_csv(ROOT / f"data/simulated_{name}.csv", comment="#", dtype=str) for name in ("project", "tracker")
)
RELEASES = ROOT / "data/simulated_releases.csv"
RECENT = TRACKER[TRACKER["Affects Version/s"] >= "3"]
IN_WHOLE_DAYS = RECENT.assign(Created=RECENT["Created"].str[:10], Resolved=RECENT["Resolved"].str[:10])
OVERDUE = pd.DataFrame({"version": ["3.2", "3.3"], "date": ["2025-11-01", "2026-05-01"], "released": [True, False]})
ASKED = {"max_rate": "2/week", "draws": 400, "seed": 3}
OF_3_3 = {"affects_version": "3.3", "until": "2026-05-10"}
PLANNED = {"affects_version": "4.3.0", "releases": RELEASES, "until": "2026-10-10"}


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("model", "export", "options"),
    [
        ("release-history", RECENT, OF_3_3),
        slow("release-history", IN_WHOLE_DAYS, OF_3_3 | {"mission": "30d", "allowed_bugs": 9, "max_rate": None}),
        slow("release-history", RECENT, OF_3_3 | {"group_by": "week", "max_open": 25}),
        slow("shipping", PROJECT, PLANNED),
        slow("shipping", PROJECT, {"affects_version": "4.2.0", "until": "2026-10-10"}),
        slow("whole-project", PROJECT, {"until": "2026-10-10", "max_rate": "12/week"}),
        slow("share-of-whole", PROJECT, PLANNED | {"severity": "Critical", "max_rate": "0.5/week"}),
        slow("combined", IN_WHOLE_DAYS[["Created"]].tail(60), {"until": "2026-05-10", "group_by": "day"}),
    ],
)
def test_each_week_equals_the_answer_with_that_until(model, export, options):
    options = ASKED | options
    weeks = br.analyse(export, replay=3, **options)["replay"]
    last = date.fromisoformat(options["until"])
    assert [week["date"] for week in weeks] == [str(last - timedelta(weeks=back)) for back in (2, 1, 0)]
    for week, following in pairwise(weeks):
        then = br.analyse(export, **options | {"until": week["date"]})
        assert then["model"] == model
        assert week["chance"] == then["reliability"]
        assert (week["verdict"], week["ready_date"]) == (then["verdict"], then["ready"][-1]["date"])
        assert (week["bugs"], week["open_bugs"]) == (then["data"]["bugs"], then["data"]["open_bugs"])
        assert week["expected"]["mean"] == then.fit.outlook.new_bugs("7d").mean()
        assert week["came"] == following["bugs"] - week["bugs"]
    assert weeks[-1]["came"] is None


def at_midnight():
    """A bug opened, and one closed, at the first moment that `until` leaves out."""
    opened = ["2026-01-01 09:00", "2026-01-05 10:00", "2026-01-11 00:00", "2026-01-20 12:00"]
    return pd.DataFrame({"Created": opened, "Resolved": ["2026-01-11 00:00", None, None, None]})


@pytest.mark.parametrize(
    ("export", "options", "day"),
    [
        (at_midnight(), {}, "2026-01-10"),
        (at_midnight(), {"since": "2025-12-30 15:00"}, "2026-01-10"),
        (at_midnight().drop(columns="Resolved").assign(Status=["Closed", "Open", "Open", "Open"]), {}, "2026-01-10"),
        (IN_WHOLE_DAYS, {"affects_version": "3.2", "group_by": "week"}, "2026-03-04"),
        (IN_WHOLE_DAYS, {"affects_version": "3.2", "severity": "Major", "no_history": True}, "2026-03-04"),
        (RECENT, {"affects_version": "3.3", "releases": OVERDUE}, "2026-04-30"),
        (RECENT, {"affects_version": "3.3", "releases": OVERDUE}, "2026-05-01"),
    ],
)
def test_a_cut_holds_what_reading_with_until_does(export, options, day):
    cut, read = as_it_stood(br.read(export, **options), date.fromisoformat(day)), br.read(export, until=day, **options)
    assert cut == read
    assert cut.tickets.releases == read.tickets.releases
    assert cut.tickets.describe() == read.tickets.describe()
    for name in ("opened", "closed", "whole", "part", "activity"):
        np.testing.assert_array_equal(getattr(cut.tickets, name), getattr(read.tickets, name))


@pytest.fixture(scope="module")
def answer():
    return br.analyse(RECENT, replay=4, **ASKED | OF_3_3)


def test_a_saved_fit_and_release_replay_the_same_weeks(answer, tmp_path):
    answer.fit.save(tmp_path / "fit.nc")
    assert br.analyse(tmp_path / "fit.nc", replay=2)["replay"][0] == answer["replay"][-2] | {"why": None}
    assert br.release(answer.fit, replay=1)["replay"] == answer["replay"][-1:]


def test_the_frame_has_numbers_and_dates(answer):
    frame = answer.frames["replay"]
    assert frame["chance"].tolist() == [week["chance"] for week in answer["replay"]]
    assert frame["expected_upper"].tolist() == [week["expected"]["upper"] for week in answer["replay"]]
    assert frame["date"].dtype.kind == frame["ready_date"].dtype.kind == "M"


def test_a_summary_leads_with_the_change_and_the_json_is_as_before(answer):
    plain = br.analyse(RECENT, **ASKED | OF_3_3)
    for each in (plain, answer):
        assert "\n\nSince last week " in each.to_markdown().partition("<details>")[0]
        assert each.to_markdown().count("Since last week (3 May 2026), ") == 1
    assert "Since last week" not in plain.to_json()
    assert set(answer) - set(plain) == {"replay"}
    assert all(answer[key] == plain[key] for key in set(plain) - {"summary", "diagnostics"})


def test_without_a_goal_the_change_is_in_bugs_alone():
    answer = br.analyse(RECENT, replay=2, draws=400, seed=3, **OF_3_3)
    opened = RECENT[RECENT["Affects Version/s"] == "3.3"]["Created"]
    came = opened.between("2026-05-04", "2026-05-11").sum()
    assert f"Since last week (3 May 2026), {came} new bug" in answer.to_markdown()
    assert [week["verdict"] for week in answer["replay"]] == [None, None]


@pytest.mark.slow
def test_fixes_are_named_where_they_meet_the_goal():
    opened = pd.date_range("2026-01-01 09:00", periods=30, freq="2D")
    export = pd.DataFrame({"Created": opened, "Resolved": [pd.Timestamp("2026-02-26")] * 25 + [None] * 5})
    before, after = br.analyse(export, replay=2, max_open=10, until="2026-02-28", draws=400, seed=3)["replay"]
    assert (before["open_bugs"], after["open_bugs"]) == (26, 5)
    assert after["why"] == "The answer got better as the open bugs fell from 26 to 5."


@pytest.mark.slow
def test_the_release_is_named_in_its_week():
    asked = ASKED | {"affects_version": "4.2.0", "releases": RELEASES, "until": "2026-07-24"}
    before, after = br.analyse(PROJECT, replay=3, **asked)["replay"][1:]
    assert "the release of 21 July 2026 took place" in after["why"]
    assert "release" not in before["why"]


@pytest.mark.slow
def test_the_change_gives_the_chance_on_the_planned_date():
    answer = br.analyse(PROJECT, replay=2, max_open=30, draws=400, seed=3, **PLANNED)
    assert all(week["chance_on_release"] < 0.95 < week["chance"] for week in answer["replay"])
    assert "the chance on the planned date went from" in answer.to_markdown()


@pytest.mark.slow
def test_weeks_before_the_data_are_left_out(tmp_path, capsys):
    at_midnight().to_csv(tmp_path / "bugs.csv", index=False)
    asked = ["--max-rate", "2/week", "--replay", "12", "--draws", "400", "--report", str(tmp_path / "report.html")]
    assert main(["analyse", str(tmp_path / "bugs.csv"), *asked, "--seed", "3", "--json"]) == 0
    weeks = json.loads(capsys.readouterr().out)["replay"]
    assert [(week["date"], week["bugs"]) for week in weeks] == [("2026-01-06", 2), ("2026-01-13", 3), ("2026-01-20", 4)]
    assert "Since last week (13 January 2026)" in (tmp_path / "report.html").read_text()


def test_what_cannot_be_replayed_is_refused():
    with pytest.raises(br.InputError, match="needs bugs with the dates"):
        br.analyse(br.FailureTimes([3], end=9), replay=2, draws=400)
    with pytest.raises(br.InputError, match="replay"):
        br.analyse(RECENT, replay=0)


@pytest.mark.slow
def test_hive_3_1_0_has_its_moves_explained(reference_data):
    path = reference_data / "data/histories/trackers/Hive.csv"
    answer = br.analyse(path, affects_version="3.1.0", max_rate="2/week", until="2019-02-08", replay=10, seed=1)
    weeks = {week["date"]: week for week in answer["replay"]}
    bugs = pd.read_csv(path, dtype=str)
    opened = bugs["Created"][bugs["Affects Version/s"].str.contains("3.1.0", regex=False, na=False)]

    assert weeks["2018-12-21"]["came"] == pd.to_datetime(opened).between("2018-12-22", "2018-12-29").sum() == 2
    assert weeks["2018-12-28"]["ready_date"] > weeks["2018-12-21"]["ready_date"]
    assert weeks["2018-12-28"]["why"].startswith("The answer got worse as 2 new bugs came")
    assert "newer versions, chiefly 4.0.0, took fewer of the reports" in weeks["2018-12-28"]["why"]
    assert weeks["2019-01-11"]["why"].startswith("The answer got better as no new bug came")
    # The export ends in the middle of January.
    assert (weeks["2019-02-08"]["verdict"], weeks["2019-02-08"]["expected"]) == ("stale", None)
    assert "silent for too long" in weeks["2019-02-08"]["why"]

    dates = next(table for title, table in answer.tables.items() if title.startswith("Week by week"))["goal met"]
    assert dates.nunique() > 3
    assert all(re.fullmatch(r"-|already|out of sight|[A-Z][a-z]+ 20\d\d", each) for each in dates)
