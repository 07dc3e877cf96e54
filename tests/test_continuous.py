"""The size-biased models with continuous rates."""

import numpy as np
import pytest
from scipy import integrate, special

import bayesrel as br
from bayesrel.models.continuous.access import EVEN, Access
from bayesrel.models.continuous.likelihood import Tables
from bayesrel.models.continuous.rates import RATES, STEP, density
from bayesrel.models.size_biased.evidence import Evidence

PLAIN = br.SizeBiasedContinuous()


@pytest.fixture(scope="module")
def default_fit(example_path):
    return br.SizeBiasedAveraged().fit(br.read(example_path), seed=1)


def log_likelihood(log, shapes, cutoffs):
    tables = Tables.of(Evidence.of(log, "first"), Access.of(EVEN))
    return tables.given_the_total(density(np.array(shapes), np.array(cutoffs)))[0][0]


def test_the_likelihood_has_the_closed_form_of_the_poisson_limit():
    log = PLAIN.simulate(found=60, cutoff=0.1, inputs=10**8, seed=1)
    hits, ended = log.hits.sum(axis=1), log.inputs.cumsum()[log.hits.argmax(axis=1)] / log.exposure
    shapes, cutoffs = [-0.9, -0.35, 0.2, 0.9], [1e-5, 0.01, 2, 0.3]
    closed = [
        (special.gammaln(hits + a) - (hits + a) * np.log(b + ended)).sum()
        - len(hits) * np.log(special.gamma(1 + a) * (b**-a - (b + 1) ** -a) / a)
        for a, b in zip(shapes, cutoffs, strict=True)
    ]
    assert np.diff(log_likelihood(log, shapes, cutoffs)) == pytest.approx(np.diff(closed), abs=1e-3)


def test_bugs_that_most_inputs_hit_are_binomial():
    def exact(shape, cutoff):
        def integral(kernel):
            return integrate.quad(lambda x: x ** (shape - 1) * np.exp(-20 * cutoff * x) * kernel(x), 0, np.inf)[0]

        each = [integral(lambda x, y=y: (-np.expm1(-x)) ** y * np.exp(-x * (20 - y))) for y in (20, 15, 1)]
        return np.log(np.array(each) / integral(lambda x: -np.expm1(-20 * x))).sum()

    ours = log_likelihood(br.DetectionLog([20], [[20], [15], [1]]), [-0.3, 0.5], [0.01, 0.1])
    assert np.diff(ours)[0] == pytest.approx(exact(0.5, 0.1) - exact(-0.3, 0.01), abs=1e-3)


def test_reach_and_new_ground_match_bugs_followed_one_by_one():
    rng, bugs, node = np.random.default_rng(1), 400_000, int(np.searchsorted(RATES, 2.0))
    lengths, reaches, late, opening = np.array([0.5, 0.2, 0.3]), [0.4, 0.9, 0.6], 0.5, 0.7
    access = Access.of(np.array([[1, late, opening, *reaches]]))
    opens = np.r_[np.zeros(bugs), rng.exponential(opening, int(late * bugs))]
    unseen, walk = np.ones(len(opens), bool), access.walk(lengths, np.arange(3))
    for start, length, reach in zip(lengths.cumsum() - lengths, lengths, reaches, strict=True):
        exposed = unseen & (opens <= start) & (rng.random(len(opens)) < reach)
        assert next(walk)[0, node] == pytest.approx(exposed.sum() / bugs, abs=0.004)
        unseen &= ~exposed | (rng.exponential(1 / RATES[node], len(opens)) > length)
    found_at, now = np.maximum(opens - 1, 0) + rng.exponential(1 / RATES[node], len(opens)), next(walk)
    for further in (0.2, 1.5):
        new = (unseen & (found_at < further)).sum() / bugs
        assert access.removed(now, access.hazard(0.3), further)[0, node] == pytest.approx(new, abs=0.004)
        left = sum(access.left(now, access.hazard(0.3), further))[0, node]
        assert left == pytest.approx(unseen.sum() / bugs - new, abs=0.004)


@pytest.mark.slow
def test_the_exact_engine_is_calibrated():
    result = br.calibrate(PLAIN.with_priors(found="LogUniform(10, 200)"), 150, inputs=[100, 400, 200], seed=1)
    assert result.passed and set(result.ranks) == {"shape", "cutoff", "found", "N"}, result


@pytest.mark.slow
@pytest.mark.stack
def test_nuts_agrees_with_the_exact_engine():
    log = PLAIN.simulate(found=80, seed=1)
    exact, nuts = (PLAIN.fit(log, engine=engine, seed=1).posterior for engine in ("exact", "nuts"))
    for name in ("shape", "found", "B"):
        assert float(nuts[name].mean()) == pytest.approx(float(exact[name].mean()), abs=0.12 * float(exact[name].std()))
        assert float(nuts[name].std()) == pytest.approx(float(exact[name].std()), rel=0.12)


def test_computed_reliability_agrees_with_simulated_testing(default_fit):
    sizes = default_fit.remaining_size([10_000, 40_000])
    assert (sizes.diff("phase") <= 1e-9).all() and (sizes.sel(phase=5) == default_fit.posterior["B"]).all()
    for phase, further in ((5, 0), (6, 10_000), (7, 50_000)):
        for share in (0.1, 0.5, 0.95):
            size = float(sizes.sel(phase=phase).quantile(share))
            assert default_fit.reliability(size, further_inputs=further) == pytest.approx(share, abs=0.03)


def test_the_stopping_phase_takes_no_seed(default_fit):
    other = default_fit.model.fit(default_fit.data, draws=400, seed=2)
    assert other.stopping_phase() == default_fit.stopping_phase() > default_fit.paper.stopping_phase()
    needed = default_fit.further_inputs()
    assert default_fit.reliability(further_inputs=0.98 * needed) < 0.95 <= other.reliability(further_inputs=needed)
    assert default_fit.stopping_phase_draws().quantile(0.5) < default_fit.stopping_phase()


def test_the_default_fit_answers_all_that_the_papers_does(default_fit, example_fit):
    assert {name for name in dir(example_fit) if name[0] != "_"} <= set(dir(default_fit))
    seen = default_fit.data.hits[0, 0] / default_fit.data.inputs[0]
    assert default_fit.detection_probabilities()[..., 0].quantile(0.999) > seen > 0
    assert default_fit.reliability_by_phase(400, [5000]).diff("phase").min() >= 0


def campaign(rng, hidden=0.0, works=1.0, phases=8, each=500):
    """Bugs one by one, with power-law rates: the hits by phase, and the rates of those that are left."""
    rates = np.minimum(2e-6 * rng.pareto(0.5, 4000), 0.03)
    opens, there, hits = np.where(rng.random(4000) < hidden, rng.integers(phases, size=4000), 0), rates > 0, []
    for phase in range(phases):
        hits.append(rng.binomial(each, rates) * there * (opens <= phase))
        there &= (hits[-1] == 0) | (rng.random(4000) > works)
    table = np.column_stack(hits)
    return br.DetectionLog([each] * phases, table[table.any(axis=1)]), rates[there].sum()


@pytest.mark.slow
def test_failed_repairs_are_estimated_and_counted():
    log, left = campaign(np.random.default_rng(1), works=0.7, phases=3)
    answer = br.analyse(log, seed=1)
    assert answer["failed_repairs"]["lower"] < 0.3 < answer["failed_repairs"]["upper"] < 0.4
    assert br.repair_probability(log)["lower"] > 0.7  # the plain count misses those that no test has shown
    assert answer["failure_probability"]["lower"] < -np.expm1(-left) < answer["failure_probability"]["upper"]
    once = br.DetectionLog(log.inputs, log.hits * ((log.hits > 0).cumsum(axis=1) == 1))
    assert br.analyse(once, seed=1)["failure_probability"]["median"] < answer["failure_probability"]["median"] / 1.5
    ahead = br.forecast(answer.fit, 1000)
    assert ahead["failing_inputs_with_failed_repairs"]["median"] > 1.5 * ahead["failing_inputs"]["median"]


def test_a_bug_that_fails_in_every_phase_is_surely_still_there():
    fit = br.SizeBiasedAveraged().fit(br.DetectionLog([50] * 30, [[5] * 30]), seed=1)
    assert fit.failure_probability().quantile(0.05) > 0.05
    assert fit.reliability(max_failure_probability=0.02) < 0.05
    # One bug's rate lies on a node, so its draws come in steps, which the computed chance smooths.
    below, above = (float((fit.failure_probability() <= 0.1 * np.exp(side * STEP / 2)).mean()) for side in (-1, 1))
    assert below < fit.reliability(max_failure_probability=0.1) < above


@pytest.mark.slow
def test_phases_that_show_no_new_ground_sharpen_the_answer():
    def spread(log):
        ends = br.forecast(log, 4000, seed=1)["failing_inputs"]
        return ends["upper"] / ends["lower"]

    steady, opening = (campaign(np.random.default_rng(1), hidden)[0] for hidden in (0, 0.5))
    late = [br.SizeBiasedAveraged().fit(log, seed=1).posterior["late"].median() for log in (steady, opening)]
    assert late[0] == 0 and late[1] > 0.3
    assert spread(steady) < spread(br.DetectionLog([4000], steady.hits.sum(axis=1, keepdims=True))) / 1.5


@pytest.mark.slow
@pytest.mark.parametrize("reach", [1, None])
def test_the_range_holds_on_the_papers_logs(reach):
    priors = {"psi": "Beta(50, 50)", "r": "Uniform(1.4e-5, 1.6e-5)", "reach": f"Uniform({0.999 if reach else 0.3}, 1)"}
    held = 0
    for seed in range(25):
        truth, log = br.SizeBiasedReach(400, priors=priors).simulate_from_prior(np.random.default_rng(seed))
        lower, upper = (
            br.SizeBiasedAveraged().fit(log, draws=1000, seed=1).failure_probability().quantile([0.025, 0.975])
        )
        held += lower <= 1 - (1 - truth["r"]) ** truth["B"] <= upper
    assert held >= 22


@pytest.mark.parametrize("model", [None, "size-biased"])
def test_no_failure_probability_is_given_as_zero(model):
    answer = br.analyse(br.DetectionLog([1000], np.arange(300, 800, 50)[:, None]), model, seed=1)
    assert (
        "is 0 " not in answer.text(full=True)
        and "of 0 (" not in answer.text(full=True)
        and "size-biased-reach" not in answer.text(full=True)
    )
    assert model or (answer["failure_probability"]["lower"] > 0 and 0 < answer["reliability"] < 1)


def test_bugs_hit_only_once_get_a_forecast_but_no_plan_in_sizes():
    log = br.DetectionLog([2000], np.ones((20, 1)))
    answer = br.analyse(log, epsilon=100, seed=1)
    assert (
        answer["failure_probability"]["lower"] < 20 / 2000 < answer["failure_probability"]["upper"]
    )  # Good and Turing
    assert answer["further_inputs"] is None and "Use `max_failure_probability`" in " ".join(answer.sentences)
    assert br.analyse(log, max_failure_probability=0.005, seed=1)["further_inputs"] > 0


@pytest.mark.parametrize("model", [None, "size-biased", "size-biased-continuous"])
def test_failing_inputs_follow_the_failure_probability(example_path, model):
    fit = br.analyse(example_path, model, seed=1).fit
    now, later = (br.forecast(fit, 20_000, after=after)["failing_inputs"]["mean"] for after in (0, 20_000))
    assert now == pytest.approx(20_000 * float(fit.failure_probability().mean()), rel=0.1) and later < now / 2


@pytest.mark.slow
def test_a_phase_for_each_build():
    log = PLAIN.simulate(found=150, inputs=20, phases=1000, seed=1)
    fine, coarse = (br.forecast(log, 20_000, model, seed=1) for model in (None, PLAIN))
    assert fine["fits"] and fine["new_bugs"]["lower"] < coarse["new_bugs"]["median"] < fine["new_bugs"]["upper"]


def test_the_papers_sum_over_sizes_is_the_same_near_the_peak():
    log = br.DetectionLog([10**6, 10**6], [[30_000, 0], [10**6, 0], [3, 0], [0, 900]])
    collapsed = br.SizeBiased().collapsed(Evidence.of(log, "first"), 100)
    for theta in (1e-6, 1e-4, 1e-2):
        assert collapsed.log_found(theta) == pytest.approx(special.logsumexp(collapsed.log_terms(theta), 1), abs=1e-3)
