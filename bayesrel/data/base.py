"""What every data type shares."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bayesrel.data.account import Entry
from bayesrel.data.doubts import Doubt, Gap
from bayesrel.errors import InputError, listing
from bayesrel.files import PathLike, csv_text, write_text

LARGEST_COUNT = 10**12


@dataclass(frozen=True)
class Source:
    """Where data came from, and whatever was dropped, merged or guessed on the way."""

    name: str = ""
    layout: str = ""
    columns: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    simulated: bool = False
    unit: str = ""  # of time, in the plural, where the file shows it
    warnings: tuple[str, ...] = None  # type: ignore[assignment]  # the notes that could change an answer
    doubts: tuple[Doubt, ...] = ()  # the warnings that can withhold a verdict
    account: tuple[Entry, ...] = ()

    def __post_init__(self) -> None:
        # Fits saved before warnings were told apart warn of everything but titles.
        untold = (note for note in self.notes if not (note.startswith("Skipped") and "title" in note))
        object.__setattr__(self, "warnings", tuple(untold if self.warnings is None else self.warnings))


def without_doubts(source: Source, gaps: Collection[Gap]) -> Source:
    """For a user who knows that the file has none of these gaps."""
    settled = {doubt.message for doubt in source.doubts if doubt.gap in gaps}
    notes = tuple(note for note in source.notes if note not in settled)
    warnings = tuple(warning for warning in source.warnings if warning not in settled)
    doubts = tuple(doubt for doubt in source.doubts if doubt.gap not in gaps)
    return replace(source, notes=notes, warnings=warnings, doubts=doubts)


SIMULATED = Source(name="simulated", simulated=True, notes=("These data are simulated.",))


@dataclass(frozen=True, eq=False, repr=False)
class Data(ABC):
    """Immutable, validated test results. Two are equal when their contents are, whatever their source."""

    kind: ClassVar[str]
    _unit: ClassVar[str] = "units of time"
    source: Source = field(default=Source(), kw_only=True)

    @property
    @abstractmethod
    def bugs_found(self) -> int: ...

    @property
    @abstractmethod
    def exposure(self) -> float:
        """How much testing was done: inputs, time or runs."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """A table that `bayesrel.read` turns back into these data."""

    @property
    def unit(self) -> str:
        """What the exposure counts."""
        return self.source.unit or self._unit

    @property
    def notes(self) -> tuple[str, ...]:
        return self.source.notes

    def to_csv(self, path: PathLike) -> None:
        """Write a CSV file that `bayesrel.read` turns back into these data.

        Parameters
        ----------
        path : str or Path
            The file to write.
        """
        write_text(path, self.csv_text())

    def csv_text(self) -> str:
        return csv_text(self.to_frame(), "Simulated data made by bayesrel" if self.source.simulated else "")

    def contents(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self) if item.name != "source"}

    def describe(self) -> dict[str, Any]:
        """What `bayesrel inspect --json` prints."""
        phases = getattr(self, "phases", None)
        return {
            "kind": self.kind,
            "bugs": self.bugs_found,
            "exposure": self.exposure,
            "unit": self.unit,
            "phases": None if phases is None else len(phases),
            "layout": self.source.layout,
            "columns": dict(self.source.columns),
            "simulated": self.source.simulated,
            "notes": list(self.notes),
            "account": [asdict(entry) for entry in self.source.account],
        }

    def _kept_by_cut(self, end: float, bugs: int) -> dict[str, Any]:
        """The fields that stay beside the failures, when the data are cut at `end` with so many bugs."""
        return {"source": self.source}

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Data) or other.kind != self.kind:
            return NotImplemented
        return all(np.array_equal(value, getattr(other, name)) for name, value in self.contents().items())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.bugs_found:,} bugs found, exposure {self.exposure:,.10g}>"


def frozen_array(name: str, values: ArrayLike, *, whole: bool, ndim: int = 1) -> np.ndarray:
    """A read-only copy of finite numbers."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold only numbers, in rows of equal length.") from error
    if array.size == 0 and array.ndim < ndim:
        array = array.reshape((0,) * ndim)
    if array.ndim != ndim:
        raise InputError(f"{name} must be {'a list' if ndim == 1 else 'a table'} of numbers.")
    bad = ~(np.abs(array) < 1e100) | (array < 0)
    if whole:
        bad |= (array != np.round(array)) | (array > LARGEST_COUNT)
    if bad.any():
        wanted = "whole numbers from 0 to 10^12" if whole else "finite numbers of 0 or more"
        raise InputError(f"{name} holds {array[bad][0]:g}; give {wanted}.")
    if whole:
        array = array.astype(np.int64)
    array.flags.writeable = False
    return array


def labels(name: str, given: Iterable[object], count: int, prefix: str = "") -> tuple[str, ...]:
    """Distinct names for `count` things, numbered if none are given."""
    names = tuple(str(label) for label in given) or tuple(f"{prefix}{number}" for number in range(1, count + 1))
    if len(names) != count:
        raise InputError(f"There are {len(names)} names for {count} {name}; give one each.")
    if len(set(names)) != count:
        index = pd.Index(names)
        raise InputError(f"Some {name} share a name ({listing(index[index.duplicated()])}); make them distinct.")
    return names
