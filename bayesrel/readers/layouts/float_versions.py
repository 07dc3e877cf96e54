"""Versions that came as numbers, in which 3.10 cannot be told from 3.1.

pandas reads a column of such versions as floats, and a spreadsheet does the same to what is typed into it. Where
that could change which bugs are counted, a DataFrame is refused, since it is easily read again as text. A file has
already lost the zero, so it gets a warning.
"""

import re
from collections.abc import Iterable

from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.floats import as_written, was_number

_DECIMAL = re.compile(r"\d+\.\d+")
_READ_AS_TEXT = "Read the file with pandas.read_csv(..., dtype=str), or give bayesrel its path."
_STORE_AS_TEXT = "If there are such versions, format the column as text and enter them again."


def check_versions(table: Table, names: Iterable[str]) -> None:
    """names: the distinct cells of a tracker's columns of versions."""
    names = list(names)
    numbers = _fractions(names)
    for wanted in table.options.affects_version:
        if was_number(wanted):
            _check_number_asked_for(table, as_written(wanted), names)
    if not numbers:
        return
    held = f"{table.used['version']!r} holds versions as numbers"
    for wanted in table.options.affects_version:
        asked = as_written(wanted).casefold().removeprefix("v")
        shortest = _without_zeros(asked)
        # 3.12 might have been 3.120, but hardly any project gets that far.
        could_be_merged = shortest in numbers and (_has_one_decimal(shortest) or asked != shortest)
        if table.is_frame and could_be_merged:
            raise InputError(
                f"{held}, so the bugs of {shortest} cannot be told from those of {shortest}0. {_READ_AS_TEXT}"
            )
    _warn(table, held, numbers)


def check_phases(table: Table, names: Iterable[str]) -> None:
    """names: the distinct cells of a log's column of phases, which may be versions or builds."""
    numbers = _fractions(names)
    held = f"{table.used['phase']!r} holds phases as numbers"
    for number in numbers:
        major, _, minor = number.partition(".")
        # Where a series gets as far as 3.9, it may well go on to 3.10.
        if table.is_frame and int(minor) >= 9 and f"{major}.1" in numbers:
            raise InputError(f"{held}, so {major}.1 cannot be told from {major}.10. {_READ_AS_TEXT}")
    if any(map(_has_one_decimal, numbers)):
        _warn(table, held, numbers)


def _check_number_asked_for(table: Table, asked: str, names: list[str]) -> None:
    """Python makes 3.1 of 3.10 before bayesrel sees it."""
    written = {name.casefold().removeprefix("v") for name in names}
    option = spelled("affects_version")
    longer = sorted(name for name in written if name != asked and _without_zeros(name) == asked)
    if longer:
        raise InputError(
            f"{option} is the number {asked}, which could mean {listing([asked, *longer])}. Give it as text, "
            f'such as "{longer[0]}".'
        )
    if _has_one_decimal(asked):
        table.notes.warn(
            f'{option} is a number, and is taken for the version "{asked}", not "{asked}0". Give it as text.'
        )


def _warn(table: Table, held: str, numbers: list[str]) -> None:
    example = next(filter(_has_one_decimal, numbers), numbers[0])
    remedy = _READ_AS_TEXT if table.is_frame else _STORE_AS_TEXT
    table.notes.warn(f"{held}, so the like of {example}0 would count as {example}. {remedy}")


def _fractions(names: Iterable[str]) -> list[str]:
    """The names that were numbers with decimals. Whole numbers have lost nothing."""
    numbers = (as_written(name) for name in names if was_number(name))
    return sorted(number for number in numbers if _DECIMAL.fullmatch(number))


def _without_zeros(version: str) -> str:
    return version.rstrip("0") if _DECIMAL.fullmatch(version) else version


def _has_one_decimal(version: str) -> bool:
    return len(version.partition(".")[2]) == 1
