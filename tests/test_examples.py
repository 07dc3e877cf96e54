import os
import re
import shlex
import shutil
import subprocess
import sys

import matplotlib.pyplot
import nbformat
import pandas as pd
import pytest
from conftest import ROOT
from nbclient import NotebookClient

from bayesrel.cli import main
from bayesrel.cli.commands import COMMANDS
from bayesrel.models import registry
from bayesrel.models.growth.curves import CURVES

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    """A folder in which examples find the project's files and stand-ins for a user's, and may write their own."""
    for name in ("data", "models"):
        (tmp_path / name).symlink_to(ROOT / name)
    forms = ROOT / "tests/forms"
    (tmp_path / "reports").mkdir()
    users = {"cycles.csv": "testrail.csv", "weekly.csv": "weekly_totals.csv", "issues.json": "github_issues.json"}
    for name, form in (users | {"reports/build-1.xml": "surefire_reruns.xml"}).items():
        shutil.copy(forms / form, tmp_path / name)
    rows = "".join(f"Bug,2.1,web,2026-01-{day:02}\n" for day in (1, 2, 3, 9, 20))
    (tmp_path / "jira.csv").write_text(f"Issue Type,Affects Version/s,Labels,Created\n{rows}")
    pd.DataFrame({"T": [1, 2], "FC": [5, 3]}).to_excel(tmp_path / "model_data.xlsx", sheet_name="DATA4", index=False)
    monkeypatch.chdir(tmp_path)
    known = dict(CURVES)
    monkeypatch.setattr(registry, "CLASSES", dict(registry.CLASSES))
    monkeypatch.setitem(matplotlib.rcParams, "backend", "agg")
    yield tmp_path
    matplotlib.pyplot.close("all")
    CURVES.clear()  # keeps the example curve out of other tests
    CURVES.update(known)


def test_the_readme_shows_what_the_demo_prints(capsys):
    sources = ["dataset:simulated-log"], ["dataset:simulated-tracker", "--affects-version", "3.3"]
    for source, shown in zip(sources, blocks(ROOT / "README.md", "text"), strict=True):
        main(["analyse", *source, "--seed", "1"])
        assert capsys.readouterr().out.startswith(shown)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "(?:python|sh)")], ids=lambda page: page.name)
def test_the_examples_run(page, workplace):
    commands = [line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("bayesrel ")]
    for command in commands:
        assert main(shlex.split(command, comments=True)[1:]) == 0, command
    exec("\n".join(blocks(page, "python")), {})


def test_links_lead_somewhere():
    for page in [*PAGES, ROOT / "CONTRIBUTING.md"]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_the_notebooks_run_on_shipped_data(path, monkeypatch, tmp_path):
    monkeypatch.delenv("BAYESREL_REFERENCE_DATA", raising=False)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("BAYESREL_CACHE", str(tmp_path))
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "Clear the outputs before committing."
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}).execute()
    shown = {kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})}
    assert {"image/png", "text/html"} <= shown


def test_help_has_an_example_and_imports_nothing_heavy():
    script = (
        "import contextlib, sys; from bayesrel.cli import main\n"
        f"for command in {list(COMMANDS)}:\n"
        "    with contextlib.suppress(SystemExit): main([command, '--help'])\n"
        "sys.exit('numpy' in sys.modules)"
    )
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert re.findall(r"Example:\n  bayesrel (\w+)", shown) == list(COMMANDS)


def test_the_wheel_works_outside_the_checkout(tmp_path):
    def run(*arguments, **options):
        return subprocess.run(
            [sys.executable, *map(str, arguments)], check=True, capture_output=True, text=True, **options
        )

    run("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    run("-m", "pip", "install", "--no-deps", "--no-index", "--target", tmp_path / "site", *tmp_path.glob("*.whl"))
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    assert run("-c", "import bayesrel; print(bayesrel.__file__)", **outside).stdout.startswith(str(tmp_path))
    done = run(tmp_path / "site/bin/bayesrel", "analyse", "dataset:simulated-log", "--report", "out.html", **outside)
    assert done.stdout.startswith("Keep testing.") and "Keep testing." in (tmp_path / "out.html").read_text("utf-8")
