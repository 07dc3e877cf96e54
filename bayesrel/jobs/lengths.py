"""Lengths such as 90d, and rates such as 2/week, in the data's own unit."""

import re
from typing import Any

from bayesrel.data import Data
from bayesrel.errors import InputError

_DAYS = {"d": 1, "day": 1, "w": 7, "week": 7, "month": 365.25 / 12, "y": 365.25, "year": 365.25}
_NUMBER = r"\s*(\d+\.?\d*|\.\d+)\s*"


def length(name: str, value: Any, data: Data) -> Any:
    """Anything but text is left for its own check."""
    if not isinstance(value, str):
        return value
    amount, units = _parsed(name, value, data, "", "90d or 12w")
    return amount * units


def rate(name: str, value: Any, data: Data) -> Any:
    if not isinstance(value, str):
        return value
    amount, units = _parsed(name, value, data, r"/\s*", "2/week or 0.5/day")
    return amount / units


def _parsed(name: str, text: str, data: Data, between: str, examples: str) -> tuple[float, float]:
    """The number, and how many of the data's units its own unit is."""
    flag, match = f"--{name.replace('_', '-')}", re.fullmatch(rf"{_NUMBER}{between}([a-z]+?)s?\s*", text.casefold())
    own = data.unit.casefold().removesuffix("s")
    if match and match[2] == own:
        return float(match[1]), 1.0
    if not match or match[2] not in _DAYS:
        raise InputError(f"{flag} is {text[:40]!r}. Give a number, or for dated data the like of {examples}.")
    if own not in _DAYS:
        raise InputError(
            f"{flag} is {text[:40]!r}, but these data count {data.unit}, not days. Give a plain number, or if they do "
            "count days or weeks, say so with --unit."
        )
    return float(match[1]), _DAYS[match[2]] / _DAYS[own]
