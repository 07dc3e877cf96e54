"""A table of text under a header, and the record of how it is being read."""

import itertools
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.data import Source
from bayesrel.errors import InputError, counted, listing
from bayesrel.files import unguard_cell
from bayesrel.readers import limits, roles
from bayesrel.readers.footers import Landmarks, drop_footers, drop_totals
from bayesrel.readers.header import SEARCHED, find_header, is_number
from bayesrel.readers.moments import is_written_date
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.vocabulary import plain

_SIMULATED = re.compile(r"[#\s]*simulated data\b", re.IGNORECASE)
_TRUE_NUMBER = re.compile(r"\d\.\d+e[-+]\d\d")
_MEANINGS = {"count": "number of failures", "opened": "date on which a bug was opened", "failure_time": "failure times"}


def each(cells: pd.Series, convert: Callable[[Any], Any]) -> pd.Series:
    """Convert every distinct value once; a long log has few."""
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    converted = np.empty(len(values), object)
    for at, value in enumerate(values):
        converted[at] = convert(value)
    return pd.Series(converted[codes], cells.index, object, cells.name)


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return unguard_cell(value.strip())
    if isinstance(value, list | tuple | set | np.ndarray):
        return ", ".join(map(cell_text, value))
    if isinstance(value, dict):
        name = name_of(value)
        return ", ".join(filter(None, map(cell_text, value.values()))) if name is None else name
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating):
        # The exponent marks a true number, whose point can never be a thousands separator.
        return str(int(value)) if float(value).is_integer() else np.format_float_scientific(value)
    return str(value)


def name_of(value: dict[Any, Any]) -> str | None:
    """What a nested object stands for: a label's name, a defect's key, or the items of a GraphQL connection."""
    keys = ("key", "name", "displayName", "title", "login", "value", "nodes", "edges", "node", "id")
    return next((cell_text(value[key]) for key in keys if value.get(key) is not None), None)


def as_written(cell: str) -> str:
    """A name such as version 1.2, which a workbook or DataFrame held as a number."""
    return repr(float(cell)) if _TRUE_NUMBER.fullmatch(cell) else cell


@dataclass
class Table:
    """`cells` has one column a header, by position, and is indexed by the row numbers that the user sees."""

    name: str
    headers: list[str]
    cells: pd.DataFrame
    options: ReadOptions
    notes: list[str] = field(default_factory=list)
    separator: str = ","
    simulated: bool = False
    used: dict[str, str] = field(default_factory=dict)

    @classmethod
    def from_frame(cls, name: str, frame: pd.DataFrame, options: ReadOptions, notes: list[str]) -> "Table":
        limits.check_table(*frame.shape)
        if any(level is not None and level not in frame.columns for level in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        grid = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(1, len(frame) + 1))
        table = cls(name, [cell_text(header) for header in frame.columns], _as_text(grid), options, notes)
        table._drop_non_data()
        table._note_blanks(0)
        return table

    @classmethod
    def from_grid(
        cls, name: str, grid: pd.DataFrame, options: ReadOptions, notes: list[str], separator: str = ","
    ) -> "Table":
        cells = _as_text(grid)
        if cells.empty:
            raise InputError("it is empty. Export it again, with a header row.")
        at, _ = find_header(cells.head(SEARCHED).to_numpy().tolist(), options)
        title = " ".join(" ".join(cells.iloc[:at].to_numpy().ravel()).split())
        headers, body = cells.iloc[at].tolist(), cells.iloc[at + 1 :]
        if at:
            notes.append(f"Skipped {counted(at, 'title row')}: {title[:100]!r}.")
        if all(is_number(header) or _is_only_a_date(header) for header in headers if header):
            headers, body = [f"column {position + 1}" for position in range(len(headers))], cells.iloc[at:]
            notes.append("There is no header row; columns are called 'column 1', 'column 2' and so on.")
        table = cls(name, headers, body, options, notes, separator, bool(_SIMULATED.match(title)))
        table._drop_non_data()
        table._refuse_overflow()
        table._note_blanks(cells.index[at])
        return table

    def _drop_non_data(self) -> None:
        if not self.headers:
            raise InputError("it has no columns. Give a table with a header row.")
        alike = self.cells[self.cells[0] == self.headers[0]]
        if len(self.headers) > 1 and len(repeats := alike.index[(alike == self.headers).all(axis=1)]):
            self.notes.append(f"Skipped {counted(len(repeats), 'repeat')} of the header row.")
            self.cells = self.cells.drop(repeats)
        marks = Landmarks(*map(self._position, Landmarks._fields))
        self.cells = drop_totals(drop_footers(self.cells, marks, self.notes), marks, self.notes)
        if self.cells.empty:
            raise InputError(f"it has a header ({listing(self.headers)}) but no rows. Export it again with its data.")

    def _note_blanks(self, above: int) -> None:
        """In a single column, a missing value and an empty row look the same."""
        rows = self.cells.index
        if sum(map(bool, self.headers)) == 1 and len(blank := np.setdiff1d(np.arange(above + 1, rows[-1]), rows)):
            self.notes.append(
                f"Skipped {counted(len(blank), 'row')} without a value (first: row {blank[0]}). If a value is missing "
                "there, fill it in."
            )

    def _refuse_overflow(self) -> None:
        last = max(position for position, header in enumerate(self.headers) if header)
        spilled = (self.cells.iloc[:, last + 1 :] != "").any(axis=1)
        if spilled.any():
            raise InputError(
                f"row {spilled.idxmax()} has more cells than the header has names. Put quotes around cells that hold "
                "the separator, name the extra column, or give --separator."
            )

    def candidates(self, role: str) -> list[list[int]]:
        """Positions of the columns that could fill a role, in groups from best to worst."""
        named = {key: self._named(name) for key, name in self.options.columns.items()}
        if role in named:
            return [named[role]]
        taken = {position for positions in named.values() for position in positions}
        groups = ([at for at in group if at not in taken] for group in roles.matching(role, self.headers))
        return [group for group in groups if group]

    def positions(self, *wanted: str) -> list[int]:
        return [position for role in wanted for group in self.candidates(role) for position in group]

    def _named(self, name: str) -> list[int]:
        for reduce in (str, plain):
            if found := [at for at, header in enumerate(self.headers) if header and reduce(header) == reduce(name)]:
                return found
        if "," in name:
            return [position for part in name.split(",") for position in self._named(part.strip())]
        raise InputError(f"--column names {name!r}, but the columns are {listing(self.headers, 30)}. Use one of them.")

    def has(self, *wanted: str) -> bool:
        return all(self.candidates(role) for role in wanted)

    def _position(self, role: str) -> int | None:
        positions = self.positions(role)
        return next((at for at in positions if (self.cells[at] != "").any()), positions[0] if positions else None)

    def filled(self, role: str) -> bool:
        position = self._position(role)
        return position is not None and bool((self.cells[position] != "").any())

    def column(self, role: str) -> pd.Series:
        """The cells of the best column for a role that is not empty. The Series is named after its header."""
        if (position := self._position(role)) is None:
            raise self.missing(role)
        self.used[role] = self.headers[position]
        return self.cells[position].rename(self.headers[position])

    def missing(self, role: str) -> InputError:
        return InputError(
            f"no column gives the {_MEANINGS.get(role, role)}. The columns are {listing(self.headers, 30)}; "
            f"name the right one with --column {role}=NAME."
        )

    def drop(self, unwanted: pd.Series, reason: str) -> None:
        if unwanted.any():
            self.notes.append(f"Dropped {counted(unwanted.sum(), 'row')} {reason}.")
            self.cells = self.cells[~unwanted]

    def source(self, layout: str, unit: str = "") -> Source:
        return Source(self.name, layout, tuple(self.used.items()), tuple(self.notes), self.simulated, unit)


def column_flag(role: str, name: object) -> str:
    """A remedy that can be pasted into a shell, whatever the header holds."""
    return f"--column {shlex.quote(f'{role}={name}')}"


def cell_error(cells: pd.Series, bad: pd.Series | np.ndarray, complaint: str) -> InputError:
    """An error about the first cell for which `bad` holds."""
    at = int(np.argmax(np.asarray(bad)))
    shown = repr(cells.iloc[at][:60]) if cells.iloc[at] else "an empty cell"
    return InputError(f"row {cells.index[at]}, column {cells.name!r}: {shown} {complaint}")


def _is_only_a_date(cell: str) -> bool:
    return is_written_date(cell) and not any(map(roles.is_known, cell.split()))


def _as_text(grid: pd.DataFrame) -> pd.DataFrame:
    columns = {position: _column_text(values) for position, values in grid.items()}
    cells = pd.DataFrame(columns, grid.index, dtype=object)
    blank = np.arange(len(cells))
    for position in cells:
        blank = blank[cells[position].to_numpy()[blank] == ""]
    return cells.drop(cells.index[blank])


def _column_text(values: pd.Series) -> pd.Series:
    if values.dtype == object and pd.api.types.infer_dtype(values, skipna=False) == "string":
        # Nearly all of a long file takes this way, which calls no Python function for each cell.
        texts = list(map(str.strip, values.to_numpy()))
        guarded = any(map(str.startswith, texts, itertools.repeat("'")))
        return pd.Series(list(map(unguard_cell, texts)) if guarded else texts, values.index, object)
    try:
        return each(values, cell_text)
    except TypeError:  # cells that hold lists cannot be hashed
        return values.map(cell_text).astype(object)
