import dataclasses

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.data import DetectionLog, GroupedLog, Source


def random_logs(seed):
    rng = np.random.default_rng(seed)
    hits = rng.poisson(0.7, (12, 4))
    hits[:, 1] = 0
    hits = hits[hits.any(axis=1)]
    inputs, phases = rng.integers(20, 5000, 4), ("Unit", "Cycle 10", "Cycle 2", "Acceptance")
    return DetectionLog(inputs, hits, phases=phases), GroupedLog(inputs, hits, hits + 3, phases=phases)


def test_summaries():
    log = DetectionLog([10, 20, 5], [[1, 2, 0], [0, 3, 0], [0, 1, 1]])
    assert (log.bugs_found, log.exposure, log.new_bugs.tolist()) == (3, 35, [1, 2, 0])
    assert (log.bugs, log.phases) == (("B1", "B2", "B3"), ("1", "2", "3"))
    grouped = GroupedLog([10, 20], [[1, 2], [0, 4]], [[5, 5], [0, 9]])
    assert (grouped.bugs_found, grouped.exposure) == (7, 30)


def test_logs_are_immutable_copies():
    inputs = np.array([10, 20])
    log = DetectionLog(inputs, [[1, 0]])
    inputs[0] = 99
    assert log.exposure == 30
    with pytest.raises(ValueError, match="read-only"):
        log.hits[0, 0] = 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        log.bugs = ("X",)


def test_equality_ignores_source_and_bug_order():
    log = DetectionLog([5], [[1], [2]], ("A", "B"))
    assert log == DetectionLog([5], [[2], [1]], ("B", "A"), source=Source("other"))
    assert log != DetectionLog([5], [[2], [1]], ("A", "B"))


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        (DetectionLog, ([5], [[6]]), "more hits than inputs"),
        (DetectionLog, ([5], [[0]]), "no detections"),
        (DetectionLog, ([0], []), "no test inputs"),
        (DetectionLog, ([5, 5], [[1]]), "one column a phase"),
        (DetectionLog, ([5.5], [[1]]), "whole numbers"),
        (DetectionLog, ([np.nan], [[1]]), "whole numbers"),
        (DetectionLog, ([5], [[-1]]), "whole numbers"),
        (DetectionLog, ([5, 5], [[1, 1], [1]]), "equal length"),
        (DetectionLog, ([5], [[1], [1]], ("A", "A")), "share a name"),
        (GroupedLog, ([5], [[3]], [[2]]), "more hits than inputs"),
        (GroupedLog, ([5], [[1]], [[2], [2]]), "one row for each"),
        (GroupedLog, ([5], [[1]], [[2]], ("Undetected",)), "Rename"),
    ],
)
def test_bad_data_is_refused(kind, arguments, message):
    with pytest.raises(br.InputError, match=message):
        kind(*arguments)


@pytest.mark.parametrize("log", [*random_logs(1), *random_logs(2), DetectionLog([4, 6], []), GroupedLog([4], [], [])])
def test_round_trips(log, tmp_path):
    log.to_csv(tmp_path / "log.csv")
    assert br.read(tmp_path / "log.csv") == log
    assert br.read(log.to_frame()) == log


def test_simulated_data_stay_marked(tmp_path):
    DetectionLog([5], [[1]], source=Source(simulated=True)).to_csv(tmp_path / "log.csv")
    assert br.read(tmp_path / "log.csv").source.simulated


def test_formula_like_ids_stay_text(tmp_path):
    bugs = ("=1+1", "+A1", "-2", "@SUM(A1)", "007", "1e3")
    DetectionLog([5], [[1]] * 6, bugs).to_csv(tmp_path / "log.csv")
    written = pd.read_csv(tmp_path / "log.csv", dtype=str)["bug"].tolist()
    assert written == ["'=1+1", "'+A1", "'-2", "'@SUM(A1)", "007", "1e3"]
    assert br.read(tmp_path / "log.csv").bugs == bugs
