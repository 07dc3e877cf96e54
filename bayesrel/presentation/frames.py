"""An answer's tables for computing with: unrounded numbers and dates, in columns named after the JSON keys."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

_INTERVAL_KEYS = ("mean", "sd", "lower", "median", "upper")


def rows_frame(rows: Iterable[Mapping[str, Any]], intervals: Collection[str] = ()) -> pd.DataFrame:
    """A frame of JSON rows. Each of the `intervals` becomes columns such as `new_bugs_median`.

    The key `date` becomes datetimes. Any other nested value has no place in a cell, and is left out.
    """
    frame = pd.DataFrame([_flat_row(row, intervals) for row in rows])
    for name in frame:
        if name == "date":
            # In seconds, since nanoseconds end in the year 2262.
            frame[name] = np.array(frame[name].tolist(), "datetime64[s]")
        elif frame[name].isna().all():
            frame[name] = np.nan  # a column of None would not be numeric
    return frame


def intervals_frame(intervals: Mapping[str, Mapping[str, float | None] | None]) -> pd.DataFrame:
    """A row for each interval or estimate that is known, indexed by its name."""
    known = {name: interval for name, interval in intervals.items() if interval is not None}
    return pd.DataFrame(list(known.values()), pd.Index(list(known), name="name"), dtype=float)


def _flat_row(row: Mapping[str, Any], intervals: Collection[str]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if key in intervals:
            interval = value or dict.fromkeys(_INTERVAL_KEYS)
            flat |= {f"{key}_{part}": figure for part, figure in interval.items()}
        elif not isinstance(value, Mapping | list | tuple):
            flat[key] = value
    return flat
