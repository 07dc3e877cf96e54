"""One use of each dependency. CI also runs this on the lowest versions that pyproject.toml allows."""

import pandas as pd
import pytest
from serving import serving
from stand_ins.fetching import arguments, use_made_up_tokens
from stand_ins.jira import JiraCloud
from stand_ins.project import issues

import bayesrel as br
from bayesrel.cli import main
from bayesrel.models import compat

pytestmark = pytest.mark.stack


def test_read_fit_save_and_report(tmp_path):
    counts = br.datasets.load("simulated-counts")
    counts.to_frame().to_excel(book := tmp_path / "counts.xlsx", index=False)
    for source in (str(book), "dataset:simulated-log"):
        saved, page = str(tmp_path / "fit.nc"), tmp_path / "report.html"
        assert main(["analyse", source, "--seed", "1", "--draws", "1000", "--save", saved]) == 0
        assert main(["report", saved, "--report", str(page)]) == 0
        assert "<img" in page.read_text(encoding="utf-8")
    assert br.read(book) == counts


@pytest.mark.slow
def test_nuts_and_arviz():
    data, model = br.datasets.load("sys1"), br.JelinskiMoranda()
    exact, sampled = (model.fit(data, engine=engine, draws=1000, seed=1) for engine in model.engines)
    means = [compat.arviz().summary(fit.to_arviz(), kind="stats").loc["N", "mean"] for fit in (exact, sampled)]
    assert float(means[1]) == pytest.approx(float(means[0]), abs=1)


@pytest.mark.slow
def test_a_study_on_a_worker(tmp_path):
    (spec := tmp_path / "spec.toml").write_text("replicates = 2\nfit.draws = 200\nscenarios = [{}]")
    assert br.study(spec, tmp_path / "out", seed=1, workers=1, progress=False)["failed"] == 0
    assert set(pd.read_csv(tmp_path / "out/results.csv")["parameter"]) == {"N", "r"}


def test_a_fetch(tmp_path, monkeypatch):
    use_made_up_tokens(monkeypatch)
    with JiraCloud(issues(150)) as server:
        assert main([*arguments(server, tmp_path), "--json"]) == 0
    assert br.read(tmp_path).bugs_found == 150


def test_the_page_answers(tmp_path):
    with serving(tmp_path) as server:
        key = server.upload({"counts.csv": br.datasets.path("simulated-counts").read_bytes()})
        assert server.ask(key, "answer.json").json()["data"]["kind"] == "failure-counts"
