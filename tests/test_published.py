"""What docs/published.md says of the papers' figures."""

import runpy

import numpy as np
import pytest
from conftest import ROOT
from matplotlib.figure import Figure
from scipy import integrate

import bayesrel as br
from bayesrel.presentation.outline import Outline

STUDY = """
seed = 1
replicates = 3
truth = { N = 120, r = 1.5e-5, phases = 4 }
fit = { draws = 2000, settings = { max_bugs = 400 } }
goal = { epsilon = 60, target = 0.9, future_inputs = 1500 }
scenarios = [{ name = "few", truth.inputs = 1500 }, { name = "many", truth.inputs = 3000 }]
"""


def axes():
    return Figure().add_subplot()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "spec.toml").write_text(STUDY)
    return br.study(folder / "spec.toml", folder / "out", progress=False)


def simulated_again(study, scenario, inputs):
    records = [record for record in study.tested.records if record["scenario"] == scenario]
    truth = {"N": 120, "r": 1.5e-5, "phases": 4, "inputs": inputs}
    return [br.SizeBiased().simulate(**truth, seed=record["data_seed"]) for record in records]


def test_figure_1_shows_the_bugs_found_and_the_detections(study):
    logs = [simulated_again(study, "few", 1500), simulated_again(study, "many", 3000)]
    bugs, detections = (br.plots.study_counts(study.tested, name, ax=axes()) for name in ("bugs_found", "detections"))
    assert bugs.lines[0].get_ydata() == pytest.approx([np.mean([log.bugs_found for log in each]) for each in logs])
    assert detections.lines[0].get_ydata() == pytest.approx(
        [np.mean([log.hits.sum() for log in each]) for each in logs]
    )
    assert [tick.get_text() for tick in bugs.get_xticklabels()] == ["few", "many"]


def test_figure_1_shows_the_computed_reliability_and_stopping_phase(study):
    fits = [br.SizeBiased(400).fit(log, seed=1) for log in simulated_again(study, "few", 1500)]
    computed = np.median([fit.reliability_by_phase(60, 1500) for fit in fits], axis=0)
    stop = np.median([fit.stopping_phase(60, 1500, target=0.9) for fit in fits])
    curve, dot = br.plots.study_reliability(study.tested, ax=axes()).lines[:2]
    phases, drawn = curve.get_xdata()[:-1].astype(int), curve.get_ydata()[:-1]
    # Three standard errors of a share of 2,000 draws, and the curve's step of 1%.
    assert drawn == pytest.approx(computed[phases - 1], abs=3 * 0.5 / np.sqrt(2000) + 0.01)
    assert (drawn[0], drawn[-1]) == (0, 0.99)
    assert (dot.get_xydata().tolist(), curve.get_label()) == ([[stop, 0.9]], f"few: stop at {stop:.0f}")


def test_a_studys_report_holds_figure_1(study):
    assert [picture.draw(ax=axes()).get_title("left") for picture in Outline.of(study).pictures] == [
        "Estimates of N over the replicates",
        "Estimates of r over the replicates",
        "Reliability by phase, and where to stop",
        "Bugs found in the simulated data",
        "Detections in the simulated data",
    ]


def test_a_study_from_before_the_curves_were_kept_still_has_its_counts():
    saved = br.load_study(ROOT / "tests/saved/study-format-1")
    assert br.plots.study_counts(saved, ax=axes()).lines[0].get_ydata()[0] == saved.summary()[0]["bugs_found"]
    with pytest.raises(br.InputError, match=r"0\.2 or later"):
        br.plots.study_reliability(saved, ax=axes())


@pytest.mark.slow
def test_figure_3d_rises_from_just_under_1_only_with_the_short_list(reference_data):
    by_replicates = runpy.run_path(str(ROOT / "benchmarks/isro_figure.py"))["by_replicates"]
    log = br.read(reference_data / "data/size-biased/isro_groups.csv")
    fit = br.SizeBiased(max_bugs=200, found_by_inspection=33).fit(log, draws=10_000, seed=1)
    short = by_replicates(fit, own_inputs=True, short_list=True)
    # The list is empty when no bug is left, and that chance is computed exactly.
    assert short.loc[25, 0] == pytest.approx(fit.reliability(0), abs=3 * np.sqrt(0.003 / 10_000))
    assert short.loc[25, 0] < short.loc[25, 300] < short.loc[200, 300]
    assert by_replicates(fit, own_inputs=True, short_list=False).loc[25, 0] < 0.01
    assert fit.reliability(25) > 0.9995


def test_the_dutch_figures_follow_from_leaving_out_the_testing_team(values, tmp_path):
    fit = br.JelinskiMoranda().fit(br.datasets.load("sys1"), method="mle")
    bugs, rate = (parameter["estimate"] for parameter in fit.parameters().values())
    tables = (ROOT / "models/resources.toml").read_text().split("[[resource]]")
    (tmp_path / "two.toml").write_text("[[resource]]".join(each for each in tables if '"testing"' not in each))
    plan = br.release(fit, mission=14_400, resources=tmp_path / "two.toml")

    def loads(seconds):
        failures_an_hour = 3600 * (bugs - 136) * rate * np.exp(-rate * seconds)
        return 3 * failures_an_hour, 1.25 + 0.75 * failures_an_hour, 1.5 + 0.125 * failures_an_hour

    change = plan["limits"][1]["from"]
    assert (plan["calendar_hours"], change) == (pytest.approx(43.9, abs=0.05), pytest.approx(5830, rel=0.01))
    of_repair, of_testing, of_computers = loads(change)
    assert of_repair == pytest.approx(of_computers, rel=1e-4) and of_testing > 1.04 * of_repair
    with_testing = integrate.quad(lambda seconds: max(loads(seconds)), 0, plan["further_time"])[0] / 3600
    assert with_testing == pytest.approx(values["sys1"]["calendar"]["hours"], abs=0.005)
