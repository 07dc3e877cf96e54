"""`compare` on a log."""

import json

import numpy as np
import pytest

import bayesrel as br
from bayesrel.decisions.singletons import ESTIMATORS
from bayesrel.models.suites import SuiteModel

FIGURES = ("remaining_bugs", "failure_probability", "new_bugs")


def compared(log, **options):
    answer = br.compare(log, seed=1, **options)
    assert max(map(len, answer.text(full=True).splitlines())) <= 110
    return answer, {row["model"]: row for row in json.loads(answer.to_json())["models"]}


def given(row):
    return [row[key] is not None for key in FIGURES]


@pytest.mark.slow
def test_one_table_ranks_all_by_the_same_forecasts(tmp_path):
    log = br.datasets.load("simulated-log")
    answer, rows = compared(log, draws=400)
    assert {"size-biased-reach", "size-biased-continuous", "size-biased-averaged", "weibull"} < set(rows)
    assert [given(rows[name]) for name in ("size-biased", "jelinski-moranda", *ESTIMATORS)] == [
        [True, True, True], [True, True, True], [False, True, True], [True, False, True], [True, False, True]
    ]  # fmt: skip
    # Curves with three parameters need three phases. One with more misses a cut, and so is not ranked.
    assert answer["scored_cuts"] == [6000, 8000] and "phases 4 to 5" in answer.sentences[0]
    *scores, last = (row["interval_score"] for row in rows.values())
    assert last is None and scores == pytest.approx(sorted(scores), abs=1e-4)
    own = br.backtest(log, "size-biased", cuts=[0.6, 0.8], draws=400, seed=1)["forecasters"][0]
    assert rows["size-biased"]["interval_score"] == own["interval_score"]
    assert [each["actual"] for each in rows["chao1"]["forecasts"]] == log.new_bugs[1:].tolist()
    for row in br.compare(log.to_counts(), draws=400, seed=1)["models"]:  # the keys of counts keep their values
        assert {key: rows[row["model"]][key] for key in row} == row
    assert list(answer.frames["models"]["model"]) == list(rows)
    answer.report(tmp_path / "report.html")


@pytest.mark.slow
def test_aic_never_ranks_hits_against_counts():
    log = br.datasets.load("simulated-log")
    answer, rows = compared(log, method="mle")
    assert answer["ranked_by"] == "interval_score"
    assert rows["size-biased"]["aic"] is None and all(given(rows["size-biased"]))
    of_counts = br.compare(log.to_counts(), method="mle")["models"]
    ranked = br.compare(log, method="mle", rank_by="aic")["models"]
    assert [{key: row[key] for key in old} for row, old in zip(ranked, of_counts, strict=False)] == of_counts
    assert {row["model"] for row in ranked[len(of_counts) :]} == {"size-biased", *ESTIMATORS}


def test_one_phase_gives_figures_and_no_order():
    answer, rows = compared(br.SizeBiased().simulate(phases=1, seed=1), method="mle")
    assert answer["ranked_by"] is None and answer.sentences[0].startswith("Nothing is ranked")
    assert [name for name, row in rows.items() if any(given(row))] == ["size-biased", *ESTIMATORS]


@pytest.mark.parametrize("method", ["bayes", "mle"])
def test_no_detections_bound_only_the_failure_probability(method):
    answer, rows = compared(br.DetectionLog([100, 0, 200], np.zeros((0, 3), int)), method=method)
    assert answer.sentences[0].startswith("No bug was found")
    assert [name for name, row in rows.items() if any(given(row))] == ["good-turing"]
    jeffreys = 2.512 / 300  # half the 97.5% point of chi-square with one degree of freedom
    assert rows["good-turing"]["failure_probability"]["upper"] == pytest.approx(jeffreys, rel=0.12)


def test_a_grouped_log_gets_the_size_biased_models_alone():
    answer, rows = compared("dataset:simulated-groups", method="mle")
    assert list(rows) == ["size-biased"] and rows["size-biased"]["remaining_means"] == "groups"
    assert answer["ranked_by"] is None


@pytest.mark.slow
def test_a_long_suite_is_cut_into_fifths():
    answer, rows = compared(SuiteModel().simulate(tests=60, builds=30, seed=1), draws=200)
    assert "size-biased-reach" not in rows and "left out" in answer.text(full=True)
    # The first fifth found one bug, which is too few for a growth model, so the forecasts from it are not scored.
    assert len(rows["size-biased"]["forecasts"]) == 4
    assert len(answer["scored_cuts"]) == 3 and "phases 13 to 30" in answer.sentences[0]
    assert given(rows["suite"]) == [False, False, True] and rows["suite"]["interval_score"] > 0


def test_bad_options_are_refused_and_not_blamed_on_the_data():
    with pytest.raises(br.InputError, match="draws"):
        br.compare("dataset:simulated-log", draws=5)
