import json
import re
from pathlib import Path

import pytest

from bayesrel.cli import main

ROOT = Path(__file__).parent.parent


def test_the_readme_shows_what_the_demo_prints(example_path, capsys):
    shown = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    main(["analyse", str(example_path), "--seed", "1"])
    assert capsys.readouterr().out.startswith(shown)


@pytest.mark.parametrize("page", ["README.md", "docs/size-biased.md", "docs/growth.md", "docs/release.md"])
def test_python_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr("bayesrel.models.growth.curves.CURVES", {})  # keeps the example curve out of other tests
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)), names)
    assert names["fit"].data.bugs_found in (136, 141)


def test_the_notebook_runs(monkeypatch):
    monkeypatch.chdir(ROOT / "notebooks")
    cells, names = json.loads(Path("first_analysis.ipynb").read_text())["cells"], {}
    exec("\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"), names)
    assert "<p>Keep testing." in names["answer"]._repr_html_()
