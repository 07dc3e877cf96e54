"""The exact engine against the model's definition, summed term by term."""

import numpy as np
import pytest
from scipy import special, stats

import bayesrel as br
from bayesrel.models.priors import Beta, Gamma, LogitUniform, LogUniform, Uniform

DRAWS = 20_000


def brute_force(log, max_bugs, size, r_prior, psi_prior, largest, epsilon, further):
    """P(K), E[r], and P(B ≤ ε) after further inputs, over every size and every number K of unseen bugs."""
    edges = np.linspace(*np.clip(special.logit(r_prior.support), -16, 16), 1201)
    r = special.expit((edges[1:] + edges[:-1]) / 2)
    if isinstance(r_prior, Beta):
        weight = stats.beta.pdf(r, r_prior.alpha, r_prior.beta) * r * (1 - r)
    else:
        weight = {LogitUniform: r * 0 + 1, LogUniform: 1 - r, Uniform: r * (1 - r)}[type(r_prior)]
    sizes = np.arange(largest)
    prior = stats.nbinom.pmf(sizes, size.shape, size.rate / (1 + size.rate))
    p = 1 - (1 - r[:, None]) ** sizes
    for hits in log.hits:
        chance = prior
        for phase in range(hits.argmax() + 1):
            chance = chance * stats.binom.pmf(hits[phase], log.inputs[phase], p)
        weight = weight * chance.sum(axis=1)
    unseen = prior * (1 - p) ** log.exposure
    k = np.arange(max_bugs - log.bugs_found + 1)
    total = k + log.bugs_found
    arrangements = stats.betabinom.pmf(total, max_bugs, psi_prior.alpha, psi_prior.beta) * special.comb(total, k)
    joint = weight[:, None] * arrangements * unseen.sum(axis=1)[:, None] ** k
    joint /= joint.sum()
    adds = unseen / unseen.sum(axis=1, keepdims=True) * (1 - p) ** further
    adds[:, 0] += 1 - adds.sum(axis=1)
    reliability = 0.0
    for row in np.flatnonzero(joint.sum(axis=1) > 1e-10):
        pmf = np.array([1.0])
        for count in k:
            reliability += joint[row, count] * pmf.sum()
            pmf = np.convolve(pmf, adds[row, : epsilon + 1])[: epsilon + 1]
    return joint.sum(axis=0), joint.sum(axis=1) @ r, reliability


TINY = br.DetectionLog([6, 9], [[2, 0], [1, 0], [0, 1]])
CASES = {
    "tiny": (TINY, Gamma(1, 0.5), LogitUniform(), Beta(1, 1), 80, 2),
    "uniform r": (TINY, Gamma(0.5, 0.2), Uniform(), Beta(1, 1), 150, 2),
    "beta priors": (TINY, Gamma(4, 1), Beta(2, 30), Beta(2, 0.5), 60, 6),
    "r cut off by its prior": (TINY, Gamma(1, 0.5), LogUniform(0.001, 0.03), Beta(1, 1), 80, 4),
    "one phase": (br.DetectionLog([40], [[3], [1], [1]]), Gamma(0.5, 0.01), LogitUniform(), Beta(1, 1), 2000, 40),
    "one bug": (br.DetectionLog([30, 30], [[0, 1]]), Gamma(0.5, 0.01), LogitUniform(), Beta(1, 1), 2000, 300),
    "unequal phases": (
        br.DetectionLog([5, 0, 400, 20], [[1, 0, 0, 0], [0, 0, 7, 0], [0, 0, 0, 1]]),
        *(Gamma(2, 0.1), LogitUniform(), Beta(1, 1), 400, 0),
    ),
    "hundreds of hits": (
        br.DetectionLog([1000, 1000], [[400, 0], [2, 0], [0, 1]]),
        *(Gamma(0.5, 0.01), LogitUniform(), Beta(1, 1), 2500, 1),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_agrees_with_brute_force(case):
    log, size, r_prior, psi_prior, largest, epsilon = CASES[case]
    unseen, mean_r, reliability = brute_force(log, 9, size, r_prior, psi_prior, largest, epsilon, further=7)
    fit = br.SizeBiased(9, priors={"size": size, "r": r_prior, "psi": psi_prior}).fit(log, seed=1, draws=DRAWS)
    noise = 4 / np.sqrt(DRAWS)
    drawn = np.bincount(fit.remaining_bugs().values.ravel(), minlength=len(unseen)) / DRAWS
    assert drawn == pytest.approx(unseen, abs=noise / 2)
    assert float(fit.posterior.r.mean()) == pytest.approx(mean_r, abs=noise * float(fit.posterior.r.std()))
    assert fit.reliability(epsilon, further_inputs=7) == pytest.approx(reliability, abs=5e-4)
    assert float((fit.remaining_size([3, 4])[..., -1] <= epsilon).mean()) == pytest.approx(reliability, abs=noise / 2)


@pytest.mark.slow
@pytest.mark.parametrize("grouped", [False, True])
def test_past_and_future_sizes_agree_with_rejection_sampling(grouped):
    """Keep those runs of the whole generative model that give the observed log."""
    rng, runs, inputs = np.random.default_rng(1), 1_500_000, (3, 3, 4)
    r = rng.beta(2, 20, (runs, 1))
    sizes = rng.poisson(rng.gamma(2, 1, (runs, 3))) * (rng.random((runs, 3)) < rng.random((runs, 1)))
    p = 1 - (1 - r) ** sizes
    first, second, future = (rng.binomial(count, p) for count in inputs)
    second = second * (first == 0)
    same = (first.sum(axis=1) == 2) & (first.max(axis=1) == 2) & (second.sum(axis=1) == 1)
    unseen = sizes * (first + second == 0) * (rng.binomial(6, p) if grouped else 1)
    expected = np.column_stack([(unseen + sizes * second).sum(1), unseen.sum(1), (unseen * (future == 0)).sum(1)])[same]

    hits = [[2, 0], [0, 1]]
    log = br.GroupedLog([3, 3], hits, [[3, 0], [3, 3]]) if grouped else br.DetectionLog([3, 3], hits)
    fit = br.SizeBiased(3, priors={"size": Gamma(2, 1), "r": Beta(2, 20)}).fit(log, seed=1, draws=DRAWS)
    noise = 4 * np.sqrt(1 / len(expected) + 1 / DRAWS)
    drawn = fit.remaining_size([4]).mean(["chain", "draw"]).values
    assert (np.abs(drawn - expected.mean(axis=0)) < noise * expected.std(axis=0)).all()
    assert fit.reliability_by_phase(1, [4]).values == pytest.approx((expected <= 1).mean(axis=0), abs=noise / 2)


@pytest.mark.parametrize("goal", [{"epsilon": 150}, {"epsilon": 500}, {"max_failure_probability": 0.003}])
def test_computed_reliability_agrees_with_draws(example_fit, goal):
    sizes = example_fit.remaining_size([2000, 500]).sel(phase=[5, 6, 7])
    failure = 1 - (1 - example_fit.posterior.r) ** sizes
    met = sizes <= goal["epsilon"] if "epsilon" in goal else failure <= goal["max_failure_probability"]
    computed = example_fit.reliability_by_phase(future_inputs=[2000, 500], **goal).sel(phase=[5, 6, 7])
    assert computed.values == pytest.approx(met.mean(["chain", "draw"]).values, abs=2 / np.sqrt(4000))
