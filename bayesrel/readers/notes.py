"""The record of what was dropped, merged or guessed."""

from collections import Counter
from dataclasses import dataclass, field, replace

from bayesrel.data.account import Entry, Fate
from bayesrel.data.doubts import Doubt, Gap


@dataclass
class Notes:
    """Each note, and whether it is a warning: a doubt that could change an answer."""

    _said: dict[str, bool] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    _tally: Counter[tuple[str, Fate, str]] = field(default_factory=Counter)

    def add(self, note: str, *, warn: bool = False) -> None:
        self._said[note] = warn

    def warn(self, note: str) -> None:
        self.add(note, warn=True)

    def doubt(self, gap: Gap, cause: str, remedy: str, *, bugs: int = 0) -> None:
        """Warn that the file may be only a part, and have any verdict withheld that the missing part could turn.

        The doubt goes on the data's `Source`, and so stays with them when they are cut or saved. For example:
        `notes.doubt(Gap.END_OF_LAST_RUN, "The last run was cut short.", "Run it again.")`.
        """
        doubt = Doubt(gap, cause, remedy, bugs)
        self.warn(doubt.message)
        self._keep(doubt)

    def tally(self, thing: str, fate: Fate, count: int, reason: str = "") -> None:
        """Enter things in the account, as in `notes.tally("row", Fate.LEFT_OUT, 3, "as duplicates")`."""
        self._tally[thing, fate, reason] += int(count)

    def _keep(self, doubt: Doubt) -> None:
        if doubt not in self.doubts:
            self.doubts = (*self.doubts, doubt)

    def extend(self, other: "Notes", prefix: str = "") -> None:
        for note, warn in other._said.items():
            self.add(prefix + note, warn=warn)
        for doubt in other.doubts:
            self._keep(replace(doubt, cause=prefix + doubt.cause))
        self._tally.update(other._tally)

    @property
    def account(self) -> tuple[Entry, ...]:
        return tuple(Entry(thing, fate, count, why) for (thing, fate, why), count in self._tally.items() if count)

    @property
    def all(self) -> tuple[str, ...]:
        return tuple(self._said)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(note for note, warn in self._said.items() if warn)
