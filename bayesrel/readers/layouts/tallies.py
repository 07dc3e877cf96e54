"""Logs that are already counted: one row a bug and phase, or a group and phase."""

import numpy as np
import pandas as pd

from bayesrel.data import DetectionLog, GroupedLog
from bayesrel.data.logs import UNDETECTED
from bayesrel.errors import InputError, counted, listing
from bayesrel.readers.layouts.ids import identify, tally
from bayesrel.readers.layouts.phases import read_phases
from bayesrel.readers.table.numbers import numbers
from bayesrel.readers.table.table import Table, cell_error


def _counts(table: Table) -> tuple[np.ndarray, np.ndarray]:
    cells = table.column("detections")
    detections, inputs = numbers(table, cells, whole=True), numbers(table, table.column("inputs"), whole=True)
    if (excess := detections > inputs).any():
        complaint = f"is more hits than the row's {inputs[excess][0]:,} inputs. Correct the detections or the inputs."
        raise cell_error(cells, excess, complaint)
    return detections, inputs


def _refuse_repeats(names: pd.Series, phase: np.ndarray) -> None:
    repeated = pd.DataFrame({"name": names.to_numpy(), "phase": phase}).duplicated().to_numpy()
    if (repeated := repeated & (names != "").to_numpy()).any():
        raise cell_error(names, repeated, "is listed twice for one phase. Merge the rows, or remove one.")


def read_bug_rows(table: Table) -> DetectionLog:
    names = table.column("defect")
    phase, phases = read_phases(table, names)
    detections, row_inputs = _counts(table)
    inputs = pd.Series(row_inputs).groupby(phase).first().to_numpy()
    if (differs := row_inputs != inputs[phase]).any():
        complaint = "differs from the inputs given earlier for this phase. Give every row its phase's total."
        raise cell_error(table.column("inputs"), differs, complaint)
    hit = detections > 0
    if (nameless := hit & (names == "").to_numpy()).any():
        raise cell_error(names, nameless, "names no bug for the row's detections. Fill it in.")
    _refuse_repeats(names, phase)
    if never := sorted(set(names) - set(names[hit]) - {""}):
        table.notes.add(f"Left out {counted(len(never), 'bug')} with no detections: {listing(never)}.")
    bug, bugs = identify(names[hit], table.options.ids, table.notes)
    hits = tally(bug, phase[hit], (len(bugs), len(phases)), detections[hit])
    return DetectionLog(inputs, hits, bugs, phases, source=table.source("one row a bug and phase"))


def read_groups(table: Table) -> GroupedLog:
    names = table.column("group")
    if (names == "").any():
        raise cell_error(names, names == "", "names no group. Fill it in.")
    unseen = (names.str.casefold() == UNDETECTED).to_numpy()
    names = names.mask(unseen, UNDETECTED)
    # The undetected rows set the order when they list every phase, wherever they stand.
    written = table.column("phase")
    phase, phases = read_phases(table, names.where(unseen, "") if written.isin(written[unseen]).all() else names)
    detections, inputs = _counts(table)
    if (seen := unseen & (detections > 0)).any():
        raise cell_error(table.column("detections"), seen, f"must be 0 for the group {UNDETECTED!r}. Correct it.")
    _refuse_repeats(names, phase)
    group, groups = identify(names[~unseen], table.options.ids, table.notes)
    shape = (len(groups), len(phases))
    hits, faced = (tally(group, phase[~unseen], shape, values[~unseen]) for values in (detections, inputs))
    if len(never := np.flatnonzero(hits.sum(axis=1) == 0)):
        raise InputError(
            f"the groups {listing(groups[at] for at in never)} have no detections. Remove their rows; the group "
            f"{UNDETECTED!r} stands for all that were never found."
        )
    if absent := [name for at, name in enumerate(phases) if at not in phase[unseen]]:
        table.notes.warn(
            f"No {UNDETECTED!r} row gives the phases {listing(absent)}, so unseen groups face 0 inputs there."
        )
    exposure = np.bincount(phase[unseen], inputs[unseen], len(phases))
    return GroupedLog(exposure, hits, faced, groups, phases, source=table.source("one row a group and phase"))
