"""TRX, from Visual Studio and `dotnet test --logger trx`."""

import re
from xml.etree.ElementTree import Element

from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import text_of, walk
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault

_RESULTS = ("unittestresult", "testresultaggregation", "testresult", "webtestresult", "generictestresult")
_ABORTED = re.compile(r"test run (was |has been )?(aborted|cancell?ed)|process crashed|Aborting test run", re.I)
_NOT_LOADED = re.compile(r"(could not|failed to|unable to) (load|find dependent)|exception discovering tests", re.I)


def recognises(file: File) -> bool:
    return file.root == "TestRun"  # Eclipse's JUnit reports begin with <testrun>


def parse(file: File) -> Report:
    report = Report("TRX")
    results: list[tuple[dict[str, str], Fault]] = []
    classes: dict[str, str] = {}
    summaries: set[Element] = set()
    errors: list[str] = []  # of the run as a whole

    def visit(element: Element, parents: list[Element]) -> None:
        if element.tag == "times":
            report.timestamps.append(element.get("start", ""))
        elif element.tag == "testmethod":
            classes[parents[-1].get("id", "")] = element.get("className", "").partition(",")[0]
        elif element.tag == "resultsummary":
            if element.get("outcome") in ("Aborted", "Timeout", "InProgress", "Disconnected", "PassedButRunAborted"):
                report.events["unfinished"] = 1
            for info in element.iter("runinfo"):
                text = text_of(info)
                if _ABORTED.search(text):
                    report.events["unfinished"] = 1
                elif _NOT_LOADED.search(text) and (info.get("outcome") == "Error" or "Skipping:" in text):
                    report.events["unloaded"] += 1
                elif info.get("outcome") == "Error":
                    errors.append(text)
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
    # xUnit.net logs each failed test as an error of the run too. Other errors may be in any language.
    if any("Cleanup Failure" in text for text in errors):
        report.events["teardown"] += 1
    elif errors and not report.has_failures and not report.events["unfinished"]:
        report.events["outside"] += 1
    return report
