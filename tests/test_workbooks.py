"""Workbooks as teams keep them, with made-up rows."""

import re
from datetime import datetime, timedelta

import pytest
from workbook_writers import WORKBOOKS, ods, ods_of, xls, xlsx, xlsx_with

import bayesrel as br
from bayesrel.data import FailureTimes

FIRST, SECOND = datetime(2026, 2, 13, 6), datetime(2026, 2, 15, 12)
TWO_BUGS = FailureTimes([0.25, 2.5])
HEADER = ["No", "Title", "Severity", "Date found"]
ONE, TWO = [1, "No basket", "High", FIRST], [2, "No till", "Low", SECOND]
COVER = [["Version", "Date", "Author"], ["V1", datetime(2026, 1, 1), "QA"], ["V2", datetime(2026, 3, 1), "QA"]]
LOG = br.DetectionLog([2, 2], [[1, 0], [0, 1]], ("A", "B"), ("Cycle 1", "Cycle 2"))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "book").write_bytes(xlsx(content) if isinstance(content, dict) else content)
        return br.read(tmp_path / "book", **options)

    return read


def rows(text):
    return [[cell or None for cell in line.split(",")] for line in text.split("/")]


def warned(data, text):
    return any(text in warning for warning in data.source.warnings)


@pytest.mark.parametrize("write", WORKBOOKS)
def test_modules_behind_a_cover_and_a_hidden_sheet(read, write):
    renamed = [[None, "Created", *HEADER[:3]], [None, SECOND, 1, "No till", "Low"]]
    old = [HEADER, [9, "Old", "Low", datetime(2025, 1, 1)]]
    book = write({"Start": COVER, "_old": old, "Basket": [["Bugs"], [], HEADER, ONE], "Till": renamed, "Web": [HEADER]})
    data = read(book)
    assert data == TWO_BUGS == read(book, sheet="basket,4") and len(data.source.warnings) == 1
    assert read(book, sheet="_old").bugs_found == 1


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_durations_and_true_numbers(read, write):
    assert read(write({"A": [["gap"], [timedelta(minutes=90)], [timedelta(hours=30)]]})) == FailureTimes([1.5, 31.5])
    assert read(write({"A": [["gap"], [1.234], [2]]})) == FailureTimes([1.234, 3.234])


def test_a_cover_does_not_win_because_the_data_have_a_slip(read):
    with pytest.raises(br.InputError, match="'Bugs': row 3, column 'Date found': 'soon' is not a date"):
        read({"Start": COVER, "Bugs": [HEADER, ONE, [2, "No till", "Low", "soon"], TWO]})


@pytest.mark.parametrize("name", ["Enhancements", "Duplicates", "Template", "Bugs (copy)"])
def test_a_like_sheet_of_something_else_is_left_out_with_a_warning(read, name):
    data = read({name: [HEADER, [7, "Dark mode", "Low", FIRST]], "Bugs": [HEADER, ONE, TWO]})
    assert data == TWO_BUGS and warned(data, name)


def test_a_sheet_that_repeats_rows_adds_none(read):
    assert read({"All": [HEADER, ONE, TWO], "Open": [HEADER, TWO]}) == TWO_BUGS
    assert read({"Open": [HEADER, [1, *TWO[1:]]], "All": [HEADER, ONE, TWO]}) == TWO_BUGS


def test_modules_that_each_count_from_one(read):
    assert read({"Basket": [HEADER, ONE], "Till": [HEADER, [1, "No till", "Low", FIRST]]}).bugs_found == 2


def test_series_are_never_joined(read):
    data = read({"SYS1": [["FT"], [1], [4]], "SYS2": [["FT"], [5], [9]]})
    assert data == FailureTimes([1, 4]) and warned(data, "and not 'SYS2'")


def test_a_sheet_of_tests_for_each_module_is_one_run(read):
    basket, till = (
        rows(f"TC,Title,Result,Bug/1,{name} opens,Fail,A/2,{name} shuts,Pass,") for name in ("Basket", "Till")
    )
    assert read({"Basket": basket, "Till": till}).inputs.tolist() == [4]
    unnamed = {"Basket": [row[:3] for row in basket], "Till": [row[:3] for row in till]}
    assert read(unnamed, unnamed_failures="per-test").bugs == ("test Basket 1", "test Till 1")


def test_the_list_of_bugs_outranks_its_summary(read):
    assert read({"Dashboard": rows("Sprint,Bugs/1,2/2,1"), "Bugs": [HEADER, ONE, TWO]}) == TWO_BUGS


@pytest.mark.parametrize(
    "header",
    [["Defect #", "Date", "Build", "Status", "Days open"], ["Item", "Date Opened", "Description", "By", "Age"]],
)
def test_lists_of_bugs_with_other_numbers(read, header):
    assert read({"Log": [header, [1, FIRST, "a", "Open", 4], [2, SECOND, "b", "Fixed", 2]]}) == TWO_BUGS


@pytest.mark.parametrize(
    "text",
    [
        "Plan/Test,Cycle 1,,Cycle 2,/,Status,Bug,Status,Bug/T1,Fail,A,Pass,/T2,Pass,,Fail,B",
        ",Cycle 1,,Cycle 2,/Test,Bug,Result,Bug,Result/T1,A,Fail,,Pass/T2,,Pass,B,Fail",
        "Test,Cycle 1 Result,Cycle 1 Defects,Cycle 2 Result,Cycle 2 Defects/T1,Fail,A,Pass,/T2,Pass,,Fail,B",
        "Test,Status (Cycle 1),Bug ID,Status (Cycle 2),Bug ID/T1,Fail,A,Pass,/T2,Pass,,Fail,B",
        "Test,Cycle 1,Cycle 2,Cycle 3,Defect/T1,Fail,Pass,,A/T2,Pass,Fail,,B/T3,,Blocked,,",
        "Test,Results,,Defect/,Cycle 1,Cycle 2,/T1,✗,✓,A/T2,✓,✗,B",
        "Test,Title,Status,Bug/Cycle 1/T1,a,Fail,A/Till/T2,b,Pass,/Cycle 2/T1,a,Pass,/T2,b,Fail,B",
        ",Cycle 1,Cycle 2,/Test,Status,Status,Bug/T1,Fail,Pass,A/T2,Pass,Fail,B",
    ],
    ids=[
        "bands",
        "bands-only-above",
        "in-headers",
        "in-some-headers",
        "one-column-of-defects",
        "marks",
        "headings",
        "last-band",
    ],
)
def test_cycles_in_one_sheet(read, text):
    log = read({"Tests": rows(text)})
    assert log == LOG and not log.source.warnings


def test_results_that_are_not_read_are_a_warning(read):
    assert warned(read({"Tests": rows("Test,Result,Retest,Bug/T1,Fail,Pass,A/T2,Pass,,")}), "not from 'Retest'")


def test_retests_of_bugs_are_not_cycles(read):
    header = [*HEADER, "Round 1", "Round 2"]
    assert read({"Bugs": [header, [*ONE, "Fail", "Pass"], [*TWO, "Pass", "Pass"]]}) == TWO_BUGS


@pytest.mark.parametrize(
    "aside",
    [
        ["(number)", "[what went wrong]", None, "dd/mm/yyyy"],
        ["A number of its own", "What went wrong", "High, Medium or Low", "The day it was found"],
        ["Example", "It stops", "High", datetime(2009, 5, 14)],
        ["Basket"],
        [None, None, None, None, None, "Legend: red is open"],
    ],
)
def test_asides_are_not_bugs(read, aside):
    data = read({"Bugs": [HEADER, aside, ONE, TWO]})
    assert data == TWO_BUGS and len(data.source.warnings) == 1


def test_a_row_with_only_a_title_is_a_warning(read):
    assert warned(read({"Bugs": [HEADER, ONE, [None, "It stops"], TWO]}), "'It stops'")


FORMULAS = {"Log": rows('test,cycle,defect/T1,1,A/T2,1,=""')}


@pytest.mark.parametrize(
    ("stored", "bugs"),
    [('<c r="C3" t="str"><f>""</f><v></v></c>', ("A",)), ('<c r="C3" t="str"><f>X</f><v>B</v></c>', ("A", "B"))],
)
def test_a_formula_gives_its_stored_value(read, stored, bugs):
    assert read(xlsx_with(lambda xml: re.sub('<c r="C3".*?</c>', stored, xml), FORMULAS)).bugs == bugs


@pytest.mark.parametrize(
    "book",
    [
        xlsx(FORMULAS),
        xlsx({"Cycle 1": rows("test,result,defect/T1,Fail,A"), "Cycle 2": rows("test,result,defect/T1,Fail,=A1")}),
        xlsx_with(lambda xml: re.sub("<v ?/>|<v></v>", "<v>0</v>", xml), FORMULAS),
        ods_of(
            "<t:table><t:table-row><t:table-cell><p>gap</p></t:table-cell></t:table-row>"
            '<t:table-row><t:table-cell t:formula="of:=1"/></t:table-row></t:table>'
        ),
    ],
    ids=["xlsx", "joined", "stand-in", "ods"],
)
def test_a_formula_with_no_stored_value_is_no_blank(read, book):
    with pytest.raises(br.InputError, match="formula with no stored value"):
        read(book)


def test_a_formula_in_a_column_that_is_not_read(read):
    assert read({"Bugs": [[*HEADER, "Age"], [*ONE, "=TODAY()-D2"], [*TWO, "=TODAY()-D3"]]}) == TWO_BUGS
