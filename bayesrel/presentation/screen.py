"""What a reader sees first. The terminal, the page, the report and the Markdown summary all show the same."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import pandas as pd

from bayesrel.presentation.sections.base import Tables


class Tone(StrEnum):
    MET = "met"
    LIKELY = "likely"  # not yet sure enough to pass
    UNMET = "unmet"
    DOUBT = "doubt"
    PLAIN = "plain"  # there is no verdict to give


class Figure(NamedTuple):
    """One quantity, as text. span: its range, unless it is a count. beside: the same for earlier releases."""

    label: str
    middle: str
    span: str = ""
    beside: str = ""


@dataclass(frozen=True, kw_only=True)
class Screen:
    """Each fact stands once, and within each part the most needed comes first.

    headline: the verdict, or where there is none the main finding.
    notes: what changed, what to do, and caveats that bear on this answer.
    asked: tables that an option asked for. lists: others, such as the tickets to fix.
    figures_lead: whether the figures go before the lists.
    span_title, beside_title: what the figures' `span` and `beside` are.
    """

    title: str
    tone: Tone = Tone.PLAIN
    headline: str
    notes: list[str] = field(default_factory=list)
    criteria: pd.DataFrame | None = None
    asked: Tables = field(default_factory=dict)
    lists: Tables = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)
    figures_lead: bool = False
    span_title: str = "range"
    beside_title: str = ""
    remarks: list[str] = field(default_factory=list)

    @property
    def figure_table(self) -> pd.DataFrame | None:
        if not self.figures:
            return None
        table = pd.DataFrame(self.figures, columns=["", "middle", self.span_title, self.beside_title])
        return table.iloc[:, (table != "").any().to_numpy()]
