"""Files to tables, whatever holds them."""

from pathlib import Path

from bayesrel.readers import limits
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table import Table
from bayesrel.readers.text import decode, text_grid


def open_table(path: Path, options: ReadOptions) -> Table:
    notes: list[str] = []
    grid, separator = text_grid(decode(limits.read_bytes(path), options.encoding, notes), options)
    return Table.from_grid(path.name, grid, options, notes, separator)
