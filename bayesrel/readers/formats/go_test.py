"""The events that `go test -json` writes, with whatever the compiler printed between them."""

import re
from collections import defaultdict

from bayesrel.readers.formats.documents import parse_documents, words
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault

_EVENT = re.compile(r'\{\s*"(?=Time"|Action"|ImportPath"|Package"|Test"|Output"|Elapsed")')
_ACTION = re.compile(r'"Action"\s*:\s*"(start|run|output|pass|fail|skip|build-output)"')
_OWNER = re.compile(r'"(Package|ImportPath|Test)"\s*:\s*"')
# Before Go 1.24 this line is plain text between the events.
_NOT_BUILT = re.compile(r"^FAIL\s+\S+ \[(?:build|setup) failed\]", re.MULTILINE)


def recognises(file: File) -> bool:
    head = "" if file.is_markup else file.text[:100_000]
    return all(pattern.search(head) for pattern in (_EVENT, _ACTION, _OWNER))


def parse(file: File) -> Report:
    events = parse_documents(file.text, _EVENT)
    report = Report("go test", timestamps=[words(event, "Time") for event in events[:1]])
    running: dict[str, dict[str, list[str]]] = defaultdict(dict)  # by package and test: its output so far
    failed_packages, open_packages = set(), set()
    for event in events:
        action, package, test = (words(event, key) for key in ("Action", "Package", "Test"))
        if not test:
            if action == "start":
                open_packages.add(package)
            elif action in ("pass", "fail", "skip"):
                open_packages.discard(package)
            if action == "fail" and not _end_package(package, running.pop(package, {}), report):
                report.events["outside"] += package not in failed_packages
        elif action == "run" and not test.startswith("Benchmark"):
            running[package][test] = []
        elif action == "output" and test in running[package]:
            running[package][test].append(words(event, "Output"))
        elif action in ("pass", "fail", "skip"):
            output = "".join(running[package].pop(test, []))
            report.add((package, test), action, Fault(details=output), (package, test))
            if action == "fail":
                failed_packages.add(package)
    if open_packages or any(running.values()):
        report.events["unfinished"] = 1
    report.events["unloaded"] += len(_NOT_BUILT.findall(file.text))
    return report


def _end_package(package: str, running: dict[str, list[str]], report: Report) -> bool:
    """A panic or a timeout ends a package with tests still running. Returns whether one of those was the cause."""
    outputs = {test: "".join(lines) for test, lines in running.items()}
    causes = [test for test, output in outputs.items() if re.search("^(panic|fatal error): ", output, re.MULTILINE)]
    for test in causes:
        report.add((package, test), "failed", Fault(details=outputs[test]), (package, test))
    if running:
        report.events["unfinished"] = 1
    return bool(causes)
