"""The dates of a fetched project's releases, in the form in which an export carries its own."""

from collections.abc import Collection
from datetime import datetime

from bayesrel.data.account import Fate
from bayesrel.readers.fetched.stored import TAG, Release
from bayesrel.readers.notes import Notes
from bayesrel.readers.releases.tables import Listed
from bayesrel.readers.releases.tags import NAME, own_releases
from bayesrel.readers.table.grid import Described
from bayesrel.readers.words.versions import match


def described(releases: list[Release], versions: Collection[str], tag_prefix: str | None, notes: Notes) -> Described:
    """`versions` are those that the tickets name. A published tag outranks the date of its milestone."""
    tags = _listed([release for release in releases if release.kind == TAG])
    of_tracker = _listed([release for release in releases if release.kind != TAG])
    if tags:
        notes.meet(NAME, len(tags))
        tags = own_releases(tags, versions, tag_prefix, notes)
        notes.tally(NAME, Fate.COUNTED, len(tags))
    published = match([each.name for each in of_tracker], [each.name for each in tags if not each.is_pending])
    of_tracker = [each for each in of_tracker if each.name not in published]
    # A prerelease under a final name says less than the plan of its milestone does.
    planned = match([each.name for each in tags if each.is_pending], [each.name for each in of_tracker])
    tags = [each for each in tags if each.name not in planned]
    return {each.name: (f"{each.day:%Y-%m-%d}", "no" if each.is_pending else "yes") for each in (*of_tracker, *tags)}


def _listed(releases: list[Release]) -> list[Listed]:
    """Those that have a date, in its order."""
    dated = sorted((release for release in releases if release.date), key=lambda release: release.date)
    return [Listed(each.name, datetime.fromisoformat(each.date), each.released != "true") for each in dated]
