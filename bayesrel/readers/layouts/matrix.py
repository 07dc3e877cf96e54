"""A matrix build runs the tests on several systems at once, and each leaves a report. Together they are one phase."""

import itertools
import re
from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta

from bayesrel.errors import listing
from bayesrel.readers.formats.report import Report
from bayesrel.readers.layouts.phases import share_tests
from bayesrel.readers.layouts.retries import started
from bayesrel.readers.notes import Notes

LONGEST_RUN = timedelta(hours=6)
_NAMED_NUMBER = re.compile(r"(?<![a-z])(run|build|pipeline|cycle|round|nightly)[\W_]*\d+(?:[-_.]\d+)*", re.IGNORECASE)
_DATE = re.compile(r"\d{4}[-_.]?\d\d[-_.]?\d\d(?!\d)")
_LAST_NUMBER = re.compile(r"\d+(?=\D*$)")
_FIRST_NUMBER = re.compile(r"^\d+")

_Builds = dict[str, dict[str, str]]  # by build and variant: the name of the phase


def with_matrix_joined(phases: dict[str, list[Report]], notes: Notes) -> dict[str, list[Report]]:
    """Names such as db15-run1 and db16-run1 suggest a matrix, and the reports' times must bear it out."""
    for pattern in (_NAMED_NUMBER, _DATE, _LAST_NUMBER, _FIRST_NUMBER):
        builds = _builds(list(phases), pattern)
        if _is_matrix(builds, phases):
            break
        if builds and pattern is _NAMED_NUMBER:
            return phases  # the names say which number is the build's
    else:
        return phases
    widest = max(builds.values(), key=len)
    notes.add(f"Reports of one build, such as {listing(widest.values(), 3)}, are one phase, as in a matrix build.")
    tests = [{one.test for report in phases[name] for one in report.attempts} for name in widest.values()]
    are_shards = not share_tests(tests)
    joined: dict[str, list[Report]] = defaultdict(list)
    for build, variants in builds.items():
        for variant, name in variants.items():
            joined[build] += phases[name] if are_shards else [_of_variant(one, variant) for one in phases[name]]
    return dict(joined)


def _builds(names: list[str], pattern: re.Pattern[str]) -> _Builds:
    """Empty unless every name has the pattern."""
    builds: _Builds = defaultdict(dict)
    for name in names:
        found = pattern.search(name)
        if found is None:
            return {}
        variant = name[: found.start()] + name[found.end() :]
        builds[found[0]][variant.strip("-_. ")] = name
    return builds if sum(map(len, builds.values())) == len(names) else {}


def _is_matrix(builds: _Builds, phases: dict[str, list[Report]]) -> bool:
    """Variants recur from build to build, and those of one build all start before any of the next."""
    wide = [set(variants) for variants in builds.values() if len(variants) > 1]
    if len(wide) < 2 or not share_tests(wide):
        return False
    spans = []
    for variants in builds.values():
        starts = {started(report) for name in variants.values() for report in phases[name]} - {datetime.max}
        if starts:
            spans.append((min(starts), max(starts)))
    spans.sort()
    are_brief = all(last - first <= LONGEST_RUN for first, last in spans)
    are_apart = all(before[1] < after[0] for before, after in itertools.pairwise(spans))
    return len(spans) > 1 and are_brief and are_apart


def _of_variant(report: Report, variant: str) -> Report:
    """A test can be red on one system and green on another, so it counts as one test for each."""
    return replace(report, attempts=[one._replace(test=f"{one.test} [{variant}]") for one in report.attempts])
