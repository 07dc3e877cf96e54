import pytest

import bayesrel as br
from bayesrel.readers import limits

PASS = '<testcase classname="c" name="ok"/>'


def failing(name, message="boom", kind="E", body=""):
    return (
        f'<testcase classname="c" name="{name}"><failure type="{kind}" message="{message}">{body}</failure></testcase>'
    )


def suite(*cases, attributes=""):
    return f'<testsuite name="s" tests="99" {attributes}>{"".join(cases)}</testsuite>'


@pytest.fixture
def write(tmp_path):
    def write(name, text, encoding="utf-8"):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding=encoding)
        return path

    return write


def noted(log, text):
    return any(text in note for note in log.notes)


@pytest.mark.parametrize(
    ("first", "second", "bugs"),
    [
        (("index 3 of 3",), ("index -17 of 2.5",), 1),
        (("at 0x7f3a",), ("at 0xDEADBEEF",), 1),
        (("Cart@1b6d3586 is empty",), ("Cart@abcdef is empty",), 1),
        (("no '/tmp/a/x.txt'",), (r"no 'C:\Temp\y.txt'",), 1),
        (("id 123e4567-e89b-12d3-a456-426614174000",), ("id aaaaaaaa-bbbb-cccc-dddd-eeeeeeeeeeee",), 1),
        (("&#27;[31mboom\x1b[0m",), ("boom",), 1),
        (("boom", "KeyError"), ("boom", "IndexError"), 2),
        (("no cart",), ("no user",), 2),
        (("x" * 200 + "a",), ("x" * 200 + "b",), 2),
        (("", "", "Error: no cart\n at a (a.js:1:2)"), ("", "", "Error: no cart\n at b (b.js:3:4)"), 1),
        (("Failed", "", "=== RUN A\n x_test.go:1: no cart"), ("Failed", "", "=== RUN B\n x_test.go:2: no user"), 2),
        (("", "", "def test_a():\nE   KeyError: 1"), ("", "", "def test_b():\nE   KeyError: 2"), 1),
        (("", "E", "CartTest::testA\nno cart\n/a.php:3"), ("", "E", "CartTest::testB\nno cart\n/a.php:9"), 1),
        (("", ""), ("", ""), 2),
        (("Failed", "", "a_test.go:1: opening\na_test.go:2: no cart"), ("Failed", "", "b_test.go:7: no cart"), 1),
    ],
)
def test_failures_that_look_alike_are_one_bug(write, first, second, bugs):
    path = write("report.xml", suite(PASS, failing("a", *first), failing("b", *second)))
    log = br.read(path)
    assert (log.bugs_found, log.exposure, log.hits.sum(), noted(log, "guess")) == (bugs, 3, 2, True)
    assert br.read(path, unnamed_failures="per-test").bugs == ("test c.a", "test c.b")


@pytest.mark.parametrize(
    ("case", "inputs", "hits", "note"),
    [
        ('<testcase name="a" status="notrun"/>', 1, 0, "did not run"),
        ('<testcase name="a" status="run" result="skipped"/>', 1, 0, "did not run"),
        ('<testcase name="a"><flakyError message="x"/><flakyFailure/></testcase>', 2, 0, "passed on a rerun"),
        ('<testcase name="a"><error message="x"/><rerunError message="y"/></testcase>', 2, 1, "every rerun"),
        ('<testcase name="a"><failure message="x"/><error message="y"/></testcase>', 2, 1, "several failures"),
        ('<testcase name="a" status="failed"/>', 2, 1, "no type or message"),
        ('<error message="setup"/>', 1, 0, "no test case"),
        (PASS, 2, 0, "more than once"),
    ],
)
def test_dialects(write, case, inputs, hits, note):
    log = br.read(write("report.xml", suite(PASS, case, attributes='xmlns="urn:junit"')))
    assert (log.exposure, log.hits.sum(), noted(log, note)) == (inputs, hits, True)


@pytest.mark.parametrize(("declared", "actual"), [("UTF-8", "utf-16"), ("UTF-8", "cp1252"), ("ISO-8859-1", "latin-1")])
def test_encodings(write, declared, actual):
    text = f'\n<?xml version="1.0" encoding="{declared}"?>\n<!-- run -->{suite(failing("a", "café"))}'
    assert br.read(write("report.xml", text, actual)).bugs == ("E: café",)


def test_files_and_subfolders_are_phases(write, tmp_path):
    write("run-10.xml", suite(PASS, failing("a", "new")))
    write("run-2/unit/TEST-a.xml", suite(failing("a")))
    write("run-2/TEST-b.XML", suite(PASS, failing("b")))
    write("run-2/coverage.xml", "<coverage/>")
    write("run-3.xml", suite())
    write(".cache/old.xml", suite(PASS))
    (tmp_path / "latest").symlink_to(tmp_path / "run-2")
    log = br.read(tmp_path)
    assert log == br.DetectionLog([3, 2], [[2, 0], [0, 1]], ("E: boom", "E: new"), ("run-2", "run-10"))
    assert noted(log, "coverage.xml") and noted(log, ".cache") and noted(log, "'run-3'")


def test_unnumbered_phases_follow_their_timestamps(write, tmp_path):
    write("alpha.xml", suite(PASS, attributes='timestamp="2026-02-02T10:00:00"'))
    write("omega.xml", suite(failing("a"), attributes='timestamp="2026-02-01T10:00:00"'))
    log = br.read(tmp_path)
    assert (log.phases, log.hits.tolist(), noted(log, "`single_phase=True`")) == (("omega", "alpha"), [[1, 0]], True)
    assert br.read(tmp_path, single_phase=True).inputs.tolist() == [2]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('<!DOCTYPE t [<!ENTITY a "aa">]>' + suite(failing("&a;")), {}, "entities"),
        ('<!DOCTYPE t [<!ENTITY a SYSTEM "other.txt">]>' + suite(failing("a", body="&a;")), {}, "entities"),
        (suite(PASS)[:-5], {}, r"report\.xml: its XML is broken"),
        ("<testsuite>" * 101, {}, "nested deeper"),
        (suite(), {}, "no test ran"),
        (suite(PASS), {"label": "ui"}, "`label` is only"),
        (suite(PASS), {"kind": "failure-times"}, "Leave out `kind`"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_refusals(write, text, options, message):
    with pytest.raises(br.InputError, match=message):
        br.read(write("report.xml", text).parent, **options)


def test_the_limit_on_a_folder(write, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FOLDER_FILES", 1)
    write("a.xml", suite(PASS))
    write("b.txt", "")
    with pytest.raises(br.InputError, match="limit of 1 files"):
        br.read(tmp_path)
