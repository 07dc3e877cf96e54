"""What became of every row, file and name that a reader met."""

from dataclasses import dataclass
from enum import StrEnum


class Fate(StrEnum):
    COUNTED = "counted"
    LEFT_OUT = "left-out"  # for a reason that we know
    NOT_UNDERSTOOD = "not-understood"


@dataclass(frozen=True)
class Entry:
    """So many of one thing, such as "row", "file" or "release name", with one fate. reason: such as "as duplicates"."""

    thing: str
    fate: Fate
    count: int
    reason: str = ""
