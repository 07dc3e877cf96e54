"""JUnit reports as a detection log. Each file or subfolder is a phase, and each test that ran is an input."""

from collections import Counter

import numpy as np
import pandas as pd

from bayesrel.data import DetectionLog, Source
from bayesrel.errors import InputError, counted, listing
from bayesrel.readers.formats.report import Report
from bayesrel.readers.layouts.ids import identify, tally
from bayesrel.readers.layouts.phases import natural_key, read_phases
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import DATED, ReadOptions
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.moments import readings

_EVENTS = {
    "skipped": "Dropped {} that did not run.",
    "flaky": "{} passed on a rerun: one input each, and no detection.",
    "rerun": "{} failed on every rerun: one input and one detection each.",
    "several": "{} reported several failures; the first names the bug.",
    "outside": "Left out errors that belong to no test case, in {}.",
}
Phases = dict[str, list[Report]]


def read_reports(name: str, phases: Phases, options: ReadOptions, notes: Notes) -> DetectionLog:
    options.refuse([*DATED, "columns", "sheet", "end", "separator", "decimal"], "tables, and these are JUnit reports")
    if options.kind not in (None, DetectionLog.kind):
        raise InputError("JUnit reports can only be read as a detection log. Leave out --kind.")
    if options.single_phase:
        phases = {name: [report for reports in phases.values() for report in reports]}
    events = sum((report.events for reports in phases.values() for report in reports), Counter[str]())
    for event, note in _EVENTS.items():
        if events[event]:
            notes.add(note.format(counted(events[event], "suite" if event == "outside" else "test")))
    tests = {phase: [test for report in reports for test in report.tests] for phase, reports in phases.items()}
    if not any(tests.values()):
        raise InputError("no test ran: there is no testcase element that was not skipped. Give JUnit XML with results.")
    if idle := [phase for phase in phases if not tests[phase]]:
        notes.add(f"Left out {counted(len(idle), 'phase')} in which no test ran: {listing(idle)}.")
    phases = {phase: phases[phase] for phase in sorted(phases, key=natural_key) if tests[phase]}
    _note_names([tests[phase] for phase in phases], notes)
    places, names = _order(phases, options, notes)
    failed = [
        (place, *failure)
        for place, reports in zip(places, phases.values(), strict=True)
        for report in reports
        for failure in report.failures
    ]
    failures = pd.DataFrame(failed, columns=["phase", "test", "signature"], dtype=object).sort_values(
        "phase", kind="stable"
    )
    named = _bug_names(failures, options, notes)
    bug, bugs = identify(named, options.ids, notes)
    hits = tally(bug, failures.loc[named.index, "phase"].to_numpy(int), (len(bugs), len(names)))
    inputs = np.bincount(places, [len(tests[phase]) for phase in phases])
    layout = f"{counted(sum(map(len, phases.values())), 'JUnit report')}, one testcase an input"
    return DetectionLog(
        inputs, hits, bugs, names, source=Source(name, layout, notes=notes.all, warnings=notes.warnings)
    )


def _note_names(tests: list[list[str]], notes: Notes) -> None:
    if repeated := [test for phase in tests for test, times in Counter(phase).items() if times > 1]:
        notes.add(f"Tests that are listed more than once in a phase count each time: {listing(repeated, 3)}.")
    distinct = [set(phase) for phase in tests]
    if len(tests) > 1 and sum(map(len, distinct)) == len(set().union(*distinct)):
        notes.warn("Each file or subfolder is a phase, but they share no test. If they are one run: --single-phase.")


def _order(phases: Phases, options: ReadOptions, notes: Notes) -> tuple[np.ndarray, tuple[str, ...]]:
    started = []
    for reports in phases.values():
        moments = (readings(stamp).get("ymd") for report in reports for stamp in set(report.timestamps))
        started.append(str(min(filter(None, moments), default="")))
    cells = pd.DataFrame({0: list(phases), 1: started}, range(1, len(phases) + 1), dtype=object)
    return read_phases(Table("", ["phase", "date"], cells, options, notes))


def _bug_names(failures: pd.DataFrame, options: ReadOptions, notes: Notes) -> pd.Series:
    by_test, count = "test " + failures["test"], counted(len(failures), "failure")
    if failures.empty:
        return by_test
    if options.unnamed_failures == "ignore":
        notes.add(f"Left out {count}, as --unnamed-failures says.")
        return by_test[:0]
    if options.unnamed_failures == "per-test":
        notes.add("Each failing test counts as one bug.")
        return by_test
    notes.warn(
        "Reports name no bugs, so this is a guess: failures with the same type and message, apart from numbers, "
        "addresses and paths, are one bug. --unnamed-failures per-test counts one bug per failing test."
    )
    if (silent := failures["signature"] == "").any():
        notes.add(f"For {counted(silent.sum(), 'failure')} with no type or message, the test stands for the bug.")
    return failures["signature"].mask(silent, by_test)
