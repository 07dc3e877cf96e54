"""Exit criteria one by one, the planned date, and what would meet a goal."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.cli import main
from bayesrel.presentation.data_text import data_sentence

QUICK = {"seed": 1, "draws": 400}
END = pd.Timestamp("2026-06-30")


@cache
def export():
    """Simulated: a bug every other day, closed three days later, but for the last five and every tenth."""
    opened = pd.date_range(end=END, periods=100, freq="2D")
    number = np.arange(100)
    is_open = (number % 10 == 0) | (number >= 95)
    severity = np.where(number == 20, "Blocker", np.where(number % 30 == 0, "Critical", "Minor"))
    return pd.DataFrame(
        {
            "Issue key": [f"APP-{each}" for each in number],
            "Priority": severity,
            "Status": np.where(is_open, "Open", "Closed"),
            "Created": opened,
            "Resolved": (opened + pd.Timedelta(days=3)).where(~is_open),
        }
    )


@cache
def fitted():
    return br.analyse(export(), "whole-project", whole_export=True, **QUICK).fit


@cache
def planned():
    return br.analyse("dataset:simulated-project", affects_version="4.3.0", max_open=30, **QUICK)


def test_open_bugs_are_counted_by_severity_and_named():
    answer = br.analyse(fitted(), max_open=[30, "blocker=0", "Critical,Blocker=5"])
    assert [(each["met"], each["count"], each["chance"]) for each in answer["criteria"]] == [
        (True, 15, None),
        (False, 1, None),
        (True, 5, None),
    ]
    assert answer["criteria"][2]["tickets"] == ["APP-20", "APP-0", "APP-30", "APP-60", "APP-90"]
    assert answer["verdict"] == "not-ready" and answer["goal"]["max_open"] == 30
    assert "Of the 3 criteria, 1 fails today. 1 Blocker bug is open" in answer.sentences[0]
    assert "To have no open Blocker bug today, fix APP-20." in answer.sentences
    assert answer.frames["criteria"]["count"].tolist() == [15, 1, 5]
    assert "| no open Blocker bug | not met: 1 open | APP-20 |" in answer.to_markdown()


def test_a_rate_that_probably_holds_is_not_said_to_fail():
    answer = br.analyse(fitted(), max_open=30, max_rate="4.5/week", target=0.99)
    assert 0.5 < min(each["chance"] for each in answer["criteria"] if each["chance"] is not None) < 0.99
    assert "Of the 2 criteria, 1 is not sure enough today." in answer.sentences[0]


def test_a_stray_ticket_does_not_pass_for_years_of_testing():
    stray = export().assign(Created=lambda bugs: bugs["Created"].where(bugs.index > 0, END - pd.Timedelta(days=1800)))
    assert "100 bugs in all, 99 of them from 16 December 2025 to 30 June 2026" in data_sentence(br.read(stray))


def test_grave_bugs_are_named_beside_a_goal_that_is_met():
    answer = br.analyse(fitted(), max_rate="50/week")
    assert answer["verdict"] == "ready"
    assert answer.sentences[1].startswith("Grave bugs still open: 1 Blocker (APP-20) and 4 Critical (APP-0,")


def test_a_rate_and_a_count_of_new_bugs_hold_together():
    answer = br.analyse(fitted(), max_rate="1/week", mission="14d", allowed_bugs=100)
    count, rate = answer["criteria"]
    assert count["met"] and not rate["met"] and answer["reliability"] <= rate["chance"]
    assert count["tickets"][0] == "APP-99" and len(count["tickets"]) == 7

    nearest = answer["remedies"]["nearest_goal"]
    again = br.analyse(fitted(), **{key: nearest[key] for key in ("max_rate", "mission", "allowed_bugs")})
    assert nearest["allowed_bugs"] == 100 and again["verdict"] == "ready"


@pytest.mark.slow
def test_limits_and_keys_are_saved(tmp_path):
    first = br.analyse(fitted(), max_open={"Blocker": 0, "all": 30})
    first.fit.save(tmp_path / "fit.nc")
    again = br.analyse(tmp_path / "fit.nc")
    assert again["criteria"] == first["criteria"] and again["criteria"][0]["tickets"] == ["APP-20"]


@pytest.mark.slow
@pytest.mark.parametrize("limits", ['[30, "Blocker,Critical=5"]', '{all = 30, "Blocker,Critical" = 5}'])
def test_a_spec_holds_several_limits(limits, tmp_path, capsys):
    fitted().save(tmp_path / "fit.nc")
    (tmp_path / "spec.toml").write_text(f'command = "analyse"\nfile = "fit.nc"\n[options]\nmax_open = {limits}\n')
    assert main(["run", str(tmp_path / "spec.toml"), "--json", "--require-target"]) == 0
    goal = json.loads(capsys.readouterr().out)["goal"]
    assert goal["max_open"] == 30
    assert goal["max_open_by_severity"] == [{"severities": ["Blocker", "Critical"], "limit": 5}]


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("Bloker=0", "Choose from: 'Blocker', 'Critical', 'Minor'"),
        ("Blocker", "such as Blocker=0"),
        ("Blocker=0,Critical=5", "each limit by itself"),
        ("Blocker=-1", "whole number"),
        ([], "no limit"),
    ],
)
def test_a_bad_limit_is_refused(limit, message):
    with pytest.raises(br.InputError, match=message):
        br.analyse(fitted(), max_open=limit)


def test_a_filter_cannot_hide_the_bugs_that_a_limit_counts():
    with pytest.raises(br.InputError, match="leaves out"):
        br.analyse(export(), severity="Minor", max_open="Blocker=0", **QUICK)


def test_a_goal_must_also_hold_on_the_planned_date():
    answer = planned()
    (criterion,) = answer["criteria"]
    on_the_day = next(plan["chance"] for plan in answer["plans"] if plan["planned"])
    assert criterion["met"] and criterion["count"] == 23 and not criterion["met_on_release"]
    assert criterion["chance"] == answer["chance_on_release"] == on_the_day
    assert answer["verdict"] == "not-ready" and not answer["target_met"]
    assert answer.sentences[0].startswith("Not ready for the planned date. 23 bugs are open")
    assert [row["name"] for row in answer["at_release"]["by_severity"]][:2] == ["Blocker", "Critical"]


def test_the_nearest_goal_is_the_tightest_that_passes():
    limit = planned()["remedies"]["nearest_goal"]["max_open"]
    assert br.analyse(planned().fit, max_open=limit)["verdict"] == "ready"
    assert br.analyse(planned().fit, max_open=limit - 1)["verdict"] == "not-ready"


def test_the_pace_of_fixing_covers_what_is_open_and_what_comes():
    pace = planned()["remedies"]["fixes"][0]["pace"]
    coming = planned().fit.outlook.new_bugs(pace["days"])
    for key, chance in (("fixes_a_week", 0.5), ("fixes_a_week_to_be_sure", 0.95)):
        left = 23 + coming - round(pace[key] * pace["days"] / 7)
        assert (left <= 30).mean() >= chance > (left < 30).mean()


@pytest.mark.slow
def test_any_dated_data_have_chances_for_a_planned_date():
    answer = br.analyse(export(), release_on="2026-07-30", mission="14d", allowed_bugs=8, whole_export=True, **QUICK)
    that_day = br.forecast(answer.fit, after=29, horizon=14, allowed_bugs=8)
    assert answer["criteria"][0]["chance"] == pytest.approx(that_day["chance"])
    assert "On the planned date, 30 July 2026" in answer.sentences[0]


def test_a_goal_is_suggested_from_earlier_releases():
    answer = br.analyse("dataset:simulated-project", affects_version="4.3.0", **QUICK)
    suggested = answer["suggested_goal"]
    earlier = [each for each in answer["earlier_releases"] if each["version"] in suggested["versions"]]
    assert suggested["max_open"] == max(each["open_bugs"] for each in earlier)
    assert suggested["allowed_bugs"] == max(each["first_90_days"] for each in earlier)
    assert answer["criteria"] == []


def test_a_whole_project_gets_a_date_for_a_backlog_that_is_being_cleared():
    rng = np.random.default_rng(1)
    # Two years of a bug a day, each fixed in about ten days, and 60 more in the last two days.
    ages = np.r_[rng.uniform(0, 730, 730), rng.uniform(0, 2, 60)]
    opened = END - pd.to_timedelta(ages, unit="D")
    closed = opened + pd.to_timedelta(rng.exponential(10, len(ages)), unit="D")
    table = pd.DataFrame({"Key": range(len(ages)), "Created": opened, "Resolved": closed.where(closed < END)})
    answer = br.analyse(table, "whole-project", max_open=45, **QUICK)
    even = answer["ready"][0]
    assert even["further_time"] > 0
    assert br.forecast(answer.fit, horizon=even["further_time"])["open_bugs"]["median"] == pytest.approx(45, abs=2)


@pytest.mark.slow
def test_zookeeper_names_its_open_grave_bugs(reference_data):
    path = reference_data / "data/histories/trackers/Zookeeper.csv"
    answer = br.analyse(path, affects_version="3.4.10", max_rate="2/week", **QUICK)
    assert [(each["severity"], each["count"]) for each in answer["open_grave_bugs"]] == [
        ("Blocker", 1),
        ("Critical", 5),
    ]
    assert "1 Blocker (ZOOKEEPER-3213) and 5 Critical" in answer.sentences[1]


@pytest.mark.slow
def test_hive_is_told_which_blocker_to_fix(reference_data):
    path = reference_data / "data/histories/trackers/Hive.csv"
    answer = br.analyse(path, affects_version="3.1.0", severity="Blocker", max_open=0, **QUICK)
    assert answer["criteria"][0]["tickets"] == ["HIVE-20606"]
    assert "To have no open bug today, fix HIVE-20606." in answer.sentences


@pytest.mark.slow
def test_red_tests_stand_behind_a_suites_criterion():
    answer = br.analyse("dataset:simulated-suite", max_red=0, **QUICK)
    (criterion,) = answer["criteria"]
    assert criterion["tickets"] == answer["red_tests"] and criterion["count"] == 4
    assert not criterion["met"] and criterion["chance"] is None
