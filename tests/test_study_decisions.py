"""Studies of several models, scored against the bugs that the simulator hid."""

import numpy as np
import pytest
from conftest import ROOT
from matplotlib.figure import Figure
from scipy import integrate, special, stats

import bayesrel as br
from bayesrel.decisions.goals import LogGoal
from bayesrel.presentation.plots.studies import study_stops
from bayesrel.studies.hidden import LaterFailures, MissedByLog, simulate_with_hidden

TRUTH = {"N": 80, "r": 1.5e-5, "inputs": 2000}
GOAL = {"max_failure_probability": 0.0005}


def run(out, **spec):
    return br.study({"seed": 1, "replicates": 1, "truth": TRUTH} | spec, out, progress=False)


def by_model(answer):
    return {row["model"]: row for row in answer["scenarios"][0]["models"]}


def hidden_of(model, truth, replicates):
    return [simulate_with_hidden(model, truth, seed, replicates + seed)[1] for seed in range(replicates)]


def assert_mean_is(values, expected):
    assert np.mean(values) == pytest.approx(expected, abs=4 * stats.sem(values))


@pytest.fixture(scope="module")
def several(tmp_path_factory):
    other_unit = {"model": "size-biased", "name": "other unit", "settings": {"size_rate": 0.001}}
    growth = {"model": "jelinski-moranda", "method": "mle"}
    estimate = {"model": "size-biased", "name": "estimate", "method": "mle"}
    models = ["size-biased", other_unit, "size-biased-continuous", growth, estimate]
    fit = {"models": models, "draws": 200, "settings": {"max_bugs": 400}}
    return run(tmp_path_factory.mktemp("study"), fit=fit, goal=GOAL, replicates=2)


def test_only_what_means_the_same_is_compared(several):
    hidden = {"B", "remaining_bugs", "failure_probability"}
    assert {name: set(row["parameters"]) for name, row in by_model(several).items()} == {
        "size-biased": hidden | {"N", "r"},
        "other unit": hidden | {"N"},
        "size-biased-continuous": hidden,
        "estimate": {"N", "r", "remaining_bugs"},
        "jelinski-moranda": {"N", "remaining_bugs", "failure_probability"},
    }
    assert (several["ran"], several["failed"], set(several["scenarios"][0]["parameters"])) == (2, 0, {"N", "r"})


def test_the_models_share_their_data_and_their_future(several):
    table = several.tested.table.query("parameter == 'failure_probability'")
    table = table.assign(needed=table.stopping_phase.clip(lower=5) - table.excess_phases)
    assert table.groupby("replicate")[["data_seed", "truth", "needed"]].nunique().to_numpy().tolist() == [[1] * 3] * 2
    assert (table.goal_met == (table.excess_phases >= 0)).all()
    dataset = several.tested.to_xarray()
    assert dataset.goal_met.dims == ("scenario", "replicate", "model")
    assert dataset.goal_met.sum() == table.goal_met.sum()
    marks = study_stops(several.tested, ax=Figure().add_subplot()).lines[0].get_xydata()
    assert marks.tolist() == table.query("model == 'size-biased'")[["needed", "stopping_phase"]].to_numpy().tolist()


def test_a_size_is_put_in_the_simulators_unit(several):
    rows = several.tested.table.query("replicate == 1").set_index(["model", "parameter"])
    first = rows.loc["size-biased", "B"]
    assert rows.loc["size-biased", "failure_probability"].truth == pytest.approx(1 - (1 - 1.5e-5) ** first.truth)
    log = br.SizeBiased().simulate(**TRUTH, seed=first.data_seed)
    assert rows.loc["size-biased", "remaining_bugs"].truth == 80 - log.bugs_found
    fit = br.SizeBiased(400, size_rate=0.001).fit(log, draws=200, seed=first.fit_seed)
    converted = np.log1p(-fit.failure_probability()) / np.log1p(-1.5e-5)
    assert rows.loc["other unit", "B"].estimate == pytest.approx(converted.mean())
    assert fit.posterior["B"].mean() > 5 * converted.mean()


def test_a_goal_in_sizes_is_not_for_every_model(tmp_path):
    answer = run(tmp_path, fit={"models": ["size-biased", "jelinski-moranda"], "draws": 200})
    (warning,) = [each["message"] for each in answer["warnings"] if each["code"] == "goal-in-another-unit"]
    assert "jelinski-moranda" in warning and "size-biased" not in warning
    assert by_model(answer)["jelinski-moranda"]["stopping"]["stopped"] is None


def test_one_models_failure_leaves_the_others(tmp_path):
    small = {"model": "size-biased", "name": "small", "settings": {"max_bugs": 5}}
    answer = run(tmp_path, fit={"models": [small, "size-biased"], "draws": 200})
    assert [(row["failed"], row["stopping"]["judged"]) for row in by_model(answer).values()] == [(1, 0), (0, 1)]


@pytest.mark.parametrize("reach", [1.0, 0.4])
@pytest.mark.parametrize("plan", [700, [100, 3000, 700]])
def test_hidden_bugs_go_as_in_testing_phase_by_phase(reach, plan):
    rng, sizes, log = np.random.default_rng(1), np.array([0, 5, 20, 60, 150.0]), br.DetectionLog([10], [[1]])
    goal, runs = LogGoal.from_options({"epsilon": 25, "future_inputs": plan}), 600
    hidden = (MissedByLog(log, sizes, rng.exponential(size=5), 2e-5, reach, mean_size=50) for _ in range(runs))
    needed = np.array([each.phases_needed(goal) for each in hidden])
    left = np.ones((100_000, 5), bool)
    for phase, inputs in enumerate(np.broadcast_to(plan, 3), 1):
        left &= (rng.random(left.shape) > reach) | (rng.random(left.shape) < np.exp(-2e-5 * sizes * inputs))
        chance = (left @ sizes <= 25).mean()
        assert (needed <= phase).mean() == pytest.approx(chance, abs=4 * np.sqrt(chance * (1 - chance) / runs))
    assert np.isinf(needed).any() == isinstance(plan, list)


def test_the_continuous_simulator_hides_what_its_density_says():
    shape, cutoff, found = -0.35, 0.01, 30
    hidden = hidden_of(br.SizeBiasedContinuous(), {"shape": shape, "cutoff": cutoff, "found": found}, 100)

    def total(of_rate):
        return integrate.quad(lambda x: np.exp(shape * x - cutoff * np.exp(x)) * of_rate(np.exp(x)), -60, 9)[0]

    scale = found / total(lambda z: -np.expm1(-z))
    assert_mean_is([each.size * 10_000 for each in hidden], scale * total(lambda z: z * np.exp(-z)))
    assert_mean_is([each.found_within(3) for each in hidden], scale * total(lambda z: -np.exp(-z) * np.expm1(-3 * z)))
    assert hidden[0].count is None and hidden[0].phases_needed(LogGoal.from_options({})) is None


@pytest.mark.slow
def test_a_growth_simulator_hides_what_its_curve_says():
    hidden = hidden_of(br.GrowthCurve("goel-okumoto"), {"a": 50, "b": 1.5}, 40)
    assert_mean_is([each.count for each in hidden], 50 * np.exp(-1.5))
    assert_mean_is([(each.waits < 0.5).sum() for each in hidden], 50 * (np.exp(-1.5) - np.exp(-1.5 * 1.5)))


@pytest.mark.parametrize("allowed", [0, 1, 2])
def test_spare_time_agrees_with_a_search(allowed):
    waits = np.sort(np.random.default_rng(1).exponential(3, 15))
    starts = np.arange(0, 15, 0.001)
    holds = ((starts[:, None] < waits) & (waits <= starts[:, None] + 1)).sum(axis=1) <= allowed
    for at in range(100, 12_000, 700):
        earlier, later = np.flatnonzero(~holds[:at]), at + np.flatnonzero(holds[at:])
        change = starts[earlier].max(initial=0) if holds[at] else starts[later[0]]
        spare = LaterFailures(waits, 15).spare_time(starts[at], 1, allowed)
        assert spare == pytest.approx(starts[at] - change, abs=0.0011)


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec",
    [
        {"fit": {"draws": 200, "settings": {"max_bugs": 400}}, "goal": {"epsilon": 20, "future_inputs": 100}},
        {
            "simulate": {"model": "jelinski-moranda"},
            "truth": {"N": 80, "beta": 3.0},
            "fit": {"draws": 400},
            "goal": {"mission": 0.5},
        },
    ],
    ids=["logs", "times"],
)
def test_a_true_models_stops_come_true_as_often_as_it_says(tmp_path, spec):
    answer = run(tmp_path, replicates=80, **spec | {"goal": spec["goal"] | {"target": 0.7}})
    (model,) = by_model(answer).values()
    assert model["stopping"]["judged"] > 70
    assert model["stopping"]["goal_met"] == pytest.approx(0.7, abs=3 * np.sqrt(0.7 * 0.3 / 70))
    for figures in model["parameters"].values():
        assert special.bdtr(round(80 * figures["coverage"]), 80, 0.95) > 0.001


@pytest.mark.slow
def test_the_shipped_study_finds_that_the_papers_model_stops_too_early(tmp_path):
    answer = br.study(ROOT / "models/stopping_study.toml", tmp_path, replicates=4, workers=2, progress=False)
    stops = {name: row["stopping"] for name, row in by_model(answer).items()}
    assert [each["goal_met"] for each in stops.values()] == [0, 1, 1]
    assert stops["size-biased"]["excess_phases"] < 0 < stops["size-biased-averaged"]["excess_phases"]
