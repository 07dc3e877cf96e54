"""Files that can be read though they look odd, and refusals that name their cause. The contents are made up."""

import zipfile
from pathlib import Path

import pytest

import bayesrel as br

SAMPLES = Path(__file__).parent / "misreads"

ISSUE = """<table class="tableBorder"><tr><td colspan="2"><h3 class="formtitle">[AB-{0}]&nbsp;<a>Error: 500</a>
<span class="subText">Created: 1{0}/Mar/26 &nbsp;Updated: 20/Mar/26</span></h3></td></tr>
<tr><td><b>Status:</b></td><td>Open</td></tr><tr><td><b>Affects Version/s:</b></td><td>None</td></tr></table>
<table class="grid"><tr><td><b>Type:</b></td><td>{1}</td><td><b>Priority:</b></td><td>Major</td></tr>
<tr><td><b>Resolution:</b></td><td>{2}</td><td><b>Votes:</b></td><td>0</td></tr></table>"""
ITEM = """<item><title>A < B & C</title><description><p>It fails<br></p></description><key>AB-{0}</key><type>Bug</type>
<created>1{0} Mar 2026 10:00:00 +0000</created><customfields><customfield><customfieldname>Severity</customfieldname>
<customfieldvalues><customfieldvalue>{1}</customfieldvalue></customfieldvalues></customfield></customfields></item>"""
NOTICE = "This XML file does not appear to have any style information associated with it.\n"


def test_jiras_page_with_tables_for_each_issue(tmp_path):
    issues = [(3, "Bug", "Unresolved"), (4, "Task", "Unresolved"), (5, "Bug", "Duplicate"), (6, "Bug", "Unresolved")]
    (tmp_path / "page.html").write_text("<html><body>" + "".join(ISSUE.format(*issue) for issue in issues))
    tickets = br.read(tmp_path / "page.html").tickets
    assert list(tickets.keys) == ["AB-3", "AB-6"]
    assert list(tickets.opened) == [0.5, 3.5]


def test_xml_as_a_browser_shows_it_keeps_its_custom_severity(tmp_path):
    items = ITEM.format(3, "High") + ITEM.format(4, "Low")
    (tmp_path / "jira.xml").write_text(f"{NOTICE}<rss><channel>{items}</channel></rss>")
    assert list(br.read(tmp_path / "jira.xml", severity="Low").tickets.part) == [False, True]


def test_strict_open_xml():
    assert list(br.read(SAMPLES / "strict_open_xml.xlsx").counts) == [9, 5, 2]


def test_a_case_with_several_parameters_is_one_run():
    assert list(br.read(SAMPLES / "qase_run.csv", unnamed_failures="per-test").inputs) == [4]


def test_results_in_spanish():
    log = br.read(SAMPLES / "results_spanish.csv", unnamed_failures="per-test")
    assert (list(log.bugs), list(log.inputs)) == (["test T1", "test T4"], [5])


REFUSED = [
    ((SAMPLES / "testrail_cases.csv").read_bytes(), "lists test cases, with no results and no bugs"),
    ((SAMPLES / "undated_issue_list.csv").read_bytes(), "no column gives the date on which a bug was opened"),
    (b"Test Case,Steps,Expected Result,Status\nT1,a,b,\nT2,a,b,\n", "lists test cases"),
    (b"Test Case,Cycle,Result,Defect\nT1,1,,\nT2,1,,\n", "no test was executed"),
    (b"Test Case,Status\nT1,Untested\nT2,Untested\n", "no test was executed"),
    (b"Test,Cycle,Result\nT1,1,Godkjent\nT2,1,Feilet\n", "results in 'Result' are not known: 'Godkjent'"),
    (b"Issue key,Summary,Status\nA-1,a,To Do\nA-2,b,Done\n", "date on which a bug was opened"),
    (b'[{"number": 1, "title": "a", "state": "OPEN"}]', "date on which a bug was opened"),
    (b"Bug ID,Summary,Status,Created\nB1,a,Open,\nB2,b,Closed,\n", "'Created' is empty"),
    (b"Severity,Open,Closed\nHigh,3,4\nLow,5,9\n", "totals by 'Severity'"),
    (b"Status,Count\nPassed,30\nFailed,4\n", "totals by 'Status'"),
    (b"Module,Bugs\nCart,30\nLogin,14\nPay,2\n", "totals by 'Module'"),
    (b'{"name": "x", "version": "1.0.0"}', "no column holds test results, dates or numbers of failures"),
    (b"name,loc,bug\na.B,100,0\na.C,300,2\n", "no column holds test results, dates or numbers of failures"),
    (b"%PDF-1.4\n1 0 obj\n", "a PDF document"),
    (b"{\\rtf1 a}", "a text document"),
    (b"\x89PNG\r\n\x1a\n", "a picture"),
    (b"SQLite format 3\0", "a SQLite database"),
    (b"PAR1\x15\0\0\0\0", "a Parquet file"),
    (b"7z\xbc\xaf\x27\x1c", "an archive"),
    (b"version https://git-lfs.github.com/spec/v1\nsize 1\n", "Git LFS pointer"),
    (b'{"doc_id": "a", "email": "b"}', "shortcut to a Google document"),
    (b"TN:\nSF:a.js\nDA:1,1\n", "report of coverage"),
    (b'{"$schema": "sarif-2.1.0", "runs": []}', "static analysis"),
    (b"==== test session starts ====\ncollected 3 items\n", "console output"),
    (b"<html><table><tr><td>Password</td><td><input type='password'></td></tr></table>", "asks for a password"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_refusal_names_its_cause(tmp_path, content, cause):
    (tmp_path / "export").write_bytes(content)
    with pytest.raises(br.InputError, match=cause):
        br.read(tmp_path / "export")


@pytest.mark.parametrize(
    ("member", "cause"), [("word/document.xml", "Word"), ("xl/workbook.bin", "xlsb"), ("run/a.xml", "Unpack it")]
)
def test_an_archive_is_told_by_what_it_holds(tmp_path, member, cause):
    with zipfile.ZipFile(tmp_path / "export", "w") as archive:
        archive.writestr(member, "<a/>")
    with pytest.raises(br.InputError, match=cause):
        br.read(tmp_path / "export")


def test_bugs_with_steps_and_expected_results_are_no_test_cases(tmp_path):
    text = "ID,Created,Preconditions,Steps,Expected Result,Actual Result\n1,2026-03-13,a,b,c,d\n2,2026-03-15,a,b,c,d\n"
    (tmp_path / "bugs.csv").write_text(text)
    assert len(br.read(tmp_path / "bugs.csv").times) == 2
