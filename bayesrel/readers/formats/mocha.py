"""Mocha's JSON, and that of Mochawesome, which Cypress users export."""

from typing import Any

from bayesrel.readers.formats.documents import has_fields, objects, part, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault


def recognises(file: File) -> bool:
    if has_fields(file.document, "stats", "tests", "failures"):
        return True
    return has_fields(file.document, "stats", "results") and has_fields(file.document["stats"], "passes", "failures")


def parse(file: File) -> Report:
    run = file.document
    report = Report("Mocha", timestamps=[words(part(run, "stats"), "start")])
    if "tests" not in run:
        for suite in objects(run, "results"):
            _add_suite(suite, report)
        return report
    pending, failures = ({words(test, "fullTitle") for test in objects(run, key)} for key in ("pending", "failures"))
    passes = {words(test, "fullTitle") for test in objects(run, "passes")}
    for test in objects(run, "tests"):
        title = words(test, "fullTitle")
        if test.get("err") or (title in failures and title not in passes and title not in pending):
            _add(test, "failed", report)
        else:
            _add(
                test,
                "skipped" if title in pending and (title not in passes or "duration" not in test) else "passed",
                report,
            )
    failed = sum(attempt.outcome == "failed" for attempt in report.attempts)
    report.events["outside"] += max(len(objects(run, "failures")) - failed, 0)  # hooks are listed only there
    return report


def _add_suite(suite: dict[str, Any], report: Report) -> None:
    for test in objects(suite, "tests"):
        _add(test, "failed" if test.get("fail") else "passed" if test.get("pass") else "skipped", report)
    report.events["outside"] += any(
        hook.get("fail") for key in ("beforeHooks", "afterHooks") for hook in objects(suite, key)
    )
    for inner in objects(suite, "suites"):
        _add_suite(inner, report)


def _add(test: dict[str, Any], status: str, report: Report) -> None:
    title, error = words(test, "title"), part(test, "err")
    fault = Fault(words(error, "name"), words(error, "message"), words(error, "stack") or words(error, "estack"))
    names = words(test, "fullTitle").removesuffix(title).strip(), title
    report.add(names, status, fault, retried=bool(test.get("currentRetry")))
