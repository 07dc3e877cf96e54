"""What a format gives for a table: cells of any type, not yet told from titles and totals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.readers import limits
from bayesrel.readers.table.cells import cell_text

UNSTORED = "\0formula"  # stands for a formula that was saved without its value
Described = dict[str, tuple[str, str]]


@dataclass(frozen=True)
class Paging:
    """What an export says of itself: how many rows there are in all, and whether another page follows."""

    total: int = 0
    more: bool = False

    @classmethod
    def of_all(cls, pages: Sequence["Paging"]) -> "Paging":
        return cls(max((page.total for page in pages), default=0), bool(pages) and all(page.more for page in pages))


@dataclass
class Grid:
    """`cells` has columns 0, 1, 2 and is indexed by the row numbers that the user sees.

    headers: given where the format tells them from the rows. sheet: its name, where a file can hold several.
    separator: that of delimited text. unstored: the rows and columns of formulas that have no value.
    releases: the versions that its tickets describe, as in Jira's JSON: each one's name, date, and whether it shipped.
    last_widths: how many cells were written in each of the last rows of text. is_unended: no line break ends it.
    """

    cells: pd.DataFrame
    headers: list[str] | None = None
    sheet: str = ""
    separator: str = ""
    paging: Paging = field(default_factory=Paging)
    unstored: tuple[tuple[int, int], ...] = ()
    releases: Described = field(default_factory=dict)
    last_widths: dict[int, int] = field(default_factory=dict)
    is_unended: bool = False
    is_sheet: bool = False  # of a workbook or a page, and so in the account

    @classmethod
    def of_rows(cls, rows: Mapping[int, Mapping[int, Any]]) -> "Grid":
        """From the cells that hold something, by row number and then by column."""
        columns = sorted({column for row in rows.values() for column in row})
        limits.check_table(len(rows), len(columns))
        places = {column: at for at, column in enumerate(columns)}
        cells, unstored = np.full((len(rows), len(columns)), "", object), []
        for line, (number, row) in zip(cells, rows.items(), strict=True):
            for column, value in row.items():
                if value is UNSTORED:
                    unstored.append((number, places[column]))
                else:
                    line[places[column]] = value
        return cls(pd.DataFrame(cells, list(rows), dtype=object, copy=False), unstored=tuple(unstored))

    @classmethod
    def of_records(cls, records: Sequence[Mapping[str, Any]], paging: Paging) -> "Grid":
        limits.check_table(len(records), len({key for record in records for key in record}))
        return replace(cls.of_frame(pd.DataFrame(records, dtype=object)), paging=paging)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Grid":
        limits.check_table(*frame.shape)
        if any(level is not None and level not in frame.columns for level in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(1, len(frame) + 1))
        return cls(cells, [cell_text(header) for header in frame.columns])
