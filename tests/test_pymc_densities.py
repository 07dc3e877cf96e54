"""What NUTS is given, against what the default engines use: the log density and its gradient, at fixed points.

If they agree, both sample one posterior. That is a stricter test than comparing draws, and needs no compiler.
"""

import numpy as np
import pytest
from families import is_quick
from scipy import stats

import bayesrel as br
from bayesrel.models import mcmc, nuts
from bayesrel.models.continuous.access import EVEN, Access
from bayesrel.models.continuous.likelihood import Tables
from bayesrel.models.continuous.rates import density
from bayesrel.models.growth.ops import NUMPY
from bayesrel.models.registry import make_model, models
from bayesrel.models.size_biased.sampled import Sampled

pytestmark = [pytest.mark.stack, pytest.mark.usefixtures("no_compiler")]

LOG = br.SizeBiased().simulate(N=60, r=4e-5, inputs=[600, 0, 900, 700], seed=1)
GROUPS = br.GroupedSizeBiased().simulate(N=30, r=4e-5, inputs=[500, 800], seed=1)
TIMES = br.JelinskiMoranda().simulate(N=50, beta=0.02, end=120, seed=1)
COUNTS = br.JelinskiMoranda().simulate(N=70, beta=0.02, end=120, intervals=12, seed=1)
EFFORT = br.FailureCounts(COUNTS.counts, COUNTS.ends, np.arange(12.0)[:, None] % 3, ("hours",))
SCIPY_PRIORS = [
    (br.SizeBiased(priors={"r": stats.truncexpon(50, scale=1e-4)}), LOG),
    (br.GroupedSizeBiased(80, priors={"psi": stats.beta(2, 3)}), GROUPS),
    (br.SizeBiasedReach(priors={"reach": stats.beta(4, 2), "r": stats.beta(1, 1e4)}), LOG),
    (br.SizeBiasedContinuous(priors={"found": stats.gamma(4, scale=12)}), LOG),
    (br.GrowthCurve("yamada-ohba-osaki", priors={"b": stats.weibull_min(2, scale=3)}), TIMES),
    (br.growth.CovariateGeometric("hours", priors={"b": stats.lognorm(1)}), EFFORT),
    (br.growth.FixedCount("weibull", priors={"N": stats.poisson(70)}), COUNTS),
]
STEP = 1e-4


def larger(data):
    """Data of the same kind, on which a careless formula would overflow or take the logarithm of 0."""
    if isinstance(data, br.FailureTimes):
        times = br.JelinskiMoranda().simulate(N=260, beta=2e-5, end=120_000, seed=1).times
        return br.FailureTimes(np.r_[0, times[0], times], 120_000)  # with two gaps of 0
    if isinstance(data, br.FailureCounts):
        return br.FailureCounts(np.r_[300 * data.counts, 0], np.r_[data.ends, 125])
    return (br.SizeBiased if data is LOG else br.GroupedSizeBiased)().simulate(N=400, r=1e-4, inputs=[900] * 3, seed=1)


def cases():
    mixtures = ("size-biased-averaged", "combined", "combined-curves", "local-trend")
    made = [make_model(name) for name in models() if name not in mixtures]
    made += [br.SizeBiased(learn_shape=True), br.JelinskiMoranda(priors={"N": "Poisson(90)"})]
    for model in made:
        if "nuts" not in model.engines or model._own_classes():
            continue
        taken = [data for data in (LOG, GROUPS, TIMES, COUNTS) if isinstance(data, model.data_types)]
        for data in taken:
            marks = [] if is_quick(model.name) and data is taken[0] else [pytest.mark.slow]
            yield pytest.param(model, data, id=f"{model.name}-{data.kind}", marks=marks)
            yield pytest.param(model, larger(data), id=f"{model.name}-large-{data.kind}", marks=pytest.mark.slow)
    for model, data in SCIPY_PRIORS:
        marks = [] if isinstance(data, br.FailureCounts) else [pytest.mark.slow]
        yield pytest.param(model, data, id=f"{model.name}-scipy-prior", marks=marks)


def size_biased_likelihood(model, data):
    collapsed = model._settle_cap(model._evidence(data))[0]
    sampled, inclusion = Sampled(collapsed, model.priors), collapsed.inclusion

    def log_likelihood(values):
        def candidates(log_p0):
            """Each found candidate is a real bug, and each other one is either not real or unseen."""
            real = inclusion.found * np.log(values["psi"])
            return real + inclusion.spare * np.log1p(values["psi"] * np.expm1(log_p0)), np.zeros(1)

        return sampled.histories.log_likelihood(sampled.points(values), candidates)[0]

    return log_likelihood


def continuous_likelihood(model, data):
    evidence = model._paper()._evidence(data)
    tables = Tables.of(evidence, Access.of(EVEN))

    def log_likelihood(values):
        given_the_total = tables.given_the_total(density(values["shape"], values["cutoff"]))[0]
        return given_the_total + stats.poisson.logpmf(evidence.found, values["found"])

    return log_likelihood


def growth_likelihood(model, data):
    def log_likelihood(values):
        columns = {name: value[:, None] for name, value in values.items()}
        return model._sampled_loglik(model.natural(NUMPY, columns, data), data)

    return log_likelihood


def numpy_side(model, data):
    """PyMC's name for each parameter that has a prior, and the default engine's log-likelihood of those."""
    if isinstance(model, br.SizeBiasedContinuous):
        return {name: name for name in ("shape", "cutoff", "found")}, continuous_likelihood(model, data)
    if isinstance(data, br.DetectionLog | br.GroupedLog):
        names = {name: name for name in ("r", "psi", "reach", "shape") if name in model.priors}
        return names, size_biased_likelihood(model, data)
    return {name: f"{name}_scaled" for name in model._sampled}, growth_likelihood(model, data)


def shifts(model, data):
    """From PyMC's starting point. They avoid chances under about exp(-700), which NumPy cuts off or approximates."""
    if isinstance(data, br.DetectionLog | br.GroupedLog) and not isinstance(model, br.SizeBiasedContinuous):
        return -1.2, -0.7, -0.4  # the start is r = 0.5
    if isinstance(model, br.JelinskiMoranda):
        return 0, 0.2, 0.4  # the start is a rate that finds 1% of the bugs
    return -0.7, 0, 0.4


@pytest.mark.parametrize(("model", "data"), list(cases()))
def test_the_log_density_and_its_gradient_are_numpys(model, data):
    with mcmc.quiet_sampler():
        built = model.build(data)
        start, pymc_density, variables_at = nuts.compiled(built, "FAST_COMPILE")
    order = [variable.name for variable in (*built.free_RVs, *built.deterministics)]
    names, log_likelihood = numpy_side(model, data)

    def parameters_at(x):
        variables = dict(zip(order, variables_at(x), strict=True))
        return {name: np.array([variables[in_pymc]]) for name, in_pymc in names.items()}

    def numpy_density(x):
        """Of the sampler's coordinates, each of which is one parameter, stretched over the whole line."""
        values, above, below = (parameters_at(x + step) for step in (0, STEP, -STEP))
        log_prior = sum(model.priors[name].logpdf(values[name]).sum() for name in names)
        log_jacobian = sum(np.log(np.abs(above[name] - below[name])).sum() for name in names)
        return log_prior + log_jacobian + log_likelihood(values).item()

    points = [start + shift + 0.1 * np.cos(np.arange(len(start))) for shift in shifts(model, data)]
    with np.errstate(all="ignore"):
        heights, gradients = zip(*map(pymc_density, points), strict=True)
        expected = [numpy_density(x) for x in points]
        moves = STEP * np.eye(len(start))
        slopes = [[(numpy_density(x + move) - numpy_density(x - move)) / (2 * STEP) for move in moves] for x in points]
        far_out = [pymc_density(start + shift) for shift in (-0.7, 0.4)]
    assert all(np.isfinite(height) and np.isfinite(gradient).all() for height, gradient in far_out)
    assert np.diff(heights) == pytest.approx(np.diff(expected), rel=1e-6, abs=1e-5)  # they differ by a constant
    assert np.array(gradients) == pytest.approx(np.array(slopes), rel=1e-4, abs=1e-4)
