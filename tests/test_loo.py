"""ArviZ's LOO on our fits, against leaving each observation out by brute force, with SciPy's densities on a grid."""

import numpy as np
import pytest
from scipy import special, stats

import bayesrel as br
from bayesrel.models import compat, mcmc
from bayesrel.models.draws import flat
from bayesrel.models.registry import make_model

pytestmark = pytest.mark.stack

END = 120
TIMES = br.JelinskiMoranda().simulate(N=50, beta=0.02, end=END, seed=1)
COUNTS = br.JelinskiMoranda().simulate(N=70, beta=0.02, end=END, intervals=12, seed=1)
LOG = br.SizeBiased().simulate(N=60, r=4e-5, inputs=[600, 900, 700], seed=1)
RATES = np.linspace(0.02, 8, 200) / END
RATE_PRIOR = stats.gamma(2, scale=1 / END)


def grid(*axes):
    """Every combination of the axes' values, as columns."""
    return [axis.reshape(-1, 1) for axis in np.meshgrid(*axes)]


def assert_loo_is(fit, log_terms, log_rest):
    """`log_terms` is over grid point and observation. `log_rest` is the prior, with any data that stay in."""
    log_joint = log_terms.sum(axis=1, keepdims=True) + log_rest
    # The chance of one observation given the others is the evidence with it, over the evidence without it.
    expected = special.logsumexp(log_joint) - special.logsumexp(log_joint - log_terms, axis=0)
    with mcmc.quiet_sampler():
        loo = compat.arviz().loo(fit.to_arviz(), pointwise=True)
    pointwise = loo["loo_i" if compat.arviz().__version__ < "1" else "elpd_i"]
    assert pointwise.to_numpy() == pytest.approx(expected, abs=0.05)


def test_a_curve_on_counts():
    fit = br.GrowthCurve(priors={"a": "Gamma(6, 0.1)", "b": "Gamma(2, 1)"}).fit(COUNTS, draws=8000, seed=1)
    expected_so_far, rate = grid(np.linspace(25, 120, 100), RATES)
    shares = np.diff(stats.expon.cdf(rate * np.r_[0, COUNTS.ends])) / stats.expon.cdf(rate * END)
    log_prior = stats.gamma.logpdf(expected_so_far, 6, scale=10) + RATE_PRIOR.logpdf(rate)
    assert_loo_is(fit, stats.poisson.logpmf(COUNTS.counts, expected_so_far * shares), log_prior)


def test_a_fixed_count_on_counts():
    fit = br.JelinskiMoranda(150, priors={"beta": "Gamma(2, 1)"}).fit(COUNTS, draws=8000, seed=1)
    bugs, rate = grid(np.arange(COUNTS.bugs_found, 151), RATES)
    unseen = bugs - np.r_[0, COUNTS.counts.cumsum()[:-1]]
    log_terms = stats.binom.logpmf(COUNTS.counts, unseen, stats.expon.cdf(rate * COUNTS.lengths))
    assert_loo_is(fit, log_terms, RATE_PRIOR.logpdf(rate))


def test_a_fixed_count_on_times():
    fit = br.JelinskiMoranda(150, priors={"beta": "Gamma(2, 1)"}).fit(TIMES, draws=8000, seed=1)
    bugs, rate = grid(np.arange(TIMES.bugs_found, 151), RATES)
    unseen = bugs - np.arange(TIMES.bugs_found)
    log_terms = stats.expon.logpdf(np.diff(TIMES.times, prepend=0), scale=1 / (unseen * rate))
    log_terms[:, -1:] -= (bugs - TIMES.bugs_found) * rate * (END - TIMES.times[-1])  # the quiet time at the end
    assert_loo_is(fit, log_terms, RATE_PRIOR.logpdf(rate))


def test_gaps_between_failures():
    fit = br.growth.MorandaGeometric().fit(TIMES, draws=8000, seed=1)
    found, gaps = TIMES.bugs_found, np.diff(TIMES.times, prepend=0)
    log_start, log_fall = grid(np.linspace(-1.5, 3.5, 100), np.linspace(-6, 2, 100))
    rates = found / END * np.exp(log_start + log_fall * np.arange(found + 1) / found)
    log_terms = stats.expon.logpdf(gaps, scale=1 / rates[:, :-1])
    log_terms[:, -1] -= rates[:, -1] * (END - TIMES.times[-1])
    assert_loo_is(fit, log_terms, stats.norm.logpdf(log_start, 1, 2) + stats.norm.logpdf(log_fall, -1, 2.5))


def test_the_size_biased_model():
    """An observation is one bug's history, given that it was found."""
    fit = br.SizeBiased(150, priors={"r": "LogUniform(1e-6, 1e-3)"}).fit(LOG, draws=8000, seed=1)
    sizes, r = np.arange(1500), np.geomspace(1e-6, 1e-3, 120)[:, None]
    size_prior, miss = stats.nbinom.pmf(sizes, 0.5, 0.01 / 1.01), (1 - r) ** sizes
    histories = []
    for hits in LOG.hits:
        phase = hits.argmax()
        chance = miss ** LOG.inputs[:phase].sum() * stats.binom.pmf(hits[phase], LOG.inputs[phase], 1 - miss)
        histories.append(chance @ size_prior)
    found = 1 - (miss**LOG.exposure @ size_prior)[:, None]
    number_found = stats.binom.pmf(LOG.bugs_found, np.arange(151), found).sum(axis=1, keepdims=True)  # N is uniform
    assert_loo_is(fit, np.log(np.column_stack(histories) / found), np.log(number_found))


@pytest.mark.parametrize(
    ("name", "filters"),
    [
        ("combined-curves", None),
        ("combined", None),
        ("local-trend", None),
        ("release-history", {"affects_version": "3.3"}),
        ("whole-project", {"since": "2022-09-01"}),
        ("share-of-whole", {"affects_version": "3.3", "severity": "Major"}),
    ],
)
def test_a_mixtures_likelihood_is_how_often_it_replicates_each_count(name, filters):
    """These have too many parameters for a grid, so what LOO works on is held against their simulators."""
    data = br.datasets.load("simulated-tracker", **filters) if filters else COUNTS
    groups = compat.groups_of(make_model(name).fit(data, seed=1).to_arviz())
    chances = np.exp(flat(groups["log_likelihood"].failures))
    matches = flat(groups["posterior_predictive"].failures) == groups["observed_data"].failures.to_numpy()
    standard_error = np.sqrt((chances * (1 - chances)).sum(axis=0))
    assert (np.abs(matches.sum(axis=0) - chances.sum(axis=0)) <= 4 * standard_error).all()
