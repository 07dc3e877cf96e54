"""The dates of releases, set beside an export's own names for its versions."""

import re
from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

import pandas as pd

from bayesrel.data.account import Fate
from bayesrel.data.doubts import Gap
from bayesrel.data.releases import release_days
from bayesrel.data.tickets import Tickets
from bayesrel.data.versions import Version
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.releases import read_releases
from bayesrel.readers.releases.checks import signs_of_wrong_dates
from bayesrel.readers.releases.tables import Listed
from bayesrel.readers.releases.tags import NAME, own_releases
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.versions import main_product, match, shape, version_key

_DAY, _MOMENT = timedelta(days=1), timedelta(seconds=1)
_DOTTED = re.compile(r"\d[._]\d")


class Dates(NamedTuple):
    """By the export's name for each version, or by the list's for one that has no bugs.

    overdue: the plans that had passed without a release. Only a replay of the weeks before them uses these.
    """

    in_use: dict[str, datetime]
    overdue: dict[str, datetime]


def release_dates(table: Table, versions: Collection[str], end: datetime) -> Dates:
    """`end` is that of the data."""
    options = table.options
    is_given = options.releases is not None
    listed = read_releases(options.releases, options.date_order) if is_given else _inside_export(table)
    if any(each.is_of_a_part for each in listed) and not options.no_history:
        table.notes.doubt(
            Gap.RELEASE_DATES,
            "The list of releases is only a part: one page of a longer list, or the tags of a shallow clone.",
            f"Give all its pages in one file to {spelled('releases')}, or fetch the whole history.",
        )
    if is_given:
        table.notes.meet(NAME, len(listed))
        listed = own_releases(listed, [*versions, *options.versions_asked], options.tag_prefix, table.notes)
    if not is_given and not (listed and versions):
        return Dates({}, {})
    if not versions:
        raise InputError(
            f"no bug has a version, so {spelled('releases')} has nothing to date. Name the column of versions with "
            f"{spelled('columns', 'version=NAME')}, or give the date of one release with {spelled('release_on')}."
        )
    asked = options.versions_asked
    _check_numbers(listed, [*versions, *asked])
    dated = _one_date_each(table, listed, end)
    if is_given and not match([*versions, *asked], [release.name for release in listed]):
        raise InputError(
            f"{spelled('releases')} names no version of the export. It has the like of "
            f"{listing([release.name for release in listed][-3:])}, and the bugs have {listing(list(versions)[-3:])}. "
            "Give this project's dates, under the names that its tracker uses."
        )
    in_use = _under_export_names(dated, versions, asked)
    if is_given:
        table.notes.tally(NAME, Fate.COUNTED, used := min(len(in_use), len(dated)))
        table.notes.tally(NAME, Fate.LEFT_OUT, len(dated) - used, "as previews, builds or other products")
        table.notes.tally(NAME, Fate.LEFT_OUT, len(listed) - len(dated), "as undated, overdue or repeated")
    late = {each.name: each.day for each in listed if each.day is not None and each.name not in dated}
    with_late = _under_export_names(dated | late, versions, asked) if late else {}
    return Dates(in_use, {name: day for name, day in with_late.items() if name not in in_use})


def _under_export_names(dated: dict[str, datetime], versions: Collection[str], asked: list[str]) -> dict[str, datetime]:
    matched = match(versions, dated)
    without_bugs = _without_bugs(dated, matched, versions)
    # The user's name for a version with no bugs yet stands in for the tracker's.
    known = set(map(version_key, versions))
    for name, other in match([name for name in asked if version_key(name) not in known], dated).items():
        if other not in matched.values():
            matched[name] = other
    found = {name: dated[name] for name in without_bugs if name not in matched.values()}
    return found | {name: dated[other] for name, other in matched.items()}


def _inside_export(table: Table) -> list[Listed]:
    """Nobody asked for these dates, so a bad one must not keep the bugs from being read."""
    if not table.releases:
        return []
    rows = [(name, day, shipped) for name, (day, shipped) in table.releases.items()]
    try:
        listed = read_releases(pd.DataFrame(rows, columns=["version", "date", "released"]), None)
    except InputError:
        table.notes.warn(f"The export's own release dates cannot be read. Give them with {spelled('releases')}.")
        return []
    table.notes.add(f"The release dates are those inside the export. {spelled('releases')} gives others.")
    return listed


def note_releases(table: Table, tickets: Tickets) -> None:
    """Where the dates came from, and whether the version that was asked about has one."""
    if inferred := release_days(tickets).keys() - tickets.releases.keys():
        table.notes.add(
            f"The release dates of {counted(len(inferred), 'version')} are inferred from when the fixes under "
            f"{table.used['fix_version']!r} ceased. Give the real ones with {spelled('releases')}."
        )
    name = tickets.release_name
    if table.options.releases is not None and name and name not in tickets.releases:
        table.notes.warn(
            f"{spelled('releases')} has no date for the version {name!r}. Add it there, or give "
            f"{spelled('release_on')}."
        )
    # A milestone takes no bugs once it has shipped, so its bugs say nothing of its date.
    has_milestones = any(doubt.gap is Gap.STAND_IN_VERSIONS for doubt in table.notes.doubts)
    has_milestones |= "version" not in tickets.labels
    if tickets.releases and not has_milestones and (signs := signs_of_wrong_dates(tickets)):
        table.notes.doubt(
            Gap.RELEASE_DATES,
            f"The release dates do not suit these bugs. {signs[0]}",
            f"Give this product's own dates to {spelled('releases')}, or do without the earlier releases with "
            f"{spelled('no_history')}.",
        )


def is_awaited(table: Table, versions: Collection[str], dates: Collection[str]) -> bool:
    """Whether the one version that was asked for has no bugs yet, and is known through a date."""
    asked = table.options.versions_asked
    if len(asked) != 1 or version_key(asked[0]) in map(version_key, versions):
        return False
    if asked[0] in dates:
        table.notes.add(f"No bug has the version {asked[0]!r} yet.")
        return True
    # Nothing else vouches for the name, so it must look like the others and not be a spelling of one.
    if table.options.release_on is None or shape(asked[0]) not in map(shape, versions) or match(asked, versions):
        return False
    table.notes.warn(
        f"No bug has the version {asked[0]!r}, so it is taken to be a new one. Check its name: the latest are "
        f"{listing(list(versions)[-3:])}."
    )
    return True


def _one_date_each(table: Table, listed: list[Listed], end: datetime) -> dict[str, datetime]:
    dated: dict[str, datetime] = {}
    overdue = []
    for release in listed:
        if release.day is None:
            continue
        if release.is_pending and release.day < end < release.day + _DAY:  # it is due today, and may yet ship
            dated.setdefault(release.name, end + _MOMENT)
        elif release.is_pending and release.day < end:
            overdue.append(release.name)
        elif dated.setdefault(release.name, release.day) != release.day:
            raise InputError(
                f"{spelled('releases')} gives the version {release.name!r} two dates, "
                f"{dated[release.name]:%Y-%m-%d} and {release.day:%Y-%m-%d}. Keep one; if a spreadsheet made 3.1 "
                "of 3.10, enter the versions as text."
            )
    if overdue:
        asked = table.options.versions_asked
        cause = (
            f"{counted(len(overdue), 'version is', 'versions are')} overdue and not marked as released, so the date "
            f"is not used: {listing(overdue)}."
        )
        remedy = f"{spelled('release_on')} gives a new one."
        if match(asked, overdue) and table.options.release_on is None:
            table.notes.doubt(Gap.RELEASE_DATES, cause, remedy)
        else:
            table.notes.add(f"{cause} {remedy}")
    return dated


def _without_bugs(dated: Collection[str], matched: dict[str, str], versions: Collection[str]) -> list[str]:
    """Releases that drew no bug. Other products' tags are not among them, nor previews that the tracker ignores."""
    products = {Version.of(name).product for name in matched.values()} or {main_product(dated)}
    has_previews = any(Version.of(name).suffix for name in versions)
    seen, names = set(map(Version.of, matched.values())), []
    for name in dated:
        version = Version.of(name)
        if (
            version.numbers
            and version.product in products
            and (has_previews or not version.suffix)
            and version not in seen
        ):
            seen.add(version)
            names.append(name)
    # Where the tracker's numbers all have points, a tag such as 20260628 is a build and no release.
    if all(_DOTTED.search(name) for name in matched):
        return [name for name in names if not matched or _DOTTED.search(name)]
    return names


def _check_numbers(listed: list[Listed], versions: list[str]) -> None:
    """A list that held 3.10 as a number says 3.1."""
    for release in listed:
        if release.was_number and f"{release.name}0" in map(version_key, versions):
            raise InputError(
                f"{spelled('releases')} holds versions as numbers, so {release.name} cannot be told from "
                f"{release.name}0. Give them as text."
            )
