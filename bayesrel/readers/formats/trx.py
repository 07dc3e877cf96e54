"""TRX, from Visual Studio and `dotnet test --logger trx`."""

from xml.etree.ElementTree import Element

from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import text_of, walk
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault

_RESULTS = ("unittestresult", "testresultaggregation", "testresult", "webtestresult", "generictestresult")


def recognises(file: File) -> bool:
    return file.root == "TestRun"  # Eclipse's JUnit reports begin with <testrun>


def parse(file: File) -> Report:
    report = Report("TRX")
    results: list[tuple[dict[str, str], Fault]] = []
    classes: dict[str, str] = {}
    summaries: set[Element] = set()

    def visit(element: Element, parents: list[Element]) -> None:
        if element.tag == "times":
            report.timestamps.append(element.get("start", ""))
        elif element.tag == "testmethod":
            classes[parents[-1].get("id", "")] = element.get("className", "").partition(",")[0]
        elif element.tag == "resultsummary":
            report.events["unfinished"] += element.get("outcome") in ("Aborted", "Timeout")
        else:
            # A result with inner ones, for rows of data or for retries, only sums them up.
            summaries.update(parent for parent in parents if parent.tag in _RESULTS)
            if element in summaries:
                return
            message, trace = (text_of(element.find(f"output/errorinfo/{tag}")) for tag in ("message", "stacktrace"))
            results.append((element.attrib, Fault("", message, trace)))

    walk(file.text, (*_RESULTS, "times", "testmethod", "resultsummary"), visit)
    # Results are written in any order, and before the classes are named.
    for said, fault in sorted(results, key=lambda result: result[0].get("startTime", "")):
        name, owner = said.get("testName", ""), classes.get(said.get("testId", ""), "")
        key = (said.get("testId"), name, said.get("dataRowInfo"))
        report.add(("" if name.startswith(owner) else owner, name), said.get("outcome", "Error"), fault, key)
    return report
