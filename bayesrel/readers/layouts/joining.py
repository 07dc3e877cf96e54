"""Like tables as one: pages of an export, a sheet for each module, or a file for each run."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesrel.errors import InputError, listing
from bayesrel.readers import limits
from bayesrel.readers.layouts.detect import description_columns, opening_column
from bayesrel.readers.layouts.phases import are_one_run, fill_phases, share_tests, shared_no_test_warning
from bayesrel.readers.notes import Notes
from bayesrel.readers.table.table import Table
from bayesrel.readers.words.vocabulary import plain

_ALIGNED = ("result", "phase", "defect", "key", "type", "resolution", "status", "severity")


class Part(NamedTuple):
    label: str
    run: str
    table: Table


def join_bug_lists(name: str, parts: list[Part]) -> Table:
    """A sheet such as "Open bugs" only repeats rows of another, though it may number them afresh."""
    table, origin = _stacked(name, parts)
    if description_columns(table):
        place = (pd.Series(origin).groupby(origin).cumcount() + 1).astype(str).to_numpy()
        told = [at for at in table.cells if (table.cells[at].to_numpy() != place).any()]
        alike = pd.Series(origin).groupby(pd.util.hash_pandas_object(table.cells[told], index=False).to_numpy())
        first = alike.transform("first").to_numpy()
        is_view = (alike.transform("nunique") > 1).groupby(origin).mean().to_numpy() > 0.8
        repeats = (origin != first) & (is_view[origin] | is_view[first])
        table.drop(pd.Series(repeats, table.cells.index), "that repeat one of another table")
    return table


def join_runs(name: str, parts: list[Part]) -> Table:
    for part in parts:
        fill_phases(part.table)
    table, origin = _stacked(name, parts)
    labels = np.array([part.label for part in parts], object)[origin]
    if (phases := _phases(table, parts, origin, labels)) is not None:
        table.options = replace(table.options, single_phase=False)
        table.add_phases(phases)
    # Modules that each number their tests from 1 do not share them.
    at = table.position("test")
    if at is not None and _repeat(table.cells[at].to_numpy(), origin, table.cells[table.position("phase")].to_numpy()):
        table.cells[at] = table.cells[at].mask(table.cells[at] != "", labels + " " + table.cells[at].to_numpy())
    return table


def _phases(table: Table, parts: list[Part], origin: np.ndarray, labels: np.ndarray) -> np.ndarray | None:
    """None where the rows name their phases, unless that would put two runs of the same tests into one."""
    tests, one_run = _tests(table), np.full(len(origin), table.name, object)
    if table.options.single_phase:
        return one_run
    named = all(part.table.filled("phase") for part in parts)
    stated = table.cells[table.position("phase")] if named else None
    if stated is not None and ("phase" in table.options.columns or not _repeat(tests, origin, stated.to_numpy())):
        return None
    phases = np.array([part.run for part in parts], object)[origin]
    if _repeat(tests, origin, phases):
        phases = labels
    if stated is not None:
        phases = np.where(stated.groupby(origin).transform("nunique") > 1, phases + " " + stated.to_numpy(), phases)
    runs = {} if tests is None else {run: set(rows) for run, rows in pd.Series(tests).groupby(phases)}
    if are_one_run(runs, table.notes):
        return one_run
    if len(runs) > 1 and not share_tests(runs.values()):
        table.notes.warn(shared_no_test_warning())
    return phases


def _tests(table: Table) -> np.ndarray | None:
    """A number for each distinct test. Modules may each number theirs from 1, so titles count too."""
    columns = list(dict.fromkeys(table.positions("test") + description_columns(table))) or table.positions("key")
    return pd.util.hash_pandas_object(table.cells[columns], index=False).to_numpy() if columns else None


def _repeat(tests: np.ndarray | None, origin: np.ndarray, phases: np.ndarray) -> bool:
    """Whether, within some phase, different tables list the same tests."""
    if tests is None:
        return False
    rows = pd.DataFrame({"test": tests, "origin": origin})
    return any(
        share_tests([set(listed) for _, listed in phase["test"].groupby(phase["origin"])])
        for _, phase in rows.groupby(phases)
    )


def _stacked(name: str, parts: list[Part]) -> tuple[Table, np.ndarray]:
    """One table whose rows are called "5 of 'Payment'", and the part that each came from."""
    first, notes = parts[0].table, Notes()
    for part in parts:
        if part.table.flaw:
            raise InputError(f"{part.label!r}: {part.table.flaw}")
    keys = [_column_keys(part.table, first) for part in parts]
    headers: dict[tuple[str, int], str] = {}
    for part, own in zip(parts, keys, strict=True):
        for key, header in zip(own, part.table.headers, strict=True):
            headers.setdefault(key, header)
        notes.extend(part.table.notes, f"{part.label[:60]!r}: ")
    sizes = [len(part.table.cells) for part in parts]
    limits.check_table(sum(sizes), len(headers))
    places = {key: at for at, key in enumerate(headers)}
    cells, start = np.full((sum(sizes), len(headers)), "", object), 0
    for part, own, size in zip(parts, keys, sizes, strict=True):
        cells[start : start + size, [places[key] for key in own]] = part.table.cells.to_numpy()
        start += size
    rows = [f"{row} of {part.label!r}" for part in parts for row in part.table.cells.index]
    notes.add(f"Joined {len(parts):,} tables with like columns: {listing(part.label for part in parts)}.")
    frame = pd.DataFrame(cells, pd.Index(rows, object), dtype=object)
    table = replace(first, name=name, headers=list(headers.values()), cells=frame, notes=notes)
    return table, np.repeat(np.arange(len(parts)), sizes)


def _column_keys(table: Table, first: Table) -> list[tuple[str, int]]:
    """Columns are matched by header and repeat. "Date found" also joins "Created", as both mean the same."""
    names, theirs = ([plain(header) or header for header in one.headers] for one in (table, first))
    pairs = [(opening_column(table), opening_column(first))]
    pairs += [(table.position(role), first.position(role)) for role in _ALIGNED]
    for mine, other in pairs:
        if mine is not None and other is not None and theirs[other] not in names and names[mine] not in theirs:
            names[mine] = theirs[other]
    seen: Counter[str] = Counter()
    keys = []
    for name in names:
        keys.append((name, seen[name]))
        seen[name] += 1
    return keys
