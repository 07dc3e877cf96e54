"""Runs that crashed or were cut short, tests that never ran, and the folders that CI servers leave."""

import json
import os
from pathlib import Path

import pytest

import bayesrel as br
from bayesrel.data.doubts import Gap
from bayesrel.errors import InputError

SAMPLES = Path(__file__).parent / "misreads"
CRASH = '<error message="the JVM died"/>'


def junit(inner: str = "", tests: int = 3, stamp: str = "") -> str:
    cases = "".join(f'<testcase classname="shop" name="t{number}"/>' for number in range(tests))
    return f'<testsuite name="shop" timestamp="{stamp}">{cases}{inner}</testsuite>'


def trx(outcome: str, level: str, text: str) -> str:
    result = f'<Results><UnitTestResult testName="a" outcome="{outcome}"/></Results>'
    info = f'<RunInfos><RunInfo outcome="{level}"><Text>{text}</Text></RunInfo></RunInfos>'
    return f'<TestRun>{result}<ResultSummary outcome="Failed">{info}</ResultSummary></TestRun>'


def go(*events: tuple[str, str, str]) -> str:
    return "".join(json.dumps(dict(zip(("Action", "Package", "Test"), one, strict=True))) + "\n" for one in events)


def write(folder: Path, files: dict[str, str]) -> Path:
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


def read(path: Path):
    return br.read(path, unnamed_failures="per-test")


def crash_of(log) -> str:
    return " ".join(doubt.cause for doubt in log.source.doubts if doubt.gap is Gap.END_OF_LAST_RUN)


@pytest.mark.parametrize(
    ("name", "cause", "bugs"),
    [
        ("host_crashed.trx", "stopped before the end", 0),
        ("nunit_not_loaded.xml", "did not load", 0),
        ("nunit_teardown.xml", "teardown failed", 0),
        ("died_before_plan.tap", "no plan", 0),
        ("pytest_interrupted.xml", "was interrupted", 0),
        ("robot_exit_on_failure.xml", "stopped before the end", 1),
    ],
)
def test_a_crash_gets_one_warning_with_its_cause(name, cause, bugs):
    log = read(SAMPLES / name)
    assert cause in crash_of(log) and len(log.source.warnings) == 1
    assert (log.exposure, log.bugs_found) == (2, bugs)


GO_PASS = (("start", "a", ""), ("pass", "a", "A"), ("pass", "a", ""))
NEVER_RAN = '<testcase name="z"><failure message="Test execution stopped due to a fatal error."/></testcase>'
JEST = {"numTotalTests": 2, "testResults": [{"assertionResults": [{"title": "a", "status": "passed"}]}]}
CRASHES = {
    "junit-totals": ('<testsuites><testsuite errors="1"/>' + junit() + "</testsuites>", "no test case"),
    "junit-robot": (junit(NEVER_RAN), "stopped before"),
    "junit-bazel": (junit('<testcase name="z" result="interrupted"/>'), "interrupted"),
    "trx-in-german": (trx("Passed", "Error", "Der aktive Testlauf wurde abgebrochen."), "no test case"),
    "trx-not-loaded": (trx("Passed", "Warning", "Skipping: B (could not find dependent assembly)"), "did not load"),
    "trx-cleanup": (trx("Passed", "Error", "[Test Class Cleanup Failure (A)] boom"), "teardown"),
    "nunit-cancelled": (
        '<test-run><test-case name="a" result="Passed"/><test-case result="Failed" label="Cancelled"/></test-run>',
        "stopped before",
    ),
    "tap-second-program": ("TAP version 13\nok 1\n1..1\nTAP version 13\nok 1\n", "no plan"),
    "go-killed": (go(*GO_PASS, ("start", "b", "")), "stopped before"),
    "go-not-built": (go(*GO_PASS) + "FAIL\tb [build failed]\n", "did not load"),
    "jest": (json.dumps(JEST | {"wasInterrupted": True}), "interrupted"),
}


@pytest.mark.parametrize("name", CRASHES)
def test_crashes_in_other_formats(tmp_path, name):
    text, cause = CRASHES[name]
    log = read(write(tmp_path, {"report": text}) / "report")
    assert cause in crash_of(log) and log.bugs_found == 0


@pytest.mark.parametrize("text", [trx("Failed", "Error", "[xUnit.net] a [FAIL]"), go(*GO_PASS), "ok 1 a\n1..1\n"])
def test_a_finished_run_gets_no_warning(tmp_path, text):
    assert read(write(tmp_path, {"report": text}) / "report").source.warnings == ()


@pytest.mark.parametrize(("name", "tests", "bugs"), [("node_todo.xml", 1, 0), ("flank_flaky.xml", 3, 1)])
def test_todo_and_flaky_tests_are_no_bugs(name, tests, bugs):
    log = read(SAMPLES / name)
    assert (log.exposure, log.bugs_found, log.source.warnings) == (tests, bugs, ())


GREEN = {f"build-{number}.xml": junit(tests=20) for number in (1, 2, 3)}
LAST_RUNS = {
    "cut short": {"build-10.xml": junit(CRASH)},
    "only an error": {"build-10.xml": junit(CRASH, tests=0)},
    "no test": {"build-10.xml": "<testsuites/>"},
    "empty file": {"build-10.xml": ""},
    "only a log": {"build-10/console.log": "Killed"},
}


@pytest.mark.parametrize("name", LAST_RUNS)
def test_only_a_crash_of_the_last_run_is_a_doubt(tmp_path_factory, name):
    files = GREEN | LAST_RUNS[name]
    assert "'build-10'" in crash_of(read(write(tmp_path_factory.mktemp("last"), files)))
    assert not crash_of(read(write(tmp_path_factory.mktemp("earlier"), files | {"build-11.xml": junit()})))


def test_an_earlier_crash_is_still_a_warning(tmp_path):
    log = read(write(tmp_path, GREEN | {"build-2.xml": junit(CRASH)}))
    assert "no test case" in log.source.warnings[0] and not crash_of(log)


@pytest.mark.parametrize(
    ("job", "goal"),
    [
        pytest.param(br.analyse, {"max_red": 0, "seed": 1}, marks=pytest.mark.slow),
        pytest.param(br.analyse, {"max_failure_probability": 0.5, "seed": 1}, marks=pytest.mark.slow),
        (br.demonstrate, {"reliability": 0.9}),
        (br.demonstrate, {"sequential": (0.01, 0.2)}),
    ],
)
def test_a_crashed_last_run_is_not_green_and_passes_no_gate(tmp_path, job, goal):
    first = junit('<testcase classname="shop" name="t19"><failure message="no card"/></testcase>', tests=19)
    assert job(write(tmp_path, GREEN | {"build-0.xml": first}), **goal)["target_met"] is True
    answer = job(write(tmp_path, LAST_RUNS["only an error"]), **goal)
    assert answer["target_met"] is False
    assert "is green" not in str(answer) and "crashed" in str(answer)


def test_a_report_of_nothing_but_a_crash_is_refused_for_it(tmp_path):
    with pytest.raises(InputError, match=r"no test ran.*no plan"):
        read(write(tmp_path, {"run.tap": "TAP version 13\n"}))


def test_a_folder_of_an_empty_report_is_refused_for_it(tmp_path):
    with pytest.raises(InputError, match=r"run\.xml is empty"):
        read(write(tmp_path, {"run.xml": ""}))


def test_jenkins_builds():
    log = read(SAMPLES / "jenkins_builds")
    assert log.phases == ("1", "2", "10") and log.hits.sum(axis=0).tolist() == [2, 1, 0]
    assert log.exposure == 12 and log.source.warnings == ()


@pytest.mark.parametrize("shape", ["plain", "matrix", "xml"])
def test_the_test_report_of_jenkins(tmp_path, shape):
    statuses = ("PASSED", "FIXED", "FAILED", "REGRESSION", "SKIPPED")
    result = {"suites": [{"cases": [{"className": "A", "name": word, "status": word} for word in statuses]}]}
    cases = "".join(f"<case><name>{word}</name><status>{word}</status></case>" for word in statuses)
    texts = {
        "plain": json.dumps(result),
        "matrix": json.dumps({"childReports": [{"result": result}]}),
        "xml": f"<testResult><suite>{cases}</suite></testResult>",
    }
    log = read(write(tmp_path, {"report": texts[shape]}) / "report")
    assert (log.exposure, log.bugs_found, log.source.warnings) == (4, 2, ())


def test_a_matrix_build_is_one_phase():
    log = br.read(SAMPLES / "matrix_flat")
    assert log.phases == ("run1", "run2", "run3") and log.hits.tolist() == [[2, 0, 0]]


def test_builds_that_start_again_with_each_version_are_no_matrix(tmp_path):
    names = ["v1-build1", "v1-build2", "v2-build1", "v2-build2"]
    files = {f"{name}.xml": junit(stamp=f"2026-03-01T10:0{minute}:00") for minute, name in enumerate(names)}
    assert read(write(tmp_path, files)).phases == tuple(names)


def test_names_with_several_numbers_are_ordered_by_time(tmp_path):
    names = ["db16-run1", "db15-run2", "db16-run3"]
    files = {f"{name}.xml": junit(stamp=f"2026-03-0{day}T10:00:00") for day, name in enumerate(names, 1)}
    assert read(write(tmp_path, files)).phases == tuple(names)


def test_runs_of_which_only_some_are_named_by_date(tmp_path):
    files = {
        path.name.replace("last", "A last"): path.read_text() for path in (SAMPLES / "runs_partly_dated").iterdir()
    }
    log = read(write(tmp_path, files))
    assert log.phases[-1] == "A last run" and log.hits.sum(axis=0).tolist() == [2, 1, 0]


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names, and has no such limit")
def test_litter_and_more_reports_than_files_may_be_open(tmp_path):
    import resource

    litter = dict.fromkeys(["Icon\r", ".DS_Store", "desktop.ini", "__MACOSX/._build-1.xml"], "")
    write(tmp_path, litter | {f"build-{number}.xml": junit() for number in range(300)})
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, before[1]))
    try:
        log = read(tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, before)
    assert len(log.phases) == 300 and log.source.warnings == ()
