"""Runs that crashed or were cut short. What they did not get to may fail, so the last of them passes no gate."""

from collections import Counter
from collections.abc import Collection
from datetime import datetime

from bayesrel.data.doubts import Gap
from bayesrel.errors import counted, listing
from bayesrel.readers.formats.report import Report
from bayesrel.readers.layouts.phases import natural_key, words_of
from bayesrel.readers.layouts.retries import started
from bayesrel.readers.notes import Notes

# For each event: what is counted, and what happened.
_MISHAPS = {
    "outside": ("suite", "Left out errors that belong to no test case, in {}. Its tests may not have run."),
    "unloaded": ("assembly or module", "{} did not load, so some tests did not run."),
    "teardown": ("suite", "A teardown failed in {}, outside any test."),
    "unfinished": ("run", "{} stopped before the end, so some tests have no result and are left out."),
    "interrupted": ("report", "Testing was interrupted in {}, so some tests have no result and are left out."),
    "unplanned": ("TAP report", "There is no plan such as 1..20 in {}, so the run may have died before its end."),
}
_PLURALS = {"assembly or module": "assemblies or modules"}
_REMEDY = "Mend the cause and run the tests again, or leave that run out."


def mishaps(reports: Collection[Report]) -> list[str]:
    """A sentence for each kind of thing that went wrong outside the tests."""
    events = sum((report.events for report in reports), Counter[str]())
    return [
        sentence.format(counted(events[event], noun, _PLURALS.get(noun, f"{noun}s")))
        for event, (noun, sentence) in _MISHAPS.items()
        if events[event]
    ]


def note_crashes(phases: dict[str, list[Report]], ran: Collection[str], last: Collection[str], notes: Notes) -> None:
    """ran: the phases in which a test ran. last: those of them that make up the last phase of the log."""
    final = list(last)[-1]
    later = [phase for phase in phases if phase not in ran and may_follow(phase, final, phases)]
    earlier = [report for phase in phases if phase not in last and phase not in later for report in phases[phase]]
    for sentence in mishaps(earlier):
        notes.warn(sentence)
    # A run that skipped every test, as one for a change of the docs may, did not crash.
    empty = [phase for phase in later if mishaps(phases[phase]) or not any(one.attempts for one in phases[phase])]
    if empty:
        causes = mishaps([report for phase in empty for report in phases[phase]])
        opening = f"No test has a result in {listing(empty, 3)}, so the last run may have crashed."
        notes.doubt(Gap.END_OF_LAST_RUN, " ".join([opening, *causes]), _REMEDY)
    if causes := mishaps([report for phase in last for report in phases[phase]]):
        opening = f"The last run with results, {listing([final])}, did not end cleanly."
        notes.doubt(Gap.END_OF_LAST_RUN, " ".join([opening, *causes]), _REMEDY)


def may_follow(phase: str, other: str, phases: dict[str, list[Report]]) -> bool:
    """A run that cannot be placed may be the last."""
    start, other_start = (min(map(started, phases[name]), default=datetime.max) for name in (phase, other))
    if datetime.max not in (start, other_start) and start != other_start:
        return start > other_start
    if words_of(phase) == words_of(other):
        return natural_key(phase) > natural_key(other)
    return True
