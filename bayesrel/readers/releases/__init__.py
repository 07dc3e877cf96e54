"""The dates of a project's releases, from each of the forms that `releases` takes."""

import os
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.readers import limits
from bayesrel.readers.formats import format_of
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.releases.changelog import is_changelog, read_changelog
from bayesrel.readers.releases.git import read_tags
from bayesrel.readers.releases.tables import Listed, read_grids
from bayesrel.readers.table.grid import Grid


def read_releases(source: Any, date_order: str | None) -> list[Listed]:
    """In the order of their dates. Those without a date come last."""
    options = ReadOptions(date_order=date_order)
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()), columns=["version", "date"], dtype=object)
    if not isinstance(source, pd.DataFrame | str | os.PathLike):
        raise InputError(f"{spelled('releases')} takes a path, a DataFrame, or a dict of dates by version.")
    try:
        if isinstance(source, pd.DataFrame):
            listed = read_grids([Grid.of_frame(source)], options)
        else:
            listed = _read_path(Path(source).expanduser(), options)
    except InputError as error:
        where = "" if isinstance(source, pd.DataFrame) else f" ({source})"
        raise InputError(f"{spelled('releases')}{where} cannot be read: {error}") from error.__cause__
    return sorted(listed, key=lambda release: release.day or datetime.max)


def _read_path(path: Path, options: ReadOptions) -> list[Listed]:
    if os.path.isdir(path):
        return read_tags(path)
    file = File(path.name, limits.read_bytes(path), options)
    if is_changelog(path.name) and (headings := read_changelog(file.text)):
        return read_grids([headings], options)
    content = format_of(file).parse(file)
    if isinstance(content, Report):
        raise InputError("it is a test report. Give a table of version and date.")
    return read_grids(content, options)
