"""The Common Test Report Format, CTRF."""

from bayesrel.readers.formats.documents import has_fields, objects, part, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault


def recognises(file: File) -> bool:
    results = part(file.document, "results") if isinstance(file.document, dict) else {}
    return has_fields(results, "tests", "tool") or has_fields(results, "tests", "summary")


def parse(file: File) -> Report:
    results = file.document["results"]
    report = Report("CTRF", timestamps=[words(part(results, "summary"), "start")])
    environment = part(results, "environment")
    for name in ("branchName", "commit"):
        report.note_property(name, words(environment, name))
    for test in objects(results, "tests"):
        names = words(test, "suite").replace("\n", "."), words(test, "name")
        # Retries are counted in a test's own entry, so a second entry of that name is another test.
        retried = bool(test.get("retries") or test.get("flaky"))
        fault = Fault("", words(test, "message"), words(test, "trace"))
        status = "interrupted" if test.get("rawStatus") == "interrupted" else words(test, "status")
        report.add(names, status, fault, retried=retried)
    return report
