import numpy as np
import pytest
from conftest import ROOT
from scipy import stats

import bayesrel as br
from bayesrel.decisions.assessment import Assessment
from bayesrel.models.growth.checks import failure_checks, prequential


def failed(checks):
    return {check["name"] for check in checks if not check["passed"]}


@pytest.mark.slow
def test_the_default_fits_the_commercial_log_and_the_papers_model_does_not(commercial_path):
    answer, named = (br.analyse(commercial_path, model, seed=1) for model in (None, "size-biased"))
    assert not failed(answer["checks"]) and "new-bugs-by-phase" in failed(named["checks"])
    assert {check["model"] for check in answer["checks"]} == {"suite"}
    paper = answer["alternatives"][0]
    assert all(paper[key] == named[key] for key in ("remaining_size", "stopping_phase", "reliability"))
    assert answer["remaining_size"]["lower"] > paper["remaining_size"]["upper"]


def test_a_named_model_is_kept_and_its_failure_comes_first():
    log = br.SizeBiasedReach().simulate(N=300, reach=[0.3, 0.9, 0.3], seed=1)
    answer = br.analyse(log, "size-biased", epsilon=1e6, seed=1)
    assert answer.sentences[0].startswith("The model does not fit")
    assert "testing can stop" not in answer.text(full=True) and "`model='size-biased-reach'`" in answer.text(full=True)


def test_a_log_that_nothing_fits_says_so_first():
    hits = np.kron(np.eye(3, dtype=int), np.full((40, 1), 4))  # no sizes give every bug exactly four hits
    answer = br.analyse(br.DetectionLog([500] * 3, hits), epsilon=1e9, seed=1)
    assert answer.sentences[0].startswith("No model fits") and answer["reliability"] > 0.99 and not answer["target_met"]


@pytest.mark.slow
def test_false_alarms_are_rare_and_real_ones_are_not():
    def alarms(logs):
        return sum(not Assessment.of(br.SizeBiased(1000).fit(log, draws=400, seed=1)).fits for log in logs)

    assert alarms(br.SizeBiased().simulate(seed=seed) for seed in range(60)) <= 6
    uneven = br.SizeBiasedReach(priors={"reach": "Uniform(0.3, 1)"})
    assert alarms(uneven.simulate(seed=seed) for seed in range(20)) >= 16


@pytest.mark.slow
def test_sensitivity_matches_the_published_spread(commercial_path):
    answer = br.sensitivity(commercial_path, "size-biased", shapes=[0.1, 0.5, 4], ids="verbatim", seed=1)
    assert [row["N"]["mean"] for row in answer["priors"]] == pytest.approx([973, 349, 236], rel=0.02)
    assert not answer["decision_changes"]


@pytest.mark.slow
def test_a_decision_that_follows_the_prior_is_flagged(example_fit):
    goal = {"max_failure_probability": 0.0036, "target": 0.9}
    rows = br.sensitivity(example_fit, shapes=[0.1, 0.5, 4], **goal)
    assert [row["failure_probability"]["median"] for row in rows["priors"]] == sorted(
        (row["failure_probability"]["median"] for row in rows["priors"]), reverse=True
    )
    # A remaining size between what the two shapes allow.
    assert br.sensitivity(example_fit, shapes=[0.1, 0.5], epsilon=300).sentences[0].startswith("The decision changes")
    assert failed(br.analyse(example_fit, epsilon=300)["checks"]) == {"prior"}
    assert not failed(br.analyse(example_fit)["checks"])


@pytest.mark.parametrize("intervals", [None, 40])
def test_prequential_positions_are_uniform_under_the_right_model(intervals):
    model = br.JelinskiMoranda(priors={"N": "Poisson(100)"})  # uniformity needs the prior to be right too
    data = (
        model.simulate(N=np.random.default_rng(seed).poisson(100), beta=2, end=1, intervals=intervals, seed=seed)
        for seed in range(12)
    )
    u = np.concatenate([prequential(model.fit(each, draws=100, seed=1)) for each in data])
    assert len(u) >= 240 and stats.kstest(u, "uniform").pvalue > 0.01


@pytest.mark.slow
def test_a_wrong_curve_and_bursts_are_caught():
    def faults(model, data):
        return {check.name for check in failure_checks(model.fit(data, draws=1000, seed=1)) if not check.passed}

    steep = br.GrowthCurve("duane").simulate(a=400, b=0.4, seed=1)
    assert {"u-plot", "bursts"} <= faults(br.GrowthCurve("delayed-s"), steep)
    assert not faults(br.GrowthCurve("duane"), steep)
    rng = np.random.default_rng(1)
    bursty = br.FailureCounts(8 * rng.poisson(6 * np.exp(-np.arange(32) / 10)))
    assert "bursts" in faults(br.GrowthCurve(), bursty)
    assert 4 < br.CombinedCurves().fit(bursty, seed=1).posterior["dispersion"].median() < 20


@pytest.mark.slow
def test_times_are_analysed_by_several_curves_at_once(tmp_path):
    answer = br.analyse(ROOT / "data/sys1.csv", "combined-curves", end=91208, mission=14_400, seed=1)
    rows = answer["alternatives"]
    assert len(rows) > 2 and not failed(answer["checks"])
    smooth = sum(row["weight"] * row["reliability"] for row in rows)
    assert answer.fit.reliability(14_400) == pytest.approx(smooth, rel=0.1)
    answer.fit.save(tmp_path / "fit.nc")
    assert br.analyse(br.load(tmp_path / "fit.nc"))["further_time"] == answer["further_time"]


@pytest.mark.slow
def test_stopping_needs_the_forecast_to_agree():
    done = br.JelinskiMoranda().simulate(N=200, beta=14, end=1, seed=1)
    assert br.analyse(done, seed=1)["target_met"]
    # The rate fell, and then rose again: curves cannot follow that, but the local trend can.
    relapse = br.FailureCounts([40, 25, 14, 9, 5, 3, 1, 1, 0, 0, 1, 2, 4, 5, 7, 8])
    answer = br.analyse(relapse, "combined-curves", mission=0.05, target=0.82, seed=1)
    assert answer["forecast"]["chance_of_none"] < 0.82 < answer["reliability"] and not answer["target_met"]
    assert "cannot tell you whether to stop" in answer.text(full=True)
    assert not br.analyse(relapse, mission=0.05, target=0.82, seed=1)["target_met"]


def test_the_samples_with_too_little_to_go_on():
    rising, clean = (br.analyse(ROOT / "tests/forms" / name, seed=1) for name in ("no_growth.csv", "no_failures.csv"))
    assert (
        rising["remaining_bugs"] is None
        and "rate is rising" in rising.text(full=True)
        and "no upper limit" in rising.text(full=True)
    )
    assert clean["remaining_bugs"] is None and clean["failure_probability"]["upper"] == pytest.approx(0.05, abs=0.002)


def test_phases_without_inputs_do_not_upset_the_checks():
    assert br.analyse(br.DetectionLog([0, 10, 0], [[0, 2, 0]]), seed=1)["checks"][0]["passed"]


@pytest.mark.slow
def test_an_assumption_that_drives_a_grouped_answer_fails_a_check():
    hits, faced = [[1], [1], [2], [1]], [[20], [30], [25], [10]]
    assert "unseen-exposure" in failed(br.analyse(br.GroupedLog([5000], hits, faced), seed=1)["checks"])
    assert "unseen-exposure" not in failed(br.analyse(br.GroupedLog([25], hits, faced), seed=1)["checks"])
