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

    explained: set[Element] = set()  # the suites with a failure within them

    def visit(case: Element, parents: list[Element]) -> None:
        if case.tag == "test-suite":
            if event := _mishap(case, case in explained):
                report.events[event] = 1 if event == "unfinished" else report.events[event] + 1
                explained.update(parents)
            return
        fault = Fault("", text_of(case.find("failure/message")), text_of(case.find("failure/stack-trace")))
        # NUnit writes only the last try of a test, so cases with one name are different ones.
        report.add((case.get("fullname", case.get("name", "")),), _status(case), fault)
        if report.attempts[-1].outcome == "failed" or case.get("result") == "NotRunnable":
            explained.update(parents)

    root = walk(file.text, ("test-case", "test-suite"), visit)
    if root.get("label") == "Cancelled":
        report.events["unfinished"] = 1
    report.timestamps.append(root.get("start-time") or f"{root.get('date', '')} {root.get('time', '')}")
    return report


def _mishap(suite: Element, is_explained: bool) -> str | None:
    """The event for a suite that failed by itself, and not through one of its tests."""
    if suite.get("label") == "Cancelled":
        return "unfinished"
    if suite.get("result") not in ("Failed", "Failure", "Error", "NotRunnable"):
        return None
    if suite.get("site") == "TearDown" or text_of(suite.find("failure/message")).startswith("TearDown"):
        return "teardown"
    if is_explained:
        return None
    is_invalid = "NotRunnable" in (suite.get("runstate"), suite.get("result")) or suite.get("label") == "Invalid"
    return "unloaded" if is_invalid else "outside"


def _status(case: Element) -> str:
    if case.get("label") == "Cancelled":
        return "cancelled"
    if case.get("executed", "").lower() == "false":
        return "skipped"
    return case.get("result") or {"true": "passed", "false": "failed"}.get(case.get("success", "").lower(), "")
