"""Inputs that fail a gate, damaged in ways that leave a trace. None may then pass."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import bayesrel as br
from bayesrel.jobs.run import run

pytestmark = pytest.mark.slow

ROUNDS = 6


def verdict(source, **options):
    """A refusal passes no gate either."""
    with suppress(br.InputError):
        answer, passes = run("analyse", {"source": source, "require_target": True, "seed": 1, "draws": 200, **options})
        assert passes == (answer["verdict"] == "ready") == (not answer["reasons"])
        return answer["verdict"]
    return "refused"


def garbled(rng, word):
    letters = list(word)
    for at in rng.choice(len(letters), max(2, len(letters) // 2), replace=False):
        letters[at] = rng.choice(list("qxzjv"))
    return "".join(letters)


def cut_within(rng, path, marker):
    """Before the marker is whole, and not between two lines, where it would leave no trace."""
    text = path.read_text()
    start = text.index(marker)
    path.write_text(text[: rng.integers(text.rfind("\n", 0, start) + 3, start + 2)])


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def results(rng, builds=6, tests=24):
    """Simulated: one early failure, and one test that is red in the last build."""
    failed = {(1, 0), (builds, int(rng.integers(tests)))}
    rows = [
        (b, f"check_{t}", "Failed" if (b, t) in failed else "Passed")
        for b in range(1, builds + 1)
        for t in range(tests)
    ]
    return pd.DataFrame(rows, columns=["Build", "Test", "Result"])


def one_table(rng, folder):
    results(rng).to_csv(path := folder / "results.csv", index=False)
    return path


def table_per_build(rng, folder):
    for build, rows in results(rng).groupby("Build"):
        rows[["Test", "Result"]].to_csv(folder / f"run-{build}.csv", index=False)
    return folder


def sharded_reports(rng, folder):
    for build, rows in results(rng).groupby("Build"):
        (folder / f"build-{build}").mkdir()
        for shard in range(3):
            cases = [
                f'<testcase name="{row.Test}">{"<failure>no</failure>" * (row.Result == "Failed")}</testcase>\n'
                for row in rows[shard::3].itertuples()
            ]
            (folder / f"build-{build}/shard-{shard}.xml").write_text(f"<testsuite>\n{''.join(cases)}</testsuite>\n")
    return folder


def red_shard(folder):
    return next(path for path in (folder / "build-6").iterdir() if "<failure" in path.read_text())


def cut_the_last_build(rng, path):
    head, _, tail = path.read_text().rpartition("Failed")
    path.write_text(head + "Failed"[: rng.integers(3)])
    assert tail


SUITES = {
    "a garbled result": (one_table, lambda rng, path: replace_in(path, "Failed", garbled(rng, "Failed"))),
    "a renamed header": (one_table, lambda rng, path: replace_in(path, "Result", garbled(rng, "Result"))),
    "a cut table": (one_table, cut_the_last_build),
    "a garbled last file": (
        table_per_build,
        lambda rng, at: replace_in(at / "run-6.csv", "Failed", garbled(rng, "Failed")),
    ),
    "a last header": (table_per_build, lambda rng, at: replace_in(at / "run-6.csv", "Result", garbled(rng, "Result"))),
    "a cut last file": (table_per_build, lambda rng, at: cut_within(rng, at / "run-6.csv", "Failed")),
    "an empty last file": (table_per_build, lambda rng, at: (at / "run-6.csv").write_text("")),
    "a dropped shard": (sharded_reports, lambda rng, at: red_shard(at).unlink()),
    "a cut shard": (sharded_reports, lambda rng, at: cut_within(rng, red_shard(at), "<failure")),
    "a garbled failure": (
        sharded_reports,
        lambda rng, at: replace_in(red_shard(at), "failure", garbled(rng, "failure")),
    ),
    "an emptied build": (sharded_reports, lambda rng, at: [path.write_text("") for path in (at / "build-6").iterdir()]),
}


@pytest.mark.parametrize("damage", SUITES)
def test_no_damaged_red_suite_passes(damage, tmp_path):
    (make, harm), rng = SUITES[damage], np.random.default_rng(1)
    for number in range(ROUNDS):
        (folder := tmp_path / str(number)).mkdir()
        source = make(rng, folder)
        assert number or verdict(source, max_red=0) == "not-ready"
        harm(rng, source)
        assert verdict(source, max_red=0) != "ready"


def export(rng, rows=40):
    """Simulated: one Blocker is open, and so are a few others."""
    created = pd.Series(pd.date_range("2024-01-01 09:00", periods=rows, freq="2D"))
    blocker = int(rng.integers(5, rows - 4))
    is_open = (created.index == blocker) | (created.index >= rows - 3)
    table = {
        "Issue key": [f"AB-{row}" for row in range(rows)],
        "Issue Type": "Bug",
        "Priority": np.where(created.index.isin([1, blocker]), "Blocker", "Major"),
        "Status": np.where(is_open, "Open", "Closed"),
        "Created": created.astype(str),
        "Resolved": (created + pd.Timedelta(hours=5)).astype(str).mask(is_open, ""),
    }
    return pd.DataFrame(table), blocker


@pytest.mark.parametrize("column", ["Issue Type", "Priority", "Status", "Created"])
@pytest.mark.parametrize("part", ["cell", "header"])
def test_no_garbled_export_with_an_open_blocker_passes(column, part):
    rng = np.random.default_rng(1)
    for number in range(ROUNDS // 2):
        table, blocker = export(rng)
        assert number or verdict(table, max_open="Blocker=0") == "not-ready"
        if part == "cell":
            table.loc[blocker, column] = garbled(rng, table.loc[blocker, column])
        else:
            table = table.rename(columns={column: garbled(rng, column)})
        assert verdict(table, max_open="Blocker=0") != "ready"


def test_no_export_that_is_cut_in_the_blockers_row_passes(tmp_path):
    rng = np.random.default_rng(1)
    for _ in range(ROUNDS):
        table, blocker = export(rng)
        table[::-1].to_csv(path := tmp_path / "export.csv", index=False)
        text = path.read_text()
        path.write_text(text[: text.index(f"AB-{blocker},") + rng.integers(3, 30)])
        assert verdict(path, max_open="Blocker=0") != "ready"


def shifted(rng, dates):
    return dates.assign(date=dates["date"] + pd.Timedelta(days=int(rng.choice([-1, 1]) * rng.integers(150, 500))))


DATES = {
    "shuffled dates": lambda rng, dates: dates.assign(date=rng.permutation(dates["date"])),
    "shifted names": lambda rng, dates: dates.assign(version=np.roll(dates["version"], rng.choice([-6, -4, 4, 6]))),
    "shifted dates": shifted,
    "one day": lambda rng, dates: dates.assign(date=rng.choice(dates["date"][:-1])),
    "other names": lambda rng, dates: dates.assign(version=f"{rng.integers(11, 19)}" + dates["version"]),
}


@pytest.mark.parametrize("damage", DATES)
def test_no_damaged_list_of_release_dates_passes(damage):
    rng, dates = np.random.default_rng(1), br.datasets.load("simulated-releases").iloc[:, :2]
    dates = dates.set_axis(["version", "date"], axis=1).astype({"date": "datetime64[ns]"})
    dates = dates[dates["version"] != "4.3.0"]
    asked = {
        "affects_version": "4.3.0",
        "release_on": "2026-11-19",
        "mission": "90d",
        "allowed_bugs": 60,
        "target": 0.7,
    }
    source = ROOT / "data/simulated_project.csv"
    assert verdict(source, releases=dates, **asked) == "not-ready"
    for _ in range(ROUNDS // 2):
        assert verdict(source, releases=DATES[damage](rng, dates), **asked) != "ready"
