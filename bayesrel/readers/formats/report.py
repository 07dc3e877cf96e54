"""What a format gives for a test report."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Report:
    """tests: those that ran. failures: the test and signature of those that failed. events: what needs a note."""

    tests: list[str] = field(default_factory=list)
    failures: list[tuple[str, str]] = field(default_factory=list)
    events: Counter[str] = field(default_factory=Counter)
    timestamps: list[str] = field(default_factory=list)
    is_fragment: bool = False  # one of the many files that a run writes
