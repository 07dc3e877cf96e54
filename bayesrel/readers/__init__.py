"""Files and DataFrames to data types: first to a table, then by the layout that its columns show."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from bayesrel.data import Data
from bayesrel.errors import InputError, check_choice
from bayesrel.readers import limits
from bayesrel.readers.containers import is_xml, open_table
from bayesrel.readers.junit import read_folder, read_report
from bayesrel.readers.layouts import choose_reader
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table import Table

READ_OPTIONS = tuple(item.name for item in fields(ReadOptions))


def read(source: str | os.PathLike[str] | pd.DataFrame, **options: Any) -> Any:
    """Read a file, a folder of JUnit reports or a DataFrame. What was dropped, merged or guessed is in `notes`.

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
            return _read_table(Table.from_frame("DataFrame", source, settled, []))
        return _read_path(Path(source).expanduser(), settled)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__


def _read_path(path: Path, options: ReadOptions) -> Data:
    if os.path.isdir(path):
        return read_folder(path, options)
    content = limits.read_bytes(path)
    if is_xml(content):
        return read_report(path, content, options)
    notes: list[str] = []
    try:
        return _read_table(open_table(path, content, options, notes))
    except InputError as error:
        # A guess at the sheet or the encoding may be the real cause.
        guesses = [note for note in notes if "--sheet" in note or "--encoding" in note]
        raise InputError(" ".join([str(error), *guesses])) from error.__cause__


def _read_table(table: Table) -> Data:
    return choose_reader(table)(table)
