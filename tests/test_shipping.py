"""The model of a version before and after its release, against simulations and brute force."""

from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np
import pytest

import bayesrel as br
from bayesrel.data import Source
from bayesrel.data.tickets import Labels, Tickets
from bayesrel.data.trackers import from_tickets
from bayesrel.models.trackers import Shipping
from bayesrel.models.trackers.shipping import stages
from bayesrel.models.trackers.shipping.history import History
from bayesrel.models.trackers.shipping.model import past_trials

APART = 120.0  # days between releases


def simulated(before, after, releases=16, seed=1, scatter=0.0, others=()):
    """Each version draws about `before` bugs evenly in its last 120 days, and `after` in its first 91.

    others: further releases beside each, as a pattern for the name, the days after it, and a share of `after`.
    """
    rng, dates, opened, codes = np.random.default_rng(seed), {}, [], []
    for at in range(1, releases + 1):
        for pattern, delay, share in (("{}.0", 0, 1), *others):
            day, size = APART * at + delay, share * rng.lognormal(0, scatter)
            tested = rng.uniform(-APART, 0, rng.poisson(before * (share == 1)))
            days = np.r_[tested, rng.uniform(0, 91, rng.poisson(after * size))]
            opened += list(day + days)
            codes += [len(dates)] * len(days)
            dates[pattern.format(at)] = day
    order, everything = np.argsort(opened), np.ones(len(opened), bool)
    labels = {"version": Labels(tuple(dates), np.arange(len(opened)), np.array(codes)[order])}
    end = max(dates.values()) + APART
    return Tickets(
        datetime(2015, 1, 1), end, 1, np.array(opened)[order], everything, everything, labels=labels, releases=dates
    )


# A preview a month before each release, a patch after it, and another once the next release has the users.
BRANCHES = (("{}.0-rc1", -30, 0.1), ("{}.0.1", 40, 0.4), ("{}.0.2", APART + 70, 0.08))


def as_of(tickets, version, lead):
    """The export so many days before that version's release."""
    day, own = tickets.releases[version] - lead, tickets.mask(tickets.groups("version")[version])
    asked = Tickets(**vars(tickets) | {"whole": own, "version": version})
    return asked.until(day, int((tickets.opened[own] < day).sum()))


def fit_to(tickets):
    return Shipping().fit(from_tickets(tickets, False, Source(unit="days")), draws=1000, seed=1)


@cache
def four_weeks_before():
    return fit_to(as_of(simulated(60, 30), "16.0", 28))


def test_counts_between_days_are_those_of_a_plain_loop():
    tickets = as_of(simulated(20, 10), "9.0", 30)
    history, rows = History.of(tickets), tickets.groups("version", np.ones(len(tickets.opened), bool))
    for name, day, count in zip(
        history.names, history.released, history.counts(history.released - 50, history.released + 20), strict=True
    ):
        assert count == sum(day - 50 <= opened - tickets.end < day + 20 for opened in tickets.opened[rows[name]])


@pytest.mark.parametrize("version", ["8.0", "8.0.1", "8.0-rc1", "7.0.2"])
@pytest.mark.parametrize(
    ("lead", "look"),
    [
        (40, lambda history, days: stages.testing(history, days, 40)),
        (40, stages.first_days),
        (-50, lambda history, days: stages.in_use(history, 50, np.full(len(history), -1.0))),
    ],
)
def test_features_see_nothing_after_their_day(lead, look, version):
    tickets = simulated(40, 60, scatter=0.5, others=BRANCHES)
    then, later = History.of(as_of(tickets, version, lead)), History.of(as_of(tickets, version, -900))
    known, with_hindsight = look(then, np.zeros(len(then)))[then.asked], look(later, later.released - lead)[later.asked]
    np.testing.assert_allclose(known.matrix(known.features), with_hindsight.matrix(known.features), atol=1e-9)


@pytest.mark.parametrize("lead", [28, -30])
def test_the_track_record_is_blind_to_what_came_after_each_trial(lead):
    """Two projects are the same up to a day, and from then on one draws twenty times the bugs."""
    quiet = simulated(30, 20, scatter=0.3, others=BRANCHES[:2])
    day = quiet.releases["14.0"] - lead
    copies = np.where(quiet.opened >= day, 20, 1)
    opened, codes = np.repeat(quiet.opened, copies), np.repeat(quiet.labels["version"].codes, copies)
    labels = {"version": Labels(quiet.labels["version"].names, np.arange(len(opened)), codes)}
    every = np.ones(len(opened), bool)
    busy = replace(quiet, opened=opened, whole=every, part=every, labels=labels)
    calm, stormy = (
        past_trials(History.of(as_of(each, "16.0", lead)), lead, np.random.default_rng(1)) for each in (quiet, busy)
    )
    assert stormy["14.0"].came == 20 * calm["14.0"].came > 0
    np.testing.assert_array_equal(stormy["14.0"].forecast, calm["14.0"].forecast)
    assert stormy["15.0"].forecast.mean() > 3 * calm["15.0"].forecast.mean()


def test_each_kind_of_release_is_forecast_by_its_own_kind():
    tickets = simulated(60, 150, others=BRANCHES)
    expected = {
        version: fit_to(as_of(tickets, version, 0)).outlook.means([0, 91]).mean()
        for version in ("14.0", "14.0.1", "14.0-rc1", "13.0.2")
    }
    # They draw 150, 60, 15 and 12. The two patches differ only in that a higher version is out before the second.
    assert expected["14.0"] > 1.5 * expected["14.0.1"] and expected["14.0"] > 3 * expected["14.0-rc1"]
    assert expected["14.0.1"] > 1.5 * expected["13.0.2"]


@pytest.mark.parametrize(("before", "after"), [(100, 10), (10, 100)])
def test_it_learns_whether_testers_or_users_find_a_projects_bugs(before, after):
    outlook = fit_to(as_of(simulated(before, after), "16.0", 56)).outlook
    # Only the range is held: where testing is thin, the prior expects the rise before a release that real ones show.
    lower, upper = np.quantile(outlook.new_bugs(56), [0.05, 0.95])
    assert lower < before * 56 / APART < upper < 60 + before
    assert outlook.means([56, 56 + 91]).mean() == pytest.approx(after, rel=0.35)


def test_ranges_and_medians_hold_where_releases_scatter():
    places = []
    for seed in range(10):
        tickets = simulated(30, 30, seed=seed, scatter=0.7)
        for version in ("12.0", "14.0", "16.0"):
            own = tickets.opened[tickets.groups("version")[version]]
            draws = fit_to(as_of(tickets, version, 0)).outlook.new_bugs(91)
            places.append((draws < (own >= tickets.releases[version]).sum()).mean())
    assert np.mean(np.abs(np.array(places) - 0.5) <= 0.45) >= 0.8
    assert np.mean(places) == pytest.approx(0.5, abs=0.16)  # three standard errors of a uniform's mean


def test_waiting_finds_more_bugs_but_promises_users_no_fewer():
    outlook = four_weeks_before().outlook
    now, later = outlook.if_released(0), outlook.if_released(60)
    np.testing.assert_allclose(now.means([0, 90]), later.means([60, 150]))
    assert later.expected([60])[0] > 1.5 * outlook.expected([28])[0]


@pytest.mark.slow
def test_a_row_of_the_plans_is_the_answer_for_that_date():
    asked = {"affects_version": "4.3.0", "max_open": ["Blocker=0", 30], "draws": 1000, "seed": 1}
    planned = br.analyse("dataset:simulated-project", **asked)
    row = next(row for row in planned["plans"] if row["date"] == "2027-01-14")
    moved, far = (
        br.analyse("dataset:simulated-project", release_on=day, **asked) for day in (row["date"], "2027-04-01")
    )
    for key in ("found_until_then", "open_then", "new_bugs"):
        assert moved["at_release"][key] == pytest.approx(row[key])
    assert moved["chance_on_release"] == row["chance"]
    assert far["at_release"]["new_bugs"] == pytest.approx(planned["at_release"]["new_bugs"])


def test_releases_from_before_an_export_do_not_count_as_free_of_bugs():
    tickets = as_of(simulated(60, 30), "16.0", 28)
    alone = tickets.only(tickets.whole)
    undated = Tickets(**vars(alone) | {"releases": {"16.0": alone.releases["16.0"]}})
    assert fit_to(alone).outlook.learned_from == []
    assert np.array_equal(fit_to(alone).outlook.new_bugs(91, 28), fit_to(undated).outlook.new_bugs(91, 28))


def test_the_track_record_fails_where_releases_are_nothing_like_each_other():
    def record(fit):
        return next(check for check in fit.model._checks(fit) if check.name == "track-record")

    assert record(four_weeks_before()).passed
    assert not record(fit_to(as_of(simulated(30, 20, scatter=3.0), "16.0", 28))).passed


@pytest.mark.parametrize("model", ["shipping", "release-history"])
def test_a_fit_shows_the_model_that_answers(model):
    fit = br.forecast(four_weeks_before().data, model=model, draws=1000, seed=1).fit
    assert any("patch" in name for name in fit.parameters()) and "a" not in fit.parameters()
    curve = fit.mean_curve([fit.data.exposure, fit.data.exposure + 40])["mean"]
    assert curve.tolist() == pytest.approx(fit.data.bugs_found + np.r_[0, fit.outlook.expected([40])])
    assert fit.reliability(fit.next_failures()["median"][1]) == pytest.approx(0.5, abs=0.05)


def test_the_date_of_a_goal_moves_with_the_goal():
    fit = br.forecast("dataset:simulated-tracker", affects_version="3.3", draws=1000, seed=1).fit
    days = [br.analyse(fit, max_rate=f"{rate}/week")["further_time"] for rate in (2.0, 2.1, 2.2)]
    assert days[0] > days[1] + 0.2 > days[2] + 0.4
