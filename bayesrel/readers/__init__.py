"""Files and DataFrames to data types: first to a table, then by the layout that its columns show."""

from collections.abc import Callable
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from bayesrel.data import Data
from bayesrel.errors import InputError, check_choice
from bayesrel.readers.containers import open_table
from bayesrel.readers.counts import read_counts
from bayesrel.readers.dates import looks_like_dates
from bayesrel.readers.executions import read_executions
from bayesrel.readers.numbers import is_numeric
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.runs import read_runs
from bayesrel.readers.series import failure_kind
from bayesrel.readers.table import Table
from bayesrel.readers.tallies import read_bug_rows, read_groups
from bayesrel.readers.times import read_times
from bayesrel.readers.trackers import ADVICE, is_tracker

READ_OPTIONS = tuple(item.name for item in fields(ReadOptions))


def read(source: str | PathLike[str] | pd.DataFrame, **options: Any) -> Any:
    """Read a path or a DataFrame. What was dropped, merged or guessed is in the result's `notes`.

    The options are those of the command line, with underscores; see docs/inputs.md.
    """
    for name in options:
        check_choice("reading option", name, READ_OPTIONS)
    settled = ReadOptions(**{name: value for name, value in options.items() if value is not None})
    if not isinstance(source, pd.DataFrame | str | PathLike):
        raise InputError(f"Cannot read a {type(source).__name__}. Give a path or a pandas DataFrame.")
    name = "The DataFrame" if isinstance(source, pd.DataFrame) else str(source)
    try:
        if isinstance(source, pd.DataFrame):
            table = Table.from_frame("DataFrame", source, settled)
        else:
            table = open_table(Path(source).expanduser(), settled)
        return _reader(table)(table)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__


def _reader(table: Table) -> Callable[[Table], Data]:
    if table.options.kind is None and is_tracker(table):
        raise InputError(f"it looks like a tracker export. {ADVICE} If it is a test log, give --kind detection-log.")
    kind = failure_kind(table) or table.options.kind
    if kind == "failure-times":
        return read_times
    if table.options.end is not None:
        raise InputError("--end is only for failure times, which these are not. Leave it out, or give --kind.")
    if kind == "failure-counts":
        return read_counts
    if kind == "run-counts":
        return read_runs
    if kind is None and not table.has("phase"):
        raise _unknown_layout(table)
    if kind == "grouped-log":
        return read_groups
    if not _is_tallied(table):
        return read_executions
    return read_groups if kind is None and table.has("group") and not table.has("defect") else read_bug_rows


def _unknown_layout(table: Table) -> InputError:
    advice = "For failure data, give --column ROLE=NAME with the role failure_time, gap or count."
    if any(looks_like_dates(cells) for _, cells in table.cells.items()):
        advice = ADVICE
    return InputError(f"{table.missing('phase')} {advice}")


def _is_tallied(table: Table) -> bool:
    """A tally may have a bug's status, and a list of executions may have a test's inputs."""
    if table.has("detections"):
        return table.has("inputs") or not table.has("test", "result")
    if table.has("result"):
        return False
    return any(is_numeric(table.cells[at]) for group in table.candidates("inputs") for at in group)
