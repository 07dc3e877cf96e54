"""JUnit XML, which most test runners can write."""

import re
from collections import defaultdict
from functools import lru_cache
from xml.etree.ElementTree import Element

from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import number_in, text_of, walk
from bayesrel.readers.formats.report import Attempt, Report, attempt_of, never_ran
from bayesrel.readers.formats.signatures import Fault

_RAN = {"", "run", "completed", "passed"}
_NOT_RUN = {"skipped", "skip", "notrun", "disabled", "ignored", "suppressed", "pending", "untested"}
_CUT_OFF = {"interrupted", "cancelled", "aborted"}
_FAULTS = ("failure", "error")
_RERUNS = {"flakyfailure", "flakyerror", "rerunfailure", "rerunerror", "rerun"}
_BESIDE_A_RESULT = re.compile(
    r"(system|std)[-_]?(out|err)|(propert(y|ies)|attachment|screenshot|step|tag|link|log|output|warning|metadata)s?"
)
_TELLING = ("classname", "name", "file", "status", "result", "ignored")
_PYTHON_MODULE = re.compile(r"(^|\.)(test_\w*|\w*_test)(\.|$)")

_Attributes = tuple[str | None, ...]  # the values of those that tell


def recognises(file: File) -> bool:
    return file.root.lower() in ("testsuites", "testsuite", "testrun")


def parse(file: File) -> Report:
    report = Report("JUnit")
    suites = stated_errors = 0
    passes_with: dict[str, list[int]] = defaultdict(list)  # by the tag of a child, positions among the attempts

    def visit(element: Element, parents: list[Element]) -> None:
        nonlocal suites, stated_errors
        if element.tag == "testcase":
            at = len(report.attempts)
            _add_case(element, parents[-1].get("name", ""), suites, report)
            if len(element) and at < len(report.attempts) and report.attempts[at].outcome == "passed":
                for tag in {child.tag for child in element}:
                    passes_with[tag].append(at)
            return
        suites += 1
        stated_errors += number_in(element, "errors")
        if stamp := element.get("timestamp"):
            report.timestamps.append(stamp)
        for stated in element.iterfind("properties/property"):
            report.note_property(stated.get("name", ""), stated.get("value", ""))
        report.events["outside"] += any(child.tag in _FAULTS for child in element)

    walk(file.text, ("testcase", "testsuite", "testsuites"), visit)
    _doubt_strange_children(passes_with, report)
    # Totals are often wrong, so they count only where nothing else in the report accounts for an error.
    if stated_errors and not any(report.events.values()) and not report.has_failures:
        report.events["outside"] += not any(attempt.retried for attempt in report.attempts)
    return report


def _doubt_strange_children(passes_with: dict[str, list[int]], report: Report) -> None:
    """An unknown element that only some cases have may be their result. One that most have is the runner's habit."""
    for tag, positions in passes_with.items():
        is_known = tag in _RERUNS or tag in _FAULTS or _BESIDE_A_RESULT.fullmatch(tag)
        if not is_known and 2 * len(positions) <= len(report.attempts):
            for at in positions:
                report.attempts[at] = report.attempts[at]._replace(outcome=tag, word=tag)


def _add_case(case: Element, suite: str, place: int, report: Report) -> None:
    attributes = tuple(map(case.get, _TELLING))
    if len(case) == 0:
        attempt = _faultless_attempt(suite, place, attributes, ())
        if attempt is None or (attributes[1] is None and _is_stub(case, suite, report)):
            report.events["interrupted"] = 1
        else:
            report.attempts.append(attempt)
        return
    tags = tuple([child.tag for child in case])
    faults = [Fault(one.get("type", ""), one.get("message", ""), text_of(one)) for one in case if one.tag in _FAULTS]
    if not faults:
        attempt = _faultless_attempt(suite, place, attributes, tags)
        if attempt is None:
            report.events["interrupted"] = 1
        else:
            report.attempts.append(attempt)
        return
    faults = [fault for fault in faults if any(fault)]
    fault = faults[0] if faults else Fault()
    attempt = _attempt(suite, place, attributes, tags, fault)
    if any(child.tag == "skipped" and child.get("type") == "todo" for child in case):
        attempt = attempt._replace(outcome="skipped")
    elif never_ran(fault):
        report.events["unfinished"] = 1
        attempt = attempt._replace(outcome="skipped")
    elif case.get("flaky") == "true":  # Flank keeps the failure of a test that passed on a rerun
        attempt = attempt._replace(outcome="passed", retried=True)
    else:
        report.events["several"] += len(faults) > 1
        report.events["unloaded"] += fault.message == "collection failure"  # pytest's words
    report.attempts.append(attempt)


def _is_stub(case: Element, suite: str, report: Report) -> bool:
    """pytest writes a case without any name for the test during which it was stopped."""
    follows_named = bool(report.attempts) and report.attempts[-1].test not in (suite, "unnamed")
    return case.get("classname") is None and (suite == "pytest" or follows_named)


@lru_cache(2**15)
def _faultless_attempt(suite: str, place: int, attributes: _Attributes, tags: tuple[str, ...]) -> Attempt | None:
    """None for a test that was cut off.

    Most tests pass in build after build. To share one attempt between them saves most of the time and memory.
    """
    _, _, _, status, result, _ = attributes
    if not _CUT_OFF.isdisjoint([(status or "").lower(), (result or "").lower()]):
        return None
    return _attempt(suite, place, attributes, tags, None)


def _attempt(suite: str, place: int, attributes: _Attributes, tags: tuple[str, ...], fault: Fault | None) -> Attempt:
    """place: which suite this is. The same test in another, such as that of a second browser, is no retry."""
    classname, name, file, status, result, ignored = attributes
    names = classname or suite, name or ""
    states = {(status or "").lower(), (result or "").lower()}
    if fault is not None or states & {"fail", "failed", "failure", "error"}:
        outcome = "failed"
    elif "skipped" in tags or states & _NOT_RUN or ignored == "true":
        outcome = "skipped"
    else:
        outcome = min(states - _RAN, default="passed")  # such as "timeout", or a word that is not known
    # pytest's names are unique, and it writes a try that failed and was run again as if it had passed.
    unique = suite == "pytest" or (names[1].startswith("test") and bool(_PYTHON_MODULE.search(names[0])))
    retried = not _RERUNS.isdisjoint(tags)
    return attempt_of(names, outcome, fault or Fault(), (place, *names, file), retried=retried, unique=unique)
