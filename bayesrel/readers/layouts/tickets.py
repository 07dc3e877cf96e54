"""Which of a tracker's tickets are bugs that the user wants. Each step says what it dropped."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from bayesrel.data.tickets import FIX_VERSION, ROLES, Labels
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.advice import lacking
from bayesrel.readers.layouts.closings import by_category
from bayesrel.readers.layouts.detect import description_columns, has_verdicts
from bayesrel.readers.layouts.float_versions import check_versions
from bayesrel.readers.notes import Notes
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.floats import as_written
from bayesrel.readers.words.marks import is_request, is_wish, means_no_version, severity_in, urgency_in
from bayesrel.readers.words.statuses import OPEN
from bayesrel.readers.words.versions import match, version_key
from bayesrel.readers.words.vocabulary import (
    CATEGORIES,
    OTHER_WORK,
    TICKET_TYPE_HEADERS,
    WISHED_SEVERITIES,
    bare_label,
    is_plain_bug,
    means_bug,
    means_dismissed,
    plain,
    split_names,
)


def keep_bugs(table: Table, opened: pd.Series, *, expect_tickets: bool) -> None:
    _drop_repeats(table, opened)
    if expect_tickets or table.options.type or table.options.drop_resolutions:
        _drop_pull_requests(table)
        _keep_types(table)
        _drop_dismissed(table)


def keep_labelled(table: Table) -> None:
    _narrow(table, "label", "label", table.options.label)


def keep_versions(table: Table) -> str | None:
    """The version's name in the file, if just one was asked for or every bug has the same."""
    check_versions(table, _best(table, "version").unique())
    asked = tuple(map(as_written, table.options.affects_version))
    wanted = set(map(version_key, asked))
    _narrow(table, "version", "affects_version", asked)
    names = _best(table, "version")
    names = _where(names, lambda name: version_key(name) in wanted) if wanted else names
    is_one = len(set(map(version_key, names.unique()))) == 1 and _rows(table, names).all()
    return as_written(names.mode()[0]) if is_one else None


def keep_part(table: Table, export: Table) -> np.ndarray:
    """Also says which bugs of the whole export have those severities and components."""
    alike = replace(export, notes=Notes())
    for each_table in (table, alike):
        _narrow(each_table, "severity", "severity", table.options.severity, export)
        _narrow(each_table, "component", "component", table.options.component, export)
    return export.cells.index.isin(alike.cells.index)


def labels_of(table: Table) -> dict[str, Labels]:
    """Spellings that a filter takes for one name become the commonest of them."""
    found = {}
    for role in ROLES:
        if len(names := _best(table, _column_role(table, role))):
            reduce, common = version_key if role == "version" else _caseless, names.value_counts().index[::-1]
            spelling = {reduce(name): as_written(name) for name in common}
            codes, keys = pd.factorize(each(names, reduce))
            pairs = np.unique(table.cells.index.get_indexer(names.index) * len(keys) + codes)
            found[role] = Labels(tuple(spelling[key] for key in keys), *np.divmod(pairs, len(keys)))
    return found


def fixes_of(table: Table, versions: list[str]) -> dict[str, Labels]:
    """The versions that the bugs are targeted at or were fixed in, under the names that `versions` has for them."""
    names = _best(table, FIX_VERSION)
    if names.empty:
        return {}
    spelling = {fixed_in: version for version, fixed_in in match(versions, list(names.unique())).items()}
    codes, keys = pd.factorize(each(names, lambda name: spelling.get(name, as_written(name))))
    pairs = np.unique(table.cells.index.get_indexer(names.index) * len(keys) + codes)
    return {FIX_VERSION: Labels(tuple(keys), *np.divmod(pairs, len(keys)))}


def _caseless(name: str) -> str:
    return as_written(name).casefold()


def keys_of(table: Table) -> np.ndarray | None:
    """Each ticket's id, as it is written. Beside an internal id, people know Jira's key and GitLab's iid."""
    positions = _positions(table, "key")
    if not positions:
        return None
    named_key = [at for at in positions if re.search("key|^iid$|^number$", table.headers[at].casefold())]
    return table.cells[(named_key or positions)[0]].to_numpy(object)


def _positions(table: Table, role: str) -> list[int]:
    return [at for at in table.positions(role) if table.cells[at].any()]


def _names(table: Table, role: str, positions: list[int]) -> pd.Series:
    """Every name in those columns, indexed by its row. Jira repeats a column for each further name."""
    if not positions:
        return pd.Series([], pd.Index([], dtype=int), object)
    table.used[role] = ", ".join(dict.fromkeys(table.headers[at] for at in positions))
    columns = [table.cells[at] for at in positions]
    if role == "version" and _have_decimal_commas(columns[0]):
        table.notes.add(
            f"In {table.used[role]!r}, the like of 2,1 is read as the version 2.1, and not as two versions."
        )
        columns = [column.str.replace(",", ".") for column in columns]
    names = pd.concat([each(column, split_names).explode().dropna() for column in columns])
    if role in ("version", FIX_VERSION):
        asked = set(map(version_key, table.options.versions_asked))
        return _where(names, lambda name: not means_no_version(name) or version_key(name) in asked)
    return names


def _have_decimal_commas(versions: pd.Series) -> bool:
    """A spreadsheet has taken them for numbers. A list of versions would not be in most of the cells."""
    written = versions[versions != ""].value_counts()
    with_comma = written[written.index.str.fullmatch(r"\d+,\d+")].sum()
    return with_comma > written.sum() / 2 and not written.index.str.fullmatch(r"\d+\.\d+").any()


def _best(table: Table, role: str) -> pd.Series:
    groups = ([at for at in group if table.cells[at].any()] for group in table.candidates(role))
    return _names(table, role, next(filter(None, groups), []))


def _where(names: pd.Series, test: Callable[[str], object]) -> pd.Series:
    return names[each(names, test).astype(bool)]


def _rows(table: Table, names: pd.Series) -> pd.Series:
    return pd.Series(table.cells.index.isin(names.index), table.cells.index)


def _common(names: pd.Series) -> str:
    return listing(names.value_counts().index.map(as_written))


def _drop(table: Table, unwanted: pd.Series, reason: str, remedy: str) -> None:
    if unwanted.all():
        raise InputError(f"no bug is left after dropping the rows {reason}. {remedy}")
    table.drop(unwanted, reason)


def _drop_repeats(table: Table, opened: pd.Series) -> None:
    """Pages overlap when tickets are opened during an export, and some exports have a row for each component."""
    if keys := _positions(table, "key"):
        table.used["key"] = table.headers[keys[0]]
        # Sheets that were joined may each number their bugs from 1.
        titles = description_columns(table)[:1] if (table.cells[keys[0]] == "1").sum() > 1 else []
        # One copy of an id or title may have been retyped, with a hard space or full-width digits.
        identity = table.cells[keys + titles].map(partial(unicodedata.normalize, "NFKC")).assign(opened=opened)
        repeats = identity.duplicated() & (table.cells[keys[0]] != "")
        if repeats.any():
            _gather_names(table, identity[identity.duplicated(keep=False) & (table.cells[keys[0]] != "")])
        table.drop(repeats, f"with the same {table.used['key']!r} and date as an earlier one")


def _gather_names(table: Table, identity: pd.DataFrame) -> None:
    """Give each of a ticket's rows the components, labels and versions of them all."""
    ticket = identity.groupby(list(identity.columns), sort=False).ngroup()
    table.cells = table.cells.copy()
    for at in table.positions("component", "label", "keyword", "version", FIX_VERSION):
        names = pd.DataFrame({"ticket": ticket, "name": table.cells.loc[ticket.index, at]}).drop_duplicates()
        names = names[names["ticket"].duplicated(keep=False)]
        if len(names):
            joined = ticket.map(names.groupby("ticket")["name"].agg(";".join)).dropna()
            table.cells.loc[joined.index, at] = joined
            table.notes.add(f"A ticket with several rows has the {table.headers[at]!r} of them all.")


def _drop_pull_requests(table: Table) -> None:
    pulls = pd.Series(False, table.cells.index)
    headers = [plain(header) for header in table.headers]
    for at, header in enumerate(headers):
        if re.fullmatch(r"(is)?pullrequest((html)?url)?", header):
            pulls |= ~each(table.cells[at], plain).isin(["", "false", "0", "no", "none", "null"])
        elif header in ("url", "htmlurl") and "number" in headers:  # in Bugzilla, a bug's URL may be that of its fix
            pulls |= each(table.cells[at], re.compile(r"/pulls?/\d+$").search).astype(bool)
    _drop(table, pulls, "of pull requests", "Export the issues instead.")


def _keep_types(table: Table) -> None:
    wanted = {bare_label(name) for name in table.options.type}
    if wanted == {"all"}:
        table.notes.add(f"Tickets of every type count as bugs, as {spelled('type')} says.")
        return
    is_bug = (lambda name: bare_label(name) in wanted) if wanted else means_bug
    types = _best(table, "type") if table.has("type") else _names(table, "type", _unnamed_types(table))
    labels = _names(table, "label", _positions(table, "label"))
    types = _where(types, lambda name: plain(name) != "issue" or is_bug(name) or types.nunique() > 1)
    if not wanted and _are_categories(table, types):
        _keep_categories(table, types)
    else:
        _keep_marked(table, types, labels, is_bug)
    if not wanted:
        wishes = _where(_best(table, "severity"), lambda name: WISHED_SEVERITIES.fullmatch(plain(name)))
        _drop(
            table,
            _rows(table, wishes),
            f"of the severity {_common(wishes)}",
            f"Keep them with {spelled('type', 'all')}.",
        )
        if not len(types):
            _drop_requests(table)


def _drop_requests(table: Table) -> None:
    """Mantis has no types, so its users file change requests under a category of their own."""
    for at in table.headed("categor(y|ia|ie)|kategorie"):
        requests = _where(table.cells[at], is_request)
        remedy = f"Keep them with {spelled('type', 'all')}."
        _drop(table, _rows(table, requests), f"of the category {_common(requests)}", remedy)


def _is_category(name: str) -> bool:
    return not is_plain_bug(name) and (means_bug(name) or bool(CATEGORIES.fullmatch(bare_label(name))))


def _are_categories(table: Table, types: pd.Series) -> bool:
    """Whether the types say what kind of bug each row is, rather than whether it is one."""
    names = list(types.unique())
    plain_bugs = any(map(is_plain_bug, names))
    if table.headed(TICKET_TYPE_HEADERS) and (plain_bugs or any(map(is_wish, names))):
        return False
    if plain_bugs and all(means_bug(name) or is_wish(name) for name in names):
        return False
    if any(map(_is_category, names)):
        return True
    return bool(names) and not plain_bugs and bool(table.headed(r"(bug|defect)(id|no|number|type)"))


def _keep_categories(table: Table, types: pd.Series) -> None:
    wishes = _where(types, is_wish)
    _drop(
        table,
        _rows(table, wishes),
        f"not marked as bugs ({_common(wishes)})",
        f"Keep them with {spelled('type', 'all')}.",
    )
    kept = types[~types.index.isin(wishes.index)]
    untyped = int((~_rows(table, types)).sum())
    also = f", and so do {counted(untyped, 'row')} with none" if untyped > 1 else ""
    table.notes.add(
        f"{table.used['type']!r} holds categories of bug ({_common(kept)}), so all of them count{also}. "
        f"{spelled('type')} chooses among them.",
        warn=any(map(is_plain_bug, kept.unique())),
    )


def _keep_marked(table: Table, types: pd.Series, labels: pd.Series, is_bug: Callable[[str], bool]) -> None:
    wanted = table.options.type
    by_type, by_label = _where(types, is_bug), _where(labels, is_bug)
    if len(by_type) and not wanted:
        # A stated type outranks a label: a task can be about bugs.
        overruled = by_label.index.isin(types.index.difference(by_type.index))
        if overruled.any():
            table.notes.add(
                f"Row {by_label.index[overruled][0]} has the label {by_label[overruled].iloc[0][:40]!r} but another "
                f"type, and the type decides. {spelled('type', 'NAME')} counts both types and labels."
            )
        by_label = by_label[~overruled]
    bugs = pd.concat([by_type, by_label])
    if len(bugs):
        if unseen := [name for name in table.options.type if bare_label(name) not in set(bugs.map(bare_label))]:
            table.notes.warn(f"No ticket has the type or label {listing(unseen)}.")
        table.notes.add(
            f"Bugs are the tickets marked {_common(bugs)}. {spelled('type')} chooses other types or labels."
        )
        marks = types if len(by_type) else labels
        if not table.has("label") and (untyped := ~_rows(table, types)).any():
            note = f"Row {untyped.idxmax()} has no type, so it is not counted. Fill it in if it is a bug."
            if untyped.sum() > 1:
                note += f" In all, {untyped.sum():,} of {len(untyped):,} tickets have none."
            table.notes.warn(note)
        others = _common(marks[~marks.index.isin(bugs.index)])
        table.drop(~_rows(table, bugs), f"not marked as bugs ({others})" if others else "not marked as bugs")
    elif wanted or len(types) or len(_where(labels, lambda name: OTHER_WORK.fullmatch(bare_label(name)))):
        raise InputError(
            f"no ticket is marked {listing(table.options.type) or 'as a bug'}; the types and labels are "
            f"{_common(pd.concat([types, labels])) or 'missing'}. Name those that are bugs with "
            f"{spelled('type', 'NAME')} ({spelled('type', 'all')} keeps every ticket)."
        )
    else:
        table.notes.add(
            "No type or label tells bugs from other tickets, so every row counts as a bug. If a column does, give "
            f"{spelled('columns', 'type=NAME')}.",
            warn=not (table.has("defect") or table.has("severity") or has_verdicts(table)),
        )


def _unnamed_types(table: Table) -> list[int]:
    """A column under an unknown header, in which many cells are the one word "Bug"."""
    for at in table.cells.columns.difference(table.positions("label", "severity", "test")):
        shares = table.cells[at].value_counts(normalize=True).head(5)
        if any(share >= 0.2 and name.isalpha() and means_bug(name) for name, share in shares.items()):
            return [at]
    return []


def _drop_dismissed(table: Table) -> None:
    wanted = {bare_label(name) for name in table.options.drop_resolutions}
    if wanted == {"none"}:
        return
    dismisses = (lambda name: bare_label(name) in wanted) if wanted else means_dismissed
    resolutions, statuses = (_names(table, role, _positions(table, role)) for role in ("resolution", "status"))
    labels = _names(table, "label", _positions(table, "label"))
    if not wanted:
        statuses = _without_rejected_fixes(table, statuses)
    dismissed = _where(pd.concat([resolutions, statuses, labels]), dismisses)
    remedy = f"{spelled('drop_resolutions')} names those to drop, or none."
    _drop(table, _rows(table, dismissed), f"resolved as {_common(dismissed)}", remedy)
    kept = _where(resolutions[~resolutions.index.isin(dismissed.index)], plain)
    if len(kept):
        table.notes.add(f"Bugs resolved as {_common(kept)} are kept. {remedy}")
    elif len(dismissed):
        table.notes.add(remedy)
    elif not table.has("resolution"):
        table.notes.add("No column gives the resolution, so duplicates and invalid reports may count as bugs.")


def _without_rejected_fixes(table: Table, statuses: pd.Series) -> pd.Series:
    """In some workflows "Rejected" is said of the fix, and the tracker's category has the bug still in progress."""
    in_progress = statuses.index.isin(table.cells.index[by_category(table) == OPEN])
    if len(kept := _where(statuses[in_progress], means_dismissed)):
        table.notes.add(f"Bugs with the status {_common(kept)} are kept where the tracker's category has them open.")
    return statuses[~in_progress]


def names_in(table: Table, role: str) -> pd.Series:
    """Every name in the best columns for a role, indexed by its row."""
    return _best(table, _column_role(table, role))


def _narrow(table: Table, role: str, option: str, wanted: tuple[str, ...], export: Table | None = None) -> None:
    """Given the whole `export`, no bug need be left, so long as the export knows the name."""
    if not wanted:
        return
    column = _column_role(table, role)
    if not table.has(column):
        raise lacking(table, role)
    reduce = {"version": version_key, "label": bare_label, "severity": _severity_key}.get(role, _caseless)
    names, reduced = _best(table, column), set(map(reduce, wanted))
    known = names if export is None else _best(export, column)
    unwanted = ~_rows(table, _where(names, lambda name: reduce(name) in reduced))
    unseen = [name for name in wanted if reduce(name) not in set(map(reduce, known.unique()))]
    reason = f"without the {role} {listing(wanted)}"
    if len(unseen) == len(wanted):
        if len(known):
            remedy = f"The bugs have {_common(known)}; give {spelled(option)} one of them."
            if role == "version":
                remedy += f" For a new version with no bugs yet, give its planned date with {spelled('release_on')}."
            if role == "version" and table.filled(FIX_VERSION):
                remedy += f" For the bugs that are targeted at it, give {spelled('fix_version')}."
        else:
            remedy = f"Leave out {spelled(option)}."
        raise InputError(f"no bug is left after dropping the rows {reason}. {remedy}")
    table.drop(unwanted, reason)
    if unseen:
        table.notes.warn(f"No bug has the {role} {listing(unseen)}.")


def _severity_key(name: str) -> str:
    """A severity may be asked for by its whole label."""
    is_label = name.casefold().startswith(("sev", "prio"))
    return _caseless(severity_in(name) or urgency_in(name) or name) if is_label else _caseless(name)


def _column_role(table: Table, role: str) -> str:
    """Keywords stand in for labels, and priority for severity."""
    other = {"label": "keyword", "severity": "priority"}.get(role)
    return other if other and table.has(other) and not table.filled(role) else role
