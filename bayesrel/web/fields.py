"""The page's fields as a job's options, and as the command that repeats it. None of them names a path or an address."""

import math
import re
import shlex
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from bayesrel.errors import InputError, check_choice
from bayesrel.files import printable
from bayesrel.readers.words.roles import ROLES
from bayesrel.web.uploads import Upload

SEED = 1  # fixed, so that the same file gives the same answer tomorrow
FLAG = re.compile(r"(?<![\w'-])--(?:column (?P<role>\w+)=|(?P<name>[a-z]+(?:-[a-z]+)*))")
_COLUMN = "column."

Pairs = tuple[tuple[str, Any], ...]


class FieldError(InputError):
    """What was typed in one field makes no sense."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option


def _number(text: str, wanted: str, holds: Callable[[float], bool]) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and holds(value)):
        raise InputError(f"{text[:40]!r} will not do. Give {wanted}.")
    return int(value) if value.is_integer() and value < 2**53 else value


def _positive(text: str) -> float:
    return _number(text, "a number above 0, such as 2 or 0.5", lambda value: value > 0)


def _whole(text: str, least: int = 0) -> float:
    wanted = f"a whole number of {least} or more, without separators"
    return _number(text, wanted, lambda value: value >= least and value.is_integer())


# A field, the option that it sets, and how.
_Fields = dict[str, tuple[str, Callable[[str], Any]]]
FILTERS = ("affects_version", "severity", "component", "since", "until")
_TEXTS = ("sheet", "kind", "type", "date_order", "decimal", "separator", "encoding", "unit", "unnamed_failures")
_READING: _Fields = {
    **{name: (name, str) for name in (*FILTERS, *_TEXTS, *(_COLUMN + role for role in ROLES))},
    "end": ("end", _positive),
    "single_phase": ("single_phase", bool),
}
_GOAL: _Fields = {
    "max_rate": ("max_rate", _positive),
    "weekly_rate": ("max_rate", lambda text: f"{_positive(text)}/week"),
    "allowed_bugs": ("allowed_bugs", _whole),
    "mission": ("mission", _positive),
    "mission_days": ("mission", lambda text: f"{_positive(text)}d"),
    "max_open": ("max_open", _whole),
    "one_failure_in": ("max_failure_probability", lambda text: 1 / _whole(text, 2)),
    "future_inputs": ("future_inputs", lambda text: _whole(text, 1)),
    "target": ("target", _positive),
}
OPTION_OF = {name: option for name, (option, _) in (_READING | _GOAL).items()}


@dataclass(frozen=True)
class Query:
    """An upload, how to read it, and the goal."""

    upload: Upload
    reading: Pairs = ()
    goal: Pairs = ()

    @classmethod
    def of_form(cls, upload: Upload, form: Iterable[tuple[str, str]]) -> "Query":
        filled = {check_choice("field", name, OPTION_OF): text for name, text in form if text}
        return cls(upload, tuple(_converted(_READING, filled)), tuple(_converted(_GOAL, filled)))

    @property
    def read_options(self) -> dict[str, Any]:
        columns = {name.removeprefix(_COLUMN): value for name, value in self.reading if name.startswith(_COLUMN)}
        others = {name: value for name, value in self.reading if not name.startswith(_COLUMN)}
        return others | ({"columns": columns} if columns else {})

    @property
    def command(self) -> str:
        flags = (word for pair in (*self.reading, *self.goal, ("seed", SEED)) for word in _typed(*pair))
        return printable(shlex.join(["bayesrel", "analyse", self.upload.argument, *flags]))


def _converted(fields: _Fields, filled: dict[str, str]) -> Iterator[tuple[str, Any]]:
    for name, (option, convert) in fields.items():
        if name in filled:
            try:
                yield option, convert(filled[name])
            except InputError as error:
                raise FieldError(str(error), option) from error


def _typed(option: str, value: Any) -> list[str]:
    if option.startswith(_COLUMN):
        return ["--column", f"{option.removeprefix(_COLUMN)}={value}"]
    flag = f"--{option.replace('_', '-')}"
    if value is True:
        return [flag]
    # By itself, a word that begins with - is an option, and zsh expands one that begins with =.
    return [f"{flag}={value}"] if str(value).startswith(("-", "=")) else [flag, str(value)]


def option_named(flag: re.Match[str]) -> str | None:
    """The option behind a flag in a message, if the page has a field for it."""
    option = _COLUMN + flag["role"] if flag["role"] else flag["name"].replace("-", "_")
    return option if option in OPTION_OF.values() else None


def options_blamed(error: InputError) -> list[str]:
    """The options whose fields could mend an error."""
    if isinstance(error, FieldError):
        return [error.option]
    return [option for flag in FLAG.finditer(str(error)) if (option := option_named(flag))]
