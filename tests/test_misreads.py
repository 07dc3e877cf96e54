"""Files that are easy to misread, against the readings in misreads/expected.json."""

import json
from pathlib import Path

import pytest

import bayesrel as br
from bayesrel.cli import main

MISREADS = Path(__file__).parent / "misreads"
EXPECTED = json.loads((MISREADS / "expected.json").read_text(encoding="utf-8"))
# What the warning or the refusal must say, since expected.json gives only its sense.
CAUSES = {
    "jira_done_without_dates.csv": "no date of closing for 11 of the 12 closed bugs",
    "github_labelling_stopped.json": "19 of the 24 tickets have no label",
    "testrail_cases.csv": "it lists test cases, with no results and no bugs",
    "only_closed_bugs.csv": "All 36 bugs are closed",
    "only_open_bugs.csv": "All 36 bugs are open",
    "undated_issue_list.csv": "no column gives the date on which a bug was opened",
    "host_crashed.trx": "stopped before the end",
    "nunit_not_loaded.xml": "did not load",
    "nunit_teardown.xml": "A teardown failed",
    "died_before_plan.tap": "There is no plan",
    "pytest_interrupted.xml": "Testing was interrupted",
    "gitlab_first_page.json": "one page of GitLab's reply",
    "one_undated_bug.xlsx": "1 bug has no date and is left out",
}


@pytest.mark.parametrize("name", EXPECTED)
def test_expected_readings(name, capsys):
    entry = EXPECTED[name]
    status = main(["inspect", str(MISREADS / name), "--json", *entry.get("flags", [])])
    printed = capsys.readouterr()
    if "refusal" in entry:
        assert status == 2 and CAUSES[name] in printed.err
        return
    shown = json.loads(printed.out)
    figures = {key: value for key, value in entry.items() if key not in ("flags", "warning")}
    assert {key: shown[key] for key in figures} == figures
    if "warning" in entry:
        assert any(CAUSES[name] in warning["message"] for warning in shown["warnings"])


@pytest.mark.parametrize(("written", "retyped"), [("Fault 1", "Fault\u00a01"), ("\n1,", "\n\uff11,")])
def test_a_retyped_row_is_still_the_same_ticket(written, retyped, tmp_path):
    text = (MISREADS / "row_per_component.csv").read_text(encoding="utf-8")
    (tmp_path / "bugs.csv").write_text(text.replace(written, retyped, 1), encoding="utf-8")
    assert br.read(tmp_path / "bugs.csv").bugs_found == 5
