"""Files to tables."""

import re
from pathlib import Path

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table import Table
from bayesrel.readers.text import decode, text_grid
from bayesrel.readers.workbooks import sheet_grid

_PACKED = (b"\xd0\xcf\x11\xe0", b"\x1f\x8b")  # xls, gzip
_MARKUP = {
    "JSON": re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"])'),
    "XML or HTML": re.compile(r"\s*<([?!]|\w+(\s+[\w:]+=|\s*/>|>\s*<))"),
}


def open_table(path: Path, options: ReadOptions) -> Table:
    notes: list[str] = []
    content = limits.read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        grid, sheet = sheet_grid(content, options.sheet, notes)
        return Table.from_grid(f"{path.name}, sheet {sheet}", grid, options, notes)
    if content.startswith(_PACKED):
        raise InputError("it is an old or encrypted workbook, or an archive. Save or unpack the table as CSV or xlsx.")
    if options.sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets. Leave out --sheet.")
    text = decode(content, options.encoding, notes)
    for name, start in _MARKUP.items():
        if start.match(text):
            raise InputError(f"it is {name}, which cannot be read. Export the table as CSV.")
    grid, separator = text_grid(text, options)
    return Table.from_grid(path.name, grid, options, notes, separator)
