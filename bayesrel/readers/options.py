"""The options that settle how a file is read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from bayesrel.data import KINDS
from bayesrel.errors import InputError, check_choice, check_positive
from bayesrel.readers.words.moments import ORDERS, is_written_date, readings
from bayesrel.readers.words.roles import ROLES

_CHOICES = {
    "kind": tuple(KINDS),
    "ids": ("merged", "verbatim"),
    "decimal": (".", ","),
    "date_order": ORDERS,
    "unnamed_failures": ("per-test", "ignore"),
    "group_by": ("day", "week"),
}
_LISTS = ("type", "label", "affects_version", "severity", "component", "drop_resolutions")
DATED = (*_LISTS, "since", "until", "group_by", "no_history")


@dataclass(frozen=True)
class ReadOptions:
    """Each is described in docs/inputs.md."""

    kind: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    ids: str = "merged"
    unnamed_failures: str | None = None
    sheet: str | int | None = None
    end: float | None = None
    type: tuple[str, ...] = ()
    label: tuple[str, ...] = ()
    affects_version: tuple[str, ...] = ()
    drop_resolutions: tuple[str, ...] = ()
    since: datetime | None = None
    until: datetime | None = None  # the first moment that is left out
    group_by: str | None = None
    single_phase: bool = False
    severity: tuple[str, ...] = ()
    component: tuple[str, ...] = ()
    no_history: bool = False
    unit: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        if not isinstance(self.columns, Mapping) or not all(isinstance(name, str) for name in self.columns.values()):
            raise InputError("columns must map roles to column names, as in columns={'phase': 'Build'}.")
        for name in ("encoding", "separator", "unit"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} is {getattr(self, name)!r}; give it as text.")
        if isinstance(self.sheet, bool) or not isinstance(self.sheet, str | int | None):
            raise InputError(f"sheet is {self.sheet!r}; give a name, or a number from 1.")
        for name in _LISTS:
            self._set(name, _names(name, getattr(self, name)))
        self._settle_period()
        for role in self.columns:
            check_choice("column role", role, ROLES)

    def _settle_period(self) -> None:
        if self.end is not None and self.until is not None:
            raise InputError("--end and --until both say when testing ended. Give one of them.")
        if isinstance(self.end, date) or (isinstance(self.end, str) and is_written_date(self.end)):
            self._set("until", self.end)
            self._set("end", None)
        if self.end is not None:
            self._set("end", check_positive("end", self.end))
        if self.since is not None:
            self._set("since", self._moment("since"))
        if self.until is not None:
            moment, timed = self._moment("until"), ":" in str(self.until)
            self._set("until", moment + (timedelta(microseconds=1) if timed else timedelta(days=1)))
        if self.since and self.until and self.since >= self.until:
            raise InputError("--since is later than --until. Swap them.")

    def _moment(self, name: str) -> datetime:
        text = str(getattr(self, name))
        found = readings(text) if is_written_date(text) else {}
        # A date that begins with its year reads the same in every order.
        moments = {found[order] for order in ([self.date_order] if self.date_order else found) if order in found}
        if len(moments) != 1:
            raise InputError(f"--{name} is {text[:60]!r}; give a date like 2026-01-31.")
        return moments.pop()

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def refuse(self, names: Iterable[str], use: str) -> None:
        """An option that does not apply is an error: ignoring a filter would be a silent misread."""
        for name in names:
            if getattr(self, name):
                flag = {"columns": "column", "until": "until, or a date as --end,"}.get(name, name.replace("_", "-"))
                raise InputError(f"--{flag} is only for {use}. Leave it out.")


def _names(option: str, given: Any) -> tuple[str, ...]:
    """One name, several with commas between them, or a list of either."""
    items = given if isinstance(given, list | tuple | set) else [given]
    names = tuple(name.strip() for item in items for name in str(item).split(",") if name.strip())
    if items and not names:
        raise InputError(f"--{option.replace('_', '-')} names nothing. Give a name, or leave it out.")
    return names
