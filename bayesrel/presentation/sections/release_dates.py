"""The dates of release that were read or inferred, for `inspect`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesrel.data import Dated
from bayesrel.errors import listing
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables

_MAX_SHOWN = 30


@dataclass(frozen=True)
class ReleaseDates(Section):
    data: Dated

    def facts(self) -> Facts:
        return {"releases": self._with_plain_dates().to_dict("records"), "versions_without_date": self._undated()}

    def sentences(self) -> list[str]:
        undated = self._undated()
        if not undated or self.data.releases.empty:
            return []
        return [f"Versions that match no release date: {listing(undated, _MAX_SHOWN)}."]

    def tables(self) -> Tables:
        table = self._with_plain_dates()
        if table.empty:
            return {}
        table["inferred"] = np.where(table["inferred"], "yes", "no")
        title = "Releases" if len(table) <= _MAX_SHOWN else f"The last {_MAX_SHOWN} of {len(table):,} releases"
        return {title: table.tail(_MAX_SHOWN).reset_index(drop=True)}

    def frames(self) -> Frames:
        return {} if self.data.releases.empty else {"releases": self.data.releases}

    def _with_plain_dates(self) -> pd.DataFrame:
        releases = self.data.releases
        return releases.assign(date=releases["date"].dt.strftime("%Y-%m-%d"))

    def _undated(self) -> list[str]:
        tickets, dated = self.data.tickets, set(self.data.releases["version"])
        return [name for name in tickets.all_groups("version") if name not in dated]
