"""What a format gives for a table: cells of any type, not yet told from titles and totals."""

from dataclasses import dataclass

import pandas as pd

from bayesrel.readers import limits
from bayesrel.readers.table.cells import cell_text


@dataclass
class Grid:
    """`cells` has columns 0, 1, 2 and is indexed by the row numbers that the user sees.

    headers: given where the format tells them from the rows. sheet: its name, where a file can hold several.
    """

    cells: pd.DataFrame
    headers: list[str] | None = None
    sheet: str = ""
    separator: str = ","

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Grid":
        limits.check_table(*frame.shape)
        if any(level is not None and level not in frame.columns for level in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(1, len(frame) + 1))
        return cls(cells, [cell_text(header) for header in frame.columns])
