"""Cycles that stand side by side, with one row a test, as one row an execution."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from bayesrel.errors import InputError, listing
from bayesrel.readers import limits
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.moments import is_written_date
from bayesrel.readers.words.roles import matching, names_cycle
from bayesrel.readers.words.vocabulary import outcome_of, plain

_ROLE_WORDS = re.compile(
    r"(?<![a-z])((test|execution|linked)[ _])?(status|results?|outcome|verdict|pass ?/ ?fail"
    r"|(defect|bug)s?([ _]?(ids?|no|#))?)(?![a-z])",
    re.IGNORECASE,
)


def unfold_cycles(table: Table, bands: list[str]) -> None:
    """bands: the name above each header, where there are two rows of them."""
    if {"phase", "result"} & set(table.options.columns) or len(results := _result_columns(table, bands)) < 2:
        return
    if table.has("opened") and (
        table.has("severity") or any(table.cells[at].all() for at in table.positions("defect"))
    ):
        return  # a list of bugs, with the results of their retests
    names = [_cycle_of(table, bands, at) for at in results]
    if len(set(names) - {""}) < len(results) and len({plain(table.headers[at]) for at in results}) == 1:
        names = [str(number) for number in range(1, len(results) + 1)]
    if len(set(names) - {""}) < len(results):
        return
    defects = _defect_columns(table, bands, results, names)
    shared = [at for at in table.positions("defect") if all(at not in own for own in defects)]
    taken = {*shared, *(at for own in defects for at in own)}
    kept = [at for at in dict.fromkeys(table.positions("test", "key")) if at not in taken]
    limits.check_table(len(table.cells) * len(results), len(kept) + 3)
    cells = table.cells
    failed = [each(cells[at], outcome_of) == "failed" for at in results]
    # One column of defects for all cycles: they were met where the test failed, or else where it first ran.
    unplaced, blocks = ~pd.concat(failed, axis=1).any(axis=1), []
    for result, own, failing in zip(results, defects, failed, strict=True):
        here = failing | (unplaced & (each(cells[result], outcome_of) == "passed"))
        unplaced &= ~here
        ids = _joined([cells[at] for at in own] + [cells[at].where(here, "") for at in shared], cells.index)
        blocks.append(np.column_stack([cells[kept].to_numpy(), cells[result].to_numpy(), ids.to_numpy()]))
    rows = pd.Index([f"{row} of {name[:40]!r}" for name in names for row in cells.index], object)
    table.headers = [*(table.headers[at] for at in kept), "Test Result", "Defects"]
    table.cells = pd.DataFrame(np.vstack(blocks), rows, dtype=object)
    table.notes.meet("row", len(table.cells) - len(cells))  # in the account, a row stands once for each cycle
    if not taken:  # an empty column of defects would suggest that they were kept elsewhere
        table.headers, table.cells = table.headers[:-1], table.cells.iloc[:, :-1]
    named = {role: name for role, name in table.options.columns.items() if role in ("test", "key")}
    table.options = replace(table.options, columns=named)
    table.add_phases(np.repeat(np.array(names, object), len(cells)))
    table.notes.add(f"The cycles {listing(names)} stand side by side; each test counts once in each that ran it.")


def _result_columns(table: Table, bands: list[str]) -> list[int]:
    """Those that hold verdicts, and that a band, their header or their repetition marks as one cycle's."""
    headers = [plain(header) for header in table.headers]
    named = table.positions("result")
    marked = [
        at
        for at, header in enumerate(table.headers)
        if names_cycle(header)
        or is_written_date(header)
        or (re.search(r"\d", header) and _ROLE_WORDS.search(header))
        or (at in named and ((bands and bands[at]) or headers.count(headers[at]) > 1))
    ]
    sure = {headers[at] for at in marked if holds_verdicts(table.cells[at])}
    found = [at for at in marked if headers[at] in sure and table.cells[at].any()]
    # Exports repeat a column such as Status, with the same values.
    if not bands and len({headers[at] for at in found}) == 1 and table.filled("phase"):
        return []
    return found


def holds_verdicts(cells: pd.Series) -> bool:
    outcomes = each(cells[cells != ""], outcome_of)
    return outcomes.isin(["passed", "failed"]).any() and (outcomes != "").mean() > 0.5


def _cycle_of(table: Table, bands: list[str], position: int) -> str:
    own = " ".join(_ROLE_WORDS.sub(" ", table.headers[position]).split()).strip("()[]-–_:/ ")
    if not re.search(r"\d", own):
        return bands[position] if bands else ""
    return own


def _defect_columns(table: Table, bands: list[str], results: list[int], names: list[str]) -> list[list[int]]:
    """Each cycle's own columns of defects: by its name, or else by standing beside its results."""
    worded = ["".join(match[0] for match in _ROLE_WORDS.finditer(header)) for header in table.headers]
    found = sorted({at for headers in (table.headers, worded) for group in matching("defect", headers) for at in group})
    found = [at for at in found if at not in results and (at in table.positions("defect") or _cycle_of(table, [], at))]
    if "defect" in table.options.columns:
        found = table.positions("defect")
    # A band runs on over the columns after it, so it does not claim the only column of defects.
    cycles = [plain(_cycle_of(table, bands if len(found) > 1 else [], at)) for at in found]
    named = [[at for at, cycle in zip(found, cycles, strict=True) if cycle == plain(name)] for name in names]
    if sum(map(len, named)) == len(found) or len(found) < 2:
        return named
    bounds = [*results[1:], len(table.headers)]
    beside = [[at for at in found if start < at < stop] for start, stop in zip(results, bounds, strict=True)]
    if all(beside) or not any(beside[:-1]):
        return beside if all(beside) else named
    raise InputError(
        f"the cycles {listing(names)} stand side by side, but it is unclear to which each column of defects belongs. "
        "Put the cycle's name in its header."
    )


def _joined(columns: list[pd.Series], rows: pd.Index) -> pd.Series:
    ids = pd.Series("", rows, object)
    for column in columns:
        ids = ids.where(column == "", ids + "\n" + column)
    return each(ids, str.strip)
