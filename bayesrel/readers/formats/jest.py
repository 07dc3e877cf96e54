"""The JSON of Jest and Vitest."""

from bayesrel.readers.formats.documents import has_fields, objects, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault


def recognises(file: File) -> bool:
    return has_fields(file.document, "testResults", "numTotalTests")


def parse(file: File) -> Report:
    report = Report("Jest", timestamps=[words(file.document, "startTime").partition(".")[0]])
    report.events["interrupted"] += file.document.get("wasInterrupted") is True
    for suite in objects(file.document, "testResults"):
        tests = objects(suite, "assertionResults") or objects(suite, "testResults")
        for test in tests:
            names = words(test, "ancestorTitles").replace("\n", "."), words(test, "title")
            status, messages = words(test, "status"), words(test, "failureMessages")
            # Vitest keeps the messages of the tries that failed.
            retried = words(test, "invocations") not in ("", "0", "1") or (status == "passed" and bool(messages))
            report.add(names, status, Fault(details=messages), retried=retried)
        failed = suite.get("status") == "failed" or bool(suite.get("testExecError"))
        report.events["outside"] += failed and not any(test.get("status") == "failed" for test in tests)
    return report
