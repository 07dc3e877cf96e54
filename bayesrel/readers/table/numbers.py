"""Columns of numbers, as people in any country write them."""

import re

import numpy as np
import pandas as pd

from bayesrel.errors import InputError
from bayesrel.options import spelled
from bayesrel.readers.table.cells import each
from bayesrel.readers.table.table import Table, cell_error

_SPACING = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f\u2009](?=\d{3}(\D|$))")
_WIDE = str.maketrans("０１２３４５６７８９．，－\u2212", "0123456789.,--")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def numbers(table: Table, cells: pd.Series, *, whole: bool = False) -> np.ndarray:
    texts = each(cells, _tidied)
    point = table.options.decimal or _decimal_mark(table, texts, whole)
    values = each(texts, lambda text: _parse(text, point)).to_numpy(float)
    if (bad := ~np.isfinite(values)).any():
        raise cell_error(cells, bad, "is not a number. Correct it, or remove the row.")
    if (bad := values < 0).any():
        raise cell_error(cells, bad, "is negative. Correct it, or remove the row.")
    if whole and (bad := (values != np.round(values)) | (values > 1e12)).any():
        raise cell_error(cells, bad, "is not a count. Give a whole number up to 10^12.")
    return values.astype(np.int64) if whole else values


def is_numeric(cells: pd.Series) -> bool:
    """Whether most of a column is numbers, so that the rest are slips and not another kind of content."""
    sample = [_tidied(cell) for cell in cells.head(200) if cell]
    return sum(any(np.isfinite(_parse(text, point)) for point in ".,") for text in sample) > len(sample) / 2


def _tidied(cell: str) -> str:
    return _SPACING.sub("", cell.lstrip("'").translate(_WIDE))


def _parse(text: str, point: str) -> float:
    grouping = "," if point == "." else "."
    integer, mark, fraction = text.partition(point)
    if _GROUPED[grouping].fullmatch(integer):
        integer = integer.replace(grouping, "")
    elif grouping in integer and "e" not in text:
        return np.nan
    text = integer + ("." if mark else "") + fraction
    return float(text) if _PLAIN.fullmatch(text) else np.nan


def _decimal_mark(table: Table, texts: pd.Series, whole: bool) -> str:
    marked = [text for text in texts.unique() if "," in text or "." in text]
    readable = {point: sum(np.isfinite(_parse(text, point)) for text in marked) for point in ".,"}
    if readable["."] != readable[","] or not marked or readable["."] == 0:
        return "," if readable[","] > readable["."] else "."
    if all(_parse(text, ".") == _parse(text, ",") for text in marked):
        return "."
    # Every marked value looks like 1,234 or 1.234.
    mark = "," if "," in marked[0] else "."
    if whole and (mark == "," or any(not text.endswith(".000") for text in marked)):
        return "." if mark == "," else ","
    if table.separator != ";" and mark == ".":
        return "."
    error = cell_error(texts, texts == marked[0], "could have a decimal mark or a thousands separator.")
    raise InputError(
        f"{error} Say which mark is the decimal one with {spelled('decimal', '.')} or {spelled('decimal', ',')}"
    )
