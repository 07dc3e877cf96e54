"""Cells of any type as text."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.files import unguard_cell
from bayesrel.readers.words.floats import float_text


def each(cells: pd.Series, convert: Callable[[Any], Any]) -> pd.Series:
    """Convert every distinct value once; a long log has few."""
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    converted = np.empty(len(values), object)
    for at, value in enumerate(values):
        converted[at] = convert(value)
    return pd.Series(converted[codes], cells.index, object, cells.name)


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return unguard_cell(value.strip())
    if isinstance(value, list | tuple | set | np.ndarray):
        return ", ".join(map(cell_text, value))
    if isinstance(value, dict):
        name = name_of(value)
        return ", ".join(filter(None, map(cell_text, value.values()))) if name is None else name
    if pd.isna(value):
        return ""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 6), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
    if isinstance(value, float | np.floating):
        return float_text(value)
    return str(value)


def name_of(value: dict[Any, Any]) -> str | None:
    """What a nested object stands for: a label's name, a defect's key, or the items of a GraphQL connection."""
    keys = ("key", "name", "displayName", "title", "login", "value", "nodes", "edges", "node", "id")
    return next((cell_text(value[key]) for key in keys if value.get(key) is not None), None)


def as_text(grid: pd.DataFrame) -> pd.DataFrame:
    columns = {position: _column_text(values) for position, values in grid.items()}
    cells = pd.DataFrame(columns, grid.index, dtype=object)
    blank = np.arange(len(cells))
    for position in cells:
        blank = blank[cells[position].to_numpy()[blank] == ""]
    return cells.drop(cells.index[blank])


def _column_text(values: pd.Series) -> pd.Series:
    if values.dtype == object and pd.api.types.infer_dtype(values, skipna=False) == "string":
        # Nearly all of a long file takes this way, which calls no Python function for each cell.
        texts = list(map(str.strip, values.to_numpy()))
        joined = ";".join(["", *texts])
        guarded = ";'" in joined
        return pd.Series(list(map(unguard_cell, texts)) if guarded else texts, values.index, object)
    try:
        return each(values, cell_text)
    except TypeError:  # cells that hold lists cannot be hashed
        return values.map(cell_text).astype(object)
