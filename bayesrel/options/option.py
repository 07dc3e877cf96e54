"""What the table knows of one option."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from bayesrel.options.kinds import Kind


@dataclass(frozen=True)
class Field:
    """An option's field on the page."""

    label: str
    place: str  # where form.html shows it: file, filters, columns, format, goals or limits
    when: str = ""  # what makes it appear: traits of the data, or "menu" where the file gives the choices
    hint: str = ""  # what it shows while it is empty
    choices: Mapping[str, str] = field(default_factory=dict)  # a menu's values and their labels


@dataclass(frozen=True)
class Option:
    name: str  # the keyword in Python
    kind: Kind
    placeholder: str  # what stands for the value in `--help`
    help: str
    _: KW_ONLY
    default: Any = None  # a default that depends on the data is described in `help` instead
    choices: tuple[str, ...] = ()
    group: str = ""
    commands: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()  # only where the flag is not the name with dashes
    positional: bool = False
    required: bool = False
    instead: str = ""  # for an option that is no keyword in Python: what does its job there
    page: Field | None = None

    @property
    def in_python(self) -> bool:
        return not self.instead

    @property
    def flag(self) -> str:
        return self.flags[0] if self.flags else f"--{self.name.replace('_', '-')}"

    @property
    def all_names(self) -> list[str]:
        """The keyword, and the flags that differ from it, written with underscores."""
        of_flags = [flag.removeprefix("--").replace("-", "_") for flag in self.flags]
        return list(dict.fromkeys([self.name, *of_flags]))

    @property
    def shown_default(self) -> str | None:
        """The default as it would be typed on the command line."""
        if isinstance(self.default, tuple):
            return ",".join(map(str, self.default))
        return None if self.default is None else str(self.default)
