"""A test that was tried several times counts once, and its last try decides."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from datetime import datetime

from bayesrel.readers.formats.report import Attempt, Report
from bayesrel.readers.words.moments import readings


def final_attempts(reports: list[Report], events: Counter[str]) -> list[Attempt]:
    """What became of each test that ran in one phase."""
    fragments = sorted((report for report in reports if report.is_fragment), key=started)
    runs = [report.attempts for report in reports if not report.is_fragment]
    runs.append([attempt for report in fragments for attempt in report.attempts])
    ran = []
    for attempt in (attempt for run in runs for attempt in _without_parents_failing(_settled(run), events)):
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


def _settled(attempts: list[Attempt]) -> list[Attempt]:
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
    kept = []
    for attempt in attempts:
        inherited = attempt.outcome == "failed" and attempt.test in parents and not attempt.signature.written
        events["parent"] += inherited
        kept.append(attempt._replace(outcome="passed") if inherited else attempt)
    return kept
