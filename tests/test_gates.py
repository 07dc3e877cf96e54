"""Samples that once passed a gate wrongly, or were misread. `expected.json` has the right reading of each."""

import json

import pytest
from conftest import ROOT

from bayesrel.cli import main

FOLDER = ROOT / "tests/gates"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
OF_INSPECT = ("bugs", "exposure", "phases", "open_bugs", "versions_without_date")
FITS_A_MODEL = [name for name, expected in EXPECTED.items() if "--mission" in expected.get("goal", ())]


def run(capsys, command, name, *more):
    expected = EXPECTED[name]
    status = main([command, expected.get("source", name), *expected.get("flags", ()), *more, "--json"])
    printed = capsys.readouterr()
    assert printed.out, printed.err
    return status, json.loads(printed.out)


@pytest.fixture(autouse=True)
def in_the_folder(monkeypatch):
    monkeypatch.chdir(FOLDER)


@pytest.mark.parametrize("name", [name for name, expected in EXPECTED.items() if set(expected) & set(OF_INSPECT)])
def test_a_sample_is_read_as_expected(name, capsys):
    expected, read = EXPECTED[name], run(capsys, "inspect", name)[1]
    assert {key: read.get(key) for key in OF_INSPECT if key in expected} == {
        key: expected[key] for key in OF_INSPECT if key in expected
    }


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in FITS_A_MODEL))
        for name, expected in EXPECTED.items()
        if "goal" in expected
    ],
)
def test_a_sample_passes_only_if_it_should(name, capsys):
    expected = EXPECTED[name]
    status, answer = run(
        capsys, "analyse", name, *expected["goal"], "--require-target", "--seed", "1", "--draws", "400"
    )
    assert (status, answer["verdict"] == "ready") == (0 if expected["passes"] else 3, expected["passes"])
