"""Whether delimited text was cut in the middle of its last row."""

from bayesrel.readers.table.footers import is_closing_remark
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.statuses import UNKNOWN, meaning_of
from bayesrel.readers.words.vocabulary import means_end, outcome_of

_BAD_NEWS = ("failed", "error", "open", "reopened")  # which no row above may have


def is_cut(table: Table, grid: Grid) -> bool:
    """People leave out empty cells and the last line break too, so the row must differ from those above it."""
    widths = [width for row, width in grid.last_widths.items() if row in table.cells.index[-len(grid.last_widths) :]]
    if not widths:
        return False
    last, width = table.cells.iloc[-1], widths[-1]
    if any(map(means_end, last)) or is_closing_remark(last):
        return False
    deciding = table.positions("result", "status")
    if width < min(widths[:-1], default=len(table.headers)):
        is_remark = width == 1  # once it has its line break
        return grid.is_unended or (not is_remark and any(at >= width for at in deciding))
    if not grid.is_unended:
        return False
    # The cut may have taken the result or status, or only the end of it.
    for at in (at for at in deciding if at >= width - 1):
        above, word = set(table.cells[at].iloc[:-1]), last[at]
        if word in above or outcome_of(word) or meaning_of(word) != UNKNOWN:
            continue
        if any(whole.casefold().startswith(word.casefold()) for whole in (*above, *_BAD_NEWS)):
            return True
    return False
