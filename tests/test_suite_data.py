"""Which logs are suites, what a suite keeps, and that it is still the same detection log."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.data import Runs
from bayesrel.jobs.run import run
from bayesrel.readers import limits

ROOT = Path(__file__).parent.parent
# Out of order, with a test that runs twice in a build, a failure without an id, and a pass that carries one.
CYCLES = pd.DataFrame(
    [
        (2, "login", "Fail", "AB-1, AB-2"),
        (1, "login", "Pass", ""),
        (1, "export", "Fail", "AB-3"),
        (2, "export", "Blocked", ""),
        (3, "export", "Fail", ""),
        (3, "login", "Pass", "AB-1"),
        (3, "export", "Pass", ""),
        (3, "sync", "Fail", "AB-4"),
    ],
    columns=["cycle", "test", "result", "defect"],
)
STATES = {"login": [1, 2, 1], "export": [2, 0, 2], "sync": [0, 0, 2]}


def states(suite):
    return dict(zip(suite.runs.tests, suite.states.tolist(), strict=True))


def detections(suite):
    runs = suite.runs
    hits = zip(runs.hit_run, runs.hit_bug, strict=True)
    return {(suite.phases[runs.build[at]], runs.tests[runs.test[at]], suite.bugs[bug]) for at, bug in hits}


def history(*builds):
    """Each build is a list of tests, of which the first fails."""
    rows = [
        (number, test, "pass" if at else "fail")
        for number, tests in enumerate(builds, 1)
        for at, test in enumerate(tests)
    ]
    return pd.DataFrame(rows, columns=["build", "test", "result"])


def test_a_suite_keeps_its_executions_and_is_the_same_log():
    suite = br.read(CYCLES, passing_defects="count")
    plain = br.read(CYCLES, kind="detection-log", passing_defects="count")
    assert (type(suite), type(plain), suite.kind) == (br.Suite, br.DetectionLog, "detection-log")
    assert suite == plain and suite.runs.names_bugs
    assert states(suite) == STATES
    assert detections(suite) == {
        ("1", "export", "AB-3"),
        ("2", "login", "AB-1"),
        ("2", "login", "AB-2"),
        ("3", "login", "AB-1"),
        ("3", "sync", "AB-4"),
    }


def test_a_cut_knows_nothing_of_later_builds():
    cut, early = br.read(CYCLES).first(1), br.read(CYCLES[CYCLES["cycle"] == 1], kind="suite")
    assert cut == early and states(cut) == {"login": [1], "export": [2]}
    assert detections(cut) == {("1", "export", "AB-3")}
    assert br.read(CYCLES).first(2) == br.read(CYCLES[CYCLES["cycle"] <= 2])


@pytest.mark.parametrize(
    ("builds", "expected"),
    [
        (("abc", "abc"), br.Suite),
        (("abc", "ade"), br.Suite),
        (("abcd", "aefg"), br.DetectionLog),  # fresh inputs, and a retest
        (("abc", "def"), br.DetectionLog),
        (("ab" * 6, "ab" * 6), br.DetectionLog),  # two fuzzers
        (("abc",), br.DetectionLog),
    ],
)
def test_tests_must_recur(builds, expected):
    assert type(br.read(history(*builds), unnamed_failures="per-test")) is expected
    assert type(br.read(history(*builds), kind="suite")) is br.Suite


def test_a_log_without_tests_is_no_suite():
    nameless = CYCLES.drop(columns="test")
    assert type(br.read(nameless)) is br.DetectionLog
    with pytest.raises(br.InputError, match="no column names the tests"):
        br.read(nameless, kind="suite")


def test_failures_that_name_no_defect():
    builds = history("ab", "ba")
    suite, ignored = br.read(builds), br.read(builds, unnamed_failures="ignore")
    assert suite.bugs == ("test a", "test b") and not suite.runs.names_bugs
    assert "each failing test counts as one bug" in suite.notes[-1]
    assert ignored.bugs == () and states(ignored) == states(suite) == {"a": [2, 1], "b": [1, 2]}
    assert states(br.read(builds.assign(result="pass"))) == {"a": [1, 1], "b": [1, 1]}


def test_steps_are_one_execution():
    rows = [(1, 1, "a", "Pass", ""), (1, 1, "a", "Fail", "X-1"), (2, 1, "b", "Pass", ""), (3, 2, "a", "Pass", "")]
    suite = br.read(pd.DataFrame(rows, columns=["Execution Id", "cycle", "test", "result", "defect"]))
    assert states(suite) == {"a": [2, 1], "b": [1, 0]} and detections(suite) == {("1", "a", "X-1")}


def test_names_stay_text_and_a_written_suite_reads_back(tmp_path):
    names = ["007", "7", "1.10", "1.1", "NA", "Login", "login", "=cmd()", "<b>a, b</b>"]
    history(names, names[::-1]).to_csv(tmp_path / "builds.csv", index=False)
    guessed = br.read(tmp_path / "builds.csv")
    assert guessed.runs.tests == tuple(names)
    for suite in (guessed, br.read(CYCLES), br.read(CYCLES).first(1)):
        suite.to_csv(tmp_path / "again.csv")
        for again in (br.read(tmp_path / "again.csv"), br.read(suite.to_frame())):
            assert again == suite and states(again) == states(suite) and detections(again) == detections(suite)
            assert again.runs.names_bugs == suite.runs.names_bugs


def test_workbooks(tmp_path):
    wide = pd.DataFrame({"Test": ["a", "b", "c"], "Cycle 1": ["Pass", "Fail", ""], "Cycle 2": ["Fail", "Pass", "Pass"]})
    wide.to_excel(tmp_path / "wide.xlsx", index=False)
    with pd.ExcelWriter(tmp_path / "sheets.xlsx") as book:
        for cycle in ("Cycle 1", "Cycle 2"):
            pd.DataFrame({"Test": wide["Test"], "Result": wide[cycle]}).to_excel(book, sheet_name=cycle, index=False)
    for name in ("wide.xlsx", "sheets.xlsx"):
        assert states(br.read(tmp_path / name)) == {"a": [1, 2], "b": [2, 1], "c": [0, 1]}


def test_a_folder_of_reports(tmp_path):
    results = {2: ('<failure message="no, never"/>', ""), 10: ("", "<skipped/>"), 1: ("", "")}
    for build, (first, second) in results.items():
        cases = f'<testcase name="a">{first}</testcase><testcase name="b">{second}</testcase>'
        (tmp_path / f"build-{build}.xml").write_text(f'<testsuite name="s">{cases}</testsuite>')
    suite = br.read(tmp_path)
    assert states(suite) == states(br.read(tmp_path, unnamed_failures="ignore")) == {"s.a": [1, 2, 1], "s.b": [1, 1, 0]}
    assert suite == br.read(suite.to_frame()) and not suite.runs.names_bugs
    assert type(br.read(tmp_path, kind="detection-log")) is br.DetectionLog


def test_too_many_tests_by_builds(monkeypatch):
    monkeypatch.setattr(limits, "LOG_CELLS", 7)
    builds = history("abcd", "abcd")
    log = br.read(builds, unnamed_failures="per-test")
    assert type(log) is br.DetectionLog and "not read as a suite" in log.source.warnings[0]
    with pytest.raises(br.InputError, match="4 tests in 2 builds"):
        br.read(builds, kind="suite")


def test_runs_must_agree_with_the_log():
    runs = Runs(("a",), [0, 1], [0, 0], [False, True], [1], [0])
    with pytest.raises(br.InputError, match="runs and hits disagree"):
        br.Suite([1, 1], [[1, 0]], runs=runs)
    with pytest.raises(br.InputError, match="runs and inputs disagree"):
        br.Suite([2, 1], [[0, 1]], runs=runs)


def test_inspect_says_so():
    answer, _ = run("inspect", {"source": CYCLES})
    assert answer["suite"] == {"tests": 3, "builds": 3} and "a suite of 3 tests in 3 cycles" in str(answer)


def test_saved_fits_keep_the_suite(tmp_path):
    fit = br.load(ROOT / "tests/saved/format-3-suite.nc")
    fit.save(tmp_path / "again.nc")
    for suite in (fit.data, br.load(tmp_path / "again.nc").data):
        assert states(suite) == STATES and suite.runs.names_bugs
        assert detections(suite) == detections(br.read(CYCLES, passing_defects="count"))


def test_the_shipped_suite_is_what_its_generator_makes():
    suite = br.datasets.load("simulated-suite")
    assert suite.source.simulated and suite.states.shape == (150, 60)
    assert suite == br.read(runpy.run_path(str(ROOT / "benchmarks/simulated_suite.py"))["suite"]())
    assert np.flatnonzero((suite.states != 1).all(axis=0)).tolist() == [22]
