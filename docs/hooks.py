"""What the site takes from the code: tables, the docstrings of methods, and the API reference. MkDocs calls these."""

import ast
import inspect
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import reference
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

import bayesrel as br
from bayesrel.cli.commands import COMMANDS
from bayesrel.cli.flags import described
from bayesrel.jobs.listing import listing
from bayesrel.options import Option, options_of

ROOT = Path(__file__).parent.parent


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |" for line in lines)


def summary(thing: object) -> str:
    return " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].split())


def commands() -> str:
    rows = ([f"`{name}`", each.purpose, f"`bayesrel {name} {each.example}`"] for name, each in COMMANDS.items())
    return table(["command", "job", "example"], rows)


def options() -> str:
    def row(option: Option) -> tuple[str, str]:
        return f"`{option.flag}` {option.placeholder}", described(option)

    groups: dict[str, dict[tuple[str, str], list[str]]] = {}
    for command in COMMANDS:
        for option in options_of(command):
            if not option.positional:
                groups.setdefault(option.group, {}).setdefault(row(option), []).append(command)
    return "\n\n".join(
        f"### {title.capitalize()}\n\n"
        + table(["option", "meaning (default)", "commands"], ([*cells, ", ".join(of)] for cells, of in rows.items()))
        for title, rows in groups.items()
    )


def models() -> str:
    rows = ([f"`{m['name']}`", ", ".join(m["data"]), m["default_for"] or ""] for m in listing("models")["models"])
    return "## Every model\n\n" + table(["model", "takes", "the default for"], rows)


def datasets() -> str:
    sets = listing("datasets")["datasets"]
    shipped = {True: "yes", False: "no"}
    rows = ([f"`{s['name']}`", s["description"], s["credit"], s["licence"], shipped[s["shipped"]]] for s in sets)
    return table(["name", "what it is", "credit", "licence", "shipped"], rows)


def names() -> str:
    def row(name: str) -> list[str]:
        thing = getattr(br, name)
        page = thing.__name__.replace(".", "/") if inspect.ismodule(thing) else "bayesrel"
        return [f"[`{name}`](reference/{page}.html#{name})", summary(thing)]

    return table(["name", "what it is"], map(row, NAMES))


def plots() -> str:
    return table(["function", "shows"], ([f"`{name}`", summary(getattr(br.plots, name))] for name in br.plots.__all__))


NAMES = sorted(br.__all__, key=str.lower)  # taken now, since building the reference changes __all__
TABLES = {make.__name__: make for make in (commands, options, models, datasets, names, plots)}


def target(link: re.Match[str]) -> Path:
    if not (path := ROOT / link["path"]).exists():
        raise PluginError(f"A link leads to {link['path']}, which is not there.")
    return path


def details(link: re.Match[str]) -> str:
    """A line such as `Details: [its priors](../bayesrel/x.py).` stands for that module's docstring."""
    docstring = ast.get_docstring(ast.parse(target(link).read_text(encoding="utf-8"))) or ""
    _, _, body = docstring.partition("\n\n")
    if not body:
        raise PluginError(f"The docstring of {link['path']} has no details.")
    return f'<details open markdown="1"><summary>Details: {link["text"]}</summary>\n\n{body}\n\n</details>'


def file_of_the_clone(link: re.Match[str]) -> str:
    """The site holds only the manual, so a link to any other file becomes its path."""
    path = target(link).relative_to(ROOT).as_posix()
    return f"`{path}`" if link["text"] == path else f"{link['text']} (`{path}`)"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    with TemporaryDirectory() as folder:
        reference.build(Path(folder))
        for path in Path(folder).rglob("*.*"):
            address = f"reference/{path.relative_to(folder).as_posix()}"
            files.append(File.generated(config, address, content=path.read_bytes()))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    outside = r"\[(?P<text>[^\]]+)\]\(\.\./(?P<path>[^)#]+)[^)]*\)"
    markdown = re.sub(rf"(?m)^Details: {outside}\.$", details, markdown)
    markdown = re.sub(r"<!-- made: (\w+) -->", lambda mark: TABLES[mark[1]](), markdown)
    return re.sub(outside, file_of_the_clone, markdown)
