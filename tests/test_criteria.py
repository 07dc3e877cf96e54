"""Goals as lists of criteria: a result for each, what a fit remembers, and what it takes to add one."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import bayesrel as br
from bayesrel.decisions import goals
from bayesrel.decisions.assessment import Assessment
from bayesrel.decisions.criteria import FailureProbability, MissionCriterion, NewBugs, OpenBugs, Rate, RemainingSize
from bayesrel.decisions.goals import LogGoal, MissionGoal
from bayesrel.jobs.run import run
from bayesrel.presentation.goal_words import goal_phrase


@cache
def tracker_fit():
    return br.forecast("dataset:simulated-tracker", affects_version="3.3", seed=1, draws=1000).fit


def verdict_on(fit, **asked):
    assessment = Assessment.of(fit)
    return assessment.verdict(assessment.goal(asked))


def test_a_verdict_says_which_criterion_fails():
    open_now = tracker_fit().data.tickets.open_bugs
    verdict = verdict_on(tracker_fit(), max_rate="100/week", max_open=open_now - 1)
    results = [(result.criterion, result.chance, result.met) for result in verdict.results]
    assert results == [(Rate(100 / 7), 1, True), (OpenBugs(open_now - 1), 0, False)]
    assert (verdict.chance, verdict.met) == (0, False)
    assert verdict_on(tracker_fit(), max_rate="100/week", max_open=open_now).met


def test_criteria_are_counted_in_the_same_futures():
    """A future with many new bugs has many open, so both limits hold more often than if they were independent."""
    outlook = tracker_fit().outlook

    def chance(**limits):
        return MissionGoal.from_options(limits, usual_mission=90).chance_curve(outlook)(60)

    new_bugs = int(np.median(outlook.new_bugs(90, 60)))
    open_bugs = next(limit for limit in range(100) if chance(max_open=limit) > 0.5)
    new_alone, open_alone = chance(allowed_bugs=new_bugs), chance(max_open=open_bugs)
    both = chance(allowed_bugs=new_bugs, max_open=open_bugs)
    assert new_alone * open_alone + 0.03 < both < min(new_alone, open_alone)


def test_a_log_without_detections_has_a_result_only_for_a_failure_probability():
    log = br.DetectionLog([200, 300], np.zeros((0, 2)))
    (result,) = br.analyse(log, max_failure_probability=0.01, seed=1)._ruling.results
    assert (result.criterion, result.met) == (FailureProbability(0.01), True)
    assert result.chance == pytest.approx(1 - 0.99**500)
    (result,) = br.analyse(log, seed=1)._ruling.results
    assert (result.criterion, result.chance, result.met) == (RemainingSize(100), None, None)


@pytest.mark.parametrize("job", [br.analyse, br.release])
def test_the_answers_fit_remembers_the_goal_and_the_users_fit_does_not(job, tmp_path):
    fit = tracker_fit()
    answer = job(fit, mission="4w", allowed_bugs=3)
    assert fit.goal == {}
    answer.fit.save(tmp_path / "fit.nc")
    again = br.analyse(tmp_path / "fit.nc")
    assert again["goal"] == answer["goal"] and again["goal"]["mission"] == 28
    assert again["reliability"] == answer["reliability"]


@pytest.mark.parametrize(
    ("earlier", "asked", "criteria"),
    [
        ({}, {}, [NewBugs(0)]),
        ({}, {"max_open": 4}, [OpenBugs(4)]),
        ({}, {"max_open": 4, "mission": 5}, [NewBugs(0), OpenBugs(4)]),
        ({"mission": 5, "target": 0.9}, {"max_open": 4}, [NewBugs(0), OpenBugs(4)]),  # as the first release saved it
        ({"mission": 5, "allowed_bugs": 0, "given": False}, {"max_open": 4}, [OpenBugs(4)]),
        ({"allowed_bugs": 2, "max_open": 4}, {"max_rate": 1}, [Rate(1), OpenBugs(4)]),
        ({"allowed_bugs": None, "max_rate": 1}, {"mission": 5}, [NewBugs(0)]),
    ],
)
def test_what_is_asked_goes_on_top_of_an_earlier_goal(earlier, asked, criteria):
    goal = MissionGoal.from_options(asked, usual_mission=10, earlier=earlier)
    assert list(goal.criteria) == criteria
    assert MissionGoal.from_record(goal.record()) == goal


def test_a_logs_criterion_replaces_the_earlier_one():
    earlier = LogGoal.from_options({"epsilon": 50, "target": 0.8}).record()
    goal = LogGoal.from_options({"max_failure_probability": 0.01}, earlier)
    assert (goal.criteria, goal.target) == ((FailureProbability(0.01),), 0.8)


def test_a_new_criterion_is_one_small_class(monkeypatch):
    class FirstHalf(MissionCriterion):
        option = "max_in_first_half"

        def checked_limit(self):
            return self.limit

        def values(self, futures, after):
            return futures.outlook.new_bugs(futures.mission / 2, after)

        def describe(self, words):
            return f"at most {self.limit} in the first half of {words.mission()}"

    monkeypatch.setattr(goals, "MISSION_CRITERIA", (*goals.MISSION_CRITERIA, FirstHalf))
    fit = br.JelinskiMoranda().given(20, 0.05, 0)
    verdict = verdict_on(fit, mission=10, allowed_bugs=20, max_in_first_half=4)
    assert [result.met for result in verdict.results] == [True, False]
    assert verdict.chance == pytest.approx(stats.binom.cdf(4, 20, 1 - np.exp(-0.05 * 5)), abs=0.03)
    assert verdict.goal.record()["max_in_first_half"] == 4
    assert " and at most 4 in the first half of 10 " in goal_phrase(verdict.goal, fit.data)


@pytest.mark.parametrize(("runs", "passes"), [(2995, True), (2994, False)])
def test_the_gate_follows_a_demonstration(runs, passes):
    """0.999 ** 2995 is the first power below 5%."""
    assert run("demonstrate", {"runs": runs, "reliability": 0.999, "require_target": True})[1] is passes
