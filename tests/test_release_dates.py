"""Release dates in each of their forms, given or inferred."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.cli.run import spec_arguments
from bayesrel.data.doubts import Gap
from bayesrel.data.releases import release_days, release_of
from bayesrel.jobs.run import run
from bayesrel.readers.words.versions import match

DATES = {"3.1": "2025-02-01", "3.10": "2025-04-01", "3.11": "2025-07-01"}
BUGS = pd.DataFrame(
    {
        "Created": ["2025-01-10", "2025-02-10", "2025-03-01", "2025-03-20", "2025-04-10", "2025-05-01"],
        "Affects Version/s": ["3.1", "3.1", "3.2", "3.10", "3.10", "3.10"],
    }
)


def dates_of(data):
    return dict(zip(data.releases["version"], data.releases["date"].dt.strftime("%Y-%m-%d"), strict=True))


def written(tmp_path, text):
    path = tmp_path / "releases.txt"
    path.write_text(text)
    return path


FORMS = {
    "table": "version,date\n" + "".join(f"{name},{day}\n" for name, day in DATES.items()),
    "no header": "".join(f"{day};{name}\n" for name, day in DATES.items()),
    "title and a gap": "Our releases\nRelease,Owner,Release date\n3.0,A,TBD\n"
    + "".join(f"{name},A,{day}\n" for name, day in DATES.items()),
    "jira": json.dumps(
        [{"id": "1", "name": name, "released": name != "3.11", "releaseDate": day} for name, day in DATES.items()]
        + [{"id": "2", "name": "3.2", "released": False, "releaseDate": "2025-03-05"}, {"id": "3", "name": "4.0"}]
    ),
    "github": json.dumps(
        [{"publishedAt": f"{day}T15:00:00Z", "tagName": name} for name, day in DATES.items()]
        + [{"publishedAt": "0001-01-01T00:00:00Z", "tagName": "3.2"}]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_file_gives_the_same_dates(form, tmp_path):
    assert dates_of(br.read(BUGS, releases=written(tmp_path, FORMS[form]))) == DATES


@pytest.mark.parametrize("given", [DATES, pd.DataFrame({"version": list(DATES), "released": list(DATES.values())})])
def test_python_objects_give_dates(given):
    assert dates_of(br.read(BUGS, releases=given)) == DATES


def test_tags_of_a_repository_are_read_and_nothing_is_run(tmp_path):
    def git(*words, day="2025-01-01"):
        moment = f"{day}T12:00:00Z"
        environment = {"PATH": os.environ["PATH"], "GIT_COMMITTER_DATE": moment, "GIT_AUTHOR_DATE": moment}
        author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        subprocess.run(["git", *author, *words], cwd=tmp_path, env=environment, check=True, capture_output=True)

    git("init")
    git("commit", "--allow-empty", "-m", "first", day=DATES["3.1"])
    for tag in ("v3.1.0", "nightly", "v3.10.0-rc1", "plugin-3.2"):
        git("tag", tag)
    git("tag", "-a", "release-3.10", "-m", "later", day=DATES["3.10"])
    for setting in ("core.fsmonitor", "core.pager", "pager.for-each-ref"):
        git("config", setting, f"touch {tmp_path / 'ran'}")
    assert dates_of(br.read(BUGS, releases=tmp_path)) == {"3.1": DATES["3.1"], "3.10": DATES["3.10"]}
    assert not (tmp_path / "ran").exists()
    assert doubts_of(br.read(BUGS, releases=tmp_path)) == []
    git("clone", "--depth", "1", tmp_path.as_uri(), "shallow")
    assert "shallow clone" in doubts_of(br.read(BUGS, releases=tmp_path / "shallow"))[0]


def test_dates_inside_jiras_json_leave_out_an_overdue_one(tmp_path):
    days = DATES | {"3.2": "2025-03-05"}
    issues = [
        {"fields": {"created": day, "versions": [{"name": name, "releaseDate": days[name], "released": name != "3.2"}]}}
        for day, name in BUGS.to_numpy()
    ]
    data = br.read(written(tmp_path, json.dumps({"issues": issues})), affects_version="3.2")
    assert dates_of(data) == {"3.1": DATES["3.1"], "3.10": DATES["3.10"]}
    assert release_of(data.tickets).state == "unknown"
    assert any("overdue" in warning for warning in data.source.warnings)


@pytest.mark.parametrize(
    "tag", ["v3.1", "release-3.1.0", "rel/3.1", "rel/hive-3.1.0", "log4j-3.1", "REL_3_1", "3.1.0.Final"]
)
def test_prefixes_do_not_hide_a_version(tag):
    assert match(["3.1", "3.10", "3.1.1", "3.1-rc1"], [tag]) == {"3.1": tag}


def test_products_are_told_apart():
    assert match(["ios-2.0"], ["android-2.0"]) == {}
    assert match(["Hive 2.0"], ["v2.0.0"]) == {"Hive 2.0": "v2.0.0"}


@pytest.mark.parametrize(
    ("releases", "message"),
    [
        ({"3.1": "soon", "3.10": "2025-04-01"}, "'soon' is not a date"),
        ({"apple": "2025-04-01"}, "names no version.*'apple'.*'3.10'"),
        ({3.1: "2025-04-01"}, "3.1 cannot be told from 3.10"),
        (pd.DataFrame({"version": ["3.1", "3.1"], "date": ["2025-02-01", "2025-04-01"]}), "two dates"),
        ("no-such-file.csv", "no such file"),
        (7, "takes a path"),
    ],
)
def test_bad_dates_are_refused_with_the_cause(releases, message):
    with pytest.raises(br.InputError, match=message):
        br.read(BUGS, releases=releases)


@pytest.mark.parametrize("options", [{"releases": DATES}, {"release_on": "2025-07-01"}])
def test_a_version_with_no_bugs_is_known_through_its_date(options):
    data = br.read(BUGS, affects_version="3.11", **options)
    assert (data.bugs_found, dates_of(data)["3.11"]) == (0, "2025-07-01")
    assert data.exposure > 0
    assert release_of(data.tickets).state == "unreleased"
    with pytest.raises(br.InputError, match="no bug is left"):
        br.read(BUGS, affects_version="3.1o", **options)


def test_the_day_of_release_is_a_plan_until_it_has_begun():
    def state(until):
        return release_of(br.read(BUGS, affects_version="3.10", releases=DATES, until=until).tickets).state

    assert (state("2025-03-31"), state("2025-04-01")) == ("unreleased", "released")


def test_release_on_overrides_the_list_and_no_history_drops_the_rest():
    data = br.read(BUGS, affects_version="v3.10", releases=DATES, release_on="2025-06-01", no_history=True)
    assert dates_of(data) == {"3.10": "2025-06-01"}


def test_data_without_one_version_take_a_planned_date():
    tickets = br.read(BUGS, release_on="2025-06-01").tickets
    assert release_of(tickets) == ("unreleased", (pd.Timestamp("2025-06-01") - tickets.start).days, False)


def test_inspect_shows_the_dates_and_the_versions_without_one():
    answer, _ = run("inspect", {"source": BUGS, "releases": DATES})
    assert {release["version"]: release["date"] for release in answer.facts["releases"]} == DATES
    assert answer.facts["versions_without_date"] == ["3.2"]
    assert "Versions that match no release date: '3.2'." in answer.sentences


def fixing_daily():
    """A fix a day: for 1.0 in the first hundred days, then for 2.0."""
    days = pd.date_range("2025-01-01 10:00", periods=200)
    versions = np.repeat(["1.0", "2.0"], 100)
    return pd.DataFrame({"Created": days, "Resolved": days, "Affects Version/s": versions, "Fix Version/s": versions})


def test_a_date_is_inferred_only_once_the_fixes_have_ceased():
    data = br.read(fixing_daily(), affects_version="1.0")
    assert dates_of(data) == {"1.0": "2025-04-13"}
    assert release_of(data.tickets) == ("released", 102, True)
    assert any("inferred" in note for note in data.notes)
    assert release_days(data.tickets.until(110, 100)) == {}


def test_a_pause_of_the_whole_project_is_no_release():
    assert br.read(fixing_daily()[:100], until="2025-12-31").releases.empty


def test_an_output_may_not_overwrite_the_dates(tmp_path):
    path = written(tmp_path, FORMS["table"])
    with pytest.raises(br.InputError, match="file being read"):
        run("analyse", {"source": BUGS, "releases": str(path), "markdown": str(path)})


def test_a_spec_reads_the_dates_from_beside_it(tmp_path):
    spec = tmp_path / "spec.toml"
    spec.write_text('command = "inspect"\nfile = "bugs.csv"\n[options]\nreleases = "dates.csv"\n')
    assert f"--releases={tmp_path / 'dates.csv'}" in spec_arguments(str(spec), None)


def test_a_saved_fit_keeps_the_dates():
    fit = br.load(Path(__file__).with_name("saved") / "format-3-releases.nc")
    assert dates_of(fit.data) == DATES
    assert br.forecast(fit, horizon=91).facts["new_bugs"]["upper"] > 0


def test_saving_keeps_fixes_and_a_planned_date(tmp_path):
    data = br.read(fixing_daily(), release_on="2025-09-01")
    br.JelinskiMoranda().fit(data, draws=100, seed=1).save(tmp_path / "fit.nc")
    loaded = br.load(tmp_path / "fit.nc").data
    assert dates_of(loaded) == {"1.0": "2025-04-13"}
    assert release_of(loaded.tickets) == release_of(data.tickets)


def doubts_of(data):
    return [doubt.cause for doubt in data.source.doubts if doubt.gap is Gap.RELEASE_DATES]


@pytest.mark.parametrize(
    "heading", ["## [{0}](https://example.org/compare/v2.9...v9.9) - {1}\n", "Version {0} ({1})\n----------\n"]
)
def test_a_changelog_gives_the_dates_in_its_headings(heading, tmp_path):
    entries = [heading.format(name, day) + "- Mends 2.0, out on 2020-01-01\n" for name, day in reversed(DATES.items())]
    (tmp_path / "CHANGELOG.md").write_text("# Changelog\n## 4.0 (unreleased)\n" + "".join(entries))
    assert dates_of(br.read(BUGS, releases=tmp_path / "CHANGELOG.md")) == DATES


def test_a_table_is_a_table_whatever_its_name(tmp_path):
    (tmp_path / "history.txt").write_text(FORMS["table"])
    assert dates_of(br.read(BUGS, releases=tmp_path / "history.txt")) == DATES


@pytest.mark.parametrize(
    "others",
    [
        {"v3": "2025-04-20"},
        {"3.1.0.121": "2025-01-05", "3.10.0.340": "2025-03-28"},
        {"3.1+build.7": "2025-01-05", "3.10-build12": "2025-03-28"},
    ],
)
def test_builds_and_floating_tags_are_no_releases(others):
    assert dates_of(br.read(BUGS, releases=DATES | others)) == DATES


def test_the_last_build_dates_a_version_without_a_tag_of_its_own():
    builds = {"3.1.0.120": "2025-01-05", "3.1.0.121": "2025-02-01", "3.10": "2025-04-01", "3.11.0.400": "2025-04-20"}
    assert dates_of(br.read(BUGS, releases=builds)) == {"3.1": "2025-02-01", "3.10": "2025-04-01"}


def test_two_products_with_the_same_numbers_need_a_prefix():
    days = {"3.1": "2025-02-01", "3.2": "2025-03-01", "3.10": "2025-04-01"}
    tags = {f"server-{name}": day for name, day in days.items()} | {f"client-{name}": "2025-01-01" for name in days}
    assert "several products" in doubts_of(br.read(BUGS, releases=tags))[0]
    chosen = br.read(BUGS, releases=tags, tag_prefix="server-")
    assert (dates_of(chosen), doubts_of(chosen)) == (days, [])


SHIPPED = pd.Series(pd.date_range("2022-01-01", periods=8, freq="150D"), [f"1.{minor}" for minor in range(8)])
QUARTERS = pd.DataFrame(
    [(day + pd.Timedelta(days=age), name) for name, day in SHIPPED.items() for age in range(-10, 120, 8)],
    columns=["Created", "Affects Version/s"],
)
WEEKS = pd.date_range("2022-01-05", periods=150, freq="7D")


@pytest.mark.parametrize(
    ("dates", "sign"),
    [
        (SHIPPED - pd.Timedelta(days=365), "months before or after"),
        (SHIPPED + pd.Timedelta(days=200), "months before or after"),
        (pd.Series(SHIPPED.iloc[3], SHIPPED.index), "all have one date"),
        (pd.concat([SHIPPED, pd.Series(WEEKS, [f"1.0.{week + 1}" for week in range(150)])]), "only builds"),
        (SHIPPED[:2], "no date of release"),
    ],
)
def test_dates_that_do_not_suit_the_bugs_are_doubted(dates, sign):
    assert doubts_of(br.read(QUARTERS, releases=SHIPPED.to_dict())) == []
    assert sign in doubts_of(br.read(QUARTERS, releases=dates.to_dict()))[0]


def test_a_version_of_four_numbers_that_is_asked_for_is_no_build():
    dates = {"3.2": "2025-06-02", "3.3": "2026-01-05", "3.3.0.1": "2031-01-10"}
    export = br.datasets.load("simulated-tracker", affects_version="3.3.0.1", releases=dates)
    assert (export.bugs_found, export.tickets.version in export.tickets.releases) == (0, True)


@pytest.mark.parametrize(("due", "state"), [("2026-10-16", "unreleased"), ("2026-10-15", "unknown")])
def test_a_version_is_not_overdue_on_its_day(due, state):
    dates = br.datasets.load("simulated-releases").rename(columns={"released": "date"})
    dates = dates.assign(date=dates["date"].clip(upper=due), released=dates["version"] != "4.3.0")
    export = br.datasets.load("simulated-project", affects_version="4.3.0", releases=dates, until="2026-10-16 12:00")
    assert release_of(export.tickets).state == state and bool(export.source.doubts) == (state == "unknown")
