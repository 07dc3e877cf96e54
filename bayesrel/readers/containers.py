"""Files to tables, by their content and not by their names."""

import re
from pathlib import Path

from bayesrel.errors import InputError
from bayesrel.readers.documents import json_table
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table import Table
from bayesrel.readers.text import decode, text_grid
from bayesrel.readers.workbooks import sheet_grid

_PACKED = (b"\xd0\xcf\x11\xe0", b"\x1f\x8b")  # xls, gzip
# A title or header may open with a bracket too: "[Draft] results", "[1] Test,Cycle".
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*([\[\]{"]|-?\d[\d.eE+-]*\s*(,|\]\s*$)))')
_XML = re.compile(rb"\s*<([?!]|[\w:.-]+(\s+[\w:.-]+\s*=|\s*/>|\s*>\s*<))")


def is_xml(content: bytes) -> bool:
    # Without its byte-order mark and zeros, the opening reads alike in every encoding.
    return bool(_XML.match(content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")))


def open_table(path: Path, content: bytes, options: ReadOptions, notes: list[str]) -> Table:
    if content.startswith(b"PK\x03\x04"):
        grid, sheet = sheet_grid(content, options.sheet, notes)
        return Table.from_grid(f"{path.name}, sheet {sheet}", grid, options, notes)
    if content.startswith(_PACKED):
        raise InputError("it is an old or encrypted workbook, or an archive. Save or unpack the table as CSV or xlsx.")
    text = decode(content, options.encoding, notes)
    if _JSON.match(text) or (path.suffix.lower() in (".json", ".jsonl") and re.search(r"[\[{]", text[:200])):
        return json_table(path.name, text, options, notes)
    if options.sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets. Leave out --sheet.")
    grid, separator = text_grid(text, options)
    return Table.from_grid(path.name, grid, options, notes, separator)
