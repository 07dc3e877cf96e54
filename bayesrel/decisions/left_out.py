"""A red test must not pass a gate by going missing from the last build."""

import numpy as np

from bayesrel.data import Suite
from bayesrel.data.doubts import Doubt, Gap
from bayesrel.data.retirement import RECENT_BUILDS
from bayesrel.data.suites import NOT_RUN
from bayesrel.decisions.suites import RedTest, SuiteRecord
from bayesrel.errors import counted, listing
from bayesrel.options import spelled


def doubt_of_red_tests_left_out(suite: Suite) -> Doubt | None:
    """It is about those that were to be expected in the last build, and are neither known nor retired."""
    if suite.whole_run:
        return None
    record = SuiteRecord(suite)
    names = [test.name for test in record.not_known(record.red_and_not_run) if _was_expected(test, record)]
    if not names:
        return None
    return Doubt(
        Gap.MISSING_TESTS,
        f"The last build left out {counted(len(names), 'test')} that failed when last run: {listing(names, 3)}.",
        f"Run {'them' if len(names) > 1 else 'it'} again; or if that is on purpose, give {spelled('whole_run')}.",
        bugs=len(names),
    )


def _was_expected(test: RedTest, record: SuiteRecord) -> bool:
    """Up to its failure, recent builds all ran it; or they were whole, and all ran it since it was added.

    Where each build picks its own tests, most builds lack most tests, and to doubt them all would cry wolf.
    """
    states = record.suite.states[test.row, : test.last_run + 1]
    failed_in = test.since + np.flatnonzero(states[test.since :])
    if record.is_wipeout[failed_in].all():  # which says nothing of any one test
        return False
    ran = states != NOT_RUN
    were_whole = record.is_whole[: len(ran)][-RECENT_BUILDS:].all()
    return bool(ran[-RECENT_BUILDS:].all() or (were_whole and ran[ran.argmax() :].all()))
