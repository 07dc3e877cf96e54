"""Files and DataFrames to data types: first to a table, then by the layout that its columns show."""

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from bayesrel.data import Data, Dated, Log
from bayesrel.errors import InputError, check_choice
from bayesrel.readers import limits
from bayesrel.readers.folders import read_folder
from bayesrel.readers.formats import format_of
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.layouts.reports import read_reports
from bayesrel.readers.layouts.sheets import Found, read_grids
from bayesrel.readers.layouts.tables import read_table
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.building import build_table
from bayesrel.readers.table.grid import Grid

READ_OPTIONS = tuple(item.name for item in fields(ReadOptions))


def read(source: str | os.PathLike[str] | pd.DataFrame, **options: Any) -> Any:
    """Read a file, a folder of them or a DataFrame. What was dropped, merged or guessed is in `notes`.

    The options are those of the command line, with underscores; see docs/inputs.md.
    """
    for name in options:
        check_choice("reading option", name, READ_OPTIONS)
    settled = ReadOptions(**{name: value for name, value in options.items() if value is not None})
    if not isinstance(source, pd.DataFrame | str | os.PathLike):
        raise InputError(f"Cannot read a {type(source).__name__}. Give a path or a pandas DataFrame.")
    name = "The DataFrame" if isinstance(source, pd.DataFrame) else str(source)
    try:
        if isinstance(source, pd.DataFrame):
            return _in_unit(read_table(build_table("DataFrame", Grid.of_frame(source), settled)), settled.unit)
        return _in_unit(_read_path(Path(source).expanduser(), settled), settled.unit)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__


def _in_unit(data: Data, unit: str | None) -> Data:
    if unit is None:
        return data
    if isinstance(data, Log | Dated):
        raise InputError(f"--unit is for data that do not show their own, and these count {data.unit}. Leave it out.")
    if not 0 < len(unit := unit.strip()) <= 40:
        raise InputError("--unit takes a short name in the plural, such as hours.")
    return replace(data, source=replace(data.source, unit=unit))


def _read_path(path: Path, options: ReadOptions) -> Data:
    if os.path.isdir(path):
        return read_folder(path, options)
    file = File(path.name, limits.read_bytes(path), options)
    try:
        content = format_of(file).parse(file)
        if isinstance(content, Report):
            return read_reports(path.name, {path.stem: [content]}, options, file.notes)
        return read_grids(path.name, [Found(grid.sheet, grid.sheet, grid) for grid in content], options, file.notes)
    except InputError as error:
        # A guess at the encoding may be the real cause.
        guesses = [note for note in file.notes.all if "--encoding" in note]
        raise InputError(" ".join([str(error), *guesses])) from error.__cause__
