"""The model of a long-running project, against simulated projects whose rate is known."""

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.models.trackers import WholeProject
from bayesrel.models.trackers.whole_project.weeks import Weeks

START = pd.Timestamp("2015-01-01")


def project(daily_rates, seed=1, **options):
    """Simulated: a Poisson number of bugs on each day, a quarter of them critical."""
    rng = np.random.default_rng(seed)
    days = np.repeat(np.arange(len(daily_rates)), rng.poisson(daily_rates))
    created = START + pd.to_timedelta(np.sort(days + rng.uniform(0, 0.99, len(days))), "D").round("min")
    table = pd.DataFrame({"Created": created, "Priority": rng.choice(["Critical", "Minor"], len(days), p=[0.25, 0.75])})
    return br.read(table, until=(START + pd.Timedelta(days=len(daily_rates) - 1)).date().isoformat(), **options)


def fitted(daily_rates):
    return WholeProject().fit(project(daily_rates), draws=500, seed=1)


@pytest.fixture(scope="module")
def steady():
    return fitted(np.full(1500, 2.0))


def test_the_features_see_nothing_after_their_day():
    opened, day = np.sort(np.random.default_rng(1).uniform(0, 1500, 900)), np.array([1000])
    then, later = Weeks(opened[opened < 1000], 1000).cases(day), Weeks(opened, 1500).cases(day)
    np.testing.assert_allclose(then.matrix(then.features), later.matrix(then.features))
    np.testing.assert_allclose(then.baseline, later.baseline)


def test_a_steady_rate_goes_on_for_good(steady):
    assert steady.outlook.new_bugs(91).mean() == pytest.approx(2 * 91, rel=0.15)
    assert steady.outlook.new_bugs(91, after=3650).mean() == pytest.approx(2 * 91, rel=0.25)
    assert steady.bugs_left()["lower"] == np.inf


@pytest.mark.parametrize("new_rate", [1.0, 9.0])
def test_the_forecast_follows_the_last_weeks_of_ten_years(new_rate):
    median = np.median(fitted(np.r_[np.full(3600, 3.0), np.full(56, new_rate)]).outlook.new_bugs(28)) / 28
    assert abs(np.log(median / new_rate)) < abs(np.log(median / 3))


def test_a_yearly_rush_is_foreseen():
    year = np.r_[np.full(35, 6.0), np.full(329, 2.0)]
    assert np.median(fitted(np.tile(year, 6)).outlook.new_bugs(35)) > 1.5 * 2 * 35


def test_it_claims_neither_bugs_left_nor_a_date(steady):
    missed = br.analyse(steady, mission=28, allowed_bugs=45, target=0.3)
    assert (missed["remaining_bugs"], missed["further_time"], missed["target_met"]) == (None, None, False)
    assert br.analyse(steady, mission=28, allowed_bugs=150)["target_met"]


def test_the_track_record_fails_where_the_rate_jumps_every_quarter(steady):
    jumpy = fitted(np.repeat(np.r_[np.full(24, 3.0), np.tile([0.3, 6.0], 4)], 91))
    (held,), (missed,) = (fit.model._checks(fit) for fit in (steady, jumpy))
    assert (held.name, held.passed, missed.passed) == ("track-record", True, False)


@pytest.mark.slow
def test_a_saved_fit_gives_the_same_futures(steady, tmp_path):
    steady.save(tmp_path / "fit.nc")
    opened = br.load(tmp_path / "fit.nc")
    np.testing.assert_array_equal(opened.outlook.new_bugs(91), steady.outlook.new_bugs(91))
    assert not opened.bounds_the_bugs


@pytest.mark.parametrize(
    ("daily_rates", "suits"),
    [
        (np.full(800, 1.0), True),
        (np.r_[np.full(400, 3.0), np.full(800, 0.3)], True),
        (np.full(200, 1.0), False),
        (2 * np.exp(-np.arange(800) / 300), False),
        (np.r_[np.full(200, 1.0), np.zeros(900)], False),
    ],
    ids=["steady", "settled below its peak", "short", "dying out", "silent"],
)
def test_it_is_the_default_only_for_a_long_running_project(daily_rates, suits):
    assert WholeProject._suits(project(daily_rates).tickets) is suits


@pytest.mark.slow
def test_combined_by_name_gives_the_earlier_answer(steady):
    models = [br.forecast(steady.data, model=model, draws=200, seed=1)["model"] for model in (None, "combined")]
    assert models == ["whole-project", "combined"]
    assert br.forecast(steady.data, no_pauses=True, draws=200, seed=1)["model"] == "combined"


def test_undated_data_are_refused():
    with pytest.raises(br.InputError, match="13 weeks of bugs with their dates"):
        br.forecast("dataset:sys1", model="whole-project")


def test_a_severity_is_a_share_of_the_whole_project():
    critical = project(np.full(800, 2.0), severity="Critical")
    answer = br.analyse(critical, mission=91, draws=500, seed=1)
    assert answer["remaining_bugs"] is None
    assert answer["forecast"]["new_bugs"]["median"] == pytest.approx(0.25 * 2 * 91, rel=0.3)
    assert answer.fit.model.whole == "whole-project"
