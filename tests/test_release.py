import json
import tomllib
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

import bayesrel as br
from bayesrel.cli import main
from bayesrel.decisions.calendar import Resources

ROOT = Path(__file__).parent.parent
SYS1 = [str(ROOT / "data/sys1.csv"), "--end", "91208", "--mission", "14400", "--seed", "1"]
GIVEN = ["release", "--bugs", "100", "--rate", "0.1", "--life-cycle", "50"]


def run(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_sys1_by_maximum_likelihood(capsys, values):
    plan, expected = run(capsys, "run", ROOT / "models/sys1_release.toml"), values["sys1"]
    for key in ("further_time", "further_time_poisson_form"):
        assert plan[key] == pytest.approx(expected["jelinski_moranda_mle"][key], abs=2)
    assert plan["calendar_hours"] == pytest.approx(expected["calendar"]["hours"], abs=0.005)
    assert [limit["resource"] for limit in plan["limits"]] == expected["calendar"]["limits"]
    assert [limit["from"] for limit in plan["limits"][1:]] == pytest.approx(
        expected["calendar"]["limit_changes_at"], abs=2
    )
    assert max(plan["hours_saved_by_one_more"], key=plan["hours_saved_by_one_more"].get) == "computers"


def test_each_resources_calendar_time_follows_the_failures():
    fit = br.JelinskiMoranda().given(100, 1e-5, 80)
    plan = br.release(fit, mission=14_400, resources=ROOT / "models/resources.toml")
    curves, spec = plan["calendar_curves"], tomllib.loads((ROOT / "models/resources.toml").read_text())
    times = np.array(curves["time"])
    for each in spec["resource"]:
        work = each.get("hours_per_test_hour", 0) * times / 3600
        work = work + each.get("hours_per_failure", 0) * 20 * -np.expm1(-1e-5 * times)
        assert curves["by_resource"][each["name"]] == pytest.approx(work / each["count"], rel=1e-6)
    assert (times[-1], curves["hours"][-1]) == pytest.approx((plan["further_time"], plan["calendar_hours"]))
    whole, *parts = (
        line.get_ydata() for line in br.plots.calendar_by_resource(plan, pace=True, ax=Figure().add_subplot()).lines
    )
    assert whole == pytest.approx(np.max(parts, axis=0), rel=0.05)


@pytest.mark.slow
def test_the_cost_of_a_log_counts_the_repairs_that_analyse_does(commercial_path):
    failed = br.analyse(commercial_path, seed=1)["failed_repairs"]["median"]
    plan = br.release(commercial_path, costs=[1, 20, 30], mission=10, seed=1)
    assert plan["repair_probability"] == pytest.approx(1 - failed)


@pytest.mark.slow
def test_sys1_from_the_posterior(capsys):
    plan = run(
        capsys,
        "release",
        *SYS1,
        "--model=jelinski-moranda",
        "--draws",
        20_000,
        "--resources",
        ROOT / "models/resources.toml",
    )
    assert plan["further_time"] == pytest.approx(120_030, rel=0.01)
    assert plan["mle_plan"]["reliability"] == pytest.approx(0.917, abs=0.002)
    assert "the chance is then only 92%" in " ".join(plan["summary"])
    assert plan["calendar_hours_interval"]["lower"] < plan["calendar_hours"] < plan["calendar_hours_interval"]["upper"]


def test_known_parameters(capsys, values):
    plan, expected = run(capsys, "run", ROOT / "models/known_parameters.toml"), values["known_parameters_example"]
    assert plan["reliability"] == pytest.approx(expected["reliability_now"], abs=5e-4)
    for key in ("further_time", "further_time_poisson_form"):
        assert f"{plan[key]:.6g}" == f"{expected[key]:.6g}"  # the reference has six figures
    assert plan["further_time"] == pytest.approx(1e6 * np.log(-np.expm1(-0.0144) / (1 - 0.95**0.1)), abs=0.01)
    assert br.release(bugs=100, found=100, rate=1, mission=5).further_time == 0
    drawn = br.JelinskiMoranda().given(100, 0.1, 90).new_bugs(4, further=3).values.ravel()
    exact = stats.binom.pmf(range(11), 10, np.exp(-0.3) - np.exp(-0.7))
    assert np.bincount(drawn, minlength=11) / len(drawn) == pytest.approx(exact, abs=2 / np.sqrt(len(drawn)))


def test_every_published_optimum():
    def slope(t):
        return 4 * 0.124 / (1 + 0.124 * t) ** 1.4 - 5 * 0.124 / (1 + 0.124 * (t + 10)) ** 1.4 - 100 / 1348

    table = pd.read_csv(ROOT / "tests/optimal_release.csv")
    # The paper prints 7.52 for this cell, but the root of its own equation 13 is 7.508.
    cell = table.query("detection_rate == 'hyperbolic' and repair_probability == 0.4 and horizon == 10").index
    table.loc[cell, "release_time"] = optimize.brentq(slope, 1, 20)
    assert (len(table), len(cell)) == (105, 1)
    for row in table.itertuples():
        repair = br.ImperfectRepair(1348, 0.124, row.repair_probability, row.detection_rate)
        time, cost = repair.optimal_release(br.Costs(1, 5, 100, **{row.horizon_kind: row.horizon}))
        assert (time, cost) == (pytest.approx(row.release_time, abs=0.011), pytest.approx(row.expected_cost, abs=1)), (
            row
        )


@pytest.mark.parametrize("shape", ["constant", "exponential", "hyperbolic", np.sqrt])
def test_formulas_agree_with_the_simulator(shape):
    repair, runs = br.ImperfectRepair(12, 0.3, 0.4, shape), 20_000
    simulated = repair.simulate(9, runs, seed=1)
    failed = repair.failed_repairs(9)
    for name, pmf in {"removals": repair.removals(9).pmf(range(13)), "failed_repairs": failed}.items():
        assert np.bincount(simulated[name], minlength=len(pmf)) / runs == pytest.approx(pmf, abs=2 / np.sqrt(runs))
    assert failed @ np.arange(len(failed)) == pytest.approx(repair.expected_failed_repairs(9))


def test_boundary_answers():
    repair = br.ImperfectRepair(100, 0.1)
    assert repair.optimal_release(br.Costs(5, 1, 1, life_cycle=50))[0] == 0
    assert repair.optimal_release(br.Costs(1, 5, 0, life_cycle=50))[0] == 50
    assert repair.optimal_release(br.Costs(1, 5, 0, mission=50)) == (np.inf, pytest.approx(100))
    sweep = br.ImperfectRepair(1348, 0.124).sweep(br.Costs(1, 5, 100, mission=1), [0.6, 1.0], [10, 20])
    assert float(sweep.release_time.sel(repair_probability=0.6, mission=20)) == pytest.approx(21.08, abs=0.01)
    assert br.release(br.FailureCounts([1, 2, 4, 7, 11]), mission=1).release_time is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--costs=1,-5,1"], "0 or more"),
        (["--costs", "1,5"], "three numbers"),
        (["--costs", "1,5,1", "--repair-probability", "0"], "above 0 and at most 1"),
        (["--costs", "1,5,1", "--repair-probability", "1.2"], "above 0 and at most 1"),
        (["--costs", "1,5,1", "--mission", "3"], "either --life-cycle or --mission"),
        (["--costs", "1,5,1", "--require-target"], "needs a reliability target"),
    ],
)
def test_bad_options(capsys, options, message):
    assert main(GIVEN + options) == 2
    assert message in capsys.readouterr().err


def test_no_staff(tmp_path):
    (spec := tmp_path / "team.toml").write_text('time_unit = "hours"\n[[resource]]\nname = "testers"\ncount = 0')
    with pytest.raises(br.InputError, match="count: Input should be greater than 0"):
        br.release(bugs=10, rate=0.1, mission=1, resources=spec)


def test_the_calendar_skips_weekends_and_holidays():
    team = Resources(
        time_unit="hours", resource=[{"name": "a", "count": 1}], start=date(2026, 12, 24), holidays=[date(2026, 12, 25)]
    )
    assert [team.finish(hours) for hours in (0, 8, 8.1, 24)] == ["2026-12-24", "2026-12-24", "2026-12-28", "2026-12-29"]


@pytest.mark.slow
def test_a_pipeline_can_gate_on_the_target(example_path):
    assert main(["analyse", str(example_path), "--require-target"]) == 3
    assert main(["analyse", str(example_path), "--epsilon", "1000", "--require-target"]) == 0
    assert main(["release", *SYS1, "--require-target"]) == 3
    assert main(["release", *SYS1, "--model", "jelinski-moranda", "--target", "0.05", "--require-target"]) == 0


def test_the_cheapest_number_of_phases(example_fit):
    plan = br.release(example_fit, costs=[1, 20, 30], life_cycle=40)
    new = example_fit.expected_new_bugs(2000 * np.arange(41))
    costs = new + 20 * (new[-1] - new) + 30 * np.arange(41)
    assert (plan.release_time, plan.expected_cost) == (costs.argmin(), pytest.approx(costs.min()))
    hittable = example_fit.remaining_bugs(size_above_0=True)
    assert example_fit.expected_new_bugs(1e12)[0] == pytest.approx(
        float(hittable.mean()), abs=4 * float(hittable.std()) / 63
    )


def test_repair_probability_from_bugs_that_came_back():
    attempts = np.random.default_rng(1).geometric(0.8, 400)
    log = br.DetectionLog([500] * 3, np.arange(3) < attempts[:, None])
    estimate = br.repair_probability(log, 0.999)
    assert estimate["upper"] - 0.15 < estimate["lower"] < 0.8 < estimate["upper"]


def test_seeding_intervals_cover():
    rng = np.random.default_rng(1)
    estimates = [br.seeded_estimate(20, rng.binomial(20, 0.5), rng.binomial(60, 0.5), 0.8) for _ in range(100)]
    assert 0.7 < np.mean([item["lower"] <= 60 <= item["upper"] for item in estimates]) < 1
    assert br.seeded_estimate(20, 15, 60)["estimate"] == 80
    assert [br.seeded_estimate(20, 0, 5)[key] for key in ("estimate", "upper")] == [None, np.inf]
