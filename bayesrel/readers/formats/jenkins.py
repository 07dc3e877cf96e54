"""Jenkins's own record of a build's tests: junitResult.xml, or the test report of its API as JSON or XML."""

from typing import Any
from xml.etree.ElementTree import Element

from bayesrel.readers.formats.documents import has_fields, objects, part, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import text_of, walk
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault

_API_ROOTS = ("testResult", "matrixTestResult", "surefireAggregatedReport")
# The API's words for a result that differs from that of the build before.
_STATUSES = {"FIXED": "passed", "REGRESSION": "failed"}
_FIELDS = ("className", "name", "testName", "status", "skipped", "errorDetails", "errorStackTrace")


def recognises(file: File) -> bool:
    if file.is_markup:
        head = file.text[:10_000]
        if file.root == "result":
            return "<suites" in head
        return file.root in _API_ROOTS and ("<failCount>" in head or "<case>" in head)
    result = file.document
    if has_fields(result, "childReports") or has_fields(result, "suites", "failCount"):
        return True
    suites = result["suites"] if has_fields(result, "suites") else None
    return isinstance(suites, list) and any(map(_is_suite, suites[:1]))


def _is_suite(suite: Any) -> bool:
    """The API's `tree` parameter can leave out all but the cases."""
    cases = suite["cases"] if has_fields(suite, "cases") else None
    return isinstance(cases, list) and any(has_fields(case, "className", "status") for case in cases[:1])


def parse(file: File) -> Report:
    report = Report("Jenkins")

    def visit(element: Element, parents: list[Element]) -> None:
        if element.tag == "timestamp":
            report.timestamps.append(text_of(element))
            return
        found = {field: element.find(field.lower()) for field in _FIELDS}
        _add({field: text_of(child) for field, child in found.items() if child is not None}, report)

    if file.is_markup:
        walk(file.text, ("case", "timestamp"), visit)
        return report
    children = [part(child, "result") for child in objects(file.document, "childReports")]
    for result in (file.document, *children):
        for suite in objects(result, "suites"):
            report.timestamps.append(words(suite, "timestamp"))
            for case in objects(suite, "cases"):
                _add(case, report)
    return report


def _add(case: dict[str, Any], report: Report) -> None:
    status = words(case, "status") or _status_on_disk(case)
    names = words(case, "className"), words(case, "testName") or words(case, "name")
    fault = Fault("", words(case, "errorDetails"), words(case, "errorStackTrace"))
    report.add(names, _STATUSES.get(status, status), fault)


def _status_on_disk(case: dict[str, Any]) -> str:
    """junitResult.xml has no status. A case failed if it has an error, even an empty one."""
    if words(case, "skipped").lower() == "true":
        return "skipped"
    has_error = case.get("errorStackTrace") is not None or case.get("errorDetails") is not None
    return "failed" if has_error else "passed"
