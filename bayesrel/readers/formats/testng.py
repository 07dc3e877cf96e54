"""TestNG's testng-results.xml."""

from xml.etree.ElementTree import Element

from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import text_of, walk
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault


def recognises(file: File) -> bool:
    return file.root == "testng-results"


def parse(file: File) -> Report:
    report = Report("TestNG")
    methods: list[tuple[str, tuple[str, str], str, Fault, tuple[str, ...]]] = []
    retried = set()

    def visit(method: Element, parents: list[Element]) -> None:
        status, started = method.get("status", ""), method.get("started-at", "")
        if method.get("is-config") == "true":
            report.events["outside"] += status == "FAIL"
            return
        names = parents[-1].get("name", ""), method.get("name", "")
        key = (*(parent.get("name", "") for parent in parents), method.get("signature", names[1]))
        key += tuple(text_of(value) for value in method.iterfind("params/param/value"))
        kind = next((error.get("class", "") for error in method.iter("exception")), "")
        message, trace = (text_of(method.find(f"exception/{tag}")) for tag in ("message", "full-stacktrace"))
        if method.get("retried") == "true":
            retried.add(key)
        else:
            methods.append((started, names, status, Fault(kind, message, trace), key))

    walk(file.text, ("test-method",), visit)
    methods.sort(key=lambda method: method[0])  # they are written by name
    for _, names, status, fault, key in methods:
        report.add(names, status, fault, key, retried=key in retried)
    report.timestamps += [method[0] for method in methods[:1]]
    return report
