"""The tickets that are targeted at a release, by Fix Version or milestone, and those that were found in it."""

from collections.abc import Sequence

import pandas as pd

from bayesrel.data.tickets import FIX_VERSION
from bayesrel.data.versions import Version
from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.tickets import names_in
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.floats import as_written, was_number
from bayesrel.readers.words.versions import match

_MOST_LISTED = 30


def asked_release(table: Table) -> str | None:
    """The export's name for `fix_version`. A misspelt one would have an empty list, and pass every limit."""
    if table.options.fix_version is None:
        return None
    (asked,) = table.options.versions_asked
    cells = names_in(table, FIX_VERSION).value_counts().index
    names = list(dict.fromkeys(map(as_written, cells)))
    if not names:
        raise InputError(
            f"{spelled('fix_version')} needs each bug's Fix Version or milestone, and no ticket has one. Export that "
            f"column too, or name it with {spelled('columns', 'fix_version=NAME')}; or give "
            f"{spelled('affects_version')} instead."
        )
    if table.is_frame and any(was_number(cell) and "." in cell for cell in cells):
        raise InputError(
            f"{table.used[FIX_VERSION]!r} holds versions as numbers, so 3.1 cannot be told from 3.10. Read it as text, "
            "with dtype=str."
        )
    if not (found := match([asked], names)):
        newest_first = sorted(names, key=lambda name: Version.of(name).order, reverse=True)
        raise InputError(
            f"no ticket has the Fix Version or milestone {asked!r}. Give {spelled('fix_version')} one of: "
            f"{listing(newest_first, _MOST_LISTED)}."
        )
    return found[asked]


def targeted_rows(table: Table) -> pd.Index:
    """At the release that is asked about, or else at the affected versions that are."""
    return _rows_with(table, FIX_VERSION, table.options.versions_asked)


def affected_rows(table: Table, versions: Sequence[str]) -> pd.Index:
    return _rows_with(table, "version", versions)


def _rows_with(table: Table, role: str, versions: Sequence[str]) -> pd.Index:
    """Under any spelling, since one tracker may have both 4.6 and 4.6.0."""
    if not versions:
        return table.cells.index[:0]
    names = names_in(table, role)
    wanted = set(map(Version.of, map(as_written, (*versions, *match(versions, list(names.unique())).values()))))
    return names.index[each(names, lambda name: Version.of(as_written(name)) in wanted).astype(bool)].unique()
