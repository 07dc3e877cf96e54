import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import bayesrel as br
from bayesrel.models.growth import curves

SYS1 = br.FailureTimes(pd.read_csv(Path(__file__).parent.parent / "data/sys1.csv")["failure_time"], 91208)


@pytest.mark.slow
def test_every_sfrat_sheet_goes_through(reference_data):
    path = reference_data / "data/sfrat/model_data.xlsx"
    for sheet in pd.ExcelFile(path).sheet_names:
        rows = json.loads(br.compare(path, method="mle", sheet=sheet).to_json())["models"]
        assert len(rows) >= 16
        assert [(row["model"], row["status"]) for row in rows if row["loglik"] is None] == [], sheet
        assert rows[0]["aic"] == pytest.approx(min(row["aic"] for row in rows), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e6, 1e-6])
def test_the_unit_of_time_changes_no_conclusion(factor):
    scaled = br.FailureTimes(SYS1.times * factor, SYS1.end * factor)
    before, after = (br.compare(data, method="mle")["models"] for data in (SYS1, scaled))
    assert [(row["model"], row["status"]) for row in after] == [(row["model"], row["status"]) for row in before]
    before, after = br.analyse(SYS1, seed=1), br.analyse(scaled, seed=1)
    assert (after.model, after.remaining_bugs) == (before.model, before.remaining_bugs)
    assert after.reliability == pytest.approx(before.reliability, rel=1e-4)


def test_one_failure_does_not_stop_the_rest(monkeypatch):
    monkeypatch.setattr(curves.Duane, "log_slope", lambda *_: 1 / 0)
    rows = br.compare(SYS1, method="mle")["models"]
    assert [row["model"] for row in rows if row["status"] == "failed"] == ["duane"] == [rows[-1]["model"]]


@pytest.mark.slow
def test_the_predictive_score_prefers_the_true_kind_of_curve():
    data = br.GrowthCurve("musa-okumoto").simulate(a=400, b=1, end=100, intervals=20, seed=1)
    scores = {row["model"]: row["predictive_score"] for row in br.compare(data, seed=1, draws=1000)["models"]}
    assert scores["musa-okumoto"] > max(scores["goel-okumoto"], scores["delayed-s"]) + 5


def test_analyse_puts_the_baseline_beside_the_posterior():
    answer = br.analyse(SYS1, "jelinski-moranda", mission=14400, seed=1)
    assert answer.baseline["parameters"]["N"]["estimate"] == pytest.approx(141.007, abs=1e-3)
    assert answer.further_time == pytest.approx(120_030, rel=0.02)
    assert answer.sentences[0].startswith("Keep testing.")


@pytest.mark.parametrize("method", ["bayes", "mle"])
@pytest.mark.parametrize(
    "data", [br.FailureCounts([1, 2, 2, 4, 5, 7, 8, 11]), br.FailureTimes([5], 9), br.FailureCounts([0, 0])]
)
def test_too_little_to_go_on_gets_no_number(data, method):
    answer = br.analyse(data, method=method, seed=1)
    assert "cannot tell" in answer.text(full=True)
    assert (answer.remaining_bugs, answer.further_time, answer.target_met) == (None, None, False)


def test_a_log_converts_to_counts(example_path):
    answer = br.analyse(example_path, "goel-okumoto", method="mle")
    assert (answer.data["kind"], answer.data["bugs"], answer.data["exposure"]) == ("failure-counts", 141, 10_000)


@pytest.mark.slow
def test_a_growth_model_takes_a_log_in_python(no_compiler):
    log, model = (
        br.DetectionLog([50, 0, 70, 60], np.repeat(np.eye(4, dtype=int), [9, 0, 4, 1], 0)),
        br.JelinskiMoranda(),
    )
    counts = br.FailureCounts([9, 4, 1], [50, 120, 180])
    fit = model.fit(log, draws=400, seed=1)
    assert fit.posterior.identical(model.fit(counts, draws=400, seed=1).posterior)
    assert model.fit(log, method="mle").loglik == model.fit(counts, method="mle").loglik
    curve = br.GrowthCurve("goel-okumoto")
    built = curve.build(log)
    assert built.rvs_to_values[built["failures"]].eval().tolist() == [9, 4, 1]
    rng = np.random.default_rng(1)
    trace = xr.Dataset({name: (("chain", "draw"), rng.uniform(1, 2, (4, 50))) for name in ("a_scaled", "b_scaled")})
    assert curve.from_trace(log, trace, seed=1).posterior.identical(curve.from_trace(counts, trace, seed=1).posterior)
    with pytest.raises(br.InputError, match="no common measure of time"):
        model.fit(br.datasets.load("simulated-groups"))
