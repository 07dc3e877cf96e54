"""Telling the header from the title rows above it."""

import re

from bayesrel.readers.options import ReadOptions
from bayesrel.readers.words.moments import is_written_date
from bayesrel.readers.words.roles import is_known
from bayesrel.readers.words.vocabulary import plain

_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
SEARCHED = 40


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def find_header(rows: list[list[str]], options: ReadOptions) -> tuple[int, int]:
    """The position of the header among non-empty rows, and how many of its names are known."""
    named = {plain(name) for name in options.columns.values()}
    filled = [[cell for cell in row if cell] for row in rows[:SEARCHED]]
    known = [sum(is_known(cell) or plain(cell) in named for cell in set(cells)) for cells in filled]
    widest = max(map(len, filled))
    wide = [at for at, cells in enumerate(filled) if len(cells) > widest / 2 and not cells[0].startswith("# ")]
    first = wide[0] if wide else 0
    if widest > 1 and known[first] >= 2:
        # Rows of data can hold words such as "Bug" too, so a later row must be clearly better.
        known = [count if at <= first or count > known[first] + 1 else 0 for at, count in enumerate(known)]
    best = max(range(len(filled)), key=lambda at: (known[at], at in wide, -at))
    if known[best] == 0 or (best not in wide and best < first and known[best] == 1 and widest > 2):
        best = first
    # "Fault 1" is a usual header, but not in a row that has a date or number under a row that has none.
    if best > first and len(filled[first]) >= len(filled[best]) and _has_values(filled[best]):
        best = best if _has_values(filled[first]) else first
    return best, known[best]


def _has_values(cells: list[str]) -> bool:
    return any(is_number(cell) or is_written_date(cell) for cell in cells[:50])
