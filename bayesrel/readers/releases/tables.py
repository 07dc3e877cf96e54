"""A table of versions and dates. Jira's list of versions and GitHub's list of releases are such tables."""

import re
from datetime import datetime
from typing import NamedTuple

import pandas as pd

from bayesrel.data.versions import Version
from bayesrel.errors import InputError, listing
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.cells import as_text
from bayesrel.readers.table.dates import dates, looks_like_dates
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.table.table import Table, cell_error
from bayesrel.readers.words.floats import as_written, was_number
from bayesrel.readers.words.moments import is_written_date
from bayesrel.readers.words.vocabulary import plain

# Whole headers, from the best to the worst.
_VERSION_HEADERS = (
    r"tag(name)?",
    r"(fix|affects|release)?versions?(name|number|no)?",
    r"release(name)?|name|milestone|title",
)
_DATE_HEADERS = (
    r"(actual)?(released?|published|ship(ped|ping)?|ga)(date|on|at)?|dateofrelease",
    r"date|day|datum|fecha|data|(planned|due|target)(release)?(date|on)?",
)
_NO_DATE = {"", "tbd", "tba", "na", "none", "null", "nan", "nat", "unreleased", "unknown"}
_SEARCHED = 20  # rows, for the header
_EXAMPLE = "Give a table with the columns version and date, and rows such as 3.1,2026-01-31."


class Listed(NamedTuple):
    """A version and the start of its day. is_pending: the list says that it has not shipped, whatever its date."""

    name: str
    day: datetime | None
    is_pending: bool = False
    was_number: bool = False
    is_of_a_part: bool = False


def read_grids(grids: list[Grid], options: ReadOptions) -> list[Listed]:
    """The first sheet that lists releases."""
    errors = []
    for grid in grids:
        try:
            is_part = grid.paging.more or grid.paging.total > len(grid.cells)
            return [each._replace(is_of_a_part=is_part) for each in _read_table(_table(grid, options))]
        except InputError as error:
            errors.append(error)
    raise errors[0] if errors else InputError(f"it is empty. {_EXAMPLE}")


def _table(grid: Grid, options: ReadOptions) -> Table:
    cells, headers = as_text(grid.cells), grid.headers
    if cells.empty:
        raise InputError(f"it lists nothing. {_EXAMPLE}")
    if headers is None:
        at = _header_row(cells.head(_SEARCHED).to_numpy().tolist())
        headers = [f"column {column + 1}" for column in cells.columns] if at is None else list(cells.iloc[at])
        cells = cells if at is None else cells.iloc[at + 1 :]
    return Table("releases", headers, cells[(cells.to_numpy() != headers).any(axis=1)], options)


def _header_row(rows: list[list[str]]) -> int | None:
    """The row that names the columns, or else the one before the first date. None if the dates start at once."""
    for at, row in enumerate(rows):
        if _headed(row, _VERSION_HEADERS) and _headed(row, _DATE_HEADERS):
            return at
    first = next((at for at, row in enumerate(rows) if any(map(is_written_date, row))), 1)
    return first - 1 if first else None


def _headed(headers: list[str], patterns: tuple[str, ...]) -> list[int]:
    return [at for pattern in patterns for at, header in enumerate(headers) if re.fullmatch(pattern, plain(header))]


def _columns(table: Table) -> tuple[int, int]:
    """The positions of the versions and of the dates. In a table of two columns, the headers need not be known."""
    filled = [at for at in table.cells.columns if table.cells[at].any()]
    of_versions = [at for at in _headed(table.headers, _VERSION_HEADERS) if at in filled]
    of_dates = [at for at in _headed(table.headers, _DATE_HEADERS) if at in filled and not _is_flag(table.cells[at])]
    if len(filled) == 2:
        of_dates += [at for at in reversed(filled) if looks_like_dates(table.cells[at])]
        of_versions += [at for at in filled if at not in of_dates[:1]]
    for version in of_versions:
        for day in of_dates:
            if version != day:
                return version, day
    lacking = "dates" if of_versions else "versions"
    raise InputError(f"no column gives the {lacking}; the columns are {listing(table.headers, 12)}. {_EXAMPLE}")


def _is_flag(cells: pd.Series) -> bool:
    return bool(cells.str.casefold().isin(["", "true", "false", "yes", "no"]).all())


def _marked(table: Table, header: str, words: list[str]) -> pd.Series:
    return table.cells[table.headed(header)].map(plain).isin(words).any(axis=1)


def _read_table(table: Table) -> list[Listed]:
    table.cells = table.cells[~_marked(table, r"(is)?draft", ["true"])]
    names, written = map(table.at, _columns(table))
    # GitHub gives a draft the first day of the year 1.
    written = written[~written.map(plain).isin(_NO_DATE) & ~written.str.startswith("0001-01-01")]
    if written.empty:
        raise InputError(f"no version in it has a date. {_EXAMPLE}")
    if (nameless := names[written.index] == "").any():
        raise cell_error(names[written.index], nameless, "gives no version for a date. Fill it in, or remove the row.")
    days = dates(table, written).dt.normalize()
    pending = _marked(table, r"(is)?released|status|state", ["false", "no", "unreleased", "planned", "open"])
    # A prerelease under a final name does not date the final release. One named 2.0-rc1 dates itself.
    is_final = ~names.map(lambda name: Version.of(name).is_preview).astype(bool)
    pending |= _marked(table, r"(is)?prerelease", ["true"]) & is_final
    return [
        Listed(as_written(name), days[row].to_pydatetime() if row in days else None, pending[row], was_number(name))
        for row, name in names[names != ""].items()
    ]
