"""Versions, shares, the backlog and the present trend, each against a simulation or another method."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import bayesrel as br
from bayesrel.data import Source
from bayesrel.data.tickets import Labels, Tickets
from bayesrel.data.trackers import from_tickets
from bayesrel.jobs.options import Options
from bayesrel.models import backlog, registry
from bayesrel.models.trackers.course import WINDOW_DISTANCES, WINDOW_EDGES, Course
from bayesrel.models.trackers.release import PRIOR_AMONG_OTHERS
from bayesrel.models.trackers.versions import Versions
from bayesrel.models.trend import laplace, present_trend


def project(lives, apart, age, size=80, seed=1):
    """Simulated versions whose bugs come evenly for `lives` days. The last is `age` days old."""
    rng = np.random.default_rng(seed)
    rows = [(f"{at}.0", at * apart + day) for at, life in enumerate(lives) for day in rng.uniform(0, life, size)]
    table = pd.DataFrame(rows, columns=["Version", "day"]).query(f"day < {(len(lives) - 1) * apart + age}")
    created = pd.Timestamp("2020-01-01") + pd.to_timedelta(table.pop("day"), "D").dt.round("min")
    return table.assign(Created=created, Type="Bug")


def test_the_terms_see_nothing_after_their_day():
    tickets = br.datasets.load("simulated-tracker", affects_version="2.1").tickets
    early = tickets.until(90.0, int((tickets.opened[tickets.chosen] <= 90).sum()))
    then, later = (Versions.of(each).cases(np.array([0]), np.array([90.0])) for each in (early, tickets))
    np.testing.assert_allclose(then.matrix(then.features), later.matrix(then.features))
    assert then.counts.sum() == 0 < later.counts.sum()


def test_the_regression_finds_the_peak_that_a_general_search_finds():
    versions = Versions.of(br.datasets.load("simulated-tracker", affects_version="3.3").tickets)
    prior = PRIOR_AMONG_OTHERS
    seen = prior.evidence(versions.past(), versions.end)
    shapes = np.exp(prior.shape["level"] + prior.shape["ahead"] * seen.features["ahead"])

    def misfit(at):
        means, away = np.exp(seen.matrix(prior.rate) @ at) * (seen.ends - seen.starts), at - prior.coefficients
        log_likelihood = stats.nbinom.logpmf(seen.counts, shapes, shapes / (shapes + means))
        return away @ prior.precision @ away / 2 - seen.weights @ log_likelihood

    np.testing.assert_allclose(
        prior.at_mode(seen).coefficients, optimize.minimize(misfit, prior.coefficients).x, atol=1e-3
    )


def test_a_course_keeps_the_regressions_mean_and_ends():
    course = Course.drawn(np.zeros((40_000, 10)), np.exp(-0.5 * WINDOW_DISTANCES), np.random.default_rng(1))
    means = np.diff(course.so_far(np.r_[WINDOW_EDGES, 1e5, 1e6]))
    np.testing.assert_allclose(means.mean(axis=0)[:-2], np.diff(WINDOW_EDGES), rtol=0.04)
    assert means[:, -1].max() < 1e-6


def test_the_same_bugs_are_forecast_by_their_projects_past():
    def coming(life, **options):
        table = project([life] * 11, 100, 1e9, size=life)
        table = pd.concat([table[table["Created"] < "2023-03-15"], own])
        return br.forecast(table, "13w", affects_version="11.0", until="2023-03-15", seed=1, draws=1000, **options)

    own = project([1] * 11 + [70], 100, 70, size=70).query("Version == '11.0'")
    brief, lasting = coming(72), coming(300)
    assert 3 * brief["new_bugs"]["median"] < lasting["new_bugs"]["median"]
    assert lasting["new_bugs"]["lower"] < 91 < lasting["new_bugs"]["upper"] and len(lasting["learned_from"]) == 11
    alone = coming(72, no_history=True)
    assert alone["learned_from"] == [] and "no other version" in alone.text(full=True)
    assert alone["new_bugs"] == coming(300, no_history=True)["new_bugs"]


def faults_of(quantiles, observed):
    """Of forecasts given by their 5, 50 and 95% quantiles, on log(1 + count)."""
    (low, median, high), observed = np.log1p(quantiles).T, np.log1p(observed)
    errors = median - observed
    holds = {
        "coverage": np.mean((low <= observed) & (observed <= high)) >= 0.85,
        "width": np.mean(high - low) < 3,
        "error": np.abs(errors).mean() < 0.6,
        "bias": abs(errors.mean()) < 0.25,  # two standard errors
    }
    return [name for name in holds if not holds[name]]


def test_forecasts_of_simulated_versions_hold_and_scaled_ones_do_not():
    quantiles, observed = [], []
    for version in ("2.0", "2.1", "2.2", "2.3", "3.0", "3.1", "3.2"):
        data = br.datasets.load("simulated-tracker", affects_version=version)
        for day in (40, 80, 130):
            early = data.head(day / data.exposure)
            draws = Options({"seed": 1, "draws": 400}).assess(early, None).outlook.new_bugs(70)
            quantiles.append(np.quantile(draws, [0.05, 0.5, 0.95]))
            observed.append(((data.times > day) & (data.times <= day + 70)).sum())
    assert faults_of(quantiles, observed) == []
    for factor in (0.5, 0.7, 1.5, 2.5):
        assert "bias" in faults_of(factor * np.array(quantiles), observed)


def test_a_bad_record_on_the_projects_past_fails_its_check_and_vetoes_a_stop():
    rng, start = np.random.default_rng(1), pd.Timestamp("2000-01-01")
    # Each version is quiet after its first bugs, and then has either no more or ever more thousands.
    later = [rng.uniform(70, 140, 300 * at * (at % 3 > 0)) for at in range(1, 13)]
    later.append(np.linspace(0, 5, 9))  # the last has enough bugs not to be too early
    days = [(f"{at}.0", 900 * at + day) for at, burst in enumerate(later) for day in [*range(6), *burst]]
    table = pd.DataFrame([(name, start + pd.Timedelta(days=day), "Bug") for name, day in days])
    table.columns = ["Version", "Created", "Type"]
    until = (start + pd.Timedelta(days=900 * 12 + 60)).date()
    answer = br.analyse(table, affects_version="12.0", until=until, max_rate=1e6, seed=1, draws=400)
    assert [check["passed"] for check in answer["checks"] if check["name"] == "track-record"] == [False]
    assert answer["reliability"] > 0.95 and not answer["target_met"] and answer["ready"][0]["date"] is None


def test_a_small_group_borrows_the_course_of_the_whole():
    options = {"affects_version": "3.3", "seed": 1}
    whole = br.analyse("dataset:simulated-tracker", by="component", **options)
    assert sum(row["bugs"] for row in whole["groups"]) == whole["data"]["bugs"]
    total = whole["plans"][0]["new_bugs"]["mean"]
    assert sum(row["new_bugs"]["mean"] for row in whole["groups"]) == pytest.approx(total, rel=0.06)
    alone = br.forecast("dataset:simulated-tracker", "90d", component="Billing", **options)
    row = next(row for row in whole["groups"] if row["name"] == "Billing")
    assert alone.fit.new_bugs(90).mean() == row["new_bugs"]["mean"]
    assert alone["new_bugs"]["mean"] / total == pytest.approx(0.12, abs=0.07)  # the simulated share


def test_a_group_with_no_bug_yet_still_has_a_forecast():
    table = project([100] * 5, 100, 60).assign(Severity="Minor")
    table.loc[table.index[:300:5], "Severity"] = "Blocker"
    answer = br.analyse(table, affects_version="4.0", severity="Blocker", seed=1, draws=400)
    assert answer["data"]["bugs"] == 0 and answer["plans"][0]["new_bugs"]["upper"] >= 2


class Known(br.Model):
    name, data_types = "two-a-day", (br.FailureTimes,)

    def sample(self, data, draws, rng):
        return {"rate": np.full(draws, 2.0)}

    def arrivals(self, parameters, data, edges, rng):
        return rng.poisson(parameters["rate"][:, None] * np.diff(edges))


registry.CLASSES.pop(Known.name)  # it is no part of the other tests


@pytest.mark.parametrize("dated", [True, False])
def test_the_backlog_matches_a_simulated_queue(dated, monkeypatch):
    monkeypatch.setattr(backlog, "_PACE_SD", 0.0)
    rng, rates = np.random.default_rng(1), np.array([0.1, 0.05, 0.02, 0.006, 0.002, 0.0005])
    ages = np.r_[backlog.AGE_BANDS[:-1], 1e6]

    def lives(size):
        return np.interp(rng.exponential(size=size), np.r_[0, (rates * np.diff(ages)).cumsum()], ages)

    opened = np.sort(rng.uniform(0, 200, 20_000))
    closed, every = opened + lives(len(opened)), np.ones(len(opened), bool)
    known = np.where(closed > 200, np.inf, closed if dated else np.nan)
    tickets = Tickets(datetime(2026, 1, 1), 200.0, 1, opened, every, every, known)
    outlook = Known().fit(from_tickets(tickets, False, Source()), seed=1).outlook
    coming = (rng.uniform(0, 60, 120_000) + lives(120_000) > 60).sum() / 1000
    assert backlog.Backlog(outlook).futures(60)[0].mean() == pytest.approx((closed > 260).sum() + coming, rel=0.03)
    assert (backlog.Backlog(outlook).futures(0)[0] == tickets.open_bugs).all()
    # With none open now, only the arrivals are left.
    emptied = backlog.Backlog(outlook)
    emptied._open = 0 * emptied._open
    assert emptied.futures(60)[0].mean() == pytest.approx(coming, rel=0.05)
    fixes, days = backlog.fixes_and_days(tickets, every, rates)
    np.testing.assert_allclose((fixes / np.maximum(days, 1))[:4], rates[:4], rtol=0.1)


def steady_team(seed, **more):
    """One bug a day for two years, and each open for 30 days on average, whatever its age."""
    rng = np.random.default_rng(seed)
    opened = np.sort(rng.uniform(0, 730, 730))
    closed, every = opened + rng.exponential(30, 730), np.ones(730, bool)
    tickets = Tickets(
        datetime(2024, 1, 1), 730.0, 1, opened, every, every, np.where(closed > 730, np.inf, closed), **more
    )
    outlook = Known().fit(from_tickets(tickets, False, Source()), draws=1000, seed=1).outlook
    outlook.fit.posterior["rate"].values[:] = 1.0
    return backlog.Backlog(outlook)


def test_the_backlog_learns_that_a_team_clears_its_old_bugs():
    medians = [np.median(steady_team(seed).futures(182)[0]) for seed in range(8)]
    assert np.mean(medians) == pytest.approx(30, rel=0.15)


@pytest.mark.parametrize(("lead", "days", "rushed"), [(60, 20, 0), (60, 40, 8), (10, 10, 10), (10, 30, 10)])
def test_blockers_are_fixed_three_times_as_fast_before_a_release(lead, days, rushed):
    def severity(name):
        return {"severity": Labels((name,), np.arange(730), np.zeros(730, int))}

    blockers, others = (steady_team(1, release_on=730.0 + lead, labels=severity(name)) for name in ("Blocker", "Major"))
    for team, exposed in ((blockers, days + 2 * rushed), (others, days)):
        team._rates[:] = 0.02
        np.testing.assert_allclose(team._survival(team._ages, team._ages + days, days), np.exp(-0.02 * exposed))


@pytest.mark.parametrize(
    ("counts", "now"),
    [
        ([1, 0, 2, 1, 6, 11, 19, 28, 37, 15, 0, 1], "falling"),
        ([40, 31, 18, 9, 4, 2, 3, 8, 15, 27], "rising"),
        ([5, 20, 60, 100, 104, 97, 99, 108, 95, 101, 103, 98], "level"),
        ([1, 0, 2, 1, 0], "unclear"),
    ],
)
def test_the_trend_is_the_present_one(counts, now):
    data = br.FailureCounts(counts)
    times = np.concatenate([at + (np.arange(count) + 0.5) / max(count, 1) for at, count in enumerate(counts)])
    assert present_trend(br.FailureTimes(times, len(counts))) == present_trend(data) == now
    assert laplace(data).shows_growth == (now == "rising")  # the whole history says the opposite


@pytest.mark.slow
def test_a_steady_rate_is_seldom_called_rising_or_falling():
    rng = np.random.default_rng(1)
    steady = [br.FailureTimes(np.sort(rng.random(100)), 1) for _ in range(200)]
    bursty = [br.FailureCounts(rng.poisson(rng.gamma(2, 3, 30))) for _ in range(200)]
    for series, most in ((steady, 0.08), (bursty, 0.12)):
        assert np.isin([*map(present_trend, series)], ["rising", "falling"]).mean() < most


@pytest.mark.parametrize(("version", "until"), [("20", None), ("15", "2012-10-01")])
def test_firefox_reads_as_falling(reference_data, version, until):
    path = reference_data / "data/tracker/bugzilla_Firefox-2013.csv"
    answer = br.analyse(path, affects_version=version, until=until, seed=1, draws=400)
    assert (
        answer["trend"]["now"] == "falling"
        and answer["trend"]["laplace"] > 2
        and "rising" not in answer.text(full=True)
    )
