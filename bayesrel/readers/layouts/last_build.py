"""Signs that the last build does not show all that is red, in any layout or format."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from bayesrel.data import Runs
from bayesrel.data.doubts import Gap
from bayesrel.data.retirement import RECENT_BUILDS, are_many
from bayesrel.errors import counted, listing
from bayesrel.options import spelled
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions


def doubt_results(unknown: Counter[str], notes: Notes) -> None:
    """unknown: how often each word that is not known stands in the last build, or in one that may follow it."""
    if unknown:
        notes.doubt(
            Gap.RESULTS,
            f"The last build has {counted(unknown.total(), 'result')} of unknown meaning: {listing(unknown)}.",
            f"Say what each word means with {spelled('results', 'WORD=pass|fail|skip')}.",
            bugs=unknown.total(),
        )


def doubt_missing_tests(runs: Runs, options: ReadOptions, notes: Notes, *, awaited: int, unknown: int) -> None:
    """awaited: tests that are still to run, or are skipped in a later build in which none ran.

    unknown: those whose results have a doubt of their own.
    """
    if options.whole_run:
        return
    last = int(runs.build[-1])
    first = max(last - RECENT_BUILDS, 0)
    start = np.searchsorted(runs.build, first)
    ran = np.zeros((last - first + 1, len(runs.tests)), bool)
    ran[runs.build[start:] - first, runs.test[start:]] = True
    usual = ran[:-1].all(axis=0) & (last > 0)
    missing = int((usual & ~ran[-1]).sum()) - unknown
    if are_many(missing, int(usual.sum())):
        cause = f"The last build did not run {missing:,} of the {usual.sum():,} tests that recent builds all ran."
    elif are_many(awaited, awaited + int(ran[-1].sum())):
        cause = f"The last build has no result for {counted(awaited, 'test')}."
    else:
        return
    # A test that is still to run need not be one of the usual ones.
    most = max(missing, 0) + awaited
    notes.doubt(Gap.MISSING_TESTS, cause, f"If that is on purpose, give {spelled('whole_run')}.", bugs=most)


def doubt_order(runs: Runs, builds: Sequence[str], rivals: Collection[int], notes: Notes) -> None:
    """rivals: the builds that may be the last. One matters if a test is red in it that is not red in all."""
    if not rivals:
        return
    red = np.zeros((len(builds), len(runs.tests)), bool)
    red[runs.build[runs.failed], runs.test[runs.failed]] = True
    may_be_newly_red = red[:, ~red.all(axis=0)].sum(axis=1) > 0
    if redder := [builds[rival] for rival in rivals if rival < len(builds) - 1 and may_be_newly_red[rival]]:
        notes.doubt(
            Gap.BUILD_ORDER,
            f"No number or date shows that {listing(builds[-1:])} is the last build, and tests failed in "
            f"{listing(redder, 3)}.",
            "Number the builds, or give their dates.",
        )
