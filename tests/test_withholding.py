"""The verdicts that never pass a gate, and the filters in an answer's title."""

import pandas as pd
import pytest

import bayesrel as br
from bayesrel.jobs.run import run

QUICK = {"seed": 1, "draws": 200}
RATE = {"max_rate": "2/week", **QUICK}


def bugs(version, first, count, every="2D", **columns):
    created = pd.date_range(first, periods=count, freq=every) + pd.Timedelta(hours=9)
    return pd.DataFrame(
        {"Issue Type": "Bug", "Priority": "Major", "Created": created.astype(str), "Affects Version/s": version}
        | columns
    )


def export(*parts):
    return pd.concat(parts, ignore_index=True)


def gate(source, **options):
    return run("analyse", {"source": source, "require_target": True, **options})


def with_a_stray(version):
    """Simulated: a project at work on 1.0 all year, and one bug filed against a version to come."""
    return export(bugs("1.0", "2024-01-01", 180), bugs(version, "2024-01-10", 1))


@pytest.fixture(scope="module")
def trackers(reference_data):
    return reference_data / "data/histories/trackers"


def test_one_stray_bug_passes_no_gate_and_gives_no_forecast():
    answer, passes = gate(with_a_stray("2.0"), affects_version="2.0", **RATE)
    assert (answer["verdict"], answer["reliability"], passes) == ("too-early", None, False)
    assert "only 1 bug" in answer.sentences[0]
    assert "release_on" in answer.sentences[1]
    assert "expect" not in answer.to_markdown().lower()
    assert "too-early" in [warning["code"] for warning in answer["warnings"]]


def test_a_forecast_for_a_young_version_opens_with_the_caution():
    answer = br.forecast(with_a_stray("2.0"), affects_version="2.0", horizon="90d", **QUICK)
    assert answer.sentences[0].startswith("It is too early for a forecast")


def test_a_quiet_version_that_later_ones_have_overtaken_is_judged():
    assert br.analyse(with_a_stray("0.9"), affects_version="0.9", **RATE)["verdict"] == "ready"


def test_a_named_model_is_the_users_to_judge():
    assert br.analyse(with_a_stray("2.0"), "local-trend", affects_version="2.0", **RATE)["verdict"] != "too-early"


def test_open_bugs_are_counted_however_young_the_version():
    table = with_a_stray("2.0").assign(Status="Open")
    answer = br.analyse(table, affects_version="2.0", max_open=0, **QUICK)
    assert answer["verdict"] == "not-ready"
    assert "more in the next" not in answer.text(full=True)


@pytest.mark.parametrize(("version", "verdict"), [("1.0.1", "ready"), ("2.0", "too-early")])
def test_with_a_date_only_a_patch_passes_on_a_rate_without_bugs(version, verdict):
    table = bugs("1.0", "2024-01-01", 180)
    answer = br.analyse(table, affects_version=version, release_on="2025-01-10", max_rate="10/week", **QUICK)
    assert (answer["model"], answer["verdict"]) == ("shipping", verdict)
    assert "If it ships then, expect" in answer.text(full=True)


@pytest.fixture(scope="module")
def abandoned():
    """Simulated: a bug every other day until 28 April 2024."""
    return bugs("1.0", "2024-01-01", 60)


def test_a_stale_export_passes_no_gate_and_shows_no_chance(abandoned, tmp_path):
    answer, passes = gate(abandoned, until="2025-06-01", save=tmp_path / "fit.nc", **RATE)
    assert (answer["verdict"], answer["reliability"], passes) == ("stale", None, False)
    assert "399 days since 28 April 2024" in answer.sentences[0]
    assert "%" not in " ".join(answer.sentences)
    assert {plan["chance"] for plan in answer["plans"]} == {None}
    assert {each["date"] for each in answer["ready"]} == {None}

    assert br.analyse(tmp_path / "fit.nc")["verdict"] == "stale"
    vouched = br.analyse(tmp_path / "fit.nc", still_testing=True)
    assert (
        vouched["reliability"] == br.analyse(abandoned, until="2025-06-01", still_testing=True, **RATE)["reliability"]
    )
    assert vouched["reliability"] > 0.5


def is_stale(source, **options):
    return br.analyse(source, **options, **RATE)["verdict"] == "stale"


def test_the_silence_is_measured_against_the_exports_pace(abandoned):
    assert not is_stale(abandoned, until="2024-05-18")
    assert is_stale(abandoned, until="2024-05-19")  # over ten gaps of two days


@pytest.mark.parametrize("column", ["Updated", "Resolved"])
def test_any_ticket_shows_that_an_export_is_fresh_but_only_once_it_has_happened(abandoned, column):
    task = bugs("0.9", "2024-01-01", 1, **{"Issue Type": "Task", column: "2024-12-30 10:00:00"})
    table = export(abandoned, task)
    assert not is_stale(table, affects_version="1.0", until="2024-12-31")
    assert is_stale(table, affects_version="1.0", until="2024-12-29")


def test_a_replay_sees_no_later_update(abandoned):
    table = abandoned.assign(Updated="2024-12-30 10:00:00")
    answer = br.analyse(table, until="2024-12-31", replay=2, **RATE)
    assert [week["verdict"] == "stale" for week in answer["replay"]] == [True, False]


def test_every_filter_is_in_the_title_also_from_a_saved_fit(abandoned, tmp_path):
    table = export(abandoned, bugs("0.9", "2024-01-01", 3)).assign(**{"Component/s": "Core", "Labels": "ui"})
    filters = {"severity": "Major", "component": "Core", "label": "ui", "type": "Bug", "since": "2024-02-01"}
    answer = br.analyse(table, affects_version="1.0", **filters, **RATE)
    answer.fit.save(tmp_path / "fit.nc")
    title = "Version 1.0 (severity Major; component Core; label ui; type Bug; since 1 February 2024) on 28 April 2024"
    for each in (answer, br.analyse(tmp_path / "fit.nc")):
        assert " ".join(each.text(full=True).split()).startswith(title)
        assert each.to_markdown().startswith(f"## {title}")


@pytest.mark.slow
def test_hive_1_2_0_does_not_pass_on_its_one_stray_bug(trackers):
    answer, passes = gate(trackers / "Hive.csv", affects_version="1.2.0", until="2015-01-28", **RATE)
    assert (answer["verdict"], passes) == ("too-early", False)
    assert "0 to 3" not in answer.text(full=True)


@pytest.mark.slow
def test_hives_trivial_bugs_are_called_so(trackers, tmp_path):
    answer = br.analyse(trackers / "Hive.csv", affects_version="3.1.0", severity="Trivial", **RATE)
    answer.report(tmp_path / "report.html")
    assert answer.to_markdown().startswith("## Version 3.1.0 (severity Trivial) on ")
    assert "<h1>Version 3.1.0 (severity Trivial) on " in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_an_old_export_of_hive_does_not_pass_the_manuals_gate(trackers):
    answer, passes = gate(trackers / "Hive.csv", affects_version="3.1.0", until="2026-01-01", **RATE)
    assert (answer["verdict"], passes) == ("stale", False)
    assert "99.9" not in answer.to_markdown()
