"""Answers for a suite that is run again: its record, its goals and its forecasts."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bayesrel as br
from bayesrel.decisions.suites import SuiteRecord, passes_beyond_luck

QUICK = {"draws": 200, "seed": 1}
SIMULATED = "dataset:simulated-suite"


def suite_of(**results):
    """One letter a build: "." passed, "-" did not run, "x" failed, and a capital failed on the bug of that name."""
    rows = [
        (build + 1, test, "pass" if letter == "." else "fail", f"BUG-{letter}" if letter.isupper() else None)
        for test, letters in results.items()
        for build, letter in enumerate(letters)
        if letter != "-"
    ]
    table = pd.DataFrame(rows, columns=["build", "test", "result", "bug"]).sort_values("build", kind="stable")
    if table["bug"].isna().all():
        return br.read(table.drop(columns="bug"), kind="suite", unnamed_failures="per-test")
    return br.read(table, kind="suite")


def green_tests(count, builds):
    return {f"green_{number}": "." * builds for number in range(count)}


@pytest.fixture(scope="module")
def one_stays_red():
    return suite_of(export="x" * 30, **green_tests(99, 30))


@pytest.fixture(scope="module")
def cycles():
    return suite_of(a="AAAA", b="B...", c="C.CC", d="D.D.", e="E---", f="-F-F", **green_tests(20, 4))


@pytest.fixture(scope="module")
def answer_for_cycles(cycles):
    return br.analyse(cycles, **QUICK)


def test_red_tests_come_first_by_name_with_how_long():
    suite = suite_of(login="..xx", export="xxxx", sync="x..x", dropped=".x--", steady="....")
    answer = br.analyse(suite, **QUICK)
    assert answer.sentences[0] == (
        "Build 4 is red: 1 test turned red and none turned green. In all, 3 of 4 tests fail. sync has just turned red; "
        "login has been red since build 3; export has failed in all 4 builds. Red when last run, and left out now: "
        "dropped."
    )
    assert answer["red_tests"] == ["export", "login", "sync"]
    assert answer.frames["red_tests"]["failed_runs"].tolist() == [4, 2, 1]
    assert (answer["model"], answer["red_tests_not_run"], answer["open_bugs"]) == ("suite", ["dropped"], 4)
    assert "It is a suite" in " ".join(answer.sentences)


def test_only_a_bug_whose_test_passed_in_between_is_a_failed_repair(answer_for_cycles):
    bugs = answer_for_cycles.frames["bugs"].set_index("bug").sort_index()
    assert bugs["state"].tolist() == ["open", "fixed", "back again", "fixed", "open", "open"]
    assert bugs.index[bugs["came_back"]].tolist() == ["BUG-C", "BUG-D"]
    assert answer_for_cycles["open_bugs"] == 4
    assert "repairs fail" not in repr(answer_for_cycles)


def test_a_test_comes_and_goes_until_it_has_passed_for_unusually_long():
    on_and_off = ".x..x.x...x"
    record = SuiteRecord(suite_of(still="." * 28 + on_and_off + ".", mended=on_and_off + "." * 29, once="." * 39 + "x"))
    (test,) = record.unsteady
    assert (test.test, test.failures, test.turned_red, test.passes) == ("still", 4, 4, 1)


@pytest.mark.parametrize("chance_of_red", [0.03, 0.1, 0.3])
def test_an_unchanged_test_leaves_the_list_about_one_time_in_twenty(chance_of_red):
    # The passes in a row of a test that never changes: three such rows set the bar, and the fourth tries it.
    rows = np.random.default_rng(1).geometric(chance_of_red, (4000, 4))
    needed = [passes_beyond_luck(3, int(passes.sum()) - 3) for passes in rows[:, :3]]
    assert 0.02 < (rows[:, 3] >= needed).mean() < 0.06


@pytest.mark.slow
def test_max_red_is_a_count_and_joins_the_goal_of_a_log(one_stays_red):
    fit = br.analyse(one_stays_red, max_red=1, **QUICK).fit
    assert br.analyse(fit)["reliability"] == 1  # the fit remembers its goal
    assert br.analyse(fit, max_failure_probability=0.2)["target_met"]
    assert br.analyse(fit, max_red=0, max_failure_probability=0.2)["reliability"] == 0
    assert not br.release(fit, max_red=1, max_failure_probability=0.005)["target_met"]


def test_a_goal_for_one_execution_is_judged_with_the_red_tests(one_stays_red):
    answer = br.analyse(one_stays_red, max_failure_probability=0.005, **QUICK)
    assert "a build of 100 may have no failure" in answer.sentences[1]
    assert answer["reliability"] == answer["chance_green"] < 0.2 < 0.8 < answer["chance_green_if_fixed"]
    assert answer["further_inputs"] != 0


@pytest.mark.parametrize(
    ("command", "options"),
    [
        (br.analyse, {"model": "size-biased", "max_failure_probability": 0.5, **QUICK}),
        (br.release, {"model": "local-trend", "mission": 1, "target": 0.5, **QUICK}),
        (br.demonstrate, {"reliability": 0.9}),
    ],
)
def test_every_verdict_follows_the_red_tests(one_stays_red, command, options):
    answer = command(one_stays_red, **options)
    assert "export has failed in all 30 builds" in answer.sentences[0]
    assert "testing can stop" not in answer.text(full=True)


def test_a_history_with_no_failure_gets_an_answer():
    answer = br.analyse(suite_of(**green_tests(10, 40)), max_red=0, **QUICK)
    assert answer["target_met"]
    assert answer["red_tests"] == []
    assert answer["chance_green"] > 0.8


def test_three_green_builds_pass_no_gate_on_the_priors_word():
    answer = br.analyse(suite_of(**green_tests(5, 3)), max_failure_probability=0.01, target=0.5, **QUICK)
    assert answer["reliability"] > 0.5
    assert not answer["target_met"]


@pytest.mark.slow
def test_the_size_biased_figures_stay_and_survive_saving(cycles, answer_for_cycles, tmp_path):
    earlier = br.analyse(cycles, "size-biased-averaged", **QUICK)
    assert set(earlier) <= set(answer_for_cycles)
    for key in ("remaining_bugs", "remaining_size", "stopping_phase", "alternatives", "reliability"):
        assert answer_for_cycles[key] == earlier[key]
    assert answer_for_cycles["parameters"]["N"] == earlier["parameters"]["N"]
    assert "fresh inputs" in answer_for_cycles.sentences[-1]

    answer_for_cycles.fit.save(tmp_path / "fit.nc")
    loaded = br.load(tmp_path / "fit.nc")
    assert loaded.remaining_size(30, future_phases=2).equals(earlier.fit.remaining_size(30, future_phases=2))
    assert loaded.stopping_phase(epsilon=500) == earlier.fit.stopping_phase(epsilon=500)
    assert np.array_equal(loaded.posterior["N"], earlier.fit.posterior["N"])
    assert br.analyse(loaded).sentences == answer_for_cycles.sentences


@pytest.mark.slow
def test_the_commands_for_a_log_take_a_suite(cycles, answer_for_cycles):
    fit, earlier = answer_for_cycles.fit, br.SizeBiasedAveraged().fit(cycles, **QUICK)
    costs = {"costs": [1, 50, 2], "mission": 5}
    assert br.release(fit, **costs)["release_time"] == br.release(earlier, **costs)["release_time"]
    assert br.sensitivity(fit, shapes=[1])["priors"] == br.sensitivity(earlier, shapes=[1])["priors"]
    for plot in (br.plots.reliability, br.plots.remaining_size, br.plots.hits_per_bug):
        assert plot(fit, ax=Figure().add_subplot()).lines
    assert set(br.forecast(earlier, 50)) <= set(br.forecast(fit, 50))


def test_a_forecast_follows_the_plan(one_stays_red):
    fit = br.forecast(one_stays_red, builds=1, **QUICK).fit
    answer = br.forecast(fit, horizon=520, builds=5, new_tests=20, allowed_bugs=1)
    futures = fit.outlook.builds(5, 520, 20)
    assert (answer["builds"], answer["horizon"], answer["new_tests"]) == (5, 520, 20)
    assert answer["failures"]["mean"] == pytest.approx(futures.failures.sum(axis=1).mean())
    assert answer["failures"]["median"] >= 4  # the red test fails in each
    assert answer["chance"] == (futures.new_bugs.sum(axis=1) <= 1).mean()


@pytest.mark.parametrize(
    ("command", "source", "options", "message"),
    [
        (br.forecast, "dataset:simulated-log", {"builds": 2}, "are for a suite"),
        (br.analyse, "dataset:simulated-log", {"max_red": 0}, "red tests of a suite"),
        (br.forecast, SIMULATED, {"builds": 0}, "builds"),
        (br.forecast, SIMULATED, {"builds": 2, "after": 10}, "count from the last build"),
        (br.analyse, SIMULATED, {"max_red": -1}, "max_red"),
    ],
)
def test_options_that_make_no_sense_are_refused(command, source, options, message):
    with pytest.raises(br.InputError, match=message):
        command(source, **options, **QUICK)


@pytest.mark.slow
def test_the_names_of_tests_stay_text(tmp_path):
    name = "<b>$x^$</b> [a](b) \x1b[31m"
    answer = br.analyse(suite_of(**{name: ".x.x.x", "steady": "......"}), **QUICK)
    answer.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x^$" in page
    assert "<b>$x" not in page + answer._repr_html_()
    assert r"\<b\>" in answer.to_markdown()
    assert "\x1b" not in answer.text(full=True) + answer.to_markdown() + page


def history(reference_data, name, builds):
    table = pd.read_csv(reference_data / f"data/histories/builds/{name}.csv.gz")
    unnamed = "ignore" if "bug" in table else "per-test"
    return br.read(table[table["build"] <= builds], unnamed_failures=unnamed)


@pytest.mark.slow
def test_a_history_of_red_builds_is_not_told_to_stop(reference_data):
    answer = br.analyse(history(reference_data, "dune-ubuntu", 68), max_failure_probability=0.02, **QUICK)
    assert answer.sentences[0].startswith("Build 68 is red")
    assert "all 68 builds" in answer.sentences[0]
    assert "testing can stop" not in answer.text(full=True)
    assert answer["chance_green"] < 0.1  # the next 204 were red


@pytest.mark.slow
def test_bugs_that_were_never_fixed_are_not_failed_repairs(reference_data):
    answer = br.analyse(history(reference_data, "mosip-verify", 6), **QUICK)
    assert answer["bug_states"] == {"open": 56, "fixed": 62, "back_again": 2, "failed_repairs": 3}
    assert "repairs that fail" not in repr(answer)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "builds"), [("dune-debian", 100), ("commons-io", 150), ("commons-lang", 200)])
def test_ordinary_histories_of_builds_have_a_model(reference_data, name, builds):
    answer = br.forecast(history(reference_data, name, builds), builds=1, **QUICK)
    assert answer["fits"]
    assert "duplicate" not in repr(answer)
