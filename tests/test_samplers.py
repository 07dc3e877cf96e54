"""Our own samplers say when they have failed."""

import numpy as np
import pytest
from scipy import stats

from bayesrel.models import compat, hamiltonian, importance


@pytest.mark.slow
def test_divergences_are_counted():
    def bowl(x):
        return -(x**2).sum(axis=1) / 2, -x

    def with_a_cliff(x):
        beyond = np.maximum(x - 1.5, 0)
        return bowl(x)[0] - 1e6 * (beyond**2).sum(axis=1), -x - 2e6 * beyond

    (_, smooth, quiet), (_, steep, notices) = (
        hamiltonian.sample(np.random.default_rng(1), density, np.ones(2), 2000) for density in (bowl, with_a_cliff)
    )
    assert smooth["divergences"] == 0 and not quiet
    assert steep["divergences"] > 0 and f"{steep['divergences']} steps diverged" in notices[0].message


@pytest.mark.parametrize("shape", [-0.3, 0.3, 1.0])
def test_the_tail_of_the_weights_is_measured(shape):
    rng = np.random.default_rng(1)
    log_weights = np.log(stats.genpareto(shape).rvs(100_000, random_state=rng))
    _, diagnostics, notices = importance.resample(rng, log_weights, 4000)
    assert diagnostics["pareto_k"] == pytest.approx(shape, abs=4 * (1 + shape) / np.sqrt(950))
    assert any("heavy tail" in notice.message for notice in notices) == (shape > 0.7)


@pytest.mark.stack
def test_pareto_k_is_arvizs():
    az, log_weights = compat.arviz(), np.random.default_rng(1).normal(0, 2, 4000)
    if az.__version__ < "1":
        theirs = az.psislw(log_weights.copy())[1]
    else:
        from arviz_stats.base import array_stats

        theirs = array_stats.psislw(-log_weights)[1]
    assert importance.pareto_k(log_weights) == pytest.approx(float(theirs), abs=0.01)
