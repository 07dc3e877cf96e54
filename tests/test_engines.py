import numpy as np
import pytest
import xarray as xr
from scipy import special, stats

import bayesrel as br
from bayesrel.models import compat, mcmc

pytestmark = pytest.mark.stack


def assert_agree(model, log, engine):
    exact, sampled = model.fit(log, seed=1), model.fit(log, engine=engine, seed=1)
    assert sampled.diagnostics["rhat_max"] <= 1.01
    assert sampled.diagnostics["ess_min"] >= 400
    assert sampled.diagnostics["divergences"] == 0
    noise = 4 * np.sqrt(1 / 4000 + 1 / sampled.diagnostics["ess_min"])
    for name, draws in exact.posterior.items():
        assert abs(sampled.posterior[name].mean() - draws.mean()) < noise * draws.std()
    expected, drawn = (fit.detection_probabilities().isel(bug=0) for fit in (exact, sampled))
    assert abs(drawn.mean() - expected.mean()) < noise * expected.std()
    return sampled


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "engine"),
    [
        (br.SizeBiased(400), "nuts"),
        (br.SizeBiased(400), "augmented"),
        (br.GroupedSizeBiased(300, priors={"r": "Uniform(0, 1)"}), "augmented"),
    ],
)
def test_engines_agree_on_simulated_logs(model, engine, tmp_path):
    fit = assert_agree(model, model.simulate(N=120, inputs=[500, 4000, 1500], seed=1), engine)
    fit.save(tmp_path / "fit.nc")
    assert br.load(tmp_path / "fit.nc").bug_sizes().identical(fit.bug_sizes())


@pytest.mark.slow
def test_engines_agree_on_the_commercial_log(commercial_path):
    assert_agree(br.SizeBiased(500, recurrence="last"), br.read(commercial_path, ids="verbatim"), "augmented")


@pytest.mark.slow
@pytest.mark.usefixtures("no_compiler")
def test_a_short_run_repeats_and_says_not_to_trust_it():
    model, log = br.SizeBiased(20, priors={"r": "LogUniform(1e-6, 0.1)"}), br.DetectionLog([90], [[5], [1], [2]])
    first, second = (model.fit(log, engine="augmented", draws=100, seed=1) for _ in range(2))
    assert first.posterior.identical(second.posterior)
    assert "Do not trust this fit" in repr(first)


def test_stuck_chains_and_divergences_are_named():
    draws = np.random.default_rng(1).normal(size=(4, 500)) + np.arange(4)[:, None]
    diverging = xr.Dataset({"diverging": (("chain", "draw"), np.eye(4, 500, dtype=bool))})
    _, (notice,) = mcmc.chain_diagnostics(xr.Dataset({"x": (("chain", "draw"), draws)}), diverging)
    assert "chains disagree" in notice.message
    assert "4 steps diverged" in notice.message


@pytest.mark.usefixtures("no_compiler")
def test_the_augmented_model_is_the_published_one():
    model = br.SizeBiased(3).build(br.DetectionLog([10, 20], [[2, 0], [0, 1]]), engine="augmented")
    z, size, mean, psi, r = np.array([1, 1, 0]), np.array([9, 2, 5]), np.array([7.0, 3.0, 4.0]), 0.6, 0.01
    point = {"z": z, "S": size, "lambda_log__": np.log(mean), "psi_logodds__": special.logit(psi)}
    point["logit_r_interval__"] = special.logit((special.logit(r) + 20) / 40)
    expected = (
        stats.bernoulli.logpmf(z, psi)
        + stats.gamma.logpdf(mean, 0.5, scale=100)
        + stats.poisson.logpmf(size, mean)
        + stats.binom.logpmf([2, 1, 0], [10, 30, 30], z * (1 - (1 - r) ** size))
    )
    assert model.compile_logp(jacobian=False)(point) == pytest.approx(expected.sum() - np.log(40))


def test_predictive_draws_and_log_likelihood(example_fit):
    trace, log = example_fit.to_arviz(), example_fit.data
    predicted = compat.group_of(trace, "posterior_predictive")
    # These data come from the model, so they must look like its predictions.
    assert (abs(predicted.new_bugs.mean(["chain", "draw"]) - log.new_bugs) < 3 * predicted.new_bugs.std("draw")).all()
    assert abs(predicted.hits.sum("bug").mean() - log.hits.sum()) < 3 * predicted.hits.sum("bug").std()
    assert float(compat.group_of(trace, "prior").N.mean()) == pytest.approx(200, abs=4 * 116 / np.sqrt(4000))
    assert compat.group_of(trace, "prior_predictive").new_bugs.sum("phase").max() <= 400
    assert 0.3 < compat.arviz().loo(trace)["p_loo" if compat.arviz().__version__ < "1" else "p"] < 3  # r alone is free

    sizes = np.arange(20_000)
    prior, p = stats.nbinom.pmf(sizes, 0.5, 0.01 / 1.01), 1 - (1 - float(example_fit.posterior.r[0, 0])) ** sizes
    phase = log.hits[-1].argmax()
    history = (1 - p) ** log.inputs[:phase].sum() * stats.binom.pmf(log.hits[-1, phase], log.inputs[phase], p)
    expected = np.log(prior @ history / (1 - prior @ (1 - p) ** log.exposure))
    assert float(compat.group_of(trace, "log_likelihood").hits[0, 0, -1]) == pytest.approx(expected, abs=1e-3)


def test_grouped_fits_have_predictive_draws():
    model = br.GroupedSizeBiased(100)
    log = model.simulate(N=40, seed=1)
    hits = compat.group_of(model.fit(log, seed=1, draws=400).to_arviz(), "posterior_predictive").hits
    assert hits.min() == 1
    assert abs(hits.sum("bug").mean() - log.bugs_found) < 3 * hits.sum("bug").std()
