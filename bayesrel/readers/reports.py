"""One JUnit XML report to its test cases. Entities are refused, and nothing is fetched."""

import codecs
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from bayesrel.errors import InputError
from bayesrel.readers import limits
from bayesrel.readers.signatures import signature
from bayesrel.readers.text import decode

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
# Test runners copy colour codes into their reports, though XML forbids them.
_FORBIDDEN = re.compile(
    r"[\x01-\x08\x0b\x0c\x0e-\x1f]|&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01])|x0*(?:[0-8bcef]|1[\da-f]));", re.I
)
_NOT_RUN = {"skipped", "skip", "notrun", "disabled", "ignored", "suppressed", "pending", "untested"}
_RERUNS = {"flakyfailure", "flakyerror", "rerunfailure", "rerunerror", "rerun"}


class NotJUnitError(InputError):
    """Well-formed XML of another kind."""


@dataclass
class Report:
    """tests: those that ran. failures: the test and signature of those that failed. events: what needs a note."""

    tests: list[str] = field(default_factory=list)
    failures: list[tuple[str, str]] = field(default_factory=list)
    events: Counter[str] = field(default_factory=Counter)
    timestamps: list[str] = field(default_factory=list)


def parse_report(content: bytes, encoding: str | None, notes: list[str]) -> Report:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    text = _FORBIDDEN.sub("\ufffd", decode(content, encoding or _declared(content), notes))
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    report = Report()
    parents: list[Any] = []
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end")):
            if event == "start":
                _open(element, parents, report)
            else:
                _close(parents.pop(), parents, report)
    except DefusedXmlException as error:
        raise InputError("it declares XML entities, which are never expanded. Remove its DOCTYPE.") from error
    except ParseError as error:
        raise InputError(f"its XML is broken or cut short ({error}). Write the report again.") from error
    return report


def _declared(content: bytes) -> str | None:
    """A file that was saved again often keeps its old declaration, so only a legacy encoding is believed."""
    if not (match := _DECLARED.match(content[:200])):
        return None
    try:
        name = codecs.lookup(match[1].decode()).name
    except LookupError:
        return None
    return None if name.startswith(("utf", "ascii")) else name


def _open(element: Any, parents: list[Any], report: Report) -> None:
    element.tag = element.tag.rpartition("}")[2].lower()
    if not parents and element.tag not in ("testsuites", "testsuite", "testrun"):
        raise NotJUnitError(
            f"it is XML or HTML that begins with <{element.tag[:40]}>, and not a JUnit report. "
            "Export it as CSV, JSON or JUnit XML."
        )
    parents.append(element)
    if len(parents) > limits.NESTING:
        raise limits.too_deep()
    if element.tag.startswith("testsuite") and (stamp := element.get("timestamp")):
        report.timestamps.append(stamp)


def _close(element: Any, parents: list[Any], report: Report) -> None:
    if element.tag == "testcase":
        _add_case(element, parents[-1].get("name", ""), report)
        element.clear()
    elif element.tag in ("failure", "error") and parents[-1].tag.startswith("testsuite"):
        report.events["outside"] += 1


def _add_case(case: Any, suite: str, report: Report) -> None:
    name = ".".join(filter(None, [case.get("classname") or suite, case.get("name")])) or "unnamed"
    tags = {child.tag for child in case}
    states = {case.get(key, "").lower() for key in ("status", "result")}
    faults = [child for child in case if child.tag in ("failure", "error")]
    failed = bool(faults or states & {"fail", "failed", "failure", "error"})
    if not failed and ("skipped" in tags or states & _NOT_RUN or case.get("ignored") == "true"):
        report.events["skipped"] += 1
        return
    report.tests.append(name)
    if tags & _RERUNS:
        report.events["rerun" if failed else "flaky"] += 1
    if len(faults) > 1:
        report.events["several"] += 1
    if faults:
        first = faults[0]
        report.failures.append(
            (name, signature(first.get("type", ""), first.get("message", ""), "".join(first.itertext())))
        )
    elif failed:
        report.failures.append((name, ""))
