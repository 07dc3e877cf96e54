"""The kinds of value that an option takes: each as a Python type, and as text on the command line."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Kind:
    python_type: str  # as a docstring gives it
    parse: Callable[[str], Any] = str
    repeated: bool = False  # the flag may be given again, and the values make a list
    pairs: bool = False  # the flag takes NAME=VALUE and may be given again, and the pairs make a dict


# argparse names these functions in its errors, as in "invalid number value".


def number(text: str) -> float:
    return int(text) if text.strip().isdecimal() else float(text)


def numbers(text: str) -> float | list[float]:
    parts = names(text)
    if any(len(part) == 3 and part.startswith("0") and part.isdecimal() for part in parts[1:]):
        raise ArgumentTypeError(f"commas separate a list, so write {text.replace(',', '')} for one number")
    return [number(part) for part in parts] if "," in text else number(text)


def measure(text: str) -> float | str:
    """A number; or text such as 90d or 2/week, which only the data can turn into one."""
    try:
        return float(text)
    except ValueError:
        return text


def effort(text: str) -> Any:
    column, equals, amounts = text.rpartition("=")
    return {column: numbers(amounts)} if equals else numbers(amounts)


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


SWITCH = Kind("bool")
TEXT = Kind("str")
PATH = Kind("str or path")
DATE = Kind("str or date")
SHEET = Kind("str or int")
SOURCE = Kind("path, DataFrame, data or fit")
MODEL = Kind("str or Model")
MODELS = Kind("str, Model or a list of them", names)
NAMES = Kind("list of str", names)
FILTER = Kind("str or list of str", repeated=True)
INTEGER = Kind("int", int)
COUNT = Kind("int", number)  # 1e6 is a count too
FLOAT = Kind("float", float)
NUMBERS = Kind("float or list of float", numbers)
LIST = Kind("list of float", numbers)
LENGTH = Kind("float, str or timedelta", measure)
END = Kind("float, str, timedelta or date", measure)
RATE = Kind("float or str", measure)
LIMITS = Kind("int, str, list or dict", measure, repeated=True)  # such as 30 or Blocker=0
EFFORT = Kind("float, list of float or dict", effort)
TEXT_BY_NAME = Kind("dict", pairs=True)
FLOAT_BY_NAME = Kind("dict of float", float, pairs=True)
NUMBERS_BY_NAME = Kind("dict", numbers, pairs=True)
