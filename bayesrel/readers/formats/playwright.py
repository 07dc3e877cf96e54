"""Playwright's JSON. A test counts once for each project, such as a browser."""

from typing import Any

from bayesrel.readers.formats.documents import has_fields, objects, part, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault

# A test that is marked to fail, and does, is "expected": it reveals nothing new.
_STATUSES = {"expected": "passed", "flaky": "passed", "unexpected": "failed"}


def recognises(file: File) -> bool:
    return has_fields(file.document, "config", "suites")


def parse(file: File) -> Report:
    report = Report("Playwright", timestamps=[words(part(file.document, "stats"), "startTime")])
    report.events["outside"] += len(objects(file.document, "errors"))
    _add_suite(file.document, (), report)
    return report


def _add_suite(suite: dict[str, Any], titles: tuple[str, ...], report: Report) -> None:
    for spec in objects(suite, "specs"):
        for test in objects(spec, "tests"):
            tries = objects(test, "results")
            last = tries[-1] if tries else {}
            status = "interrupted" if last.get("status") == "interrupted" else words(test, "status")
            error = part(last, "error") or next(iter(objects(last, "errors")), {})
            fault = Fault(details=words(error, "message") or words(error, "value"))
            names = (words(test, "projectName"), *titles, words(spec, "title"))
            report.add(names, _STATUSES.get(status, status), fault, retried=len(tries) > 1)
    for inner in objects(suite, "suites"):
        _add_suite(inner, (*titles, words(inner, "title")), report)
