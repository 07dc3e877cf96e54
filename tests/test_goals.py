"""Goals in a team's terms, the dates that meet them, and planned effort."""

import json
from copy import copy
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesrel as br
from bayesrel.cli import main
from bayesrel.decisions.goals import MissionGoal

TRACKER = ["dataset:simulated-tracker", "--affects-version", "3.3", "--seed", "1", "--draws", "1000"]


@cache
def fitted(source):
    options = {"affects_version": "3.3"} if source == "simulated-tracker" else {}
    return br.analyse(f"dataset:{source}", seed=1, **options).fit


def run(capsys, *arguments):
    status = main([*map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out or "{}")


@pytest.mark.parametrize("job", [br.analyse, br.release])
@pytest.mark.parametrize("source", ["simulated-tracker", "sys1"])
def test_no_goal_gets_a_table_and_no_verdict(job, source):
    answer = job(f"dataset:{source}", seed=1, draws=400)
    assert not answer["goal"]["given"] and answer["goal"]["mission"] == answer.tested.exposure / 10
    assert len(answer["plans"]) == 5 and answer["target_met"] is False
    assert (
        "No goal was given" in answer.text(full=True)
        and "Keep testing" not in answer.text(full=True)
        and "target" not in answer.text(full=True)
    )


def test_the_gate_keeps_the_usual_goal_and_states_it(capsys):
    status, answer = run(capsys, "analyse", *TRACKER, "--require-target")
    assert (status, answer["goal"]["given"], answer["summary"][0][:22]) == (3, False, "The target is not met.")
    assert run(capsys, "release", *TRACKER, "--require-target", "--max-rate", "50/week")[0] == 0


@pytest.mark.parametrize(
    ("source", "window", "limits"),
    [
        ("simulated-tracker", "30d", {"allowed_bugs": 2}),
        ("simulated-tracker", None, {"max_rate": "1/week"}),
        ("simulated-tracker", "30d", {"allowed_bugs": 4, "max_open": 25}),
        pytest.param("simulated-counts", 2, {"allowed_bugs": 1}, marks=pytest.mark.slow),
    ],
)
def test_ready_dates_agree_with_a_forecast(source, window, limits):
    fit = fitted(source)
    answer = br.analyse(fit, mission=window, target=0.9, **limits)
    assert [row["chance"] for row in answer["ready"]] == [0.5, 0.8, 0.9] and answer["goal"]["given"]
    reached = [row for row in answer["ready"] if row["further_time"]]
    assert len(reached) >= 2
    for row in reached:
        ahead = br.forecast(fit, window or 1, after=row["further_time"], **limits)
        assert (
            row["chance"] <= ahead["chance"] < row["chance"] + 0.02 and ahead.to_dict().get("from_date") == row["date"]
        )
        if set(limits) == {"allowed_bugs"}:
            assert (ahead.draws <= limits["allowed_bugs"]).mean() == pytest.approx(row["chance"], abs=0.03)
    assert answer["ready"][-1]["further_time"] in (None, answer["further_time"])


def test_dates_count_from_the_end_of_the_export():
    answer = br.analyse("dataset:simulated-tracker", affects_version="3.2", until="2025-12-31", seed=1, draws=400)
    days = [(date.fromisoformat(plan["date"]) - date(2025, 12, 31)).days for plan in answer["plans"]]
    assert days == [plan["further_time"] for plan in answer["plans"]] == [0, 28, 56, 84, 168]


def test_a_goal_out_of_sight_is_said_to_be():
    answer = br.analyse(fitted("simulated-tracker"), max_open=0)
    assert answer["goal"]["allowed_bugs"] is None and answer["ready"][-1] == {
        "chance": 0.95,
        "further_time": None,
        "date": None,
    }
    assert "no date in sight gives it a 95% chance" in answer.sentences[0]


def test_goals_by_known_parameters_match_the_formulas():
    known = br.JelinskiMoranda().given(bugs=50, rate=0.01)
    further = br.release(bugs=50, rate=0.01, mission=20, allowed_bugs=3)["further_time"]
    assert stats.binom.cdf(3, 50, np.exp(-0.01 * further) * -np.expm1(-0.2)) == pytest.approx(0.95, abs=1e-3)
    assert br.release(known, max_rate=0.1)["further_time"] == pytest.approx(100 * np.log(5), rel=0.01)


def test_lengths_and_rates_mean_the_same_in_any_unit(capsys):
    goal = ["--mission", "4w", "--max-rate", "3/week"]
    days, weeks = (run(capsys, "analyse", *TRACKER, *goal, *more)[1] for more in ([], ["--group-by", "week"]))
    assert (days["goal"]["mission"], weeks["goal"]["mission"], weeks["goal"]["max_rate"]) == (28, 4, 3)
    assert days["reliability"] == pytest.approx(weeks["reliability"], abs=0.03)
    answer = br.forecast("dataset:simulated-counts", "14d", unit="weeks", seed=1, draws=400)
    assert answer.sentences[0].startswith("New bugs in the next 2 weeks")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyse", "dataset:sys1", "--mission", "90d"], "say so with --unit"),
        (["analyse", *TRACKER, "--mission", "soon"], "like of 90d"),
        (["analyse", *TRACKER, "--max-rate", "2/sprint"], "2/week"),
        (["analyse", *TRACKER, "--allowed-bugs", "-1"], "whole number"),
        (["analyse", *TRACKER, "--by", "colour"], "version, severity, component"),
        (["analyse", *TRACKER, "--unit", "hours"], "these count days"),
        (["analyse", "dataset:sys1", "--max-open", "3"], "which bugs are open"),
        (["analyse", "dataset:sys1", "--by", "version"], "only for tracker"),
        (["analyse", "dataset:sys1", "--model", "release-history"], "--affects-version"),
        (["forecast", "dataset:sys1", "--effort", "3"], "column of test effort"),
    ],
)
def test_bad_options_are_named(arguments, message, capsys):
    assert main(arguments) == 2 and message in capsys.readouterr().err


def test_by_version_gives_each_its_own_answer():
    rows = br.analyse("dataset:simulated-tracker", by="version", seed=1, draws=400)["groups"]
    alone = br.analyse("dataset:simulated-tracker", affects_version="3.2", seed=1, draws=400)
    assert (len(rows), rows[0]["name"], rows[-1]["new_bugs"]["median"]) == (12, "3.3", 0)
    assert next(row["new_bugs"] for row in rows if row["name"] == "3.2") == alone["plans"][0]["new_bugs"]


@pytest.mark.slow
def test_a_forecast_follows_the_planned_effort():
    rng = np.random.default_rng(1)
    hours = rng.choice([0, 5, 20, 60], 30)
    table = pd.DataFrame(
        {"T": np.arange(1, 31), "FC": rng.poisson(0.5 * hours), "E": hours, "F": rng.permutation(hours)}
    )
    for planned in (20, 200):
        answer = br.forecast(table, effort={"E": [planned / 2] * 2}, seed=1, draws=1000)
        assert answer["new_bugs"]["median"] == pytest.approx(0.5 * planned, rel=0.25) and answer["effort"]["explains"]
    assert "effort-explains-little" in [notice.code for notice in br.forecast(table, effort={"F": 20}, seed=1).warnings]
    with pytest.raises(br.InputError, match="Choose one"):
        br.forecast(table, effort=20)


def test_the_searches_for_a_date_simulate_no_point_twice(monkeypatch):
    outlook, tried, simulate = copy(fitted("simulated-tracker").outlook), [], MissionGoal.chances_after

    def counted(goal, futures, after):
        tried.append(after)
        return simulate(goal, futures, after)

    monkeypatch.setattr(MissionGoal, "chances_after", counted)
    goals = [MissionGoal.from_options({"allowed_bugs": 4, "max_open": 25, "target": each}, 30) for each in (0.8, 0.9)]
    dates = [goal.further(outlook) for goal in goals]
    shared = len(tried)
    assert shared == len(set(tried)) > 2
    assert goals[1].further(copy(outlook)) == dates[1] and len(tried) > shared  # a copy starts afresh
