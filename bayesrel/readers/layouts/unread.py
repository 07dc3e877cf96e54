"""Files and sheets that could hold results or tickets, and were not read in full."""

import re
from collections.abc import Iterable, Set
from dataclasses import replace
from typing import NamedTuple

from bayesrel.data import Data, DetectionLog
from bayesrel.data.doubts import Gap
from bayesrel.errors import listing
from bayesrel.readers.layouts.phases import natural_key, words_of
from bayesrel.readers.notes import Notes


class Unread(NamedTuple):
    """run: the one that it is of, if it lists tests. why: such as "empty"."""

    label: str
    run: str
    why: str
    remedy: str


def with_unread(data: Data, unread: Iterable[Unread]) -> Data:
    """Each is a doubt; but one of an earlier build cannot turn the last, and is only a warning."""
    alike: dict[tuple[bool, str, str], list[str]] = {}
    for one in unread:
        alike.setdefault((_is_earlier(one.run, data), one.why, one.remedy), []).append(one.label[-80:])
    notes = Notes()
    for (is_earlier, why, remedy), labels in alike.items():
        cause = f"Not all of {listing(labels, 3)} is counted ({why})"
        if is_earlier:
            notes.warn(f"{cause}, which leaves a gap before the last run. {remedy}")
        else:
            notes.doubt(Gap.UNREAD, f"{cause}, so failures or bugs may be missing.", remedy)
    return replace(data, source=notes.added_to(data.source)) if alike else data


def is_named_like(name: str, series: Set[tuple[str, ...]]) -> bool:
    """Whether it differs from other names by its numbers alone. series: the `words_of` each of them."""
    return bool(re.search(r"\d", name)) and words_of(name) in series


def _is_earlier(run: str, data: Data) -> bool:
    """A run that cannot be placed may be the last."""
    if not isinstance(data, DetectionLog):
        return False
    *before, last = data.phases
    if run in before:
        return True
    # The numbers say nothing if the runs that were read go in another order.
    series = [natural_key(phase) for phase in data.phases if words_of(phase) == words_of(last)]
    return is_named_like(run, {words_of(last)}) and natural_key(run) < natural_key(last) == max(series)
