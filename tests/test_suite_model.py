"""The model of a suite, against brute force, its own simulator and PyMC."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import bayesrel as br
from bayesrel.data import Runs
from bayesrel.models import compat
from bayesrel.models.registry import make_model
from bayesrel.models.suites import SuiteModel, posterior
from bayesrel.models.suites.builder import SAMPLED_AS
from bayesrel.models.suites.futures import drift_paths
from bayesrel.models.suites.green import chance_by_counting, rows_with_share
from bayesrel.models.suites.history import GROUPS, history_of
from bayesrel.models.suites.model import EXAMPLE
from bayesrel.studies.calibration import calibrate


def suite_of(states, names_bugs=False):
    """From a table of tests by builds. Each test that fails has a bug of its own."""
    states = np.asarray(states)
    build, test = np.nonzero(states.T)
    failed, ever_red = states[test, build] == 2, np.flatnonzero((states == 2).any(axis=1))
    names = tuple(f"t{row}" for row in range(len(states)))
    runs = Runs(names, build, test, failed, np.flatnonzero(failed), np.searchsorted(ever_red, test[failed]), names_bugs)
    return br.Suite((states > 0).sum(axis=0), (states[ever_red] == 2).astype(int), runs=runs)


def outlook_of(states):
    return SuiteModel().fit(suite_of(states), draws=1000, seed=1).outlook


def test_executions_are_counted_by_what_the_test_last_did():
    history = history_of(suite_of([[2, 2, 0, 1, 2], [1, 1, 2, 2, 2], [0, 0, 2, 1, 1]]))
    ran, failed = (dict(zip(GROUPS, table.sum(axis=0), strict=True)) for table in (history.ran, history.failed))
    assert list(ran.values()) == [3, 2, 2, 0, 3, 2, 0]
    assert list(failed.values()) == [2, 1, 1, 0, 2, 1, 0]
    assert history.new_bugs.tolist() == [[1, 0], [0, 0], [1, 1], [0, 0], [0, 0]]


def test_the_likelihood_on_the_grid_is_the_integral():
    failed, ran, weights = np.array([0, 3, 40]), np.array([50, 200, 40]), np.array([0.5, 0.7, 1.0])
    chance, level = special.expit(posterior._CHANCE_LOGITS[8]), posterior._LEVELS[70]
    spread = np.exp(posterior._LOG_SPREADS[10])

    def if_hit(k, n):
        return integrate.quad(
            lambda z: stats.binom.pmf(k, n, special.expit(z)) * stats.norm.pdf(z, level, spread), -20, 20, epsabs=0
        )[0]

    each = [chance * if_hit(k, n) + (1 - chance) * (k == 0) for k, n in zip(failed, ran, strict=True)]
    assert posterior.group_log_likelihood(failed, ran, weights)[8, 70, 10] == pytest.approx(weights @ np.log(each))


def test_the_first_build_gives_no_rate():
    states = np.ones((15, 2), int)
    states[:5, 0] = 2
    drawn = SuiteModel().fit(suite_of(states), seed=1).posterior["new_level"]
    assert (drawn.mean(), drawn.std()) == pytest.approx((-2, 2), abs=0.15)  # the prior's


def test_a_red_test_stays_red_until_it_is_fixed():
    states = np.ones((50, 40), int)
    states[7] = 2
    outlook = outlook_of(states)
    assert outlook.chance_green() < 0.1 < 0.8 < outlook.chance_green(fixed=[7])
    assert np.median(outlook.builds(5).new_bugs.sum(axis=1)) == 0


def test_a_retired_test_leaves_the_forecast():
    states = np.ones((50, 60), int)
    states[7] = [2] * 5 + [0] * 55
    futures = outlook_of(states).builds(1)
    assert (np.median(futures.red), np.median(futures.failures)) == (0, 0)


def test_counting_gives_the_chance_of_a_chain_of_two_states():
    rng, is_green = np.random.default_rng(1), [True]
    for _ in range(20_000):
        is_green.append(rng.random() < (0.9 if is_green[-1] else 0.3))
    for last, chance in (True, 0.9), (False, 0.3):
        builds = np.array([*is_green, last])
        assert chance_by_counting(builds, np.ones(len(builds))) == pytest.approx(chance, abs=0.02)


@pytest.mark.parametrize("share", [0.1, 0.3, 0.85])
def test_futures_are_resampled_to_the_chance_of_green(share):
    is_green = np.arange(200) < 60
    assert is_green[rows_with_share(is_green, share, np.random.default_rng(1))].mean() == share


def test_drift_leaves_the_mean_odds_alone():
    odds = np.exp(drift_paths(0.5, 40, 50_000, np.random.default_rng(1)))
    assert odds.mean(axis=1) == pytest.approx(1, abs=0.04) and odds[-1].std() > 1


@pytest.mark.slow
@pytest.mark.parametrize("tests", [200, 2000])
def test_the_forecast_of_a_steady_suite_does_not_grow(tests):
    states = 1 + (np.random.default_rng(1).random((tests, 60)) < 1.5 / tests)
    assert outlook_of(states).builds(100).failures.sum(axis=1).mean() == pytest.approx(150, rel=0.5)


def test_a_history_with_no_failure_gains_trust_as_it_grows():
    short, long = (outlook_of(np.ones((50, builds), int)).chance_green() for builds in (2, 60))
    assert 0.2 < short < 0.9 < long < 1


def test_a_wipeout_may_come_again_but_leaves_the_other_rates_alone():
    states = np.ones((100, 40), int)
    states[:, 9:35:8] = 2
    futures = outlook_of(states).builds(1)
    assert 0.02 < (futures.failures == 100).mean() < 0.15 and (futures.failures == 0).mean() > 0.75
    assert futures.new_bugs.max() == 0 and np.array_equal(futures.red, futures.failures)


def test_the_chance_of_a_wipeout_has_the_conjugate_posterior():
    states = np.ones((30, 60), int)
    states[:, 10] = 2
    suite, model = suite_of(states), SuiteModel(half_life=10)
    wiped, spared = posterior.wipeout_counts(history_of(suite), 10)["wipeout"]
    exact = stats.beta(model.priors["wipeout"].alpha + wiped, model.priors["wipeout"].beta + spared)
    assert model.fit(suite, seed=1).posterior["wipeout"].mean() == pytest.approx(exact.mean(), rel=0.08)


@pytest.mark.parametrize("names_bugs", [False, True])
def test_new_tests_and_reruns_are_learned_apart(names_bugs):
    states = np.triu(np.ones((12, 12), int)).repeat(40, axis=0)
    states[::4] *= 2  # a quarter of the new tests fail, and no rerun turns red
    outlook = SuiteModel().fit(suite_of(states, names_bugs), draws=1000, seed=1).outlook
    assert np.median(outlook.builds(1, 480, 0).new_bugs) == 0
    assert np.median(outlook.builds(1, 680, 200).new_bugs) == pytest.approx(50, rel=0.25)
    with pytest.raises(br.InputError, match="200 new tests in only 100"):
        outlook.builds(1, 100, 200)


def test_the_check_fails_where_a_suite_changes_faster_than_the_model():
    def passes(suite):
        fit = SuiteModel().fit(suite, draws=100, seed=1)
        return {check.name: check.passed for check in fit.model._checks(fit)}

    states = np.ones((300, 40), int)
    for build, red in enumerate([3, 0, 10, 0, 30, 0, 90, 0, 250, 0], 30):
        states[:red, build] = 2
    assert passes(suite_of(states)) == {"builds": True, "latest-builds": False}
    assert passes(SuiteModel().simulate(builds=20, seed=1)) == {"builds": True, "latest-builds": True}
    assert passes(suite_of(states[:, :2])) == {"builds": False}


def test_a_saved_fit_gives_the_same_futures(tmp_path):
    model = make_model("suite", half_life=5)
    fit = model.fit(model.simulate(tests=30, builds=12, seed=1), draws=200, seed=1)
    fit.save(tmp_path / "fit.nc")
    assert np.array_equal(br.load(tmp_path / "fit.nc").outlook.builds(3).red, fit.outlook.builds(3).red)


@pytest.mark.slow
def test_the_engine_is_calibrated():
    priors = {name: "Beta(4, 3)" for name in EXAMPLE if name.endswith("_chance")}
    priors |= {name: "LogNormal(-0.7, 0.4)" for name in EXAMPLE if name.endswith("_spread")}
    priors |= {"wipeout": "Beta(2, 30)", "new_level": "Normal(-2, 1)"}
    model = SuiteModel(half_life=1e9, priors=priors)  # nothing drifts in a simulated suite, so nothing is forgotten
    assert calibrate(model, 80, draws=200, seed=1, tests=60, builds=15).passed


@pytest.mark.slow
def test_forecasts_of_simulated_suites_hold():
    held = []
    for seed in range(40):
        suite = SuiteModel().simulate(builds=45, seed=seed)
        draws = SuiteModel().fit(suite.first(40), draws=400, seed=1).outlook.builds(5, suite.inputs[40:].sum(), 10)
        lower, upper = np.quantile(draws.failures.sum(axis=1), [0.05, 0.95])
        held.append(lower <= suite.hits[:, 40:].sum() <= upper)
    assert np.mean(held) >= 0.78  # 2.5 standard errors under 90%


@pytest.mark.slow
@pytest.mark.stack
@pytest.mark.usefixtures("no_compiler")
def test_the_log_density_in_pymc_is_the_engines():
    suite = suite_of(SuiteModel().simulate(tests=40, builds=25, wipeout=0.1, seed=1).states, names_bugs=True)
    model, history = SuiteModel(half_life=8), history_of(suite)
    built = model.build(suite)
    in_pymc = built.compile_fn(built.logp(jacobian=False, sum=False), mode="FAST_COMPILE")

    def both(cell, rate):
        parts = special.expit(posterior._CHANCE_LOGITS[cell[0]]), posterior._LEVELS[cell[1]]
        values, likelihood = {}, 0.0
        for group in GROUPS:
            values |= {f"{group}_chance": parts[0], f"{group}_level": parts[1]}
            values[f"{group}_spread"] = np.exp(posterior._LOG_SPREADS[cell[2]])
            likelihood += posterior.group_log_likelihood(*posterior.group_counts(history, group, 8))[cell]
        for name, (wiped, spared) in posterior.wipeout_counts(history, 8).items():
            values[name] = rate
            likelihood += wiped * np.log(rate) + spared * np.log1p(-rate)
        for name in posterior.BUG_RATES:
            values[name] = rate
            bugs, exposure, weights = posterior.bug_counts(history, name, 8)
            likelihood += weights @ posterior.bug_log_likelihood(bugs, rate * exposure)
        names = {variable: variable.name.removesuffix(SAMPLED_AS.format("")) for variable in built.free_RVs}
        point = {built.rvs_to_values[each].name: _unconstrained(name, values[name]) for each, name in names.items()}
        prior = sum(model.priors[name].logpdf(value) + _log_slope(name, value) for name, value in values.items())
        return sum(in_pymc(point)), likelihood + prior

    first, second = np.array(both((8, 70, 10), 0.2)), np.array(both((5, 60, 8), 0.6))
    assert (first - second)[0] == pytest.approx((first - second)[1], rel=1e-6)


def _unconstrained(name, value):
    if name.endswith("_level"):
        return value
    return np.log(value) if name.endswith(("_spread", "_rate")) else np.arcsinh(special.logit(value))


def _log_slope(name, value):
    """Of a chance, against the coordinate in which its density is written."""
    if name.endswith(("_level", "_spread", "_rate")):
        return 0.0
    return np.log(value * (1 - value) * np.hypot(1, special.logit(value)))


@pytest.mark.stack
def test_the_log_likelihood_for_arviz_is_that_of_each_build():
    suite = suite_of([[1, 2, 2, 1], [1, 1, 1, 1], [1, 1, 2, 1], [0, 1, 1, 1]])
    fit = SuiteModel(half_life=2).fit(suite, draws=100, seed=1)
    drawn = {name: values.to_numpy()[0, 0] for name, values in fit.posterior.items()}

    def of_group(group, failed, ran):
        chance, level, spread = (drawn[f"{group}_{part}"] for part in ("chance", "level", "spread"))
        odds = stats.norm(level, max(spread, posterior.NODE_STEP)).ppf((np.arange(20_000) + 0.5) / 20_000)
        return np.log(chance * stats.binom.pmf(failed, ran, special.expit(odds)).mean() + (1 - chance) * (failed == 0))

    # The last build has the full weight for every group.
    last = of_group("never_red", 0, 2) + of_group("just_red", 0, 1) + of_group("still_red", 0, 1)
    by_build = compat.group_of(fit.to_arviz(), "log_likelihood")["failures"]
    assert by_build["build"].to_numpy().tolist() == ["2", "3", "4"]
    assert by_build.to_numpy()[0, 0, -1] == pytest.approx(last + np.log1p(-drawn["wipeout"]), abs=1e-3)


@pytest.mark.slow
@pytest.mark.stack
@pytest.mark.usefixtures("no_compiler")
def test_the_density_in_pymc_stays_finite_in_the_tails_of_the_default_priors():
    built = SuiteModel().build(suite_of([[1, 2, 2, 1], [1, 1, 1, 1]]))
    height = built.compile_fn(built.logp(sum=False), mode="FAST_COMPILE")
    for log_odds in (-2000, 2000):  # as a chance, each is 0 or 1 to a float
        far = {name: np.arcsinh(log_odds) for name in built.initial_point() if name.endswith(SAMPLED_AS.format(""))}
        assert far and np.isfinite(height(built.initial_point() | far)).all()
