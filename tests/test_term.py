"""`SizeBiasedTerm` against sums on a grid, the exact engine and simulation."""

import numpy as np
import pytest
import xarray as xr
from scipy import special, stats

import bayesrel as br
from bayesrel.models import compat, mcmc, nuts, registry
from bayesrel.models.draws import flat

pytestmark = [pytest.mark.stack, pytest.mark.usefixtures("no_compiler")]
slow = pytest.mark.slow

# One bug has hundreds of hits, and one phase has no inputs.
LOG = br.DetectionLog(
    [900, 0, 1500, 600],
    [[420, 0, 0, 0], [3, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0], [0, 0, 7, 0], [0, 0, 1, 0], [0, 0, 0, 2]],
)
PLAIN = br.SizeBiased().simulate(N=60, r=4e-5, inputs=[600, 900, 700], seed=1)
GROUPS = br.GroupedLog([50, 80], [[2, 0], [0, 3], [0, 1]], [[20, 0], [10, 40], [0, 25]])
BY_PHASE = np.array([1, 1, 2.5, 0.4])


@pytest.fixture
def pm():
    return compat.pymc()


@pytest.fixture
def scratch_registry(monkeypatch):
    monkeypatch.setattr(registry, "CLASSES", dict(registry.CLASSES))


def classes(law):
    """Sizes and their masses, from SciPy's distribution function on a far finer grid than the term's."""
    if hasattr(law, "pmf"):
        return np.arange(30_000), law.pmf(np.arange(30_000))
    edges = np.geomspace(1e-12, 1e12, 60_001)
    mass = np.where(law.cdf(edges[1:]) < 0.5, np.diff(law.cdf(edges)), -np.diff(law.sf(edges)))
    return np.r_[0, np.sqrt(edges[1:] * edges[:-1]), 1e13], np.r_[law.cdf(edges[0]), mass, law.sf(edges[-1])]


def alive(sizes, r, inputs, reach=1.0):
    """By phase and size, the chance to be unseen at its start; last, after them all."""
    r, reach = (np.broadcast_to(each, len(inputs))[:, None] for each in (r, reach))
    survival = 1 - reach + reach * np.exp(np.log1p(-r) * sizes * np.asarray(inputs)[:, None])
    return np.vstack([np.ones(len(sizes)), survival.cumprod(axis=0)])


def on_a_grid(log, law, r, psi, max_bugs, reach=1.0):
    """The log-likelihood of the paper's model, up to a constant."""
    (sizes, mass), total = classes(law), 0.0
    r, reach = (np.broadcast_to(each, len(log.inputs)) for each in (r, reach))
    for row, hits in enumerate(log.hits):
        own, phase = getattr(log, "group_inputs", [log.inputs] * len(log.hits))[row], hits.nonzero()[0][0]
        chance = stats.binom.pmf(hits[phase], own[phase], -np.expm1(np.log1p(-r[phase]) * sizes))
        total += np.log(psi * reach[phase] * mass @ (alive(sizes, r, own, reach)[phase] * chance))
    return total + (max_bugs - len(log.hits)) * np.log(1 - psi + psi * mass @ alive(sizes, r, log.inputs, reach)[-1])


def as_trace(**draws):
    return xr.Dataset({name: (("chain", "draw"), np.reshape(values, (2, -1))) for name, values in draws.items()})


def assert_density_is(model, expected, tolerance=0.01):
    """The model's variables are flat, so its log density is the likelihood."""
    with mcmc.quiet_sampler():
        start, density, _ = nuts.compiled(model, "FAST_COMPILE")
    points = [start + shift * np.cos(1 + np.arange(len(start))) for shift in (0, 0.25, -0.3)]
    with np.errstate(all="ignore"):
        heights, gradients = zip(*map(density, points), strict=True)
        moves = 1e-5 * np.eye(len(start))
        differences = [(density(points[1] + move)[0] - density(points[1] - move)[0]) / 2e-5 for move in moves]
        assert np.diff(heights) == pytest.approx(np.diff([expected(*point) for point in points]), abs=tolerance)
    assert gradients[1] == pytest.approx(differences, rel=1e-4, abs=1e-4)


LAWS = {  # each in PyMC and in SciPy, by one parameter near 1
    "lognormal": (lambda pm, a: pm.LogNormal.dist(2, 2 * a), lambda a: stats.lognorm(2 * a, scale=np.exp(2))),
    "mostly-tiny": (lambda pm, a: pm.Gamma.dist(0.05 * a, 1e-3), lambda a: stats.gamma(0.05 * a, scale=1e3)),
    "heavy-tail": (lambda pm, a: pm.Pareto.dist(0.15 * a, 2 * a), lambda a: stats.pareto(0.15 * a, scale=2 * a)),
    "bounded": (lambda pm, a: pm.Uniform.dist(a, 9000 * a), lambda a: stats.uniform(a, 8999 * a)),
    "whole": (
        lambda pm, a: pm.NegativeBinomial.dist(mu=400, alpha=0.3 * a),
        lambda a: stats.nbinom(0.3 * a, 0.3 * a / (400 + 0.3 * a)),
    ),
}


@pytest.mark.parametrize("law", [law if law == "lognormal" else pytest.param(law, marks=slow) for law in LAWS])
def test_the_density_and_its_gradient_match_a_grid(pm, law):
    in_pymc, in_scipy = LAWS[law]
    with pm.Model() as model:
        a, level, effect, logit_psi = (pm.Flat(name) for name in ("a", "level", "effect", "logit_psi"))
        r = 2e-4 * pm.math.exp(level) * BY_PHASE ** (1 + effect)
        size = in_pymc(pm, pm.math.exp(a))
        br.SizeBiasedTerm("app", LOG, size=size, r=r, psi=pm.math.invlogit(logit_psi), max_bugs=30)

    def expected(a, level, effect, logit_psi):
        r = 2e-4 * np.exp(level) * BY_PHASE ** (1 + effect)
        return on_a_grid(LOG, in_scipy(np.exp(a)), r, special.expit(logit_psi), 30)

    assert_density_is(model, expected)


@slow
def test_several_terms_add_up_with_groups_reach_and_an_empty_log(pm):
    logs = {"a": PLAIN, "b": GROUPS, "c": br.DetectionLog([300, 200], [])}
    with pm.Model() as model:
        spread, level, logit_reach, logit_psi = (pm.Flat(name) for name in ("spread", "level", "reach", "psi"))
        for at, (name, log) in enumerate(logs.items()):
            br.SizeBiasedTerm(
                name,
                log,
                size=pm.Weibull.dist(0.7 * pm.math.exp(spread), 30),
                r=1e-4 * pm.math.exp(level * at),
                psi=pm.math.invlogit(logit_psi),
                max_bugs=80,
                reach=pm.math.invlogit(logit_reach + np.arange(len(log.inputs))),
            )

    def expected(spread, level, logit_reach, logit_psi):
        law, total = stats.weibull_min(0.7 * np.exp(spread), scale=30), 0
        for at, log in enumerate(logs.values()):
            reach = special.expit(logit_reach + np.arange(len(log.inputs)))
            total += on_a_grid(log, law, 1e-4 * np.exp(level * at), special.expit(logit_psi), 80, reach)
        return total

    assert_density_is(model, expected)


@pytest.mark.parametrize(
    "future_r", [None, *(pytest.param(each, marks=slow) for each in (3e-4, [1e-5, 9e-4]))], ids=str
)
def test_the_unseen_bugs_and_their_future_match_a_grid(pm, future_r):
    r, (sizes, mass) = 2e-4 * BY_PHASE, classes(stats.lognorm(1.5, scale=np.exp(1)))
    with pm.Model():
        size = pm.LogNormal.dist(1, pm.HalfFlat("sigma"))
        term = br.SizeBiasedTerm("app", LOG, size=size, r=r, psi=0.3, max_bugs=300, future_r=future_r)
    fit = term.from_trace(as_trace(sigma=np.full(2000, 1.5)), seed=1)
    unseen = 0.3 * mass * alive(sizes, r, LOG.inputs)[-1]
    unseen *= 293 / (0.7 + unseen.sum())  # the expected bugs of each size

    def assert_mean(draws, expected):
        assert float(draws.mean()) == pytest.approx(expected, abs=4 * float(draws.std()) / np.sqrt(2000))

    assert_mean(fit.posterior["N"], 7 + unseen.sum())
    assert_mean(fit.posterior["B"], unseen @ sizes)
    assert float(fit.posterior["B"].var()) == pytest.approx(unseen @ sizes**2 - (unseen @ sizes) ** 2 / 293, rel=0.12)
    missed = [np.exp(np.log1p(-each) * sizes * 800) for each in np.ravel(future_r or r[[0, 2, 3]])]
    first, later = (np.mean(missed, axis=0),) * 2 if future_r is None else (missed[0], missed[-1])
    assert_mean(fit.remaining_size(800, future_phases=3).sel(phase=7), unseen @ (sizes * first * later**2))
    assert_mean(fit.new_bugs(1600, 800), unseen @ (1 - first * later))
    assert fit.expected_new_bugs([1600], 800) == pytest.approx(unseen @ (1 - first * later), rel=0.03)
    left = fit.remaining_size([750] * 2).isel(phase=-1)
    assert fit.reliability(float(left.median()), further_inputs=1500) == pytest.approx(0.5, abs=0.045)


def papers_term(pm, log, max_bugs, **more):
    with pm.Model():
        size, r = pm.NegativeBinomial.dist(mu=50, alpha=0.5), pm.math.invlogit(pm.Uniform("logit_r", -20, 20))
        return br.SizeBiasedTerm("app", log, size=size, r=r, psi=pm.Uniform("psi"), max_bugs=max_bugs, **more)


def draws_of(exact):
    return as_trace(logit_r=special.logit(flat(exact.posterior["r"])), psi=flat(exact.posterior["psi"]))


@slow
def test_the_papers_law_gives_the_exact_engines_answers_and_survives_saving(pm, tmp_path):
    exact = br.SizeBiased(150).fit(PLAIN, seed=1)
    fit = papers_term(pm, PLAIN, 150).from_trace(draws_of(exact), seed=1)
    assert not fit.warnings
    for goal in ({"epsilon": 0}, {"epsilon": 3}, {"epsilon": 40}, {"max_failure_probability": 0.002}):
        further = exact.further_inputs(**goal, target=0.6)
        assert fit.reliability(**goal, further_inputs=further) == pytest.approx(0.6, abs=0.012)
    ours, theirs = (compat.groups_of(each.to_arviz()) for each in (fit, exact))
    assert set(ours) == set(theirs) and set(ours["log_prior"]) == {"logit_r", "psi", "size"}
    assert flat(ours["log_likelihood"]["hits"]) == pytest.approx(flat(theirs["log_likelihood"]["hits"]), abs=0.02)
    fit.save(tmp_path / "fit.nc")
    loaded = br.load(tmp_path / "fit.nc")
    assert loaded.remaining_size(900).identical(fit.remaining_size(900))
    assert compat.groups_of(loaded.to_arviz())["prior"].equals(ours["prior"])
    answer = br.analyse(tmp_path / "fit.nc", epsilon=40)
    answer.report(tmp_path / "report.html")
    assert answer["stopping_phase"] == fit.stopping_phase(40) and all(each["passed"] for each in answer["checks"])
    assert "real campaigns" not in str(answer)  # which is said of the paper's law
    assert "subclass" in br.backtest(loaded)["forecasters"][0]["message"]
    with pytest.raises(br.InputError, match="vary them there"):
        br.sensitivity(loaded)


@slow
def test_a_learned_law_with_r_by_phase_is_calibrated(pm):
    """The posterior is drawn by weighting the prior with the term's density, so no sampler is compiled."""
    from bayesrel.models import graphs

    rng, inputs, factor, ranks = np.random.default_rng(1), np.array([200, 300]), np.array([1, 2]), []

    def prior(size):
        return {
            "sigma": rng.uniform(0.7, 1.7, size),
            "level": rng.normal(-8, 0.4, size),
            "psi": rng.uniform(0.3, 0.8, size),
        }

    for _ in range(40):
        truth = prior(None)
        sizes = rng.lognormal(1, truth["sigma"], rng.binomial(30, truth["psi"]))
        hits = rng.binomial(inputs, 1 - (1 - np.exp(truth["level"]) * factor) ** sizes[:, None])
        hits[hits[:, 0] > 0, 1] = 0
        log, truth["N"], truth["B"] = br.DetectionLog(inputs, hits[hits.any(1)]), len(sizes), sizes[~hits.any(1)].sum()
        with pm.Model() as model:
            size, r = pm.LogNormal.dist(1, pm.Flat("sigma")), pm.math.exp(pm.Flat("level") - 8) * factor
            model.rvs_to_initial_values[model["sigma"]] = 1.0
            term = br.SizeBiasedTerm("app", log, size=size, r=r, psi=pm.Flat("psi", initval=0.5), max_bugs=30)
        tried = prior(800)
        tried["level"], truth["level"] = tried["level"] + 8, truth["level"] + 8
        density = sum(pm.logp(each, model.rvs_to_values[each].data).sum() for each in model.observed_RVs)
        weights = special.softmax(graphs.evaluated(model, {"density": density}, tried, 800)["density"])
        kept = rng.choice(800, 200, p=weights)
        fit = term.from_trace(as_trace(**{name: draws[kept] for name, draws in tried.items()}), seed=1)
        drawn = {name: flat(fit.posterior[name]) for name in truth}
        ranks.append(
            [(drawn[name] < at).mean() + rng.random() * (drawn[name] == at).mean() for name, at in truth.items()]
        )
    assert min(stats.kstest(column, "uniform").pvalue for column in np.transpose(ranks)) > 0.01 / 5


@slow
def test_every_job_and_picture_takes_a_fit_with_r_and_reach_by_phase(pm, tmp_path):
    with pm.Model():
        r = 4e-5 * pm.math.exp(pm.Normal("level") * np.array([0, 0.1, 0.2]))
        size = pm.Gamma.dist(0.5, 0.01)
        term = br.SizeBiasedTerm("app", PLAIN, size=size, r=r, psi=0.4, max_bugs=150, reach=[0.9, 1, 0.8])
    term.from_trace(as_trace(level=np.random.default_rng(1).normal(size=400)), seed=1).save(
        saved := tmp_path / "fit.nc"
    )
    for goal in ({"max_failure_probability": 0.001}, {"epsilon": 20, "replicate": True}):
        answer = br.analyse(saved, **goal)
        answer.report(tmp_path / "report.html")
        assert answer["stopping_phase"] > 3 and "r[2]" in answer["parameters"]
    assert br.forecast(saved, 1000)["new_bugs"]["mean"] > 0
    assert br.release(saved, costs=[1, 20, 30], mission=10)["expected_cost"] > 0


@slow
def test_an_empty_log_and_groups_have_fits(pm):
    rng = np.random.default_rng(1)
    trace = as_trace(logit_r=rng.normal(-10, 0.1, 1000), psi=rng.uniform(0.1, 0.2, 1000))
    empty = papers_term(pm, br.DetectionLog([300, 200], []), 50).from_trace(trace, seed=1)
    assert 4 < float(empty.remaining_bugs().mean()) < 7.5 and empty.stopping_phase(20) > 2
    assert br.analyse(empty, epsilon=20)["verdict"] == "not-ready"
    exact = br.SizeBiased(400).fit(br.datasets.load("simulated-groups"), seed=1)
    grouped = papers_term(pm, exact.data, 400).from_trace(draws_of(exact), seed=1)
    for name in ("N", "groups", "B"):
        noise = 4 * float(exact.posterior[name].std()) * np.sqrt(2 / 4000)
        assert float(grouped.posterior[name].mean()) == pytest.approx(float(exact.posterior[name].mean()), abs=noise)


@slow
@pytest.mark.parametrize(
    ("middle", "spread", "codes"),
    [
        (lambda a, b: 2.3, lambda a, b: 1.4 + 0.2 * a, []),
        (lambda a, b: 4 - (1.4 + 0.2 * a) ** 2 / 2, lambda a, b: 1.4 + 0.2 * a, []),  # the mean is fixed
        (lambda a, b: 2.3 + 0.5 * b, lambda a, b: 1.4 + 0.2 * a, ["scale-not-identified"]),
        (lambda a, b: 2.3, lambda a, b: 0.02, ["size-law-unresolved"]),
    ],
)
def test_a_free_scale_and_a_law_that_is_too_narrow_are_named(pm, middle, spread, codes):
    with pm.Model():
        a, b = pm.Normal("a"), pm.Normal("b")
        size, r = pm.LogNormal.dist(middle(a, b), spread(a, b)), 1e-4 * pm.math.exp(-0.5 * b)
        term = br.SizeBiasedTerm("app", PLAIN, size=size, r=r, psi=0.3, max_bugs=200)
    a, b = np.random.default_rng(1).normal(size=(2, 1000))
    warnings = term.from_trace(as_trace(a=a, b=b), seed=1).warnings
    assert [notice.code for notice in warnings if notice.code != "not-converged"] == codes


def test_what_is_no_law_or_no_probability_is_refused(pm):
    good = {"size": pm.Exponential.dist(0.02), "r": 1e-4, "psi": 0.5, "max_bugs": 100}
    with pytest.raises(br.InputError, match="a piece of a model"):
        br.SizeBiasedTerm("app", PLAIN, **good)
    with pm.Model():
        for wrong, message in [
            ({"size": pm.Normal.dist(50, 5)}, "must be a positive distribution"),
            ({"size": 50}, "must be a PyMC distribution"),
            ({"size": stats.lognorm(1)}, "must be a PyMC distribution"),
            ({"size": pm.Gamma.dist([1, 2], 1)}, "must be one law"),
            ({"size": pm.Poisson.dist(pm.Gamma.dist(0.5, 0.01))}, "NegativeBinomial"),
            ({"r": [1e-4, 2e-4]}, "each of the log's 3 phases"),
            ({"r": -11}, "is a probability"),
            ({"r": "small"}, "Give a number"),
            ({"psi": [0.5] * 3}, "Give one value"),
            ({"max_bugs": 3}, "already found"),
        ]:
            with pytest.raises(br.InputError, match=message):
                br.SizeBiasedTerm("app", PLAIN, **good | wrong)
        with pytest.raises(br.InputError, match=r"from \.dist"):
            br.SizeBiasedTerm("app", PLAIN, **good | {"size": pm.LogNormal("size")})
        br.SizeBiasedTerm("app", PLAIN, **good)
        with pytest.raises(br.InputError, match="its own name"):
            br.SizeBiasedTerm("app", PLAIN, **good)


@slow
def test_a_trace_of_another_model_is_refused(pm):
    term, rng = papers_term(pm, PLAIN, 150), np.random.default_rng(1)
    draws = {"logit_r": rng.normal(-10, 0.1, 200), "psi": rng.uniform(0.3, 0.5, 200)}

    def observing(**data):
        observed = xr.Dataset({name: (f"{name}_index", values) for name, values in data.items()})
        return compat.to_arviz({"posterior": as_trace(**draws), "observed_data": observed})

    for trace, message in [
        (as_trace(psi=draws["psi"]), "no variable 'logit_r'"),
        (as_trace(**draws | {"psi": draws["psi"] + 1}), "does not allow"),
        (as_trace(**draws, app_expected_found=np.full(200, 40.0)), "not what the model makes"),
        (observing(other_hits=[1, 2]), "without the SizeBiasedTerm 'app'"),
        (observing(app_hits=[1, 2], app_new_bugs=PLAIN.new_bugs), "other data"),
    ]:
        with pytest.raises(br.InputError, match=message):
            term.from_trace(trace)
    with pytest.raises(br.InputError, match="that term's from_trace"):
        br.SizeBiased(150).from_trace(PLAIN, observing(app_hits=[1, 2]))


@slow
@pytest.mark.usefixtures("scratch_registry")
def test_a_subclass_with_another_likelihood_gets_its_own_answers_or_a_refusal(pm):
    class ByTerm(br.SizeBiased):
        def build(self, data):
            with pm.Model() as model:
                r, psi = pm.Beta("r", 1, 1e4), pm.Uniform("psi")
                br.SizeBiasedTerm("app", data, size=pm.LogNormal.dist(1, 2), r=r, psi=psi, max_bugs=300)
            return model

    class ByHand(br.SizeBiased):
        def build(self, data):
            with pm.Model() as model:
                pm.Potential("lognormal", pm.Beta("r", 1, 1e4) * pm.Uniform("psi"))
            return model

    trace = as_trace(r=np.full(1000, 1e-4), psi=np.full(1000, 0.4))
    sizes, mass = classes(stats.lognorm(2, scale=np.e))
    unseen = 0.4 * mass * alive(sizes, 1e-4, PLAIN.inputs)[-1]
    expected = (300 - PLAIN.bugs_found) * unseen @ sizes / (0.6 + unseen.sum())
    assert float(ByTerm().from_trace(PLAIN, trace, seed=1).posterior["B"].mean()) == pytest.approx(expected, rel=0.03)
    for refused in (lambda: ByHand().fit(PLAIN), lambda: ByHand().from_trace(PLAIN, trace)):
        with pytest.raises(br.InputError, match="SizeBiasedTerm"):
            refused()


@slow
def test_pymc_predicts_from_a_term(pm):
    exact = br.SizeBiased(150).fit(PLAIN, draws=200, seed=1)
    with mcmc.quiet_sampler(), papers_term(pm, PLAIN, 150)._graph.model:
        trace = compat.to_arviz({"posterior": draws_of(exact)})
        predicted = compat.group_of(
            pm.sample_posterior_predictive(trace, random_seed=1, progressbar=False), "posterior_predictive"
        )
    expected = compat.group_of(exact.to_arviz(), "posterior_predictive")["new_bugs"].mean(["chain", "draw"])
    assert flat(predicted["app_new_bugs"]).mean(axis=0) == pytest.approx(expected.to_numpy(), abs=2)
    assert (predicted["app_hits"] >= 1).all()


@slow
def test_jax_gets_the_same_density(pm):
    jax = pytest.importorskip("jax", reason="JAX is no dependency; this runs where a user has it")
    from pymc.sampling.jax import get_jaxified_logp

    model = papers_term(pm, PLAIN, 150)._graph.model
    point = [np.array(-1.0), np.array(0.2)]
    height, slopes = jax.jit(jax.value_and_grad(get_jaxified_logp(model)))(point)
    expected = nuts.compiled(model, "FAST_COMPILE")[1](np.array(point))
    assert np.r_[height, *slopes] == pytest.approx(np.r_[*expected])
