"""Days that have not come, which bugs are open, and data of only a day or two."""

from datetime import date, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.data import clock
from bayesrel.data.clock import today as real_today
from bayesrel.data.tickets import Tickets
from bayesrel.errors import InputError
from bayesrel.models import backlog
from bayesrel.presentation import when

MISREADS = Path(__file__).parent / "misreads"
QUICK = {"draws": 200, "seed": 1}


@pytest.fixture(autouse=True)
def first_of_may(monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: date(2026, 5, 1))


def export(**last_rows):
    """Twenty bugs in March and April, each closed a day later. Arguments replace the last cells of a column."""
    opened = pd.date_range("2026-03-02 10:00", periods=20, freq="3D")
    closed = (opened + pd.Timedelta(days=1)).astype(str)
    frame = pd.DataFrame({"Issue key": [f"AB-{n}" for n in range(20)], "Issue Type": "Bug", "Status": "Done"})
    frame = frame.assign(Created=opened.astype(str), Resolved=closed, Updated=closed)
    frame.loc[0, ["Status", "Resolved"]] = "Open", ""
    for column, cells in last_rows.items():
        frame.loc[20 - len(cells) :, column] = cells
    return frame


def warned(data, words):
    return [warning for warning in data.source.warnings if words in warning]


def test_today_is_no_earlier_than_in_any_time_zone():
    assert datetime.now(timezone(timedelta(hours=13))).date() <= real_today()


@pytest.mark.parametrize(
    "end", [{"until": "2026-05-02"}, {"until": "2026-05-02 08:00"}, {"end": "2035-01-01"}, {"end": 62}, {"end": "9w"}]
)
def test_an_end_in_the_future_is_refused(end):
    with pytest.raises(InputError, match=f"{next(iter(end))}.* in the future"):
        br.read(export(), **end)


@pytest.mark.parametrize("end", [{"until": "2026-05-01"}, {"end": 61}])
def test_the_end_may_be_today_and_the_release_later(end):
    assert br.read(export(), release_on="2027-01-01", **end).exposure == pytest.approx(61)


def test_an_end_row_in_the_future_is_refused():
    log = pd.DataFrame({"Date": ["2026-03-01", "2026-03-05", "2027-01-01"], "Event": ["failure", "failure", "end"]})
    with pytest.raises(InputError, match="ends testing on 2027-01-01, which is in the future"):
        br.read(log)


def test_counts_for_weeks_to_come_are_refused():
    weeks = pd.date_range("2026-04-13", periods=5, freq="7D").astype(str)
    with pytest.raises(InputError, match="'2026-05-04' is in the future"):
        br.read(pd.DataFrame({"week": weeks, "bugs": [9, 5, 4, 0, 0]}))


def test_a_bug_opened_in_the_future_counts_and_does_not_move_the_end():
    data = br.read(export(Created=["2027-04-28 10:00"], Status=["Open"], Resolved=[""]))
    assert data.describe()["end_date"] == "2026-04-25"
    assert (data.bugs_found, data.tickets.open_bugs) == (20, 2)
    assert warned(data, "was opened on 2027-04-28, which is in the future")


def test_many_bugs_in_the_future_are_refused():
    with pytest.raises(InputError, match="in the future, like 4 other rows"):
        br.read(export(Created=["2027-04-28 10:00"] * 5))


def test_a_bug_closed_in_the_future_is_open():
    data = br.read(export(Resolved=["2027-01-01 10:00"]))
    assert data.tickets.open_bugs == 2
    assert warned(data, "was closed on 2027-01-01, which is in the future")


def test_an_update_in_the_future_does_not_freshen_an_export():
    data = br.read(export(Updated=["2027-01-01 10:00"]), until="2026-05-01")
    assert data.tickets.activity.max() < 59
    assert warned(data, "was updated on 2027-01-01, which is in the future")


@pytest.mark.parametrize(
    ("name", "open_bugs"),
    [
        ("jira_status_category.csv", 2),
        ("linear_canceled.csv", 2),
        ("redmine_reopened.csv", 3),
        ("redmine_japanese.csv", 2),
        ("jira_done_without_dates.csv", 4),
        ("youtrack_russian.csv", 3),
        ("jira_spanish_none_resolved.csv", 6),
        ("azure_removed.json", 0),
    ],
)
def test_the_open_bugs_of_each_sample(name, open_bugs):
    data = br.read(MISREADS / name)
    assert data.tickets.open_bugs == open_bugs
    assert not warned(data, "means finished")


def test_a_date_of_cancelling_is_a_date_of_closing():
    assert np.isfinite(br.read(MISREADS / "linear_canceled.csv").tickets.closed).sum() == 4


@pytest.mark.parametrize(
    ("header", "done", "not_done"),
    [("Status Category", "Done", "In Progress"), ("fields.status.statusCategory.key", "done", "indeterminate"),
     ("is_open", "false", "true"), ("status.is_closed", "true", "false")],
)  # fmt: skip
def test_the_category_outranks_status_and_date(header, done, not_done):
    frame = export(Status=["Zorp", "Resolved"], Resolved=["", "2026-04-29 10:00"])
    data = br.read(frame.assign(**{header: [not_done] + [done] * 18 + [not_done]}))
    assert np.flatnonzero(np.isinf(data.tickets.closed)).tolist() == [0, 19]
    assert not warned(data, "Zorp")


@pytest.mark.parametrize("status", ["Zorp", "გაყინული"])
@pytest.mark.parametrize("dropped", [[], ["Resolved"]])
def test_an_unknown_status_is_named_and_can_be_settled(status, dropped):
    frame = export(Status=[status], Resolved=[""]).drop(columns=dropped)
    data = br.read(frame)
    assert data.tickets.open_bugs == 2
    assert "closed_statuses" in warned(data, status)[0]
    settled = br.read(frame, closed_statuses=f"done,{status}")
    assert settled.tickets.open_bugs == 1
    assert len(settled.source.warnings) == 1


def test_statuses_that_are_all_unknown_are_named():
    data = br.read(export(Status=["Zorp"] * 20).drop(columns="Resolved"))
    assert data.tickets.open_bugs is None
    assert warned(data, "'Zorp' means finished, so the open bugs are not counted")


def test_the_statuses_given_are_the_only_finished_ones():
    data = br.read(export(Status=["Resolved"] * 3), closed_statuses="Done")
    assert data.tickets.open_bugs == 4
    assert warned(data, "'Resolved'")
    with pytest.raises(InputError, match="needs a column of statuses"):
        br.read(export().drop(columns="Status"), closed_statuses="Done")


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"max_open": 2}, "cannot-tell"),
        ({"max_open": 3}, "ready"),
        ({"max_open": 0}, "not-ready"),
        ({"max_open": 2, "closed_statuses": "Done,Zorp"}, "ready"),
        ({"max_open": 2, "closed_statuses": "Done"}, "not-ready"),
    ],
)
def test_an_unknown_status_withholds_only_a_pass_that_it_could_turn(options, verdict):
    assert br.analyse(export(Status=["Zorp"] * 2), model="local-trend", **options, **QUICK)["verdict"] == verdict


def test_closed_bugs_without_dates_are_warned_of():
    assert warned(br.read(MISREADS / "jira_done_without_dates.csv"), "no date of closing for")


def test_lost_dates_of_closing_do_not_slow_the_rate_of_fixing():
    rng, rate, end = np.random.default_rng(1), 0.02, 300.0
    opened = np.sort(rng.uniform(0, end, 4000))
    closed = opened + rng.exponential(1 / rate, len(opened))
    closed[closed > end] = np.inf
    closed[np.isfinite(closed) & (rng.random(len(opened)) < 0.8)] = np.nan
    every = np.ones(len(opened), bool)
    tickets = Tickets(datetime(2025, 1, 1), end, 1, opened, every, every, closed)
    rates, _ = backlog._posterior_rates(tickets, every, backlog.USUAL_RATES, 5.0)
    assert rates[2:4] == pytest.approx(rate, rel=0.2)


def test_a_day_of_data_gives_no_weekly_rate_and_no_verdict():
    answer = br.analyse(MISREADS / "one_day.csv", max_rate="2/week", **QUICK)
    assert answer["verdict"] == "too-early"
    assert "cover only 1 day" in str(answer)
    assert str(answer).count("a week") == str(answer).count("at most 2 a week")


def test_a_day_of_data_still_gives_a_count_and_an_hourly_rate():
    data = br.read(MISREADS / "one_day.csv")
    assert br.analyse(data, max_open=3, **QUICK)["verdict"] == "not-ready"
    assert when.per(data) == (1 / 24, "an hour")
