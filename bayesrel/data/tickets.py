"""The bugs of a tracker export, one record each: what lies behind dated failure times and counts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

ROLES = ("version", "severity", "component")
FIX_VERSION = "fix_version"  # a further label: the release that a bug is targeted at, or was fixed in


@dataclass(frozen=True, eq=False)
class Labels:
    """Bug `rows[i]` has the name `names[codes[i]]`. A bug may have several names, or none."""

    names: tuple[str, ...]
    rows: np.ndarray
    codes: np.ndarray

    def rows_by_name(self, among: np.ndarray) -> dict[str, np.ndarray]:
        """Of the bugs in that mask, in rising order. A name that none of them has is left out."""
        kept = among[self.rows]
        rows, codes = self.rows[kept], self.codes[kept]
        order = np.lexsort((rows, codes))
        used, starts = np.unique(codes[order], return_index=True)
        return dict(zip((self.names[code] for code in used), np.split(rows[order], starts[1:]), strict=False))

    def joined(self, rows: np.ndarray) -> list[str]:
        """The names of each of those bugs, with commas between them."""
        names: dict[int, list[str]] = {}
        for row, code in zip(self.rows.tolist(), self.codes.tolist(), strict=True):
            names.setdefault(row, []).append(self.names[code])
        return [", ".join(names.get(row, [])) for row in rows.tolist()]

    def moved(self, places: np.ndarray) -> "Labels":
        """`places` has each bug's new row, or -1 where it is left out."""
        rows = places[self.rows]
        used, codes = np.unique(self.codes[rows >= 0], return_inverse=True)
        return Labels(tuple(self.names[code] for code in used), rows[rows >= 0], codes)


@dataclass(frozen=True, eq=False)
class Tickets:
    """Every bug of an export up to `end`, in the order of opening. Moments are in days from `start`.

    unit_days: the days in one unit of the data's exposure.
    whole: the bugs of the version and period that were asked about. part: those, in or out of `whole`, of the
        severities and components that were asked about.
    closed: infinite while a bug is open, and NaN if it was closed at an unknown time. None if the export does not say.
    version: the one version that `whole` is, if it is one. narrowed: whether a severity or component was asked for.
    releases: the days of release that were given, by version. release_on: that of data that are not one version.
    overdue: the planned days, by version, that have passed without a release.
    keys: each bug's id in the tracker, or empty text. None if the export has none.
    activity: the moments, in order, at which any ticket of the export was opened, closed or updated, bug or not.
    still_testing: whether the user vouches for a silence at the end. filters: those that were given, by option.
    fix_version: the release whose work list was asked about. targeted: the bugs, open or not, on that list; or
        without one, those whose Fix Version is among the affected versions that were asked about.
    details: each bug's "title", "owner" and "url", where the export has them.
    infers_dates: whether dates of release may be inferred from the fixes.
    """

    start: datetime
    end: float
    unit_days: int
    opened: np.ndarray
    whole: np.ndarray
    part: np.ndarray
    closed: np.ndarray | None = None
    labels: Mapping[str, Labels] = field(default_factory=dict)
    version: str | None = None
    narrowed: bool = False
    releases: Mapping[str, float] = field(default_factory=dict)
    release_on: float | None = None
    keys: np.ndarray | None = None
    activity: np.ndarray | None = None
    still_testing: bool = False
    filters: Mapping[str, Sequence[str]] = field(default_factory=dict)
    overdue: Mapping[str, float] = field(default_factory=dict)
    fix_version: str | None = None
    targeted: np.ndarray | None = None
    details: Mapping[str, np.ndarray] = field(default_factory=dict)
    infers_dates: bool = True

    def __post_init__(self) -> None:
        for array in (self.opened, self.whole, self.part, self.activity, self.closed, self.targeted):
            if array is not None:
                array.flags.writeable = False

    @property
    def chosen(self) -> np.ndarray:
        """The bugs that the data count."""
        return self.whole & self.part

    @property
    def in_scope(self) -> np.ndarray:
        """The bugs that are the release's to fix while they are open, whatever their severity and component."""
        return self.whole if self.fix_version is None or self.targeted is None else self.targeted

    @property
    def counted(self) -> np.ndarray:
        """Those that a limit on open bugs counts: the work list's, or else the chosen ones."""
        return self.in_scope & self.part

    @property
    def release_name(self) -> str | None:
        return self.version or self.fix_version

    @property
    def has_closing_dates(self) -> bool:
        """An export in which nothing is closed yet lacks none."""
        return self.closed is not None and bool(np.isfinite(self.closed).any() or not np.isnan(self.closed).any())

    @property
    def is_open(self) -> np.ndarray:
        """The bugs of the whole export that are open at its end. All false if it does not say: see `closed`."""
        return np.zeros(len(self.opened), bool) if self.closed is None else np.isinf(self.closed)

    @property
    def open_bugs(self) -> int | None:
        return None if self.closed is None else int((self.is_open & self.counted).sum())

    def open_on(self, days: np.ndarray) -> np.ndarray:
        """The counted bugs that were open on each of those days. One closed at an unknown time never counts."""
        assert self.closed is not None
        known = self.counted & ~np.isnan(self.closed)
        came, went = (np.searchsorted(np.sort(each[known]), days, "right") for each in (self.opened, self.closed))
        return came - went

    def day(self, days: float) -> date:
        """The day within which so many days from the start are complete."""
        return (self.start + timedelta(days=days, microseconds=-1 if days > 0 else 0)).date()

    def moments(self, days: np.ndarray) -> pd.DatetimeIndex:
        """So many days from the start, to the second; missing where the number is not finite."""
        seconds = np.where(np.isfinite(days), np.round(days * 86_400), np.nan)
        return pd.Timestamp(self.start) + pd.to_timedelta(seconds, unit="s")

    def describe(self) -> dict[str, Any]:
        """What `bayesrel inspect --json` adds, on the chosen bugs."""
        days = [
            (self.start + timedelta(days=day)).date().isoformat()
            for day in self.opened[self.chosen][[0, -1] if self.chosen.any() else []]
        ]
        first, last = days or (None, None)
        found: dict[str, Any] = {
            "open_bugs": self.open_bugs,
            "first_date": first,
            "last_date": last,
            "end_date": self.day(self.end).isoformat(),
        }
        for role, key in zip(ROLES, ("versions", "severities", "components"), strict=True):
            # Versions read best in the order in which they came, and the rest by size.
            groups = sorted(
                self.groups(role).items(), key=lambda item: np.median(item[1]) if role == "version" else -len(item[1])
            )
            found[key] = [{"name": name, "bugs": len(rows)} for name, rows in groups]
        targets, is_open = self.all_groups(FIX_VERSION), self.is_open
        found["fix_versions"] = [
            {"name": name, "bugs": len(rows), "open_bugs": None if self.closed is None else int(is_open[rows].sum())}
            for name, rows in sorted(targets.items(), key=lambda item: np.median(item[1]))
        ]
        return found

    def groups(self, role: str, among: np.ndarray | None = None) -> dict[str, np.ndarray]:
        """The rows of each version, severity or component: of the chosen bugs, or of those in a mask."""
        return self.labels[role].rows_by_name(self.chosen if among is None else among) if role in self.labels else {}

    def keys_of(self, rows: np.ndarray) -> tuple[str, ...]:
        """Of those that have one."""
        return () if self.keys is None else tuple(key for key in self.keys[rows] if key)

    def all_groups(self, role: str) -> dict[str, np.ndarray]:
        """The same of every bug in the export, whatever was asked about."""
        return self.groups(role, np.ones(len(self.opened), bool))

    def mask(self, rows: np.ndarray) -> np.ndarray:
        return np.bincount(rows, minlength=len(self.opened)) > 0

    def only(self, mask: np.ndarray) -> "Tickets":
        """The bugs in that mask, put in the order of opening."""
        kept, places = np.flatnonzero(mask)[np.argsort(self.opened[mask], kind="stable")], np.full(len(mask), -1)
        places[kept] = np.arange(len(kept))
        return replace(
            self,
            opened=self.opened[kept],
            whole=self.whole[kept],
            part=self.part[kept],
            keys=None if self.keys is None else self.keys[kept],
            closed=None if self.closed is None else self.closed[kept],
            targeted=None if self.targeted is None else self.targeted[kept],
            details={name: cells[kept] for name, cells in self.details.items()},
            labels={role: labels.moved(places) for role, labels in self.labels.items()},
        )

    def until(self, end: float, bugs: int | None = None) -> "Tickets":
        """The export as it stood just before `end`, as reading it with `until` gives it.

        bugs: how many of the chosen bugs had come, for a cut at the very moment of one.
        """
        had_come = self.opened < end
        if bugs is not None:
            had_come = np.where(self.chosen, self.chosen.cumsum() <= bugs, had_come)
            if end >= self.end:  # nothing lies after it, so what happened at that moment stays
                return replace(self, end=end).only(had_come | ~self.chosen)
        still_planned = {version: day for version, day in self.overdue.items() if day >= end}
        return replace(
            self,
            end=end,
            closed=self._closed_before(end),
            activity=None if self.activity is None else self.activity[self.activity < end],
            releases=still_planned | dict(self.releases),
            overdue={version: day for version, day in self.overdue.items() if day < end},
        ).only(had_come)

    def _closed_before(self, end: float) -> np.ndarray | None:
        # A status without a date says nothing of a day before the export's last bug.
        if self.closed is None or (not self.has_closing_dates and end <= self.opened[-1]):
            return None
        return np.where(self.closed >= end, np.inf, self.closed)

    def of_version(self, name: str) -> "Tickets":
        """As `--affects-version` would have it: time starts on the day of that version's first bug."""
        rows = self.groups("version", self.whole)[name]
        start = datetime.combine((self.start + timedelta(days=self.opened[rows[0]])).date(), datetime.min.time())
        shift = max((start - self.start) / timedelta(days=1), 0)
        moved = replace(self, start=max(start, self.start), end=self.end - shift, opened=self.opened - shift)
        closed, whole = None if self.closed is None else self.closed - shift, self.mask(rows)
        moved = replace(moved, activity=None if self.activity is None else self.activity - shift)
        moved = replace(moved, overdue={version: day - shift for version, day in self.overdue.items()})
        releases = {version: day - shift for version, day in self.releases.items()}
        moved = replace(moved, fix_version=None, targeted=None)
        return replace(moved, closed=closed, whole=whole, version=name, releases=releases, release_on=None)
