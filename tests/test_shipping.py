"""The model of a version before and after its release, against simulations and brute force."""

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

APART = 120.0  # days between releases


def simulated(before, after, releases=16, seed=1, scatter=0.0):
    """Each version draws about `before` bugs evenly in its last 120 days, and `after` in its first 91."""
    rng, names, opened, codes = np.random.default_rng(seed), [f"{at}.0" for at in range(1, releases + 1)], [], []
    for at in range(releases):
        day, size = APART * (at + 1), rng.lognormal(0, scatter)
        days = np.r_[rng.uniform(-APART, 0, rng.poisson(before)), rng.uniform(0, 91, rng.poisson(after * size))]
        opened += list(day + days)
        codes += [at] * len(days)
    order, everything = np.argsort(opened), np.ones(len(opened), bool)
    labels = {"version": Labels(tuple(names), np.arange(len(opened)), np.array(codes)[order])}
    dates = {name: APART * (at + 1) for at, name in enumerate(names)}
    end = APART * (releases + 1)
    return Tickets(
        datetime(2015, 1, 1), end, 1, np.array(opened)[order], everything, everything, labels=labels, releases=dates
    )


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


@pytest.mark.parametrize(
    ("lead", "look"),
    [
        (40, lambda history: stages.testing(history, 40)),
        (40, lambda history: stages.first_days(history, 40)),
        (-50, lambda history: stages.in_use(history, 50, np.full(len(history), -1.0))),
    ],
)
def test_features_see_nothing_after_their_day(lead, look):
    tickets = simulated(40, 20, scatter=0.5)
    then, later = History.of(as_of(tickets, "8.0", lead)), History.of(as_of(tickets, "8.0", -900))
    for known, with_hindsight in zip(look(then).tables(), look(later).tables(), strict=True):
        np.testing.assert_allclose(known[:, then.asked], with_hindsight[:, later.asked], atol=1e-9)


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
