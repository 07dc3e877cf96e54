"""A user's own draws, and terms of their own."""

import signal
import threading

import numpy as np
import pytest
import xarray as xr

import bayesrel as br
from bayesrel.cli import main
from bayesrel.models import compat, mcmc, nuts, registry
from bayesrel.models.draws import flat

pytestmark = pytest.mark.stack

TIMES = br.JelinskiMoranda().simulate(N=50, beta=0.02, end=120, seed=1)


@pytest.fixture(autouse=True)
def scratch_registry(monkeypatch):
    monkeypatch.setattr(registry, "CLASSES", dict(registry.CLASSES))


def as_trace(chains=2, **draws):
    return xr.Dataset({name: (("chain", "draw"), values.reshape(chains, -1)) for name, values in draws.items()})


@pytest.mark.slow
def test_the_papers_figures_come_from_a_trace_and_an_added_term_moves_them(commercial_path, values, tmp_path):
    pm, published = compat.pymc(), values["commercial_log"]["published"]
    model, log = br.SizeBiased(500, recurrence="last"), br.read(commercial_path, ids="verbatim")
    with mcmc.quiet_sampler(), model.build(log):
        trace = pm.sample(2000, chains=2, cores=1, random_seed=1, progressbar=False, nuts_sampler="pymc")
    fit = model.from_trace(log, trace, seed=1)
    assert float(fit.posterior.N.mean()) == pytest.approx(published["N"]["mean"], abs=3)
    assert {str(each): fit.stopping_phase(100, each) for each in (1000, 3000, 5000)} == published["stopping_phase"]

    class Audited(br.SizeBiased):
        name = "audited"

        def build(self, data):
            with super().build(data) as built:
                pm.Normal("audit", 500 * built["psi"], 10, observed=450)
            return built

    moved = Audited(500, recurrence="last").fit(log, seed=1)
    assert moved.engine == "nuts" and moved.posterior.N.mean() > 380 and moved.stopping_phase(100, 3000) > 17
    moved.save(tmp_path / "fit.nc")
    assert br.load(tmp_path / "fit.nc").stopping_phase(100, 3000) == moved.stopping_phase(100, 3000)


@pytest.mark.slow
def test_a_subclass_is_sampled_as_it_builds():
    class Audited(br.SizeBiased):
        name = "audited"

        def build(self, data):
            with super().build(data) as built:
                compat.pymc().Potential("audit", 60 * compat.pymc().math.log(built["psi"]))
            return built

    log = br.SizeBiased().simulate(N=60, r=4e-5, inputs=[600, 900], seed=1)
    fit, same = Audited(150).fit(log, seed=1), br.SizeBiased(150, priors={"psi": "Beta(61, 1)"}).fit(log, seed=1)
    plain = Audited(150).fit(log, engine="exact", seed=1)
    assert [notice.code for notice in plain.warnings] == ["build-ignored"]
    assert float(fit.posterior.N.mean()) == pytest.approx(float(same.posterior.N.mean()), abs=1.5)
    further = plain.further_inputs(50, target=0.5)
    chances = [each.reliability(50, further_inputs=further) for each in (fit, same, plain)]
    assert chances[0] == pytest.approx(chances[1], abs=0.01) and chances[0] < chances[2] - 0.2


@pytest.mark.slow
def test_jelinski_moranda_by_nuts_on_many_failures():
    data = br.JelinskiMoranda().simulate(N=260, beta=2e-5, end=120_000, seed=1)
    exact, sampled = (br.JelinskiMoranda().fit(data, engine=engine, seed=1) for engine in ("exact", "nuts"))
    assert data.bugs_found > 230 and not sampled.warnings and sampled.diagnostics["divergences"] == 0
    assert abs(sampled.posterior.N.mean() - exact.posterior.N.mean()) < 0.1 * exact.posterior.N.std()


@pytest.mark.parametrize("chains", [1, 3, 7])
def test_any_chains_will_do_and_reliability_follows_the_draws(example_fit, chains):
    r, psi = (flat(example_fit.posterior[name])[:3990] for name in ("r", "psi"))
    further = example_fit.further_inputs(target=0.7)
    fit, slower = (
        example_fit.model.from_trace(example_fit.data, as_trace(chains, r=r * factor, psi=psi), seed=1)
        for factor in (1, 0.7)
    )
    assert not fit.warnings and dict(fit.posterior.sizes) == {"chain": 4, "draw": 997}
    assert fit.reliability(further_inputs=further) == pytest.approx(0.7, abs=0.02)
    counted = float((slower.remaining_size([further]).isel(phase=-1) <= 100).mean())
    assert slower.reliability(further_inputs=further) == pytest.approx(counted, abs=0.03) and counted < 0.5


def test_draws_of_the_published_model_are_used_as_they_are(tmp_path):
    log, rng = br.DetectionLog([50], [[2], [1]]), np.random.default_rng(1)
    trace = as_trace(r=rng.uniform(0.01, 0.02, 200), psi=rng.random(200))
    for name, row in {"z": [1, 1, 1, 0], "S": [3, 4, 500, 9]}.items():
        trace[name] = (("chain", "draw", "candidate"), np.tile(row, (2, 100, 1)))
    br.SizeBiased(4).from_trace(log, trace, seed=1).save(tmp_path / "fit.nc")
    fit = br.load(tmp_path / "fit.nc")
    assert (fit.posterior.N == 3).all() and (fit.reliability(499), fit.reliability(500)) == (0, 1)
    assert (fit.bug_sizes() == [3, 4]).all()


def test_a_wrong_trace_is_refused_and_a_poor_one_is_named():
    model, beta = br.JelinskiMoranda(), np.random.default_rng(1).uniform(2, 3, 2000)
    other = compat.to_arviz(
        {
            "posterior": as_trace(beta_scaled=beta),
            "observed_data": xr.Dataset({"failures": ("failure", TIMES.times[1:])}),
        }
    )
    for trace, message in [
        (None, "no posterior"),
        (as_trace(beta_scaled=beta[:20]), "under 100 draws"),
        (as_trace(b=beta), "no variable 'beta_scaled'"),
        (as_trace(beta_scaled=-beta), "does not allow"),
        (as_trace(beta_scaled=beta, beta=beta / 7), "not what the model makes"),
        (other, "other data"),
    ]:
        with pytest.raises(br.InputError, match=message):
            model.from_trace(TIMES, trace)
    assert not model.from_trace(TIMES, as_trace(beta_scaled=beta)).warnings
    assert "chains disagree" in repr(model.from_trace(TIMES, as_trace(beta_scaled=np.sort(beta))))


def interrupt():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


def test_ctrl_c_stops_nutpie(monkeypatch, tmp_path, capsys):
    calls = []

    def log_density(x):
        calls.append(x)
        if len(calls) == 8000:  # after the first chain's tuning, when nutpie has draws to return
            interrupt()
        return -x @ x / 2, -x

    monkeypatch.setattr(nuts, "compiled", lambda model: (np.zeros(1), log_density, None))
    command = ["fit", "dataset:sys1", "--model", "jelinski-moranda", "--engine", "nuts", "--draws", "200000"]
    assert main([*command, "--save", str(tmp_path / "fit.nc")]) == 130
    assert not capsys.readouterr().out and not list(tmp_path.iterdir()) and len(calls) < 500_000


@pytest.mark.usefixtures("no_compiler")
@pytest.mark.slow
def test_ctrl_c_stops_pymc_and_a_study_resumes_without_a_failure(monkeypatch, tmp_path):
    from bayesrel.models.size_biased.augmented import CollapsedGibbs

    steps, step = [], CollapsedGibbs.step

    def interrupted(self, point):
        steps.append(1)
        if len(steps) == 300 + 70:  # in the second replicate, after tuning
            interrupt()
        return step(self, point)

    monkeypatch.setattr(CollapsedGibbs, "step", interrupted)
    spec, out = tmp_path / "spec.toml", tmp_path / "out"
    spec.write_text(
        "seed = 1\nreplicates = 2\ntruth = { N = 10 }\n[[scenarios]]\n"
        'fit = { engine = "augmented", draws = 100, settings = { max_bugs = 20 } }\n'
    )
    assert main(["study", str(spec), "--out", str(out)]) == 130
    assert len(steps) == 370 and [record["error"] for record in br.load_study(out).records] == [None]
    resumed = br.study(spec, out, progress=False)
    assert (resumed["ran"], resumed["failed"]) == (1, 0)
