"""The XML of xUnit.net, from version 1."""

from xml.etree.ElementTree import Element

from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import text_of, walk
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault


def recognises(file: File) -> bool:
    # Maven and .NET have other files that begin with <assembly>.
    return file.root == "assemblies" or (file.root == "assembly" and "run-date=" in file.text[:10_000])


def parse(file: File) -> Report:
    report = Report("xUnit.net")

    def visit(element: Element, parents: list[Element]) -> None:
        if element.tag == "assembly":
            report.timestamps.append(f"{element.get('run-date', '')} {element.get('run-time', '')}")
            report.events["outside"] += element.find("errors/error") is not None
            return
        kind = next((failure.get("exception-type", "") for failure in element.iter("failure")), "")
        fault = Fault(kind, text_of(element.find("failure/message")), text_of(element.find("failure/stack-trace")))
        report.add((element.get("name", ""),), element.get("result", ""), fault)

    walk(file.text, ("assembly", "test"), visit)
    return report
