"""Checks on the values of options that several jobs share."""

from datetime import timedelta
from typing import Any

import numpy as np

from bayesrel.errors import InputError
from bayesrel.options import kinds, named, spelled


def several_numbers(name: str, values: Any, count: int) -> list[Any]:
    if np.shape(values) != (count,):
        in_words = {2: "two", 3: "three"}[count]
        raise InputError(f"{spelled(name)} takes {in_words} numbers, as in {spelled(name, named(name).placeholder)}.")
    return list(values)


def check_plain_numbers(given: dict[str, Any]) -> None:
    """Lengths such as 90d are turned into the data's unit, so they mean nothing where there are no data."""
    for name, value in given.items():
        is_measure = name == "time" or named(name).kind in (kinds.LENGTH, kinds.RATE)
        if is_measure and isinstance(value, str | timedelta | np.timedelta64):
            raise InputError(
                f"{spelled(name)} is {str(value)[:40]!r}, but without a file there is no unit to turn that into. "
                "Give a plain number, in the same unit as the others."
            )
