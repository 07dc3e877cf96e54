"""Telling the header from the title rows above it."""

import re

from bayesrel.readers.options import ReadOptions
from bayesrel.readers.words.moments import is_written_date
from bayesrel.readers.words.roles import is_known, matching, names_cycle
from bayesrel.readers.words.vocabulary import outcome_of, plain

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


def stacked_header(rows: list[list[str]], at: int) -> tuple[int, list[str], list[str]]:
    """A header of two rows, as merged cells leave it: its first row, each column's own name, and the name above."""
    for top in (at - 1, at):
        if 0 <= top < len(rows) - 1 and _is_stacked(rows[top], rows[top + 1]):
            upper, lower = rows[top : top + 2]
            bands, band = [], ""
            for above, own in zip(upper, lower, strict=True):
                band = (above or band) if own else ""
                bands.append(band)
            return top, [own or above for above, own in zip(upper, lower, strict=True)], bands
    return at, rows[at], []


def _is_stacked(upper: list[str], lower: list[str]) -> bool:
    own = [cell for cell in lower if cell]
    if not own or _has_values([cell for cell in own if not names_cycle(cell)]) or any(map(outcome_of, own)):
        return False
    # Cycles above repeated columns, such as "Status" and "Defect".
    results = [at for group in matching("result", lower) for at in group]
    repeated = len(results) > len({plain(lower[at]) for at in results})
    if repeated and sum(map(bool, upper[results[0] + 1 :])) and len(set(upper) - {""}) > 1:
        return True
    # Or one name, such as "Results", that spans several columns beside others that span both rows.
    pairs = list(zip(upper, lower, strict=True))
    spans_rows = any(is_known(above) and not below for above, below in pairs)
    spans_columns = any(below and not above for above, below in pairs)
    if any(above and below and beside for (above, below), beside in zip(pairs, [*upper[1:], True], strict=True)):
        return False
    return (
        spans_rows and spans_columns and sum(is_known(cell) or names_cycle(cell) for cell in own) > len(own) / 2 > 0.5
    )
