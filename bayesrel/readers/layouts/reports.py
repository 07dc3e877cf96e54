"""Test reports as a detection log. Each run is a phase, and each test that ran is an input."""

import itertools
import re
from collections import Counter
from dataclasses import replace
from datetime import datetime
from operator import attrgetter

import numpy as np
import pandas as pd

from bayesrel.data import DetectionLog, Runs, Source
from bayesrel.data.account import Fate
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.formats.report import Attempt, Report
from bayesrel.readers.layouts.branches import keep_branch_of_reports
from bayesrel.readers.layouts.crashes import may_follow, mishaps, note_crashes
from bayesrel.readers.layouts.flakiness import FLAKY, with_contradictions
from bayesrel.readers.layouts.ids import identify
from bayesrel.readers.layouts.last_build import doubt_missing_tests, doubt_order, doubt_results
from bayesrel.readers.layouts.matrix import LONGEST_RUN, with_matrix_joined
from bayesrel.readers.layouts.phases import (
    are_one_run,
    natural_key,
    placed_phases,
    share_tests,
    shared_no_test_warning,
    words_of,
)
from bayesrel.readers.layouts.retries import final_attempts, started
from bayesrel.readers.layouts.suites import is_suite, log_of
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import DATED, ReadOptions
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.results import meaning_of, stated_meaning

# For each event: the note, which counts tests.
_EVENTS = {
    "skipped": "Dropped {} that did not run.",
    "flaky": "{} passed on a rerun: one input each, and no detection.",
    "rerun": "{} failed on every rerun, or also in the teardown: one input and one detection each.",
    "several": "{} reported several failures; the first names the bug.",
    "parent": "{} failed only through a subtest, which alone counts as a detection.",
}
Phases = dict[str, list[Report]]


def read_reports(name: str, phases: Phases, options: ReadOptions, notes: Notes) -> DetectionLog:
    """A phase without reports is a run that left none that can be read."""
    options.refuse([*DATED, "columns", "sheet", "end", "separator", "decimal"], "tables, and these are test reports")
    if options.kind not in (None, DetectionLog.kind, "suite"):
        raise InputError(f"test reports can only be read as a detection log or a suite. Leave out {spelled('kind')}.")
    silent: Phases = {phase: [] for phase in phases if not phases[phase]}
    of_all_branches = {phase: run for phase, run in phases.items() if run}
    phases, branch = keep_branch_of_reports(of_all_branches, options, notes)
    if len(phases) < len(of_all_branches) and options.kind is None:  # a suite, even if this branch has only one build
        options = replace(options, kind="suite")
    reports = [report for run in phases.values() for report in run]
    for report in reports:
        _settle_words(report, options)
    if options.single_phase or _are_one_run(phases, notes):
        phases = {name: reports}
    else:
        phases = with_matrix_joined(phases, notes)
    tests, unknown = _tests(phases, notes)
    _note_twins(phases, notes)
    _note_names(tests, len(reports) > len(phases), notes)
    places, names, is_order_guessed = _order({phase: phases[phase] for phase in tests}, options, notes)
    last = [phase for phase, place in zip(tests, places, strict=True) if place == len(names) - 1]
    note_crashes(silent | phases, tests, last, notes)
    builds: list[list[Attempt]] = [[] for _ in names]
    commits = np.full(len(names), "", object)
    for place, (phase, run) in zip(places, tests.items(), strict=True):
        builds[place] += run
        commits[place] = " ".join(sorted({report.commit for report in phases[phase]} - {""}))
    runs, bugs = _runs(builds, options, notes)
    suite = is_suite(runs.build, runs.test, options, notes)
    if suite:
        runs = with_contradictions(runs, commits[runs.build])
        later = [phase for phase in phases if phase not in tests and may_follow(phase, last[-1], phases)]
        words = sum((unknown[phase] for phase in last + later), Counter[str]())
        doubt_results(words, notes)
        skipped = {one.test for phase in later for r in phases[phase] for one in r.attempts if one.outcome == "skipped"}
        doubt_missing_tests(runs, options, notes, awaited=len(skipped), unknown=words.total())
        doubt_order(runs, names, range(len(names)) if is_order_guessed else [], notes)
    formats = Counter(report.format for report in reports)
    layout = f"{', '.join(counted(count, f'{form} report') for form, count in formats.items())}, one test an input"
    source = Source(name, layout, notes=notes.all, warnings=notes.warnings, doubts=notes.doubts, account=notes.account)
    return log_of(runs, bugs, names, source, suite=suite, branch=branch)


def _settle_words(report: Report, options: ReadOptions) -> None:
    """What the user says of a word comes first. A word that runners do not use may still be known from tables."""
    meanings = {}
    for word, read in {(attempt.word, attempt.outcome) for attempt in report.attempts}:
        meaning = stated_meaning(word, options.results) or meaning_of(read, {}).replace("awaited", "skipped")
        if meaning not in ("", read):
            meanings[word, read] = meaning
    if meanings:
        report.attempts = [
            one._replace(
                outcome=meanings.get((one.word, one.outcome), one.outcome),
                retried=one.retried or one.word.lower() == FLAKY,
            )
            for one in report.attempts
        ]


def _runs(builds: list[list[Attempt]], options: ReadOptions, notes: Notes) -> tuple[Runs, tuple[str, ...]]:
    """The executions, and the names of the bugs that they hit."""
    attempts = list(itertools.chain.from_iterable(builds))
    build = np.repeat(np.arange(len(builds)), [len(run) for run in builds])
    test, tests = pd.factorize(np.array([attempt.test for attempt in attempts], object))
    failed = np.array([attempt.outcome == "failed" for attempt in attempts])
    failures = np.flatnonzero(failed)
    retried = np.flatnonzero(np.fromiter(map(attrgetter("retried"), attempts), bool, len(attempts)) & ~failed)
    named = _bug_names([attempts[at] for at in failures], options, notes)
    bug, bugs = identify(pd.Series(named, dtype=object), options.ids, notes)
    return Runs(tuple(tests), build, test, failed, failures[: len(named)], bug, retried=retried), bugs


def _names(reports: list[Report]) -> set[str]:
    return {attempt.test for report in reports for attempt in report.attempts}


def _are_one_run(phases: Phases, notes: Notes) -> bool:
    """Maven and Gradle write a file for each class, and a large build has a folder for each module."""
    starts = sorted({min(map(started, reports)) for reports in phases.values()} - {datetime.max})
    if starts and starts[-1] - starts[0] > LONGEST_RUN:
        return False
    return are_one_run({phase: _names(reports) for phase, reports in phases.items()}, notes)


def _tests(phases: Phases, notes: Notes) -> tuple[dict[str, list[Attempt]], dict[str, Counter[str]]]:
    """The tests that ran, for each phase that has any; and each phase's words that are not known."""
    reports = [report for run in phases.values() for report in run]
    events = sum((report.events for report in reports), Counter[str]())
    final = {phase: final_attempts(phases[phase], events) for phase in sorted(phases, key=natural_key)}
    skipped = events["skipped"] - sum(report.events["skipped"] for report in reports)
    for event, note in _EVENTS.items():
        if events[event]:
            notes.add(note.format(counted(events[event], "test")))
    known = ("passed", "failed")
    words = {phase: Counter(one.outcome for one in run if one.outcome not in known) for phase, run in final.items()}
    if unknown := sum(words.values(), Counter[str]()):
        notes.warn(f"Left out {counted(unknown.total(), 'test')} with an unknown result: {listing(unknown)}.")
    tests = {phase: ran for phase, run in final.items() if (ran := [one for one in run if one.outcome in known])}
    if not tests:
        cause = " ".join([*notes.warnings, *mishaps(reports)]) or "None is listed, or all were skipped."
        raise InputError(f"no test ran. {cause} Give a report with results.")
    if idle := [phase for phase in phases if phase not in tests]:
        notes.add(f"Left out {counted(len(idle), 'phase')} in which no test ran: {listing(idle)}.")
    ran_in_all = sum(map(len, tests.values()))
    retries = sum(len(report.attempts) for report in reports) - sum(map(len, final.values())) - skipped
    notes.tally("test case", Fate.COUNTED, ran_in_all)
    notes.tally("test case", Fate.LEFT_OUT, skipped, "that did not run")
    notes.tally("test case", Fate.LEFT_OUT, retries, "as other tries of a test")
    notes.tally("test case", Fate.NOT_UNDERSTOOD, unknown.total(), "with an unknown result")
    return tests, words


def _note_twins(phases: Phases, notes: Notes) -> None:
    """Many runners write JUnit XML beside their own report."""
    ran: dict[str, set[str]] = {}
    for report in (report for reports in phases.values() for report in reports):
        ran.setdefault(report.format, set()).update([one.test for one in report.attempts if one.outcome != "skipped"])
    by_format = {form: set(map(_last_word, tests)) for form, tests in ran.items()}
    for (first, mine), (second, theirs) in itertools.combinations(by_format.items(), 2):
        if len(mine & theirs) > max(len(mine), len(theirs)) / 2:
            notes.warn(
                f"The {first} and {second} reports list the same tests, and both count. If they are of the same "
                "runs, keep one format."
            )


def _last_word(test: str) -> str:
    """Formats differ in how they join the names of suites to that of a test."""
    return "".join(re.findall(r"\w+", test)[-1:])


def _note_names(tests: dict[str, list[Attempt]], files_joined: bool, notes: Notes) -> None:
    listed = [Counter(attempt.test for attempt in run) for run in tests.values()]
    if repeated := [test for run in listed for test, times in run.items() if times > 1]:
        notes.add(
            f"Tests that are listed more than once in a phase count each time: {listing(repeated, 3)}. Separate runs "
            "need a file or subfolder each, directly in the folder.",
            warn=files_joined and len(repeated) > sum(map(len, listed)) / 2,
        )
    if len(tests) > 1 and not share_tests([run.keys() for run in listed]):
        notes.warn(shared_no_test_warning())


def _order(phases: Phases, options: ReadOptions, notes: Notes) -> tuple[np.ndarray, tuple[str, ...], bool]:
    starts = [min(map(started, reports)) for reports in phases.values()]
    if _only_times_order(list(phases), starts):
        order = sorted(range(len(starts)), key=starts.__getitem__)
        names = tuple(np.array(list(phases), object)[order])
        notes.add(f"Phases are ordered by date, as their names hold several numbers: {listing(names)}.")
        return np.argsort(order), names, False
    columns = {0: list(phases), 1: ["" if start == datetime.max else str(start) for start in starts]}
    cells = pd.DataFrame(columns, range(1, len(phases) + 1), dtype=object)
    return placed_phases(Table("", ["phase", "date"], cells, options, notes))


def _only_times_order(names: list[str], starts: list[datetime]) -> bool:
    """In db15-run2 and db16-run1, nothing says which number counts the runs. The names come in natural order."""
    if datetime.max in starts or starts == sorted(starts) or len(set(map(words_of, names))) > 1:
        return False
    # A version or a date is one number.
    numbers = [re.findall(r"\d+(?:[\W_]\d+)*", name) for name in names]
    return sum(len(set(column)) > 1 for column in zip(*numbers, strict=False)) > 1


def _bug_names(failures: list[Attempt], options: ReadOptions, notes: Notes) -> list[str]:
    if not failures:
        return []
    if options.unnamed_failures == "ignore":
        notes.add(f"Left out {counted(len(failures), 'failure')}, as {spelled('unnamed_failures')} says.")
        return []
    if options.unnamed_failures == "per-test":
        notes.add("Each failing test counts as one bug.")
        return [f"test {failure.test}" for failure in failures]
    notes.warn(
        "Reports name no bugs, so this is a guess: failures with the same type and message, apart from numbers, "
        f"addresses, paths and the test's name, are one bug. {spelled('unnamed_failures', 'per-test')} counts one bug "
        "per failing test."
    )
    # A test called "basket" meets "basket is undefined" as other tests do, and there the word is not its name.
    common = {failure.signature.nameless for failure in failures}
    names = [written if written in common else nameless for written, nameless in (one.signature for one in failures)]
    if silent := names.count(""):
        notes.add(f"For {counted(silent, 'failure')} with no type or message, the test stands for the bug.")
    return [name or f"test {failure.test}" for name, failure in zip(names, failures, strict=True)]
