"""Tables, as aligned text and as HTML."""

from html import escape

import pandas as pd

from bayesrel.files import printable
from bayesrel.presentation.figures import cell


class Link(str):
    """A cell that pages show as a link. Its address has passed `is_web_address`."""

    url: str

    def __new__(cls, text: str, url: str = "") -> "Link":
        link = super().__new__(cls, text)
        link.url = url
        return link


def links(table: pd.DataFrame) -> list[list[str]]:
    """The address of each of `cells`, or empty text."""
    body = [[cell.url if isinstance(cell, Link) else "" for cell in row] for row in table.itertuples(index=False)]
    return [[""] * table.shape[1], *body]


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
    looks = [
        f'style="text-align:{align}"' + ' class="title"' * (name == "title")
        for align, name in zip(aligns, table.columns, strict=True)
    ]
    lines = []
    for number, (row, urls) in enumerate(zip(cells(table), links(table), strict=True)):
        tag, contents = "td" if number else "th", map(_html_cell, row, urls)
        tags = (f"<{tag} {look}>{html}</{tag}>" for look, html in zip(looks, contents, strict=True))
        lines.append(f"<tr>{''.join(tags)}</tr>")
    opening = '<table class="tickets">' if "title" in table else "<table>"
    return f"{opening}<caption>{escape(printable(title))}</caption>{''.join(lines)}</table>"


def _html_cell(text: str, url: str) -> str:
    return f'<a href="{escape(url)}" target="_blank" rel="noreferrer">{escape(text)}</a>' if url else escape(text)
