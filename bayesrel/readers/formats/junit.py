"""JUnit XML, which most test runners can write."""

import re
from xml.etree.ElementTree import Element

from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import text_of, walk
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault

_NOT_RUN = {"skipped", "skip", "notrun", "disabled", "ignored", "suppressed", "pending", "untested"}
_FAULTS = ("failure", "error")
_RERUNS = {"flakyfailure", "flakyerror", "rerunfailure", "rerunerror", "rerun"}
_PYTHON_MODULE = re.compile(r"(^|\.)(test_\w*|\w*_test)(\.|$)")


def recognises(file: File) -> bool:
    return file.root.lower() in ("testsuites", "testsuite", "testrun")


def parse(file: File) -> Report:
    report = Report("JUnit")
    suites = 0

    def visit(element: Element, parents: list[Element]) -> None:
        nonlocal suites
        if element.tag == "testcase":
            _add_case(element, parents[-1].get("name", ""), suites, report)
            return
        suites += 1
        if stamp := element.get("timestamp"):
            report.timestamps.append(stamp)
        report.events["outside"] += any(child.tag in _FAULTS for child in element)

    walk(file.text, ("testcase", "testsuite", "testsuites"), visit)
    return report


def _add_case(case: Element, suite: str, place: int, report: Report) -> None:
    """place: which suite this is. The same test in another, such as that of a second browser, is no retry."""
    names = case.get("classname") or suite, case.get("name", "")
    tags = {child.tag for child in case}
    states = {case.get(key, "").lower() for key in ("status", "result")}
    faults = [Fault(one.get("type", ""), one.get("message", ""), text_of(one)) for one in case if one.tag in _FAULTS]
    if faults or states & {"fail", "failed", "failure", "error"}:
        status = "failed"
    else:
        status = "skipped" if "skipped" in tags or states & _NOT_RUN or case.get("ignored") == "true" else "passed"
    faults = [fault for fault in faults if any(fault)]
    report.events["several"] += len(faults) > 1
    # pytest's names are unique, and it writes a try that failed and was run again as if it had passed.
    unique = suite == "pytest" or (names[1].startswith("test") and bool(_PYTHON_MODULE.search(names[0])))
    key = (place, *names, case.get("file"))
    report.add(names, status, faults[0] if faults else Fault(), key, retried=bool(tags & _RERUNS), unique=unique)
