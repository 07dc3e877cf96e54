"""The XML of Jira, Bugzilla, Mantis, Redmine and YouTrack: one element a ticket, and one child a field."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from bayesrel.errors import InputError, counted, listing
from bayesrel.readers import limits
from bayesrel.readers.formats.file import File
from bayesrel.readers.formats.markup import number_in, text_of, walk
from bayesrel.readers.table.grid import Grid, Paging
from bayesrel.readers.words.roles import is_known


class _Dialect(NamedTuple):
    ticket: str
    headers: dict[str, str]  # for fields whose tags say too little


_DIALECTS = {
    "rss": _Dialect("item", {"type": "Issue Type", "version": "Affects Version/s", "fixversion": "Fix Version/s"}),
    "bugzilla": _Dialect("bug", {}),
    "mantis": _Dialect("issue", {}),
    "issues": _Dialect("issue", {}),
}
_LISTS = ("labels", "tags")


def recognises(file: File) -> bool:
    return file.root in _DIALECTS


def parse(file: File) -> list[Grid]:
    file.refuse_sheet()
    dialect = _DIALECTS[file.root]
    records: list[dict[str, str]] = []
    withheld: list[str] = []
    totals: list[int] = []

    def visit(element: Element, parents: list[Element]) -> None:
        if len(parents) != (2 if file.root == "rss" else 1):
            return  # a link from one ticket to another
        if element.tag != dialect.ticket:
            totals.append(number_in(element, "total"))
        elif error := element.get("error"):
            withheld.append(error)
        else:
            records.append(_fields(element, dialect.headers))
            limits.check_table(len(records), len(records[-1]))

    root = walk(file.text, {dialect.ticket, "issue"}, visit)
    if withheld and not records:
        raise InputError(f"it is the server's error reply: {listing(set(withheld))}. Log in, and export it again.")
    if withheld:
        file.notes.warn(f"The server withheld {counted(len(withheld), 'bug')}: {listing(sorted(set(withheld)))}.")
    return [Grid.of_records(records, Paging(max([*totals, number_in(root, "total_count")])))]


def _fields(ticket: Element, headers: dict[str, str]) -> dict[str, str]:
    """Comments, attachments and other fields with parts of their own are left out."""
    fields: dict[str, list[str]] = {}
    for field in ticket:
        if field.tag in ("customfields", "custom_fields"):
            fields |= _custom_fields(field)
        elif field.tag == "field" and (name := field.get("name")):  # YouTrack's
            fields[name] = [text_of(value) for value in field.findall("value")]
        elif not len(field) or field.tag in _LISTS:
            values = [text_of(item) or item.get("name", "") for item in (field if len(field) else [field])]
            fields.setdefault(headers.get(field.tag, field.tag), []).extend(filter(None, values))
    if "numberInProject" in fields:
        fields["key"] = ["-".join(fields.get("projectShortName", []) + fields["numberInProject"])]
    return {header: ", ".join(values) for header, values in fields.items()}


def _custom_fields(holder: Element) -> dict[str, list[str]]:
    """Those of Jira, Redmine and Mantis that have a role, under the headers of Jira's CSV."""
    fields = {}
    for field in holder:
        name = field.get("name") or text_of(field.find("customfieldname")) or text_of(field.find("name"))
        header = f"Custom field ({name})"
        if is_known(header):
            fields[header] = [text_of(item) for item in field.iter() if item.tag in ("customfieldvalue", "value")]
    return fields
