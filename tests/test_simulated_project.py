"""The shipped project with release dates: how it is reached, and that it behaves as real projects do."""

import pandas as pd
import pytest

import bayesrel as br
from bayesrel import datasets
from bayesrel.data.releases import release_days


def test_the_project_brings_its_dates_unless_others_are_given():
    data = datasets.load("simulated-project")
    assert data.source.simulated
    own = release_days(data.tickets)
    assert set(own) == set(datasets.load("simulated-releases")["version"])
    assert [name for name, day in own.items() if day >= data.tickets.end] == ["4.3.0"]
    from_file = datasets.resolve(datasets.path("simulated-project"), releases="dataset:simulated-releases")
    assert release_days(from_file.tickets) == own
    others = datasets.load("simulated-project", releases={"4.3.0": "2026-11-26"})
    assert release_days(others.tickets)["4.3.0"] == pytest.approx(own["4.3.0"] + 7)


def test_the_dates_alone_cannot_be_analysed():
    with pytest.raises(br.InputError, match="holds release dates and no bugs"):
        br.analyse("dataset:simulated-releases")


def test_it_behaves_as_real_projects_do():
    bugs = pd.read_csv(datasets.path("simulated-project"), skiprows=1, parse_dates=["Created"])
    released = datasets.load("simulated-releases").set_index("version")["released"].drop("4.3.0")
    version = bugs["Affects Version/s"]
    ages = (bugs["Created"] - version.map(released)).dt.days.dropna()
    assert 0.6 < (ages >= 0).mean() < 0.8
    assert (ages // 30).mode().item() == 0  # the month after the release
    assert 0.3 < 1 - version[ages.index[ages < 0]].nunique() / len(released) < 0.5
    open_in_newest = bugs["Priority"][(version == "4.3.0") & (bugs["Status"] == "Open")]
    assert {"Blocker", "Critical"} <= set(open_in_newest)
