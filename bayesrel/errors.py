"""The one error and the one kind of warning that users meet, and checks on their arguments."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import cast


class InputError(ValueError):
    """Bad data or options. The message names the cause and the remedy."""


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result. Scripts may rely on `code`; `message` is for people."""

    code: str
    message: str


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and -1e300 < cast(float, value) < 1e300


def check_positive(name: str, value: float, *, or_zero: bool = False) -> float:
    if not _is_finite(value) or value < 0 or (value == 0 and not or_zero):
        raise InputError(f"{name} is {value}; give a finite number {'of 0 or more' if or_zero else 'above 0'}.")
    return float(value)


def check_whole(name: str, value: float, minimum: int = 0, maximum: int = 2**63 - 1) -> int:
    if not _is_finite(value) or value != int(value) or value < minimum:
        raise InputError(f"{name} is {value}; give a whole number of {minimum} or more.")
    if value > maximum:
        raise InputError(f"{name} is {value}; give at most {maximum:,}.")
    return int(value)


def check_probability(name: str, value: float) -> float:
    if not _is_finite(value) or not 0 < value < 1:
        raise InputError(f"{name} is {value}; give a probability above 0 and below 1, such as 0.95 for 95%.")
    return float(value)


def near_matches(value: str, choices: list[str]) -> list[str]:
    """The choice that differs from `value` only in case and punctuation; else those that it begins, or is like."""

    def bare(name: object) -> str:
        return "".join(filter(str.isalnum, str(name).lower()))

    by_bare = {bare(choice): choice for choice in choices}
    typed = bare(value)
    if typed in by_bare:
        return [by_bare[typed]]
    begun = sorted((name for name in by_bare if len(typed) >= 3 and name.startswith(typed)), key=len)
    alike = difflib.get_close_matches(typed, by_bare, n=1, cutoff=0.8) or difflib.get_close_matches(typed, by_bare)
    return [by_bare[name] for name in (begun or alike)[:3]]


def check_choice(name: str, value: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    if value not in choices:
        close = near_matches(str(value), choices)
        hint = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
        raise InputError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(choices)}.")
    return value


def listing(items: Iterable[object], most: int = 8) -> str:
    """A short list of the user's own names for a message."""
    names = [repr(str(item)[:40]) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """A number with its noun, as in "1 bug" and "1,200 bugs"."""
    if number != 1:
        noun = plural or f"{noun}s"
    return f"{number:,.0f} {noun}"
