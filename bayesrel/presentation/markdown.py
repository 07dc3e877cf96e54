"""A short summary in GitHub's Markdown, for a pull request or a build's page."""

import re

import pandas as pd

from bayesrel.files import printable
from bayesrel.presentation.document import Document
from bayesrel.presentation.tables import cells, text_columns

_MARKUP = re.compile(r"[\\`*_\[\]<>|~$&#]|^[-+=]|(?<=^\d)[.)](?= )|(?<=^\d\d)[.)](?= )")
# Escaping does not stop a host from making a mention, a link or an emoji of these. A word joiner inside them does.
_LINKED = re.compile(r"[@#](?=\w)|:(?=\S)|www(?=\.)")
_WORD_JOINER = "&#8288;"


def _text(text: str) -> str:
    # A NUL, which printable text cannot hold, keeps each joiner's place, or its own & and # would be escaped.
    marked = _LINKED.sub(lambda found: f"{found[0]}\0", printable(text).strip())
    escaped = _MARKUP.sub(lambda found: f"\\{found[0]}", marked)
    return escaped.replace("\0", _WORD_JOINER)


def _table(title: str, table: pd.DataFrame) -> str:
    header, *body = ([_text(cell) for cell in row] for row in cells(table))
    rule = [":--" if is_text else "--:" for is_text in text_columns(table)]
    return "\n".join([f"**{_text(title)}**", "", *(f"| {' | '.join(row)} |" for row in (header, rule, *body))])


def summary(outline: Document) -> str:
    decision, *rest = map(_text, outline.sentences)
    blocks = [f"## {_text(outline.title)}", f"> **{decision}**", *map(_text, outline.change), *rest]
    blocks += [_table(title, table) for title, table in outline.tables.items()]
    if outline.trust:
        blocks += ["### How far to trust it", "\n".join(f"- {_text(line)}" for line in outline.trust)]
    return "\n\n".join([*blocks, f"*{_text(outline.byline)}, by bayesrel*"]) + "\n"
