import os
import re
import shlex
import shutil
import subprocess
import sys
from datetime import timedelta
from string import Template

import matplotlib.pyplot
import nbformat
import pandas as pd
import pytest
from conftest import ROOT
from nbclient import NotebookClient
from serving import serving
from stand_ins.fetching import use_made_up_tokens
from stand_ins.jira import JiraCloud
from stand_ins.project import simulated_project

from bayesrel.cli import main
from bayesrel.cli.commands import COMMANDS
from bayesrel.models import registry
from bayesrel.models.growth.curves import CURVES

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def kinds_shown(cells):
    return [kind for cell in cells for output in cell.get("outputs", []) for kind in output.get("data", {})]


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
    main(blocks(ROOT / "README.md", "sh")[0].splitlines()[1].split()[1:])
    assert [capsys.readouterr().out] == blocks(ROOT / "README.md", "text")


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "(?:python|sh)")], ids=lambda page: page.name)
def test_the_examples_run(page, workplace, request):
    if any("downloads" in block for block in blocks(page, "python")):
        request.getfixturevalue("reference_data")
    commands = [line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("bayesrel ")]
    for command in commands:
        assert main(shlex.split(command, comments=True)[1:]) == 0, command
    exec("\n".join(blocks(page, "python")), made := {})
    if page.name == "README.md":  # the figures in its comments
        assert float(made["fit"].posterior["N"].mean()) == pytest.approx(347, abs=3)
        assert made["fit"].stopping_phase(100, 3000) == 16


def test_links_lead_somewhere():
    for page in [*PAGES, ROOT / "CONTRIBUTING.md", ROOT / "benchmarks/README.md", ROOT / "data/README.md"]:
        for target in re.findall(r"\]\((?!http)([^)]+)", page.read_text(encoding="utf-8")):
            name, _, anchor = target.partition("#")
            other = page.parent / (name or page.name)
            assert other.exists() and (not anchor or anchor in anchors(other)), (page.name, target)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebooks_are_stored_with_their_output(path):
    cells, text = nbformat.read(path, 4).cells, path.read_text(encoding="utf-8")
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1)), "Run 'make notebooks'."
    assert {"image/png", "text/html"} <= set(kinds_shown(code)) and "$$" in text and "iagnostics" in text
    assert "available(" not in text and not re.search(r"site-packages|[\s'\"]/(home|root|tmp|Users|work)/", text)


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebooks_run(path, monkeypatch, tmp_path, request):
    if "downloads" in path.read_text(encoding="utf-8"):
        request.getfixturevalue("reference_data")
    else:
        monkeypatch.delenv("BAYESREL_REFERENCE_DATA", raising=False)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("BAYESREL_CACHE", str(tmp_path))
    notebook = nbformat.read(path, 4)
    pictures = kinds_shown(notebook.cells).count("image/png")
    for cell in notebook.cells:  # a short run shows as well that the code works
        cell.source = re.sub(r"draws=\d+, tune=\d+", "draws=60, tune=25", cell.source)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}).execute()
    assert kinds_shown(notebook.cells).count("image/png") == pictures


@pytest.mark.slow
def test_the_gate_of_the_manual_gates(workplace, monkeypatch):
    def run(command):
        filled = Template(command).substitute(TRACKER=server.address, VERSION="4.3.0", GITHUB_STEP_SUMMARY="summary.md")
        return main(shlex.split(filled)[1:])

    def opening():
        return re.search(r"> \*\*(.*)", (workplace / "summary.md").read_text(encoding="utf-8"))[1]

    fetch, analyse = re.findall(r"run: >-\n((?: {10}.*\n)+)", blocks(ROOT / "docs/gate.md", "yaml")[1])
    use_made_up_tokens(monkeypatch)
    with JiraCloud(*simulated_project()) as server:
        server.now -= timedelta(days=5)
        assert (run(fetch), run(analyse)) == (0, 3) and opening().startswith("The export looks stale")
        server.now += timedelta(days=5)
        assert (run(fetch), run(analyse)) == (0, 3) and opening().startswith("Blocked")
        for issue in server.issues.values():
            server.change(issue.number, closed=issue.closed or server.now)
        assert (run(fetch), run(analyse)) == (0, 0) and opening().startswith("Ready")


@pytest.mark.slow
def test_the_gate_on_red_tests_gates(workplace):
    (command,) = re.findall(r"run: >-\n((?: {10}.*\n)+)", blocks(ROOT / "docs/gate.md", "yaml")[0])
    filled = Template(command).substitute(RESULTS="dataset:simulated-suite", GITHUB_STEP_SUMMARY="summary.md")
    assert main(shlex.split(filled)[1:]) == 3
    assert "> **Build 60 is red" in (workplace / "summary.md").read_text(encoding="utf-8")
    assert main(shlex.split(filled.replace("--max-red 0", "--max-red 4"))[1:]) == 0


def test_help_has_an_example_and_imports_nothing_heavy():
    script = (
        "import contextlib, sys; from bayesrel.cli import main\n"
        f"for command in {list(COMMANDS)}:\n"
        "    with contextlib.suppress(SystemExit): main([command, '--help'])\n"
        "sys.exit('numpy' in sys.modules)"
    )
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert re.findall(r"Example:\n  bayesrel (\w+)", shown) == list(COMMANDS)


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_it_works_when_installed_outside_the_checkout(origin, tmp_path):
    def run(*arguments, **options):
        return subprocess.run([*map(str, arguments)], check=True, capture_output=True, text=True, **options)

    if origin == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
        (source,) = tmp_path.glob("*.whl")
    else:  # a repository of its own, so that what is not committed yet is tested too
        for name in ("bayesrel", "data"):
            shutil.copytree(ROOT / name, tmp_path / "repository" / name)
        for name in (".gitignore", "LICENSE", "README.md", "pyproject.toml"):
            shutil.copy(ROOT / name, tmp_path / "repository")
        for step in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m all"):
            run("git", *step.split(), cwd=tmp_path / "repository")
        source = f"git+{(tmp_path / 'repository').as_uri()}"
    site, alone = tmp_path / "site", ["--no-deps", "--no-index", "--no-build-isolation"]
    run(sys.executable, "-m", "pip", "install", *alone, "--target", site, source)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", "import bayesrel; print(bayesrel.__file__)", **outside).stdout.startswith(
        str(site)
    )
    with serving(tmp_path, [sys.executable, site / "bin/bayesrel"], tmp_path, PYTHONPATH=str(site)) as server:
        assert "Drop a file" in server.client.get("/").text and server.client.get("/static/page.js").is_success
        key = server.client.post("/examples/simulated-log").json()["key"]
        assert "If it shipped now" in server.ask(key, "report.html").text
