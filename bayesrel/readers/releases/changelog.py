"""A changelog, whose headings give versions and their dates."""

import re

import pandas as pd

from bayesrel.readers.table.grid import Grid

_SUFFIXES = (".md", ".markdown", ".rst")
_NAMES = ("changelog", "changes", "history", "news")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d{1,2} [A-Z][a-z]+,? \d{4}|[A-Z][a-z]+\.? \d{1,2},? \d{4}")
_VERSION = re.compile(r"(?<![\w.-])[\w/@-]*?\d+(\.\d+)+(-?[A-Za-z]+[.-]?\d*)?")
_LINK_TARGET = re.compile(r"\]\([^)]*\)")
_UNDERLINE = re.compile(r"([=~^-])\1{2,}")
_LONGEST_HEADING = 500


def is_changelog(name: str) -> bool:
    return name.casefold().endswith(_SUFFIXES) or name.casefold().removesuffix(".txt") in _NAMES


def read_changelog(text: str) -> Grid | None:
    """From headings such as "## [2.6.0] - 2025-09-06", or underlined ones. None where no heading has a date."""
    lines, rows = [line.strip()[:_LONGEST_HEADING] for line in text.splitlines()], []
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if line.startswith("#") or _UNDERLINE.fullmatch(following):
            heading = _LINK_TARGET.sub("]", line)
            day, version = _DATE.search(heading), _VERSION.search(_DATE.sub(" ", heading))
            if version:
                rows.append((version[0], day[0] if day else "", str("unreleased" not in heading.casefold())))
    if not any(day for _, day, _ in rows):
        return None
    return Grid.of_frame(pd.DataFrame(rows, columns=["version", "date", "released"]))
