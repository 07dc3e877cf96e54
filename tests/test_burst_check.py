"""The check `bursts` of combined curves, on simulated counts."""

import numpy as np
import pytest
from scipy import stats

import bayesrel as br
from bayesrel.models.growth.burst_check import brief_bursts

FALLING = 40 * np.exp(-np.arange(16) / 12)
WAVES = np.repeat([1, 0.25, 1, 0.25], 4)


def p_value(counts):
    (check,) = brief_bursts(br.CombinedCurves().fit(br.FailureCounts(counts), draws=400, seed=1))
    return check.details["p_value"]


def bursts_check(answer):
    return next(check for check in answer["checks"] if check["name"] == "bursts")


@pytest.mark.slow
def test_its_p_values_are_uniform_where_the_model_is_true():
    rng, p_values = np.random.default_rng(1), []
    for _ in range(120):
        means, excess = FALLING * rng.choice([0.1, 1, 5]), rng.lognormal(0, 1.5)
        p_values.append(p_value(rng.poisson(rng.gamma(means / excess) * excess)))
    assert stats.kstest(p_values, "uniform").pvalue > 0.01
    assert np.less(p_values, 0.01).sum() <= stats.binom.ppf(0.99, 120, 0.01)


@pytest.mark.slow
def test_it_tells_long_bursts_from_brief_ones_of_the_same_size():
    rng = np.random.default_rng(1)
    long = [p_value(rng.poisson(5 * FALLING * WAVES)) for _ in range(5)]
    brief = [p_value(rng.poisson(5 * FALLING * rng.permutation(WAVES))) for _ in range(5)]
    assert np.median(long) < 0.01 < min(brief)


@pytest.mark.slow
def test_long_bursts_are_a_misfit_of_the_curves_but_not_of_the_default():
    waves = br.FailureCounts(np.round(FALLING * np.exp(np.sin(np.arange(16)))))
    curves, default = (br.analyse(waves, model, draws=400, seed=1) for model in ("combined-curves", None))
    assert not bursts_check(curves)["passed"] and not curves["fits"]
    assert not bursts_check(default)["passed"] and not bursts_check(default)["of_fit"]
    assert "longer than their bursts allow" in default.text(full=True)


def test_it_still_reports_the_dispersion_and_is_left_out_where_it_could_not_fail():
    answer = br.analyse("dataset:simulated-counts", draws=400, seed=1)
    assert bursts_check(answer)["passed"]
    assert bursts_check(answer)["details"]["dispersion"] == float(answer.fit.posterior["dispersion"].median())
    short = br.analyse(br.FailureCounts([30, 2, 25, 1, 9]), "combined-curves", draws=400, seed=1)
    assert "bursts" not in [check["name"] for check in short["checks"]]


@pytest.mark.parametrize("counts", [[60] + [0] * 9, [0] * 15 + [3], [1] * 16, [10**6] * 8])
def test_extreme_counts_give_a_p_value_without_warnings(counts, recwarn):
    assert 0 < p_value(counts) <= 1
    assert not recwarn.list
