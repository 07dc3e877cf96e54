"""Which of a tracker's bugs are open, and when the others were closed."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from bayesrel.data.doubts import Gap
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.future import in_future, said_of_rows
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.dates import dates, holds_dates
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.statuses import CATEGORY_COLUMNS, CLOSED, OPEN, UNKNOWN, UNRESOLVED, meaning_of
from bayesrel.readers.words.vocabulary import bare_label, plain

_MAX_LISTED = 12
_NO_DATE = re.compile(r"\D*$|000[01]-")  # a dash or "null"; GitHub's tool writes the year 1


def closings(table: Table, opened: pd.Series) -> pd.DataFrame | None:
    """By row, `open` and the moment `closed`, which may be missing. None if the export does not say.

    The status outranks the date, since a bug that was reopened may keep the date on which it was first closed.
    """
    moments = _moments(table, opened)
    statuses = _cells(table, "status")
    meanings = _meanings(table, statuses)
    is_unknown = meanings == UNKNOWN
    if moments is not None:
        seems_closed = moments.notna()
    elif table.filled("resolution"):
        seems_closed = ~each(each(_cells(table, "resolution"), plain), UNRESOLVED.fullmatch).astype(bool)
    elif is_unknown.mean() <= 0.5 or (table.filled("status") and _closing_dates_are_blank(table)):
        seems_closed = pd.Series(False, statuses.index)
    else:
        if statuses[is_unknown].any():
            table.notes.warn(
                f"{_not_known(statuses[is_unknown])}, so the open bugs are not counted. {_remedy(statuses, meanings)}"
            )
        return None
    is_open = (meanings == OPEN) | (is_unknown & ~seems_closed)
    _name_unknown(table, statuses, meanings, is_open)
    if moments is None:
        return pd.DataFrame({"open": is_open, "closed": pd.Series(pd.NaT, statuses.index, opened.dtype)})
    if (future := in_future(moments)).any():
        table.notes.warn(f"{said_of_rows(moments[future], 'closed')}. Such a bug counts as open. Correct it.")
    _note_dates_against_statuses(table, statuses, is_open, moments)
    return pd.DataFrame({"open": is_open | future, "closed": moments})


def _cells(table: Table, role: str) -> pd.Series:
    return table.column(role) if table.filled(role) else pd.Series("", table.cells.index, object)


def _closing_dates_are_blank(table: Table) -> bool:
    """Then nothing has been closed yet."""
    positions = table.positions("closed")
    return bool(positions) and not any(table.cells[at].any() for at in positions)


def _meanings(table: Table, statuses: pd.Series) -> pd.Series:
    """By the user's word, or else the tracker's own category, or else the usual sense of the status."""
    if table.options.closed_statuses:
        return _meanings_as_given(table, statuses)
    categories = by_category(table)
    return categories.mask(categories == UNKNOWN, each(statuses, meaning_of))


def by_category(table: Table) -> pd.Series:
    """The tracker's own word on each ticket: OPEN, CLOSED, or UNKNOWN where it gives none."""
    meanings = pd.Series(UNKNOWN, table.cells.index, object)
    for header, (closed_words, open_words) in CATEGORY_COLUMNS.items():
        for at in table.headed(header):
            categories = each(table.cells[at], plain)
            meanings = meanings.mask(each(categories, closed_words.fullmatch).astype(bool), CLOSED)
            meanings = meanings.mask(each(categories, open_words.fullmatch).astype(bool), OPEN)
            table.used["status category"] = table.headers[at]
    return meanings


def _meanings_as_given(table: Table, statuses: pd.Series) -> pd.Series:
    option, given = spelled("closed_statuses"), table.options.closed_statuses
    if not table.has("status"):
        raise InputError(
            f"{option} needs a column of statuses, and none was found. Name it with "
            f"{spelled('columns', 'status=NAME')}."
        )
    finished = set(map(bare_label, given))
    meanings = each(statuses, lambda status: CLOSED if bare_label(status) in finished else OPEN)
    others = [status for status in statuses[meanings == OPEN].unique() if status]
    seen = set(map(bare_label, statuses.unique()))
    unseen = [name for name in given if bare_label(name) not in seen]
    if unseen and finished != {"none"}:
        table.notes.add(f"No bug has the status {listing(unseen)}.", warn=finished.isdisjoint(seen))
    if others:
        table.notes.add(
            f"Bugs with the status {listing(others, _MAX_LISTED)} count as open, since {option} does not name it.",
            warn=any(meaning_of(status) == CLOSED for status in others),
        )
    return meanings.mask(statuses == "", UNKNOWN)


def _name_unknown(table: Table, statuses: pd.Series, meanings: pd.Series, is_open: pd.Series) -> None:
    """One that counts as open can only hold a release back. One that counts as closed could let a goal pass."""
    unknown = (meanings == UNKNOWN) & (statuses != "")
    as_open, as_closed = statuses[unknown & is_open], statuses[unknown & ~is_open]
    if not unknown.any():
        return
    counts = []
    if len(as_open):
        counts.append(f"{counted(len(as_open), 'bug')} as open")
    if len(as_closed):
        counts.append(f"{counted(len(as_closed), 'bug')} with a date of closing or a resolution as closed")
    cause = f"{_not_known(statuses[unknown])}. The answer counts {', and '.join(counts)}."
    if len(as_closed):
        table.notes.doubt(Gap.STATUSES, cause, _remedy(statuses, meanings), bugs=len(as_closed))
    else:
        table.notes.warn(f"{cause} {_remedy(statuses, meanings)}")


def _not_known(statuses: pd.Series) -> str:
    names = statuses[statuses != ""].value_counts().index
    return f"It is not known whether the status {listing(names, _MAX_LISTED)} means finished"


def _remedy(statuses: pd.Series, meanings: pd.Series) -> str:
    known = statuses[(meanings == CLOSED) & (statuses != "")].unique()
    including = f", {listing(known, _MAX_LISTED)} included" if len(known) else ", or none"
    return f"Give {spelled('closed_statuses')} all the statuses that do{including}."


def _note_dates_against_statuses(table: Table, statuses: pd.Series, is_open: pd.Series, moments: pd.Series) -> None:
    reopened = statuses[is_open & moments.notna()]
    if len(reopened):
        table.notes.add(
            f"A date of closing is overruled for {counted(len(reopened), 'bug')} with the status "
            f"{listing(reopened.unique())}, which counts as open. {spelled('closed_statuses')} changes that."
        )
    closed, undated = int((~is_open).sum()), int((~is_open & moments.isna()).sum())
    if undated:
        table.notes.add(
            f"There is no date of closing for {undated:,} of the {counted(closed, 'closed bug')}. The rate of fixing "
            "allows for that, but counts of the bugs open on earlier days leave them out.",
            warn=undated > closed / 2,
        )


def _moments(table: Table, opened: pd.Series) -> pd.Series | None:
    """The earliest date in the columns of resolving and closing."""
    columns = {}
    for at in table.positions("closed"):
        try:
            if (found := dates_in(table, "closed", at)) is not None:
                columns[table.headers[at]] = found
        except InputError as error:
            if "closed" in table.options.columns:
                raise
            table.notes.warn(f"The dates of closing are left out: {error}")
    if not columns:
        return None
    table.used["closed"] = ", ".join(columns)
    moments = pd.concat(columns, axis=1).min(axis=1).reindex(table.cells.index)
    if (early := moments < opened.dt.normalize() - np.timedelta64(1, "D")).any():
        table.notes.add(f"Row {early.idxmax()} was closed before it was opened, so its time to fix is left out.")
    return moments


def dates_in(table: Table, role: str, position: int) -> pd.Series | None:
    """Of the rows that have one. None if the column holds no dates, unless the user named it for that role."""
    cells = table.at(position)
    cells = cells[~each(cells, _NO_DATE.match).astype(bool)]
    if len(cells) and (role in table.options.columns or holds_dates(cells)):
        return _dates_beside(table, cells)
    return None


def _dates_beside(table: Table, cells: pd.Series) -> pd.Series:
    """Where day and month cannot be told apart in this column, the dates of opening settle it."""
    with suppress(InputError):
        return dates(table, cells)
    opening = table.at(table.headers.index(table.used["opened"]))
    return dates(table, pd.concat([cells, opening[opening != ""]]).rename(cells.name)).iloc[: len(cells)]
