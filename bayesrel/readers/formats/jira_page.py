"""Jira's printable page of full content, and its Word export: a heading and a few small tables for each issue."""

import re
from collections.abc import Iterable, Mapping

from bayesrel.readers.words.roles import is_known, matching

_HEADING = re.compile(r"\[([A-Z][A-Z0-9_]*-\d+)\] ")
_DATE_LABEL = re.compile(r" (\w+): (?=\d|[A-Z][a-z]{2} \d)")


def issues_in(rows: Iterable[Mapping[int, str]]) -> list[dict[str, str]]:
    """One record an issue, from the rows of all the page's tables. Empty for any other page."""
    issues: list[dict[str, str]] = []
    for row in rows:
        heading = _heading(next(iter(row.values())))
        if heading:
            issues.append(heading)
        elif issues:
            for column, cell in row.items():
                name, value = cell.removesuffix(":").strip(), row.get(column + 1, "")
                if cell.endswith(":") and is_known(name):
                    issues[-1].setdefault("Issue Type" if name == "Type" else name, "" if value == "None" else value)
    return issues


def _heading(cell: str) -> dict[str, str]:
    """From the like of "[AB-1] It fails Created: 13/Feb/26 Updated: 14/Feb/26"."""
    # A subtask's heading has its parent on the line above.
    key = next(filter(None, map(_HEADING.match, cell.splitlines())), None)
    if key is None:
        return {}
    _, *parts = _DATE_LABEL.split(" ".join(cell.split()))
    dates = {name: day for name, day in zip(parts[::2], parts[1::2], strict=True) if is_known(name)}
    return {"Issue key": key[1], **dates} if matching("opened", list(dates)) else {}
