"""The papers' further quantities, each against a calculation of its own."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import bayesrel as br
from bayesrel.cli import main
from bayesrel.models.draws import flat
from bayesrel.models.registry import make_model


@pytest.mark.parametrize(
    ("shape", "rate"),
    [("exponential", lambda t: 0.124 * np.exp(-0.124 * t)), ("hyperbolic", lambda t: 0.124 / (1 + 0.124 * t))],
)
def test_a_rate_given_as_a_function_matches_its_closed_form(shape, rate):
    named, own = br.ImperfectRepair(1348, 0.124, 0.8, shape), br.ImperfectRepair(1348, rate, 0.8)
    times = np.array([30, 0, 1e9, 0.5])
    assert own.expected_failures(times) == pytest.approx(named.expected_failures(times))
    costs = br.Costs(1, 5, 100, life_cycle=100)
    assert own.optimal_release(costs) == pytest.approx(named.optimal_release(costs), rel=1e-4)
    assert own.removal_time(9).pdf([0.05, 0.1]) == pytest.approx(named.removal_time(9).pdf([0.05, 0.1]), rel=1e-5)
    with pytest.raises(br.InputError, match="0 or more"):
        br.ImperfectRepair(5, lambda t: 1 - t).expected_failures(2)


def test_removal_times_match_a_simulation():
    rng, repair = np.random.default_rng(1), br.ImperfectRepair(6, lambda t: 3 * np.exp(-t), 0.6)
    # A fault is met at the points of a unit process on the integrated rate, which never passes 3.
    heights = rng.gamma(rng.geometric(0.6, (40_000, 6)))
    fifth = np.sort(np.where(heights < 3, -np.log1p(-np.minimum(heights, 2.9999999) / 3), np.inf))[:, 4]
    time = repair.removal_time(5)
    assert time.cdf([0.5, 1, 50]) == pytest.approx([(fifth <= at).mean() for at in (0.5, 1, 50)], abs=0.01)
    assert (fifth <= time.quantile(0.4)).mean() == pytest.approx(0.4, abs=0.01)
    assert np.isinf(fifth).mean() > 0.1 and time.quantile(0.95) == np.inf
    assert integrate.quad(time.pdf, 0, 1)[0] == pytest.approx(time.cdf(1))


def test_a_fixed_count_with_gamma_times_matches_brute_force():
    data = br.growth.FixedCount("delayed-s").simulate(N=40, b=0.03, end=100, seed=1)
    fit = br.growth.FixedCount("delayed-s", 200).fit(data, seed=1)
    found, rates = data.bugs_found, np.geomspace(1e-3, 0.2, 600)[:, None]
    totals, law = np.arange(found, 201), stats.gamma(2, scale=1 / rates)
    loglik = special.gammaln(totals + 1) - special.gammaln(totals - found + 1) + (totals - found) * law.logsf(100)
    loglik += law.logpdf(data.times).sum(axis=1, keepdims=True)
    weights = special.softmax(loglik + stats.norm(0, 2).logpdf(np.log(100 * rates)))
    for total in np.quantile(fit.posterior.N, [0.2, 0.5, 0.9]):
        assert float((total >= fit.posterior.N).mean()) == pytest.approx(weights[:, totals <= total].sum(), abs=0.035)
    quiet = (1 - (law.sf(150) - law.sf(160)) / law.sf(100)) ** (totals - found)
    assert fit.reliability(10, further=50) == pytest.approx((weights * quiet).sum(), abs=0.02)
    assert fit.baseline.loglik == pytest.approx(loglik.max(), abs=0.02)


@pytest.mark.slow
def test_a_fixed_count_is_calibrated_and_needs_a_law():
    model = br.growth.FixedCount("weibull", priors={"N": "Poisson(40)", "scale": "LogNormal(0, 0.3)"})
    assert br.calibrate(model, 100, seed=1, intervals=8).passed
    with pytest.raises(br.InputError, match="no limit"):
        br.growth.FixedCount("duane")


def test_the_testing_models_are_the_slides_formulas():
    runs = make_model("imprecise-testing-runs", s=2).fit(br.RunCounts([5, 9, 4]))
    # Three failures in 18 runs, and two more runs that all fail or all pass.
    assert runs.reliability(1) == pytest.approx((15 / 20, 17 / 20))
    counts = make_model("imprecise-testing-counts", s1=2, s2=3, unscaled=True).fit(br.FailureCounts([4, 6], [5, 10]))
    assert counts.mean(7) == pytest.approx((10 * 7 / 13, 12 * 7 / 10))
    assert counts.cdf(6, 7).iloc[0].tolist() == pytest.approx(stats.nbinom.cdf(6, [12, 10], [10 / 17, 13 / 20]))
    assert br.backtest("dataset:simulated-counts", "imprecise-testing-counts")["validation"][0]["steps"]


def test_other_names_of_duane_and_near_matches(capsys):
    data = br.datasets.load("sys1")
    shape = data.bugs_found / np.log(data.exposure / data.times).sum()  # Crow's estimate
    for model in (make_model("crow-amsaa"), br.GrowthCurve("power-law")):
        assert model.fit(data, method="mle").parameters()["b"]["estimate"] == pytest.approx(shape, rel=1e-4)
    for typed, meant in {"jelinski": "jelinski-moranda", "Crow_AMSAA": "crow-amsaa", "weibul": "weibull"}.items():
        assert main(["fit", "dataset:sys1", "--model", typed]) == 2
        assert f"Did you mean '{meant}'" in capsys.readouterr().err


def test_the_size_found_so_far(example_fit):
    found, phases = flat(example_fit.found_size([3000, 10**12])), len(example_fit.data.phases)
    first = (example_fit.data.hits > 0).argmax(axis=1)
    sizes = flat(example_fit.bug_sizes())
    for phase in range(phases):
        assert (found[:, phase] == sizes[:, first <= phase].sum(axis=1)).all()
    assert (np.diff(found) >= 0).all() and (found[:, -1] == sizes.sum(axis=1) + flat(example_fit.posterior.B)).all()


def test_reliability_over_thresholds_and_further_tests(example_fit):
    table = example_fit.reliability_by_threshold([100, 400], [0, 20_000])
    left = example_fit.remaining_size([0, 20_000]).isel(phase=[-2, -1])
    counted = [(left <= epsilon).mean(["chain", "draw"]) for epsilon in (100, 400)]
    assert table.to_numpy() == pytest.approx(np.array(counted), abs=0.03)
    bars = br.plots.reliability_by_threshold(example_fit, [100, 400], [20_000]).patches
    assert [bar.get_height() for bar in bars] == pytest.approx(table.sel(further_inputs=20_000).to_numpy())
