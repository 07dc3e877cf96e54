"""An answer as a page: its first screen, and what is folded beneath it."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from bayesrel.data import Data
from bayesrel.decisions.stopping import Ruling, VerdictKind
from bayesrel.models.checks import Check
from bayesrel.presentation import when
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.screen import Figure, Screen, Tone
from bayesrel.presentation.sections.base import Section, Tables
from bayesrel.presentation.sections.replay import LastWeek
from bayesrel.presentation.tables import cells
from bayesrel.presentation.title import title_of

_TONES = {VerdictKind.READY: Tone.MET, VerdictKind.NOT_READY: Tone.UNMET}
_MOST_FIGURES = 4
_MOST_ROWS = 8  # of the criteria and a list together, which stand beside the picture
_FEWEST_LISTED = 3
_MOST_WARNINGS = 2


class Document:
    """What the page, the report, a notebook and the Markdown summary share. Each part is worked out when asked for."""

    def __init__(self, answer: Any) -> None:
        self._answer = answer
        self._sections: list[Section] = answer._sections
        self.data = data_behind(answer)

    # The first screen

    @property
    def screen(self) -> Screen:
        return self._answer._screen

    @property
    def _has_outline(self) -> bool:
        return self._answer._brief is not None

    @property
    def figures(self) -> list[Figure]:
        return self.screen.figures[:_MOST_FIGURES]

    @property
    def _most_listed(self) -> int:
        criteria = self.screen.criteria
        return max(_MOST_ROWS - (0 if criteria is None else len(criteria) + 2), _FEWEST_LISTED)

    @property
    def short_lists(self) -> Tables:
        """The first rows of each. Those that are cut stand whole among the other tables."""
        most, lists = self._most_listed, self.screen.lists if self._has_outline else {}
        return _without_repeats(
            {
                title if len(table) <= most else f"{title} (these {most} of {len(table):,})": table.head(most)
                for title, table in lists.items()
            }
        )

    @property
    def whole_tables(self) -> Tables:
        return _without_repeats(self.screen.asked if self._has_outline else self.screen.lists)

    @property
    def warnings(self) -> list[str]:
        """The first few. All of them are in `trust`."""
        if self._has_outline:
            return self._answer._brief.warnings[:_MOST_WARNINGS]
        return self._unsaid(notice.message for notice in self._answer.warnings)[:_MOST_WARNINGS]

    @cached_property
    def pictures(self) -> list[Picture]:
        """The first is the one that answers the question."""
        pictures = [picture for section in self._sections for picture in section.pictures()]
        return sorted(pictures, key=lambda picture: picture.rank)

    # What is folded

    @property
    def other_pictures(self) -> list[Picture]:
        return [picture for picture in self.pictures[1:] if picture.rank < Rank.DIAGNOSTIC]

    @property
    def diagnostic_pictures(self) -> list[Picture]:
        return [picture for picture in self.pictures[1:] if picture.rank == Rank.DIAGNOSTIC]

    @cached_property
    def sentences(self) -> list[str]:
        return [line for section in self._sections if not section.is_on_trust for line in section.sentences()]

    @property
    def other_sentences(self) -> list[str]:
        return self._unsaid(self.sentences)

    @cached_property
    def change(self) -> list[str]:
        """How the forecast moved since last week, unless a replay says so. It costs a second fit."""
        lines = [line for section in self._sections if isinstance(section, LastWeek) for line in section.change()]
        return [line for line in lines if line not in self.sentences]

    @cached_property
    def other_tables(self) -> Tables:
        if not self._has_outline:
            return {}
        screen = self.screen
        tables = {title: table for title, table in screen.lists.items() if len(table) > self._most_listed}
        if len(screen.figures) > _MOST_FIGURES:
            tables["All the figures"] = screen.figure_table
        of_sections = _tables(section for section in self._sections if not section.has_technical_tables)
        tables |= {title: table for title, table in of_sections.items() if not table.equals(screen.asked.get(title))}
        return _without_repeats(tables)

    @cached_property
    def trust(self) -> list[str]:
        lines = self._unsaid(line for section in self._sections if section.is_on_trust for line in section.sentences())
        lines += [line for section in self._sections for line in section.cautions()]
        lines += [notice.message for notice in self._answer.warnings if notice.message not in " ".join(lines)]
        return list(dict.fromkeys(lines))

    @property
    def checks(self) -> list[Check]:
        return self._answer._checks

    @cached_property
    def technical_tables(self) -> Tables:
        return _tables(section for section in self._sections if section.has_technical_tables)

    def _unsaid(self, lines: Iterable[str]) -> list[str]:
        said = " ".join([self.screen.headline, *self.screen.notes, *self.screen.remarks])
        return [line for line in lines if line not in said]

    @property
    def byline(self) -> str:
        parts = []
        if self.data and self.data.source.name:
            parts.append(self.data.source.name)
        if self.data and self.data.source.simulated:
            parts.append("simulated data")
        return " · ".join([*parts, f"written on {when.day(date.today())}"])


def data_behind(answer: Any) -> Data | None:
    """None for a study, and where the parameters were given."""
    is_fitted = answer.fit is not None and answer.fit.method != "known"
    data = answer.fit.data if is_fitted else answer.tested
    return data if isinstance(data, Data) else None


def plain_screen(answer: Any) -> Screen:
    """For an answer that has no outline: its sentences and tables, as they come."""
    headline, *rest = answer.sentences or [""]
    ruling: Ruling | None = answer._ruling
    tone = Tone.PLAIN if ruling is None or not ruling.goal_was_given else _TONES.get(ruling.kind, Tone.DOUBT)
    if tone is Tone.PLAIN and not all(check.passed for check in answer._checks):
        tone = Tone.DOUBT
    tables = _tables(section for section in answer._sections if not section.has_technical_tables)
    return Screen(
        title=title_of(data_behind(answer)),
        tone=tone,
        headline=headline,
        notes=rest[:2],
        lists=tables,
        remarks=rest[2:],
    )


def _tables(sections: Iterable[Section]) -> Tables:
    return {title: table for section in sections for title, table in section.tables().items()}


def _without_repeats(tables: Tables) -> Tables:
    return dict(_said_once(title, table) for title, table in tables.items())


def _said_once(title: str, table: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """A column that repeats one value gives it to the title. The first names the rows, and stays."""
    if len(table) < 2:
        return title, table
    kept = []
    for place, (name, *values) in enumerate(zip(*cells(table), strict=True)):
        if place == 0 or len(set(values)) > 1:
            kept.append(place)
        elif values[0]:
            title += f" · {name}: {values[0]}"
    return title, table.iloc[:, kept]
