"""Files and DataFrames to data types: first to a table, then by the layout that its columns show."""

import os
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.data import Data, Dated, Log, Suite
from bayesrel.data.account import Fate
from bayesrel.data.lengths import length
from bayesrel.errors import InputError
from bayesrel.options import check_keywords, show_options, spelled
from bayesrel.readers import limits
from bayesrel.readers.fetched import MANIFEST, is_fetched
from bayesrel.readers.folders import read_folder
from bayesrel.readers.formats import format_of
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.known_failures import with_known_failures
from bayesrel.readers.layouts.reports import read_reports
from bayesrel.readers.layouts.sheets import Found, read_grids
from bayesrel.readers.layouts.tables import read_table
from bayesrel.readers.notes import doubts_of_forgotten
from bayesrel.readers.options import ReadOptions, is_date
from bayesrel.readers.table.building import build_table
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.table.table import FRAME_NAME


@show_options("read")
def read(source: str | os.PathLike[str] | pd.DataFrame, **options: Any) -> Any:
    """Read a file, a folder of them or a DataFrame.

    The format and the meaning of the columns are worked out, so the options are for choosing bugs and for
    correcting a guess. docs/reading-rules.md has the layouts.

    Parameters
    ----------
    source : path or DataFrame
        A test log or report, a tracker's export, a workbook, times or counts; a folder of them; or a folder that
        `bayesrel.fetch` wrote.

    Returns
    -------
    DetectionLog, GroupedLog, FailureTimes, FailureCounts or RunCounts
        Whichever the columns show. What was dropped, merged or guessed is in its `notes`.

    Examples
    --------
    >>> import pandas as pd
    >>> import bayesrel as br
    >>> weeks = pd.DataFrame({"week": [1, 2, 3, 4], "seen": [9, 6, 4, 1]})
    >>> data = br.read(weeks, columns={"count": "seen"})
    >>> data.kind, data.bugs_found
    ('failure-counts', 20)
    """
    check_keywords("read", options)
    given = {name: value for name, value in options.items() if value is not None}
    end = given.get("end")
    if isinstance(end, str | timedelta | np.timedelta64) and not is_date(end):
        # A length such as 90d needs the data's unit, which only reading them shows.
        given["end"] = length("end", end, read(source, **given | {"end": None}))
    settled = ReadOptions(**given)
    if not isinstance(source, pd.DataFrame | str | os.PathLike):
        raise InputError(f"Cannot read a {type(source).__name__}. Give a path or a pandas DataFrame.")
    name = "The DataFrame" if isinstance(source, pd.DataFrame) else str(source)
    try:
        if isinstance(source, pd.DataFrame):
            data = read_table(build_table(FRAME_NAME, Grid.of_frame(source), settled))
        else:
            data = _read_path(Path(source).expanduser(), settled)
        if (forgotten := doubts_of_forgotten(data.source)).doubts:
            data = replace(data, source=forgotten.added_to(data.source))
        if isinstance(data, Suite) and settled.whole_run:
            data = replace(data, whole_run=True)
        if settled.known_failures is not None:
            data = with_known_failures(data, settled.known_failures)
        return _in_unit(data, settled.unit)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__


def _in_unit(data: Data, unit: str | None) -> Data:
    if unit is None:
        return data
    if isinstance(data, Log | Dated):
        raise InputError(
            f"{spelled('unit')} is for data that do not show their own, and these count {data.unit}. Leave it out."
        )
    unit = unit.strip()
    if not 0 < len(unit) <= 40:
        raise InputError(f"{spelled('unit')} takes a short name in the plural, such as hours.")
    return replace(data, source=replace(data.source, unit=unit))


def _read_path(path: Path, options: ReadOptions) -> Data:
    if os.path.isdir(path) and is_fetched(path):
        from bayesrel.readers.fetched.reading import read_fetched  # which imports pydantic

        return read_fetched(path, options)
    if os.path.isdir(path):
        return read_folder(path, options)
    if path.name == MANIFEST:
        raise InputError("it only describes a fetch. Give the folder that holds it.")
    file = File(path.name, limits.read_bytes(path), options)
    try:
        content = format_of(file).parse(file)
        file.notes.meet("file", 1)
        if isinstance(content, Report):
            file.notes.tally("file", Fate.COUNTED, 1)
            return read_reports(path.name, {path.stem: [content]}, options, file.notes)
        found = [Found(grid.sheet, grid.sheet, grid, path.name) for grid in content]
        found += [Found(grid.sheet, grid.sheet, grid, path.name, is_hidden=True) for grid in file.hidden]
        return read_grids(path.name, found, options, file.notes)
    except InputError as error:
        # A guess at the encoding may be the real cause.
        guesses = [note for note in file.notes.all if spelled("encoding") in note]
        raise InputError(" ".join([str(error), *guesses])) from error.__cause__
