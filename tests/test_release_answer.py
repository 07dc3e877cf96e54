"""What the answer says of a version before and after its release, on a small simulated project."""

import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import bayesrel as br
from bayesrel.decisions.goals import MissionGoal
from bayesrel.presentation import when

RELEASED = {f"1.{minor}": date(2022, 1, 10) + timedelta(days=150 * minor) for minor in range(6)}
SHIPS = RELEASED["1.5"]
QUICK = {"draws": 400, "seed": 1}


@pytest.fixture(scope="module")
def bugs():
    """Each version has 20 bugs in the 100 days before its release, and 40 that thin out after it."""
    rng = np.random.default_rng(1)
    rows = []
    for version, day in RELEASED.items():
        for age in [*rng.uniform(-100, 0, 20), *rng.exponential(80, 40)]:
            opened = pd.Timestamp(day) + pd.Timedelta(days=age)
            closed = opened + pd.Timedelta(days=rng.exponential(20))
            rows.append((opened.floor("min"), closed.floor("min"), version, rng.choice(["Blocker", "Major", "Major"])))
    return pd.DataFrame(rows, columns=["Created", "Resolved", "Affects Version/s", "Priority"]).sort_values("Created")


@pytest.fixture(scope="module")
def read(bugs, tmp_path_factory):
    dates = tmp_path_factory.mktemp("releases") / "releases.csv"
    older = {"0.9": date(2020, 1, 1)}
    dates.write_text("version,date\n" + "".join(f"{name},{day}\n" for name, day in (older | RELEASED).items()))

    def at(days, **options):
        """The export so many days after the last release."""
        until = str(SHIPS + timedelta(days=days))
        return br.read(bugs, **{"affects_version": "1.5", "until": until, "releases": dates} | options)

    return at


@pytest.fixture(scope="module")
def before(read):
    return br.analyse(read(-29), **QUICK)


def test_an_unreleased_version_is_told_of_its_planned_date(before):
    assert before["release"] == {"state": "unreleased", "date": str(SHIPS), "inferred": False}
    assert before.sentences[0] == f"Version 1.5 is not released; it is planned for {when.day(SHIPS)}."
    today, planned, *later = before["plans"]
    assert (planned["date"], planned["further_time"], planned["planned"]) == (str(SHIPS), 28, True)
    assert today["found_until_then"]["upper"] == 0 and today["open_then"]["mean"] == before["backlog"]["open_now"]
    assert 0 < planned["found_until_then"]["mean"] < later[-1]["found_until_then"]["mean"]
    # Waiting is not sold as a way to spare users.
    assert later[-1]["new_bugs"]["mean"] == pytest.approx(today["new_bugs"]["mean"], rel=0.02)
    parts = before["at_release"]["by_severity"]
    assert [part["name"] for part in parts] == ["Blocker", "Major"]
    assert sum(part["open_now"] for part in parts) == before["backlog"]["open_now"]
    assert sum(part["new_bugs"]["mean"] for part in parts) == pytest.approx(planned["new_bugs"]["mean"], rel=0.1)


def test_earlier_releases_are_counted_from_the_export(bugs, read):
    rows = {row["version"]: row for row in br.forecast(read(-70), horizon=30, **QUICK)["earlier_releases"]}
    assert list(rows) == ["0.9", "1.0", "1.1", "1.2", "1.3", "1.4"]
    own, day = bugs[bugs["Affects Version/s"] == "1.2"], pd.Timestamp(RELEASED["1.2"])
    assert rows["1.2"]["first_90_days"] == own["Created"].between(day, day + pd.Timedelta(days=90)).sum()
    assert rows["1.2"]["open_bugs"] == ((own["Created"] < day) & (own["Resolved"] > day)).sum()
    assert rows["0.9"]["first_90_days"] is rows["0.9"]["open_bugs"] is None  # before the export
    assert rows["1.4"]["first_90_days"] is None and rows["1.4"]["open_bugs"] is not None  # 81 days old


def test_a_flat_chance_gets_no_date(before):
    """With a limit on open bugs too, the chance is counted in draws, and so is noisy."""
    outlook = before.fit.outlook
    limits = {"mission": 90, "allowed_bugs": int(before["plans"][0]["new_bugs"]["median"]), "max_open": 10_000}
    goal = MissionGoal.from_options(limits, 90)
    assert replace(goal, target=goal.chance(outlook) + 0.002).further(outlook) == np.inf
    answer = br.release(before.fit, mission="90d", allowed_bugs=3)
    assert answer["further_time"] is None and all(row["date"] is None for row in answer["ready"])
    assert "No later date is seen to do better" in answer.sentences[0]


def test_a_backlog_that_shrinks_gets_a_date(bugs):
    """An old burst of 200 bugs is being fixed at one every two days."""
    opened = pd.Timestamp(SHIPS) - pd.Timedelta(days=260)
    fixed = pd.date_range(opened, periods=200, freq="2D")
    burst = pd.DataFrame({"Created": opened, "Resolved": fixed, "Affects Version/s": "1.5"})
    data = br.read(pd.concat([bugs, burst]), affects_version="1.5", until=str(SHIPS - timedelta(days=60)))
    planned = data._with_tickets(replace(data.tickets, releases={"1.5": data.tickets.end + 59}))
    answer = br.release(planned, max_open=data.tickets.open_bugs - 10, target=0.5, **QUICK)
    assert answer["reliability"] == 0 and 0 < answer["ready"][0]["further_time"] < 182


def test_a_forecast_keeps_the_planned_date(before):
    answer = br.forecast(before.fit, horizon="20d", after="14d", allowed_bugs=5)
    testing, use = answer["stages"]["testing"], answer["stages"]["use"]
    assert (testing["length"], use["length"]) == (14, 6)
    assert answer["chance"] == before.fit.outlook.chance(20, 14, 5)
    assert "Testing has the first 14 days" in " ".join(answer.sentences)


def test_a_released_version_is_never_told_to_test(bugs, read):
    answer = br.analyse(read(29), max_rate="0.2/week", **QUICK)
    own = bugs.loc[bugs["Affects Version/s"] == "1.5", "Created"]
    came = own.between(pd.Timestamp(SHIPS), pd.Timestamp(SHIPS + timedelta(days=30))).sum()
    assert answer["release"]["state"] == "released" and answer["since_release"] == {"days": 30, "bugs": came}
    words = " ".join([*answer.sentences, answer.to_markdown()]).casefold()
    assert "at the same age" in words and "should calm down" in words
    assert "testing" not in words and "release now" not in words and "release on" not in words


def test_with_no_date_it_speaks_of_reports(read):
    answer = br.analyse(read(29, releases=None), max_rate="0.2/week", **QUICK)
    words = " ".join(answer.sentences)
    assert answer["release"]["state"] == "unknown" and "No release date is known for version 1.5" in words
    assert "Keep testing" not in words and "release now" not in words


def test_inferred_dates_are_said_to_be(bugs):
    fixed = bugs.assign(**{"Fix Version/s": bugs["Affects Version/s"]})
    answer = br.forecast(fixed, affects_version="1.3", horizon="30d", **QUICK)
    assert answer["release"]["inferred"] and "was released around" in " ".join(answer.sentences)
    until, planned = (str(SHIPS + timedelta(days=days)) for days in (-29, 0))
    answer = br.forecast(fixed, affects_version="1.5", until=until, release_on=planned, horizon="30d", **QUICK)
    assert not answer["release"]["inferred"] and "earlier releases are inferred" in " ".join(answer.sentences)


@pytest.mark.slow
@pytest.mark.parametrize("found", [0, 1])
@pytest.mark.parametrize("options", [{}, {"severity": "Blocker"}])
def test_a_version_with_next_to_no_bugs_is_answered(bugs, read, tmp_path, found, options):
    first = bugs.loc[bugs["Affects Version/s"] == "1.5", "Created"].min().date()
    data = read((first - SHIPS).days + found - 1, **options)
    assert data.bugs_found <= 1
    answer = br.analyse(data, max_open=5, **QUICK)
    assert json.loads(answer.to_json())["at_release"]["new_bugs"]["median"] > 0
    assert "is not released" in answer.to_markdown()
    assert br.forecast(answer.fit)["horizon"] == answer["goal"]["mission"] == 90
    titles = [ax.get_title("left") for ax in answer.plot().axes]
    pyplot.close("all")
    assert "This release beside earlier ones" in titles[:2]


def test_the_chance_of_a_worse_release_is_that_of_a_goal_at_the_worst_earlier_one(read):
    answer = br.analyse(read(-29), **QUICK)
    worst = max(each["first_90_days"] or 0 for each in answer["earlier_releases"])
    no_worse = br.analyse(answer.fit, mission="90d", allowed_bugs=worst)["chance_on_release"]
    assert answer["at_release"]["chance_worse_than_earlier"] == pytest.approx(1 - no_worse, abs=0.03)
    assert f"the chance that this one draws more than {worst} is" in " ".join(answer.sentences)


def test_a_date_is_named_no_closer_than_its_range(read):
    data = read(-29)  # it ends on Monday 1 January 2024
    assert when.moments(data, [3, 8]) == ["on 4 January 2024", "on 9 January 2024"]
    assert when.moments(data, [3, 30]) == ["in the week of 1 January 2024", "in the week of 29 January 2024"]
    assert when.moments(data, [3, 100]) == ["in January 2024", "in April 2024"]
    assert when.moments(data, [3, None]) == ["in January 2024", ""]
