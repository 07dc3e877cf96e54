"""Tables, as aligned text and as HTML."""

from html import escape

import pandas as pd

from bayesrel.files import printable
from bayesrel.presentation.figures import cell


def cells(table: pd.DataFrame) -> list[list[str]]:
    """The header and then each row, as text."""
    header = [printable(str(name)) for name in table.columns]
    body = [[printable(cell(value)) for value in row] for row in table.astype(object).itertuples(index=False)]
    return [header, *body]


def text_columns(table: pd.DataFrame) -> list[bool]:
    """Whether each column holds only text, and so is aligned to the left."""
    return [all(isinstance(value, str) for value in table.iloc[:, at]) for at in range(table.shape[1])]


def text_table(title: str, table: pd.DataFrame) -> str:
    rows = cells(table)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = [str.ljust if is_text else str.rjust for is_text in text_columns(table)]
    lines = ["  ".join(align(text, n) for align, text, n in zip(aligns, row, widths, strict=True)) for row in rows]
    return "\n".join([*[printable(title)] * bool(title), *(f"  {line}".rstrip() for line in lines)])


def html_table(title: str, table: pd.DataFrame) -> str:
    aligns = ["left" if is_text else "right" for is_text in text_columns(table)]
    lines = []
    for number, row in enumerate(cells(table)):
        tag = "td" if number else "th"
        tags = (f'<{tag} style="text-align:{a}">{escape(text)}</{tag}>' for a, text in zip(aligns, row, strict=True))
        lines.append(f"<tr>{''.join(tags)}</tr>")
    return f"<table><caption>{escape(printable(title))}</caption>{''.join(lines)}</table>"
