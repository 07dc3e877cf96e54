"""Robot Framework's output.xml, or the same as JSON."""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element

from bayesrel.readers.formats.documents import has_fields, objects, part, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import text_of, walk
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault

# `rebot --merge` keeps the first try of a test in the message of the last.
_MERGED = re.compile(r"\*HTML\* .{0,80}Test has been re-executed")
_NEW_MESSAGE = re.compile(r"New message:(?:</span>)?(.*?)(?:<hr>|\Z)", re.DOTALL)
_STAGE = re.compile(r"(Parent suite s|S)etup failed:\s*|Teardown failed:\s*")


def recognises(file: File) -> bool:
    if file.is_markup:
        return file.root == "robot"
    return has_fields(file.document, "generator", "suite", "statistics")


def parse(file: File) -> Report:
    report = Report("Robot Framework")

    def visit(status: Element, parents: list[Element]) -> None:
        owner, result = parents[-1], status.get("status", "")
        if owner.tag == "test":
            _add(tuple(parent.get("name", "") for parent in parents[1:]), result, text_of(status), report)
        elif owner.get("type", "").lower() == "teardown" and [parent.tag for parent in parents[-2:-1]] == ["suite"]:
            report.events["outside"] += result == "FAIL"

    if file.is_markup:
        generated = walk(file.text, ("status",), visit).get("generated", "")
    else:
        generated = words(file.document, "generated")
        _add_suite(part(file.document, "suite"), (), report)
    report.timestamps.append(re.sub(r"^(\d{4})(\d\d)(\d\d) ", r"\1-\2-\3 ", generated))
    return report


def _add_suite(suite: dict[str, Any], names: tuple[str, ...], report: Report) -> None:
    names = (*names, words(suite, "name"))
    for test in objects(suite, "tests"):
        _add((*names, words(test, "name")), words(test, "status"), words(test, "message"), report)
    report.events["outside"] += part(suite, "teardown").get("status") == "FAIL"
    for inner in objects(suite, "suites"):
        _add_suite(inner, names, report)


def _add(names: tuple[str, ...], status: str, message: str, report: Report) -> None:
    if retried := bool(_MERGED.match(message)):
        message = html.unescape("".join(_NEW_MESSAGE.findall(message)[:1]).replace("<br>", " "))
    report.add(names, status, Fault("", _STAGE.sub("", message, 1)), retried=retried)
