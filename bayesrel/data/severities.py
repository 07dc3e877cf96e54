"""The one order of severities, whatever a tracker calls them."""

import re
from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from bayesrel.data.tickets import Tickets


class Severity(IntEnum):
    """The gravest is the least. A name that is not known comes last."""

    BLOCKER = 0
    CRITICAL = 1
    MAJOR = 2
    NORMAL = 3
    MINOR = 4
    TRIVIAL = 5
    UNKNOWN = 6

    @classmethod
    def of(cls, name: str) -> "Severity":
        """Of a word such as "Blocker" or "2 - High", or a code such as "P1"."""
        word = re.sub(r"^\d\W+", "", name.casefold())
        if code := re.fullmatch(r"(?:p|s|sev ?)([0-5])", word):
            return cls(int(code[1]))
        return next((level for level, words in _WORDS.items() if word in words), cls.UNKNOWN)


_WORDS = {
    Severity.BLOCKER: ("blocker", "highest", "immediate", "showstopper", "show-stopper", "fatal"),
    Severity.CRITICAL: ("critical", "urgent"),
    Severity.MAJOR: ("major", "high"),
    Severity.NORMAL: ("normal", "medium"),
    Severity.MINOR: ("minor", "low"),
    Severity.TRIVIAL: ("trivial", "lowest"),
}


def is_grave(name: str) -> bool:
    return Severity.of(name) <= Severity.CRITICAL


def gravest_first(names: Iterable[str]) -> list[str]:
    """Those of one level keep their order."""
    return sorted(names, key=Severity.of)


def of_severities(tickets: Tickets, names: Iterable[str]) -> np.ndarray:
    """A mask of the export's bugs that have one of those severities."""
    mask = np.zeros(len(tickets.opened), bool)
    rows_by_name = tickets.all_groups("severity")
    for name in names:
        mask[rows_by_name.get(name, [])] = True
    return mask


def gravest_first_of(tickets: Tickets, rows: np.ndarray) -> np.ndarray:
    """Rows of one level keep their order."""
    levels = np.full(len(tickets.opened), int(Severity.UNKNOWN))
    for name, own in tickets.groups("severity", tickets.mask(rows)).items():
        levels[own] = np.minimum(levels[own], Severity.of(name))
    return rows[np.argsort(levels[rows], kind="stable")]


def gravest_and_oldest(tickets: Tickets, mask: np.ndarray) -> np.ndarray:
    return gravest_first_of(tickets, np.flatnonzero(mask))


def of_gravest(tickets: Tickets) -> np.ndarray:
    """A mask of the Blockers; or in an export that has none, of the Critical bugs."""
    names = list(filter(is_grave, tickets.labels["severity"].names)) if "severity" in tickets.labels else []
    gravest = min(map(Severity.of, names), default=None)
    return of_severities(tickets, (name for name in names if Severity.of(name) is gravest))


def unrated(tickets: Tickets) -> np.ndarray:
    """A mask of the bugs that could be of any severity: they have none, or a stray word among known ones."""
    rows_by_name = tickets.all_groups("severity")
    named = of_severities(tickets, rows_by_name)
    known = of_severities(tickets, (name for name in rows_by_name if Severity.of(name) is not Severity.UNKNOWN))
    # Where most of the names are not known, the team has a scale of its own.
    return ~known if known.sum() > named.sum() / 2 else ~named
