"""Signs that a file holds only a part of what happened."""

from dataclasses import dataclass
from enum import StrEnum


class Gap(StrEnum):
    """What may be missing. `decisions.withholding` knows which verdicts each can turn."""

    OPEN_BUGS = "open-bugs"  # and with them the newest
    CLOSED_BUGS = "closed-bugs"
    ROWS = "rows"  # from either end
    UNLABELLED_BUGS = "unlabelled-bugs"
    STATUSES = "statuses"  # open bugs, among those that were taken for closed or left out
    END_OF_LAST_RUN = "end-of-last-run"


@dataclass(frozen=True)
class Doubt:
    """cause: what the file shows, and remedy: what to do about it. Both are whole sentences.

    bugs: how many are in doubt, where that is known.
    """

    gap: Gap
    cause: str
    remedy: str
    bugs: int = 0

    @property
    def message(self) -> str:
        return f"{self.cause} {self.remedy}"
