"""Lengths such as 90d or a Timedelta, and rates such as 2/week, in the data's own unit."""

import re
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayesrel.data.base import Data, frozen_array
from bayesrel.errors import InputError, check_positive
from bayesrel.options import OPTIONS, spelled

Length = float | str | timedelta | np.timedelta64
Lengths = ArrayLike | Length | list[Length]

_DAYS = {"d": 1, "day": 1, "w": 7, "week": 7, "month": 365.25 / 12, "y": 365.25, "year": 365.25}
_SECONDS = {"second": 1, "minute": 60, "hour": 3600} | {unit: 86400 * days for unit, days in _DAYS.items()}
_NUMBER = r"\s*(\d+\.?\d*|\.\d+)\s*"


def length(name: str, value: Any, data: Data) -> Any:
    """A length as a number of the data's units. Anything but text or a Timedelta is left for its own check."""
    if isinstance(value, timedelta | np.timedelta64):
        return _from_timedelta(name, value, data)
    if not isinstance(value, str):
        return value
    amount, units = _parsed(name, value, data, "", "90d or 12w")
    return amount * units


def each_length(name: str, values: Any, data: Data) -> Any:
    """The same for one length or a list of them. Plain numbers pass as they are."""
    if isinstance(values, str | timedelta | np.timedelta64):
        return length(name, values, data)
    # As one array, ["90d", 30] would be all text.
    is_list = isinstance(values, list | tuple)
    if is_list or (np.ndim(values) == 1 and np.asarray(values).dtype.kind in "mOU"):
        return [length(name, value, data) for value in values]
    return values


def checked_length(name: str, value: Length, data: Data, *, or_zero: bool = False) -> float:
    return check_positive(name, length(name, value, data), or_zero=or_zero)


def checked_lengths(name: str, values: Lengths, data: Data) -> np.ndarray:
    return frozen_array(name, np.atleast_1d(each_length(name, values, data)), whole=False)


def rate(name: str, value: Any, data: Data) -> Any:
    if not isinstance(value, str):
        return value
    amount, units = _parsed(name, value, data, r"/\s*", "2/week or 0.5/day")
    return amount / units


def _own_unit(data: Data) -> str:
    return data.unit.casefold().removesuffix("s")


def _from_timedelta(name: str, value: timedelta | np.timedelta64, data: Data) -> float:
    if _own_unit(data) not in _SECONDS:
        raise _not_time(name, "a Timedelta", data)
    try:
        seconds = value.total_seconds() if isinstance(value, timedelta) else pd.Timedelta(value).total_seconds()
    except ValueError as error:  # NumPy's months and years have no fixed length
        raise InputError(f"{_named(name)} is {value}. Give it in days or weeks.") from error
    return seconds / _SECONDS[_own_unit(data)]


def _parsed(name: str, text: str, data: Data, between: str, examples: str) -> tuple[float, float]:
    """The number, and how many of the data's units its own unit is."""
    match = re.fullmatch(rf"{_NUMBER}{between}([a-z]+?)s?\s*", text.casefold())
    own = _own_unit(data)
    if match and match[2] == own:
        return float(match[1]), 1.0
    if not match or match[2] not in _DAYS:
        raise InputError(f"{_named(name)} is {text[:40]!r}. Give a number, or for dated data the like of {examples}.")
    if own not in _DAYS:
        raise _not_time(name, repr(text[:40]), data)
    return float(match[1]), _DAYS[match[2]] / _DAYS[own]


def _not_time(name: str, shown: str, data: Data) -> InputError:
    return InputError(
        f"{_named(name)} is {shown}, but these data count {data.unit}, not days. Give a plain number, or if they do "
        f"count days or weeks, say so with {spelled('unit')}."
    )


def _named(name: str) -> str:
    """Some arguments of a fit's methods, such as `further`, are no options."""
    return spelled(name) if any(option.name == name for option in OPTIONS) else f"`{name}`"
