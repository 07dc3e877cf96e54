import json

import numpy as np
import pytest
from scipy import stats

import bayesrel as br
from bayesrel.cli import main
from bayesrel.decisions.demonstration import Record, Sequential
from bayesrel.decisions.trials import Runs, Time


def run(capsys, line):
    status = main(["demonstrate", *line.split(), "--json"])
    return status, json.loads(capsys.readouterr().out or "{}")


def test_the_published_figures(capsys):
    assert run(capsys, "--reliability 0.999 --target 0.95")[1]["classical"]["needed"] == 2995
    shown = run(capsys, "--time 10000 --failures 6 --confidence 0.8")[1]
    assert shown["classical"]["shown"]["mtbf"] == pytest.approx(1101.88, abs=0.005)
    assert "1,101.88" in shown["summary"][0]
    assert shown["bayesian"]["shown"]["mtbf"] == pytest.approx(20_000 / stats.chi2.ppf(0.8, 13))
    wald = run(capsys, "--sequential 0.01,0.1 --risks 0.05,0.1")[1]
    assert wald["sequential"]["first_acceptance"] == 24
    assert wald["bayesian"]["chance_bad"] == pytest.approx(stats.beta(0.5, 24.5).sf(0.1))


@pytest.mark.parametrize("failures", [0, 3])
def test_a_plan_is_the_least_testing_that_passes_the_gate(failures, capsys):
    plan = br.demonstrate(reliability=0.99, failures=failures, prior=stats.beta(1, 50))
    runs, believed = plan["classical"]["needed"], plan["bayesian"]["needed"]
    assert stats.binom.cdf(failures, runs, 0.01) <= 0.05 < stats.binom.cdf(failures, runs - 1, 0.01)
    chances = stats.beta(1 + failures, 50 + np.array([believed - 1, believed]) - failures).cdf(0.01)
    assert chances[0] < 0.95 <= chances[1]
    gate = f"--reliability 0.99 --failures {failures} --require-target --runs"
    assert [run(capsys, f"{gate} {count}")[0] for count in (runs - 1, runs)] == [3, 0]
    time = br.demonstrate(mtbf=200, failures=failures, prior="Gamma(2, 100)")
    assert stats.poisson.cdf(failures, time["classical"]["needed"] / 200) == pytest.approx(0.05)
    assert stats.gamma(2 + failures).cdf((100 + time["bayesian"]["needed"]) / 200) == pytest.approx(0.95)


@pytest.mark.parametrize("in_runs", [True, False])
def test_wald_decides_as_the_likelihood_ratio_does_and_keeps_its_risks(in_runs):
    test, rng = Sequential(Runs() if in_runs else Time(), 0.01, 0.1, 0.05, 0.1), np.random.default_rng(1)
    for rate, wrong, risk in ((0.01, "reject", 0.05 / 0.9), (0.1, "accept", 0.1 / 0.95)):
        decisions = []
        for _ in range(500):
            gaps = rng.geometric(rate, 30) if in_runs else rng.exponential(1 / rate, 30)
            decision, tested, _ = test.decide(
                Record.of(br.RunCounts(gaps) if in_runs else br.FailureTimes(gaps.cumsum()))
            )
            decisions.append(decision)
            if in_runs:
                failed = np.isin(np.arange(1, gaps.sum() + 1), gaps.cumsum())
                ratio = np.where(failed, np.log(10), np.log(0.9 / 0.99)).cumsum()
                first = np.argmax((ratio <= np.log(0.1 / 0.95)) | (ratio >= np.log(0.9 / 0.05)))
                assert (decision, tested) == ("accept" if ratio[first] < 0 else "reject", first + 1)
        assert 0.01 < decisions.count(wrong) / 500 < risk + 3 * np.sqrt(risk / 500)


def test_files_are_judged_and_a_rising_rate_shows_nothing(tmp_path):
    assert br.demonstrate(br.DetectionLog([2000, 0, 995], np.zeros((0, 3))), reliability=0.999)["target_met"]
    steady, rising = (br.FailureCounts(counts) for counts in ([3, 3, 3, 3], [0, 0, 2, 10]))
    assert br.demonstrate(steady, max_rate=6)["target_met"]
    for goal in ({"max_rate": 6}, {"sequential": [3, 9]}):
        answer = br.demonstrate(rising, **goal)
        assert not answer["target_met"] and answer.warnings[0].code == "not-steady"
    answer.report(tmp_path / "wald.html")
    assert "sequential test" in (tmp_path / "wald.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "Give a goal"),
        ("--reliability 99.9", "probability"),
        ("--runs 5 --failures 6", "cannot come from"),
        ("--time 5 --reliability 0.9", "--max-rate or --mtbf"),
        ("--sequential 0.1,0.01", "good failure rate first"),
        ("--reliability 0.9 --prior Gamma(1,1)", "Give a Beta"),
        ("--reliability 0.9 --require-target", "some testing"),
        ("--mtbf 5 --risks 0.1,0.1", "--risks cannot"),
        ("dataset:sys1 --runs 5", "--runs cannot"),
        ("dataset:simulated-groups", "grouped log"),
    ],
)
def test_bad_options_are_named(line, message, capsys):
    assert main(["demonstrate", *line.split()]) == 2
    assert message in capsys.readouterr().err
