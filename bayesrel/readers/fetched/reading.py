"""A fetched folder as a tracker's export. Its manifest settles what must be guessed of an export made by hand."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pandas as pd

from bayesrel.data import Data, Dated, clock
from bayesrel.data.base import without_doubts
from bayesrel.data.doubts import Gap
from bayesrel.errors import InputError, counted
from bayesrel.options import spelled
from bayesrel.readers.fetched import stored
from bayesrel.readers.fetched.dates import described
from bayesrel.readers.fetched.stored import SERVICE_TITLES, TAG, TICKET_HEADERS, Manifest, Ticket
from bayesrel.readers.layouts.detect import Layout
from bayesrel.readers.layouts.tables import read_table
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.grid import Paging
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.vocabulary import split_names

STALE_AFTER = timedelta(days=3)  # so that Friday's fetch serves on Monday morning
_AGEING_AFTER = timedelta(days=1)
_LONG_SILENCE = timedelta(weeks=4)
_INSTANT = timedelta(microseconds=1)


def read_fetched(folder: Path, options: ReadOptions) -> Data:
    options.refuse(["sheet", "separator", "encoding"], "files that were not fetched")
    manifest = stored.read_manifest(folder)
    tickets, releases = stored.read_tickets(folder, manifest), stored.read_releases(folder, manifest)
    if not tickets:
        raise InputError(f"{manifest.address} had no tickets when it was fetched. Fetch again once it has some.")
    fetched = manifest.finished.astimezone(UTC).replace(tzinfo=None)
    table = _table(folder.resolve().name, tickets, _ending_by(fetched, options))
    table.notes.add(f"Fetched from {manifest.address} on {fetched:%Y-%m-%d at %H:%M} UTC.")
    _note_what_may_lack(manifest, table)
    if options.releases is None:
        if not any(release.kind == TAG for release in releases):
            options.refuse(["tag_prefix"], "a repository's tags, and this fetch has none")
        versions = {name for cell in {ticket.fix_versions for ticket in tickets} for name in split_names(cell)}
        table.releases = described(releases, versions, options.tag_prefix, table.notes)

    data = read_table(table, None if options.kind else Layout.BUG_LIST)
    # Every status was asked for, so tickets that are all open, or all closed, are no sign of a filter.
    source = without_doubts(data.source, [Gap.OPEN_BUGS, Gap.CLOSED_BUGS])
    source = replace(source, layout=f"a fetch from {SERVICE_TITLES[manifest.service]}")
    _refuse_end_after(fetched, data, options)
    if _is_about_the_present(fetched, options):
        source = _notes_on_the_present(manifest, tickets).added_to(source)
    return replace(data, source=source)


def _table(name: str, tickets: list[Ticket], options: ReadOptions) -> Table:
    """Without the columns that this project does not use. Rows are numbered as a spreadsheet shows them."""
    cells = pd.DataFrame(tickets, range(2, len(tickets) + 2), Ticket._fields, dtype=object)
    used = [field for field in Ticket._fields if field not in Ticket._field_defaults or cells[field].any()]
    headers = [getattr(TICKET_HEADERS, field) for field in used]
    # With its total stated, a round number of rows is no sign of a cut.
    table = Table(name, headers, cells[used].set_axis(range(len(used)), axis=1), options, paging=Paging(len(tickets)))
    table.notes.meet("row", len(tickets))
    return table


def _ending_by(fetched: datetime, options: ReadOptions) -> ReadOptions:
    """Nothing is known of the time after the fetch, and a silence before it is real."""
    if fetched >= clock.end_of_today():
        raise InputError(
            f"it was fetched on {fetched:%Y-%m-%d}, which is in the future. Correct this machine's clock or the "
            "tracker's, and fetch again."
        )
    if options.since is not None and options.since >= fetched:
        raise InputError(f"{spelled('since')} is after the fetch of {fetched:%Y-%m-%d}. Fetch again.")
    if options.end is not None:
        return replace(options, still_testing=True)
    # Options hold the first moment that is left out, but are made from the last that is kept.
    return replace(options, still_testing=True, until=min(options.until or fetched, fetched) - _INSTANT)


def _refuse_end_after(fetched: datetime, data: Data, options: ReadOptions) -> None:
    if options.end is None or not isinstance(data, Dated):
        return
    if data.tickets.start + timedelta(days=data.tickets.end) > fetched:
        raise InputError(
            f"{spelled('end')} is after the fetch of {fetched:%Y-%m-%d}, and nothing is known of the days since. "
            "Leave it out, or fetch again."
        )


def _is_about_the_present(fetched: datetime, options: ReadOptions) -> bool:
    """A question about the day of the fetch, or an earlier one, never grows old."""
    if options.until is not None:
        return (options.until - _INSTANT).date() > fetched.date()
    return options.end is None


def _note_what_may_lack(manifest: Manifest, table: Table) -> None:
    if not manifest.complete and not table.options.whole_export:
        table.notes.doubt(
            Gap.ROWS,
            f"The fetch is not whole: the tracker counted {counted(manifest.lacking, 'ticket')} more than it gave.",
            f"Fetch again. If no bug is missing, give {spelled('whole_export')}.",
        )
    if manifest.may_lack_private_tickets:
        table.notes.warn("It was fetched without a token, so any tickets that are not public are missing.")


def _notes_on_the_present(manifest: Manifest, tickets: list[Ticket]) -> Notes:
    notes, age, day = Notes(), datetime.now(UTC) - manifest.finished, manifest.finished.astimezone(UTC).date()
    days = counted(round(age / timedelta(days=1)), "day")
    cause = f"It was fetched {days} ago, on {day}, and lacks all that has happened since."
    if age > STALE_AFTER:
        remedy = f"Fetch again. For the answer as it stood then, give {spelled('until', day)}."
        notes.doubt(Gap.OLD_FETCH, cause, remedy)
    elif age > _AGEING_AFTER:
        notes.warn(f"{cause} Fetch again before you decide.")
    last_change = datetime.fromisoformat(max(ticket.updated for ticket in tickets)).date()
    if day - last_change > _LONG_SILENCE:
        notes.warn(
            f"No ticket has changed since {last_change}. That counts as testing that found nothing. If testing had "
            f"stopped, or moved to another tracker, give its last day with {spelled('until')}."
        )
    return notes
