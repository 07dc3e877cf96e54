"""Detection logs with one row a test execution: TestRail, Zephyr and hand-kept sheets."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from bayesrel.data import DetectionLog, Suite
from bayesrel.data.account import Fate
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers.layouts.advice import lacking, without_results
from bayesrel.readers.layouts.branches import keep_branch_of_table
from bayesrel.readers.layouts.defects import defect_columns, without_passing
from bayesrel.readers.layouts.detect import description_columns, has_verdicts
from bayesrel.readers.layouts.flakiness import commits_of_table, keep_last_tries, with_contradictions
from bayesrel.readers.layouts.ids import identify, split_ids, tally
from bayesrel.readers.layouts.last_build import doubt_missing_tests, doubt_order, doubt_results
from bayesrel.readers.layouts.phases import fill_phases, placed_phases, release_key, words_of
from bayesrel.readers.layouts.suites import in_build_order, is_suite, lacks_tests, numbered_tests
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.cycles import holds_verdicts
from bayesrel.readers.table.table import Table, cell_error
from bayesrel.readers.words.results import meaning_of
from bayesrel.readers.words.roles import spelling
from bayesrel.readers.words.vocabulary import outcome_of, plain

_PARTIAL = re.compile("step|expected|actual")  # headers of results that are only part of an execution's
_VARIANT = r"(case|test)?(param(eter)?s?|config(uration)?s?)"  # headers of what tells the runs of one test apart


def read_executions(table: Table) -> DetectionLog:
    if not table.has("defect") and not table.has("result"):
        raise lacking(table, "defect")
    _fill_steps(table)
    fill_phases(table)  # before any row is dropped, since that row may be the one to name its phase
    branch = keep_branch_of_table(table)
    if not table.filled("phase"):
        _take_as_one_run(table)
    positions = defect_columns(table)
    listed = table.cells
    outcome = _keep_executed(table, positions)
    on_retry = keep_last_tries(table, outcome)
    outcome = outcome[on_retry.index]
    phase, phases, is_order_guessed = placed_phases(table)
    execution = _executions(table, phase)
    named = without_passing(table, _named_defects(table, positions), execution, outcome)
    is_first_step = ~pd.Series(execution).duplicated().to_numpy()
    names_bugs = len(named) > 0
    # Where no result says otherwise, to name a defect is to fail.
    unjudged_hit = np.isin(np.arange(len(phase)), named.index) & (outcome != "passed").to_numpy()
    failed = np.isin(execution, execution[(outcome == "failed").to_numpy() | unjudged_hit])
    unnamed = failed & ~np.isin(execution, execution[named.index]) & is_first_step
    # One run that names no defects says only which tests are red.
    is_lone_run = len(phases) == 1 and unnamed.any() and not table.has("defect")
    tests = _suite_tests(table, phase, is_first_step, is_lone_run)
    stand_ins = _unnamed_failures(table, unnamed, any_named=names_bugs, in_suite=tests is not None)
    named = pd.concat([named, stand_ins]).sort_index(kind="stable")
    bug, bugs = identify(named, table.options.ids, table.notes)
    rows = named.index.to_numpy(int)
    once = ~pd.DataFrame({"bug": bug, "execution": execution[rows]}).duplicated().to_numpy()
    hits = tally(bug[once], phase[rows][once], (len(bugs), len(phases)))
    inputs = np.bincount(phase[is_first_step], minlength=len(phases))
    if "result" not in table.used and inputs.sum() > 2 and len(np.unique(execution[rows])) == inputs.sum():
        table.notes.warn(
            "Every row names a defect, but a log must list the tests that passed too. If this is a list of bugs, "
            f"name the dates on which they were found with {spelled('columns', 'opened=NAME')}."
        )
    layout = "one row a test execution"
    if tests is None:
        return DetectionLog(inputs, hits, bugs, phases, source=table.source(layout))
    test, test_names = tests
    executions = pd.DataFrame({"build": phase[is_first_step], "test": test, "failed": failed[is_first_step]})
    executions["retried"] = (on_retry.to_numpy() & ~failed)[is_first_step]
    runs = in_build_order(test_names, executions, execution[rows][once], bug[once], names_bugs)
    order = np.flatnonzero(is_first_step)[np.argsort(phase[is_first_step], kind="stable")]
    runs = with_contradictions(runs, *(column[order] for column in commits_of_table(table)))
    awaited, unknown = _unsettled(table, listed, phase, phases)
    doubt_results(unknown, table.notes)
    doubt_missing_tests(runs, table.options, table.notes, awaited=awaited, unknown=unknown.total())
    doubt_order(runs, phases, [0] if is_order_guessed else [], table.notes)  # the newest may be listed first
    return Suite(inputs, hits, bugs, phases, source=table.source(layout), runs=runs, branch=branch)


def _unsettled(
    table: Table, listed: pd.DataFrame, phase: np.ndarray, phases: tuple[str, ...]
) -> tuple[int, Counter[str]]:
    """In the last build and any that may follow: how many tests are still to run, and the words that are not known.

    listed: the rows before those without an execution were dropped.
    """
    if not table.filled("result"):
        return 0, Counter()
    last, last_row = phases[-1], table.cells.index[phase == len(phases) - 1].max()
    ran = {spelling(name).rstrip("."): name for name in phases}
    names = listed[table.position("phase")]

    def is_late(name: str, row: int) -> bool:
        if (known := ran.get(spelling(name).rstrip("."))) is not None:
            return known == last
        return release_key(name) > release_key(last) if words_of(name) == words_of(last) else row > last_row

    late = [name for row, name in names.drop_duplicates(keep="last").items() if name and is_late(name, row)]
    rows = listed[names.isin(late)]
    dropped = ~rows.index.isin(table.cells.index)
    results = rows[table.position("result")]
    meaning = _meanings(table, results)
    is_later = each(names[rows.index], lambda name: spelling(name).rstrip(".") not in ran).astype(bool)
    awaited = dropped & ((meaning == "awaited") | (results == "") | (is_later & (meaning == "skipped")))
    return int(awaited.sum()), Counter(results[(meaning == "") & (results != "")])


def _meanings(table: Table, results: pd.Series) -> pd.Series:
    return each(results, lambda word: meaning_of(word, table.options.results))


def _suite_tests(
    table: Table, phase: np.ndarray, is_first_step: np.ndarray, is_lone_run: bool
) -> tuple[np.ndarray, tuple[str, ...]] | None:
    """The test of each execution and the names of the tests, or None if the log is no suite."""
    if not table.filled("test"):
        if table.options.kind == "suite":
            raise lacks_tests()
        return None
    position = table.position("test")
    assert position is not None
    cells = table.at(position)[is_first_step]
    test, names = numbered_tests(cells)
    is_left_open = table.options.kind is None and table.options.unnamed_failures is None
    if not (is_lone_run and is_left_open) and not is_suite(phase[is_first_step], test, table.options, table.notes):
        return None
    table.used["test"] = table.headers[position]
    if blank := int(np.count_nonzero(cells.to_numpy() == "")):
        table.notes.add(f"No test is named for {counted(blank, 'execution')}; each counts as a test of its own.")
    return test, names


def _take_as_one_run(table: Table) -> None:
    """Tests that come round again show that there are several runs, and then the phases must be named."""
    told = list(dict.fromkeys(table.positions("test") + description_columns(table)))
    rows = table.cells.drop_duplicates(table.position("execution")) if table.filled("execution") else table.cells
    tests = rows[list(dict.fromkeys(told + table.headed(_VARIANT)))][(rows[told] != "").any(axis=1)]
    if has_verdicts(table) and len(rows) > 2 and table.options.kind is None:
        # Without a test that passed cleanly, this is a list of bugs.
        clean = each(rows[table.position("result")], outcome_of) != "failed"
        if not (clean & (rows[table.positions("defect")] == "").all(axis=1)).any():
            raise lacking(table, "opened")
    if not has_verdicts(table) or (told and tests.duplicated().mean() > 0.2 and table.options.kind is None):
        raise lacking(table, "phase")
    table.notes.add("No column gives the phase, so the rows are read as one run.", warn=not told)
    table.add_phases("1")


def _fill_steps(table: Table) -> None:
    """Some exports give an execution's id, phase and result only on its first step."""
    if not table.has("execution") or not any("step" in plain(header) for header in table.headers):
        return
    later = table.column("execution") == ""
    if later.any() and not later.all():
        table.cells = table.cells.copy()
        for role in ("execution", "phase", "result", "test", "date"):
            for position in next(iter(table.candidates(role)), []):
                cells = table.cells[position]
                table.cells[position] = cells.mask(later & (cells == "")).ffill().fillna("")


def _keep_executed(table: Table, positions: list[int]) -> pd.Series:
    if not table.filled("result"):
        if table.has("result") and not table.filled("defect"):
            raise without_results(table)
        return pd.Series("", table.cells.index)
    cells = table.column("result")
    outcome = _meanings(table, cells)
    has_defect = table.cells.index.isin(table.cells.index[_named_defects(table, positions).index])
    if not (outcome != "").any():
        if not positions:
            raise without_results(table)
        table.notes.warn(f"The column {cells.name!r} holds no known results, so every row counts as executed.")
        return outcome
    _note_other_results(table, cells)
    skipped = outcome.isin(["skipped", "awaited"]) | ((cells == "") & ~has_defect)
    unknown = (outcome == "") & (cells != "") & ~has_defect
    table.drop(skipped, f"of tests not executed ({listing(cell or 'no result' for cell in cells[skipped].unique())})")
    if unknown.any():
        reason = f"with an unknown result ({listing(cells[unknown].unique())})"
        table.notes.warn(
            f"Left out {counted(unknown.sum(), 'row')} {reason}. {spelled('results', 'WORD=pass|fail|skip')} says "
            "what a word means."
        )
        table.notes.tally("row", Fate.NOT_UNDERSTOOD, unknown.sum(), reason)
        table.cells = table.cells[~unknown[~skipped]]
    if blocked := (skipped & has_defect).sum():
        table.notes.warn(f"{blocked:,} of the dropped rows name a defect; a test that did not run detects nothing.")
    if table.cells.empty:
        raise InputError(f"no test was executed, by the column {cells.name!r}. Export a run that has results.")
    return outcome[~skipped & ~unknown]


def _note_other_results(table: Table, results: pd.Series) -> None:
    """Retests, or cycles that could not be told apart."""
    columns = (table.at(at).head(200) for at, name in enumerate(table.headers) if not _PARTIAL.search(plain(name)))
    others = [
        cells.name or "a column with no header"
        for cells in columns
        if holds_verdicts(cells) and not cells.equals(results.head(200))
    ]
    if others:
        table.notes.warn(
            f"Results come from {results.name!r} alone, and not from {listing(others)}. Headers such as 'Cycle 1' "
            "and 'Cycle 2' make a phase of each."
        )


def _named_defects(table: Table, positions: list[int]) -> pd.Series:
    """Defect ids, indexed by the position of their row."""
    columns = (table.cells[position].reset_index(drop=True) for position in positions)
    found = [each(cells[cells != ""], split_ids).explode().dropna() for cells in columns]
    return pd.concat(found) if found else pd.Series([], pd.Index([], dtype=int), object)


def _executions(table: Table, phase: np.ndarray) -> np.ndarray:
    """A number for each row, shared by the steps of one execution."""
    own = np.arange(len(phase))
    if table.has("execution"):
        cells = table.column("execution")
        key = np.where(cells == "", -1 - own, pd.factorize(cells)[0] * (phase.max() + 1) + phase)
        execution, distinct = pd.factorize(key)
        if len(distinct) < len(own):
            table.notes.add(f"Grouped {len(own):,} rows of steps into {counted(len(distinct), 'execution')}.")
        return execution
    return own


def _unnamed_failures(table: Table, unnamed: np.ndarray, any_named: bool, in_suite: bool) -> pd.Series:
    choice, failures = table.options.unnamed_failures, counted(unnamed.sum(), "execution")
    nothing = pd.Series([], pd.Index([], dtype=int), object)
    if not unnamed.any():
        return nothing
    # An empty column of defects may mean that they were kept elsewhere, so only the user can say.
    if choice == "per-test" or (choice is None and in_suite and not table.has("defect")):
        tests = table.column("test")[unnamed]
        if (tests == "").any():
            raise cell_error(tests, tests == "", "names no test for a failure without a defect. Fill in either.")
        table.notes.add(f"{failures} failed without a defect id; each failing test counts as one bug.")
        return pd.Series(("test " + tests).to_numpy(), np.flatnonzero(unnamed), object)
    if choice is None and not any_named:
        raise InputError(
            f"{failures} failed, but none names a defect. Count one bug per failing test with "
            f"{spelled('unnamed_failures', 'per-test')}, or name the column of ids with "
            f"{spelled('columns', 'defect=NAME')}."
        )
    table.notes.add(
        f"{failures} failed without a defect id (first: row {table.cells.index[unnamed][0]}): inputs, but not "
        f"detections. {spelled('unnamed_failures', 'per-test')} counts one bug per failing test.",
        warn=choice is None,
    )
    return nothing
