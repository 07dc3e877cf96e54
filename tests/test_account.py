"""Every row, sheet and file has one fate, and what is not understood raises a doubt."""

import csv
import io
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from conftest import ROOT
from workbook_writers import xlsx

import bayesrel as br
from bayesrel.data.account import Fate
from bayesrel.data.doubts import Gap
from bayesrel.jobs.describe import inspect
from bayesrel.readers.layouts import tables
from bayesrel.readers.layouts.detect import Layout

FOLDERS = ("tests/forms", "tests/layouts", "tests/misreads", "tests/gates", "data")
SAMPLES = [path for name in FOLDERS for path in sorted((ROOT / name).iterdir())]
TESTS = ("login", "logout", "search", "export")
GREEN = "Test,Result\n" + "".join(f"{test},PASS\n" for test in TESTS)
RED = GREEN.replace("export,PASS", "export,FAIL")
JUNIT = "<testsuite>" + "".join(f'<testcase name="{test}"/>' for test in TESTS) + "</testsuite>"
BUGS = (
    "Key,Created,Resolved,Status\nA-1,2026-01-05,2026-01-09,Closed\nA-2,2026-01-07,,Open\n"
    "A-3,2026-01-08,2026-01-09,Closed\nA-4,2026-01-12,2026-01-13,Reopened\n"
)


def read(path: Path, **options):
    return br.read(path, unnamed_failures="per-test", **options)


def write(folder: Path, files: dict[str, str | bytes]) -> Path:
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def total(data, thing: str, *fates: Fate) -> int:
    return sum(entry.count for entry in data.source.account if entry.thing == thing and entry.fate in (fates or Fate))


def is_unread(data) -> bool:
    return any(doubt.gap is Gap.UNREAD for doubt in data.source.doubts)


def zipped(name: str) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(name, JUNIT)
    return packed.getvalue()


def rows_of(text: str) -> list[list[str]]:
    return [line.split(",") for line in text.splitlines()]


def rows_under_header(path: Path) -> int:
    lines = path.read_bytes().decode("utf-8-sig", "replace").splitlines(keepends=True)
    lines = [line for line in lines if not line.startswith("sep=")]
    separator = max(",;\t", key="".join(lines[:5]).count)
    return sum(any(map(str.strip, row)) for row in csv.reader(lines, delimiter=separator)) - 1


@pytest.mark.slow
def test_the_account_of_every_sample_balances():
    checked = 0
    for path in SAMPLES:
        with suppress(br.InputError):
            data = read(path)
            files = [one for one in path.rglob("*") if one.is_file()] if path.is_dir() else [path]
            assert total(data, "file") == len(files), path
            if all(one.suffix == ".csv" for one in files):
                assert total(data, "row") == sum(map(rows_under_header, files)), path
            if path.suffix == ".xlsx":
                sheets = [name for name in zipfile.ZipFile(path).namelist() if name.startswith("xl/worksheets/sheet")]
                assert total(data, "sheet") == len(sheets), path
            assert not is_unread(data) or path.parent.name == "gates", path
            checked += 1
    assert checked > 90


def test_inspect_shows_the_account():
    answer = inspect(ROOT / "tests/forms/jira_footer.csv")
    rows = [(entry["fate"], entry["count"]) for entry in answer["account"] if entry["thing"] == "row"]
    assert rows == [("counted", 10), ("left-out", 1), ("left-out", 2)]
    assert "as footers" in str(answer)


def test_a_layout_that_forgets_a_row_raises_a_doubt(tmp_path, monkeypatch):
    careful = tables._READERS[Layout.EXECUTIONS]

    def forgetful(table):
        table.cells = table.cells.iloc[:-1]
        return careful(table)

    monkeypatch.setitem(tables._READERS, Layout.EXECUTIONS, forgetful)
    data = read(write(tmp_path, {"run.csv": RED}) / "run.csv")
    assert is_unread(data) and total(data, "row", Fate.NOT_UNDERSTOOD) == 1 and total(data, "row", Fate.COUNTED) == 3


STRAY_TABLES = {
    "unknown words": ("run-{}.csv", "Check,Board\nlogin,good\nexport,bad\n"),
    "empty": ("run-{}.csv", ""),
    "only a header": ("run-{}.csv", "Test,Result\n"),
    "cut short": ("run-{}.csv", RED[:-6]),
    "only a log": ("run-{}/console.log", "Killed"),
}
STRAY_REPORTS = {
    "a table": ("run-{}.csv", RED),
    "an unknown runner": ("run-{}.xml", '<Site><Test Status="failed"/></Site>'),
    "only a log": ("run-{}.log", "Killed"),
    "an archive": ("run-{}.zip", zipped("results.xml")),
}


@pytest.mark.parametrize(
    ("suffix", "green", "name", "content"),
    [pytest.param("csv", GREEN, *stray, id=f"tables, {case}") for case, stray in STRAY_TABLES.items()]
    + [pytest.param("xml", JUNIT, *stray, id=f"reports, {case}") for case, stray in STRAY_REPORTS.items()],
)
def test_an_unread_last_run_is_a_doubt_and_an_earlier_one_a_warning(tmp_path_factory, suffix, green, name, content):
    runs = {f"run-{number}.{suffix}": green for number in (2, 3, 9)}
    for number in (10, 1):
        data = read(write(tmp_path_factory.mktemp("runs"), runs | {name.format(number): content}))
        assert bool(data.source.doubts) == (number == 10)
        assert any(name.format(number) in warning for warning in data.source.warnings)
        assert (total(data, "file", Fate.COUNTED), total(data, "file", Fate.NOT_UNDERSTOOD)) == (3, 1)


@pytest.mark.parametrize(("name", "content"), [("e2e.csv", RED), ("more.zip", zipped("a.xml")), ("e2e.json", "{")])
def test_a_part_of_the_last_build_that_is_not_read(tmp_path, name, content):
    assert read(write(tmp_path, {"1/unit.xml": JUNIT, "2/unit.xml": JUNIT, f"2/{name}": content})).source.doubts


@pytest.mark.parametrize(("name", "green"), [("unit.xml", JUNIT), ("unit.csv", GREEN)])
def test_what_builds_leave_beside_their_results_is_no_doubt(tmp_path, name, green):
    beside = {
        "README.md": "# Results",
        "shot.png": b"\x89PNG",
        "changelog.xml": "",
        "coverage.xml": '<coverage line-rate="1"/>',
        "coverage-summary.json": '{"total": {"lines": {"pct": 90}}}',
        "stderr.txt": "",
        "trace.zip": zipped("resources/a.json"),
        "env.csv": "variable,setting\nos,linux\n",
    }
    files = {f"{run}/{one}": content for run in "12" for one, content in (beside | {name: green}).items()}
    data = read(write(tmp_path, files))
    assert not data.source.doubts and total(data, "file", Fate.LEFT_OUT) == 2 * len(beside)


def test_a_page_of_tickets_under_other_headers(tmp_path):
    other = "Ref,When,Where\nA-5,2026-01-14,Open\n"
    assert is_unread(br.read(write(tmp_path, {"page-1.csv": other, "page-2.csv": BUGS, "page-3.csv": BUGS})))


@pytest.mark.parametrize(
    ("name", "rows", "doubted"),
    [
        ("_Cycle 3", rows_of(RED), True),
        ("Cycle 3", [["Test", "Result"]], True),
        ("Retest", [["Check", "Who", "Board"], ["a", "QA", "FAIL"], ["b", "QA", "FAIL"]], True),
        ("_Cycle 0", rows_of(RED), False),
        ("_Lists", [["Result"], ["Pass"], ["Fail"], ["Blocked"]], False),
        ("Summary", [["Module", "Result"], ["a", "FAIL"], ["b", "FAIL"]], False),
        ("Sheet3", [], False),
    ],
)
def test_sheets_that_are_not_read(tmp_path, name, rows, doubted):
    book = xlsx({"Cycle 1": rows_of(GREEN), "Cycle 2": rows_of(GREEN), name: rows})  # "_" hides a sheet
    path = write(tmp_path, {"book.xlsx": book}) / "book.xlsx"
    assert is_unread(read(path)) == doubted and total(read(path), "sheet") == 3
    assert not is_unread(read(path, sheet="1,2"))


@pytest.mark.parametrize(
    "text", [RED, "Test,Cycle,Result,Owner\na,1,PASS,QA\nb,1,PASS,QA\nthe till opens again,1,FAIL,QA\n"]
)
def test_no_cut_in_a_red_last_row_goes_unseen(tmp_path, text):
    for end in range(text.rindex("\n", 0, -1) + 2, len(text)):
        with suppress(br.InputError):
            data = read(write(tmp_path, {"run.csv": text[:end]}) / "run.csv")
            assert data.bugs_found or data.source.doubts, text[:end]


@pytest.mark.parametrize(
    "text", [RED, BUGS, "Test,Result,Defect\na,FAIL,B-1\nb,PASS\nc,PASS\n", GREEN + "Generated by QA\n"]
)
def test_a_last_row_needs_no_line_break(tmp_path, text):
    assert not is_unread(read(write(tmp_path, {"log.csv": text.rstrip()}) / "log.csv"))


def test_a_failed_test_that_looks_like_a_footer(tmp_path):
    text = "Test,Result,Owner,Note\na,PASS,QA,\nb,PASS,QA,\nReport loads,FAIL,,\n"
    data = read(write(tmp_path, {"run.csv": text}) / "run.csv")
    assert is_unread(data) and total(data, "row", Fate.NOT_UNDERSTOOD) == 1


def test_results_and_statuses_under_another_header(tmp_path):
    log = "Test,Cycle,Status,Rig 7,Defect\na,1,Active,FAIL,B-1\nb,1,Active,PASS,\nc,1,Active,FAIL,\n"
    two = "Test,Cycle,Rig A,Rig B,Defect\na,1,FAIL,PASS,B-1\nb,1,PASS,FAIL,\n"
    write(tmp_path, {"log.csv": log, "two.csv": two, "bugs.csv": BUGS.replace("Status", "Lane")})
    assert read(tmp_path / "log.csv").bugs_found == 2
    assert is_unread(read(tmp_path / "two.csv")) and not is_unread(
        read(tmp_path / "two.csv", columns={"result": "Rig B"})
    )
    assert br.read(tmp_path / "bugs.csv").describe()["open_bugs"] == 2
