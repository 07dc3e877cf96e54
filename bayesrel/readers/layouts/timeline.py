"""The moments at which bugs were opened, as failure times in days or as counts by day or week."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from bayesrel.data import Failures, clock
from bayesrel.data.tickets import Tickets
from bayesrel.data.trackers import MOST_STRAYS, bugs_before_long_silence, from_tickets
from bayesrel.errors import InputError, counted
from bayesrel.options import spelled
from bayesrel.readers.layouts.closings import closings
from bayesrel.readers.layouts.details import details_of
from bayesrel.readers.layouts.future import opened_by_today
from bayesrel.readers.layouts.hidden import doubt_unrated_bugs
from bayesrel.readers.layouts.release_dates import note_releases
from bayesrel.readers.layouts.scope import Scope, scope_of
from bayesrel.readers.layouts.stand_ins import leave_out_undated
from bayesrel.readers.layouts.tickets import keep_labelled, keep_part, keys_of
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.floats import as_written

_DAY = pd.Timedelta(days=1)
_DAYS_IN = {"day": 1, "week": 7}
_WITHOUT_BUGS = pd.Timedelta(weeks=4)  # how long a version with no bugs is taken to have been watched


def on_timeline(table: Table, opened: pd.Series, activity: pd.Series, layout: str, fix_version: str | None) -> Failures:
    """The filters choose the bugs. The export's other bugs stay beside them, and say when it ends.

    fix_version: the export's name for the release whose work list is asked about.
    """
    options, notes = table.options, table.notes
    opened = opened_by_today(table, opened)
    last = opened.max()
    keep_labelled(table)
    opened = opened[opened.index.isin(table.cells.index)].sort_values(kind="stable")
    export = replace(table, cells=table.cells.loc[opened.index])
    ending = options.until or last.to_pydatetime()
    scope = scope_of(table, export, ending, fix_version)
    version, dates = scope.version, scope.dates.in_use
    leave_out_undated(table, opened)
    of_versions = opened.index.isin(scope.rows)
    own = opened[of_versions] if of_versions.any() else opened
    whole_days = bool((own == own.dt.normalize()).all())
    _keep_period(table, opened[table.cells.index], may_be_empty=version in dates or fix_version is not None)
    whole = of_versions & opened.index.isin(table.cells.index)
    part = keep_part(table, export)
    start, origin = _start(table, opened[whole], ending, dates.get(version or ""))
    days, unit = ((opened - start) / _DAY).to_numpy(float, copy=True), options.group_by or "day"
    notes.add(f"Time is in {unit}s from {origin}. Calendar time stands in for test effort, as if that were steady.")
    _note_strays(table, days[whole], version is not None)
    if not whole_days and table.has("key"):
        _note_import(table, opened[whole])
    if whole_days:
        days[whole], days[~whole] = _spread(days[whole]), _spread(days[~whole])
        if not options.group_by:
            notes.add(
                "The dates have no time of day, so each day's bugs are spread evenly over it. See "
                f"{spelled('group_by')}."
            )
    end = _end(table, days[whole], start, last, whole_days)
    closed = _closed(export, opened, start, days, end)
    narrowed = bool(options.severity or options.component)
    tickets = Tickets(
        start.to_pydatetime(), end, _DAYS_IN[unit], days, whole, part, closed, scope.labels, version, narrowed
    )
    tickets = _with_work_list(table, replace(tickets, details=details_of(export)), scope, opened.index)
    tickets = _with_releases(table, replace(tickets, keys=keys_of(export), filters=_filters(table)), dates)
    tickets = replace(tickets, overdue=_release_days(table, tickets, scope.dates.overdue))
    tickets = _with_activity(table, tickets, activity)
    in_time = whole | (days < end if options.until or options.end else True)
    is_kept = of_versions | opened.index.isin(scope.targeted) | (not options.no_history)
    tickets = tickets.only(in_time & is_kept)
    _note_silence(table, tickets)
    doubt_unrated_bugs(table, tickets)
    note_releases(table, tickets)
    if not options.group_by:
        return from_tickets(tickets, False, table.source(layout, "days"))
    if rest := end / _DAYS_IN[unit] % 1:
        notes.add(f"The last {unit} is incomplete, and counts as {rest:.2f} of one.")
    return from_tickets(tickets, True, table.source(f"{layout}, counted by {unit}", f"{unit}s"))


def _with_work_list(table: Table, tickets: Tickets, scope: Scope, rows: pd.Index) -> Tickets:
    if scope.fix_version is not None and tickets.closed is None:
        raise InputError(
            f"{spelled('fix_version')} lists a release's open bugs, and these data do not say which are open. Export "
            f"the status and the date of closing too, or name a column with {spelled('columns', 'status=NAME')}."
        )
    targeted = rows.isin(scope.targeted) if table.options.versions_asked else None
    return replace(tickets, fix_version=scope.fix_version, targeted=targeted, infers_dates=scope.infers_dates)


def _start(table: Table, opened: pd.Series, ending: datetime, release: datetime | None) -> tuple[pd.Timestamp, str]:
    """The moment from which time counts, and that in words."""
    if table.options.since:
        return pd.Timestamp(table.options.since), f"{table.options.since:%Y-%m-%d %H:%M}"
    if len(opened):
        # Starting at the first bug itself would give it a waiting time of 0, which several models cannot explain.
        start, reason = opened.min().normalize(), "the day of the first bug"
    else:
        start, reason = pd.Timestamp(ending).normalize() - _WITHOUT_BUGS, "four weeks before the end"
        if release is not None and release < start:
            start, reason = pd.Timestamp(release), "the day of the release"
    return start, f"{start:%Y-%m-%d %H:%M}, {reason} ({spelled('since')} sets another)"


def _with_releases(table: Table, tickets: Tickets, dates: dict[str, datetime]) -> Tickets:
    options = table.options
    if tickets.release_name is None and options.release_on:
        tickets = replace(tickets, release_on=(options.release_on - tickets.start) / _DAY)
    return replace(tickets, releases=_release_days(table, tickets, dates))


def _release_days(table: Table, tickets: Tickets, dates: dict[str, datetime]) -> dict[str, float]:
    if table.options.no_history:
        dates = {name: day for name, day in dates.items() if name == tickets.release_name}
    return {name: (day - tickets.start) / _DAY for name, day in dates.items()}


def _with_activity(table: Table, tickets: Tickets, activity: pd.Series) -> Tickets:
    days = np.unique(((activity - tickets.start) / _DAY).to_numpy(float))
    # An end that nobody gave is the moment of the last bug, which belongs to the data.
    is_cut = table.options.until is not None or table.options.end is not None
    known = days < tickets.end if is_cut else days <= tickets.end
    return replace(tickets, activity=days[known], still_testing=table.options.still_testing)


def _filters(table: Table) -> dict[str, list[str]]:
    options = table.options
    given = {name: getattr(options, name) for name in ("affects_version", "severity", "component", "label", "type")}
    filters = {name: list(map(as_written, names)) for name, names in given.items() if names}
    if options.fix_version is not None:
        filters["fix_version"] = [options.fix_version]
    if options.since is not None:
        filters["since"] = [options.since.isoformat()]
    return filters


def _keep_period(table: Table, opened: pd.Series, *, may_be_empty: bool) -> None:
    since, until = table.options.since, table.options.until
    early = opened < (since or opened.min())
    late = pd.Series(False, opened.index) if until is None else opened >= pd.Timestamp(until)
    if (early | late).all() and not (since and until) and not may_be_empty:
        raise InputError(
            f"no bug is left: they were opened from {opened.min():%Y-%m-%d} to {opened.max():%Y-%m-%d}. Change "
            f"{spelled('since')} or {spelled('until')}, or give both for a period without bugs."
        )
    table.drop(early, f"opened before {spelled('since')}")
    table.drop(late[~early], f"opened after {spelled('until')}")


def _note_strays(table: Table, days: np.ndarray, is_version: bool) -> None:
    """One mistyped year would pass for years of testing without a failure.

    A version's first few bugs often come long before the rest, and its forecast allows for that.
    """
    if before := bugs_before_long_silence(days):
        table.notes.add(
            f"After the first {counted(before, 'bug')} there is none for {days[before] - days[before - 1]:,.0f} days. "
            f"If a date is wrong or testing stood still, give {spelled('since')} or {spelled('until')}.",
            warn=not (is_version and before <= MOST_STRAYS),
        )


def _note_import(table: Table, opened: pd.Series) -> None:
    """Tickets that were moved from another tracker bear the date of the move, and the calm after it is no growth."""
    moments = opened[opened != opened.dt.normalize()].to_numpy()
    within = np.searchsorted(moments, moments + np.timedelta64(5, "m"), "right") - np.arange(len(moments))
    if within.max(initial=0) >= max(20, len(opened) / 10):
        table.notes.warn(
            f"{within.max():,} bugs were opened within five minutes, as in an import, on "
            f"{pd.Timestamp(moments[within.argmax()]):%Y-%m-%d}. The calm after them can pass for growth in "
            f"reliability. If they were found earlier, start after that day with {spelled('since')}."
        )


def _note_silence(table: Table, tickets: Tickets) -> None:
    """Four weeks, and ten usual gaps, without a bug."""
    days = tickets.opened[tickets.whole]
    if tickets.still_testing:
        return
    if len(days) > 3 and (quiet := tickets.end - days[-1]) > max(28, 10 * np.diff(days).mean()):
        table.notes.warn(
            f"No bug was opened in the last {quiet:,.0f} days, since {tickets.day(days[-1])}. That counts as testing "
            f"that found nothing. If testing had stopped, give its last day with {spelled('until')}."
        )


def _spread(days: np.ndarray) -> np.ndarray:
    """The expected places of k uniform moments in a day. Ties would look like bursts of endless intensity."""
    same_day = pd.Series(days).groupby(days)
    return days + ((same_day.cumcount() + 1) / (same_day.transform("size") + 1)).to_numpy(float)


def _end(table: Table, days: np.ndarray, start: pd.Timestamp, last: pd.Timestamp, whole_days: bool) -> float:
    """`last` is the whole export's last bug."""
    options, length = table.options, _DAYS_IN[table.options.group_by or "day"]
    if options.until is not None:
        return (pd.Timestamp(options.until) - start) / _DAY
    if options.end is not None:
        latest = days.max(initial=0)
        if whole_days and options.group_by:
            latest = np.floor(latest)
        if not latest <= options.end * length <= 200_000:
            raise InputError(
                f"{spelled('end')} counts {options.group_by or 'day'}s from the start, and the last bug came at "
                f"{latest / length:,.2f}. Give a later end within 500 years, or a date with {spelled('until')}."
            )
        if options.end * length > (days_so_far := (clock.end_of_today() - start.to_pydatetime()) / _DAY):
            raise InputError(
                f"{spelled('end')} is in the future, and days that have not come are no evidence. Today ends at "
                f"{days_so_far / length:,.2f}; give no more. For a planned release, give {spelled('release_on')}."
            )
        return options.end * length
    latest = (last - start) / _DAY
    if latest < 0:
        raise InputError(f"{spelled('since')} is after the export's last bug. Give {spelled('until')} too.")
    by_day = whole_days or options.group_by or latest == 0
    bug = "the export's last bug" if latest > days.max(initial=-1) else "the last bug"
    table.notes.warn(
        f"Time is calendar time, and testing is taken to end {'with the day of' if by_day else 'at'} {bug}. If it "
        f"went on, give {spelled('until', 'DATE')}."
    )
    return float(np.floor(latest) + 1 if by_day else latest)


def _closed(export: Table, opened: pd.Series, start: pd.Timestamp, days: np.ndarray, end: float) -> np.ndarray | None:
    """As `Tickets.closed`. Where an end was given, what was closed after it is still open."""
    if (found := closings(export, opened)) is None:
        return None
    moments, is_cut = found["closed"], bool(export.options.until or export.options.end)
    if moments.isna().all() and not found["open"].all() and is_cut and end <= days.max():
        export.notes.add("No column gives the dates of closing, so which bugs were open at that end is not known.")
        return None
    closed = ((moments - start) / _DAY).to_numpy(float)
    closed = np.where(closed < np.floor(days) - 1, np.nan, np.maximum(closed, days))
    closed = np.where(closed >= end, np.inf if is_cut else end, closed)
    return np.where(found["open"], np.inf, closed)
