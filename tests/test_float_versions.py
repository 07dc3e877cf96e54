"""Versions that pandas, Python or a spreadsheet took for numbers, so that 3.10 became 3.1."""

import io
import json

import pandas as pd
import pytest
from conftest import ROOT

import bayesrel as br
from bayesrel.cli import main

VERSION = "Affects Version/s"


@pytest.fixture(scope="module")
def export():
    """The simulated tracker, with its version 3.3 renamed 3.10. Version 3.1 has 224 bugs, and that one 94."""
    return (ROOT / "data/simulated_tracker.csv").read_text().split("\n", 1)[1].replace(",3.3,", ",3.10,")


@pytest.fixture
def as_floats(export):
    return pd.read_csv(io.StringIO(export))


@pytest.fixture
def as_text(export):
    return pd.read_csv(io.StringIO(export), dtype=str)


def doubts(data):
    return [warning for warning in data.source.warnings if "number" in warning]


def test_versions_as_text_stay_apart(as_text):
    first, tenth = (br.read(as_text, affects_version=name) for name in ("3.1", "3.10"))
    assert (first.bugs_found, tenth.bugs_found) == (224, 94)
    assert not doubts(first)


@pytest.mark.parametrize("asked", ["3.1", "3.10", "v3.1", 3.1, ["2.0", "3.1"]])
def test_a_version_that_floats_may_have_merged_is_refused(as_floats, asked):
    with pytest.raises(br.InputError, match=r"3\.1 cannot be told from those of 3\.10.*dtype=str"):
        br.analyse(as_floats, affects_version=asked)


def test_floats_in_a_further_column_of_versions_are_refused_too(as_text, as_floats):
    frame = as_text.assign(**{VERSION: "1.0.1", f"{VERSION}.1": as_floats[VERSION]})  # as pandas names Jira's repeats
    with pytest.raises(br.InputError, match="dtype=str"):
        br.read(frame, affects_version="3.1")


def test_version_0_1_is_no_exception(as_floats):
    with pytest.raises(br.InputError, match=r"0\.1 cannot be told from those of 0\.10"):
        br.read(as_floats.replace({VERSION: {3.1: 0.1}}), affects_version="0.1")


@pytest.mark.parametrize(("asked", "bugs"), [(None, 1727), ("3.0", 118)])
def test_floats_that_leave_the_count_alone_get_a_warning(as_floats, asked, bugs):
    data = br.read(as_floats, affects_version=asked)
    assert data.bugs_found == bugs
    assert "dtype=str" in doubts(data)[0]


def test_whole_versions_lose_nothing_as_floats(as_floats):
    data = br.read(as_floats.assign(**{VERSION: as_floats[VERSION] // 1}), affects_version=2.0)
    assert data.bugs_found == 201 + 166 + 141 + 121
    assert not doubts(data)


def test_a_workbook_has_lost_the_zero_and_gets_a_warning(as_floats, tmp_path):
    as_floats.tail(400).to_excel(tmp_path / "bugs.xlsx", index=False)
    (warning,) = doubts(br.read(tmp_path / "bugs.xlsx", affects_version="3.1"))
    assert "format the column as text" in warning


def test_a_float_that_could_name_two_versions_is_refused(as_text):
    with pytest.raises(br.InputError, match=r'as text, such as "3\.10"'):
        br.analyse(as_text, affects_version=3.10)


def test_a_float_that_names_one_version_is_taken_with_a_warning(as_text):
    data = br.read(as_text, affects_version=3.2)
    assert data.bugs_found == 92
    assert 'the version "3.2", not "3.20"' in doubts(data)[0]


def test_a_spec_keeps_a_version_as_it_was_typed(export, tmp_path, capsys):
    (tmp_path / "bugs.csv").write_text(export)
    spec = tmp_path / "spec.toml"
    spec.write_text('command = "inspect"\nfile = "bugs.csv"\n[options]\naffects_version = 3.10\njson = true\n')
    assert main(["run", str(spec)]) == 0
    assert json.loads(capsys.readouterr().out)["bugs"] == 94


def log_of(versions):
    """Two tests of each version, of which one finds a new bug."""
    rows = []
    for number, version in enumerate(versions):
        rows += [f"{version},T1,B{number}", f"{version},T2,"]
    return io.StringIO("\n".join(["Version,Test,Defect", *rows]))


def test_a_log_whose_phases_may_have_merged_is_refused():
    versions = [f"1.{minor}" for minor in range(1, 11)]
    assert br.read(pd.read_csv(log_of(versions), dtype=str)).phases == tuple(versions)
    with pytest.raises(br.InputError, match=r"1\.1 cannot be told from 1\.10.*dtype=str"):
        br.read(pd.read_csv(log_of(versions)))


def test_a_log_of_a_few_versions_as_floats_gets_a_warning():
    log = br.read(pd.read_csv(log_of(["1.1", "1.2", "1.3"])))
    assert log.phases == ("1.1", "1.2", "1.3")
    assert "dtype=str" in doubts(log)[0]
