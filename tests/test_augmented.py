"""The published model in PyMC, and what `fit` and `to_arviz` pass on."""

import numpy as np
import pytest

import bayesrel as br
from bayesrel.models import compat, mcmc, nuts
from bayesrel.models.draws import flat

pytestmark = [pytest.mark.stack, pytest.mark.usefixtures("no_compiler")]

LOG = br.SizeBiased().simulate(N=30, r=4e-5, inputs=[600, 900], seed=1)


@pytest.mark.slow
def test_the_step_method_samples_the_papers_variables_and_heeds_an_added_term():
    pm, model = compat.pymc(), br.SizeBiased(60)
    with mcmc.quiet_sampler(), model.build(LOG, engine="augmented") as built:
        pm.Potential("audit", 8 * pm.math.log(built["psi"]))
        trace = pm.sample(1500, tune=50, chains=2, cores=1, step=model.step_method(), random_seed=1, progressbar=False)
    drawn, fit = compat.group_of(trace, "posterior"), model.from_trace(LOG, trace, seed=1)
    assert flat(drawn["p"]) == pytest.approx(1 - (1 - flat(drawn["r"])[:, None]) ** flat(drawn["S"]))
    assert all(np.array_equal(flat(drawn[name]), flat(fit.posterior[name])) for name in ("N", "B"))
    same, plain = (br.SizeBiased(60, priors={"psi": psi}).fit(LOG, seed=1) for psi in ("Beta(9, 1)", "Beta(1, 1)"))
    ours, theirs, without = (float(each.posterior["psi"].mean()) for each in (fit, same, plain))
    noise = 4 * float(same.posterior["psi"].std()) / np.sqrt(fit.diagnostics["ess_min"])
    assert abs(ours - theirs) < noise < theirs - without
    with model.build(LOG), pytest.raises(br.InputError, match="augmented"):
        model.step_method()


@pytest.mark.slow
def test_fit_passes_the_samplers_settings_on(monkeypatch):
    import nutpie

    calls, pm, compiled = [], compat.pymc(), nuts.compiled

    def noting(sample):
        return lambda *given, **named: calls.append(named) or sample(*given, **named)

    monkeypatch.setattr(nutpie, "sample", noting(nutpie.sample))
    monkeypatch.setattr(pm, "sample", noting(pm.sample))
    monkeypatch.setattr(nuts, "compiled", lambda model: compiled(model, "FAST_COMPILE"))
    model = br.SizeBiased(60)
    by_nuts = model.fit(LOG, engine="nuts", draws=100, chains=3, tune=70, target_accept=0.95, seed=1)
    by_steps = model.fit(LOG, engine="augmented", draws=100, chains=2, tune=7, seed=1)
    assert [(call["chains"], call["tune"]) for call in calls] == [(3, 70), (2, 7)] and calls[0]["target_accept"] == 0.95
    assert by_nuts.posterior["N"].size == by_steps.posterior["N"].size == 100


def test_an_engine_refuses_settings_that_it_would_ignore():
    with pytest.raises(br.InputError, match="engine='nuts'"):
        br.SizeBiased().fit(LOG, chains=2)
    with pytest.raises(br.InputError, match="no target_accept"):
        br.SizeBiased().fit(LOG, engine="augmented", target_accept=0.9)


@pytest.mark.slow
def test_arviz_gets_the_remaining_size_by_phase_and_the_size_prior(example_fit):
    groups = compat.groups_of(example_fit.to_arviz())
    by_phase = groups["posterior"]["B_j"]
    assert by_phase.dims == ("chain", "draw", "phase") and (by_phase.diff("phase") <= 0).all()
    assert (by_phase.isel(phase=-1) == example_fit.posterior["B"]).all()

    # A power α on P(S) ∝ Γ(S + ½) / S! × 1.01^−S is much like a shape of 1 − α/2 and a rate of α/100.
    def bugs_under(power):
        model = br.SizeBiased(400, size_shape=1 - power / 2, size_rate=power / 100)
        return float(model.fit(example_fit.data, draws=20_000, seed=1).posterior["N"].mean())

    slope = np.cov(flat(groups["log_prior"]["size"]), flat(example_fit.posterior["N"]))[0, 1]
    assert slope == pytest.approx((bugs_under(1.05) - bugs_under(0.95)) / 0.1, rel=0.35)
