"""What a format gives for a test report."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from bayesrel.readers.formats.signatures import Fault, Signature, signature
from bayesrel.readers.words.vocabulary import plain

_SUITE_CHARACTERS = 300
_BRANCH = re.compile(r"(env)?((git|ci|cicommit|buildsource|circle)?branch(name)?|(github|cicommit)ref(name)?)")
_COMMIT = re.compile(r"(env)?((git|ci)?commit(id|sha|hash)?|(git|github)?sha)")
_OUTCOMES = {
    word: outcome
    for outcome, words in {
        "passed": "passed pass success warning completed passedbutrunaborted",
        "failed": "failed fail failure error broken timeout timedout ambiguous",
        "skipped": "skipped skip ignored inconclusive pending todo disabled undefined untested notrun "
        "notexecuted notrunnable cancelled canceled aborted interrupted inprogress disconnected blocked",
    }.items()
    for word in words.split()
}
# The results of a test that was under way, or still to come, when its run ended.
_CUT_OFF = {"cancelled", "canceled", "aborted", "interrupted", "inprogress", "disconnected", "passedbutrunaborted"}
# Robot Framework and Node fail the tests that they did not get to, in whichever format they write.
_NEVER_RAN = re.compile(
    r"(Critical failure|Failure|Error) occurred and exit-on-(failure|error) mode is in use"
    r"|Test execution stopped due to a fatal error|Execution terminated by signal"
    r"|test did not finish before its parent and was cancelled"
)


def never_ran(fault: Fault) -> bool:
    """Whether a failure only says that the run ended before the test could."""
    return bool(_NEVER_RAN.match((fault.message or fault.details).lstrip()))


def outcome(status: str) -> str:
    """A runner's word as "passed", "failed" or "skipped". Any other word stays as it is."""
    return _OUTCOMES.get(plain(status), status)


class Attempt(NamedTuple):
    """key: what the retries of one test share, where a report lists each apart.

    retried: whether the report says that it took several tries. unique: whether no other test can have its key.
    """

    test: str
    outcome: str
    signature: Signature
    key: Hashable | None
    retried: bool
    unique: bool
    word: str = ""  # the result as the report has it


def attempt_of(
    names: tuple[str, ...], status: str, fault: Fault, key: Hashable | None, *, retried: bool, unique: bool
) -> Attempt:
    """names: from the suite's to the test's own."""
    result = outcome(status)
    seen = signature(fault, names[-1]) if result == "failed" else Signature()
    # Every test repeats the names of its suites, so a very long one would fill the memory.
    suite = ".".join(name[-_SUITE_CHARACTERS:] for name in names[:-1] if name)[-_SUITE_CHARACTERS:]
    test = ".".join(filter(None, [suite, names[-1]])) or "unnamed"
    return Attempt(test, result, seen, key, retried, unique, status)


@dataclass
class Report:
    """Attempts are in the order in which they ran. events: how often something came up that needs a note."""

    format: str
    attempts: list[Attempt] = field(default_factory=list)
    events: Counter[str] = field(default_factory=Counter)
    timestamps: list[str] = field(default_factory=list)
    is_fragment: bool = False  # one of the many files that a run writes
    branch: str = ""
    commit: str = ""

    def note_property(self, name: str, value: str) -> None:
        """Keep one that gives the branch or the commit, under any of the names that CI servers use."""
        if _BRANCH.fullmatch(plain(name)):
            self.branch = self.branch or value.strip()
        elif _COMMIT.fullmatch(plain(name)):
            self.commit = self.commit or value.strip()

    @property
    def has_failures(self) -> bool:
        return any(attempt.outcome == "failed" for attempt in self.attempts)

    def add(
        self,
        names: tuple[str, ...],
        status: str,
        fault: Fault,
        key: Hashable | None = None,
        *,
        retried: bool = False,
        unique: bool = False,
    ) -> None:
        if status.lower() in _CUT_OFF:
            self.events["unfinished"] = 1
        elif never_ran(fault):
            self.events["unfinished"] = 1
            status = "skipped"
        self.attempts.append(attempt_of(names, status, fault, key, retried=retried, unique=unique))
