"""The samples of more tools and of hand-kept workbooks, and real test reports."""

import json
import re
from pathlib import Path

import pytest

import bayesrel as br
from bayesrel.cli import main
from bayesrel.data import Source
from bayesrel.presentation.data_text import reading_notices

LAYOUTS = Path(__file__).parent / "layouts"
EXPECTED = json.loads((LAYOUTS / "expected.json").read_text())
REFUSALS = {
    "start_date.csv": "If 'Start date' does, give --column opened='Start date'.",
    "undated_defects.csv": "no column gives the date on which a bug was opened",
    "formulas_not_stored.xlsx": "5 cells hold formulas with no stored value (first: row 5, column 'defect'). Open it",
    "jira_error_reply.json": "it is the server's error reply: 'No project is called SHOPP.'",
}
DOUBTS = {
    "jira_cloud_first_page.json": "The export is cut off",
    "github_graphql_first_page.json": "The export is cut off",
    "mixed_reports": "they share no test",
    **dict.fromkeys(["jira_rss.xml", "bugzilla.xml", "mantis_portuguese.csv"], "though with the open status"),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_expected_readings(name, capsys):
    entry = EXPECTED[name]
    status = main(["inspect", str(LAYOUTS / name), "--json", *entry.get("flags", [])])
    printed = capsys.readouterr()
    if "refusal" in entry:
        assert status == 2 and REFUSALS[name] in printed.err and len(re.findall(r" --\w", printed.err)) <= 1
    else:
        expected = {key: value for key, value in entry.items() if key not in ("flags", "warning")}
        shown = json.loads(printed.out)
        assert {key: shown[key] for key in expected} == expected
        assert any("cut off" in warning["message"] for warning in shown["warnings"]) == ("warning" in entry)


@pytest.mark.parametrize("name", [name for name, entry in EXPECTED.items() if not {"refusal", "flags"} & set(entry)])
def test_only_a_doubt_adds_a_second_warning(name):
    warnings = [notice.message for notice in reading_notices(br.read(LAYOUTS / name))]
    doubts = [warning for warning in warnings if name in DOUBTS and DOUBTS[name] in warning]
    assert len(doubts) == (name in DOUBTS) and len(warnings) - len(doubts) <= 1


def test_a_source_saved_before_warnings_were_marked():
    assert Source(notes=("Skipped 1 title row: 'QA'.", "Dropped 1 row.")).warnings == ("Dropped 1 row.",)


def test_the_advice_leads_to_the_data():
    data = br.read(LAYOUTS / "start_date.csv", columns={"opened": "Start date"})
    assert data == br.read(LAYOUTS / "date_open.csv")


def test_durations_are_in_hours():
    data = br.read(LAYOUTS / "durations.xlsx")
    assert (data.times.tolist(), data.unit) == ([1, 3, 9, 30, 70], "hours")


def test_real_reports(reference_data):
    folder = reference_data / "data/reports"
    expected = json.loads((folder / "expected.json").read_text())
    logs = {name: br.read(folder / name) for name in expected}
    assert {name: (log.exposure, log.hits.sum()) for name, log in logs.items()} == {
        name: (entry["runs"], entry["failures"]) for name, entry in expected.items()
    }
    assert logs["go_test.jsonl"].bugs_found == logs["playwright.json"].bugs_found == 1
