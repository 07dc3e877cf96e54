"""The record of what was dropped, merged or guessed."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    """Each note, and whether it is a warning: a doubt that could change an answer."""

    _said: dict[str, bool] = field(default_factory=dict)

    def add(self, note: str, *, warn: bool = False) -> None:
        self._said[note] = warn

    def warn(self, note: str) -> None:
        self.add(note, warn=True)

    def extend(self, other: "Notes", prefix: str = "") -> None:
        for note, warn in other._said.items():
            self.add(prefix + note, warn=warn)

    @property
    def all(self) -> tuple[str, ...]:
        return tuple(self._said)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(note for note, warn in self._said.items() if warn)
