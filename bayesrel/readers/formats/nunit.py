"""The XML of NUnit 2 and 3, which Pester and Unity write too."""

from xml.etree.ElementTree import Element

from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import text_of, walk
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault


def recognises(file: File) -> bool:
    return file.root in ("test-results", "test-run", "test-suite")


def parse(file: File) -> Report:
    report = Report("NUnit")

    def visit(case: Element, parents: list[Element]) -> None:
        fault = Fault("", text_of(case.find("failure/message")), text_of(case.find("failure/stack-trace")))
        # NUnit writes only the last try of a test, so cases with one name are different ones.
        report.add((case.get("fullname", case.get("name", "")),), _status(case), fault)

    root = walk(file.text, ("test-case",), visit)
    report.timestamps.append(root.get("start-time") or f"{root.get('date', '')} {root.get('time', '')}")
    return report


def _status(case: Element) -> str:
    if case.get("executed", "").lower() == "false" or case.get("label") == "Cancelled":
        return "skipped"
    return case.get("result") or {"true": "passed", "false": "failed"}.get(case.get("success", "").lower(), "")
