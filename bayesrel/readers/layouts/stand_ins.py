"""What an export has in place of a column that it lacks, or of a date."""

import pandas as pd

from bayesrel.data.account import Fate
from bayesrel.data.doubts import Gap
from bayesrel.data.tickets import FIX_VERSION
from bayesrel.errors import counted
from bayesrel.options import spelled
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.dates import holds_dates
from bayesrel.readers.table.table import Table, cell_error
from bayesrel.readers.words.marks import severity_in, urgency_in
from bayesrel.readers.words.roles import matching
from bayesrel.readers.words.vocabulary import split_names


def fullest_opening(table: Table, position: int) -> int:
    """A sheet may have the date of opening twice, and one of the two filled in only part of the way."""
    alike = next((group for group in table.candidates("opened") if position in group), [])
    if len(alike) < 2:
        return position
    dated = [position, *(at for at in alike if holds_dates(table.cells[at]))]
    fullest = max(dated, key=lambda at: (table.cells[at] != "").sum())
    if fullest != position:
        table.notes.add(
            f"The dates of opening come from column {fullest + 1}, {table.headers[fullest]!r}, since column "
            f"{position + 1}, {table.headers[position]!r}, has more gaps."
        )
    return fullest


def leave_out_undated(table: Table, opened: pd.Series) -> None:
    """A slip or two is left out. More would bend the trend."""
    undated = pd.Series(~table.cells.index.isin(opened.index), table.cells.index)
    count = int(undated.sum())
    if not count:
        return
    is_slip = count <= len(undated) / 10 or (count == 1 and len(undated) >= 4)
    if not is_slip:
        cells = pd.Series("", table.cells.index, name=table.used["opened"])
        remedy = "Fill it in, or remove the row." if count == 1 else "Fill them in, or remove the rows."
        raise cell_error(cells, undated, f"gives no date for a bug ({count:,} of {len(undated):,} lack one). {remedy}")
    table.notes.doubt(
        Gap.STATUSES,
        f"{counted(count, 'bug has no date and is', 'bugs have no date and are')} left out, of the open bugs too "
        f"(first: row {undated.idxmax()}).",
        f"Fill in {table.used['opened']!r} there.",
        bugs=count,
    )
    table.drop(undated, "with no date", Fate.NOT_UNDERSTOOD)


def add_severity_from_labels(table: Table) -> None:
    """GitHub and GitLab have no field for it."""
    if table.filled("severity") or table.filled("priority") or not table.filled("label"):
        return
    labels = pd.concat([each(table.cells[at], split_names).explode().dropna() for at in table.positions("label")])
    for level_in in (severity_in, urgency_in):
        levels = each(labels, level_in)
        levels = levels[levels != ""]
        if len(levels):
            break
    else:
        return
    cells = (levels + ";").groupby(level=0).sum().reindex(table.cells.index, fill_value="")
    _add_column(table, "Severity (from labels)", cells)
    note = "No column gives the severity, so it is read from the labels."
    unrated = int((cells == "").sum()) if table.options.severity else 0
    if unrated:
        note += f" {spelled('severity')} leaves out {counted(unrated, 'bug')} with no such label, however severe."
    table.notes.add(note, warn=bool(unrated))


def stand_in_for_version(table: Table) -> None:
    """Only when a version is asked for, since a milestone or Fix Version is not where a bug was found."""
    if not table.options.versions_asked:
        return
    if table.filled("version") or "version" in table.options.columns:
        position = table.position("version")
        if position is None or not matching(FIX_VERSION, [table.headers[position]]):
            return
    elif table.options.fix_version is not None:
        return
    elif table.filled(FIX_VERSION) and (position := table.position(FIX_VERSION)) is not None:
        _add_column(table, "Version (from milestone)", _fix_versions(table))
    else:
        return
    table.notes.doubt(
        Gap.STAND_IN_VERSIONS,
        f"{table.headers[position]!r} stands in for the affected version. It says where a bug is to be fixed, so it "
        "takes no bugs once that version has shipped, and those planned for a later version, or none, are not counted.",
        f"Give {spelled('fix_version')} in place of {spelled('affects_version')}, or name the column of the versions "
        f"that bugs were found in with {spelled('columns', 'version=NAME')}.",
    )


def _fix_versions(table: Table) -> pd.Series:
    """Jira repeats the column for each further version."""
    header = table.headers[table.position(FIX_VERSION) or 0]
    first, *others = (table.cells[at] for at in table.positions(FIX_VERSION) if table.headers[at] == header)
    return first.str.cat(others, sep=";").str.strip(";") if others else first


def _add_column(table: Table, header: str, cells: pd.Series) -> None:
    table.cells = table.cells.copy(deep=False)
    table.cells[len(table.headers)] = cells.astype(object)
    table.headers = [*table.headers, header]
