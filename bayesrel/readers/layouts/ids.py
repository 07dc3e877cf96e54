"""Defect ids: several in one cell, and one written in several ways."""

import re

import numpy as np
import pandas as pd

from bayesrel.errors import InputError, listing
from bayesrel.options import spelled
from bayesrel.readers import limits
from bayesrel.readers.notes import Notes
from bayesrel.readers.words.roles import spelling

_NOTHING = re.compile(r"[\W_]*|0|n/?a|#n/a|n\.a\.|none|null|nil|nan|yes|no|no (bugs?|defects?)|ok", re.IGNORECASE)
_SEPARATORS = re.compile(r"[,;|\n\r]|\s(?:&|and|/|\+)\s")
_WHOLE_ID = re.compile(r"[A-Za-z][A-Za-z0-9]*[-_]?\d+|#?\d+|\d+_\d+|https?://\S+")


def split_ids(cell: str) -> tuple[str, ...]:
    found: list[str] = []
    for part in _SEPARATORS.split(cell):
        words = part.split() if "://" in part else re.split(r"[\s/]+", part.strip())
        # Spaces separate ids only when every word is an id by itself: "AB-1 AB-2", but not "26 _ 8".
        found += words if all(map(_WHOLE_ID.fullmatch, words)) else [part.strip()]
    return tuple(name for name in found if not _NOTHING.fullmatch(name))


def identify(names: pd.Series, ids: str, notes: Notes) -> tuple[np.ndarray, tuple[str, ...]]:
    """A number for each name, and the first spelling of each distinct bug."""
    codes, written = pd.factorize(names)
    if ids == "verbatim":
        return codes, tuple(written)
    merged, _ = pd.factorize(np.array([spelling(name) for name in written], object))
    repeat = pd.Series(merged).duplicated().to_numpy()
    if repeat.any():
        notes.add(
            f"Merged ids that differ from another only in case or spaces: {listing(written[repeat])}. "
            f"{spelled('ids', 'verbatim')} keeps them apart."
        )
    return merged[codes], tuple(written[~repeat])


def tally(rows: np.ndarray, phases: np.ndarray, shape: tuple[int, int], counts: np.ndarray | int = 1) -> np.ndarray:
    if shape[0] * shape[1] > limits.LOG_CELLS:
        raise InputError(
            f"it has {shape[0]:,} bugs in {shape[1]:,} phases; the limit on their product is {limits.LOG_CELLS:,}. "
            f"Name a coarser phase with {spelled('columns', 'phase=NAME')}."
        )
    table = np.zeros(shape, np.int64)
    np.add.at(table, (rows, phases), counts)
    return table
