"""Which sheets of a file are read, whatever its format."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from bayesrel.data.account import Fate
from bayesrel.errors import InputError, counted, listing
from bayesrel.options import spelled
from bayesrel.readers import limits
from bayesrel.readers.formats.file import File
from bayesrel.readers.table.grid import Grid
from bayesrel.readers.words.roles import spelling


class Sheet(NamedTuple):
    name: str
    load: Callable[[], Grid]
    hidden: bool = False


def chosen_grids(sheets: list[Sheet], file: File) -> list[Grid]:
    """The sheets that --sheet names, or else all that are visible."""
    limits.check_sheets(len(sheets))
    file.notes.meet("sheet", len(sheets))
    hidden = []
    if file.options.sheet is not None:
        chosen = _named(sheets, file.options.sheet)
        file.notes.tally("sheet", Fate.LEFT_OUT, len(sheets) - len(chosen), f"as {spelled('sheet')} says")
    else:
        chosen = [sheet for sheet in sheets if not sheet.hidden]
        if hidden := [sheet for sheet in sheets if sheet.hidden]:
            names = listing(sheet.name for sheet in hidden)
            file.notes.add(f"Skipped {counted(len(hidden), 'hidden sheet')}: {names}. {spelled('sheet')} reads one.")
    if not chosen:
        raise InputError("it has no visible sheet. Save it again with its data.")
    grids, cells = [], 0
    for sheet in chosen + hidden:
        grids.append(replace(sheet.load(), sheet=sheet.name, is_sheet=True))
        limits.check_cells(cells := cells + grids[-1].cells.size)
    file.hidden = grids[len(chosen) :]
    return grids[: len(chosen)]


def _named(sheets: list[Sheet], wanted: str | int) -> list[Sheet]:
    if isinstance(wanted, str):
        for reduce in (str, spelling):
            if found := [sheet for sheet in sheets if reduce(sheet.name) == reduce(wanted)]:
                return found[:1]
        if "," in wanted:
            return list(dict.fromkeys(sheet for part in wanted.split(",") for sheet in _named(sheets, part.strip())))
    if str(wanted).isdecimal() and 1 <= int(str(wanted)[:9]) <= len(sheets):
        return [sheets[int(wanted) - 1]]
    names = listing((sheet.name for sheet in sheets), 30)
    raise InputError(f"it has no sheet {wanted!r}. Give {spelled('sheet')} a number from 1, or one of {names}.")
