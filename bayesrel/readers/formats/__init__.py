"""Bytes to grids of cells or to a test report, one format a file. The content decides, not the file's name."""

from typing import Protocol

from bayesrel.errors import InputError
from bayesrel.readers.formats import (
    allure,
    allure_history,
    ctrf,
    cucumber,
    cucumber_messages,
    delimited,
    excel_xml,
    go_test,
    html_tables,
    jenkins,
    jest,
    json_table,
    junit,
    mocha,
    nunit,
    ods,
    playwright,
    robot,
    tap,
    testng,
    tracker_xml,
    trx,
    xls,
    xlsx,
    xunit_net,
)
from bayesrel.readers.formats.file import File, OtherFormatError
from bayesrel.readers.formats.foreign import refuse_foreign
from bayesrel.readers.formats.report import Report
from bayesrel.readers.table.grid import Grid


class Format(Protocol):
    """What each format's module offers."""

    def recognises(self, file: File) -> bool: ...

    def parse(self, file: File) -> Report | list[Grid]: ...


_WORKBOOKS: tuple[Format, ...] = (ods, xlsx, xls, excel_xml)
REPORTS: tuple[Format, ...] = (
    *(trx, junit, nunit, xunit_net, testng),
    # Go comes before the other JSON, as its events can have plain text between them.
    *(go_test, robot, jenkins, tap, cucumber, cucumber_messages, ctrf, allure, playwright, mocha, jest),
)
# The first that recognises a file reads it, so the particular come before the general.
FORMATS: tuple[Format, ...] = (*_WORKBOOKS, *REPORTS, allure_history, tracker_xml, html_tables, json_table, delimited)
_GZIP = b"\x1f\x8b"


def format_of(file: File) -> Format:
    if file.content.startswith(_GZIP):
        raise InputError("it is a gzip archive. Unpack it first.")
    refuse_foreign(file.content)
    found = next(candidate for candidate in FORMATS if candidate.recognises(file))
    if found is delimited and file.is_markup:
        raise OtherFormatError(
            f"it is XML that begins with <{file.root[:40]}>, which is no known test report or tracker export. "
            "Export it as CSV, JSON or JUnit XML."
        )
    return found
