"""A table of text under a header, and the record of how it is being read."""

import re
import shlex
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.data import Source
from bayesrel.data.account import Fate
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.grid import Described, Paging
from bayesrel.readers.words import roles
from bayesrel.readers.words.vocabulary import plain

FRAME_NAME = "DataFrame"
_MEANINGS = {
    "count": "number of failures",
    "opened": "date on which a bug was opened",
    "failure_time": "failure times",
    "gap": "times between failures",
    "result": "results of the tests",
}


@dataclass
class Table:
    """`cells` has one column a header, by position, and is indexed by the row numbers that the user sees."""

    name: str
    headers: list[str]
    cells: pd.DataFrame
    options: ReadOptions
    notes: Notes = field(default_factory=Notes)
    separator: str = ""
    paging: Paging = field(default_factory=Paging)
    page_rows: tuple[int, ...] = ()  # of each page, where there were several
    simulated: bool = False
    unit: str = ""
    flaw: InputError | None = None  # why it must not be read, though its layout can be told
    used: dict[str, str] = field(default_factory=dict)
    releases: Described = field(default_factory=dict)  # as in `Grid`
    guessed: dict[str, str] = field(default_factory=dict)  # by role, a header that only its cells gave away
    is_cut: bool = False  # in the middle of its last row

    @property
    def is_frame(self) -> bool:
        """Whether the user gave a DataFrame, and not a file."""
        return self.name == FRAME_NAME

    def candidates(self, role: str) -> list[list[int]]:
        """Positions of the columns that could fill a role, in groups from best to worst."""
        named = {key: self._named(name) for key, name in self.options.columns.items()}
        if role in named:
            return [named[role]]
        if role in self.guessed and self.guessed[role] in self.headers:
            return [[self.headers.index(self.guessed[role])]]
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
        raise InputError(
            f"{spelled('columns')} names {name!r}, but the columns are {listing(self.headers, 30)}. Use one of them."
        )

    def has(self, *wanted: str) -> bool:
        return all(self.candidates(role) for role in wanted)

    def position(self, role: str) -> int | None:
        positions = self.positions(role)
        return next((at for at in positions if any(self.cells[at].to_numpy())), positions[0] if positions else None)

    def filled(self, role: str) -> bool:
        position = self.position(role)
        return position is not None and any(self.cells[position].to_numpy())

    def at(self, position: int) -> pd.Series:
        """A column's cells, named after its header."""
        return self.cells[position].rename(self.headers[position])

    def headed(self, pattern: str) -> list[int]:
        """The columns with such a header, alone or as a path in a tracker's JSON."""
        whole = re.compile(rf"(fields)?(system)?({pattern})(name)?")
        return [at for at, header in enumerate(self.headers) if whole.fullmatch(plain(header))]

    def column(self, role: str) -> pd.Series:
        """The cells of the best column for a role that is not empty. The Series is named after its header."""
        if (position := self.position(role)) is None:
            raise missing_column(self.headers, role)
        self.used[role] = self.headers[position]
        return self.at(position)

    def add_phases(self, phases: Any) -> None:
        """Give the rows their phases, from the names of sheets or from headings, in place of any other column."""
        header = "(phase)"
        self.cells = self.cells.copy(deep=False)
        self.cells[len(self.headers)] = pd.Series(phases, self.cells.index, object)
        self.headers = [*self.headers, header]
        self.options = replace(self.options, columns={**self.options.columns, "phase": header})

    def drop(self, unwanted: pd.Series, reason: str, fate: Fate = Fate.LEFT_OUT) -> None:
        """Take rows out, and enter them in the account. Of rows that are not understood, the caller says more."""
        if unwanted.any():
            if fate is Fate.LEFT_OUT:
                self.notes.add(f"Dropped {counted(unwanted.sum(), 'row')} {reason}.")
            self.notes.tally("row", fate, unwanted.sum(), reason)
            self.cells = self.cells[~unwanted]

    def keep(self, cells: pd.DataFrame, reason: str) -> None:
        """Go on with these of the rows. The rest are left out, and the caller writes the note."""
        self.notes.tally("row", Fate.LEFT_OUT, len(self.cells) - len(cells), reason)
        self.cells = cells

    def source(self, layout: str, unit: str = "") -> Source:
        """The rows that are still here are counted, apart from any that were given another fate."""
        notes = self.notes.copy()
        notes.tally("row", Fate.COUNTED, min(len(self.cells), notes.unaccounted("row")))
        return Source(
            self.name,
            layout,
            tuple(self.used.items()),
            notes.all,
            self.simulated,
            unit or self.unit,
            notes.warnings,
            notes.doubts,
            notes.account,
        )


def missing_column(headers: list[str], role: str, likeliest: str | None = None) -> InputError:
    remedy = f"Name the right one with {spelled('columns', f'{role}=NAME')}."
    if likeliest is not None:
        remedy = f"If {likeliest[:60]!r} does, give {column_flag(role, likeliest[:200])}."
    return InputError(
        f"no column gives the {_MEANINGS.get(role, role)}. The columns are {listing(headers, 30)}. {remedy}"
    )


def column_flag(role: str, name: object) -> str:
    """A remedy that can be pasted into a shell, whatever the header holds."""
    return spelled("columns", f"{role}={shlex.quote(str(name))}")


def cell_error(cells: pd.Series, bad: pd.Series | np.ndarray, complaint: str) -> InputError:
    """An error about the first cell for which `bad` holds."""
    at = int(np.argmax(np.asarray(bad)))
    shown = repr(cells.iloc[at][:60]) if cells.iloc[at] else "an empty cell"
    return InputError(f"row {cells.index[at]}, column {cells.name!r}: {shown} {complaint}")
