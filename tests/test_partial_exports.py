"""Exports that are only a part: each is named for its cause, and passes no gate on what it lacks."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.data.doubts import Gap
from bayesrel.data.earlier import as_it_stood

MISREADS = Path(__file__).parent / "misreads"
QUICK = {"draws": 200, "seed": 1}


def gaps(data):
    return [doubt.gap for doubt in data.source.doubts]


def simulated_export(rows, still_open=3):
    """A bug a day. The newest are open, and the others were closed on the next day."""
    created = pd.date_range("2020-01-01 10:00", periods=rows)
    is_open = np.arange(rows) >= rows - still_open
    return pd.DataFrame(
        {
            "Issue key": [f"AB-{number}" for number in range(rows)],
            "Issue Type": "Bug",
            "Status": np.where(is_open, "Open", "Closed"),
            "Created": created,
            "Resolved": pd.Series(created + pd.Timedelta(days=1)).mask(is_open),
        }
    )


def labelled(labels):
    """One ticket a day, from a letter each: b for a bug, f for a feature, and a dash for no label."""
    names = {"b": "bug", "f": "enhancement", "-": ""}
    created = pd.date_range("2020-01-01 10:00", periods=len(labels))
    return pd.DataFrame({"number": range(len(labels)), "Created": created, "labels": [names[one] for one in labels]})


def gitlab_page(path, numbers):
    created = pd.date_range("2020-01-01", periods=100).strftime("%Y-%m-%dT10:00:00Z")
    path.write_text(json.dumps([{"iid": at + 1, "created_at": created[at], "labels": ["bug"]} for at in numbers]))


@pytest.mark.parametrize(
    ("name", "until", "gap", "cause"),
    [
        ("only_closed_bugs.csv", "2026-06-10", Gap.OPEN_BUGS, "All 36 bugs are closed"),
        ("only_open_bugs.csv", "2026-12-01", Gap.CLOSED_BUGS, "bugs are open, so the export may leave out the closed"),
        ("gitlab_first_page.json", "2024-03-05", Gap.ROWS, "20 rows, which is one page of GitLab's reply"),
        ("github_labelling_stopped.json", "2026-05-21", Gap.UNLABELLED_BUGS, "19 of the 19 since the last bug"),
        ("github_labelling_stopped.json", "2026-03-31", Gap.UNLABELLED_BUGS, "19 of the 24 tickets have no label"),
    ],
)
def test_each_sample_is_warned_of_for_its_cause_unless_the_user_vouches(name, until, gap, cause):
    data = br.read(MISREADS / name, until=until)
    assert gaps(data)[0] is gap
    assert any(cause in warning and "whole_export" in warning for warning in data.source.warnings)
    vouched = br.read(MISREADS / name, until=until, whole_export=True)
    assert gaps(vouched) == []
    assert not any(cause in warning for warning in vouched.source.warnings)


@pytest.mark.slow
def test_closed_bugs_alone_pass_no_limit_on_open_ones_even_from_a_saved_fit(tmp_path):
    answer = br.analyse(simulated_export(40, still_open=0), max_open=5, **QUICK)
    assert (answer["verdict"], answer["target_met"], answer["criteria"][0]["met"]) == ("cannot-tell", False, False)
    assert "All 40 bugs are closed" in answer.sentences[0]
    answer.fit.save(tmp_path / "fit.nc")
    assert br.analyse(tmp_path / "fit.nc")["verdict"] == "cannot-tell"
    assert br.analyse(tmp_path / "fit.nc", whole_export=True)["verdict"] == "ready"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "still_open", "goal", "verdict"),
    [
        (40, 0, {"max_rate": "50/week"}, "cannot-tell"),
        (40, 0, {"max_rate": "1/week"}, "not-ready"),  # the missing bugs would only make it worse
        (40, 40, {"max_open": 50}, "ready"),  # every open bug is there
        (40, 40, {"max_rate": "50/week"}, "cannot-tell"),
        (100, 3, {"max_rate": "1/week"}, "cannot-tell"),  # the rest may show a fall
        (100, 3, {"max_open": 5}, "cannot-tell"),
        (100, 3, {"max_open": 2, "max_rate": "50/week"}, "not-ready"),
        (99, 3, {"max_open": 5}, "ready"),
    ],
)
def test_a_verdict_is_withheld_only_where_the_rest_could_turn_it(rows, still_open, goal, verdict):
    assert br.analyse(simulated_export(rows, still_open), "local-trend", **goal, **QUICK)["verdict"] == verdict


def test_the_doubt_stays_in_earlier_weeks_and_leaves_the_forecast():
    data = br.read(simulated_export(40, still_open=0))
    assert gaps(as_it_stood(data, pd.Timestamp("2020-01-25").date())) == [Gap.OPEN_BUGS]
    weeks = br.analyse(data, "local-trend", max_rate="50/week", replay=2, **QUICK)["replay"]
    assert [week["chance"] for week in weeks] == [None, None]
    assert weeks[0]["expected"] is not None


def test_without_a_goal_the_forecast_follows_the_caution():
    answer = br.analyse(simulated_export(100), "local-trend", **QUICK)
    assert answer.sentences[0].startswith("These data may be only a part")
    assert any(sentence.startswith("Expect") for sentence in answer.sentences)


def test_no_chance_is_given_once_labelling_has_stopped():
    answer = br.analyse(labelled("bf" * 20 + "-" * 12), "local-trend", max_rate="0.1/week", **QUICK)
    assert (answer["verdict"], answer["reliability"]) == ("cannot-tell", None)
    assert "falling" not in answer.text(full=True)


def test_few_bugs_or_one_open_task_raise_no_doubt():
    assert gaps(br.read(simulated_export(19, still_open=0))) == []
    export = simulated_export(40, still_open=1)
    export.loc[39, "Issue Type"] = "Task"
    assert gaps(br.read(export)) == []


def test_a_folder_of_pages_is_whole_once_a_page_is_short(tmp_path):
    gitlab_page(tmp_path / "1.json", range(20))
    gitlab_page(tmp_path / "2.json", range(20, 40))
    assert "2 full pages of GitLab's reply" in br.read(tmp_path).source.doubts[0].cause
    gitlab_page(tmp_path / "3.json", range(40, 47))
    assert gaps(br.read(tmp_path)) == []


@pytest.mark.parametrize(("total", "expected"), [(250, [Gap.ROWS]), (100, [])])
def test_a_replys_own_total_settles_it(tmp_path, total, expected):
    rows = simulated_export(100).astype(str).replace("NaT", "").fillna("").to_dict("records")
    (tmp_path / "reply.json").write_text(json.dumps({"total": total, "issues": rows}))
    assert gaps(br.read(tmp_path / "reply.json")) == expected


@pytest.mark.parametrize(
    ("labels", "is_in_doubt"),
    [
        ("bf" * 20 + "-" * 12, True),
        ("bf" * 30 + "-------b" * 3, True),  # a stray label does not hide it
        ("---------b" * 6, True),
        ("bf" * 20 + "f" * 15, False),  # the bugs stopped, and the labelling did not
        ("b-f-" * 16, False),
    ],
)
def test_labelling_that_stopped_is_told_from_bugs_that_stopped(labels, is_in_doubt):
    assert (Gap.UNLABELLED_BUGS in gaps(br.read(labelled(labels)))) == is_in_doubt
    assert gaps(br.read(labelled(labels), type="all")) == []


@pytest.mark.parametrize("planned", [{}, {"release_on": "2020-09-01"}])
def test_a_version_that_has_hardly_begun_passes_no_limit_on_open_bugs(planned):
    export = simulated_export(60).assign(**{"Affects Version/s": ["1.0"] * 59 + ["2.0"]})
    answer = br.analyse(export, affects_version="2.0", max_open=500, **planned, **QUICK)
    assert (answer["verdict"], answer["target_met"]) == ("too-early", False)
    assert answer.sentences[0].startswith("It is too early to tell")


def test_a_bug_left_out_for_want_of_a_date_may_be_the_open_one():
    opened = pd.Series(pd.date_range("2026-01-05", periods=12, freq="5D").strftime("%Y-%m-%d"))
    table = pd.DataFrame({"Issue Type": "Bug", "Created": opened, "Status": ["Closed"] * 10 + ["Open"] * 2})
    table.loc[10, "Created"] = ""
    verdicts = [br.analyse(table, max_open=limit, draws=400, seed=1)["verdict"] for limit in (1, 2)]
    assert verdicts == ["cannot-tell", "ready"]
