import json

import numpy as np
import pytest
from scipy import stats

import bayesrel as br
from bayesrel.cli import main
from bayesrel.decisions import backtest
from bayesrel.models.growth import trend_filter
from bayesrel.models.pooling import pooled
from bayesrel.models.registry import make_model

COUNTS = br.FailureCounts([9, 14, 6, 5, 7, 2])


def scores(series, model="combined"):
    cases = [case for data in series for case in backtest.trials(data, (0.4, 0.6, 0.8))]
    return backtest.run_trials(lambda early: make_model(model).fit(early, seed=1).outlook, cases, 0.9)


def test_the_filter_matches_a_particle_simulation():
    rng, size, width = np.random.default_rng(1), 1_000_000, 1 / 6
    cells = np.array(trend_filter.BURSTY.cells() + trend_filter.MOVING.cells())
    drift, volatility, shape = rng.choice(cells[:, :3], size, p=cells[:, -1]).T * np.array([[1], [1], [width]])
    log_rate, weight = rng.uniform(1.5, 7, size), np.full(size, 5.5)
    for at, count in enumerate(COUNTS.counts):
        log_rate = log_rate + (at > 0) * rng.normal(drift * width, volatility * np.sqrt(width))
        weight *= stats.nbinom.pmf(count, shape, shape / (shape + np.exp(log_rate) * width))
    trend = trend_filter.Filter(COUNTS, trend_filter.UNBROKEN)
    assert trend.log_evidence == pytest.approx(np.log(weight.mean()), abs=0.03)
    assert trend.belief.sum(axis=(0, 1)) @ trend.log_rates == pytest.approx(
        np.average(log_rate, weights=weight), abs=0.02
    )


@pytest.mark.slow
def test_a_curves_evidence_matches_plain_simulation():
    rng, size = np.random.default_rng(1), 1_000_000
    rate, so_far = rng.lognormal(0, 2, (size, 1)), np.exp(rng.uniform(1, 8, (size, 1)))
    concentration = (COUNTS.bugs_found + 1) / rng.lognormal(0, 1.5, (size, 1))
    shares = np.diff(np.expm1(-rate * np.linspace(0, 1, 7)) / np.expm1(-rate)) + 1e-300
    chance = stats.nbinom.pmf(COUNTS.counts, concentration * shares, concentration / (concentration + so_far))
    found = br.CombinedCurves().fit(COUNTS, seed=1).diagnostics
    ours = found["log_evidence"] + np.log(5 * found["weights"]["goel-okumoto"])
    assert ours == pytest.approx(np.log(7 * chance.prod(axis=1).mean()), abs=0.06)


@pytest.mark.slow
def test_the_musa_protocol(reference_data):
    result = scores([br.read(path) for path in sorted((reference_data / "data/musa").glob("*g.csv"))])
    assert len(result["forecasts"]) == 48
    assert 0.85 <= result["coverage"] <= 0.96 and result["interval_score"] < 2.5 and result["error"] < 0.52


@pytest.mark.slow
def test_intervals_hold_on_bursty_wandering_series_where_one_curve_fails():
    rng = np.random.default_rng(1)
    rates = np.exp(2.5 + rng.normal(-0.02, 0.15, (10, 30)).cumsum(axis=1)) * rng.gamma(2, 0.5, (10, 30))
    series = [br.FailureCounts(row) for row in rng.poisson(rates)]
    assert scores(series)["coverage"] >= 0.8
    assert scores(series[:4], "best-curve")["coverage"] < 0.7


@pytest.mark.slow
def test_a_clean_curve_takes_the_weight():
    data = br.GrowthCurve().simulate(a=2000, b=4, intervals=30, seed=1)
    answer, expected = br.forecast(data, 0.25, seed=1), 2000 * (np.exp(-4) - np.exp(-5))
    assert answer["weights"]["local-trend"] < 0.05
    assert answer["new_bugs"]["lower"] < expected < answer["new_bugs"]["upper"] < 2.5 * expected


def test_the_unit_of_time_changes_nothing():
    hours = br.FailureCounts(COUNTS.counts, COUNTS.ends * 168)
    assert br.forecast(hours, 336, seed=1)["new_bugs"] == pytest.approx(
        br.forecast(COUNTS, 2, seed=1)["new_bugs"], rel=0.02
    )


def test_pooling_keeps_every_failure():
    uneven = br.FailureCounts(np.arange(40), np.arange(1, 41) ** 3)
    for data in (uneven, br.FailureTimes([0, 0, 3, 7.3]), COUNTS):
        bins = pooled(data)
        assert (bins.bugs_found, bins.exposure) == (data.bugs_found, data.exposure) and len(bins.counts) <= 16


@pytest.mark.parametrize("counts", [[0, 0, 0], [1], [0, 0, 5], [7, 0, 0, 0], [10**6, 10**5], [2]])
def test_thin_data_give_wide_finite_forecasts(counts):
    new_bugs = br.forecast(br.FailureCounts(counts), len(counts), seed=1)["new_bugs"]
    assert None not in new_bugs.values() and new_bugs["upper"] >= new_bugs["median"] + 2


def test_a_logs_forecast_has_the_computed_mean(example_fit):
    answer = br.forecast(example_fit.data, 5000, max_bugs=400, seed=2)
    assert answer["weights"] == {"size-biased": 1}
    assert answer["new_bugs"]["mean"] == pytest.approx(example_fit.expected_new_bugs(5000)[0], rel=0.03)


def test_scores_by_hand():
    rows = [{"new_bugs": {"lower": 1, "median": 3, "upper": 7}, "actual": actual} for actual in (3, 15)]
    expected = {"coverage": 0.5, "interval_score": np.log(4) + 10 * np.log(2), "error": np.log(4) / 2}
    assert backtest.score(rows, 0.9) == pytest.approx(expected)


def test_trials_see_only_the_past():
    log = br.DetectionLog([10, 0, 20, 30], [[1, 0, 1, 0], [0, 0, 2, 0], [0, 0, 0, 1], [0, 0, 0, 1]])
    early, horizon, actual = backtest.trials(log, [0.6])[0]
    assert (early.bugs_found, early.exposure, horizon, actual) == (2, 30, 30, 2)
    early, horizon, actual = backtest.trials(br.FailureTimes([1, 2, 5, 6, 7, 10]), [0.4], 2)[0]
    assert (early.bugs_found, early.exposure, horizon, actual) == (2, 4, 2, 2)


@pytest.mark.slow
def test_the_commands(tmp_path, capsys, example_path):
    COUNTS.to_csv(path := tmp_path / "counts.csv")
    assert main(["backtest", str(path), "--json", "--seed", "1", "--cuts", "0.5,0.8"]) == 0
    rows = json.loads(capsys.readouterr().out)["forecasters"]
    assert len(rows) == 4 and [trial["actual"] for trial in rows[0]["forecasts"]] == [5, 2]
    assert main(["backtest", str(example_path), "--model", "size-biased,local-trend", "--cuts", "0.6"]) == 0
    assert main(["forecast", str(path), "--horizon", "2", "--model", "jelinski-moranda"]) == 0
    assert "jelinski-moranda  100%" in capsys.readouterr().out
    assert main(["forecast", str(path), "--horizon", "0"]) == 2
    assert main(["backtest", str(path), "--horizon", "50"]) == 2
    assert "shorter --horizon" in capsys.readouterr().err
