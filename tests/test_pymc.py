"""Every family, through PyMC and ArviZ and back."""

from functools import partial

import numpy as np
import pytest
import xarray as xr
from scipy import special, stats

import bayesrel as br
from bayesrel.models import compat, mcmc, nuts
from bayesrel.models.draws import flat
from bayesrel.models.growth.trend_filter import Filter
from bayesrel.models.registry import make_model

pytestmark = pytest.mark.stack

LOG = br.SizeBiased().simulate(N=60, r=4e-5, inputs=[600, 0, 900, 700], seed=1)
GROUPS = br.GroupedSizeBiased().simulate(N=30, r=4e-5, inputs=[500, 800], seed=1)
TIMES = br.JelinskiMoranda().simulate(N=50, beta=0.02, end=120, seed=1)
COUNTS = br.JelinskiMoranda().simulate(N=70, beta=0.02, end=120, intervals=12, seed=1)
EFFORT = br.FailureCounts(COUNTS.counts, COUNTS.ends, np.arange(12.0)[:, None] % 3, ("hours",))
tracker = partial(br.datasets.load, "simulated-tracker")
SMALL_R, AROUND_2 = stats.truncexpon(50, scale=1e-4), stats.weibull_min(2, scale=3)


class Level(br.Model):
    """A user's model that has only a PyMC model."""

    name = "level"
    data_types = (br.FailureCounts,)

    def __init__(self, priors=None):
        self.priors = br.priors.Priors({"rate": br.priors.Gamma(1, 1)}, priors)

    def build(self, data):
        pm = compat.pymc()
        with pm.Model() as model:
            pm.Poisson("failures", self.priors["rate"].to_pymc("rate") * data.lengths, observed=data.counts)
        return model

    def arrivals(self, parameters, data, edges, rng):
        return rng.poisson(parameters["rate"][:, None] * np.diff(edges))


# Each has a prior from SciPy. The last column is the observed variable that loo works on.
BUILT = {
    "size-biased": (br.SizeBiased(150, priors={"r": SMALL_R}), LOG, "hits"),
    "grouped": (br.GroupedSizeBiased(80, priors={"psi": stats.beta(2, 3)}), GROUPS, "hits"),
    "reach": (br.SizeBiasedReach(150, priors={"reach": stats.beta(4, 2), "r": stats.beta(1, 1e4)}), LOG, "hits"),
    "continuous": (br.SizeBiasedContinuous(priors={"found": stats.gamma(4, scale=12)}), LOG, "hits"),
    "curve": (br.GrowthCurve("yamada-ohba-osaki", priors={"b": AROUND_2}), TIMES, "failures"),
    "covariates": (br.growth.CovariateGeometric("hours", priors={"b": stats.lognorm(1)}), EFFORT, "failures"),
    "jelinski-moranda": (br.JelinskiMoranda(priors={"beta": stats.gamma(2)}), TIMES, "failures"),
    "fixed-count": (br.growth.FixedCount("weibull", priors={"N": stats.poisson(70)}), COUNTS, "failures"),
    "gaps": (br.growth.MorandaGeometric(priors={"D": stats.gamma(2)}), TIMES, "failures"),
    "own": (Level({"rate": stats.gamma(2)}), COUNTS, "failures"),
}
MIXTURES = {
    "averaged": (br.SizeBiasedAveraged(priors={"shape": stats.t(5, -0.3, 0.2)}), LOG, "hits"),
    "combined-curves": (br.CombinedCurves(priors={"excess": stats.halfnorm()}), COUNTS, "failures"),
    "combined": (make_model("combined", priors={"excess": stats.halfnorm()}), TIMES, "failures"),
    "local-trend": (make_model("local-trend"), COUNTS, "failures"),
    "release": (make_model("release-history"), tracker(affects_version="3.3"), "failures"),
    "share": (make_model("share-of-whole"), tracker(affects_version="3.3", severity="Major"), "failures"),
}
QUICK = ("grouped", "continuous", "fixed-count")
GROUP_NAMES = {"posterior", "observed_data", "log_likelihood", "log_prior", "prior"}
GROUP_NAMES |= {"prior_predictive", "posterior_predictive"}


def assert_like(replicates, observed):
    """The data come from much the same model, so their total must look like a replicate's."""
    assert replicates[0, 0].size == observed.size
    totals = flat(replicates).reshape(-1, observed.size).sum(axis=1)
    assert np.isfinite(totals).all() and abs(totals.mean() - float(observed.sum())) <= 3 * totals.std()


def assert_at_home_in_arviz(fit, name, tmp_path):
    az, trace = compat.arviz(), fit.to_arviz()
    groups = compat.groups_of(trace)
    assert set(groups) >= GROUP_NAMES and list(groups["log_likelihood"]) == [name]
    for variable, observed in groups["observed_data"].items():
        assert_like(groups["posterior_predictive"][variable], observed)
        assert groups["prior_predictive"][variable].shape[2:] == observed.shape
    assert all(np.isfinite(values).all() for values in groups["log_prior"].values())
    with mcmc.quiet_sampler():
        effective_parameters = az.loo(trace)["p_loo" if az.__version__ < "1" else "p"]
    assert 0 < effective_parameters < 8  # test_loo.py tests the figures themselves
    fit.save(tmp_path / "fit.nc")
    loaded = br.load(tmp_path / "fit.nc")
    assert loaded.posterior.identical(fit.posterior) and dict(loaded.model.priors) == dict(fit.model.priors)
    assert loaded.outlook.expected([fit.data.exposure]) == fit.outlook.expected([fit.data.exposure])
    return groups


def trace_of(model, data, built):
    """A short run will do: test_pymc_densities.py shows that the posterior is the right one."""
    if isinstance(data, br.FailureTimes | br.FailureCounts):
        settings = {"chains": 2, "cores": 1, "progressbar": False, "nuts_sampler": "pymc"}
        return compat.pymc().sample(100, tune=100, random_seed=1, **settings)
    # A log's density is too slow uncompiled, so our draws stand in. test_from_trace.py has pm.sample on a log.
    ours = model.fit(data, draws=400, seed=2).posterior
    posterior = ours[[name for name in ours if name in built.named_vars]]
    if "logit_r" in built.named_vars:
        posterior["logit_r"] = special.logit(ours["r"])
    if "log_cutoff" in built.named_vars:
        posterior["log_cutoff"] = np.log(ours["cutoff"])
    return compat.to_arviz({"posterior": posterior})


@pytest.mark.usefixtures("no_compiler")
@pytest.mark.parametrize(
    "family", [family if family in QUICK else pytest.param(family, marks=pytest.mark.slow) for family in BUILT]
)
@pytest.mark.slow
def test_a_family_goes_through_pymc_and_back(family, tmp_path):
    (model, data, name), pm = BUILT[family], compat.pymc()
    with mcmc.quiet_sampler(), model.build(data) as built:
        trace = trace_of(model, data, built)
        ahead = pm.sample_posterior_predictive(trace, random_seed=1, progressbar=False)
        prior = pm.sample_prior_predictive(20, random_seed=1)
    for variable, observed in compat.group_of(prior, "observed_data").items():
        assert_like(compat.group_of(ahead, "posterior_predictive")[variable], observed)
        assert np.isfinite(compat.group_of(prior, "prior_predictive")[variable]).all()
    assert name in {variable.name for variable in built.observed_RVs}

    fit, drawn = model.from_trace(data, trace, seed=1), compat.group_of(trace, "posterior")
    shared = set(drawn) & set(fit.posterior)
    assert shared
    for variable in shared:  # a name means the same in both
        assert flat(fit.posterior[variable]) == pytest.approx(flat(drawn[variable]))
    assert_at_home_in_arviz(fit, name, tmp_path)
    assert fit.engine == "trace" and br.forecast(fit, horizon=data.exposure)["model"] == model.name

    if family == "own":
        exact = xr.Dataset({"rate": ("draw", stats.gamma(2 + data.bugs_found, scale=1 / 121).rvs(4000, 1))})
    else:
        exact = model.fit(data, seed=1).posterior
    noise = 4 * np.sqrt(1 / fit.diagnostics["ess_min"] + 1 / 1000)
    for variable in set(exact) - ({"r"} if family == "continuous" else set()):  # that r is a constant
        middle = exact[variable].median([dim for dim in ("chain", "draw") if dim in exact.dims])
        ours, theirs = ((draws[variable] <= middle).mean() for draws in (fit.posterior, exact))
        assert abs(ours - theirs) < noise / 2, variable


@pytest.mark.slow
def test_the_nuts_engine_finds_the_exact_posterior(monkeypatch):
    """With the density left uncompiled. The slow tests run each family through Numba."""
    monkeypatch.setattr(nuts, "compiled", partial(nuts.compiled, mode="FAST_COMPILE"))
    fit = Level({"rate": "Gamma(2, 1)"}).fit(COUNTS, engine="nuts", draws=1000, seed=1)
    exact = stats.gamma(2 + COUNTS.bugs_found, scale=1 / (1 + COUNTS.exposure))
    assert not fit.warnings and stats.kstest(flat(fit.posterior.rate), exact.cdf).pvalue > 0.001


@pytest.mark.slow
def test_predictions_work_with_pymcs_own_compiler():
    (model, data, _), pm = BUILT["jelinski-moranda"], compat.pymc()
    posterior = xr.Dataset({"beta_scaled": model.fit(data, draws=400, seed=1).posterior.beta * data.exposure})
    with mcmc.quiet_sampler(), model.build(data):
        ahead = pm.sample_posterior_predictive(
            compat.to_arviz({"posterior": posterior}), random_seed=1, progressbar=False
        )
        prior = pm.sample_prior_predictive(20, random_seed=1)
    assert_like(compat.group_of(ahead, "posterior_predictive").failures, data.times)
    assert np.isfinite(compat.group_of(prior, "prior_predictive").failures).all()


@pytest.mark.parametrize("family", MIXTURES)
def test_a_mixture_is_at_home_in_arviz_but_says_that_it_cannot_be_built(family, tmp_path):
    model, data, name = MIXTURES[family]
    fit = model.fit(data, draws=1000, seed=1)
    assert_at_home_in_arviz(fit, name, tmp_path)
    for refused in (lambda: model.build(data), lambda: model.from_trace(data, fit.to_arviz())):
        with pytest.raises(br.InputError, match=r"cannot be built|no method build"):
            refused()


@pytest.mark.parametrize("data", [TIMES, COUNTS])
def test_families_share_one_scale_in_compare(data):
    fits = {name: make_model(name).fit(data, draws=1000, seed=1) for name in ("jelinski-moranda", "goel-okumoto")}
    fits["wrong"] = br.GrowthCurve("duane", priors={"b": "Uniform(1.5, 2)"}).fit(data, draws=1000, seed=1)
    with mcmc.quiet_sampler():
        table = compat.arviz().compare({name: fit.to_arviz() for name, fit in fits.items()})
    elpd = table["elpd_loo" if "elpd_loo" in table else "elpd"]
    assert table.index[-1] == "wrong" and abs(elpd["jelinski-moranda"] - elpd["goel-okumoto"]) < 3


def test_power_scaling_finds_a_prior_that_fights_the_data():
    az = compat.arviz()

    def sensitivity(prior):
        trace = br.GrowthCurve(priors={"b": prior}).fit(TIMES, seed=1).to_arviz()
        with mcmc.quiet_sampler():
            if az.__version__ < "1":
                return float(az.psens(trace, component="prior")["b"])
            return float(az.psense(trace, var_names=["b"])["b"])

    assert sensitivity("LogNormal(1, 3)") < 0.05 < sensitivity("LogNormal(-1, 0.3)")


def test_the_log_prior_is_that_of_the_scaled_values():
    fit = br.growth.MorandaGeometric().fit(TIMES, draws=200, seed=1)
    found, log_prior = TIMES.bugs_found, compat.group_of(fit.to_arviz(), "log_prior")
    assert flat(log_prior.k) == pytest.approx(stats.norm(-1, 2.5).logpdf(found * np.log(flat(fit.posterior.k))))


def test_the_continuous_log_likelihood_matches_its_closed_form():
    log = br.DetectionLog([40_000, 60_000], [[3, 0], [0, 1], [0, 2], [400, 0]])
    fit = br.SizeBiasedContinuous().fit(log, draws=100, seed=1)
    shape, cutoff = (float(fit.posterior[name][0, 0]) for name in ("shape", "cutoff"))
    # With so many inputs the hits are Poisson, and each rate sums out as a gamma integral.
    hits, length, end = np.array([[3, 1, 2, 400], [0.4, 0.6, 0.6, 0.4], [0.4, 1, 1, 0.4]])
    gamma, gammaln = special.gamma, special.gammaln
    each = hits * np.log(length) - gammaln(hits + 1) + gammaln(hits + shape) - (hits + shape) * np.log(cutoff + end)
    expected = each - np.log(gamma(shape) * (cutoff**-shape - (cutoff + 1) ** -shape))
    got = compat.group_of(fit.to_arviz(), "log_likelihood").hits[0, 0].to_numpy()
    assert got[:3] == pytest.approx(expected[:3], abs=1e-3)
    assert got[3] == pytest.approx(expected[3], abs=0.3)  # so many hits are tempered


def test_the_local_trends_past_rates_match_importance_sampling():
    data, rng = br.FailureCounts([30, 24, 11, 6]), np.random.default_rng(1)
    belief = Filter(data)
    drawn = belief.past(belief.sample(rng, 8000), rng)
    prior, paths = belief.from_prior(rng, 400_000, data.bugs_found)
    paths += rng.uniform(-3, 3, (len(paths), 1))
    shapes = flat(prior["steadiness"])[:, None] / 4
    weights = stats.nbinom.pmf(data.counts, shapes, shapes / (shapes + np.exp(paths) / 4)).prod(axis=1)
    assert drawn.mean(axis=0) == pytest.approx(np.average(paths, 0, weights), abs=0.03)
