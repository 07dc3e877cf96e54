"""What a suite's last build changed, and the gates on it: known failures, retired and flaky tests, and branches."""

import json

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.cli import main
from bayesrel.decisions.faults import faults_of
from bayesrel.decisions.judge import judge
from bayesrel.decisions.suite_goal import SuiteGoal
from bayesrel.decisions.suites import SuiteRecord
from bayesrel.models.outlook import Silent

QUICK = {"draws": 200, "seed": 1}
WORDS = {".": "pass", "x": "fail", "f": "flaky"}


def table_of(steady=20, **results):
    """One letter a build: "." passed, "x" failed, "f" passed on a retry and "-" did not run. So many more all pass."""
    builds = len(next(iter(results.values())))
    results |= {f"steady_{number}": "." * builds for number in range(steady)}
    rows = [(at + 1, test, WORDS[row[at]]) for at in range(builds) for test, row in results.items() if row[at] != "-"]
    return pd.DataFrame(rows, columns=["build", "test", "result"])


def verdict(suite, **limits):
    """Counts need no model."""
    return judge(SuiteGoal.from_options(limits), Silent(suite, ""), faults_of(suite, False)).kind


def junit(cases, **properties):
    stated = "".join(f'<property name="{name}" value="{value}"/>' for name, value in properties.items())
    inner = {".": "", "x": '<failure message="no"/>', "f": '<flakyFailure message="no"/>'}
    listed = "".join(f'<testcase classname="a" name="{name}">{inner[mark]}</testcase>' for name, mark in cases.items())
    return f"<testsuite><properties>{stated}</properties>{listed}</testsuite>"


def test_what_turned_red_or_green_is_what_a_walk_through_the_results_gives():
    rng = np.random.default_rng(1)
    for _ in range(15):
        results = {f"t{number}": "".join(rng.choice(list(".x-"), 4)) for number in range(12)}
        record = SuiteRecord(br.read(table_of(**results)))
        before = {test: row[:-1].replace("-", "")[-1:] for test, row in results.items()}
        red = {test for test, row in results.items() if row[-1] == "x" and before[test] != "x"}
        green = {test for test, row in results.items() if row[-1] == "." and before[test] == "x"}
        assert ({test.name for test in record.newly_red}, set(record.newly_green)) == (red, green)


def test_an_old_failure_passes_the_gate_and_cannot_hide_a_new_one():
    old, swapped = table_of(old="xxxx", other="...."), table_of(old="xxx.", other="...x")
    assert verdict(br.read(old), max_new_red=0) == verdict(br.read(swapped), max_red=1) == "ready"
    assert verdict(br.read(swapped), max_new_red=0) == "not-ready"
    assert verdict(br.read(old, known_failures=["old"]), max_red=0) == "ready"
    assert verdict(br.read(swapped, known_failures=["old"]), max_red=0) == "not-ready"
    assert verdict(br.read(swapped, known_failures=["other"]), max_red=0, max_new_red=0) == "ready"


@pytest.mark.slow
def test_the_answer_leads_with_the_change_and_a_saved_fit_keeps_it_all(tmp_path, capsys):
    table = table_of(
        old="x" * 8, broke=".......x", mended="xxxxxxx.", eased="......x.", gone="xxx-----", shaky=".f" * 4
    )
    side = table_of(old=".").assign(build=9, branch="topic")
    pd.concat([table.assign(branch="main"), side]).to_csv(tmp_path / "runs.csv", index=False)
    (tmp_path / "known.txt").write_text(
        "\ufeff# since May\r\nold  # BUG-7\r\n\r\nmended\r\nmisspelt\r\n", encoding="utf-8"
    )
    flags = ["--known-failures", tmp_path / "known.txt", "--max-new-red", 0, "--save", tmp_path / "fit.nc"]
    assert main(["analyse", *map(str, [tmp_path / "runs.csv", *flags]), "--draws", "200", "--require-target"]) == 3
    shown = " ".join("".join(capsys.readouterr()).split())
    assert "on the branch main Build 8 is red: 1 test turned red and 2 turned green." in shown
    assert "shaky, which needed a retry in 4 of its last 8 runs" in shown and "misspelt" in shown

    assert main(["analyse", str(tmp_path / "fit.nc"), "--json", "--require-target"]) == 3
    again = json.loads(capsys.readouterr().out)
    expected = {"newly_red": ["broke"], "newly_green": ["mended", "eased"], "retired_tests": ["gone"]}
    expected |= {"flaky_tests": ["shaky"], "known_but_passing": ["mended"], "branch": "main", "open_bugs": 2}
    assert {key: again[key] for key in expected} == expected


@pytest.mark.slow
def test_another_list_takes_the_place_of_a_fits_own():
    fit = br.analyse(table_of(a="x" * 12, b="." * 12), known_failures=["a"], max_red=0, **QUICK).fit
    assert br.release(fit, max_failure_probability=0.01, target=0.5)["target_met"]
    assert not br.release(fit, known_failures=["b"])["target_met"]


@pytest.mark.parametrize(("lines", "message"), [("logn\n", "names no test.*such as 'login'"), ("# none\n", "is empty")])
def test_a_list_that_names_no_test_is_refused(lines, message, tmp_path):
    (tmp_path / "known.txt").write_text(lines)
    with pytest.raises(br.InputError, match=message):
        br.read(table_of(login="xx", export=".x"), known_failures=tmp_path / "known.txt")


def test_a_known_failure_may_be_named_as_its_runner_prints_it():
    suite = br.read(table_of(**{"tests.test_a.test_b": "xx"}), known_failures=["tests/test_a.py::test_b"])
    assert verdict(suite, max_red=0) == "ready"


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        ("......x-", "cannot-tell"),
        (".....x--", "cannot-tell"),
        ("------x-", "cannot-tell"),  # a new test
        ("....x---", "ready"),  # retired
        (".......-", "ready"),  # deleted while green
    ],
)
def test_a_red_test_does_not_pass_by_going_missing(row, kind):
    table = table_of(missing=row)
    assert verdict(br.read(table), max_red=0) == kind
    assert verdict(br.read(table), max_red=1) == verdict(br.read(table), max_new_red=0) == "ready"
    for settled in ({"whole_run": True}, {"known_failures": ["missing"]}):
        assert verdict(br.read(table, **settled), max_red=0) == "ready"


def test_a_shard_that_stays_missing_does_not_retire_its_red_test():
    shard = {f"shard_{number}": "......------" for number in range(9)}
    suite = br.read(table_of(red=".....x------", **shard))
    assert not SuiteRecord(suite).retired and verdict(suite, max_red=0) == "cannot-tell"


def test_builds_in_no_clear_order_cannot_hide_which_test_broke():
    table = table_of(known=".x", other="x.").replace({"build": {1: "ant", 2: "bee"}})
    assert verdict(br.read(table, known_failures=["known"]), max_red=0) == "cannot-tell"


def flaky(table, **options):
    return [test.test for test in SuiteRecord(br.read(table, **options)).flaky]


def test_two_results_on_one_commit_are_flaky_and_a_row_of_results_is_not():
    table = table_of(same_code="..x...", new_code=".xx.xx")
    commits = table["build"].map(dict(enumerate("abbcdd", 1)))
    assert flaky(table) == [] and flaky(table.assign(commit=commits)) == ["same_code"]
    assert flaky(table.assign(commit=commits, platform=table["build"] % 2)) == []
    suite = br.read(table.assign(commit=commits))
    assert not SuiteRecord(suite.first(2)).flaky and flaky(suite.to_frame()) == ["same_code"]


def test_the_last_numbered_try_decides():
    table = table_of(retried="..x", broken="..x").assign(attempt=1)
    again = pd.DataFrame({"build": 3, "test": ["retried", "broken"], "result": ["pass", "fail"], "attempt": 2})
    record = SuiteRecord(br.read(pd.concat([table, again], ignore_index=True)))
    assert ([test.name for test in record.red], [test.test for test in record.flaky]) == (["broken"], ["retried"])
    assert flaky(table.assign(attempt=table["build"])) == []  # whole jobs that were run again


def test_tests_that_share_a_name_are_not_flaky():
    assert flaky(pd.concat([table_of(twin="xxx"), table_of(0, twin="...")], ignore_index=True)) == []


def test_reports_give_retries_commits_and_branches(tmp_path):
    builds = [("main", "a", ".f."), ("main", "b", ".fx"), ("main", "b", "x.."), ("topic", "c", "...")]
    for number, (branch, commit, marks) in enumerate(builds, 1):
        report = junit(dict(zip("pqr", marks, strict=True)), GIT_BRANCH=f"origin/{branch}", GIT_COMMIT=commit)
        (tmp_path / f"build-{number}.xml").write_text(report)
    suite = br.read(tmp_path)
    assert sorted(SuiteRecord(suite).flaky) == [("a.p", 3, 0, 1), ("a.q", 3, 2, 0), ("a.r", 3, 0, 1)]
    assert (suite.branch, verdict(suite, max_red=0)) == ("main", "not-ready")
    assert verdict(br.read(tmp_path, branch="topic"), max_red=0) == "ready"


def on_branches(*names):
    table = table_of(broken="..x.")
    return table.assign(branch=table["build"].map(dict(enumerate(names, 1))))


def test_a_green_side_branch_does_not_pass_a_red_main():
    table = on_branches("refs/heads/master", "topic", "master", "topic")
    suite = br.read(table)
    assert (suite.phases, verdict(suite, max_red=0)) == (("1", "3"), "not-ready")
    assert "Only the branch 'master'" in suite.source.warnings[0]
    assert sum(entry.count for entry in suite.source.account) == len(table)
    assert br.read(table, branch="topic").phases == ("2", "4") and len(br.read(table, branch="all").phases) == 4


def test_builds_of_no_branch_withhold_a_pass_until_one_is_named():
    table = on_branches("main", "main", "", "topic")
    assert [verdict(br.read(table, branch=name), max_red=0) for name in (None, "main")] == ["cannot-tell", "ready"]


@pytest.mark.parametrize(
    ("table", "branch", "message"),
    [
        (on_branches("a", "b", "a", "b"), None, "not clear which is the main one"),
        (on_branches("master", "master", "main", "main"), None, "not clear which is the main one"),
        (on_branches("main", "b", "main", "b"), "mian", "no branch 'mian'.*'main'"),
        (table_of(broken="..x."), "main", "name no branches"),
    ],
)
def test_an_unclear_or_unknown_branch_is_refused(table, branch, message):
    with pytest.raises(br.InputError, match=message):
        br.read(table, branch=branch)
