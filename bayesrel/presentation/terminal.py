"""An answer as text: on one screen, or in full."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from bayesrel.errors import Notice, counted
from bayesrel.files import printable
from bayesrel.options import FrontEnd, front_end, spelled
from bayesrel.presentation.screen import Screen
from bayesrel.presentation.sections.base import Tables
from bayesrel.presentation.tables import text_table

WIDTH = 100
MOST_WORDS, MOST_LINES = 250, 40

_LONGEST_CELL, _SHORTEST_TITLE = 48, 20
_SAID_BY_THE_VERDICT = ("stale", "too-early", "no-model-fits")


def wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(
        printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def whole_answer() -> str:
    return "`text(full=True)`" if front_end() is FrontEnd.PYTHON else spelled("full")


def warning_text(warnings: Sequence[str]) -> str:
    return "\n".join(wrap(f"Warning: {message}", "  ") for message in warnings)


@dataclass(frozen=True)
class Brief:
    """A screen and its warnings, which share one limit on length. The `most` fields say how much of each is shown."""

    screen: Screen
    warnings: list[str]
    most_remarks: int = 9
    most_listed: int = 6
    most_asked: int = 30
    most_figures: int = 5
    most_warnings: int = 3
    most_notes: int = 5
    most_criteria: int = 12
    most_words_each: int = 90

    @classmethod
    def of(cls, screen: Screen, warnings: Sequence[Notice]) -> "Brief":
        """The longest that fits."""
        said = " ".join([screen.headline, *screen.notes])
        messages = [each.message for each in warnings if each.code not in _SAID_BY_THE_VERDICT]
        brief = cls(screen, [message for message in messages if message[:60] not in said])
        for brief in brief._ever_shorter():  # noqa: B020
            shown = f"{brief.text()}\n\n{brief.warning_text()}".rstrip()
            if len(shown.split()) <= MOST_WORDS and len(shown.splitlines()) <= MOST_LINES:
                break
        return brief

    def _ever_shorter(self) -> Iterator["Brief"]:
        brief = self
        yield brief
        for name, least in _CUTS:
            while (now := getattr(brief, name)) > least:
                brief = replace(brief, **{name: now - max(now // 10, 1)})
                yield brief

    def text(self) -> str:
        screen = self.screen
        blocks = [self._lines([screen.title]), self._lines([screen.headline, *screen.notes[: self.most_notes]])]
        # With one criterion and no planned date, the headline has said it all.
        if screen.criteria is not None and screen.criteria.shape != (1, 2):
            blocks += _tables({"": screen.criteria}, self.most_criteria, pd.DataFrame.head)
        blocks += _tables(screen.asked, self.most_asked, _first_or_latest)
        lists, table = _tables(screen.lists, self.most_listed, pd.DataFrame.head), screen.figure_table
        figures = [text_table("", table.head(self.most_figures))] if table is not None and self.most_figures else []
        blocks += [*figures, *lists] if screen.figures_lead else [*lists, *figures]
        closing = [*screen.remarks[: self.most_remarks], f"For the whole answer, use {whole_answer()}."]
        return "\n\n".join([*blocks, self._lines(closing)])

    def warning_text(self) -> str:
        shown = [self._clipped(message) for message in self.warnings[: self.most_warnings]]
        if hidden := len(self.warnings) - len(shown):
            shown.append(f"{whole_answer()} shows {counted(hidden, 'more warning' if shown else 'warning')}.")
        return warning_text(shown)

    def _lines(self, sentences: Sequence[str]) -> str:
        return "\n".join(wrap(self._clipped(sentence)) for sentence in sentences)

    def _clipped(self, text: str) -> str:
        """The end of a message is its remedy, so the middle goes."""
        words, half = text.split(), self.most_words_each // 2
        return text if len(words) <= 2 * half + 1 else " ".join([*words[:half], "…", *words[-half:]])


# What gives way, in this order, and how far.
_CUTS = (
    ("most_remarks", 2),
    ("most_warnings", 2),
    ("most_remarks", 1),
    ("most_listed", 3),
    ("most_figures", 3),
    ("most_remarks", 0),
    ("most_warnings", 1),
    ("most_asked", 12),
    ("most_listed", 0),
    ("most_figures", 0),
    ("most_asked", 4),
    ("most_words_each", 40),
    ("most_notes", 2),
    ("most_criteria", 4),
    ("most_warnings", 0),
    ("most_words_each", 16),
)


def _first_or_latest(table: pd.DataFrame, rows: int) -> pd.DataFrame:
    return table.tail(rows) if table.columns[0] == "asked on" else table.head(rows)


def _tables(tables: Tables, most_rows: int, kept: Callable[[pd.DataFrame, int], pd.DataFrame]) -> list[str]:
    blocks = []
    for title, table in tables.items() if most_rows else ():
        hidden = len(table) - most_rows
        shown = text_table(title, _with_short_titles(kept(table, most_rows)).map(_elided))
        blocks.append(f"{shown}\n  and {hidden:,} more" if hidden > 0 else shown)
    return blocks


def _with_short_titles(table: pd.DataFrame) -> pd.DataFrame:
    """A ticket's title gets the room that is left in a line. It says most at its start."""
    if "title" not in table:
        return table
    taken = max(map(len, text_table("", table.drop(columns="title")).splitlines()))
    room = min(max(WIDTH - taken - 2, _SHORTEST_TITLE), _LONGEST_CELL)
    return table.assign(title=[title if len(title) <= room else f"{title[: room - 1]}…" for title in table["title"]])


def _elided(value: object) -> object:
    """Names differ most at their ends."""
    is_long = isinstance(value, str) and len(value) > _LONGEST_CELL
    return f"{str(value)[:16]}…{str(value)[17 - _LONGEST_CELL :]}" if is_long else value
