"""An answer from Python: a mapping of its JSON keys, with frames of numbers and dates."""

import copy
import json
from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from IPython.core.formatters import DisplayFormatter

import bayesrel as br
from bayesrel.jobs.run import run
from bayesrel.presentation.frames import rows_frame

LOG, COUNTS, RUNS = "dataset:simulated-log", "dataset:simulated-counts", "dataset:simulated-runs"
SYS1, TRACKER = "dataset:sys1", "dataset:simulated-tracker"
QUICK = {"seed": 1, "draws": 200}
TEXT_COLUMNS = {
    "option",
    "name",
    "model",
    "message",
    "status",
    "covariates",
    "prior",
    "resource",
    "scenario",
    "parameter",
}
TEXT_COLUMNS |= {"role", "column", "phase", "description", "credit", "licence", "data", "default_for"}
TEXT_COLUMNS |= {"thing", "fate", "reason"}


@pytest.fixture(scope="module")
def answer():
    return br.analyse(TRACKER, affects_version="3.3", max_rate="2/week", by="severity", **QUICK)


def test_an_answer_is_a_mapping_of_its_json(answer):
    printed = json.loads(answer.to_json())
    assert isinstance(answer, Mapping)
    assert list(answer) == list(printed) and len(answer) == len(printed)
    assert dict(answer) == printed
    assert "plans" in answer and "stopping_phase" not in answer
    assert answer.get("stopping_phase", "absent") == "absent"
    assert answer.reliability == printed["reliability"]


def test_an_answer_cannot_be_changed_through_its_keys(answer):
    answer["plans"].clear()
    assert answer["plans"]
    with pytest.raises(TypeError):
        answer["reliability"] = 1


def test_an_answer_is_true_hashable_and_equal_only_to_itself(answer):
    twin = copy.copy(answer)
    assert answer and not answer["target_met"]
    assert answer != twin and len({answer, twin, answer}) == 2


def test_a_notebook_shows_the_words_and_not_the_keys(answer):
    shown, _ = DisplayFormatter().format(answer)
    assert shown["text/plain"].startswith("Version 3.3 on 16 May 2026 (simulated data)\n\nNot ready: ")
    assert "The target is not met." in shown["text/html"] and "<table>" in shown["text/html"]


def test_rows_become_numbers_and_dates_whatever_is_unknown():
    rows = [
        {"date": date(2400, 1, 2), "left": {"lower": 1, "upper": np.inf}, "never": None, "absent": None},
        {"date": None, "left": {"lower": 2, "upper": None}, "never": None, "absent": None},
    ]
    frame = rows_frame(rows, intervals=["left", "absent"])
    assert frame["date"][0] == pd.Timestamp("2400-01-02") and frame["date"][1] is pd.NaT
    np.testing.assert_array_equal(frame[["left_lower", "left_upper"]], [[1, np.inf], [2, np.nan]])
    assert np.isnan(frame[["never", "absent_lower", "absent_median", "absent_upper"]].to_numpy()).all()


def assert_holds_the_rows(frame, rows):
    """Every cell is the JSON's: `new_bugs_median` is row["new_bugs"]["median"]."""
    assert len(frame) == len(rows) > 0
    for cells, row in zip(frame.to_dict("records"), rows, strict=True):
        for key, value in pd.json_normalize(row, sep="_").iloc[0].items():
            if key == "date" and value is not None:
                assert cells[key] == pd.Timestamp(value)
            elif value is not None and not isinstance(value, list):
                assert cells[key] == value, key


def test_a_trackers_frames_hold_its_json(answer):
    for name in ("plans", "ready", "groups"):
        assert_holds_the_rows(answer.frames[name], answer[name])
    assert answer.frames["plans"]["date"].iloc[0] == pd.Timestamp("2026-05-16")  # the export's last day
    assert answer.frames["parameters"].to_dict("index") == answer["parameters"]
    assert answer.frames["remaining"].loc["intensity"].to_dict() == answer["intensity"]
    assert answer.frames["checks"]["passed"].tolist() == [check["passed"] for check in answer["checks"]]


def test_a_dated_forecast_has_dates_along_its_path(answer):
    forecast = br.forecast(answer.fit, horizon="80d", after="14d")
    path = forecast.frames["path"]
    assert_holds_the_rows(path, forecast["path"])
    assert path["date"].tolist() == list(pd.date_range(forecast["from_date"], forecast["to_date"], freq="10D")[1:])


def test_the_testing_needed_is_that_of_the_zero_failure_formula():
    needed = br.demonstrate(reliability=0.999, target=0.95).frames["needed"].set_index("failures")
    assert needed.loc[0, "classical"] == np.ceil(np.log(0.05) / np.log(0.999))


# A command, its options, the frames that repeat the JSON key of their name, and its other frames.
CALLS = [
    ("inspect", {"source": LOG}, "", "account columns phases"),
    ("inspect", {"source": TRACKER}, "versions severities components", "account columns"),
    ("list", {}, "datasets models", ""),
    ("fit", {"source": SYS1, "model": "jelinski-moranda", **QUICK}, "", "parameters baseline"),
    ("analyse", {"source": LOG, **QUICK}, "", "remaining alternatives parameters checks"),
    ("analyse", {"source": SYS1, **QUICK}, "plans ready alternatives", "remaining parameters checks"),
    ("release", {"bugs": 100, "rate": 0.1, "costs": [1, 5, 100], "life_cycle": 100}, "", "cost_curve"),
    (
        "release",
        {"bugs": 142, "found": 136, "rate": 3.5e-5, "mission": 14400, "resources": ROOT / "models/resources.toml"},
        "ready limits criteria",
        "savings",
    ),
    ("compare", {"source": COUNTS, "method": "mle"}, "models", ""),
    ("forecast", {"source": COUNTS, "model": "goel-okumoto", **QUICK}, "path", "checks"),
    ("forecast", {"source": COUNTS, "model": "imprecise-goel-okumoto"}, "cdf", "parameters checks"),
    ("backtest", {"source": COUNTS, "model": "goel-okumoto", "cuts": 0.6, **QUICK}, "forecasters", "forecasts checks"),
    ("backtest", {"source": RUNS}, "validation", "steps checks"),
    ("sensitivity", {"source": LOG, "model": "size-biased", "shapes": [0.5, 2], **QUICK}, "priors", ""),
    ("sensitivity", {"source": SYS1, "model": "jelinski-moranda", **QUICK}, "priors", ""),
    ("demonstrate", {"reliability": 0.99}, "", "needed"),
    ("demonstrate", {"sequential": [0.01, 0.1]}, "", "sequential"),
]


@pytest.mark.parametrize(("command", "options", "of_json", "others"), CALLS)
def test_every_command_has_its_tables_as_numbers(command, options, of_json, others):
    answer, _ = run(command, options)
    assert set(answer.frames) == {*of_json.split(), *others.split()}
    for name in of_json.split():
        assert_holds_the_rows(answer.frames[name], answer[name])
    for name, frame in answer.frames.items():
        figures = frame.select_dtypes(["number", "bool", "datetime"])
        assert set(frame) - set(figures) <= TEXT_COLUMNS, name
        assert command in ("inspect", "list") or f"`{name}`" in (ROOT / "docs/api.md").read_text(encoding="utf-8")


def test_a_study_has_its_scenarios_and_estimates(tmp_path):
    study = br.study(ROOT / "tests/saved/study-format-1/spec.toml", tmp_path / "study", progress=False)
    small = study["scenarios"][0]
    scenarios, estimates = study.frames["scenarios"], study.frames["estimates"]
    assert scenarios[["name", "replicates"]].to_numpy().tolist() == [["small", 2], ["empty", 1]]
    assert scenarios["stopping_phase_median"][0] == small["stopping_phase"]["median"]
    bugs = estimates.set_index(["scenario", "parameter"]).loc[("small", "N")]
    assert (bugs["truth"], bugs["relative_bias"]) == (40, small["parameters"]["N"]["relative_bias"])
