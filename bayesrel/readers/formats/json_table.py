"""JSON to a table: the records are found inside their wrappers, and nested fields become dotted columns."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers import limits
from bayesrel.readers.formats import replies
from bayesrel.readers.formats.file import File
from bayesrel.readers.notes import Notes
from bayesrel.readers.options import ReadOptions
from bayesrel.readers.table.cells import cell_text, name_of
from bayesrel.readers.table.grid import Described, Grid, Paging
from bayesrel.readers.words.roles import is_known, matching
from bayesrel.readers.words.vocabulary import plain

_LISTS = (
    "issues",
    "items",
    "bugs",
    "value",
    "workitems",
    "nodes",
    "edges",
    "results",
    "records",
    "data",
    "rows",
    "values",
)
Path = tuple[str, ...]


def recognises(file: File) -> bool:
    return bool(file.documents)


def parse(file: File) -> list[Grid]:
    documents, options = file.documents, file.options
    pages = documents[0] if len(documents) == 1 and isinstance(documents[0], list) else documents
    _refuse_error_replies(documents, pages)
    if len(documents) == 1 and options.sheet is None and (frame := _by_column(documents[0])) is not None:
        return [Grid.of_frame(frame)]
    rows, paging = _rows(pages, options, file.notes, alone=pages is documents and len(documents) == 1)
    records = [isinstance(row, dict) for row in rows]
    if all(records):
        flat = [_as_people_know_it(_flattened(row)) for row in rows]
        return [replace(Grid.of_records(flat, paging), releases=_jira_releases(rows) | _due_dates(rows, options))]
    if any(records):
        raise InputError(f"item {records.index(False) + 1} is not an object, as others are. Correct or remove it.")
    grid = [row if isinstance(row, list) else [row] for row in rows]
    limits.check_table(len(grid), width := max(map(len, grid)))
    grid = [row + [None] * (width - len(row)) for row in grid]
    return [Grid(pd.DataFrame(grid, range(1, len(grid) + 1), dtype=object), paging=paging)]


def _as_people_know_it(row: dict[str, Any]) -> dict[str, Any]:
    """Linear's `priority` and `id` are codes, beside the word and the key that it shows."""
    if "priorityLabel" in row:
        row["priority"] = row["priorityLabel"]
    if "identifier" in row and "createdAt" in row:
        row.setdefault("key", row["identifier"])
    return row


def _jira_releases(tickets: list[dict[str, Any]]) -> Described:
    """A ticket's versions are objects with dates, of which its row keeps only the names."""
    found = {}
    for ticket in tickets:
        fields = ticket["fields"] if isinstance(ticket.get("fields"), dict) else ticket
        for versions in (fields.get("versions"), fields.get("fixVersions")):
            for version in versions if isinstance(versions, list) else []:
                if isinstance(version, dict) and version.get("name") and version.get("releaseDate"):
                    shipped = cell_text(version.get("released"))
                    found[cell_text(version["name"])] = cell_text(version["releaseDate"]), shipped
    return found


def _due_dates(tickets: list[dict[str, Any]], options: ReadOptions) -> Described:
    """The milestones of GitHub and GitLab. A due date is only ever a plan, so it is marked as not released."""
    found: Described = {}
    if options.affects_version and options.fix_version is None:  # milestones then stand in for versions, with no dates
        return found
    for milestone in (ticket.get("milestone") for ticket in tickets):
        if isinstance(milestone, dict) and milestone.get("title") and milestone.get("state") != "closed":
            due = milestone.get("due_on") or milestone.get("dueOn") or milestone.get("due_date")
            found |= {cell_text(milestone["title"]): (cell_text(due), "false")} if due else {}
    return found


def _refuse_error_replies(documents: list[Any], pages: list[Any]) -> None:
    """A download of several pages can end in one, when the server's patience runs out."""
    paged = bool(pages) and (isinstance(pages[0], list) or _is_wrapper(pages[0]))
    for document in pages if paged else documents if len(documents) == 1 else []:
        if said := replies.complaint(document):
            whole = "one of its pages" if paged else "it"
            raise InputError(
                f"{whole} is the server's error reply: {said[:300]!r}. Correct the request, and repeat it."
            )


def _is_flat(values: Any) -> bool:
    return not any(isinstance(value, dict) for value in values)


def _by_column(document: Any) -> pd.DataFrame | None:
    """Objects that hold one column a key, and the other shapes that pandas writes."""
    if not isinstance(document, dict) or not document:
        return None
    if isinstance(names := document.get("columns"), list) and isinstance(rows := document.get("data"), list):
        if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
            raise InputError("its 'data' do not have one value for each of its 'columns'. Export it again.")
        return pd.DataFrame(rows, columns=[cell_text(name) for name in names], dtype=object)
    parts = list(document.values())
    if all(isinstance(part, dict) for part in parts):
        if all(map(str.isdecimal, document)):
            return _by_record(parts)
        if all(key.isdecimal() for part in parts for key in part):
            limits.check_table(len({key for part in parts for key in part}), len(parts))
            return pd.DataFrame(document, dtype=object)
        return None
    columns = {key: part for key, part in document.items() if isinstance(part, list)}
    tables = any(part and all(isinstance(item, dict | list) for item in part) for part in columns.values())
    if not any(columns.values()) or (tables and (len(columns) == 1 or not all(map(_is_flat, columns.values())))):
        return None
    if len({len(part) for part in columns.values()}) > 1 or len(columns) < len(document):
        raise InputError(
            f"its fields ({listing(document)}) are not all lists of one length, so they make no table. Keep only the "
            f"columns, and give an end of testing with {spelled('end')}."
        )
    return pd.DataFrame(columns, dtype=object)


def _lists(wrapper: dict[str, Any], path: Path = ()) -> dict[Path, list[Any]]:
    """The lists of records inside an object, by the keys that lead to them."""
    found: dict[Path, list[Any]] = {}
    for key, value in wrapper.items():
        if isinstance(value, dict):
            found |= _lists(value, (*path, key))
        elif isinstance(value, list) and (isinstance(value[0], dict | list) if value else plain(key) in _LISTS):
            found[*path, key] = value
    return found


def _usual(paths: Iterable[Path]) -> list[Path]:
    return [path for path in paths if plain(path[-1]) in _LISTS]


def _is_wrapper(item: Any) -> bool:
    """A record can hold a list of bugs too, but then it has fields of its own."""
    if not isinstance(item, dict) or not any(plain(key) in _LISTS for key in item) or not _usual(_lists(item)):
        return False
    own = [key for key, value in item.items() if not isinstance(value, dict | list)]
    return not any(matching(role, own) for role in ("phase", "test", "opened", "key", "date"))


def _rows(pages: list[Any], options: ReadOptions, notes: Notes, alone: bool) -> tuple[list[Any], Paging]:
    paging = Paging()
    if pages and (all(map(_is_wrapper, pages)) or (alone and (options.sheet or _holds_a_table(pages[0])))):
        rows, paging = _unwrapped(pages, options, notes)
    elif options.sheet is not None:
        raise InputError(f"it holds one table, so there is nothing to choose. Leave out {spelled('sheet')}.")
    elif all(isinstance(page, list) for page in pages) and not all(map(_is_flat, pages)):
        rows = [row for page in pages for row in page]
    else:
        return pages, paging
    if len(pages) > 1:
        notes.add(f"Joined {len(pages):,} pages.")
    return [row["node"] if isinstance(row, dict) and isinstance(row.get("node"), dict) else row for row in rows], paging


def _holds_a_table(document: dict[str, Any]) -> bool:
    """A lone ticket has lists of labels and comments, which are not its rows."""
    return bool(_lists(document)) and not matching("opened", list(_flattened(document)))


def _unwrapped(pages: list[dict[str, Any]], options: ReadOptions, notes: Notes) -> tuple[list[Any], Paging]:
    found = [_lists(page) for page in pages]
    paths = list(dict.fromkeys(path for lists in found for path in lists))
    limits.check_sheets(len(paths))
    chosen = _usual(paths) or paths
    if options.sheet is not None:
        chosen = [path for path in paths if plain(_dotted(path)) == plain(str(options.sheet))]
    if len(chosen) != 1:
        names = listing(map(_dotted, paths)) or "none"
        raise InputError(f"its lists of records are {names}. Name the one to read with {spelled('sheet')}.")
    path = chosen[0]
    others = [key for key in pages[0] if key != path[0]]
    notes.add(f"The rows are those under {_dotted(path)!r}." + (f" Not read: {listing(others)}." if others else ""))
    if said := "; ".join(filter(None, (replies.complaint({"errors": page.get("errors")}) for page in pages))):
        notes.warn(f"The server also reported an error, so rows may be missing: {said[:300]!r}.")
    rows = [row for lists in found for row in lists.get(path, [])]
    return rows, Paging.of_all([replies.paging(page, path) for page in pages])


def _dotted(path: Path) -> str:
    limits.check_name(sum(map(len, path)))
    return ".".join(path)


def _by_record(records: list[dict[str, Any]]) -> pd.DataFrame:
    rows = [_flattened(record) for record in records]
    limits.check_table(len(rows), len({key for row in rows for key in row}))
    return pd.DataFrame(rows, dtype=object)


def _custom_fields(fields: list[Any]) -> dict[str, str]:
    """Those of Redmine and Mantis that have a role, under the headers of Jira's CSV."""
    cells = {}
    for field in fields:
        if isinstance(field, dict):
            header = f"Custom field ({cell_text(field.get('name') or field.get('field'))})"
            if is_known(header):
                cells[header] = cell_text(field.get("value"))
    return cells


def _flattened(record: dict[str, Any], path: str = "") -> dict[str, Any]:
    """An object with a name, such as a type or a label, also stands for that name."""
    row = {}
    for key, value in record.items():
        limits.check_name(len(path) + len(key))
        header = sys.intern(path + key)
        if isinstance(value, dict) and value:
            if key != "fields" and (name := name_of(value)) is not None:
                row[header] = name
            row |= _flattened({inner: item for inner, item in value.items() if inner != "name"}, f"{header}.")
        elif key == "custom_fields" and isinstance(value, list):
            row |= _custom_fields(value)
        else:
            row[header] = cell_text(value) if isinstance(value, list | dict) else value
        if len(row) > limits.COLUMNS:
            limits.check_table(1, len(row))
    return row
