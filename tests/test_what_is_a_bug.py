"""Which rows and columns name bugs. The rows are made up, in the layouts of real files."""

import json
from pathlib import Path

import pytest

import bayesrel as br

SAMPLES = Path(__file__).parent / "misreads"


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "export.csv").write_text(text, encoding="utf-8")
        return br.read(tmp_path / "export.csv", **options)

    return read_text


def tickets(header, *cells):
    rows = (f"{number},2026-03-{number + 12} 10:00,{cell}\n" for number, cell in enumerate(cells, 1))
    return f"Number,Created,{header}\n" + "".join(rows)


def keys(data):
    return list(data.tickets.keys[data.tickets.whole & data.tickets.part])


def warns(data, words):
    return any(words in warning for warning in data.source.warnings)


def test_untyped_tickets_beside_bugs_are_left_out_with_a_warning():
    data = br.read(SAMPLES / "untyped_beside_bug.csv")
    assert keys(data) == ["1", "4", "6", "8"]
    assert warns(data, "4 of 10 tickets have none")


def test_untyped_rows_among_categories_of_bug_count(read):
    assert keys(read(tickets("Type", "UI", "", "Functional", "Change request (client)"))) == ["1", "2", "3"]


def test_a_category_of_change_requests_holds_no_bugs(read):
    text = tickets("Severity,Category", "minor,General", "minor,Change Requests", "major,Billing")
    assert keys(read(text)) == ["1", "3"]
    assert keys(read(text, type="all")) == ["1", "2", "3"]


def test_a_ticket_has_the_components_and_labels_of_all_its_rows(read):
    assert keys(br.read(SAMPLES / "row_per_component.csv", component="Export")) == ["1", "2", "3", "5"]
    text = tickets("Labels", "ui", "question", "bug") + "1,2026-03-13 10:00,bug\n"
    assert keys(read(text)) == ["1", "3"]


@pytest.mark.parametrize("header", ["Custom field (Severity)", "cf_severity", "Custom.Severity", "Severity Level"])
def test_a_custom_severity_outranks_the_priority(read, header):
    assert keys(read(tickets(f"Priority,{header}", "High,Low", "Low,High"), severity="High")) == ["2"]


@pytest.mark.parametrize(
    ("label", "asked"),
    [("severity: high", "high"), ("severity::high", "severity::high"), ("P1", "p1"), ("critical", "Critical")],
)
def test_labels_give_the_severity(read, label, asked):
    data = read(tickets("Labels", f"bug;{label}", "bug;high-dpi", f"{label};bug"), severity=asked)
    assert keys(data) == ["1", "3"]
    assert warns(data, "leaves out 1 bug with no such label")


def test_redmines_json_gives_a_custom_severity(read):
    issues = [
        {"id": day, "created_on": f"2026-03-{day}", "custom_fields": [{"name": "Severity", "value": severity}]}
        for day, severity in ((13, "Low"), (14, "High"))
    ]
    assert keys(read(json.dumps({"issues": issues}), severity="High")) == ["14"]


def test_labels_of_priority_are_not_mixed_with_those_of_severity(read):
    text = tickets("Labels", "bug;severity/low;priority/high", "bug;severity/high")
    assert keys(read(text, severity="high")) == ["2"]


def test_a_milestone_is_the_version_only_when_one_is_asked_for(read):
    text = tickets("Labels,Milestone", "bug,v2.1", "bug,v2.2", "bug,v2.1", "bug,")
    data = read(text, affects_version="2.1")
    assert keys(data) == ["1", "3"]
    assert warns(data, "'Milestone' stands in")
    assert "fix_version" in data.tickets.labels
    assert "version" not in read(text).tickets.labels


def test_unknown_is_no_version_unless_it_is_asked_for():
    path = SAMPLES / "youtrack_unknown_version.csv"
    assert "version" not in br.read(path).tickets.labels
    assert len(keys(br.read(path, affects_version="Unknown"))) == 8


def test_one_undated_bug_is_left_out_and_many_are_refused(read):
    assert warns(
        br.read(SAMPLES / "one_undated_bug.xlsx"),
        "1 bug has no date and is left out",
    )
    with pytest.raises(br.InputError, match="2 of 5 lack one"):
        read(tickets("Type", "Bug", "Bug", "Bug") + "4,,Bug\n5,,Bug\n")


def test_the_fuller_of_two_dates_of_opening_is_read():
    assert len(keys(br.read(SAMPLES / "two_date_columns.xlsx"))) == 6


def test_the_tickets_that_tests_were_written_from_are_no_findings():
    log = br.read(SAMPLES / "two_id_columns.xlsx")
    assert list(log.bugs) == ["APP-31", "APP-32"]
    assert warns(log, "'Bug ID' stand on passing rows")
    assert warns(log, "1 bug named nowhere else: 'APP-20'")


def test_two_columns_that_both_go_with_failing_are_joined_with_a_warning(read):
    log = read("Test,Cycle,Result,Bug ID,Defect raised,Bug found\nA,1,Fail,X-1,,y\nB,1,Fail,,X-2,y\nC,1,Pass,,,no\n")
    assert list(log.bugs) == ["X-1", "X-2"]
    assert warns(log, "'Bug ID', 'Defect raised' all count")


def test_a_passing_row_is_no_detection_unless_asked(read):
    text = "Test,Cycle,Result,Defect\nA,1,Fail,X-1\nB,1,Pass,X-1\nC,1,Passed with defects,X-2\n"
    assert read(text).hits.tolist() == [[1], [1]]
    assert not read(text).source.warnings
    assert read(text, passing_defects="count").hits.tolist() == [[2], [1]]


def test_a_passing_step_of_a_failed_execution_keeps_its_defect(read):
    log = read("Execution Id,Cycle,Status,Defect\n1,1,Pass,X-1\n1,1,Fail,\n2,1,Pass,\n")
    assert list(log.bugs) == ["X-1"]
