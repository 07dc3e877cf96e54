import itertools

import numpy as np
import pytest
from scipy import special, stats

import bayesrel as br
from bayesrel.models import compat, hamiltonian
from bayesrel.models.size_biased.histories import Histories
from bayesrel.models.size_biased.points import GammaSizes
from bayesrel.models.size_biased.sampled import Sampled

SMALL = br.DetectionLog([40, 0, 60, 30], [[3, 0, 0, 0], [1, 0, 0, 0], [0, 0, 4, 0], [0, 0, 1, 1], [0, 0, 0, 2]])
GROUPS = br.GroupedLog([50, 80], [[2, 0], [0, 3], [0, 1]], [[20, 0], [10, 40], [0, 25]])


@pytest.fixture(scope="module")
def log():
    return br.SizeBiasedReach().simulate(N=300, reach=[0.4, 0.5, 0.9, 0.4], seed=1)


@pytest.fixture(scope="module")
def fit(log):
    return br.SizeBiasedReach(1500).fit(log, seed=1)


def sampled(model, data):
    return Sampled(model.collapsed(model._evidence(data), model.max_bugs), model.priors)


def by_enumeration(data, r, reach, shape):
    """The log-likelihood with every size, every pattern of reach and every N written out."""
    size = np.arange(3000)
    prior, miss = stats.nbinom.pmf(size, shape, 1 / (1 + 50 / shape)), (1 - r) ** size

    def survives(inputs):
        patterns = itertools.product((0, 1), repeat=len(inputs))
        return sum(stats.bernoulli.pmf(on, reach[: len(on)]).prod() * miss ** np.dot(on, inputs) for on in patterns)

    total = 0
    for row, hits in enumerate(data.hits):
        own, j = data.group_inputs[row] if data is GROUPS else data.inputs, hits.nonzero()[0][0]
        total += np.log(prior @ (survives(own[:j]) * reach[j] * stats.binom.pmf(hits[j], own[j], 1 - miss)))
    unseen = np.arange(41 - len(data.hits))
    orders = special.gammaln(len(data.hits) + unseen + 1) - special.gammaln(unseen + 1)
    return total + special.logsumexp(orders + unseen * np.log(prior @ survives(data.inputs)))


@pytest.mark.parametrize("data", [SMALL, GROUPS])
def test_the_likelihood_matches_enumeration(data):
    posterior, rng = sampled(br.SizeBiasedReach(40, learn_shape=True), data), np.random.default_rng(1)
    r, reach, shape = np.array([2e-4, 6e-4, 2e-3]), rng.uniform(0.2, 1, (3, len(data.inputs))), np.array([0.4, 1, 3])
    points = posterior.points({"r": r, "reach": reach, "shape": shape})
    ours = posterior.histories.log_likelihood(points, posterior.collapsed.inclusion.tabulated)[0]
    theirs = [by_enumeration(data, *point) for point in zip(r, reach, shape, strict=True)]
    assert np.diff(ours) == pytest.approx(np.diff(theirs), abs=0.02)


@pytest.mark.parametrize("data", [SMALL, GROUPS])
def test_the_gradient_matches_differences(data):
    posterior = sampled(br.SizeBiasedReach(40, learn_shape=True, priors={"reach": "Beta(2, 3)"}), data)
    x = np.r_[-0.8, np.linspace(-1, 1, len(data.inputs)), 0.3]
    moves = 2e-3 * np.eye(len(x))
    differences = (posterior.log_density(x + moves)[0] - posterior.log_density(x - moves)[0]) / 4e-3
    assert posterior.log_density(x[None])[1][0] == pytest.approx(differences, rel=0.01, abs=0.005)


def test_finding_chances_match_simulation():
    model, reach = br.SizeBiasedReach(), np.array([0.3, 0.9, 0.6])
    big = model.simulate(N=200_000, r=3e-5, reach=reach, seed=1)
    evidence = model._evidence(big)
    point = GammaSizes.of(evidence, model.priors).points({"r": np.array([3e-5]), "reach": reach[None]}, 3)
    chances = Histories(evidence).finding_chances(point)
    counted = [np.histogram(column, [1, 2, 3, 5, 9, 10**6])[0] for column in big.hits.T]
    assert np.abs((counted - 200_000 * chances[0]) / np.sqrt(200_000 * chances[0])).max() < 3.5


@pytest.mark.slow
def test_the_commercial_log_matches_the_reference(commercial_path, values):
    expected = values["commercial_log"]["reach_model"]
    fit = br.SizeBiasedReach(1000).fit(br.read(commercial_path), draws=16_000, seed=1)
    found = {"N": fit.posterior["N"], "r": fit.posterior["r"], "B4": fit.posterior["B"]}
    for name, draws in (found | {"failure_probability": fit.failure_probability()}).items():
        lower, median, upper = np.quantile(draws, [0.025, 0.5, 0.975])
        assert [lower, median] == pytest.approx([expected[name]["lower"], expected[name]["median"]], rel=0.05)
        assert upper == pytest.approx(expected[name]["upper"], rel=0.1)  # both tails are sampled, and long
    assert fit.posterior["reach"].mean(["chain", "draw"]).values == pytest.approx(expected["reach_mean"], rel=0.05)
    new_bugs = compat.group_of(fit.to_arviz(), "posterior_predictive")["new_bugs"].mean(["chain", "draw"])
    assert new_bugs.values == pytest.approx(expected["expected_new_bugs"], rel=0.05)


@pytest.mark.slow
@pytest.mark.stack
def test_nuts_agrees_with_the_fast_engine(log):
    model = br.SizeBiasedReach(1500, learn_shape=True, priors={"shape": "LogUniform(0.3, 2)"})
    fast, nuts = model.fit(log, draws=8000, seed=1), model.fit(log, engine="nuts", draws=2000, seed=1)
    assert [notice.code for notice in fast.warnings] == ["learned-shape"]
    noise = 4 * np.sqrt(1 / fast.diagnostics["ess_min"] + 1 / nuts.diagnostics["ess_min"])
    ours, theirs = fast.summary(), nuts.summary()
    assert ((ours["mean"] - theirs["mean"]).abs() < noise * theirs["sd"]).all()
    # B has a long tail, so the ends of a range are noisy. The share of draws beyond them has a known error.
    for name, draws in fast.posterior.items():
        for share in (0.05, 0.95):
            end = draws.quantile(share, ["chain", "draw"])
            below = [(fit.posterior[name] <= end).mean(["chain", "draw"]) for fit in (fast, nuts)]
            assert (abs(below[0] - below[1]) < noise * np.sqrt(share * (1 - share))).all(), name


@pytest.mark.slow
def test_the_fast_engine_is_calibrated():
    model = br.SizeBiasedReach(80, priors={"r": "LogUniform(3e-5, 1e-3)"})
    result = br.calibrate(model, 60, inputs=[100, 400, 200], draws=200, seed=1)
    assert result.passed and {"N", "B", "reach[3]"} <= set(result.ranks)


def test_full_reach_gives_the_exact_engines_answers(example_fit):
    fit = br.SizeBiasedReach(400, priors={"reach": "Uniform(0.9999, 1)"}).fit(example_fit.data, seed=1)
    assert fit.reliability(further_inputs=7000) == pytest.approx(example_fit.reliability(further_inputs=7000), abs=0.03)
    assert fit.expected_new_bugs([500, 9000]) == pytest.approx(example_fit.expected_new_bugs([500, 9000]), rel=0.03)
    assert abs(fit.stopping_phase(future_inputs=3000) - example_fit.stopping_phase(future_inputs=3000)) <= 1
    assert fit.bug_sizes().values.mean() == pytest.approx(example_fit.bug_sizes().values.mean(), rel=0.03)


def test_the_future_takes_its_reach_from_the_past(fit):
    unseen, theta = fit.groups["unseen"], -np.log1p(-fit.posterior["r"].values.ravel())
    reach = fit.posterior["reach"].values.reshape(len(theta), -1).mean(axis=1)[unseen["draw"]]
    found = unseen["count"] * reach * -np.expm1(-theta[unseen["draw"]] * unseen["size"] * 2000)
    assert float(fit.new_bugs(2000).mean()) == pytest.approx(float(found.sum()) / len(theta), rel=0.03)
    assert fit.expected_new_bugs(7000)[0] == pytest.approx(float(fit.new_bugs(7000).mean()), rel=0.03)


def test_the_stopping_phase_is_where_reliability_reaches_the_target(fit):
    phase, by_phase = fit.stopping_phase(), fit.reliability_by_phase(future_phases=60)
    assert by_phase.sel(phase=phase - 1) < 0.95 <= by_phase.sel(phase=phase)
    assert fit.further_inputs() == (phase - 4) * 2000
    assert fit.reliability(further_inputs=fit.further_inputs()) == by_phase.sel(phase=phase)
    assert fit.further_inputs(future_inputs=[10, 10]) is None


@pytest.mark.stack
def test_a_saved_fit_gives_the_same_answers(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    loaded = br.load(tmp_path / "fit.nc")
    assert loaded.posterior.equals(fit.posterior)
    assert loaded.remaining_size(future_phases=3, replicate=True).equals(
        fit.remaining_size(future_phases=3, replicate=True)
    )


@pytest.mark.slow
def test_caps_are_judged(log):
    assert "max-bugs-matters" in [notice.code for notice in br.SizeBiasedReach(220).fit(log, seed=1).warnings]
    one_phase = br.SizeBiasedReach().simulate(phases=1, reach=0.5, seed=1)
    assert br.SizeBiasedReach().fit(one_phase, draws=1000, seed=1).is_unbounded


def test_bad_reach_is_refused():
    with pytest.raises(br.InputError, match="one for each of the 3 phases"):
        br.SizeBiasedReach().simulate(reach=[0.5, 0.5], phases=3)
    with pytest.raises(br.InputError, match="within 0 to 1"):
        br.SizeBiasedReach(priors={"reach": "Gamma(1, 1)"})


def test_the_samplers_diagnostics_match_theory():
    rng, walks = np.random.default_rng(1), np.zeros((16, 2000, 1))
    for move in range(1, 2000):
        walks[:, move] = 0.6 * walks[:, move - 1] + rng.normal(size=(16, 1))
    ess, rhat = hamiltonian.diagnose(walks)
    assert ess == pytest.approx(32_000 * 0.4 / 1.6, rel=0.1) and rhat < 1.005
    walks[:4] += 1
    assert hamiltonian.diagnose(walks)[1] > 1.03


def test_the_evidence_of_a_known_density():
    def density(x):
        return -((x / [1, 0.1]) ** 2).sum(axis=1) / 2, -x / [1, 0.01]

    evidence = hamiltonian.log_evidence(np.random.default_rng(1), density, np.ones(2))
    assert evidence == pytest.approx(np.log(2 * np.pi * 0.1), abs=0.05)
