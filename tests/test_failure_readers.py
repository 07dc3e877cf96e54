from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.data import FailureCounts, FailureTimes, RunCounts
from bayesrel.errors import InputError
from bayesrel.models.growth.covariate import CovariateGeometric
from bayesrel.readers import limits

ROOT = Path(__file__).parent.parent


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "data.csv").write_text(text.replace("/", "\n"))
        return br.read(tmp_path / "data.csv", **options)

    return read_text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Failure time (h)/1,5/4/9", FailureTimes([1.5, 4, 9])),
        ("gap/1/3/5", FailureTimes([1, 4, 9])),
        ("time/3/1/5", FailureTimes([3, 4, 9])),
        ("1/4/9", FailureTimes([1, 4, 9])),
        ("time,fault,indicator/1,0,1/3,0,1/5,0,0", FailureTimes([1, 4], 9)),
        ("week,failures/1,5/2,0/3,2/Total,7", FailureCounts([5, 0, 2])),
        ("Sprint,Bugs/S1,5/S2,0/S3,2", FailureCounts([5, 0, 2])),
        ("date,bugs/2026-01-05,5/2026-01-12,2", FailureCounts([5, 2])),
        ("time,fault/2,5/2,0/1,2", FailureCounts([5, 0, 2], [2, 4, 5])),
        ("runs/3/5", RunCounts([3, 5])),
        ("Failure,Runs between failures/1,3/2,5", RunCounts([3, 5])),
        ("Cumulative runs/3/8", RunCounts([3, 5])),
        ("runs,indicator/3,1/5,1/90,0", RunCounts([3, 5], 90)),
        ("runs,indicator/3,1/4,0/1,1", RunCounts([3, 5])),
        ("Cumulative runs,status/3,Failed/8,Failed/98,End of testing", RunCounts([3, 5], 90)),
        ("hours,status/1,F/4,F/9,END", FailureTimes([1, 4], 9)),
        ("hours,event/0,Start/1,Crash/4,Crash/9,End", FailureTimes([1, 4], 9)),
        ("time,event/1,1/4,1/9,0", FailureTimes([1, 4], 9)),
        ("FN,IF,FT,remark/1,1,1,/2,3,4,/End of test,,9,", FailureTimes([1, 4], 9)),
        ("gap,effect/1,stop/3,stop", FailureTimes([1, 4])),
        ("gap/(hours)/1/3", FailureTimes([1, 4])),
        ("time/1:30:00/30:00:00", FailureTimes([1.5, 30])),
        ("week,runs,failures/1,30,2/2,50,1", FailureCounts([2, 1], [1, 2], [[30], [50]], ("runs",))),
        ("CFC,T/0,0/5,2/7,3.5", FailureCounts([5, 2], [2, 3.5])),
    ],
)
def test_layouts(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("FT/1/5/4", "row 4.*'gap': 'FT'"),
        ("time/1/2/3/9/5/6/7", "unclear"),
        ("week,failures/1,5/2,3/4,1", "missing rows"),
        ("week,failures/3,5/2,3/1,1", "oldest first"),
        ("week,snags/1,5/2,3", "no column gives the number of failures.*'count': 'snags'"),
        ("week,failures/1,/2,", "'failures' holds no numbers.*'count': NAME"),
        ("week,failures/1,many/2,few", "'failures' holds no numbers"),
        ("Date,Anzahl/2026-01-05,5/2026-01-12,3", "no column gives the number of failures"),
        ("Week,Opened,Closed/1,5,2/2,3,4", "no column gives the number of failures"),
        ("time/1767225600/1767325600", "timestamps.*'opened': NAME"),
        ("runs/3/0", "row 3.*Count the run that failed"),
        ("runs,indicator/9000,0", "no run failed.*'gap': 'runs'"),
        ("unit,hours,event/1,3,Fail/1,9,END/2,12,Fail/2,20,END", "row 3.*before the last row"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_end_of_run_counts(read):
    data = read("runs/3/5", end=98)
    assert data == RunCounts([3, 5], 90) and data.to_times() == FailureTimes([3, 8], 98)
    with pytest.raises(InputError, match=r"`end` is 7.*8 or more"):
        read("runs/3/5", end=7)


def test_options_choose_run_counts(read):
    assert read("3/5", kind="run-counts") == read("tries/3/5", columns={"runs": "tries"}) == RunCounts([3, 5])
    assert read("runs/3/5", columns={"gap": "runs"}) == FailureTimes([3, 8])


def test_a_blank_in_a_single_column_is_noted(read):
    assert "(first: row 3)" in read("failure_time/1//4/").notes[0]
    assert "(first: row 2)" in br.read(pd.DataFrame({"gap": [1, None, 3]})).notes[0]
    assert not any("without a value" in note for note in read("failure_time/1/4///").notes)


@pytest.mark.parametrize(
    ("title", "simulated"),
    [("# Simulated data made by bayesrel", True), ("not simulated", False), ("Simulated annealing tests", False)],
)
def test_only_a_declaration_marks_data_as_simulated(read, title, simulated):
    assert read(f"{title}/week,failures/1,5/2,3").source.simulated == simulated


def test_disagreeing_columns(read):
    data = read("IF,FT/1000,1/2000,3")
    assert data == FailureTimes([1, 3]) and "'FT' was used" in data.notes[0]
    assert read("IF,FT/1000,1/2000,3", columns={"gap": "IF"}) == FailureTimes([1000, 3000])


@pytest.mark.parametrize(
    "data",
    [
        FailureTimes([0, 1.234, 1.234], 7.125),
        FailureTimes([], 5),
        RunCounts([3, 5], 90),
        FailureCounts([3, 0], [0.125, 2.375], [[1.5, 2], [0, 1]], ("hours", "week")),
    ],
)
def test_round_trip(data, tmp_path):
    data.to_csv(tmp_path / "out.csv")
    assert br.read(tmp_path / "out.csv") == data == br.read(data.to_frame())


def test_samples():
    for name, options, expected in [
        ("data/sys1.csv", {"end": 91208}, (136, 91208)),
        ("tests/forms/weekly_totals.csv", {}, (44, 290.5)),
        ("tests/forms/no_growth.csv", {}, (40, 8)),
    ]:
        data = br.read(ROOT / name, **options)
        assert (data.bugs_found, data.exposure) == expected


def test_sheets(tmp_path, monkeypatch):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for page, rows in [(book.active, [["FT"], [1.234], [4]]), (book.create_sheet("B"), [[None, "FC"], [None, 3]])]:
        for row in rows:
            page.append(row)
    book.save(path)
    assert br.read(path) == FailureTimes([1.234, 4]) and "`sheet`" in br.read(path).notes[0]
    assert br.read(path, sheet="b") == br.read(path, sheet=2) == FailureCounts([3])
    with pytest.raises(InputError, match="no sheet 3"):
        br.read(path, sheet=3)
    book.create_sheet("Cover", 0).append(["Quality report"])
    book.save(path)
    assert br.read(path) == FailureTimes([1.234, 4]) and "Read 'Sheet', and not 'Cover', 'B'" in br.read(path).notes[0]
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks"):
        br.read(path)


@pytest.mark.slow
def test_sfrat(reference_data):
    path = reference_data / "data/sfrat/model_data.xlsx"
    for name, frame in pd.read_excel(path, sheet_name=None).items():
        data, last = br.read(path, sheet=name), frame.iloc[-1]
        assert (data.bugs_found, data.exposure) == tuple(last[["FN", "FT"] if "FT" in frame else ["CFC", "T"]])
        assert any("disagree" in note for note in data.notes) == (name == "SS3")


def test_musa_and_covariates(reference_data):
    for path in (reference_data / "data/musa").glob("*.csv"):
        data, frame = br.read(path), pd.read_csv(path)
        assert (data.bugs_found, data.exposure) == (frame.iloc[:, -1].sum(), frame["time"].sum())
    data = br.read(reference_data / "data/covariate/ds1.csv")
    assert (data.bugs_found, data.exposure, data.covariate_names) == (54, 17, ("E", "F", "C"))


@pytest.mark.parametrize("method", ["mle", "bayes"])
@pytest.mark.stack
def test_a_column_with_a_slash_in_its_name_can_be_saved(tmp_path, method):
    data = br.read(pd.DataFrame({"failures": [9, 7, 6, 3, 3, 1], "hours/week": [30, 35, 40, 20, 30, 25]}))
    fit = CovariateGeometric(["hours/week"]).fit(data, method=method, seed=1)
    fit.save(tmp_path / "fit.nc")
    loaded = br.load(tmp_path / "fit.nc")
    assert "beta_hours/week" in fit.parameters() and loaded.parameters() == fit.parameters()
    assert "beta_hours%2Fweek" in fit.model.build(data).named_vars
    assert loaded.data == data and loaded.data.source == data.source
    assert method == "mle" or "beta_hours%2Fweek" in loaded.to_arviz().posterior


def test_clean_runs_count_as_passes_and_are_saved(tmp_path):
    fit = br.BetaGeometric(s=2, fixed={"phi": 0}).fit(RunCounts([3, 5], 90))
    fit.save(tmp_path / "fit.nc")
    # Beta(1, 1) and 2 failures in 98 runs
    assert br.load(tmp_path / "fit.nc").reliability(1).lower == pytest.approx(97 / 100)


@pytest.mark.parametrize(
    ("header", "labels", "unit"),
    [
        ("Week", [1, 2, 3], "weeks"),
        ("Day", ["Day 4", "Day 5", "Day 6"], "days"),
        ("Date", ["2026-01-04", "2026-01-11", "2026-01-18"], "weeks"),
        ("Month", ["2026-01-31", "2026-02-28", "2026-03-31"], "months"),
        ("Week", ["Week 2", "Week 4", "Week 6"], "units of time"),
        ("Date", ["2026-01-04", "2026-01-18", "2026-02-01"], "units of time"),
    ],
)
def test_counts_take_their_unit_from_their_periods(header, labels, unit):
    table = pd.DataFrame({header: labels, "failures": [9, 4, 2]})
    assert br.read(table).unit == unit and br.read(table, unit="sprints").unit == "sprints"
