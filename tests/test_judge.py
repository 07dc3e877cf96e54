"""The judge as a table: every criterion against every fault, on data that pass without one."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

import bayesrel as br
from bayesrel.data.doubts import Doubt, Gap
from bayesrel.decisions import goals
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.criteria import LOG_CRITERIA, MISSION_CRITERIA, SUITE_CRITERIA, MissionCriterion
from bayesrel.decisions.judge import judge
from bayesrel.decisions.stopping import Objection

QUICK = {"seed": 1, "draws": 200}


def bugs(version, first, count, still_open=0):
    """Simulated: a bug every other day, closed on the next but for the last few."""
    created = pd.Series(pd.date_range(first, periods=count, freq="2D") + pd.Timedelta(hours=9))
    closed = (created + pd.Timedelta(hours=5)).mask(created.index >= count - still_open)
    return pd.DataFrame({"Issue Type": "Bug", "Created": created, "Resolved": closed, "Affects Version/s": version})


@cache
def assessed(kind):
    """Each has three open bugs, or no red test."""
    if kind == "suite":
        runs = [(build, test, "fail" if build == test < 6 else "pass") for build in range(12) for test in range(20)]
        table = pd.DataFrame(runs, columns=["build", "test", "result"]).astype(str)
        return Assessment.of(br.analyse(table, "suite", unnamed_failures="per-test", **QUICK).fit)
    planned = {"release_on": "2024-05-10"} if kind == "planned" else {}
    data = br.read(bugs("1.0", "2024-01-01", 60, 3), affects_version="1.0", **planned)
    return Assessment.of(br.forecast(data, model="local-trend", **QUICK).fit)


def verdict(kind, asked, *doubts):
    whole = assessed(kind)
    data = replace(whole.data, source=replace(whole.data.source, doubts=doubts))
    assessment = replace(whole, data=data)
    return assessment.verdict(assessment.goal(asked))


def doubt(gap, hidden=0):
    return Doubt(gap, "A cause.", "A remedy.", hidden)


# For each criterion: the data, a limit that they meet, one that they miss, and the gaps that cannot turn its pass.
OF_TRACKERS = {Gap.CLOSED_BUGS, Gap.STAND_IN_VERSIONS, Gap.STATUSES, Gap.RELEASE_DATES}
TABLE = {
    "allowed_bugs": ("tracker", 10**5, 0, {Gap.STATUSES}),
    "max_rate": ("tracker", 1000, 1e-4, {Gap.STATUSES}),
    "max_open": ("tracker", 3, 2, {Gap.CLOSED_BUGS, Gap.STAND_IN_VERSIONS, Gap.RELEASE_DATES}),
    "max_red": ("suite", 0, None, OF_TRACKERS),
    "max_new_red": ("suite", 0, None, OF_TRACKERS),
    "max_failure_probability": ("suite", 0.999, None, {Gap.STATUSES, Gap.RELEASE_DATES}),
    "epsilon": ("suite", 1e15, None, None),
}


def test_the_table_has_every_criterion():
    assert set(TABLE) == {kind.option for kind in (*MISSION_CRITERIA, *LOG_CRITERIA, *SUITE_CRITERIA)}


@pytest.mark.parametrize("option", [option for option in TABLE if option != "epsilon"])
def test_a_pass_survives_only_the_gaps_that_cannot_turn_it(option):
    kind, limit, _, harmless = TABLE[option]
    clean = verdict(kind, {option: limit})
    assert (clean.kind, clean.reasons) == ("ready", ())
    found = {gap: verdict(kind, {option: limit}, doubt(gap)) for gap in Gap}
    assert {gap for gap, each in found.items() if each.met} == harmless
    for gap in set(Gap) - harmless:
        withheld = "stale" if gap is Gap.OLD_FETCH else "cannot-tell"
        assert (found[gap].kind, found[gap].chance, found[gap].results[0].met) == (withheld, None, None)
        assert [reason.doubt.gap for reason in found[gap].reasons] == [gap]


def test_a_goal_in_sizes_is_withheld_like_any_other(example_fit):
    def is_met(*doubts):
        data = replace(example_fit.data, source=replace(example_fit.data.source, doubts=doubts))
        assessment = replace(Assessment.of(example_fit), data=data)
        return assessment.verdict(assessment.goal({"epsilon": 1e9})).met

    assert is_met() and {gap for gap in Gap if is_met(doubt(gap))} == {Gap.STATUSES, Gap.RELEASE_DATES}


@pytest.mark.parametrize("option", ["allowed_bugs", "max_rate", "max_open"])
def test_a_failure_stands_unless_the_gap_could_change_a_forecast_either_way(option):
    kinds = {gap: verdict("tracker", {option: TABLE[option][2]}, doubt(gap)).kind for gap in Gap}
    either_way = {Gap.ROWS, Gap.CLOSED_BUGS, Gap.UNLABELLED_BUGS, Gap.RELEASE_DATES} if option != "max_open" else set()
    assert kinds.pop(Gap.OLD_FETCH) == "stale"
    assert kinds == {gap: "cannot-tell" if gap in either_way else "not-ready" for gap in kinds}


def test_a_count_passes_only_with_room_for_all_that_is_hidden():
    two, one = doubt(Gap.STATUSES, 2), doubt(Gap.UNREAD, 1)
    assert [verdict("tracker", {"max_open": limit}, two).met for limit in (4, 5)] == [False, True]
    assert [verdict("tracker", {"max_open": limit}, two, one).met for limit in (5, 6)] == [False, True]
    assert [verdict("suite", {"max_red": limit}, doubt(Gap.RESULTS, 2)).met for limit in (1, 2)] == [False, True]


def test_on_a_planned_date_an_unknown_status_or_a_doubtful_date_withholds_any_count():
    assert verdict("planned", {"max_open": 500}).met
    for gap in (doubt(Gap.STATUSES, 1), doubt(Gap.RELEASE_DATES)):
        assert verdict("planned", {"max_open": 500}, gap).kind == "cannot-tell"


def test_a_new_criterion_gets_every_safeguard(monkeypatch):
    class OpenNextWeek(MissionCriterion):
        option = "max_next_week"

        def checked_limit(self):
            return self.limit

        def values(self, futures, after):
            return futures.open_bugs(after + 7)

        def describe(self, words):
            return "few open bugs next week"

    monkeypatch.setattr(goals, "MISSION_CRITERIA", (*MISSION_CRITERIA, OpenNextWeek))
    assert verdict("tracker", {"max_next_week": 500}).met
    assert not any(verdict("tracker", {"max_next_week": 500}, doubt(gap, 1)).met for gap in Gap)


def test_a_model_that_is_not_trusted_passes_a_count_but_no_forecast():
    assessment = assessed("tracker")
    by_count, by_rate = (
        judge(assessment.goal(asked), assessment.outlook, is_trusted=lambda: False)
        for asked in ({"max_open": 3}, {"max_open": 3, "max_rate": 1000})
    )
    assert by_count.met and (by_rate.kind, by_rate.reasons) == ("cannot-tell", (Objection.MISFIT,))


@pytest.mark.parametrize(("later", "kind"), [("1.1.0", "too-early"), ("1.0.2", "ready")])
def test_only_its_own_line_overtakes_a_patch(later, kind):
    table = pd.concat([bugs("1.0.1", "2024-01-05", 1), bugs(later, "2024-01-01", 40, 2)])
    assert br.analyse(table, affects_version="1.0.1", max_open=0, **QUICK)["verdict"] == kind


def test_a_preview_with_one_bug_is_too_early():
    table = pd.concat([bugs("4.0", "2024-01-01", 60, 2), bugs("5.0-beta1", "2024-04-01", 1)])
    answer = br.analyse(table, affects_version="5.0-beta1", release_on="2024-05-10", max_open=500, **QUICK)
    assert (answer["verdict"], [reason["code"] for reason in answer["reasons"]]) == ("too-early", ["too-early"])


def test_the_reasons_name_each_failure_and_each_doubt_with_a_remedy():
    fit = assessed("tracker").fit
    assert br.analyse(fit, max_open=3)["reasons"] == []
    data = replace(fit.data, source=replace(fit.data.source, doubts=(doubt(Gap.ROWS),)))
    answer = br.analyse(data, "local-trend", max_open=1, max_rate=1000, **QUICK)
    assert answer["verdict"] == "not-ready"
    assert [tuple(reason.values()) for reason in answer["reasons"]] == [
        ("not-met", 'The count for "at most 1 open bug" is 3.', "Fix 2 bugs."),
        ("rows", "A cause.", "A remedy."),
    ]


@pytest.mark.parametrize("kind", ["tracker", "suite"])
def test_a_target_alone_is_no_goal(kind):
    answer = br.analyse(assessed(kind).fit, target=0.8)
    assert (answer["verdict"], answer["goal"]["given"], answer["goal"]["target"]) == (None, False, 0.8)
    assert not any(words in answer.text(full=True) for words in ("Not ready", "not met", "Keep testing"))


def test_a_demonstration_does_not_pass_on_a_stale_export():
    asked = {"source": bugs("1.0", "2024-01-01", 60, 3), "until": "2025-06-01", "max_rate": "2/week"}
    assert [br.demonstrate(**asked, **more)["target_met"] for more in ({}, {"still_testing": True})] == [False, True]
