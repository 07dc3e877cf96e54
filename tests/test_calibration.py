import numpy as np
import pytest
from scipy import special

import bayesrel as br
from bayesrel.models import mcmc
from bayesrel.models.quadrature import Grid
from bayesrel.models.size_biased import engines
from bayesrel.models.size_biased.augmented import augmented_model, step_for
from bayesrel.models.size_biased.inclusion import Inclusion
from bayesrel.models.size_biased.population import Population

SETTINGS = {"max_bugs": 60, "priors": {"r": "LogUniform(1e-5, 1e-3)", "psi": "Beta(2, 2)"}}
DESIGN = {"inputs": [100, 400, 200], "seed": 1}


@pytest.mark.slow
@pytest.mark.parametrize("model", [br.SizeBiased(**SETTINGS), br.GroupedSizeBiased(**SETTINGS), br.SizeBiased(30)])
def test_the_exact_engine_is_calibrated(model):
    result = br.calibrate(model, 200, **DESIGN)
    assert result.passed, result
    assert len(result.ranks) + result.skipped == 200


@pytest.mark.slow
@pytest.mark.stack
def test_the_augmented_step_is_calibrated(monkeypatch):
    def step_alone(collapsed, priors, rng, draws, seed):
        """Without pm.sample, which would compile each of the data sets afresh."""
        step = step_for(augmented_model(collapsed))
        step.rng, found = rng, collapsed.evidence.found
        chain = [{var.name: np.zeros((), var.dtype) for var in step.vars}]
        for _ in range(draws + 20):
            chain.append(step.step(chain[-1])[0])
        log_r, logit_psi, z, size = (
            np.array([point[name] for point in chain[-draws:]])
            for name in ("log_r_interval__", "psi_logodds__", "z", "S")
        )
        lower, upper = np.log(collapsed.r.support)
        r, psi = lower + (upper - lower) * special.expit(log_r), special.expit(logit_psi)
        unseen = z[:, found:]
        left, verdict = Population.of_sizes(unseen * size[:, found:]), mcmc.independent_diagnostics(draws)
        return engines.Draws({"r": np.exp(r), "psi": psi}, unseen.sum(axis=1), left, verdict=(verdict, []))

    monkeypatch.setitem(engines.ENGINES, "exact", step_alone)
    result = br.calibrate(br.SizeBiased(**SETTINGS), 100, draws=100, **DESIGN)
    assert result.passed, result


@pytest.mark.slow
def test_a_sampler_that_forgets_the_testing_done_is_caught(monkeypatch):
    monkeypatch.setattr(Inclusion, "draw_unseen", lambda self, rng, psi, log_p0: rng.binomial(self.spare, psi))
    result = br.calibrate(br.SizeBiased(**SETTINGS), 100, **DESIGN)
    assert not result.passed
    assert result.summary().loc["N", "p_value"] < 0.001


@pytest.mark.slow
def test_an_overconfident_sampler_is_caught(monkeypatch):
    def too_narrow(grid, rng, size):
        return rng.choice(grid.points, size, p=special.softmax(4 * grid.log_density))

    monkeypatch.setattr(Grid, "sample", too_narrow)
    result = br.calibrate(br.SizeBiased(**SETTINGS), 100, **DESIGN)
    assert not result.passed
    assert result.summary().loc["r", "coverage_95"] < 0.85


def test_what_cannot_be_calibrated_says_why():
    with pytest.raises(br.InputError, match="give max_bugs"):
        br.calibrate(br.SizeBiased())
    with pytest.raises(br.InputError, match="Unknown engine"):
        br.calibrate(br.SizeBiased(30), 10, engine="gibbs")
