"""One JUnit XML report to its test cases."""

from xml.etree.ElementTree import Element

from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import walk
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import signature

_NOT_RUN = {"skipped", "skip", "notrun", "disabled", "ignored", "suppressed", "pending", "untested"}
_RERUNS = {"flakyfailure", "flakyerror", "rerunfailure", "rerunerror", "rerun"}


def recognises(file: File) -> bool:
    return file.root.lower() in ("testsuites", "testsuite", "testrun")


def parse(file: File) -> Report:
    report = Report()

    def visit(element: Element, parents: list[Element]) -> None:
        if element.tag == "testcase":
            _add_case(element, parents[-1].get("name", ""), report)
            return
        if stamp := element.get("timestamp"):
            report.timestamps.append(stamp)
        report.events["outside"] += sum(child.tag in ("failure", "error") for child in element)

    walk(file.text, ("testcase", "testsuite", "testsuites"), visit)
    return report


def _add_case(case: Element, suite: str, report: Report) -> None:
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
