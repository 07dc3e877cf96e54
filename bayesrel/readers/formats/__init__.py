"""Bytes to grids of cells or to a test report, one format a file. The content decides, not the file's name."""

from typing import Protocol

from bayesrel.errors import InputError
from bayesrel.readers.formats import delimited, html_tables, json_table, junit, tracker_xml, xlsx
from bayesrel.readers.formats.file import File, OtherFormatError
from bayesrel.readers.formats.report import Report
from bayesrel.readers.table.grid import Grid


class Format(Protocol):
    """What each format's module offers."""

    def recognises(self, file: File) -> bool: ...

    def parse(self, file: File) -> Report | list[Grid]: ...


# The first that recognises a file reads it, so the particular come before the general.
FORMATS: tuple[Format, ...] = (
    xlsx,
    junit,
    tracker_xml,
    html_tables,
    json_table,
    delimited,
)
TABLE_FORMATS = (xlsx, tracker_xml, html_tables, json_table, delimited)
_PACKED = (b"\xd0\xcf\x11\xe0", b"\x1f\x8b")  # xls, gzip


def format_of(file: File) -> Format:
    if file.content.startswith(_PACKED):
        raise InputError("it is an old or encrypted workbook, or an archive. Save or unpack the table as CSV or xlsx.")
    found = next(candidate for candidate in FORMATS if candidate.recognises(file))
    if found is delimited and file.is_markup:
        raise OtherFormatError(
            f"it is XML that begins with <{file.root[:40]}>, which is no known test report or tracker export. "
            "Export it as CSV, JSON or JUnit XML."
        )
    return found
