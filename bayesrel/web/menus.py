"""What the menus offer: a file's sheets and columns, even if it was refused, and its versions."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bayesrel import datasets
from bayesrel.errors import InputError
from bayesrel.files import printable
from bayesrel.readers import limits
from bayesrel.readers.formats import REPORTS, format_of
from bayesrel.readers.formats.file import File
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.building import build_table
from bayesrel.readers.table.grid import Grid
from bayesrel.web.answers import inspected
from bayesrel.web.fields import Query

Menus = dict[str, list[tuple[str, str]]]  # by name: each choice's value and label
_FILES_SAMPLED = 20
_FILTERS = ("affects_version", "severity", "component", "since", "until")


def groups(query: Query) -> Menus:
    """Of the whole export, so that choosing one version does not hide the others."""
    facts = inspected(query).facts
    unfiltered = tuple((name, value) for name, value in query.reading if name not in _FILTERS)
    with suppress(InputError):  # the filter may be what leaves a bad row out
        facts = inspected(replace(query, reading=unfiltered)).facts
    keys = {"affects_version": "versions", "severity": "severities", "component": "components"}
    menus = {
        name: [(group["name"], f"{printable(group['name'])} ({group['bugs']:,})") for group in facts.get(key) or []]
        for name, key in keys.items()
    }
    awaited = [release["version"] for release in facts.get("releases", []) if not release["bugs"]]
    menus["affects_version"] += [(name, f"{printable(name)} (no bugs)") for name in awaited]
    return menus


def sheets_and_columns(query: Query) -> Menus:
    given, upload = query.read_options, query.upload
    options = ReadOptions(**{name: given[name] for name in ("encoding", "separator") if name in given})
    path = datasets.path(upload.name.removeprefix(datasets.PREFIX)) if upload.is_example else Path(upload.source)
    paths = limits.files_under(path)[:_FILES_SAMPLED] if path.is_dir() else [path]
    grids = [grid for path in paths for grid in _grids(path, options)]
    chosen = [grid for grid in grids if grid.sheet == given.get("sheet")] or grids
    found = {
        "sheet": [grid.sheet for grid in grids] if len(grids) > len(paths) else [],
        "column": [header for grid in chosen for header in _headers(grid, options)],
    }
    return {menu: [(name, printable(name)) for name in dict.fromkeys(names) if name] for menu, names in found.items()}


# In these two, reading the file has said what is wrong with it.


def _grids(path: Path, options: ReadOptions) -> list[Grid]:
    with suppress(InputError):
        file = File(path.name, limits.read_bytes(path), options)
        form = format_of(file)
        if form not in REPORTS:
            content = form.parse(file)
            return content if isinstance(content, list) else []
    return []


def _headers(grid: Grid, options: ReadOptions) -> list[str]:
    with suppress(InputError):
        return build_table("", grid, options).headers
    return []
