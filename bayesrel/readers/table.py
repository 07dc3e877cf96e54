"""A table of text under a header, and the record of how it is being read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.data import Source
from bayesrel.errors import InputError, counted, listing
from bayesrel.files import unguard_cell
from bayesrel.readers import roles
from bayesrel.readers.footers import drop_footers, drop_totals
from bayesrel.readers.header import SEARCHED, find_header, is_number
from bayesrel.readers.options import ReadOptions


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
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating):
        # The exponent marks a true number, whose point can never be a thousands separator.
        return str(int(value)) if float(value).is_integer() else np.format_float_scientific(value)
    return str(value)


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
    def from_frame(cls, name: str, frame: pd.DataFrame, options: ReadOptions) -> "Table":
        if any(level is not None and level not in frame.columns for level in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        grid = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(1, len(frame) + 1))
        table = cls(name, [cell_text(header) for header in frame.columns], _as_text(grid), options)
        table._drop_non_data()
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
        if all(is_number(header) for header in headers if header):
            headers, body = [f"column {position + 1}" for position in range(len(headers))], cells.iloc[at:]
            notes.append("There is no header row; columns are called 'column 1', 'column 2' and so on.")
        table = cls(name, headers, body, options, notes, separator, "simulated" in title.casefold())
        table._drop_non_data()
        table._refuse_overflow()
        return table

    def _drop_non_data(self) -> None:
        if not self.headers:
            raise InputError("it has no columns. Give a table with a header row.")
        alike = self.cells[self.cells[0] == self.headers[0]]
        if len(self.headers) > 1 and len(repeats := alike.index[(alike == self.headers).all(axis=1)]):
            self.notes.append(f"Skipped {counted(len(repeats), 'repeat')} of the header row.")
            self.cells = self.cells.drop(repeats)
        phase, detections = self._position("phase"), self._position("detections")
        self.cells = drop_totals(drop_footers(self.cells, phase, self.notes), phase, detections, self.notes)
        if self.cells.empty:
            raise InputError(f"it has a header ({listing(self.headers)}) but no rows. Export it again with its data.")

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

    def _named(self, name: str) -> list[int]:
        for reduce in (str, roles.plain):
            if found := [at for at, header in enumerate(self.headers) if header and reduce(header) == reduce(name)]:
                return found
        if "," in name:
            return [position for part in name.split(",") for position in self._named(part.strip())]
        raise InputError(f"--column names {name!r}, but the columns are {listing(self.headers, 30)}. Use one of them.")

    def has(self, *wanted: str) -> bool:
        return all(self.candidates(role) for role in wanted)

    def _position(self, role: str) -> int | None:
        positions = [position for group in self.candidates(role) for position in group]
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
            f"no column gives the {role}. The columns are {listing(self.headers, 30)}; "
            f"name the right one with --column {role}=NAME."
        )

    def drop(self, unwanted: pd.Series, reason: str) -> None:
        if unwanted.any():
            self.notes.append(f"Dropped {counted(unwanted.sum(), 'row')} {reason}.")
            self.cells = self.cells[~unwanted]

    def source(self, layout: str) -> Source:
        return Source(self.name, layout, tuple(self.used.items()), tuple(self.notes), self.simulated)


def cell_error(cells: pd.Series, bad: pd.Series | np.ndarray, complaint: str) -> InputError:
    """An error about the first cell for which `bad` holds."""
    at = int(np.argmax(np.asarray(bad)))
    shown = repr(cells.iloc[at][:60]) if cells.iloc[at] else "an empty cell"
    return InputError(f"row {cells.index[at]}, column {cells.name!r}: {shown} {complaint}")


def _as_text(grid: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for position, values in grid.items():
        try:
            columns[position] = each(values, cell_text)
        except TypeError:  # cells that hold lists cannot be hashed
            columns[position] = values.map(cell_text).astype(object)
    cells = pd.DataFrame(columns, grid.index, dtype=object)
    return cells[(cells.to_numpy() != "").any(axis=1)]
