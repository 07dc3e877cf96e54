"""Test reports other than JUnit's, retries, and folders. The reports are made up."""

import json

import pytest
import report_writers as writers
from report_writers import WRITERS, Case

import bayesrel as br

RUN = [Case("adds", "passed"), Case("pays", "failed", "no card"), Case("refunds", "skipped")]


@pytest.fixture
def read(tmp_path):
    """Read one text as a file, or several by name as a folder."""

    def read(content, **options):
        for name, text in content.items() if isinstance(content, dict) else [("report", content)]:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return br.read(tmp_path if isinstance(content, dict) else tmp_path / "report", **options)

    return read


def counts(log):
    return log.exposure, log.hits.sum(), log.bugs_found


def warned(log, text):
    return any(text in warning for warning in log.source.warnings)


@pytest.mark.parametrize("write", WRITERS)
def test_one_error_in_three_tests_is_one_bug_though_it_names_each(read, write):
    cases = [Case(name, "failed", f"no basket while {name} ran") for name in ("adds", "pays", "basket_total")]
    assert counts(read(write(cases))) == (3, 3, 1)


def test_a_word_that_is_also_a_tests_name(read):
    assert read(writers.junit([Case(name, "failed", "no basket") for name in ("basket", "pays")])).bugs == (
        "no basket",
    )


def test_a_message_that_only_names_the_test_joins_nothing(read):
    assert (
        read(writers.junit([Case(name, "failed", f"Test {name} failed") for name in ("adds", "pays")])).bugs_found == 2
    )


def junit(*suites):
    fails = {"F": '<failure message="boom"/>', "P": "", "S": "<skipped/>"}
    cases = ("".join(f'<testcase classname="c" name="t">{fails[one]}</testcase>' for one in tries) for tries in suites)
    return f"<testsuites>{''.join(f'<testsuite>{inner}</testsuite>' for inner in cases)}</testsuites>"


@pytest.mark.parametrize(
    ("suites", "inputs", "hits"),
    [(["FFP"], 1, 0), (["FFF"], 1, 1), (["SFP"], 1, 0), (["PF"], 2, 1), (["FPP"], 3, 1), (["F", "P"], 2, 1)],
)
def test_only_a_try_after_a_failure_in_the_same_suite_is_a_retry(read, suites, inputs, hits):
    assert counts(read(junit(*suites)))[:2] == (inputs, hits)


def test_pytest_writes_a_failed_try_as_a_pass(read):
    assert counts(read(junit("PP").replace("<testsuite>", '<testsuite name="pytest">'))) == (1, 0, 0)


def go(*events):
    keys = ("Action", "Test", "Output")
    return "\n".join(json.dumps({"Package": "shop"} | dict(zip(keys, event, strict=False))) for event in events)


def steps(*statuses):
    return [{"result": {"status": status, "error_message": "boom"}} for status in statuses]


DIALECTS = {
    "trx-rows-of-data": (
        '<TestRun><Results><UnitTestResult testName="t" outcome="Failed"><InnerResults>'
        '<UnitTestResult testName="t" dataRowInfo="0" outcome="Failed"/>'
        '<UnitTestResult testName="t" dataRowInfo="1" outcome="Passed"/>'
        "</InnerResults></UnitTestResult></Results></TestRun>",
        (2, 1, 1),
    ),
    "testng-retried-and-parameters": (
        '<testng-results><class><test-method name="a" status="SKIP" retried="true"/>'
        '<test-method name="a" status="PASS"/>'
        '<test-method name="b" status="FAIL"><params><param><value>1</value></param></params></test-method>'
        '<test-method name="b" status="PASS"><params><param><value>2</value></param></params></test-method>'
        "</class></testng-results>",
        (3, 1, 1),
    ),
    "robot-merged": (
        '<robot><suite><test name="one"><status status="FAIL">Setup failed:\nno card</status></test><test name="two">'
        '<status status="FAIL">*HTML* Test has been re-executed and results merged.&lt;hr&gt;New message: no card'
        "&lt;hr&gt;Old message: slow</status></test></suite></robot>",
        (2, 2, 1),
    ),
    "cucumber-background-hook-and-undefined": (
        json.dumps(
            [
                {
                    "keyword": "Feature",
                    "elements": [
                        {"type": "background", "steps": steps("failed")},
                        {"name": "a", "steps": steps("skipped")},
                        {"name": "b", "steps": steps("passed"), "after": steps("failed")},
                        {"name": "c", "steps": steps("passed", "undefined")},
                        {"name": "d", "steps": steps("passed")},
                    ],
                }
            ]
        ),
        (3, 2, 1),
    ),
    "go-subtests": (
        "go: downloading shop\n" + go(("run", "A"), ("run", "A/b"), ("fail", "A/b"), ("fail", "A"), ("fail",)),
        (2, 1, 1),
    ),
    "tap-subtests": (
        "> shop test\n\n# Subtest: shop\n    ok 1 - adds\n    not ok 2 - pays\n"
        "      ---\n      stack: |\n        ok 9\n"
        "      ...\n    not ok 3 - later # TODO\n    1..3\nnot ok 1 - shop\n1..1\n",
        (2, 1, 1),
    ),
    "tap-indented": ("not ok 1 a\n  no card\n    at a (a.js:1)\nnot ok 2 b\n  no card\n# tests 2\n1..2\n", (2, 2, 1)),
    "tap-comments": (
        "1..2\nnot ok 1 a\n# (in test file a.bats, line 3)\n# no card\nnot ok 2 b\n# no card\n",
        (2, 2, 1),
    ),
}


@pytest.mark.parametrize("name", DIALECTS)
def test_dialects(read, name):
    text, expected = DIALECTS[name]
    log = read(text)
    assert counts(log) == expected and len(log.source.warnings) == 1


def test_a_panic_in_go_is_a_failure_and_ends_the_run(read):
    log = read(go(("pass", "A"), ("run", "B"), ("output", "B", "panic: no card\n"), ("fail",)))
    assert counts(log) == (2, 1, 1) and "stopped before the end" in log.source.warnings[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("1..3\nok 1\n", "stopped before the end"),
        ("ok 1\nBail out! no database\n", "stopped before the end"),
        (go(("pass", "A"), ("run", "B")), "stopped before the end"),
        (go(("pass", "A"), ("fail",)), "belong to no test case"),
        (writers.jest(RUN).replace('"testResults": [', '"testResults": [{"status": "failed"}, '), "no test case"),
        (writers.mocha(RUN).replace('"failures": [', '"failures": [{"title": "before all"}, '), "no test case"),
        (writers.ctrf(RUN).replace("skipped", "quarantined"), "unknown result: 'quarantined'"),
    ],
    ids=range(7),
)
def test_what_a_report_lacks_is_a_warning(read, text, warning):
    assert warned(read(text), warning)


def test_a_table_that_quotes_a_report_is_a_table(read):
    quoted = f"1..1\nok 1\n{go(('pass', 'A'))}".replace('"', '""')
    assert read(f'cycle,bug,output\n1,A,"\n{quoted}"\n1,,\n').bugs == ("A",)


def test_a_folder_of_every_format(read):
    files = {f"build-{number}.txt": write(RUN) for number, write in enumerate(WRITERS)}
    files |= {f"build-99/{name}": text for name, text in writers.allure(RUN).items()}
    log = read(files | {"build-99/a-attachment.xml": writers.junit(RUN), "build-99/a-container.json": "{}"})
    assert (log.bugs, log.inputs.tolist()) == (("no card",), [2] * (len(WRITERS) + 1))


@pytest.mark.parametrize(
    ("names", "phases"),
    [
        (["TEST-shop.Basket.xml", "TEST-shop.Till.xml"], 1),
        (["api/target/junit.xml", "web/target/junit.xml"], 1),
        (["shard-1.xml", "shard-2.xml"], 1),
        (["build-1.xml", "build-2.xml"], 2),
    ],
)
def test_files_that_share_no_test_are_one_run_unless_numbered_as_runs(read, names, phases):
    log = read({name: writers.junit([case]) for name, case in zip(names, RUN, strict=False)})
    assert (len(log.phases), warned(log, "`single_phase=True`")) == (phases, phases > 1)


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("run.csv", "test,result\nT1,Pass", True),
        ("other.xml", "<coverage/>", True),
        ("cut.json", writers.ctrf(RUN)[:-9], True),
        ("screen.png", "", False),
        ("console.log", "done", False),
    ],
    ids=range(5),
)
def test_no_file_is_left_out_unannounced(read, name, text, warning):
    log = read({"junit.xml": writers.junit(RUN), name: text})
    assert log.exposure == 2 and any(name in note for note in log.notes) and warned(log, name) == warning


@pytest.mark.parametrize(
    ("first", "second", "inputs"),
    [
        ("output.xml", "rerun.xml", [2]),
        ("7/b.xml", "7/a.xml", [2]),
        ("7.xml", "7-retry-1.xml", [2]),
        ("7.xml", "8.xml", [2, 1]),
    ],
)
def test_a_retry_in_a_file_of_its_own(read, first, second, inputs):
    log = read({first: writers.robot(RUN), second: writers.robot([Case("pays", "passed")])})
    assert (log.inputs.tolist(), log.bugs_found) == (inputs, len(inputs) - 1)


def test_several_runs_in_one_subfolder_are_a_warning(read):
    assert warned(read({"nightly/1.xml": writers.junit(RUN), "nightly/2.xml": writers.junit(RUN)}), "more than once")


def test_one_run_in_two_formats_is_a_warning(read):
    assert warned(read({"1/a.xml": writers.junit(RUN), "1/a.json": writers.mocha(RUN)}), "keep one format")


def test_a_folder_of_one_table_a_run(read):
    table = "Test,Milestone,Status,Defects\nT1,v1,{}\nT2,v1,Passed,\n"
    runs = {"run 10.csv": table.format("Passed,"), "run 9.txt": table.format("Failed,A"), "README": "Our runs"}
    assert read(runs) == br.DetectionLog([2, 2], [[1, 0]], ("A",), ("run 9", "run 10"))
    assert read(runs, single_phase=True).inputs.tolist() == [4]


def test_a_folder_of_separate_data_sets_is_refused(read):
    with pytest.raises(br.InputError, match=r"separate data sets: 'a\.csv', 'b\.csv'\. Give one file"):
        read({"a.csv": "gap\n1\n2", "b.csv": "gap\n3\n4"})
