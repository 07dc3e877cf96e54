"""What the menus offer: a file's sheets and columns, even if it was refused, and its versions."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from bayesrel import datasets
from bayesrel.data.severities import gravest_first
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
Facts = Mapping[str, Any]
_FILES_SAMPLED = 20
FILTERS = ("fix_version", "affects_version", "release_on", "severity", "component", "since", "until", "still_testing")


def unfiltered(query: Query) -> Query:
    return replace(query, reading=tuple((name, value) for name, value in query.reading if name not in FILTERS))


def groups(query: Query) -> Menus:
    """Of the whole export, so that choosing one version does not hide the others."""
    facts = inspected(query).facts
    with suppress(InputError):  # the filter may be what leaves a bad row out
        facts = inspected(unfiltered(query)).facts
    severities = gravest_first(group["name"] for group in facts.get("severities") or [])
    return {
        "fix_version": _targets(facts),
        "affects_version": _versions(facts),
        "severity": [(name, printable(name)) for name in severities],
        "component": _counted(facts.get("components") or []),
    }


def first_choice(facts: Facts) -> dict[str, str]:
    """The field to begin with: the next release that has a work list, or else the newest unreleased version."""
    unreleased = _unreleased(facts)
    with_a_list = {group["name"] for group in facts.get("fix_versions") or [] if group["open_bugs"]}
    for release in facts.get("releases", []):  # in the order of their dates
        if release["version"] in unreleased & with_a_list:
            return {"fix_version": release["version"]}
    with_bugs = unreleased & {group["name"] for group in facts.get("versions") or []}
    return {"affects_version": max(with_bugs, key=_numbers_in)} if with_bugs else {}


def _targets(facts: Facts) -> list[tuple[str, str]]:
    """The unreleased first, then those with open bugs, and the newest first."""
    unreleased = _unreleased(facts)
    still_open = {each["name"]: each["open_bugs"] for each in facts.get("fix_versions") or []}
    if None in still_open.values():  # the export does not say what is open
        return []
    names = sorted(still_open, key=lambda name: (name in unreleased, still_open[name] > 0, _numbers_in(name)))
    return [
        (name, f"{printable(name)} ({still_open[name]:,} open{', unreleased' * (name in unreleased)})")
        for name in reversed(names)
    ]


def _versions(facts: Facts) -> list[tuple[str, str]]:
    """The unreleased first, and the newest first; those with no bugs come last."""
    unreleased = _unreleased(facts)
    bugs = {release["version"]: 0 for release in facts.get("releases", []) if not release["bugs"]}
    bugs |= {group["name"]: group["bugs"] for group in facts.get("versions") or []}
    choices = []
    for name in sorted(bugs, key=lambda name: (bugs[name] > 0, name in unreleased, _numbers_in(name)), reverse=True):
        if not bugs[name]:
            about = "no bugs"
        else:
            about = f"{bugs[name]:,}, unreleased" if name in unreleased else f"{bugs[name]:,}"
        choices.append((name, f"{printable(name)} ({about})"))
    return choices


def _unreleased(facts: Facts) -> set[str]:
    return {release["version"] for release in facts.get("releases", []) if release["state"] == "unreleased"}


def _numbers_in(version: str) -> tuple[list[int], str]:
    return [int(digits) for digits in re.findall(r"\d{1,9}", version)], version


def _counted(groups: list[dict[str, Any]]) -> list[tuple[str, str]]:
    return [(group["name"], f"{printable(group['name'])} ({group['bugs']:,})") for group in groups]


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
