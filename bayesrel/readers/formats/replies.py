"""What a server's JSON says besides its rows: that the request failed, or that more pages follow."""

from collections.abc import Iterator
from typing import Any

from bayesrel.readers.table.grid import Paging
from bayesrel.readers.words.vocabulary import plain

_COMPLAINTS = ("errormessages", "errormessage", "errors", "error", "errordescription", "message", "detail", "title")
_BESIDE_COMPLAINTS = {
    *("code", "status", "statuscode", "httpstatuscode", "documentation", "documentationurl", "warningmessages"),
    *("id", "innerexception", "typename", "typekey", "errorcode", "eventid", "type", "localized", "scope", "data"),
}
_TOTALS = ("total", "totalcount", "totalmatches")
_NEXT = (
    *("hasnextpage", "hasmore", "nextpagetoken", "nextpage", "next", "nextlink", "odatanextlink"),
    *("continuationtoken", "incompleteresults"),
)
_ABOUT_PAGES = ("pageinfo", "paging", "pagination", "links", "meta")


def complaint(document: Any) -> str:
    """The words of an error reply; empty for any other document."""
    if not isinstance(document, dict) or len(document) > 12:
        return ""
    fields = {plain(key): value for key, value in document.items()}
    if not fields.keys() <= {*_COMPLAINTS, *_BESIDE_COMPLAINTS} or _has_rows(fields.get("data")):
        return ""
    if not fields.keys() & set(_COMPLAINTS[:-1]):
        return ""
    return "; ".join(dict.fromkeys(text for key in _COMPLAINTS for text in _texts(fields.get(key))))


def _has_rows(value: Any) -> bool:
    return any(map(_has_rows, value.values())) if isinstance(value, dict) else isinstance(value, list) and bool(value)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        value = value.get("message") or list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _texts(item)
    elif isinstance(value, str) and value:
        yield value


def paging(page: dict[str, Any], path: tuple[str, ...]) -> Paging:
    """What the objects around the list at `path` say. A row's own lists have pages too, which do not count."""
    around = [page]
    for key in path[:-1]:
        around.append(inner if isinstance(inner := around[-1].get(key), dict) else {})
    around += [v for part in around for key, v in part.items() if plain(key) in _ABOUT_PAGES and isinstance(v, dict)]
    said = {plain(key): value for part in around for key, value in part.items()}
    total = next((value for key in _TOTALS if type(value := said.get(key)) is int and value > 0), 0)
    return Paging(total, said.get("islast") is False or any(said.get(key) for key in _NEXT))
