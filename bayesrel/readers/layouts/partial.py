"""Signs that an export is only a part of the tracker. docs/evidence.md has the figures behind each setting."""

from dataclasses import replace

import pandas as pd

from bayesrel.data.doubts import Gap
from bayesrel.errors import InputError, counted
from bayesrel.options import spelled
from bayesrel.readers.layouts.closings import closings
from bayesrel.readers.layouts.tickets import keep_bugs
from bayesrel.readers.notes import Notes
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.vocabulary import plain

_ROUND_SIZES = (100, 200, 250, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000)
# By tool: a header that only its API writes, and the usual sizes of a page. The first that fits decides.
_PAGES = {
    "GitLab": (r"iid", (20,)),
    "YouTrack": (r"idreadable", (42,)),
    "Linear": (r"identifier", (50,)),
    "Redmine": (r"createdon", (25,)),
    "Bugzilla": (r"creationtime", (20,)),
    "Mantis": (r"reproducibility", (50,)),
    "Jira": (r"self|expand", (50,)),
    "GitHub": (r"statereason|htmlurl|createdat", (30,)),
}
_FETCH = "Fetch the other pages, and give the folder that holds them all."

_BUGS_IN_ONE_STATE = 20  # fewer are often all closed, or all open, in a whole export
_MOST = 0.8
_TICKETS_SINCE_THE_LAST_BUG = 10
_TICKETS_FOR_A_SHARE = 20
_FALL_IN_LABELLING = 3


def note_stated_cut(table: Table, *, is_bug_list: bool) -> None:
    """The reply's own paging says that rows are missing."""
    total = table.paging.total
    if not total and not table.paging.more:
        return
    keys = table.positions("key")
    rows = len(table.cells[keys].drop_duplicates() if table.filled("key") else table.cells)  # pages can overlap
    if total and total <= rows:
        return
    extent = f"of {total:,}" if total else "and says that more follow"
    cause = f"The export is cut off: it has {counted(rows, 'row')} {extent}."
    if is_bug_list:
        _doubt(table, Gap.ROWS, cause, _FETCH)
    else:
        table.notes.doubt(Gap.ROWS, cause, _FETCH)


def note_partial_export(table: Table, as_exported: Table, opened: pd.Series) -> None:
    """`table` holds the bugs, and `as_exported` all the rows that they were chosen from."""
    _note_full_pages(table, len(as_exported.cells))
    tickets = _every_ticket(as_exported, opened)
    opened = opened[tickets.cells.index]
    _note_one_state(table, tickets, opened)
    _note_unlabelled(table, tickets, opened)


def _doubt(table: Table, gap: Gap, cause: str, remedy: str) -> None:
    vouch = spelled("whole_export")
    if table.options.whole_export:
        table.notes.add(f"The export is taken to hold every bug, as {vouch} says.")
    else:
        table.notes.doubt(gap, cause, f"{remedy} If no bug is missing, give {vouch}.")


def _every_ticket(as_exported: Table, opened: pd.Series) -> Table:
    """The dated ones of any type and resolution, without repeats and pull requests. Its notes go nowhere."""
    options = replace(as_exported.options, type=("all",), drop_resolutions=("none",), until=None, since=None)
    tickets = replace(as_exported, options=options, notes=Notes(), used=dict(as_exported.used))
    keep_bugs(tickets, tickets.at(tickets.headers.index(tickets.used["opened"])), expect_tickets=True)
    tickets.cells = tickets.cells[tickets.cells.index.isin(opened.index)]
    return tickets


def _note_full_pages(table: Table, rows: int) -> None:
    if table.paging.total or table.paging.more:  # its own word is better than a guess
        return
    pages = table.page_rows or (rows,)
    if len(set(pages)) > 1:  # a short or empty page is the last
        return
    size = pages[0]
    tool = next((name for name, (header, _) in _PAGES.items() if table.headed(header)), None)
    if tool is not None and size in _PAGES[tool][1]:
        extent = "one page" if len(pages) == 1 else f"{len(pages):,} full pages"
        cause = f"There are exactly {sum(pages):,} rows, which is {extent} of {tool}'s reply, so it may be cut off."
        _doubt(table, Gap.ROWS, cause, _FETCH)
    elif size in _ROUND_SIZES:
        in_each = "" if len(pages) == 1 else f" in each of the {len(pages):,} parts"
        cause = f"There are exactly {size:,} rows{in_each}, where exports are often cut off."
        _doubt(table, Gap.ROWS, cause, "Export the rest too, and give the folder that holds all the parts.")


def _note_one_state(table: Table, tickets: Table, opened: pd.Series) -> None:
    """One ticket in the other state, of whatever type, shows that the export was not filtered by status."""
    bugs = len(table.cells)
    if bugs < _BUGS_IN_ONE_STATE:
        return
    try:
        states = closings(tickets, opened)
    except InputError:  # where it is a bug's date that is wrong, the timeline says so
        return
    if states is None:
        return
    remedy = "Export it again with no filter on status or resolution."
    if not states["open"].any():
        cause = f"All {bugs:,} bugs are closed, so the export may leave out the open ones, and with them the newest."
        _doubt(table, Gap.OPEN_BUGS, cause, remedy)
    elif states["open"].all():
        cause = f"All {bugs:,} bugs are open, so the export may leave out the closed ones."
        _doubt(table, Gap.CLOSED_BUGS, cause, remedy)


def _note_unlabelled(table: Table, tickets: Table, opened: pd.Series) -> None:
    """Where labels tell the bugs, a team that stops labelling looks like one that stops finding them."""
    if not tickets.filled("label") or opened.empty:
        return
    oldest_first = opened.sort_values(kind="stable").index
    is_bug = pd.Series(oldest_first.isin(table.cells.index), oldest_first)
    unlabelled = ~is_bug & ~_is_marked(tickets)[oldest_first]
    until = table.options.until
    if until is not None and opened[oldest_first][is_bug].max() >= until:
        # Bugs were still labelled after the period asked about, so later habits have no bearing on it.
        in_period = opened[oldest_first] < until
        unlabelled, is_bug = unlabelled[in_period], is_bug[in_period]
    sign = _sign_of_no_labelling(unlabelled, is_bug)
    if sign is None:
        return
    cause = (
        f"{unlabelled.sum():,} of the {len(unlabelled):,} tickets have no label{sign}, so bugs may go uncounted "
        "because nobody labels them."
    )
    remedy = f"Label the bugs and export again, or count every ticket with {spelled('type', 'all')}."
    _doubt(table, Gap.UNLABELLED_BUGS, cause, remedy)


def _is_marked(tickets: Table) -> pd.Series:
    """Whether each has a label or a type. GitLab gives every ticket the type "issue", which says nothing."""
    marked = pd.Series(False, tickets.cells.index)
    for at in tickets.positions("label", "type"):
        marked |= ~each(tickets.cells[at], plain).isin(["", "issue"])
    return marked


def _sign_of_no_labelling(unlabelled: pd.Series, is_bug: pd.Series) -> str | None:
    """Words to follow the count of tickets without a label; None if there is no sign."""
    since_last_bug = unlabelled[is_bug.cumsum() == is_bug.sum()].iloc[1:]
    if len(since_last_bug) >= _TICKETS_SINCE_THE_LAST_BUG and since_last_bug.mean() >= _MOST:
        return f", among them {since_last_bug.sum():,} of the {len(since_last_bug):,} since the last bug"
    if len(unlabelled) >= _TICKETS_FOR_A_SHARE and unlabelled.mean() >= _MOST:
        return ""
    count = max(_TICKETS_FOR_A_SHARE, len(unlabelled) // 4)
    earlier, latest = unlabelled.iloc[:-count], unlabelled.iloc[-count:]
    if len(earlier) >= _TICKETS_FOR_A_SHARE and (~latest).mean() * _FALL_IN_LABELLING < (~earlier).mean():
        return f", among them {latest.sum():,} of the latest {count:,}"
    return None
