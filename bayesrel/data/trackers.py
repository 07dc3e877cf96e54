"""A tracker's export: failure times or counts that know the tickets behind them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.data.base import Data, Source
from bayesrel.data.failures import FailureCounts, FailureTimes
from bayesrel.data.releases import release_frame
from bayesrel.data.tickets import ROLES, Tickets

MOST_STRAYS = 4  # a version's first few bugs often come long before the rest


@dataclass(frozen=True, eq=False, repr=False)
class Dated(Data):
    """What both forms of an export share. `tickets` holds every bug of the export, and says which ones count."""

    tickets: Tickets = field(kw_only=True)

    @property
    def releases(self) -> pd.DataFrame:
        """Each `version` with a `date`: its `state` at the end, whether the date is `inferred`, and its `bugs`."""
        return release_frame(self.tickets)

    def contents(self) -> dict[str, Any]:
        return {name: value for name, value in super().contents().items() if name != "tickets"}

    def describe(self) -> dict[str, Any]:
        return super().describe() | self.tickets.describe()

    def _kept_by_cut(self, end: float, bugs: int) -> dict[str, Any]:
        """Were later tickets kept, a backtest would see the future."""
        return {"source": self.source, "tickets": self.tickets.until(end * self.tickets.unit_days, bugs)}

    def _with_tickets(self, tickets: Tickets) -> "Export":
        """Another choice of bugs from the same export, in the same form."""
        return from_tickets(tickets, isinstance(self, FailureCounts), self.source)


@dataclass(frozen=True, eq=False, repr=False)
class TrackerExport(Dated, FailureTimes):
    """The bugs of a tracker's export or of a list of dates, as failure times in days. `bayesrel.read` makes one.

    Parameters
    ----------
    times : array_like
        The days from the start to the opening of each bug that was asked about.
    end : float, optional
        The days from the start to the end of the data.
    source : Source, optional
        Where the data came from, and the notes on reading them.
    tickets : Tickets
        Every bug of the export, those of other versions too. `to_frame` gives the ones that count, as a table.

    Examples
    --------
    >>> import bayesrel as br
    >>> export = br.datasets.load("simulated-tracker", affects_version="3.3")
    >>> bugs = export.to_frame().query("indicator == 1")
    >>> int(bugs["open"].sum())
    21
    """

    def to_frame(self) -> pd.DataFrame:
        """One row a bug, with its dates and labels, and a last row with `indicator` 0 for the end of the data."""
        tickets = self.tickets
        rows = np.flatnonzero(tickets.chosen)
        frame = super().to_frame()
        frame["opened"] = tickets.moments(frame["failure_time"].to_numpy())
        if tickets.closed is not None:
            frame["closed"] = pd.Series(tickets.moments(tickets.closed[rows]))
            frame["open"] = np.r_[tickets.is_open[rows], False]
        for role in ROLES:
            if role in tickets.labels:
                frame[role] = pd.Series(tickets.labels[role].joined(rows))
        return frame


@dataclass(frozen=True, eq=False, repr=False)
class TrackerCounts(Dated, FailureCounts):
    """The same bugs, counted by day or week."""

    def to_frame(self) -> pd.DataFrame:
        """One row a day or week, with the date on which it began."""
        starts = (self.ends - self.lengths) * self.tickets.unit_days
        return super().to_frame().assign(date=self.tickets.moments(starts))


Export = TrackerExport | TrackerCounts


def from_tickets(tickets: Tickets, by_period: bool, source: Source) -> Export:
    """The chosen bugs, as failure times in days or as counts by day or week."""
    days, length = tickets.opened[tickets.chosen], tickets.unit_days
    if not by_period:
        return TrackerExport(days, tickets.end, source=source, tickets=tickets)
    ends = np.minimum(np.arange(1, np.ceil(tickets.end / length) + 1), tickets.end / length)
    counts = np.bincount(np.minimum(days // length, len(ends) - 1).astype(int), minlength=len(ends))
    return TrackerCounts(counts, ends, source=source, tickets=tickets)


DATED_KINDS: dict[str, type[Export]] = {cls.kind: cls for cls in (TrackerExport, TrackerCounts)}


def bugs_before_long_silence(days: np.ndarray) -> int:
    """Where one gap between these sorted days is most of their span, and most of a year. Otherwise 0."""
    gaps = np.diff(days)
    return int(gaps.argmax()) + 1 if len(gaps) > 3 and gaps.max() > max(300, gaps.sum() / 2) else 0


def has_work_list(data: object) -> bool:
    return isinstance(data, Dated) and data.tickets.fix_version is not None
