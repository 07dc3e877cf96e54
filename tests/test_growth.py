"""Models of failure times and counts, against published values, other software and brute force."""

from functools import cache
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd
import pytest
from families import by_family
from scipy import integrate, optimize, special, stats

import bayesrel as br
from bayesrel.decisions.comparison import choose_covariates
from bayesrel.models import growth
from bayesrel.models.growth.curves import CURVES
from bayesrel.models.growth.ops import NUMPY, pymc_ops

SYS1 = br.FailureTimes(pd.read_csv(Path(__file__).parent.parent / "data/sys1.csv")["failure_time"], 91208)
WEEKS = br.FailureCounts([9, 12, 8, 6, 3, 4, 1, 1], [20.5, 55, 92.5, 130, 171.5, 210, 248.5, 290.5])
MODELS = {
    name: make()
    for name, make in growth.growth_models().items()
    if name not in ("covariate-geometric", "combined-curves")
}
PYSRAT = {
    "Exponential": "goel-okumoto",
    "Gamma": "gamma",
    "LogLogistic": "log-logistic",
    "LogNormal": "lognormal",
    "LogExtremeValueMax": "log-extreme-max",
    "LogExtremeValueMin": "weibull",
    "Pareto2": "pareto",
    "TruncatedLogistic": "inflection-s",
    "TruncatedNormal": "truncated-normal",
    "TruncatedExtremeValueMax": "truncated-extreme-max",
    "TruncatedExtremeValueMin": "truncated-extreme-min",
}


def estimates(fit):
    return {name: float(column[0, 0]) for name, column in fit.model.reported(fit.values).items()}


@cache
def typical(model):
    """Parameters that suit SYS1, whether or not the likelihood has a peak."""
    return {name: np.median(draws) for name, draws in model.fit(SYS1, seed=1, draws=400).values.items()}


@pytest.mark.parametrize("name", ["goel-okumoto", "musa-okumoto", "duane"])
def test_sys1_curves(values, name):
    fit = MODELS[name].fit(SYS1, method="mle")
    expected = values["sys1"][f"{name.replace('-', '_')}_mle"]
    assert estimates(fit) | {"loglik": fit.loglik} == pytest.approx(expected, rel=2e-5)


def test_sys1_jelinski_moranda(values):
    mle, expected = br.JelinskiMoranda().fit(SYS1, method="mle"), values["sys1"]["jelinski_moranda_mle"]
    assert estimates(mle) == pytest.approx({"N": expected["N"], "beta": expected["beta"]}, rel=1e-5)
    assert mle.further_time(14400) == pytest.approx(expected["further_time"], abs=2)
    fit, expected = br.JelinskiMoranda(1000).fit(SYS1, seed=1, draws=40_000), values["sys1"]["jelinski_moranda_bayes"]
    assert fit.parameters()["N"] == pytest.approx(expected["N"], abs=4 * expected["N"]["sd"] / 200)
    assert fit.reliability(14400) == pytest.approx(expected["reliability_now"], abs=0.003)
    assert fit.reliability(14400, 103214) == pytest.approx(expected["reliability_of_the_mle_plan"], abs=0.003)
    assert fit.next_failures().loc[1, "never"] == pytest.approx(expected["probability_nothing_left"], abs=0.002)
    assert fit.warnings == []


def test_sfrat_values(values):
    data, expected = br.FailureTimes(SYS1.times), values["sys1"]["sfrat_with_end_at_last_failure"]
    for name in ("goel-okumoto", "jelinski-moranda"):
        assert estimates(MODELS[name].fit(data, method="mle")) == pytest.approx(
            expected[name.replace("-", "_")], rel=1e-5
        )
    found = estimates(MODELS["moranda-geometric"].fit(data, method="mle"))
    assert {"ratio": found["k"], "initial_rate": found["D"]} == pytest.approx(expected["geometric"], rel=1e-5)


@pytest.mark.slow
def test_every_curve_reaches_pysrat(reference_data):
    for file, rows in pd.read_csv(reference_data / "reference/pysrat_loglik.csv").groupby("file"):
        data = br.read(reference_data / "data/musa" / file)
        for _, model, floor in rows.to_numpy():
            assert MODELS[PYSRAT[model[:-4]]].fit(data, method="mle").loglik >= floor - 0.01, (file, model)


@pytest.mark.parametrize("file", ["ds1.csv", "ds2.csv"])
def test_covariates(reference_data, values, file):
    rows = choose_covariates(br.read(reference_data / "data/covariate" / file))
    found = {",".join(row["covariates"]) or "none": row["loglik"] for row in rows}
    assert found == pytest.approx(values["covariate_geometric_loglik"][file], abs=1e-3)


def test_a_covariate_that_matters_is_chosen_and_recovered():
    effort = np.random.default_rng(1).uniform(0, 4, (30, 1))
    model = growth.CovariateGeometric(["hours"])
    data = model.simulate(a=900, b=0.02, beta_hours=0.5, effort=effort, seed=1)
    assert choose_covariates(data)[0]["covariates"] == ["hours"]
    for method in ("mle", "bayes"):
        fit = model.fit(data, method=method, seed=1)
        assert fit.parameters(0.999)["beta_hours"]["lower"] < 0.5 < fit.parameters(0.999)["beta_hours"]["upper"]
        assert fit.intensity()["lower"] > 0


@pytest.mark.parametrize("name", list(CURVES))
def test_slope_is_the_derivative_of_shape(name):
    curve, p = MODELS[name].curve, typical(MODELS[name])
    area = integrate.quad(lambda t: np.exp(curve.log_slope(NUMPY, t, p)), 1000, 80_000)[0]
    assert area == pytest.approx(curve.shape(NUMPY, 80_000.0, p) - curve.shape(NUMPY, 1000.0, p), rel=1e-6)


@pytest.mark.parametrize("name", by_family(MODELS))
def test_simulated_data_are_likelier_at_the_truth(name):
    """Twice the gain of the MLE over the truth is about chi-squared, if simulator and likelihood are one model."""
    model, p = MODELS[name], typical(MODELS[name])
    if "N" in p:
        p = p | {"N": 140}
    data = model.simulate(end=91208, seed=1, **model.reported(p))
    gain = model.fit(data, method="mle").loglik - model.loglik(NUMPY, {k: np.array([[v]]) for k, v in p.items()}, data)
    assert -1e-3 < 2 * gain[0] < stats.chi2.ppf(0.9995, len(p))


@pytest.mark.parametrize("name", by_family(MODELS))
@pytest.mark.stack
@pytest.mark.usefixtures("no_compiler")
def test_pymc_likelihood_is_the_numpy_one(name):
    import pytensor.tensor as pt

    model, p = MODELS[name], typical(MODELS[name])
    for data in (SYS1, br.FailureCounts([90, 30, 0, 16], [2e4, 5e4, 6e4, 91208]))[: len(model.data_types)]:
        inputs = {pt.dscalar(key): value for key, value in p.items()}
        graph = model.loglik(pymc_ops(), {variable.name: variable for variable in inputs}, data)
        expected = model.loglik(NUMPY, {key: np.array([[value]]) for key, value in p.items()}, data)
        assert graph.eval(inputs, mode="FAST_COMPILE") == pytest.approx(expected[0], rel=1e-7)


@pytest.mark.slow
@pytest.mark.stack
def test_nuts_agrees():
    fast, nuts = MODELS["weibull"].fit(WEEKS, seed=1), MODELS["weibull"].fit(WEEKS, engine="nuts", seed=1)
    noise = 4 * np.sqrt(0.25 / fast.diagnostics["ess_min"] + 0.25 / nuts.diagnostics["ess_min"])
    for key, draws in fast.posterior.items():
        cut = draws.median()
        assert abs((nuts.posterior[key] <= cut).mean() - (draws <= cut).mean()) < noise


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "design"),
    [
        (br.JelinskiMoranda(60, priors={"beta": "Gamma(2, 1)"}), {"end": 50}),
        (br.JelinskiMoranda(priors={"N": "Poisson(30)", "beta": "LogUniform(0.1, 10)"}), {"intervals": 6}),
        (br.GrowthCurve("weibull", priors={"a": "LogUniform(5, 200)"}), {"end": 1e4, "intervals": 12}),
    ],
)
def test_engines_are_calibrated(model, design):
    result = br.calibrate(model, 150, seed=1, **design)
    assert result.passed, result


def test_profile_intervals_against_a_direct_profile():
    fit, end = MODELS["goel-okumoto"].fit(SYS1, method="mle"), SYS1.exposure

    def drop(scale):
        def negative(log_b):
            b = np.exp(log_b)
            return -(136 * np.log(scale(b) * b) - b * SYS1.times.sum() + scale(b) * np.expm1(-b * end))

        return optimize.minimize_scalar(negative, bounds=(-12, -9)).fun + fit.loglik

    for side in ("lower", "upper"):
        total, left = fit.parameters()["a"][side], fit.bugs_left()[side]
        assert drop(lambda b, total=total: total) == pytest.approx(1.9207, abs=0.01)
        assert drop(lambda b, left=left: left * np.exp(b * end)) == pytest.approx(1.9207, abs=0.02)
    assert MODELS["littlewood-verrall-quadratic"].fit(SYS1, method="mle").parameters()["sigma"]["upper"] == np.inf


@pytest.mark.parametrize("name", by_family(MODELS))
def test_next_failure_agrees_with_reliability_and_fits_are_saved(name, tmp_path):
    MODELS[name].fit(SYS1, seed=1).save(tmp_path / "fit.nc")
    fit = br.load(tmp_path / "fit.nc")
    wait = fit.next_failures(2, level=0.8).loc[1, "lower"]
    assert fit.reliability(wait) == pytest.approx(0.9, abs=0.02)
    assert fit.mean_curve([0, 1e4, 9e4])["median"].is_monotonic_increasing
    assert fit.mean_time_to_failure()["lower"] > 0


@pytest.mark.parametrize(
    ("name", "data", "status"),
    [
        ("goel-okumoto", br.FailureCounts([1, 2, 2, 4, 5, 7, 8, 11]), "no-growth"),
        ("jelinski-moranda", br.FailureCounts([1, 2, 2, 4, 5, 7, 8, 11]), "no-growth"),
        ("jelinski-moranda", br.FailureTimes([1, 2, 4, 7], 100), "boundary"),
        ("pareto", SYS1, "at-infinity"),
        ("schick-wolverton", br.FailureTimes([4, 9, 9, 14, 20, 25, 31, 38, 44]), "zero-gaps"),
    ],
)
def test_statuses(name, data, status, tmp_path):
    MODELS[name].fit(data, method="mle").save(tmp_path / "fit.nc")
    fit = br.load(tmp_path / "fit.nc")
    assert (fit.status, np.isfinite(fit.loglik)) == (status, True)
    assert (next(iter(fit.parameters().values()))["estimate"] is None) == (status in ("no-growth", "at-infinity"))


def test_weak_data_leave_the_cap_in_charge():
    fit = br.JelinskiMoranda().fit(br.FailureTimes([3, 8, 20, 31, 50]), seed=1)
    assert "unbounded" in {notice.code for notice in fit.warnings}
    assert br.JelinskiMoranda(137).fit(SYS1, seed=1).warnings[0].code == "max-bugs-matters"


def test_a_users_own_fault_content_curve(monkeypatch):
    monkeypatch.setattr("bayesrel.models.growth.curves.CURVES", {})

    class Own(growth.FaultContentCurve):
        name = "own"
        parameters: ClassVar = {"b": growth.RATE, "c": growth.ODDS, "alpha": growth.RATE}

        def content(self, xp, t, p):
            return 1 + p["alpha"] * t

        def detection(self, xp, t, p):
            return p["b"] / (1 + p["c"] * xp.exp(-p["b"] * t)), xp.log((xp.exp(p["b"] * t) + p["c"]) / (1 + p["c"]))

    p, t = {"b": 0.3, "c": 2.0, "alpha": 0.05}, np.array([0.5, 4, 30])
    assert Own().shape(NUMPY, t, p) == pytest.approx(MODELS["pham-nordmann-zhang"].curve.shape(NUMPY, t, p))


def test_laplace_is_standard_normal_without_a_trend():
    rng, ends = np.random.default_rng(1), np.array([1, 2, 7, 8, 20.0])
    counts = [br.FailureCounts(rng.poisson(4 * np.diff(ends, prepend=0)), ends) for _ in range(500)]
    times = [br.FailureTimes(rng.exponential(size=30).cumsum()) for _ in range(500)]
    for series in (counts, times):
        assert stats.kstest([growth.laplace(data).statistic for data in series], special.ndtr).pvalue > 0.001
    assert growth.running_mean(br.FailureTimes([2, 6, 15], 20)).tolist() == [2, 3, 5]
