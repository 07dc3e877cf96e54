"""Which phase each row belongs to, and the order of the phases."""

import heapq
import re
from collections.abc import Collection, Hashable, Mapping, Set

import numpy as np
import pandas as pd

from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.float_versions import check_phases
from bayesrel.readers.notes import Notes
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.dates import dates, looks_like_dates
from bayesrel.readers.table.numbers import numbers
from bayesrel.readers.table.table import Table, cell_error
from bayesrel.readers.words.floats import as_written
from bayesrel.readers.words.moments import is_written_date
from bayesrel.readers.words.roles import spelling
from bayesrel.readers.words.vocabulary import plain

_MISSING = re.compile(r"|nan|n/a|null|-?inf(inity)?|[-?]+|#(n/a|name\?|[a-z/0]+!)", re.IGNORECASE)
_SHARD = re.compile(r"shard|chunk|worker|node|part|split|partition|gw|module|suite")
_TIME_OF_RUN = re.compile(r"(start|finish|end|complet)(ed|e)?(time|date|at|on)")
_STAGES = ("dev", "snapshot", "alpha", "a", "beta", "b", "m", "milestone", "pre", "preview", "rc", "cr")
_RUN_WORD = re.compile(r"cycle|round|phase|run|build|sprint|iteration|release|week|day")


def shared_no_test_warning() -> str:
    return (
        "Each file, subfolder or sheet is a phase, but they share no test. "
        f"If they are one run: {spelled('single_phase')}."
    )


def share_tests(runs: Collection[Set[Hashable]]) -> bool:
    """A few tests with the same name, such as "opens", do not count."""
    listed = sum(map(len, runs))
    return listed - len(set().union(*runs)) > (listed - max(map(len, runs), default=0)) / 10


def are_one_run(runs: Mapping[str, Set[Hashable]], notes: Notes) -> bool:
    """Whether files or sheets, each with its tests, are the modules or shards of one run and not a series of runs."""
    if len(runs) < 2 or share_tests(runs.values()):
        return False
    words = [words_of(name) for name in runs]
    numbered = all(re.search(r"\d", name) for name in runs)
    series = len(set(words)) == 1 or (numbered and all(any(map(_RUN_WORD.fullmatch, own)) for own in words))
    if series and (any(map(_RUN_WORD.fullmatch, words[0])) or not any(map(_SHARD.fullmatch, words[0]))):
        return False
    notes.add(
        f"{listing(runs, 3)} share no test, so they are read as one run. Names such as 'run 1' and 'run 2' make "
        "phases of them."
    )
    return True


def natural_key(label: str) -> list[tuple[int, str]]:
    return [(int(digits or -1), word) for digits, word in re.findall(r"(\d{1,18})|([^\W\d_]+)", label.casefold())]


def release_key(label: str) -> list[tuple[int, str]]:
    """The natural order, but with 2.0-beta and 2.0.0-rc1 before 2.0."""
    if not re.search(r"\d\.\d|\d[\W_]*(rc|alpha|beta)", label, re.IGNORECASE):
        return [*natural_key(label), (-2, "")]
    key = natural_key(re.sub(r"(\.0)+(?![\d.])", "", label))
    # Without a number of its own, the letter of 1.1a marks a later build.
    is_stage = [word in _STAGES and (len(word) > 1 or at + 1 < len(key)) for at, (_, word) in enumerate(key)]
    ranked = [(_STAGES.index(part[1]) - 100, "") if stage else part for part, stage in zip(key, is_stage, strict=True)]
    return [*ranked, (-2, "")]


def words_of(label: str) -> tuple[str, ...]:
    """What the names in a numbered series have in common."""
    return tuple(word for _, word in natural_key(label) if word)


def read_phases(table: Table, owners: pd.Series | None = None) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each row's phase as a position, and the names in order.

    owners: the bug or group of each row, or "". One owner's rows are taken to be in the order of the phases.
    """
    return placed_phases(table, owners)[:2]


def placed_phases(table: Table, owners: pd.Series | None = None) -> tuple[np.ndarray, tuple[str, ...], bool]:
    """The same, and whether nothing but the order of the rows placed them."""
    fill_phases(table)
    row_name, written = pd.factorize(table.column("phase"))
    check_phases(table, written.to_numpy())
    # Each name is looked at once, under the row in which it first stands.
    cells = each(table.column("phase")[~pd.Series(row_name).duplicated().to_numpy()], as_written)
    if (missing := each(cells, _MISSING.fullmatch).astype(bool)).any():
        raise cell_error(cells, missing, "gives no phase. Fill it in, or remove the row.")
    name_phase, _ = pd.factorize(each(cells, lambda name: spelling(name).rstrip(".")))
    names, codes = cells[~pd.Series(name_phase).duplicated().to_numpy()], name_phase[row_name]
    if merged := sorted(set(cells) - set(names)):
        table.notes.add(f"Merged phases that differ only in case, spaces or a full stop: {listing(merged)}.")
    order, is_guess = _order(table, names, codes, owners)
    return np.argsort(order)[codes], tuple(names.iloc[order]), is_guess


def fill_phases(table: Table) -> None:
    """A sheet with merged cells names each phase once, above its rows. Any other gap is a slip, and stays."""
    if (position := table.position("phase")) is None or all(table.cells[position].to_numpy()):
        return
    cells = table.cells[position]
    empty = cells == ""
    if not empty.iloc[0] and not cells[~empty].duplicated().any():
        table.notes.add(f"{empty.sum():,} rows name no phase, and were given the one above them.")
        table.cells = table.cells.copy(deep=False)
        table.cells[position] = cells.mask(empty).ffill()


def _stated_order(table: Table, names: pd.Series, codes: np.ndarray) -> np.ndarray:
    cells = table.column("phase_order")
    values = numbers(table, cells)
    stated = pd.Series(values).groupby(codes).first()
    if (differs := values != stated.to_numpy()[codes]).any():
        raise cell_error(cells, differs, "differs from the place given earlier for this phase. Give each phase one.")
    if (shared := stated.duplicated(keep=False).to_numpy()).any():
        raise InputError(
            f"the phases {listing(names[shared])} share a place in the column {cells.name!r}. "
            "Correct their names, or give each its own place."
        )
    return np.argsort(stated.to_numpy())


def _appearance(codes: np.ndarray, phases: int, owners: pd.Series | None) -> np.ndarray:
    """First appearance, but never against the order within one owner's rows: an owner may skip phases."""
    if owners is None:
        return np.arange(phases)
    owned = (owners != "").to_numpy()
    steps = pd.DataFrame({"before": codes[owned]})
    steps["after"] = steps["before"].groupby(owners.to_numpy()[owned]).shift(-1)
    later: list[list[int]] = [[] for _ in range(phases)]
    waiting = [0] * phases
    for before, after in steps.dropna().drop_duplicates().to_numpy(int).tolist():
        if before != after:
            later[before].append(after)
            waiting[after] += 1
    ready, order = [phase for phase in range(phases) if not waiting[phase]], []
    while ready:
        order.append(heapq.heappop(ready))
        for after in later[order[-1]]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, after)
    return np.array(order) if len(order) == phases else np.arange(phases)


def _order(table: Table, names: pd.Series, codes: np.ndarray, owners: pd.Series | None) -> tuple[np.ndarray, bool]:
    if table.filled("phase_order"):
        return _stated_order(table, names, codes), False
    if len(names) == 1:
        return np.zeros(1, int), False
    are_versions = all(re.fullmatch(r"\D*\d\d?\.\d\d?\.\d\d?", name) for name in names)
    if looks_like_dates(names) and not are_versions and all(map(_is_meant_as_date, names)):
        return np.argsort(dates(table, names).to_numpy(), kind="stable"), False
    keys = [natural_key(name) for name in names]
    naturally = np.array(sorted(range(len(keys)), key=list(map(release_key, names)).__getitem__))
    if len({tuple(word for _, word in key if word) for key in keys}) == 1:
        return naturally, False
    if (started := _start_dates(table, codes, len(names))) is not None:
        order, basis = np.argsort(started, kind="stable"), "date"
    elif _numbered_alike(keys):
        return naturally, False
    else:
        order, basis = _appearance(codes, len(names), owners), "first appearance"
    table.notes.add(
        f"Phases are ordered by {basis}: {listing(names.iloc[order])}. "
        "Numbered names, or a column phase_order, set another order.",
        warn=basis != "date",
    )
    return order, basis != "date"


def _is_meant_as_date(name: str) -> bool:
    """A mistyped date is refused, but "last run" or "retest 2" among dated names is only another name."""
    return is_written_date(name) or len(re.findall(r"\d+", name)) > 1


def _numbered_alike(keys: list[list[tuple[int, str]]]) -> bool:
    """Whether all labels share the words before their first number, as in "Cycle 2 (retest)"."""
    starts = [next((at for at, (number, _) in enumerate(key) if number >= 0), None) for key in keys]
    return None not in starts and len({tuple(key[:start]) for key, start in zip(keys, starts, strict=True)}) == 1


def _start_dates(table: Table, codes: np.ndarray, phases: int) -> np.ndarray | None:
    times = [at for at, header in enumerate(table.headers) if _TIME_OF_RUN.fullmatch(plain(header))]
    if not table.has("date") and not times:
        return None
    cells = table.column("date") if table.has("date") else table.at(times[0])
    given = (cells != "").to_numpy()
    if len(set(codes[given])) < phases or not looks_like_dates(cells[given]):
        table.used.pop("date", None)
        return None
    try:
        return dates(table, cells[given]).groupby(codes[given]).min().to_numpy()
    except InputError as error:
        raise InputError(f"the phases can be ordered only by date, but {error}") from error
