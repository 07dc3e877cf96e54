"""What docs/published.md says of the papers' figures, and what CITATION.cff repeats."""

import re
import runpy

import numpy as np
import pytest
from conftest import ROOT
from matplotlib.figure import Figure
from scipy import integrate, optimize

import bayesrel as br
from bayesrel.presentation.document import Document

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
    assert [picture.draw(ax=axes()).get_title("left") for picture in Document(study).pictures] == [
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


def loads(seconds, bugs_left=5.01, rate=3.56e-5):
    """Working hours for an hour of testing SYS1, by team. The defaults are the Dutch report's rounded estimates."""
    failures_an_hour = 3600 * bugs_left * rate * np.exp(-rate * seconds)
    return {
        "repair": 3 * failures_an_hour,
        "testing": 1.25 + 0.75 * failures_an_hour,
        "computers": 1.5 + 0.125 * failures_an_hour,
    }


def crossing(one, other, **estimates):
    return optimize.brentq(lambda at: loads(at, **estimates)[one] - loads(at, **estimates)[other], 0, 1e5)


def hours(first_change, end):
    edges = [0, first_change, crossing("testing", "computers"), end]
    spans = zip(("repair", "testing", "computers"), edges[:-1], edges[1:], strict=True)
    return (
        sum(integrate.quad(lambda at, team=team: loads(at)[team], start, stop)[0] for team, start, stop in spans) / 3600
    )


def test_the_dutch_hours_follow_from_the_poisson_form_and_a_late_change_of_bottleneck():
    fit = br.JelinskiMoranda().fit(br.datasets.load("sys1"), method="mle")
    plan = br.release(fit, mission=14_400, resources=ROOT / "models/resources.toml")
    exact, poisson = plan["further_time"], plan["further_time_poisson_form"]
    timely, late = crossing("repair", "testing"), crossing("repair", "computers")
    # Sections 6 and 7 of the report, which adds up rounded terms to get 158,048 s.
    assert (poisson, late, crossing("testing", "computers")) == pytest.approx((103_070, 5830, 13_294), abs=0.5)
    assert 3600 * hours(late, poisson) == pytest.approx(158_048, abs=2)

    assert hours(timely, exact) == pytest.approx(plan["calendar_hours"], abs=0.005)
    assert hours(timely, exact) - hours(timely, poisson) == pytest.approx(0.06, abs=0.005)
    assert hours(timely, poisson) - hours(late, poisson) == pytest.approx(0.02, abs=0.005)

    bugs, rate = (parameter["estimate"] for parameter in fit.parameters().values())
    unrounded = [crossing("testing", team, bugs_left=bugs - 136, rate=rate) for team in ("repair", "computers")]
    assert [limit["from"] for limit in plan["limits"][1:]] == pytest.approx(unrounded, abs=1)


def test_the_citation_agrees_with_the_package_the_licence_and_the_references():
    citation, licence, page = (
        (ROOT / name).read_text(encoding="utf-8") for name in ("CITATION.cff", "LICENSE", "docs/published.md")
    )
    assert re.findall(r"^version: (.+)", citation, re.MULTILINE) == [br.__version__]
    assert re.findall(r"^  - name: (.+)", citation, re.MULTILINE) == re.findall(r"Copyright \(c\) \S+ (.+)", licence)
    dois = re.findall(r"doi: (\S+)", citation)
    assert dois and dois == re.findall(r"doi:(\S+\d)", page)
