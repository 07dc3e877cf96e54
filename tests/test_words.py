"""Words that can be read aloud, and that agree with the pictures."""

import re
from datetime import date, timedelta

import numpy as np
import pytest
from matplotlib.figure import Figure

import bayesrel as br
from bayesrel.cli import main
from bayesrel.models import registry
from bayesrel.presentation import plots, when
from bayesrel.presentation.document import Document
from bayesrel.presentation.figures import limit_in_inputs, number, odds, percent

SHIPPED = {
    "simulated-log": {"max_failure_probability": 0.002},
    "simulated-suite": {},
    "simulated-counts": {"mission": 1},
    "simulated-runs": {},
    "simulated-tracker": {"affects_version": "3.3", "max_rate": "2/week"},
    "simulated-project": {"affects_version": "4.3.0"},
    "sys1": {"mission": 1000},
}
FIGURE = r"\d[\d,]*(?:\.\d+)?"
# A forecast is a chance, or a figure with its range. Counts of what has happened are exact.
FORECAST = re.compile(rf"({FIGURE})%|(?:({FIGURE})[a-zA-Z ]* )?\((?:1 in )?({FIGURE}) to (?:1 in )?({FIGURE})\)")


def above_the_fold(answer):
    return " ".join(Document(answer).sentences)


def export(folder, days):
    rows = "".join(f"Bug,{date(2020, 1, 1) + timedelta(days=int(day))}\n" for day in np.sort(days))
    (folder / "bugs.csv").write_text(f"Issue Type,Created\n{rows}")
    return folder / "bugs.csv"


@pytest.fixture(scope="module")
def log():
    return br.analyse("dataset:simulated-log", seed=1, draws=500)


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED)
def test_nothing_above_the_fold_needs_a_statistician(name):
    words = above_the_fold(br.analyse(f"dataset:{name}", seed=1, draws=400, **SHIPPED[name]))
    assert not re.search(r"\de[-+]\d|\b(prior|posterior|likelihood|Laplace|p =)", words)
    assert not [model for model in registry.CLASSES if "-" in model and model in words]
    forecasts = re.sub(rf"the next {FIGURE}", "the next", words)  # the length of a window is no forecast
    figures = [figure for match in FORECAST.findall(forecasts) for figure in match if figure]
    assert figures
    for figure in figures:
        value = float(figure.replace(",", ""))
        assert value == float(f"{value:.2g}") or 99 < value < 100, (figure, words)


def test_a_chance_has_two_figures_and_keeps_its_side_of_the_target():
    assert [percent(chance) for chance in (0.484, 0.497, 0.029, 0.9951)] == ["48%", "50%", "2.9%", "99.5%"]
    assert percent(0.9496, 0.95) == "just under 95%" and percent(0.9504, 0.95) == "95%"
    assert percent(0.497, 0.5) == "just under 50%" and percent(0.9745, 0.974) == "just over 97.4%"


def test_small_and_single_things_are_said_plainly():
    assert number(3.2e-7) == "0.00000032" and odds(3.2e-7) == "1 in 3,100,000" and odds(0.04) == "1 in 25"
    assert limit_in_inputs(0.02) == "1 in 50 inputs" and limit_in_inputs(0.03) == "3% of inputs"
    assert when.more(1, "weeks") == "1 more week" and when.more(89_300, "inputs") == "89,000 more inputs"
    assert when.rough_span({"median": 11_643, "lower": 2_469, "upper": 155_172}) == "12,000 (2,500 to 160,000)"
    rate = {"median": 6.7e-5, "lower": 1e-9, "upper": 0.21}
    assert when.rate_span(rate, "a week") == "almost none (at most 0.21 a week)"


def test_a_log_gets_no_verdict_on_a_goal_that_nobody_set(log, tmp_path):
    words = above_the_fold(log)
    assert "Keep testing" not in words and "target" not in words and "No goal was given" in words
    assert re.findall(r"1 in [\d,]+ inputs", log.text(full=True)) == [
        f"{odds(log['failure_probability']['median'])} inputs"
    ]
    assert log["target_met"] is False and log["goal"]["epsilon"] == 100 and log["stopping_phase"] > 5
    log.fit.save(tmp_path / "fit.nc")
    assert "No goal was given" in br.analyse(br.load(tmp_path / "fit.nc")).text(full=True)
    assert br.analyse(log.fit, epsilon=100).sentences[0].startswith("Keep testing.")


def test_the_published_model_and_the_gate_keep_the_default_goal(capsys):
    for option, status in [("--model=size-biased", 0), ("--require-target", 3)]:
        assert main(["analyse", "dataset:simulated-log", "--seed=1", "--draws=400", option]) == status
        assert capsys.readouterr().out.splitlines()[2].startswith("Keep testing:")


def test_more_phases_find_more_bugs_and_leave_fewer_failures(log):
    table = log.tables["What more testing would bring, with 95% ranges"]
    assert list(table["more inputs"]) == ["", "2,000", "4,000", "10,000"]
    one_in = [int(cell.split()[2].replace(",", "")) for cell in table["inputs that would fail"]]
    assert one_in == sorted(set(one_in))
    # The formula, which draws nothing, gives the table's median an even chance.
    assert log.fit.reliability(max_failure_probability=1 / one_in[-1], further_inputs=10_000) == pytest.approx(
        0.5, abs=0.1
    )
    assert table["new bugs found"][3] == when.rough_span(log["forecast"]["new_bugs"])


@pytest.mark.slow
@pytest.mark.parametrize("kind", [{}, {"kind": "detection-log"}])
def test_the_commercial_log_is_not_told_to_run_851_more_phases(reference_data, kind):
    answer = br.analyse(reference_data / "data/size-biased/Software_Testing_Data_clean_SD.csv", seed=1, **kind)
    assert not re.search("Keep testing|85[015]|size-biased", above_the_fold(answer))
    assert when.rough_span(answer["remaining_bugs"]) in " ".join(answer.sentences) and answer["stopping_phase"] > 100
    assert any(title.startswith("What more") for title in answer.tables)


def test_a_slow_rise_is_not_called_level(tmp_path):
    days = np.concatenate([np.linspace(91 * quarter, 91 * quarter + 90, 200 + 25 * quarter) for quarter in range(9)])
    answer = br.analyse(export(tmp_path, days), seed=1, draws=400)
    assert answer["trend"]["now"] == "level"
    assert re.search(r"have risen from 2[23]0 to 400 a quarter over 2 years", answer.sentences[0])


@pytest.mark.slow
def test_firefox_has_risen(reference_data):
    answer = br.analyse(reference_data / "data/tracker/bugzilla_Firefox-2013.csv", seed=1)
    assert "have risen from 620 to 1,600 a quarter" in answer.sentences[0]


def test_the_line_of_a_sparse_forecast_adds_up_to_the_words(tmp_path):
    fit = br.analyse(export(tmp_path, np.arange(0, 700, 21)), seed=1, draws=1000).fit
    ax = plots.arrivals(fit, "91d", ax=Figure().subplots())
    (line,) = [patch.get_data().values for patch in ax.patches if patch.get_label() == "forecast"]
    expected = br.forecast(fit, horizon="91d")["new_bugs"]["median"]
    assert expected >= 3 and line.min() > 0 and line.sum() == pytest.approx(expected, abs=1)


@pytest.mark.slow
def test_a_versions_backtest_leads_with_the_forecast_in_use():
    answer = br.backtest("dataset:simulated-tracker", affects_version="3.3", seed=1)
    assert answer["forecasters"][0]["model"] != "release-history"
    assert answer.sentences[0].startswith("The forecast in use is release-history. Its 95% range held")
    assert "The forecasts of release-history" in answer.tables
