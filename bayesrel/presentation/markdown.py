"""A short summary in GitHub's Markdown, for a pull request or a build's page."""

import re

import pandas as pd

from bayesrel.files import printable
from bayesrel.presentation.document import Document
from bayesrel.presentation.sections.base import Tables
from bayesrel.presentation.tables import cells, links, text_columns

_MARKUP = re.compile(r"[\\`*_\[\]<>|~$&#]|^[-+=]|(?<=^\d)[.)](?= )|(?<=^\d\d)[.)](?= )")
# Escaping does not stop a host from making a mention, a link or an emoji of these. A word joiner inside them does.
_LINKED = re.compile(r"[@#](?=\w)|:(?=\S)|www(?=\.)")
_WORD_JOINER = "&#8288;"


def _text(text: str) -> str:
    # A NUL, which printable text cannot hold, keeps each joiner's place, or its own & and # would be escaped.
    marked = _LINKED.sub(lambda found: f"{found[0]}\0", printable(text).strip())
    escaped = _MARKUP.sub(lambda found: f"\\{found[0]}", marked)
    return escaped.replace("\0", _WORD_JOINER)


def _cell(text: str, url: str) -> str:
    return f"[{_text(text)}](<{url}>)" if url else _text(text)


def _table(title: str, table: pd.DataFrame) -> str:
    header, *body = (list(map(_cell, row, urls)) for row, urls in zip(cells(table), links(table), strict=True))
    rule = [":--" if is_text else "--:" for is_text in text_columns(table)]
    heading = [f"**{_text(title)}**", ""] if title else []
    return "\n".join([*heading, *(f"| {' | '.join(row)} |" for row in (header, rule, *body))])


def _tables(tables: Tables) -> list[str]:
    return [_table(title, table) for title, table in tables.items()]


def _folded(title: str, blocks: list[str]) -> list[str]:
    return [f"<details><summary>{title}</summary>", *blocks, "</details>"] if blocks else []


def _first_screen(document: Document) -> list[str]:
    screen = document.screen
    blocks = [f"## {_text(screen.title)}", f"> **{_text(screen.headline)}**", *map(_text, screen.notes)]
    if screen.criteria is not None:
        blocks.append(_table("", screen.criteria))
    lists, table = _tables(document.short_lists), screen.figure_table
    figures = [] if table is None else [_table("", table.head(len(document.figures)))]
    blocks += _tables(document.whole_tables)
    blocks += [*figures, *lists] if screen.figures_lead else [*lists, *figures]
    return [*blocks, *map(_text, screen.remarks), *(f"**Warning:** {_text(line)}" for line in document.warnings)]


def summary(document: Document) -> str:
    rest = [*map(_text, document.change + document.other_sentences), *_tables(document.other_tables)]
    trust = "\n".join(f"- {_text(line)}" for line in document.trust)
    blocks = [
        *_first_screen(document),
        *_folded("The rest of the answer", rest),
        *_folded("How far to trust it", [trust] if trust else []),
        f"*{_text(document.byline)}, by bayesrel*",
    ]
    return "\n\n".join(blocks) + "\n"
