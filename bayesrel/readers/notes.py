"""The record of what was dropped, merged or guessed, and the account of every row, sheet and file.

Whoever opens a table, workbook or folder says how much it holds, with `Notes.meet`. Each of those things must then get
one fate. Any that gets none is not understood, and `read` raises a doubt: to forget something withholds a pass.

A layout has little to do, since the rows that are still in its table when it calls `Table.source` are counted:

- `table.drop(rows, reason)` takes rows out for a known reason. Do not assign fewer rows to `table.cells`.
- `table.drop(rows, reason, Fate.NOT_UNDERSTOOD)` takes out rows that make no sense. The layout says so itself, with
  `notes.doubt` if they could turn a verdict, since it knows the remedy.
- `notes.tally("row", fate, count, reason)` gives another fate to rows that stay in the table to the end.
- For other things, such as the names in a list of releases, call `meet` once and `tally` for each fate.
"""

from collections import Counter
from dataclasses import dataclass, field, replace

from bayesrel.data import Source
from bayesrel.data.account import Entry, Fate
from bayesrel.data.doubts import Doubt, Gap
from bayesrel.errors import counted

_FORGOTTEN = "lost in reading"


@dataclass
class Notes:
    """Each note, and whether it is a warning: a doubt that could change an answer."""

    _said: dict[str, bool] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    _tally: Counter[tuple[str, Fate, str]] = field(default_factory=Counter)
    _met: Counter[str] = field(default_factory=Counter)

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

    def meet(self, thing: str, count: int) -> None:
        """Say that there are so many more things to account for."""
        self._met[thing] += int(count)

    def unaccounted(self, thing: str) -> int:
        """How many were met, and have no fate yet."""
        return max(self._met[thing] - sum(count for key, count in self._tally.items() if key[0] == thing), 0)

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
        self._met.update(other._met)

    def copy(self) -> "Notes":
        notes = Notes()
        notes.extend(self)
        return notes

    @property
    def account(self) -> tuple[Entry, ...]:
        """It always balances, since whatever has no fate is not understood."""
        entries = [Entry(thing, fate, count, why) for (thing, fate, why), count in self._tally.items()]
        entries += [Entry(thing, Fate.NOT_UNDERSTOOD, self.unaccounted(thing), _FORGOTTEN) for thing in self._met]
        return _in_order([entry for entry in entries if entry.count])

    @property
    def all(self) -> tuple[str, ...]:
        return tuple(self._said)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(note for note, warn in self._said.items() if warn)

    def added_to(self, source: Source) -> Source:
        """For what can be said only once the data are read."""
        return replace(
            source,
            notes=(*source.notes, *self.all),
            warnings=(*source.warnings, *self.warnings),
            doubts=(*source.doubts, *self.doubts),
            account=_in_order([*self.account, *source.account]),
        )


def doubts_of_forgotten(source: Source) -> Notes:
    """A doubt for whatever was met and got no fate."""
    notes = Notes()
    for entry in source.account:
        if entry.reason == _FORGOTTEN:
            notes.doubt(
                Gap.UNREAD,
                f"Reading lost {counted(entry.count, entry.thing)} for no known reason, which is a fault in bayesrel.",
                "Save the data as one plain CSV table, and report the fault.",
            )
    return notes


def _in_order(entries: list[Entry]) -> tuple[Entry, ...]:
    """Files, then sheets, then the rest; and within each, by fate."""
    things = list(dict.fromkeys(["file", "sheet", "row", *(entry.thing for entry in entries)]))
    return tuple(sorted(entries, key=lambda entry: (things.index(entry.thing), list(Fate).index(entry.fate))))
