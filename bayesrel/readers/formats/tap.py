"""The Test Anything Protocol, with nested subtests as Node's test runner and Perl write them."""

import io
import itertools
import re
from dataclasses import dataclass, field

from bayesrel.readers import limits
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.report import Report
from bayesrel.readers.formats.signatures import Fault

_OPENING = re.compile(r"(TAP version \d+|1\.\.\d+( *#.*)?|(not )?ok( \d+( .*)?| - .*)?|# Subtest.*)$")
_POINT = re.compile(r"(not )?ok(?: +\d+)?(?: +-)?(?: (.*))?$")
_DIRECTIVE = re.compile(r"(?<!\\)# ?(skip|todo)", re.IGNORECASE)
_PLAN = re.compile(r"1\.\.(\d{1,9})\b")
_MESSAGE = re.compile(r"(message|error): *(.*)")
# Totals, and the comments that only say which test failed and where.
_CHATTER = re.compile(r"#\s*(Subtest|Failed test|Looks like|\(in test file|[a-z_]+ +[\d.]+$)")
_LINES_KEPT = 200


@dataclass
class _Point:
    depth: int
    name: str
    status: str
    has_subtests: bool = False
    failed_within: bool = False
    diagnostics: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


def recognises(file: File) -> bool:
    """A package manager may print its own lines first. A table may quote TAP in a cell, but after a quotation mark."""
    if file.is_markup:
        return False
    lines = [line.strip() for line in file.text[:5000].partition('"')[0].splitlines()]
    found = [line for line in lines[:30] if _OPENING.match(line)]
    return any(line != "ok" for line in found)


def parse(file: File) -> Report:
    limits.check_lines(max(map(file.text.count, "\r\n")))
    report = Report("TAP")
    points, planned = _points(file.text, report)
    if planned > sum(point.depth == 0 for point in points):
        report.events["unfinished"] = 1
    suites: list[_Point] = []
    named = []
    for point in reversed(points):  # a suite's line follows those of its tests
        suites = [*(suite for suite in suites if suite.depth < point.depth), point]
        if len(suites) > limits.NESTING:
            raise limits.too_deep()
        for suite in suites[:-1]:
            suite.has_subtests = True
            suite.failed_within |= point.status == "failed"
        named.append((tuple(one.name for one in suites), point))
    for names, point in reversed(named):
        if not point.has_subtests:
            report.add(names, point.status, Fault("", _message(point.diagnostics), "\n".join(point.comments)))
        elif point.status == "failed" and not point.failed_within:
            report.events["outside"] += 1
    return report


def _points(text: str, report: Report) -> tuple[list[_Point], int]:
    """The test points, and how many the plans at the top level promise."""
    points: list[_Point] = []
    planned, block = 0, None  # block: the indentation of the YAML that is open
    plans = streams = 0  # a file may hold the output of several programs, each with its plan
    for line in io.StringIO(text, newline=None):
        said = line.strip()
        depth = len(line) - len(line.lstrip(" \t"))
        if block is not None and (depth >= block or not said):
            if said == "..." and depth == block:
                block = None
            elif points[-1].status == "failed" and len(points[-1].diagnostics) < _LINES_KEPT:
                points[-1].diagnostics.append(line.rstrip()[block:])
            continue
        block = None
        if match := _POINT.match(said):
            title = match[2] or ""
            status = "skipped" if _DIRECTIVE.search(title) else "failed" if match[1] else "passed"
            points.append(_Point(depth, title.partition(" # ")[0].strip() or str(len(points) + 1), status))
        elif said == "---" and points and depth:
            block = depth
        elif plan := _PLAN.match(line):
            planned += int(plan[1])
            plans += 1
        elif line.startswith("TAP version"):
            streams += 1
        elif said.startswith("Bail out!"):
            report.events["unfinished"] = 1
        elif points and _explains(points[-1], said, depth):
            points[-1].comments += [said.lstrip("# ")][: _LINES_KEPT - len(points[-1].comments)]
    if plans < max(streams, 1) and not report.events["unfinished"]:
        report.events["unplanned"] = 1
    return points, planned


def _explains(point: _Point, said: str, depth: int) -> bool:
    """Whether a line tells why a test failed: a comment, or indented text as Mocha writes it."""
    return point.status == "failed" and (said.startswith("#") or depth > point.depth) and not _CHATTER.match(said)


def _message(diagnostics: list[str]) -> str:
    """The value of the key `message` or `error`, which may run over several indented lines."""
    for at, line in enumerate(diagnostics):
        if match := _MESSAGE.match(line):
            following = itertools.takewhile(lambda more: not more[:1].strip(), diagnostics[at + 1 :])
            first = "" if re.fullmatch(r"[|>][-+\d]*", match[2]) else match[2].strip("'\"")
            return "\n".join([first, *following])
    return ""
