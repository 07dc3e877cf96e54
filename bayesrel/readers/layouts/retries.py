"""A test that was tried several times counts once, and its last try decides."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from datetime import datetime

from bayesrel.readers.formats.report import Attempt, Report
from bayesrel.readers.words.moments import readings

_RERUN = re.compile(r"[\W_]*(?<![a-z])(re-?run|retry|retries)(?![a-z]).*", re.IGNORECASE)


def with_reruns_joined(phases: dict[str, list[Report]]) -> dict[str, list[Report]]:
    """A file such as build-7-rerun.xml belongs to build-7, and one such as rerun.xml to the only other."""
    joined = {name: list(reports) for name, reports in phases.items() if not _RERUN.search(name)}
    runs = list(joined)
    for name in (name for name in phases if name not in runs):
        stem = _RERUN.sub("", name)
        owner = stem if stem in runs else runs[0] if len(runs) == 1 else name
        joined.setdefault(owner, []).extend(phases[name])
    return joined


def final_attempts(reports: list[Report], events: Counter[str]) -> list[Attempt]:
    """What became of each test that ran in one phase."""
    fragments = sorted((report for report in reports if report.is_fragment), key=started)
    whole = sorted((one for one in reports if not one.is_fragment), key=lambda one: (started(one), -len(one.attempts)))
    runs = [*(report.attempts for report in whole), [attempt for report in fragments for attempt in report.attempts]]
    ran = []
    for attempt in _without_parents_failing(_with_reruns_applied(map(_settled, runs)), events):
        if attempt.outcome == "skipped":
            events["skipped"] += 1
            continue
        if attempt.retried:
            events["rerun" if attempt.outcome == "failed" else "flaky"] += 1
        ran.append(attempt)
    return ran


def started(report: Report) -> datetime:
    """When a report began; the end of time if it does not say."""
    moments = (readings(stamp).get("ymd") for stamp in set(report.timestamps))
    return min(filter(None, moments), default=datetime.max)


def _with_reruns_applied(runs: Iterable[list[Attempt]]) -> list[Attempt]:
    """A later report of nothing but tests that had failed is their retry."""
    attempts: list[Attempt] = []
    failing: dict[str, int] = {}
    for run in runs:
        ran = {attempt.test: attempt for attempt in run if attempt.outcome != "skipped"}
        if ran and ran.keys() <= failing.keys():
            for test, attempt in ran.items():
                attempts[failing[test]] = attempt._replace(retried=True)
                if attempt.outcome != "failed":
                    del failing[test]
        else:
            failing |= {one.test: at for at, one in enumerate(run, len(attempts)) if one.outcome == "failed"}
            attempts += run
    return attempts


def _settled(attempts: list[Attempt]) -> list[Attempt]:
    keys = [attempt.key for attempt in attempts if attempt.key is not None]
    if len(set(keys)) == len(keys):
        return attempts
    tries: dict[Hashable, list[Attempt]] = defaultdict(list)
    for at, attempt in enumerate(attempts):
        tries[at if attempt.key is None else (attempt.key,)].append(attempt)
    return [attempt for same in tries.values() for attempt in _last_of(same)]


def _last_of(tries: list[Attempt]) -> list[Attempt]:
    """Nobody retries a test that passed, so any other series is of different tests, or of repeats on purpose."""
    ran = [attempt for attempt in tries if attempt.outcome != "skipped"]
    if len(ran) < 2 or not (ran[0].unique or all(attempt.outcome == "failed" for attempt in ran[:-1])):
        return tries
    failed = [attempt for attempt in ran if attempt.outcome == "failed"]
    # An error in the teardown follows the failure that caused it, so the first names the bug.
    return [(failed[0] if ran[-1].outcome == "failed" else ran[-1])._replace(retried=True)]


def _without_parents_failing(attempts: list[Attempt], events: Counter[str]) -> list[Attempt]:
    """In Go, TestA fails whenever TestA/b does. That is no second detection, unless it has a message of its own."""
    failed = [attempt.test for attempt in attempts if attempt.outcome == "failed"]
    parents = {test[:at] for test in failed for at, letter in enumerate(test[:1000]) if letter == "/"}
    if not parents:
        return attempts
    kept = []
    for attempt in attempts:
        inherited = attempt.outcome == "failed" and attempt.test in parents and not attempt.signature.written
        events["parent"] += inherited
        kept.append(attempt._replace(outcome="passed") if inherited else attempt)
    return kept
