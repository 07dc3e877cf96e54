"""Whether a list of release dates can be that of an export. docs/release-dates.md has the figures.

The signs look only at how the dates sit among the bugs, so they serve for any kind of list.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesrel.data.tickets import Tickets
from bayesrel.data.versions import Version
from bayesrel.errors import listing

_FEWEST_BUGS = 5  # to show when a version was in use
_SETTLED = 28  # days after a release, by which it has drawn some of its bugs
_LONGEST_WAIT = 90  # days from a release until a fifth of its bugs have come
_LONGEST_CALM = 30  # days before a release by which nine tenths of its bugs had come
_LATEST = 8  # versions, which weigh most in a forecast and so are also judged alone
_FEWEST_CASES = 3
_MOST_ASTRAY, _MOST_WITHOUT_BUGS, _MOST_OF_OTHERS = 0.4, 0.65, 0.5


def signs_of_wrong_dates(tickets: Tickets) -> list[str]:
    """A sentence for each."""
    dates = _Dates(tickets)
    return [*dates.on_one_day(), *dates.astray(), *dates.without_bugs(), *dates.without_dates()]


def _too_many(flags: dict[str, bool], most: float) -> list[str]:
    """The flagged names, if they are too large a share of all, or of the latest."""
    for names in (list(flags), list(flags)[-_LATEST:]):
        flagged = [name for name in names if flags[name]]
        # A few of the latest are astray by chance more often than a share of all is.
        limit = most if len(names) == len(flags) else (1 + 2 * most) / 3
        if len(flagged) >= _FEWEST_CASES and len(flagged) > limit * len(names):
            return flagged
    return []


@dataclass(frozen=True)
class _Dates:
    tickets: Tickets

    @cached_property
    def _bugs(self) -> dict[str, np.ndarray]:
        """By version, the days on which they were opened."""
        return {name: self.tickets.opened[rows] for name, rows in self.tickets.all_groups("version").items()}

    @cached_property
    def _shipped(self) -> dict[str, float]:
        """Oldest first."""
        days = sorted(self.tickets.releases.items(), key=lambda item: item[1])
        return {name: day for name, day in days if day < self.tickets.end}

    @cached_property
    def _begins(self) -> float:
        return min((days[0] for days in self._bugs.values()), default=self.tickets.end)

    def on_one_day(self) -> Iterator[str]:
        """Patches of several lines do ship together, but feature releases do not."""
        features = {name: day for name, day in self._shipped.items() if not Version.of(name).is_patch}
        for day, _ in Counter(features.values()).most_common(1):
            if names := _too_many({name: other == day for name, other in features.items()}, _MOST_OF_OTHERS):
                yield f"The releases {listing(names, 3)} all have one date, as tags made afterwards do."

    def astray(self) -> Iterator[str]:
        flags = {}
        for name, day in self._shipped.items():
            bugs = self._bugs.get(name, ())
            if len(bugs) >= _FEWEST_BUGS and day > self._begins - _LONGEST_WAIT:
                first, last = np.quantile(bugs, [0.2, 0.9]) - day
                flags[name] = bool(first > _LONGEST_WAIT or last < -_LONGEST_CALM)
        if names := _too_many(flags, _MOST_ASTRAY):
            yield f"The bugs of {listing(names[::-1], 3)} came months before or after their dates of release."

    def without_bugs(self) -> Iterator[str]:
        spanned = (name for name, day in self._shipped.items() if self._begins < day < self.tickets.end - _SETTLED)
        if names := _too_many({name: name not in self._bugs for name in spanned}, _MOST_WITHOUT_BUGS):
            yield f"Most of the releases, such as {listing(names[::-1], 3)}, have no bug, so they may be only builds."

    def without_dates(self) -> Iterator[str]:
        """Of the versions since the list begins, whose bugs have mostly come. A list may leave out older ones."""
        begins = min(self._shipped.values(), default=np.inf)
        middles = {name: float(np.median(days)) for name, days in self._bugs.items() if len(days) >= _FEWEST_BUGS}
        flags = {
            name: name not in self.tickets.releases
            for name in sorted(middles, key=middles.__getitem__)
            if begins < middles[name] < self.tickets.end - _LONGEST_WAIT and _could_have_shipped(Version.of(name))
        }
        if names := _too_many(flags, _MOST_OF_OTHERS):
            yield f"Most of the versions that have bugs, such as {listing(names[::-1], 3)}, have no date of release."


def _could_have_shipped(version: Version) -> bool:
    """Not "trunk", "2.x" or a preview, which lists often leave out."""
    return bool(version.numbers) and not version.suffix
