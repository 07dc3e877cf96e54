"""One verdict on a tracker's export and a suite's results."""

from dataclasses import replace

import pandas as pd
import pytest
from test_last_build_changes import table_of

import bayesrel as br
from bayesrel.cli import main
from bayesrel.data.doubts import Doubt, Gap

QUICK = {"draws": 200, "seed": 1}
RESULTS = {"ready": table_of(a="x."), "not-ready": table_of(a=".x"), "cannot-tell": table_of(a="x-")}


@pytest.fixture(scope="module")
def export():
    """Simulated: a bug every other day, of which the last three are open."""
    created = pd.Series(pd.date_range("2024-01-01 09:00", periods=60, freq="2D"))
    closed = (created + pd.Timedelta(hours=5)).mask(created.index >= 57)
    table = pd.DataFrame({"Issue Type": "Bug", "Created": created, "Resolved": closed})
    return br.forecast(table, model="local-trend", **QUICK).fit


@pytest.mark.parametrize(
    ("bugs", "tests", "together"),
    [
        ("ready", "ready", "ready"),
        ("ready", "not-ready", "not-ready"),
        ("cannot-tell", "not-ready", "not-ready"),
        pytest.param("ready", "cannot-tell", "cannot-tell", marks=pytest.mark.slow),
        pytest.param("not-ready", "ready", "not-ready", marks=pytest.mark.slow),
        pytest.param("not-ready", "cannot-tell", "not-ready", marks=pytest.mark.slow),
        pytest.param("cannot-tell", "ready", "cannot-tell", marks=pytest.mark.slow),
    ],
)
def test_both_must_pass(export, bugs, tests, together):
    doubts = (Doubt(Gap.STATUSES, "A cause.", "A remedy."),) * (bugs == "cannot-tell")
    fit = replace(export, data=replace(export.data, source=replace(export.data.source, doubts=doubts)))
    answer = br.analyse(fit, tests=RESULTS[tests], max_open=2 if bugs == "not-ready" else 3, seed=1)
    assert (answer["verdict"], answer["tests"]["verdict"]) == (together, tests)
    assert answer["target_met"] is answer._ruling.met is (together == "ready") is (not answer["reasons"])
    assert [row["option"] for row in answer["criteria"]] == ["max_open", "max_red"]
    assert answer._screen.tone == {"ready": "met", "not-ready": "unmet", "cannot-tell": "doubt"}[together]
    assert ("Ready" in answer.text() + answer.text(full=True)) is (together == "ready")


@pytest.mark.slow
def test_a_limit_on_tests_alone_is_the_whole_goal(export):
    answer = br.analyse(export, tests=table_of(a="xx"), max_new_red=0, require_target=True, seed=1)
    assert answer["verdict"] == "ready" and "only the tests are judged" in answer.text()
    assert br.analyse(export, tests=table_of(a="xx"), seed=1)["verdict"] is None


@pytest.mark.slow
def test_a_saved_fit_keeps_the_tests_and_their_goal(export, tmp_path):
    tests = table_of(old="xx", broke=".x").rename(columns={"build": "job"})
    options = {"columns": {"phase": "job"}, "known_failures": ["old"], "max_open": 3, "max_new_red": 0}
    first = br.analyse(export, tests=tests, seed=1, **options)
    first.fit.save(saved := tmp_path / "fit.nc")
    again = br.analyse(saved)
    assert again["criteria"] == first["criteria"] and again["chance_green"] == first["chance_green"]
    assert main(["report", str(saved), "--report", str(tmp_path / "report.html"), "--require-target"]) == 3
    assert all(words in (tmp_path / "report.html").read_text(encoding="utf-8") for words in ("broke", "3 open bugs"))
    assert main(["release", str(saved), "--require-target"]) == 2
    assert br.analyse(saved, known_failures=["broke"])["verdict"] == "ready"


def test_the_two_files_cannot_change_places(export):
    with pytest.raises(br.InputError, match="goes beside a tracker's export"):
        br.analyse(RESULTS["ready"], tests=RESULTS["ready"], **QUICK)
    with pytest.raises(br.InputError, match="results of a suite"):
        br.analyse(export, tests="dataset:simulated-tracker")
