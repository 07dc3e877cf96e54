"""Rows that people write for other people: hints under the header, and the headings of sections."""

import re

import numpy as np
import pandas as pd

from bayesrel.errors import counted, listing
from bayesrel.readers.table.dates import looks_like_dates
from bayesrel.readers.table.header import is_number
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.moments import is_written_date
from bayesrel.readers.words.roles import names_cycle

_HINT = re.compile(
    r"<[^<>]*>(\s.*)?|\[[^\[\]{}'\"]+\]|\([^()]*\)|(e\.g\.|ex[:.]|example:|eg:).*|[dmy]{2,4}([-/. ][dmy]{2,4}){2}",
    re.IGNORECASE | re.DOTALL,
)
_EXAMPLE = re.compile(r"(example|sample|ex|e\.g)\W*", re.IGNORECASE)
_HINT_ROWS = 3
_NAMING = ("key", "defect", "test")


def drop_hints(table: Table) -> None:
    for _ in range(_HINT_ROWS):
        if len(table.cells) < 2 or not _is_hint(table):
            return
        text = " ".join(filter(None, table.cells.iloc[0]))
        table.notes.add(f"Skipped row {table.cells.index[0]}, a hint on how to fill in the table: {text[:100]!r}.")
        table.keep(table.cells.iloc[1:], "as hints")


def _is_hint(table: Table) -> bool:
    row = table.cells.iloc[0]
    written = [cell for cell in row if cell]
    if _EXAMPLE.fullmatch(written[0]) and any(row[at] == written[0] for at in table.positions("key", "defect")):
        return True
    if any(is_number(cell) or (is_written_date(cell) and not _HINT.fullmatch(cell)) for cell in written):
        return False
    said = [cell for cell in written if cell != "-"]  # a row of units has a dash where there is none
    if sum(bool(_HINT.fullmatch(cell)) for cell in said) > len(said) / 2 or (not said and len(written) > 1):
        return True
    # Or it has sentences where the rows below have their ids, dates or results.
    below = table.cells.iloc[1:200]
    wordy = {at for at in table.positions("key", "opened", "date", "result", "severity") if len(row[at].split()) > 2}
    return sum(_is_terse(below[at]) for at in wordy) > 1


def _is_terse(cells: pd.Series) -> bool:
    return bool(cells.any()) and (looks_like_dates(cells) or all(len(cell.split()) < 3 for cell in cells))


def drop_headings(table: Table) -> None:
    """In a list of tests or bugs, a row with one cell among full rows is a heading. It may name a cycle."""
    if not table.positions(*_NAMING, "opened") or (table.cells.head(500) != "").sum(axis=1).quantile(0.75) < 3:
        return
    if not (table.has("result") or table.positions("opened", "date")):
        return  # a test that passed may have nothing but its name
    lone = _lone_cells(table.cells)
    # A phase, result or date by itself is data, and so is a defect that stands under its test's other ones.
    data = table.positions("phase", "result", "execution") + [at for at in table.positions("defect") if at > 1]
    dated = lone["column"].isin(table.positions("opened", "date"))
    dated &= (lone["column"] > 0) | lone["text"].where(dated, "").map(is_written_date).astype(bool)
    lone = lone[~(lone["column"].isin(data) | dated)]
    if lone.empty or len(lone) == len(table.cells):
        return
    cycles = lone["text"][lone["text"].map(names_cycle).astype(bool)]
    phases = cycles.reindex(table.cells.index).ffill().fillna("").drop(lone.index)
    table.keep(table.cells.drop(lone.index), "with only a heading or an id")
    table.notes.add(
        f"Skipped {counted(len(lone), 'row')} with only a heading or an id (first: row {lone.index[0]}): "
        f"{listing(lone['text'], 3)}.",
        warn=table.has("opened") and bool((lone["column"] > 0).any()),  # those may be bugs without a date
    )
    if len(cycles) and table.has("result") and not table.filled("phase") and not table.has("opened"):
        table.add_phases(phases)


def _lone_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """The column and text of each row that has one cell."""
    rows, filled, column = np.arange(len(cells)), np.zeros(len(cells), int), np.zeros(len(cells), int)
    for position in cells:
        written = cells[position].to_numpy()[rows] != ""
        filled, column = filled + written, np.where(written, position, column)
        rows, column, filled = rows[filled < 2], column[filled < 2], filled[filled < 2]
    texts = cells.iloc[rows].to_numpy()[np.arange(len(rows)), column]
    return pd.DataFrame({"column": column, "text": texts}, cells.index[rows], dtype=object)
