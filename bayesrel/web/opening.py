"""Opening a file with the settings of the last one: which of them still hold, and which version to begin with."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayesrel.data import Data, Dated
from bayesrel.errors import InputError
from bayesrel.files import printable
from bayesrel.options import spelled, table
from bayesrel.web import menus
from bayesrel.web.answers import inspected
from bayesrel.web.fields import RELEASES, Query

_OF_DATED_DATA = {option.name for option in table.READ_OPTIONS if option.group == table.DATED}
_TICKETS_COMPARED = 5000


def opened(query: Query) -> dict[str, object]:
    """The fields that must change for this file, a note on each change, and the version to begin with."""
    if _is_readable(query):
        first_choice = menus.first_choice(inspected(query).facts)
        return {"fields": {}, "notes": _on_an_empty_version(query), "first_choice": first_choice}
    readable = next(filter(_is_readable, _with_less_and_less(menus.unfiltered(query))), None)
    if readable is None:  # reading it will say what is wrong, beside the field that can mend it
        return {"fields": {}, "notes": [], "first_choice": {}}
    facts, given = inspected(readable).facts, dict(query.reading)
    changed: dict[str, str] = {}
    notes = []
    if corrections := [name for name in given if name not in menus.FILTERS and name not in dict(readable.reading)]:
        changed |= dict.fromkeys(corrections, "")
        notes.append("This file cannot be read with the earlier corrections to the format, so they are cleared.")
    if query.releases and not readable.releases:
        changed[RELEASES] = ""
        notes.append(f"The release dates in {printable(query.releases.name)} do not suit this file, and are left out.")
    if "first_date" not in facts:
        for name in _OF_DATED_DATA.intersection(given):
            changed[name] = ""
            notes.append(f"This file has no dated bugs, so {spelled(name)} is cleared.")
        return {"fields": changed, "notes": notes, "first_choice": {}}

    for name, choices in menus.groups(readable).items():
        offered = {value.casefold() for value, _ in choices}
        wanted = [part.strip() for part in given.get(name, "").split(",") if part.strip()]
        lacking = [part for part in wanted if part.casefold() not in offered]
        if lacking:
            changed[name] = ",".join(part for part in wanted if part not in lacking)
            named = printable(" and ".join(lacking))
            notes.append(f"This file lacks {named}, so its choice under {spelled(name)} is undone.")
    if "" in (changed.get("affects_version"), changed.get("fix_version")):
        changed["release_on"] = ""  # it was that version's day
    return {"fields": changed, "notes": notes, "first_choice": menus.first_choice(facts)}


def latest_tickets(data: Data) -> list[str]:
    """Two exports of one product share some of these. Their versions cannot tell, as most products have a 2.0."""
    if not isinstance(data, Dated):
        return []
    tickets = data.tickets
    rows = np.argsort(tickets.opened)[-_TICKETS_COMPARED:]
    moments = tickets.moments(tickets.opened[rows])
    if tickets.keys is None:
        return [str(moment) for moment in moments]
    return [f"{printable(str(key))} {moment.date()}" for key, moment in zip(tickets.keys[rows], moments, strict=True)]


def _on_an_empty_version(query: Query) -> list[str]:
    """The release dates may know a version that the export does not, and then reading it raises nothing."""
    version = dict(query.reading).get("affects_version")
    if version is None or "fix_version" in dict(query.reading) or inspected(query).facts["bugs"]:
        return []
    return [f"This file has no bugs to count for {printable(version)}. Check it, and {spelled('affects_version')}."]


def _is_readable(query: Query) -> bool:
    try:
        inspected(query)
    except InputError:
        return False
    return True


def _with_less_and_less(query: Query) -> Iterator[Query]:
    for reading in dict.fromkeys((query.reading, ())):
        for releases in dict.fromkeys((query.releases, None)):
            yield replace(query, reading=reading, releases=releases)
