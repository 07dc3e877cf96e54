import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import bayesrel as br
from bayesrel.cli import main
from bayesrel.jobs.study import study
from bayesrel.models import registry
from bayesrel.models.priors import as_prior
from bayesrel.studies.folder import claimed
from bayesrel.studies.results import load_study
from bayesrel.studies.spec import read_study

ROOT = Path(__file__).parent.parent
SAVED = ROOT / "tests/saved/study-format-1"
SMALL = "replicates = 2\ntruth = { N = 40 }\nfit = { draws = 200, settings = { max_bugs = 200 } }\n"


@pytest.fixture
def run(tmp_path):
    def run(scenarios="{}", out="out", **options):
        (tmp_path / "spec.toml").write_text(f"{SMALL}scenarios = [{scenarios}]")
        return study(tmp_path / "spec.toml", tmp_path / out, **{"seed": 1, "progress": False} | options)

    return run


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.slow
def test_the_study_matches_tables_1_to_3(values, tmp_path):
    answer = study(ROOT / "models/size_biased_study.toml", tmp_path, workers=2)
    table = load_study(tmp_path).table

    def agrees(ours, published, sd, rounding):
        # Both figures are means of 50. At 3.5 standard errors, all 32 hold by chance 98% of the time.
        return abs(ours - published) <= 3.5 * sd * np.sqrt(2 / 50) + rounding

    for ours, paper in zip(answer["scenarios"], values["simulation_study"]["published"], strict=True):
        assert (ours["replicates"], ours["failed"], ours["parameters"]["r"]["truth"]) == (50, 0, paper["r"])
        for name, published in [("N", paper["N"]), ("r", paper["r_estimate"])]:
            rows, found = table[(table.scenario == ours["name"]) & (table.parameter == name)], ours["parameters"][name]
            assert agrees(found["relative_bias"], published["bias"], rows.relative_bias.std(), 0.005)
            assert agrees(found["cv"], published["cv"], rows.cv.std(), 0.005)
            assert agrees(found["coverage"], published["coverage"], np.sqrt(0.95 * 0.05), 0)
        for key in ("bugs_found", "detections"):
            assert agrees(ours[key], paper[key], rows[key].std(), 0.5)
    # The paper gives its stopping phases no spread, so each is held to that of ours.
    for ours, published in zip(answer["scenarios"], (30, 24, 14, 10), strict=True):
        assert ours["stopping_phase"]["lower"] <= published <= ours["stopping_phase"]["upper"]


@pytest.mark.parametrize(("model", "fitted"), [(br.SizeBiased, "N"), (br.GroupedSizeBiased, "groups")])
def test_a_row_can_be_repeated_by_hand(run, tmp_path, model, fitted):
    run(f"{{ simulate.model = '{model.name}', fit = {{ model = 'size-biased', settings.size_rate = 0.02 }} }}")
    row = pd.read_csv(tmp_path / "out/results.csv").iloc[0]
    data = model().simulate(N=40, seed=row.data_seed)
    fit = br.SizeBiased(200, size_rate=0.02).fit(data, draws=200, seed=row.fit_seed)
    draws = fit.posterior[fitted].to_numpy()
    assert (row.parameter, row.detections, row.stopping_phase) == ("N", data.hits.sum(), fit.stopping_phase())
    assert [row.relative_bias, row.cv] == pytest.approx([draws.mean() / 40 - 1, draws.std() / draws.mean()])
    with xr.open_dataset(tmp_path / "out/results.nc") as saved:
        assert saved.estimate.sel(replicate=1, parameter="N").item() == pytest.approx(draws.mean())


@pytest.mark.slow
def test_other_scenarios_and_their_order_do_not_matter(run):
    first, second = run("{name = 'a'}, {name = 'b'}")["scenarios"]
    assert run("{name = 'b'}", out="other")["scenarios"] == [second]
    assert first["parameters"] != second["parameters"]


def test_failures_are_recorded_counted_and_not_run_again(run):
    answer = run("{ truth.N = 0 }")
    assert (answer["failed"], answer["warnings"][0]["code"]) == (2, "replicates-failed")
    assert "no detections" in answer["warnings"][0]["message"]
    again = run("{ truth.N = 0 }", seed=None)
    assert (again["ran"], again["failed"], again["seed"]) == (0, 2, 1)


@pytest.mark.parametrize("change", [{"seed": 2}, {"scenarios": "{ truth.N = 41 }"}, {"scenarios": "{}, {}"}])
def test_a_changed_study_is_refused(run, tmp_path, change):
    run()
    before = contents(tmp_path / "out")
    with pytest.raises(br.InputError, match="different study"):
        run(**change)
    assert contents(tmp_path / "out") == before


@pytest.mark.parametrize("name", ["results.csv", "study.json"])
def test_a_folder_of_other_things_is_left_alone(run, tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("mine")
    with pytest.raises(br.InputError):
        run()
    assert contents(tmp_path / "out") == {tmp_path / "out" / name: b"mine"}


@pytest.mark.parametrize(
    "scenarios",
    [
        "",
        "{ truth.n = 3 }",
        "{ truth.r = 2 }",
        "{ truth.N = 2020-01-01 }",
        "{ fit.engine = 'fast' }",
        "{ fit.model = 'size-biased-grouped' }",
        "{ goal.target = 95 }",
        "{ name = 'a' }, { name = 'a' }",
        "{ truth.sizes = 'Normal(0, 1)' }",
        "{ fit.models = [] }",
        "{ fit.models = ['size-biased', 'size-biased'] }",
        "{ fit.models = ['size-biased', 'schick-wolverton'] }",
        "{ fit.models = ['size-biased-averaged'] }",  # which takes no max_bugs
        "{ fit = { model = 'size-biased', models = ['size-biased'] } }",
        "{ goal.mission = 10 }",
        "{ goal.allowed_bugs = 1 }",
    ],
)
def test_a_bad_spec_is_refused_before_anything_is_written(run, tmp_path, scenarios):
    with pytest.raises(br.InputError, match=r"spec\.toml"):
        run(scenarios)
    assert not (tmp_path / "out").exists()


def test_a_grid_crosses_the_scenarios():
    grid = {"N": range(40, 60, 10), "fit": {"settings.max_bugs": np.array([200, 300])}}
    spec = {
        "fit": {"settings": {"size_rate": 0.02}},
        "grid": grid,
        "scenarios": [{"name": "a"}, {"truth": {"r": 1e-5}}],
    }
    scenarios, _ = read_study(spec)
    assert [each.name for each in scenarios[3:5]] == ["a, N=50, max_bugs=300", "scenario 2, N=40, max_bugs=200"]
    assert [(each.truth["r"], each.truth["N"], each.fit.settings) for each in scenarios] == [
        (r, bugs, {"size_rate": 0.02, "max_bugs": cap})
        for r in (1.5e-5, 1e-5)
        for bugs in (40, 50)
        for cap in (200, 300)
    ]


@pytest.mark.parametrize(
    "grid", [{"N": 40}, {"N": []}, {"N": [40, 40]}, {"n": [1]}, {"fit.drawz": [100]}, {"fit": [1]}, {"N": range(1001)}]
)
def test_a_bad_grid_is_refused(grid):
    with pytest.raises(br.InputError):
        read_study({"grid": grid})


def test_a_dict_may_hold_models_and_distributions():
    own = br.SizeBiased(max_bugs=300, size_shape=2)
    spec = {"truth": {"sizes": stats.lognorm(2)}, "fit": {"draws": 200, "models": [own, "jelinski-moranda"]}}
    ((scenario,), _) = read_study(spec)
    assert as_prior(scenario.truth["sizes"]) == br.priors.LogNormal(0, 2)
    assert [each.draws for each in scenario.fit.fitters()] == [200, 200]
    assert scenario.fit.fitters()[0].make().settings() == own.settings()


def test_missing_dask_is_explained(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(br.InputError, match=r"pip install .\.\[dask\]"):
        run(workers=2)
    assert run()["ran"] == 2


def test_two_runs_cannot_share_a_folder(tmp_path):
    with claimed(tmp_path, *read_study(SAVED / "spec.toml")), pytest.raises(br.InputError, match="already running"):
        study(SAVED / "spec.toml", tmp_path)


@pytest.mark.stack
def test_format_1_opens_and_resumes(tmp_path, capsys):
    assert load_study(SAVED).table.estimate.tolist() == pytest.approx(
        pd.read_csv(SAVED / "results.csv").estimate.tolist(), nan_ok=True
    )
    copy = shutil.copytree(SAVED, tmp_path / "copy")
    arguments = ["study", str(SAVED / "spec.toml"), "--out", str(copy), "--json"]
    (copy / "replicates/1-2.json").write_text("{")
    assert main(arguments) == 2
    assert "1-2.json is damaged" in capsys.readouterr().err
    (copy / "replicates/1-2.json").unlink()
    assert main(arguments) == 0
    printed = capsys.readouterr()
    assert [json.loads(printed.out)[key] for key in ("ran", "resumed", "failed")] == [1, 2, 1]
    assert "3/3" in printed.err


def test_format_1_takes_more_replicates_and_keeps_its_own(tmp_path):
    copy = shutil.copytree(SAVED, tmp_path / "copy")
    stored, manifest = contents(copy / "replicates"), (copy / "study.json").read_text()
    assert study(SAVED / "spec.toml", copy, progress=False)["ran"] == 0
    assert (copy / "study.json").read_text() == manifest
    pd.testing.assert_frame_equal(pd.read_csv(copy / "results.csv"), pd.read_csv(SAVED / "results.csv"))
    with xr.open_dataset(copy / "results.nc") as now, xr.open_dataset(SAVED / "results.nc") as before:
        xr.testing.assert_identical(now, before)

    answer = study(SAVED / "spec.toml", copy, progress=False, replicates=3)
    assert (answer["ran"], answer["resumed"]) == (3, 3)
    assert stored.items() <= contents(copy / "replicates").items()
    assert json.loads((copy / "study.json").read_text())["format_version"] == 2
    (model,) = answer["scenarios"][0]["models"]
    # Only the new replicate knows its hidden bugs.
    assert [model["parameters"][name]["fits"] for name in ("N", "B")] == [3, 1]
    assert (model["stopping"]["stopped"], model["stopping"]["judged"]) == (1, 1)


@pytest.mark.stack
def test_format_2_opens_and_resumes(tmp_path):
    saved = SAVED.with_name("study-format-2")
    copy = shutil.copytree(saved, tmp_path / "copy")
    assert study(saved / "spec.toml", copy, progress=False)["ran"] == 0
    pd.testing.assert_frame_equal(pd.read_csv(copy / "results.csv"), pd.read_csv(saved / "results.csv"))


@pytest.mark.slow
def test_a_finished_study_takes_more_replicates_but_not_fewer(run):
    run()
    extended = run("{ replicates = 3 }")
    assert (extended["ran"], extended["resumed"]) == (1, 2)
    assert extended["scenarios"] == run(out="fresh", replicates=3)["scenarios"]
    with pytest.raises(br.InputError, match="can only be raised"):
        run()


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "study.json").write_text('{"format": "bayesrel-study", "format_version": 3}')
    with pytest.raises(br.InputError, match="newer"):
        load_study(tmp_path)


@pytest.mark.slow
def test_failed_replicates_can_be_run_again_and_a_users_model_reaches_the_workers(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "CLASSES", dict(registry.CLASSES))

    class Flaky(br.Model):
        name = "flaky"
        data_types = (br.FailureCounts,)
        broken = False

        def sample(self, data, draws, rng):
            if self.broken:
                raise RuntimeError("not yet")
            return {"rate": rng.gamma(data.bugs_found + 0.5, 1 / data.exposure, draws)}

        def simulate(self, *, rate=3.0, seed=None):
            return br.FailureCounts(np.random.default_rng(seed).poisson(rate, 10))

    (spec := tmp_path / "spec.toml").write_text('seed = 1\nreplicates = 3\n[[scenarios]]\nsimulate.model = "flaky"')
    monkeypatch.setattr(Flaky, "broken", True)
    assert study(spec, tmp_path / "out", progress=False)["failed"] == 3
    monkeypatch.setattr(Flaky, "broken", False)
    assert study(spec, tmp_path / "out", progress=False)["ran"] == 0
    again = study(spec, tmp_path / "out", progress=False, retry_failed=True, workers=1)
    assert (again["ran"], again["failed"]) == (3, 0)
    assert again["scenarios"] == study(spec, tmp_path / "fresh", progress=False)["scenarios"]
    assert main(["study", str(spec), "--out", str(tmp_path / "out"), "--retry-failed"]) == 0
