"""JUnit XML, which most test runners can write."""

import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import text_of, walk
from bayesrel.readers.formats.report import Attempt, Report, attempt_of
from bayesrel.readers.formats.signatures import Fault

_NOT_RUN = {"skipped", "skip", "notrun", "disabled", "ignored", "suppressed", "pending", "untested"}
_FAULTS = ("failure", "error")
_RERUNS = {"flakyfailure", "flakyerror", "rerunfailure", "rerunerror", "rerun"}
_TELLING = ("classname", "name", "file", "status", "result", "ignored")
_PYTHON_MODULE = re.compile(r"(^|\.)(test_\w*|\w*_test)(\.|$)")

_Attributes = tuple[str | None, ...]  # the values of those that tell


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
    attributes = tuple(map(case.get, _TELLING))
    if len(case) == 0:
        report.attempts.append(_faultless_attempt(suite, place, attributes, ()))
        return
    tags = tuple([child.tag for child in case])
    faults = [Fault(one.get("type", ""), one.get("message", ""), text_of(one)) for one in case if one.tag in _FAULTS]
    if not faults:
        report.attempts.append(_faultless_attempt(suite, place, attributes, tags))
        return
    faults = [fault for fault in faults if any(fault)]
    report.events["several"] += len(faults) > 1
    report.attempts.append(_attempt(suite, place, attributes, tags, faults[0] if faults else Fault()))


@lru_cache(2**15)
def _faultless_attempt(suite: str, place: int, attributes: _Attributes, tags: tuple[str, ...]) -> Attempt:
    """Most tests pass in build after build. To share one attempt between them saves most of the time and memory."""
    return _attempt(suite, place, attributes, tags, None)


def _attempt(suite: str, place: int, attributes: _Attributes, tags: tuple[str, ...], fault: Fault | None) -> Attempt:
    """place: which suite this is. The same test in another, such as that of a second browser, is no retry."""
    classname, name, file, status, result, ignored = attributes
    names = classname or suite, name or ""
    states = {(status or "").lower(), (result or "").lower()}
    if fault is not None or states & {"fail", "failed", "failure", "error"}:
        outcome = "failed"
    else:
        outcome = "skipped" if "skipped" in tags or states & _NOT_RUN or ignored == "true" else "passed"
    # pytest's names are unique, and it writes a try that failed and was run again as if it had passed.
    unique = suite == "pytest" or (names[1].startswith("test") and bool(_PYTHON_MODULE.search(names[0])))
    retried = not _RERUNS.isdisjoint(tags)
    return attempt_of(names, outcome, fault or Fault(), (place, *names, file), retried=retried, unique=unique)
