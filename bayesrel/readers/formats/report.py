"""What a format gives for a test report."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from bayesrel.readers.formats.signatures import Fault, Signature, signature
from bayesrel.readers.words.vocabulary import plain

_SUITE_CHARACTERS = 300
_OUTCOMES = {
    word: outcome
    for outcome, words in {
        "passed": "passed pass success warning completed passedbutrunaborted",
        "failed": "failed fail failure error broken timeout timedout ambiguous",
        "skipped": "skipped skip ignored inconclusive pending todo disabled undefined untested other unknown notrun "
        "notexecuted notrunnable cancelled aborted interrupted inprogress disconnected blocked",
    }.items()
    for word in words.split()
}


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


def attempt_of(
    names: tuple[str, ...], status: str, fault: Fault, key: Hashable | None, *, retried: bool, unique: bool
) -> Attempt:
    """names: from the suite's to the test's own."""
    result = outcome(status)
    seen = signature(fault, names[-1]) if result == "failed" else Signature()
    # Every test repeats the names of its suites, so a very long one would fill the memory.
    suite = ".".join(name[-_SUITE_CHARACTERS:] for name in names[:-1] if name)[-_SUITE_CHARACTERS:]
    test = ".".join(filter(None, [suite, names[-1]])) or "unnamed"
    return Attempt(test, result, seen, key, retried, unique)


@dataclass
class Report:
    """Attempts are in the order in which they ran. events: how often something came up that needs a note."""

    format: str
    attempts: list[Attempt] = field(default_factory=list)
    events: Counter[str] = field(default_factory=Counter)
    timestamps: list[str] = field(default_factory=list)
    is_fragment: bool = False  # one of the many files that a run writes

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
        self.attempts.append(attempt_of(names, status, fault, key, retried=retried, unique=unique))
