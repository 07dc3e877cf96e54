"""Files to tables."""

import re
from pathlib import Path

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table import Table
from bayesrel.readers.text import decode, text_grid

_PACKED = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")  # zip and xlsx, xls, gzip
_MARKUP = {
    "JSON": re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"])'),
    "XML or HTML": re.compile(r"\s*<([?!]|\w+(\s+[\w:]+=|\s*/>|>\s*<))"),
}


def open_table(path: Path, options: ReadOptions) -> Table:
    notes: list[str] = []
    content = limits.read_bytes(path)
    if content.startswith(_PACKED):
        raise InputError("it is a workbook or an archive, which cannot be read. Save or unpack the table as CSV.")
    text = decode(content, options.encoding, notes)
    for name, start in _MARKUP.items():
        if start.match(text):
            raise InputError(f"it is {name}, which cannot be read. Export the table as CSV.")
    grid, separator = text_grid(text, options)
    return Table.from_grid(path.name, grid, options, notes, separator)
