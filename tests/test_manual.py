"""The manual and the help stay short, and agree with the code."""

import json
import re
import shlex

import pytest
from conftest import ROOT

from bayesrel.cli import main
from bayesrel.cli.commands import COMMANDS
from bayesrel.options import options_of

PAGES = {page.name: page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md")}
VERSION = "dataset:simulated-project --affects-version 4.3.0"
CALLS = [
    f"analyse {VERSION} --max-open 10 --replay 1 --by severity",
    f"forecast {VERSION} --horizon 30d",
    "analyse dataset:simulated-project --fix-version 4.3.0",
    "analyse dataset:simulated-project",
    "analyse dataset:simulated-log",
    "analyse dataset:simulated-suite --max-red 0",
    "analyse dataset:simulated-counts",
    "analyse dataset:simulated-runs",
    "forecast dataset:simulated-suite --builds 2",
    "fit dataset:sys1 --model goel-okumoto --method mle",
    "compare dataset:simulated-counts --method mle",
    "backtest dataset:simulated-counts",
    "sensitivity dataset:simulated-log",
    f"release dataset:sys1 --model jelinski-moranda --mission 14400 --resources '{ROOT}/models/resources.toml'",
    "inspect dataset:simulated-project",
    "inspect dataset:simulated-suite",
    "demonstrate --reliability 0.99",
    "list",
]


def help_of(command, flag, capsys):
    with pytest.raises(SystemExit):
        main([command, flag])
    return capsys.readouterr().out


def explained(text):
    """The flags that begin a line and are not followed by another."""
    return set(re.findall(r"(?m)^  (--[\w-]+)(?![\w-]| --)", text))


def test_the_manual_is_short():
    assert sum(len(text.split()) for text in PAGES.values()) <= 25_000


def test_every_page_that_the_code_names_is_there():
    files = [*ROOT.glob("bayesrel/**/*.py"), *ROOT.glob("benchmarks/*.py"), *ROOT.glob("notebooks/*.ipynb")]
    named = {name for file in files for name in re.findall(r"docs/([\w-]+\.md)", file.read_text(encoding="utf-8"))}
    assert named and named <= set(PAGES)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_fits_50_lines_and_leads_to_every_option(command, capsys):
    short, whole = help_of(command, "--help", capsys), help_of(command, "--help-all", capsys)
    flags = {option.flag for option in options_of(command) if not option.positional}
    assert len(short.splitlines()) <= 50 and max(map(len, short.splitlines())) <= 100
    assert flags <= set(re.findall(r"--[\w-]+", short)) and flags == explained(whole)
    assert short == whole or "--help-all" in short


def test_the_help_of_analyse_explains_the_main_uses(capsys):
    shown = explained(help_of("analyse", "--help", capsys))
    needed = "--fix-version --releases --max-open --max-red --max-failure-probability --require-target --full"
    assert set(needed.split()) <= shown and "--size-shape" not in shown


@pytest.mark.slow
def test_the_manual_names_every_key_of_real_answers(capsys):
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", PAGES["commands.md"].split("## JSON")[1]))))
    missing = {}
    for call in CALLS:
        assert main([*shlex.split(call), "--json"]) == 0, call
        if keys := set(json.loads(capsys.readouterr().out)) - documented:
            missing[call] = keys
    assert not missing
