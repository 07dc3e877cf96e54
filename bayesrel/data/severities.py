"""Which severities are grave, and their order."""

import re
from collections.abc import Iterable

import numpy as np

from bayesrel.data.tickets import Tickets

_GRAVEST = re.compile(r"(\d\W+)?(blocker|highest|immediate|showstopper|fatal)|(p|s|sev ?)0")
_GRAVE = re.compile(r"(\d\W+)?(critical|urgent)|(p|s|sev ?)1")


def is_grave(name: str) -> bool:
    return _rank(name) < 2


def gravest_first(names: Iterable[str]) -> list[str]:
    """Those that are not grave keep their order."""
    return sorted(names, key=_rank)


def of_severities(tickets: Tickets, names: Iterable[str]) -> np.ndarray:
    """A mask of the export's bugs that have one of those severities."""
    mask = np.zeros(len(tickets.opened), bool)
    rows_by_name = tickets.all_groups("severity")
    for name in names:
        mask[rows_by_name.get(name, [])] = True
    return mask


def _rank(name: str) -> int:
    if _GRAVEST.fullmatch(name.casefold()):
        return 0
    return 1 if _GRAVE.fullmatch(name.casefold()) else 2
