"""One of Allure's *-result.json files: a single try of a single test."""

from bayesrel.readers.formats.documents import has_fields, part, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault


def recognises(file: File) -> bool:
    result = file.document
    if not has_fields(result, "uuid") or "children" in result:
        return False
    return "historyId" in result or (has_fields(result, "status", "start") and bool({"name", "fullName"} & set(result)))


def parse(file: File) -> Report:
    result = file.document
    report = Report("Allure", timestamps=[words(result, "start")], is_fragment=True)
    name, details = words(result, "name"), part(result, "statusDetails")
    names = words(result, "fullName").removesuffix(name).rstrip(".#: "), name
    fault = Fault("", words(details, "message"), words(details, "trace"))
    report.add(names, words(result, "status") or "unknown", fault, words(result, "historyId") or None)
    report.events["interrupted"] += result.get("stage") == "interrupted"
    return report
