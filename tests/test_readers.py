from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.readers import limits

FORMS = Path(__file__).parent / "forms"
RUNS = "test,cycle,defect\nT1,1,A-1\nT2,1,\nT1,2,A-1\nT2,2,A-2\nT3,2,\n"
TALLY = "bug,phase,detections,inputs\nA,1,2,10\nB,1,1,10\nA,2,4,20\n"
GROUPS = "group,phase,inputs,detections\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return br.read(path, **options)

    return read


def hits(log):
    return dict(zip(log.bugs, log.hits.tolist(), strict=True))


def noted(log, text):
    return any(text in note for note in log.notes)


@pytest.mark.parametrize(
    ("name", "bugs", "exposure", "phases"),
    [("testrail", 4, 16, 3), ("zephyr_steps", 3, 5, 2), ("no_failures", 0, 60, 3)],
)
def test_samples(name, bugs, exposure, phases):
    log = br.read(FORMS / f"{name}.csv")
    assert (log.kind, log.bugs_found, log.exposure, len(log.phases)) == ("detection-log", bugs, exposure, phases)


def test_failures_without_ids():
    path = FORMS / "failures_without_ids.csv"
    with pytest.raises(br.InputError, match=r"3 executions failed.*`unnamed_failures='per-test'`"):
        br.read(path, kind="detection-log")
    assert hits(br.read(path, unnamed_failures="per-test")) == {"test T0": [1, 0], "test T2": [1, 0], "test T1": [0, 1]}
    ignored = br.read(path, unnamed_failures="ignore")
    assert (ignored.bugs_found, ignored.exposure) == (0, 8)
    assert noted(ignored, "3 executions failed")


def test_commercial_log(reference_data):
    path = reference_data / "data/size-biased/Software_Testing_Data_clean_SD.csv"
    log, verbatim = br.read(path), br.read(path, ids="verbatim")
    assert (log.bugs_found, log.exposure, len(log.phases)) == (225, 8746, 4)
    assert verbatim.bugs_found == 226
    assert verbatim.new_bugs.tolist() == [68, 52, 92, 14]
    assert br.read(pd.read_csv(path)) == log


def test_isro_groups(reference_data):
    path = reference_data / "data/size-biased/isro_groups.csv"
    log = br.read(path)
    assert (log.kind, log.bugs_found, len(log.phases)) == ("grouped-log", 61, 8)
    assert log.phases[:3] == ("MT", "SIP", "SFIT")
    frame = pd.read_csv(path)
    assert br.read(pd.concat([frame[8:], frame[:8]])) == log


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("test,when,defect\nT1,1,A\n", "'phase': NAME"),
        (
            "test,tester,wave,result\nT1,Al,a,Pass\nT2,Al,a,Pass\nT1,Bo,b,Pass\nT2,Bo,b,Fail\n",
            "'phase': 'wave'}`\\.$",
        ),
        ("test,cycle,snag\nT1,1,AB-1\nT2,1,\n", "'defect': 'snag'}`\\.$"),
        ("test,cycle,Ausgang\nT1,1,P\nT2,1,F\n", "'result': 'Ausgang'}`\\.$"),
        ("row,clock\n1,3.5\n2,9\n3,20\n", "'failure_time': 'clock'}`\\.$"),
        ("Defect ID,Title,Status\nD1,A,Failed\nD2,B,Passed\nD3,C,Passed\n", "date on which a bug was opened"),
        ("test,cycle,remark\nT1,1,A\n", "'defect': NAME"),
        ("bug,phase,detections\nA,1,2\n", "'inputs': NAME"),
        ("bug,phase,inputs\nA,1,2\n", "'detections': NAME"),
        (TALLY + "C,2,21,20\n", "row 5.*more hits than the row's 20 inputs"),
        (TALLY + "C,2,1,30\n", "row 5.*differs from the inputs"),
        (TALLY + "A,2,1,20\n", "row 5.*listed twice"),
        (TALLY + "C,2,-1,20\n", "row 5.*negative"),
        (TALLY + "C,2,1.5,20\n", "row 5.*not a count"),
        (TALLY + "C,#REF!,1,20\n", "row 5.*gives no phase"),
        ("bug,phase,detections,inputs,phase_order\nA,1,1,5,1\nB,ca 1,1,5,1\n", "share a place"),
        ("bug,phase,detections,inputs,phase_order\nA,1,1,5,1\nB,1,1,5,2\n", "row 3.*differs from the place"),
        (GROUPS + "G,1,5,1\n", "Add a row for each phase"),
        (GROUPS + "undetected,1,5,0\nUndetected,1,5,0\n", "listed twice"),
        (RUNS + 'T4,2,"A-3\nT5,2,\n', "quotation mark"),
        (RUNS + "T4,2,A-3,A-4\n", "row 7 has more cells"),
        ("test,cycle,defect\nT1,1,yes\nT2,1,no\n", "not a defect id"),
        ("", "it is empty"),
        ("test,cycle,defect\n", "no rows"),
        (np.random.default_rng(1).bytes(4000), "binary.*Save it as CSV"),
        (b"PK\x03\x04\x14\x00", "workbook.*as CSV"),
        ('<?xml version="1.0"?><coverage/>', "XML.*as CSV"),
        ("<!DOCTYPE html><html><body><table><br></table>", "HTML.*as CSV"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(br.InputError, match=message):
        read(content)


def test_bad_sources_and_options(tmp_path, read, monkeypatch):
    for source, message in [(tmp_path, "folder"), (tmp_path / "none.csv", "no such file"), (3, "path or a pandas")]:
        with pytest.raises(br.InputError, match=message):
            br.read(source)
    for options, message in [({"id": "x"}, "Did you mean 'ids'"), ({"columns": ["phase"]}, "must map roles")]:
        with pytest.raises(br.InputError, match=message):
            read(RUNS, **options)
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(br.InputError, match="larger than the limit"):
        read(RUNS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_encodings_and_separators(read, encoding, separator):
    log = read(("Résumé\n\n" + RUNS.replace(",", separator)).replace("\n", "\r\n").encode(encoding))
    assert hits(log) == {"A-1": [1, 1], "A-2": [0, 1]}
    assert log.inputs.tolist() == [2, 3]


def test_named_columns(read):
    assert read(RUNS.replace("cycle,defect", "wave,snag"), columns={"phase": "wave", "defect": "snag"}) == read(RUNS)


@pytest.mark.parametrize(
    ("written", "ordered"),
    [
        (["Cycle 10", "Cycle 2", "cycle2", "Cycle 2."], ("Cycle 2", "Cycle 10")),
        (["2", "1", "\uff11"], ("1", "2")),
        (["Unit", "System", "Acceptance"], ("Unit", "System", "Acceptance")),
        (["01/02/2026", "13/01/2026"], ("13/01/2026", "01/02/2026")),
    ],
)
def test_phase_order(written, ordered):
    assert br.read(pd.DataFrame({"phase": written, "defect": "A"})).phases == ordered


def test_phases_ordered_by_date(read):
    text = "phase,date,defect\nBeta,01/02/2026,A\nAlpha,02/01/2026,\n"
    with pytest.raises(br.InputError, match="`date_order='dmy'`"):
        read(text)
    assert read(text, date_order="dmy").phases == ("Alpha", "Beta")
    assert read(text, date_order="mdy").phases == ("Beta", "Alpha")


def test_undetected_rows_order_the_phases_from_the_end(read):
    log = read(
        GROUPS + "G,Field,5,1\nG,Unit,4,2\nundetected,Unit,10,0\nundetected,System,20,0\nundetected,Field,30,0\n"
    )
    assert log.phases == ("Unit", "System", "Field")
    assert (log.inputs.tolist(), log.hits.tolist(), log.group_inputs.tolist()) == (
        [10, 20, 30],
        [[2, 0, 1]],
        [[4, 0, 5]],
    )


def test_phase_without_an_undetected_row_is_noted(read):
    log = read(GROUPS + "undetected,1,10,0\nG,2,5,1\n")
    assert log.inputs.tolist() == [10, 0]
    assert noted(log, "No 'undetected' row")


def test_bugs_that_skip_phases(read):
    log = read("bug,phase,detections,inputs\nA,Unit,1,5\nA,Field,1,7\nB,Unit,1,5\nB,System,2,6\nB,Field,1,7\n")
    assert log.phases == ("Unit", "System", "Field")


def test_tally_with_a_status_column(read):
    log = read("bug,phase,detections,inputs,status\nA,1,2,10,Open\nB,1,1,10,Done\nA,2,4,20,Open\n")
    assert (hits(log), log.inputs.tolist()) == ({"A": [2, 4], "B": [1, 0]}, [10, 20])


def test_executions_with_a_column_of_test_inputs(read):
    assert read("test,cycle,inputs,defect\nT1,1,empty name,A\nT2,1,long name,\n").exposure == 2


def test_id_merging():
    frame = pd.DataFrame({"phase": 1, "defect": ["ab-1", "AB-1", "26_8", "26 _ 8", "n/a"]})
    log = br.read(frame)
    assert hits(log) == {"ab-1": [2], "26_8": [2]}
    assert noted(log, "Merged ids")
    assert br.read(frame, ids="verbatim").bugs_found == 4


@pytest.mark.parametrize("cell", ["A-1, A-2", "A-1;A-2;A-1", "A-1 A-2", "A-1\nA-2", "A-1 and A-2", ["A-1", "A-2"]])
def test_several_ids_in_a_cell(cell):
    assert hits(br.read(pd.DataFrame({"phase": [1, 1], "defect": [cell, None]}))) == {"A-1": [1], "A-2": [1]}


@pytest.mark.parametrize(
    ("clean", "dirty"),
    [
        *[(RUNS, RUNS + end) for end in ("Total,,3", "Total,5,3", "Total,All,3 bugs", "Generated by QA", "```")],
        (RUNS, RUNS + "Total,,3\nExported on 2026-01-31\n"),
        (RUNS, RUNS.replace("T1,2", "Subtotal,1,1\nT1,2")),
        (RUNS, RUNS.replace("T1,2", ",1 Total,1\nT1,2")),
        (TALLY, TALLY + "Total,,7,30\n"),
        (TALLY, TALLY.replace("A,2", "Total,1,3,10\nA,2") + "Total,2,4,20\n"),
    ],
)
def test_totals_and_footers_are_skipped(read, clean, dirty):
    log = read(dirty)
    assert log == read(clean)
    assert noted(log, "Skipped")


@pytest.mark.parametrize(
    "row", ["Total,2,,", "sum,2,,", "Report export works,2,,", "Page loads,3,,", "Total price,2,,"]
)
def test_tests_named_like_footers_are_kept(read, row):
    assert read(RUNS.replace("defect", "defect,comment") + row).exposure == 6


@pytest.mark.parametrize("name", ["Total", "Sum", "Total 1"])
def test_a_phase_may_be_called_total(read, name):
    log = read(RUNS + f"T1,{name},A-3\nT2,{name},\n")
    assert (log.phases, log.inputs.tolist(), log.bugs_found) == (("1", "2", name), [2, 3, 2], 3)
    assert read(TALLY + f"C,{name},2,40\n").inputs.tolist() == [10, 20, 40]


@pytest.mark.parametrize("totals", ["A,Total,6,30\nB,Total,1,30\n", ",Total,7,30\n", "All,Total,7,30\n"])
def test_totals_in_the_column_of_phases_are_skipped(read, totals):
    assert read(TALLY + totals) == read(TALLY)


def test_phases_named_once(read):
    log = read("test,cycle,defect\nT1,1,A\nT2,,\nT3,,\nT4,2,\nT5,,\nLogin with a wrong password,,\n")
    assert log.inputs.tolist() == [3, 3]


def test_a_phase_named_once_in_a_row_that_did_not_run(read):
    log = read("test,cycle,result,defect\nT1,1,Fail,A\nT2,,Pass,\nT1,2,Blocked,\nT2,,Pass,\n")
    assert log.inputs.tolist() == [2, 1]


@pytest.mark.parametrize("cell", ["at pay, line 12\n" * 20_000, "| Test | Cycle | Result | Defect |\n" * 9], ids=len)
def test_a_long_quoted_cell_does_not_choose_the_separator(read, cell):
    assert read(f'cycle;bug;remark\n1;A;"trace:\n{cell}"\n1;;\n').exposure == 2


def test_separators_out_to_a_far_coloured_cell(read):
    assert read(RUNS.replace("\n", "," * 16_000 + "\n")) == read(RUNS)


@pytest.mark.parametrize("name", ["a;=2+2;b", 'a; "@x"', "a;'=1", ";-1", "a;'b"])
def test_text_stays_text_where_semicolons_separate(read, name):
    log = br.DetectionLog([5], [[1]], (name,))
    pieces = log.csv_text().replace("\n", ";").split(";")
    assert not any(piece.lstrip('" ').startswith(("=", "@", "-")) for piece in pieces)
    assert read(log.csv_text()) == log


def test_notes_stay_short():
    names = [f"{'x' * 500}{number}" for number in range(200)]
    log = br.read(pd.DataFrame({"phase": 1, "defect": names + [name.upper() for name in names]}))
    assert log.bugs_found == 200
    assert max(map(len, log.notes)) < 500


def test_the_callers_frame_is_unchanged():
    frame = pd.DataFrame({"Cycle": [1, 1, 2], "Status": ["Fail", "Blocked", "Pass"], "Bug": [7, np.nan, np.nan]})
    frame = frame.set_index("Cycle")
    before = frame.copy(deep=True)
    assert hits(br.read(frame)) == {"7": [1, 0]}
    pd.testing.assert_frame_equal(frame, before)
