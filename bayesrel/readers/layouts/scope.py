"""Which of an export's bugs belong to the release or the versions that are asked about, and when those ship."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesrel.data.tickets import FIX_VERSION, Labels
from bayesrel.data.versions import Version
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.release_dates import Dates, is_awaited, release_dates
from bayesrel.readers.layouts.targets import affected_rows, targeted_rows
from bayesrel.readers.layouts.tickets import fixes_of, keep_versions, labels_of
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.floats import as_written
from bayesrel.readers.words.versions import match, version_key

_LEAST_SHARE_WITH_A_VERSION = 0.1  # with fewer, a version's bugs would be a small part of those that its users meet
_LATEST_BUGS = 500  # on which that share is taken, since teams take up the field, or drop it


class Scope(NamedTuple):
    """rows: the bugs whose arrivals are forecast. version: the one affected version that they are, if they are one."""

    labels: dict[str, Labels]
    rows: pd.Index
    version: str | None
    fix_version: str | None
    targeted: pd.Index
    dates: Dates
    infers_dates: bool


def scope_of(table: Table, export: Table, end: datetime, fix_version: str | None) -> Scope:
    """`table` keeps only the rows that belong. `export` has every dated bug, in the order of opening."""
    options, labels = table.options, labels_of(export)
    if fix_version is None:
        scope = _by_affected_versions(table, export, end, labels)
    else:
        scope = _by_target(table, export, end, labels, fix_version)
    if options.release_on and (name := scope.version or scope.fix_version):
        scope.dates.in_use[name] = options.release_on
    if options.no_history and "version" in labels:
        # Other versions' bugs stay where they are targeted at this one, but nothing is to be learned of those versions.
        names, rows, codes = labels["version"].names, labels["version"].rows, labels["version"].codes
        is_own = export.cells.index.isin(scope.rows)[rows]
        labels["version"] = Labels(names, rows[is_own], codes[is_own])
    return scope


def _by_affected_versions(table: Table, export: Table, end: datetime, labels: dict[str, Labels]) -> Scope:
    versions = _in_order(labels.get("version"))
    labels |= fixes_of(export, versions)
    dates = release_dates(table, versions or _in_order(labels.get(FIX_VERSION)), end)
    if is_awaited(table, versions, dates.in_use):
        table.keep(table.cells[:0], "of other versions")
        version: str | None = table.options.versions_asked[0]
    else:
        one = keep_versions(table)
        version = next((name for name in versions if one and version_key(name) == version_key(one)), one)
    infers_dates = bool(versions) and _may_infer_dates(table)
    return Scope(labels, table.cells.index, version, None, targeted_rows(export), dates, infers_dates)


def _by_target(table: Table, export: Table, end: datetime, labels: dict[str, Labels], name: str) -> Scope:
    """The work list is of the targeted bugs. Users' bugs are those found in the release, or else the project's."""
    targeted = targeted_rows(table).union(_also_listed(table, name, _in_order(labels.get("version"))))
    if not _names_affected_versions(labels, len(export.cells)):
        labels.pop("version", None)
    versions = _in_order(labels.get("version"))
    labels |= fixes_of(export, versions)
    name = match([name], versions).get(name, name)
    rows = affected_rows(table, [name]) if versions else table.cells.index
    is_other = pd.Series(~table.cells.index.isin(rows.union(targeted)), table.cells.index)
    table.drop(is_other, f"neither targeted at {name!r} nor found in it")
    table.notes.add(f"The work list is the open ones among the {counted(len(targeted), 'bug')} of {name!r}.")
    known = versions or _in_order(labels.get(FIX_VERSION))
    dates = release_dates(table, known if name in known else [*known, name], end)
    return Scope(labels, rows, name if versions else None, name, targeted, dates, _may_infer_dates(table))


def _also_listed(table: Table, fix_version: str, versions: list[str]) -> pd.Index:
    """The bugs of `affects_version`, where that is given too. The release itself need have none yet."""
    asked = list(map(as_written, table.options.affects_version))
    known = {*match(asked, [*versions, fix_version])}
    if unknown := [name for name in asked if name not in known and Version.of(name) != Version.of(fix_version)]:
        found_in = f"The bugs have {listing(versions[::-1])}" if versions else "No bug has an affected version"
        raise InputError(
            f"no bug has the version {listing(unknown)}. {found_in}; correct {spelled('affects_version')}, or leave "
            "it out."
        )
    return affected_rows(table, asked)


def _names_affected_versions(labels: dict[str, Labels], bugs: int) -> bool:
    if "version" not in labels:
        return False
    latest = min(bugs, _LATEST_BUGS)
    return bool((np.unique(labels["version"].rows) >= bugs - latest).sum() >= _LEAST_SHARE_WITH_A_VERSION * latest)


def _may_infer_dates(table: Table) -> bool:
    return table.options.releases is None and not table.options.no_history


def _in_order(versions: Labels | None) -> list[str]:
    """The names, in the order of their first bugs."""
    return [] if versions is None else [versions.names[code] for code in pd.unique(versions.codes)]
