"""The per-bug records behind a tracker's data: read, cut and saved."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.jobs.describe import inspect

EXPORT = pd.DataFrame(
    [
        ("1.0", "Major", "Web", "Closed", "2026-01-01 12:00", "2026-01-03 12:00"),
        ("1.0", "Blocker", "Web, Core", "Closed", "2026-01-02 12:00", "2026-02-20 12:00"),
        ("1.0, 1.1", "major", "Core", "Open", "2026-01-10 12:00", ""),
        ("1.1", "Minor", "", "Reopened", "2026-01-20 12:00", "2026-01-21 12:00"),
        ("1.1", "Major", "Web", "Closed", "2026-02-10 12:00", "2026-03-01 12:00"),
    ],
    columns=["Affects Version/s", "Priority", "Component/s", "Status", "Created", "Resolved"],
).assign(**{"Issue Type": "Bug"})


def test_inspect_lists_versions_severities_and_dates():
    answer = inspect(EXPORT)
    assert (answer["open_bugs"], answer["first_date"], answer["last_date"]) == (2, "2026-01-01", "2026-02-10")
    assert answer["versions"] == [{"name": "1.0", "bugs": 3}, {"name": "1.1", "bugs": 3}]
    assert [row["bugs"] for row in answer["severities"]] == [3, 1, 1] and "Blocker" in answer.text(full=True)


@pytest.mark.parametrize(
    ("options", "bugs", "still_open", "end"),
    [
        ({"affects_version": "1.0"}, 3, 1, 40.5),
        ({"affects_version": "1.0", "no_history": True}, 3, 1, 40.5),
        ({"affects_version": "1.0", "until": "2026-01-31"}, 3, 2, 31),
        ({"severity": "MAJOR"}, 3, 1, 40.5),
        ({"component": "core", "severity": "Blocker,Minor"}, 1, 0, 40.5),
        ({"affects_version": "1.1", "severity": "Blocker"}, 0, 0, 31.5),
    ],
)
def test_a_filtered_export_ends_with_the_whole(options, bugs, still_open, end):
    data = br.read(EXPORT, **options)
    assert (data.bugs_found, data.describe()["open_bugs"], data.exposure) == (bugs, still_open, end)


@pytest.mark.parametrize(
    ("change", "still_open"),
    [
        (lambda table: table.drop(columns="Resolved"), 2),
        (lambda table: table.drop(columns="Status"), 1),
        (lambda table: table.drop(columns=["Status", "Resolved"]), None),
        (lambda table: table.replace({"Resolved": {"": "0001-01-01T00:00:00Z"}}), 2),
        (lambda table: table.replace({"Resolved": {"2026-03-01 12:00": "in 2 weeks"}}), 2),
        (lambda table: table.drop(columns="Resolved").replace({"Status": {"Closed": "X", "Open": "Y"}}), None),
    ],
)
def test_what_says_that_a_bug_is_open(change, still_open):
    assert br.read(change(EXPORT)).describe()["open_bugs"] == still_open


def test_a_status_says_nothing_of_an_earlier_day():
    undated = EXPORT.drop(columns="Resolved")
    assert br.read(undated, until="2026-01-31").describe()["open_bugs"] is None
    assert br.read(undated).head(0.5).describe()["open_bugs"] is None
    assert br.read(undated, until="2026-06-30").describe()["open_bugs"] == 2


def test_an_unknown_name_is_refused_with_the_known_ones():
    with pytest.raises(br.InputError, match="'Web', 'Core'; give `component`"):
        br.read(EXPORT, component="Wbe")
    with pytest.raises(br.InputError, match="`severity` is only for tracker"):
        br.read(pd.DataFrame({"T": [1, 2], "FC": [3, 1]}), severity="Major")


def test_a_long_silence_is_pointed_out():
    def warned(version):
        return any("testing had stopped" in note for note in load(affects_version=version).source.warnings)

    assert warned("1.0") and not warned("3.3")


def load(**options):
    return br.datasets.load("simulated-tracker", **options)


def assert_same_records(first, second):
    first, second = first.tickets, second.tickets
    assert first.describe() == second.describe() and first.version == second.version
    for name in ("opened", "closed", "whole", "part"):
        np.testing.assert_allclose(getattr(first, name), getattr(second, name))
    assert {role: set(each.names) for role, each in first.labels.items()} == {
        role: set(each.names) for role, each in second.labels.items()
    }


@pytest.mark.parametrize("group_by", [None, "week"])
def test_a_cut_history_is_the_export_as_it_stood(group_by):
    data = load(affects_version="2.1", group_by=group_by)
    day = pd.Timestamp(data.tickets.start) + pd.Timedelta(days=70)
    table = pd.read_csv(br.datasets.path("simulated-tracker"), comment="#", dtype=str)
    table = table[pd.to_datetime(table["Created"]) < day].copy()
    table.loc[pd.to_datetime(table["Resolved"]) >= day, ["Resolved", "Resolution", "Status"]] = [None, None, "Open"]
    options = {"affects_version": "2.1", "group_by": group_by, "until": (day - pd.Timedelta(days=1)).date()}
    then = br.read(table, **options)
    assert then.tickets.open_bugs > data.tickets.open_bugs
    assert_same_records(data.first(10) if group_by else data.head(70 / data.exposure), then)
    assert_same_records(load(**options), then)


def test_a_version_taken_from_the_records_is_that_of_the_filter():
    whole = load()
    assert_same_records(whole._with_tickets(whole.tickets.of_version("3.2")), load(affects_version="3.2"))


@pytest.mark.stack
@pytest.mark.parametrize("options", [{"affects_version": "3.3"}, {"affects_version": "3.3", "severity": "Minor"}, {}])
def test_a_saved_fit_keeps_dates_history_and_backlog(options, tmp_path):
    answer = br.analyse(load(**options), max_rate="1/week", max_open=8, seed=1, draws=400)
    answer.fit.save(tmp_path / "fit.nc")
    again = br.analyse(tmp_path / "fit.nc")
    assert_same_records(again.tested, answer.tested)
    assert again.to_dict() == answer.to_dict() and answer["plans"][1]["date"] and answer["backlog"]["open_now"]


@pytest.mark.stack
@pytest.mark.slow
def test_fits_of_a_tracker_open_in_both_formats():
    old, new = (br.analyse(Path(__file__).parent / f"saved/format-{number}-tracker.nc") for number in (1, 2))
    assert (old["data"]["bugs"], old["plans"][0]["date"]) == (new["data"]["bugs"], None)
    assert (new["model"], len(new["learned_from"]), new["goal"]["max_open"]) == ("release-history", 11, 8)
    of_reading = {"notes": [], "account": []}
    assert new["data"] | of_reading == load(affects_version="3.3").describe() | of_reading


@pytest.mark.parametrize(
    ("cells", "versions"),
    [
        (["2,1", "2,1", "3", "2,2"], {"2.1": 2, "3": 1, "2.2": 1}),
        (["12", "12,13", "13", "13"], {"12": 2, "13": 3}),
        (["2.1", "２．１", "2.1", "2.2"], {"2.1": 3, "2.2": 1}),
    ],
)
def test_versions_as_a_spreadsheet_or_a_keyboard_left_them(cells, versions):
    data = br.read(pd.DataFrame({"Created": [f"2026-01-0{day}" for day in range(1, 5)], "Version": cells}))
    assert {row["name"]: row["bugs"] for row in data.describe()["versions"]} == versions
    assert sum("not as two versions" in note for note in data.notes) == ("2,1" in cells)


@pytest.mark.parametrize("grouping", [{}, {"group_by": "week"}])
def test_an_export_is_failure_data_and_its_frame_reads_back(grouping):
    export = br.datasets.load("simulated-tracker", affects_version="3.3", **grouping)
    assert export.kind == ("failure-counts" if grouping else "failure-times")
    assert br.read(export.to_frame()) == export


def test_the_frame_of_an_export_has_the_dates_and_labels_of_its_file():
    export = br.datasets.load("simulated-tracker", affects_version="3.3", until="2026-05-17")
    assert isinstance(export, br.TrackerExport) and isinstance(export, br.FailureTimes)
    rows = pd.read_csv(br.datasets.path("simulated-tracker"), comment="#", dtype=str)
    rows = rows[(rows["Affects Version/s"] == "3.3") & (rows["Issue Type"] == "Bug")].sort_values("Created")
    bugs = export.to_frame().query("indicator == 1")
    assert bugs["opened"].tolist() == pd.to_datetime(rows["Created"]).tolist()
    assert bugs["closed"].dropna().tolist() == pd.to_datetime(rows["Resolved"]).dropna().tolist()
    assert bugs["severity"].tolist() == rows["Priority"].tolist()
