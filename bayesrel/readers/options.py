"""The options that settle how a file is read."""

from collections.abc import Iterable, Mapping
from dataclasses import field, make_dataclass
from datetime import date, datetime, timedelta
from typing import Any

from bayesrel.data import clock
from bayesrel.errors import InputError, check_choice, check_positive
from bayesrel.options import Option, kinds, spelled, table
from bayesrel.readers.words.floats import as_written, float_text
from bayesrel.readers.words.moments import is_written_date, readings
from bayesrel.readers.words.results import MEANINGS
from bayesrel.readers.words.roles import ROLES

DATED = tuple(option.name for option in table.READ_OPTIONS if option.group == table.DATED)


def _field(option: Option) -> tuple[str, Any, Any]:
    """An option as a dataclass's field, with what it holds when it is not given."""
    if option.kind.pairs:
        return option.name, Mapping, field(default_factory=dict)
    if option.kind is kinds.FILTER:
        return option.name, tuple, ()
    if option.kind is kinds.SWITCH:
        return option.name, bool, False
    return option.name, Any, option.default


_Fields: Any = make_dataclass("_Fields", map(_field, table.READ_OPTIONS), frozen=True)


class ReadOptions(_Fields):
    """A field for each of the table's options of reading, checked and settled.

    Filters such as `severity` become tuples of names. `since` and `until` become datetimes, and `until` is then the
    first moment that is left out.
    """

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        for option in table.READ_OPTIONS:
            self._settle(option, getattr(self, option.name))
        if self.fix_version is not None and not self.fix_version.strip():
            raise InputError(f"{spelled('fix_version')} names nothing. Give a release, or leave it out.")
        self._check_columns()
        self._check_results()
        self._settle_period()
        if self.release_on is not None:
            self._set("release_on", datetime.combine(self._moment("release_on").date(), datetime.min.time()))

    def _settle(self, option: Option, value: Any) -> None:
        if value is None:
            return
        if option.choices:
            check_choice(option.name, value, option.choices)
        elif option.name == "affects_version":
            self._set(option.name, _names(option.name, _numbers_marked(value)))
        elif option.kind is kinds.FILTER:
            self._set(option.name, _names(option.name, value))
        elif option.kind is kinds.TEXT and not isinstance(value, str):
            raise InputError(f"{spelled(option.name)} is {value!r}; give it as text.")
        elif option.kind is kinds.SHEET and (isinstance(value, bool) or not isinstance(value, str | int)):
            raise InputError(f"{spelled(option.name)} is {value!r}; give a name, or a number from 1.")

    def _check_columns(self) -> None:
        if not isinstance(self.columns, Mapping) or not all(isinstance(name, str) for name in self.columns.values()):
            raise InputError(
                f"{spelled('columns')} must map roles to column names, as in {spelled('columns', 'phase=Build')}."
            )
        for role in self.columns:
            check_choice("column role", role, ROLES)

    def _check_results(self) -> None:
        if not isinstance(self.results, Mapping) or not all(isinstance(word, str) for word in self.results):
            raise InputError(f"{spelled('results')} must map words to meanings: {spelled('results', 'Hung=fail')}.")
        for meaning in self.results.values():
            check_choice("meaning of a result", meaning, tuple(MEANINGS))

    def _settle_period(self) -> None:
        if self.end is not None and self.until is not None:
            raise InputError(f"{spelled('end')} and {spelled('until')} both say when testing ended. Give one of them.")
        given_as = "until" if self.end is None else "end"
        if is_date(self.end):
            self._set("until", self.end)
            self._set("end", None)
        if self.end is not None:
            self._set("end", check_positive(spelled("end"), self.end))
        if self.since is not None:
            self._set("since", self._moment("since"))
        if self.until is not None:
            has_time_of_day = ":" in str(self.until)
            step = timedelta(microseconds=1) if has_time_of_day else timedelta(days=1)
            last = self._moment("until")
            # The second is for options that are copied: their `until` has been moved on by a step already.
            if last > clock.end_of_today() - step + timedelta(seconds=1):
                raise InputError(
                    f"{spelled(given_as)} is {last:%Y-%m-%d}, which is in the future, and days that have not come are "
                    f"no evidence. Give the last day of testing so far. For a planned release, give "
                    f"{spelled('release_on')}."
                )
            self._set("until", last + step)
        if self.since and self.until and self.since >= self.until:
            raise InputError(f"{spelled('since')} is later than {spelled('until')}. Swap them.")

    def _moment(self, name: str) -> datetime:
        text = str(getattr(self, name))
        found = readings(text) if is_written_date(text) else {}
        # A date that begins with its year reads the same in every order.
        moments = {found[order] for order in ([self.date_order] if self.date_order else found) if order in found}
        if len(moments) != 1:
            raise InputError(f"{spelled(name)} is {text[:60]!r}; give a date like 2026-01-31.")
        return moments.pop()

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    @property
    def versions_asked(self) -> list[str]:
        """The release that is asked about, or else the affected versions."""
        return list(map(as_written, self.affects_version)) if self.fix_version is None else [self.fix_version.strip()]

    def refuse(self, names: Iterable[str], use: str) -> None:
        """An option that does not apply is an error: ignoring a filter would be a silent misread."""
        for name in names:
            value = getattr(self, name)
            if value is not None and (name == "releases" or value):  # a DataFrame is neither true nor false
                shown = f"{spelled('until')}, or a date as {spelled('end')}," if name == "until" else spelled(name)
                raise InputError(f"{shown} is only for {use}. Leave it out.")


def is_date(value: Any) -> bool:
    return isinstance(value, date) or (isinstance(value, str) and is_written_date(value))


def _names(option: str, given: Any) -> tuple[str, ...]:
    """One name, several with commas between them, or a list of either."""
    items = given if isinstance(given, list | tuple | set) else [given]
    names = tuple(name.strip() for item in items for name in str(item).split(",") if name.strip())
    if items and not names:
        raise InputError(f"{spelled(option)} names nothing. Give a name, or leave it out.")
    return names


def _numbers_marked(versions: Any) -> list[Any]:
    """A float is written as a cell that holds one is, so that the reader can tell that 3.1 may have been 3.10."""
    items = versions if isinstance(versions, list | tuple | set) else [versions]
    return [float_text(item) if isinstance(item, float) else item for item in items]
