"""The options that settle how a file is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bayesrel.data import KINDS
from bayesrel.errors import InputError, check_choice, check_positive
from bayesrel.readers.roles import ROLES

_CHOICES = {
    "kind": tuple(KINDS),
    "ids": ("merged", "verbatim"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "unnamed_failures": ("per-test", "ignore"),
}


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

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        if not isinstance(self.columns, Mapping) or not all(isinstance(name, str) for name in self.columns.values()):
            raise InputError("columns must map roles to column names, as in columns={'phase': 'Build'}.")
        for name in ("encoding", "separator"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} is {getattr(self, name)!r}; give it as text.")
        if isinstance(self.sheet, bool) or not isinstance(self.sheet, str | int | None):
            raise InputError(f"sheet is {self.sheet!r}; give a name, or a number from 1.")
        if self.end is not None:
            object.__setattr__(self, "end", check_positive("end", self.end))
        for role in self.columns:
            check_choice("column role", role, ROLES)
