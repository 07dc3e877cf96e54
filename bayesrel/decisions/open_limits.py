"""Reading `max_open`: a number, text such as "Blocker,Critical=5", a dict, or a list of those."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from bayesrel.data import Data, Dated
from bayesrel.data.severities import gravest_first
from bayesrel.errors import InputError, check_whole, listing
from bayesrel.options import spelled

Limits = dict[tuple[str, ...], int]  # by severities; the empty tuple stands for all bugs

_ALL = "all"
_MAX_LISTED = 30


def open_limits(data: Data, given: Any) -> Limits:
    """The severities are spelled as in the file. Of two limits on the same ones, the later holds."""
    return {_severities(data, names): _count(limit) for names, limit in _pairs(given)}


def _pairs(given: Any) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(",".join(names) if isinstance(names, tuple) else str(names), given[names]) for names in given]
    if isinstance(given, list | tuple):
        return [pair for each in given for pair in _pairs(each)]
    if not isinstance(given, str):
        return [(_ALL, given)]
    pairs = []
    for text in re.split(r"[;\n]", given.strip(" ;\n")):
        names, equals, limit = text.rpartition("=")
        if "=" in names:
            raise _unreadable(text)
        pairs.append((names if equals else _ALL, limit))
    return pairs


def _count(limit: Any) -> int:
    if isinstance(limit, str):
        try:
            limit = int(limit) if limit.strip().isdecimal() else float(limit)
        except ValueError:
            raise _unreadable(limit) from None
    return check_whole("max_open", limit)


def _unreadable(text: str) -> InputError:
    return InputError(
        f"{spelled('max_open')} cannot read {listing([text])}. Give each limit by itself, as a number such as 30, or "
        "with severities, such as Blocker=0 or Blocker,Critical=5."
    )


def _severities(data: Data, names: str) -> tuple[str, ...]:
    if names.strip().casefold() == _ALL:
        return ()
    if not isinstance(data, Dated) or "severity" not in data.tickets.labels:
        raise InputError(
            f"{spelled('max_open')} names a severity, and these data have none. Name its column with "
            f"{spelled('columns', 'severity=NAME')}, or give a plain number."
        )
    known = gravest_first(data.tickets.labels["severity"].names)
    found = []
    for name in names.split(","):
        matches = [each for each in known if each.casefold() == name.strip().casefold()]
        if not matches:
            raise InputError(
                f"{spelled('max_open')} names the severity {listing([name.strip()])}, which no bug in these data has. "
                f"Choose from: {listing(known, _MAX_LISTED)}."
            )
        found += matches
    _check_not_filtered_out(found, data.tickets.filters.get("severity", ()))
    return tuple(name for name in known if name in found)


def _check_not_filtered_out(severities: list[str], kept: Sequence[str]) -> None:
    """None of them would be counted, so the limit would always be met."""
    hidden = [name for name in severities if name.casefold() not in map(str.casefold, kept)]
    if kept and hidden:
        raise InputError(
            f"{spelled('max_open')} limits {listing(hidden)}, which {spelled('severity')} leaves out. Add that to "
            f"{spelled('severity')}, or give no such filter."
        )
