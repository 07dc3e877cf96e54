"""What every command returns: a few sentences, tables, and the same facts as JSON."""

import json
import textwrap
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.errors import Notice
from bayesrel.files import PathLike, printable, strict, write_text
from bayesrel.presentation.figures import cell

SCHEMA = 1
WIDTH = 100


@dataclass(repr=False)
class Answer:
    """Prints as text and shows itself in a notebook. JSON keys can be read as `answer["key"]` or `answer.key`."""

    facts: dict[str, Any]
    sentences: list[str]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    fit: Any = None
    tested: Any = None  # the data or study, for plots; `data` is their description, as in the JSON
    draws: np.ndarray | None = None  # of a forecast
    call: str | None = None  # what to type to get this answer again

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON values: what is infinite or unknown is None."""
        return strict({"schema": SCHEMA, **self.facts, "summary": self.sentences, "warnings": self.warnings})

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]

    def __getattr__(self, key: str) -> Any:
        if key not in vars(self).get("facts", {}):
            raise AttributeError(f"This answer has no {key!r}.")
        return self[key]

    def text(self) -> str:
        blocks = ["\n".join(wrap(sentence) for sentence in self.sentences)]
        blocks += [_text_table(title, table) for title, table in self.tables.items()]
        if checks := self.facts.get("checks"):
            lines = (wrap(f"  {'ok    ' if item.passed else 'FAILED'} {item.message}", " " * 9) for item in checks)
            blocks.append("\n".join(["Checks", *lines]))
        return "\n\n".join(blocks)

    def plot(self) -> Any:
        """The report's pictures, as one Matplotlib figure."""
        from bayesrel.presentation.gallery import sheet

        return sheet(self)

    def report(self, path: PathLike) -> None:
        """Write one self-contained HTML page, whole or not at all."""
        from bayesrel.presentation.report import render

        write_text(path, render(self))

    def warning_text(self) -> str:
        return "\n".join(wrap(f"Warning: {notice.message}", "  ") for notice in self.warnings)

    def __repr__(self) -> str:
        return f"{self.text()}\n\n{self.warning_text()}".rstrip()

    def _repr_html_(self) -> str:
        parts = [f"<p>{escape(printable(sentence))}</p>" for sentence in self.sentences]
        parts[0] = f'<div style="border-left:5px solid #0072B2;padding-left:.8em;font-size:1.1em">{parts[0]}</div>'
        parts += [html_table(title, table) for title, table in self.tables.items()]
        parts += [
            f"<p><b>{'Passed' if item.passed else 'Failed'}:</b> {escape(printable(item.message))}</p>"
            for item in self.facts.get("checks", [])
        ]
        parts += [f"<p><b>Warning:</b> {escape(printable(notice.message))}</p>" for notice in self.warnings]
        # The classes stop notebooks from reading a user's dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(
        printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def _rows(table: pd.DataFrame) -> list[list[str]]:
    body = [[cell(value) for value in row] for row in table.astype(object).itertuples(index=False)]
    return [[printable(text) for text in row] for row in [[str(name) for name in table.columns], *body]]


def _is_text(table: pd.DataFrame) -> list[bool]:
    return [all(isinstance(value, str) for value in table.iloc[:, at]) for at in range(table.shape[1])]


def _text_table(title: str, table: pd.DataFrame) -> str:
    rows = _rows(table)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = [str.ljust if is_text else str.rjust for is_text in _is_text(table)]
    lines = ["  ".join(align(text, n) for align, text, n in zip(aligns, row, widths, strict=True)) for row in rows]
    return "\n".join([printable(title), *(f"  {line}".rstrip() for line in lines)])


def html_table(title: str, table: pd.DataFrame) -> str:
    aligns = ["left" if is_text else "right" for is_text in _is_text(table)]
    lines = []
    for number, row in enumerate(_rows(table)):
        tag = "td" if number else "th"
        cells = (f'<{tag} style="text-align:{a}">{escape(text)}</{tag}>' for a, text in zip(aligns, row, strict=True))
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return f"<table><caption>{escape(printable(title))}</caption>{''.join(lines)}</table>"
