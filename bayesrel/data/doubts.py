"""What a criterion may rest on, and the signs that a file does not show all of it."""

from dataclasses import dataclass
from enum import StrEnum


class Evidence(StrEnum):
    """A criterion names those that it rests on, and passes only while none of them is in doubt."""

    LAST_BUILD = "last-build"
    EARLIER_FAILURES = "earlier-failures"  # that the tests which failed before have been run again
    OPEN_BUGS = "open-bugs"
    SEVERITIES = "severities"
    PRESENT_RATE = "present-rate"
    BUGS_TO_COME = "bugs-to-come"
    RELEASE_DATES = "release-dates"


class Gap(StrEnum):
    """What may be missing or misread. The values are stored in saved fits, and are the codes of `reasons`."""

    UNREAD = "unread"  # rows or files that were not understood
    ROWS = "rows"  # from either end
    OPEN_BUGS = "open-bugs"  # and with them the newest
    CLOSED_BUGS = "closed-bugs"
    UNLABELLED_BUGS = "unlabelled-bugs"
    STATUSES = "statuses"  # open bugs, among those that were taken for closed or left out
    STAND_IN_VERSIONS = "stand-in-versions"  # such as milestones, which take no bugs once they have shipped
    RELEASE_DATES = "release-dates"
    OLD_FETCH = "stale"  # all that has happened since
    END_OF_LAST_RUN = "end-of-last-run"
    RESULTS = "results"  # words in the last build that are not known
    MISSING_TESTS = "missing-tests"  # that recent builds all ran, and the last lacks or skips
    BUILD_ORDER = "build-order"  # it is unclear which build is the last


@dataclass(frozen=True)
class Doubt:
    """cause: what the file shows, and remedy: the option that settles it. Both are whole sentences.

    bugs: the most open bugs, or red tests, that it can hide; 0 where there is no such limit.
    """

    gap: Gap
    cause: str
    remedy: str
    bugs: int = 0

    @property
    def message(self) -> str:
        return f"{self.cause} {self.remedy}"
