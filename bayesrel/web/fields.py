"""The page's fields as a job's options, and as the command that repeats it. None of them names a path or an address."""

import math
import os
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from bayesrel.errors import InputError, check_choice
from bayesrel.files import printable
from bayesrel.jobs.with_tests import split_options
from bayesrel.options import FrontEnd, kinds, named, options_of
from bayesrel.options.spelling import column_label, quoted_label
from bayesrel.options.table import READ_OPTIONS
from bayesrel.readers.words.roles import ROLES
from bayesrel.web.uploads import Upload, Uploads

SEED = 1  # fixed, so that the same file gives the same answer tomorrow
RELEASES = "releases"  # its field holds the key of a second upload, a slash, and that file's name
TESTS, KNOWN_FAILURES = "tests", "known_failures"  # so do theirs
FILES = (RELEASES, TESTS, KNOWN_FAILURES)
COLUMN = "column."  # and a role
OPEN_OF = "max_open."  # and a severity, or several with commas between them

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


def _measure(text: str) -> float | str:
    """A spec may bring a unit, as in 10/month or 36h, which only the data can judge."""
    return text if re.fullmatch(r"[\d.]+ ?/? ?[a-z]+", text) else _positive(text)


def _one_in(text: str) -> float:
    return 1 / _number(text, "a number above 1, such as 1000, without separators", lambda value: value > 1)


def _whole(text: str, least: int = 0) -> float:
    wanted = f"a whole number of {least} or more, without separators"
    return _number(text, wanted, lambda value: value >= least and value.is_integer())


def _named_texts(text: str) -> Pairs:
    """From "Hung=fail, Waived=skip". Not a dict, as a query must be hashable."""
    parts = [part.rpartition("=") for part in text.split(",") if part.strip()]
    if not all(name.strip() for name, _, _ in parts):
        raise InputError(f"{text[:40]!r} will not do. Give pairs with commas between them, such as Hung=fail.")
    return tuple((name.strip(), value.strip()) for name, _, value in parts)


# By a field's name: the option that it sets, and how its text becomes that option's value.
_Fields = dict[str, tuple[str, Callable[[str], Any]]]

# No kind that names a path or an address may be added here.
_CONVERTERS: dict[kinds.Kind, Callable[[str], Any]] = {
    **dict.fromkeys((kinds.TEXT, kinds.DATE, kinds.SHEET, kinds.FILTER), str),
    **dict.fromkeys((kinds.FLOAT, kinds.END), _positive),
    **dict.fromkeys((kinds.LENGTH, kinds.RATE), _measure),
    kinds.COUNT: _whole,
    kinds.LIMITS: lambda text: text if "=" in text else _whole(text),
    kinds.NUMBERS: lambda text: _whole(text, 1),
    kinds.SWITCH: bool,
    kinds.TEXT_BY_NAME: _named_texts,
}
# Fields that ask for an option in other terms than its own.
_REWORDED: _Fields = {
    "weekly_rate": ("max_rate", lambda text: f"{_positive(text)}/week"),
    "mission_days": ("mission", lambda text: f"{_positive(text)}d"),
    "one_failure_in": ("max_failure_probability", _one_in),
}

# `columns` is not one field, but one for each role.
ON_PAGE = {option.name: option for option in options_of("analyse") if option.page and option.name != "columns"}
_PLAIN: _Fields = {name: (name, _CONVERTERS[option.kind]) for name, option in ON_PAGE.items() if name not in FILES}
_COLUMNS: _Fields = {COLUMN + role: (COLUMN + role, str) for role in ROLES}
_READING = {option.name: _PLAIN[option.name] for option in READ_OPTIONS if option.name in _PLAIN} | _COLUMNS
_GOAL = {name: field for name, field in _PLAIN.items() if name not in _READING} | _REWORDED
OPTION_OF = {name: option for name, (option, _) in (_READING | _GOAL).items()} | {name: name for name in FILES}

# What `spelled` gives on the page for each option that has a field.
OPTION_LABELLED = {
    **{quoted_label(option.page.label): name for name, option in ON_PAGE.items() if option.page},
    **{quoted_label(column_label(role)): COLUMN + role for role in ROLES},
}


@dataclass(frozen=True)
class Query:
    """An upload, how to read it, and the goal."""

    upload: Upload
    reading: Pairs = ()
    goal: Pairs = ()
    front_end: FrontEnd = FrontEnd.PAGE  # how its answer spells options
    releases: Upload | None = None
    of_tests: tuple[tuple[str, Upload], ...] = ()  # the uploads of test results and known failures, by option

    @classmethod
    def of_form(cls, upload: Upload, form: Iterable[tuple[str, str]], releases: Upload | None = None) -> "Query":
        filled = {name: text for name, text in form if text}
        limits: _Fields = {name: (name, _whole) for name in filled if name.startswith(OPEN_OF)}
        for name in filled.keys() - limits.keys():
            check_choice("field", name, OPTION_OF)
        reading, goal = _converted(_READING, filled), _converted(_GOAL | limits, filled)
        return cls(upload, tuple(reading), tuple(goal), releases=releases)

    @property
    def goal_options(self) -> dict[str, Any]:
        options = {name: value for name, value in self.goal if not name.startswith(OPEN_OF)}
        limits = [f"{name.removeprefix(OPEN_OF)}={value}" for name, value in self.goal if name.startswith(OPEN_OF)]
        if limits:
            in_all = [str(options["max_open"])] if "max_open" in options else []
            options["max_open"] = in_all + limits
        if self.has_tests:
            options |= {name: value for name, value in split_options(self.all_reading)[1].items() if value}
        return options | {name: upload.source for name, upload in self.of_tests}

    @property
    def has_tests(self) -> bool:
        return TESTS in dict(self.of_tests)

    @property
    def read_options(self) -> dict[str, Any]:
        """Those of the first upload. Any for test results beside it go with the goal."""
        return split_options(self.all_reading)[0] if self.has_tests else self.all_reading

    @property
    def all_reading(self) -> dict[str, Any]:
        options: dict[str, Any] = {RELEASES: self.releases.source} if self.releases else {}
        for name, value in self.reading:
            if name.startswith(COLUMN):
                options.setdefault("columns", {})[name.removeprefix(COLUMN)] = value
            else:
                options[name] = dict(value) if isinstance(value, tuple) else value
        return options

    @property
    def command(self) -> str:
        dates = [(RELEASES, self.releases.argument)] if self.releases else []
        files = dates + [(name, upload.argument) for name, upload in self.of_tests]
        flags = (word for pair in (*files, *self.reading, *self.goal, ("seed", SEED)) for word in _typed(*pair))
        return printable(shlex.join(["bayesrel", "analyse", self.upload.argument, *flags]))


def file_of_dates(uploads: Uploads, field: str | None) -> Upload | None:
    if not field:
        return None
    try:
        upload = uploads.get(field.partition("/")[0])
    except InputError as error:
        raise FieldError(str(error), RELEASES) from error
    if not os.path.isfile(upload.source):  # git is never run on what was uploaded
        raise FieldError("The release dates must be one file. Choose another.", RELEASES)
    return upload


def files_of_tests(uploads: Uploads, form: Mapping[str, str]) -> tuple[tuple[str, Upload], ...]:
    found = []
    for name in filter(form.get, (TESTS, KNOWN_FAILURES)):
        try:
            found.append((name, uploads.get(form[name].partition("/")[0])))
        except InputError as error:
            raise FieldError(str(error), name) from error
    return tuple(found)


def _converted(fields: _Fields, filled: dict[str, str]) -> Iterator[tuple[str, Any]]:
    for name, (option, convert) in fields.items():
        if name in filled:
            try:
                yield option, convert(filled[name])
            except InputError as error:
                raise FieldError(str(error), option) from error


def _typed(option: str, value: Any) -> list[str]:
    if option.startswith(COLUMN):
        return [named("columns").flag, f"{option.removeprefix(COLUMN)}={value}"]
    if option.startswith(OPEN_OF):
        return _typed("max_open", f"{option.removeprefix(OPEN_OF)}={value}")
    if isinstance(value, tuple):
        return [word for name, text in value for word in _typed(option, f"{name}={text}")]
    flag = named(option).flag
    if value is True:
        return [flag]
    # By itself, a word that begins with - is an option, and zsh expands one that begins with =.
    return [f"{flag}={value}"] if str(value).startswith(("-", "=")) else [flag, str(value)]


def options_blamed(error: InputError) -> list[str]:
    """The options whose fields could mend an error."""
    if isinstance(error, FieldError):
        return [error.option]
    message = str(error)
    labels = sorted((label for label in OPTION_LABELLED if label in message), key=message.index)
    return [OPTION_LABELLED[label] for label in labels]
