"""Every kind of answer fits one screen, leads with what matters, and agrees with the JSON."""

import re
import shlex

import pandas as pd
import pytest

import bayesrel as br
from bayesrel.cli import main
from bayesrel.presentation.figures import percent
from bayesrel.presentation.when import rough

slow = pytest.mark.slow
QUICK = {"seed": 1, "draws": 400}
VERSION = "dataset:simulated-project --affects-version 4.3.0"


def printed(capsys, command):
    """With the warnings, which a terminal shows too."""
    main([*shlex.split(command), "--seed", "1", *["--draws", "400"] * ("imprecise" not in command)])
    return "".join(capsys.readouterr()).rstrip()


def assert_fits(text):
    assert "--full" in text and len(text.split()) <= 250, text
    assert sum(len(line) // 101 + 1 for line in text.splitlines()) <= 40, text


@pytest.mark.parametrize(
    "command",
    [
        f"analyse {VERSION} --max-open Blocker=0 --max-open 17",
        "analyse dataset:simulated-project --fix-version 4.3.0 --max-open Blocker=0 --max-open 17",
        "analyse dataset:simulated-project",
        "analyse dataset:simulated-suite --max-red 0",
        f"analyse {VERSION} --max-open Blocker=0 --max-open 17 --tests dataset:simulated-suite --max-new-red 0",
        "analyse dataset:simulated-log",
        "analyse dataset:sys1 --mission 1000",
        *(
            pytest.param(command, marks=slow)
            for command in (
                f"analyse {VERSION} --max-open Blocker=0 --max-open 30 --max-rate 1/week --allowed-bugs 9 --replay 26",
                "analyse dataset:simulated-project --affects-version 4.2.0 --max-rate 2/week --by severity",
                "analyse dataset:simulated-project --by version",
                "analyse dataset:simulated-tracker --affects-version 3.3 --until 2027-06-01 --max-open 5",
                "analyse dataset:simulated-groups --epsilon 50",
                "analyse dataset:simulated-suite --model size-biased",
                "analyse dataset:simulated-suite --model goel-okumoto",
                "analyse dataset:simulated-runs",
                "analyse dataset:simulated-counts --model imprecise-goel-okumoto --mission 1",
                "release dataset:sys1 --mission 14400 --costs 1,50,0.001 --resources models/resources.toml",
                "release dataset:simulated-log --costs 1,20,30 --mission 10",
                f"forecast {VERSION} --horizon 90d",
                "forecast dataset:simulated-project --fix-version 4.3.0 --horizon 30d",
                f"analyse {VERSION} --fix-version 4.3.0 --max-open 3 --allowed-bugs 9 --replay 12 --by component",
                "forecast dataset:simulated-suite --builds 20",
            )
        ),
    ],
)
def test_an_answer_fits_one_screen(command, capsys):
    assert_fits(printed(capsys, command))


@slow
@pytest.mark.parametrize(
    "command",
    [
        "size-biased/Software_Testing_Data_clean_SD.csv",
        "size-biased/Software_Testing_Data_clean_SD.csv --model size-biased",
        "size-biased/Software_Testing_Data_clean_SD.csv --max-red 0 --max-failure-probability 0.001",
        "size-biased/isro_groups.csv",
        "histories/trackers/Hive.csv",
        "histories/trackers/Hive.csv --affects-version 3.1.0 --max-open Blocker=0 --max-open 30 --max-rate 1/week",
        "tracker/bugzilla_Firefox-2013.csv --max-rate 2/week",
        "musa/ss1ag.csv --mission 5",
    ],
)
def test_an_answer_on_real_data_fits_one_screen(command, reference_data, capsys, monkeypatch):
    monkeypatch.chdir(reference_data / "data")
    assert_fits(printed(capsys, f"analyse {command}"))


@slow
def test_a_real_work_list_fits_one_screen(reference_data):
    table = pd.read_csv(reference_data / "data/histories/worklists/jQueryUI.csv.gz", dtype=str)
    asked = {"until": "2012-08-01", "release_on": "2012-10-08", "max_open": ["Blocker=0", 10]}
    answer = br.analyse(table, fix_version="1.9.0", **asked, **QUICK)
    assert len(answer["work_list"]) > 10
    assert_fits(repr(answer).replace("`text(full=True)`", "--full"))


def test_long_names_and_many_warnings_give_way():
    names = [f"should {'keep a very long promise ' * 12}{number}" for number in range(30)]
    rows = [(build, name, "fail" if build == 3 else "pass") for build in range(4) for name in names]
    answer = br.analyse(pd.DataFrame(rows, columns=["build", "test", "result"]), unnamed_failures="per-test", **QUICK)
    answer.warnings += [type("Notice", (), {"code": "reading", "message": f"{n} " + "word " * 200}) for n in range(9)]
    assert len(repr(answer).split()) <= 250 and "more warnings" in answer.warning_text()
    assert answer.warning_text(full=True).count("word") == 1800 and len(answer["red_tests"]) == 30


@pytest.fixture(scope="module")
def version():
    return br.analyse("dataset:simulated-project", affects_version="4.3.0", **QUICK)


def test_a_versions_screen_has_the_figures_of_its_json_and_its_last_week(version):
    text, planned = version.text(), version["at_release"]
    for label, key in [("users' bugs in 90 days", "new_bugs"), ("open on the day", "open_then")]:
        middle, lower, upper = (rough(planned[key][end]) for end in ("median", "lower", "upper"))
        assert re.search(rf"{label} +{middle} +{lower} to {upper}", text)
    table = pd.read_csv(br.datasets.path("simulated-project"), comment="#", dtype=str)
    own = table[table["Affects Version/s"] == "4.3.0"]
    start = pd.to_datetime(table["Created"]).max().normalize() - pd.Timedelta(days=6)
    opened, closed = ((pd.to_datetime(own[column]) >= start).sum() for column in ("Created", "Resolved"))
    assert f"Since last week {opened} bugs were opened and {closed} closed." in text


def test_the_bugs_to_fix_are_named_once_and_would_meet_the_goal(version):
    answer = br.analyse(version.fit, max_open={"Blocker": 0, "all": 17})
    named = re.findall(r"SIM-\d+", answer.text())
    blockers, everything = (set(criterion["tickets"]) for criterion in answer["criteria"])
    assert "Blocked: 2 Blocker bugs are open." in answer.text() and len(set(named)) == len(named)
    assert blockers <= set(named) and len(everything - set(named)) == 17


@pytest.mark.parametrize(
    ("limit", "words", "tone"), [(45, "On track", "likely"), (25, "At risk", "unmet"), (200, "Ready", "met")]
)
def test_the_words_of_a_verdict_follow_its_chance(version, limit, words, tone):
    answer = br.analyse(version.fit, max_open=limit)
    assert answer._screen.headline.startswith(words) and answer._screen.tone == tone
    assert answer["target_met"] is (words == "Ready") and percent(answer["chance_on_release"]) in answer.text()


def test_a_suite_leads_with_what_its_last_build_changed():
    results = {"a": "FFF", "b": "PPF", "c": "PFP", "d": "F-P", "e": "PPP"}
    rows = [
        (at, test, {"P": "pass", "F": "fail"}[r])
        for test, row in results.items()
        for at, r in enumerate(row)
        if r != "-"
    ]
    answer = br.analyse(pd.DataFrame(rows, columns=["build", "test", "result"]), unnamed_failures="per-test", **QUICK)
    assert answer._screen.headline == "Build 2 is red: 1 test turned red and 2 turned green. In all, 2 of 5 tests fail."


def test_the_whole_answer_is_a_flag_away(capsys):
    whole = printed(capsys, "analyse dataset:simulated-log --full")
    assert "Checks of size-biased-averaged" in whole and "--full" not in whole
