"""Below the command line, a message names an option through `spelled`, so each front end has its own spelling."""

import ast
import re
from pathlib import Path

import pytest

import bayesrel as br
from bayesrel.cli import main

PACKAGE = Path(br.__file__).parent
# These two are where flags are made.
MODULES = sorted(path for path in PACKAGE.rglob("*.py") if path.relative_to(PACKAGE).parts[0] not in ("cli", "options"))
MODULES.remove(PACKAGE / "readers/releases/git.py")  # its flags are git's
FLAG = re.compile(r"(?<![\w!-])--(?!help)[a-z]")  # --help is no option, and has no other spelling


def flags_in_strings(source):
    """The numbers of the lines that hold one. Docstrings do not count."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    lines = set()
    for node in nodes:
        if isinstance(node, ast.JoinedStr):  # a name that is filled in, as in f"--{name}"
            text = "".join(part.value if isinstance(part, ast.Constant) else "name" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
            text = node.value
        else:
            continue
        if FLAG.search(text):
            lines.add(node.lineno)
    return sorted(lines)


def spelled_at_import(source):
    """The lines that call `spelled` outside any function, before a front end is known."""
    nodes = list(ast.walk(ast.parse(source)))
    bodies = [line for node in nodes if isinstance(node, ast.FunctionDef) for line in node.body]
    bodies += [node.body for node in nodes if isinstance(node, ast.Lambda)]
    run_later = {inner for body in bodies for inner in ast.walk(body)}
    calls = [node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "spelled"]
    return [call.lineno for call in calls if call not in run_later]


@pytest.mark.parametrize("search", [flags_in_strings, spelled_at_import])
def test_no_module_fixes_the_spelling_of_an_option(search):
    places = [f"{path.relative_to(PACKAGE)}:{line}" for path in MODULES for line in search(path.read_text("utf-8"))]
    assert places == []


def test_the_searches_find_planted_faults():
    assert flags_in_strings('"""Like --end."""\na = "Give --end."\nb = f"--{name}"\nstyle = "--"') == [2, 3]
    assert spelled_at_import('A = spelled("end")\ndef f(b=spelled("end")):\n    return spelled("end")') == [1, 2]


def test_one_fault_is_told_with_a_keyword_in_python_and_a_flag_in_a_terminal(tmp_path, capsys):
    path = tmp_path / "runs.csv"
    path.write_text("test,when,defect\nT1,1,A\n")
    with pytest.raises(br.InputError, match=re.escape("`columns={'phase': NAME}`")):
        br.read(path)
    assert main(["inspect", str(path)]) == 2
    assert "--column phase=NAME" in capsys.readouterr().err
