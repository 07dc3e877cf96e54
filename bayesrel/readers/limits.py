"""Limits far above real use, so that a wrong or hostile file is refused at once."""

import os
from pathlib import Path

from bayesrel.errors import InputError

FILE_BYTES = 500 * 2**20
UNPACKED_BYTES = 200 * 2**20
COLUMNS = 5000
TABLE_CELLS = 100_000_000
LINES = 10_000_000
PIECE_CHARACTERS = 16 * 2**20  # one row of text, or one tag
NAME_CHARACTERS = 1000  # of a field in JSON, with those around it
TAGS = 20_000_000
ELEMENT_PARTS = 1_000_000
JSON_VALUES = 20_000_000
SHEET_ROWS, SHEET_COLUMNS = 2**20, 2**14  # those of Excel and LibreOffice
FILLED_CELLS = 10_000_000  # of an ods workbook, where one tag can stand for any number
SHEETS = 5000
NESTING = 100
FOLDER_FILES = 200_000
LOG_CELLS = 50_000_000  # bugs × phases


def read_bytes(path: Path) -> bytes:
    try:
        too_large = path.stat().st_size > FILE_BYTES
        with path.open("rb") as handle:
            content = b"" if too_large else handle.read(FILE_BYTES + 1)
    except FileNotFoundError as error:
        raise InputError("there is no such file. Check the path.") from error
    except OSError as error:
        raise InputError(f"it cannot be opened ({error.strerror}). Check the path and its permissions.") from error
    if too_large or len(content) > FILE_BYTES:
        raise InputError(f"it is larger than the limit of {FILE_BYTES >> 20} MiB. Export fewer columns.")
    return content


def files_under(folder: Path) -> list[Path]:
    """The files at any depth, and the hidden folders, which are not entered. Links are followed, each folder once."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be opened ({error.strerror}). Check its permissions.") from error

    found, visited, seen = [], set(), 0
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(parent)) in visited:
            folders.clear()
            continue
        visited.add(real)
        if (seen := seen + len(folders) + len(names)) > FOLDER_FILES:
            raise InputError(f"it holds more than the limit of {FOLDER_FILES:,} files. Give the folder of reports.")
        if len(Path(parent).relative_to(folder).parts) > NESTING:
            raise too_deep()
        found += [Path(parent, name) for name in sorted([*names, *(name for name in folders if name[0] == ".")])]
        # Real folders go first, so that a link such as "latest" does not take a run's place.
        folders[:] = sorted(
            (name for name in folders if name[0] != "."), key=lambda name: (Path(parent, name).is_symlink(), name)
        )
    return found


def too_deep() -> InputError:
    return InputError(f"it is nested deeper than the limit of {NESTING} levels. Export a flat table instead.")


def entities() -> InputError:
    return InputError("it declares XML entities, which are never expanded. Remove its DOCTYPE.")


def cut_short(language: str, cause: object) -> InputError:
    return InputError(f"its {language} is broken or cut short ({cause}). Export it again.")


def check_piece(characters: int, piece: str) -> None:
    if characters > PIECE_CHARACTERS:
        raise InputError(f"{piece} is longer than the limit of {PIECE_CHARACTERS >> 20} MiB. Export it again.")


def check_name(characters: int) -> None:
    if characters > NAME_CHARACTERS:
        raise InputError(f"a field's name is longer than the limit of {NAME_CHARACTERS:,} characters. Shorten it.")


def check_tags(tags: int) -> None:
    if tags > TAGS:
        raise InputError(f"it has more than the limit of {TAGS:,} XML or HTML tags. Export less, or as CSV.")


def check_parts(parts: int) -> None:
    if parts > ELEMENT_PARTS:
        raise InputError(
            f"one test, ticket or row has more than the limit of {ELEMENT_PARTS:,} parts. Export it again."
        )


def check_lines(lines: int) -> None:
    if lines > LINES:
        raise InputError(f"it has more than the limit of {LINES:,} lines. Remove the empty ones, or export less.")


def check_values(values: int) -> None:
    if values > JSON_VALUES:
        raise InputError(f"it has more than the limit of {JSON_VALUES:,} JSON values. Export fewer fields.")


def check_members(members: int) -> None:
    if members > FOLDER_FILES:
        raise InputError(f"it is an archive of more than the limit of {FOLDER_FILES:,} files. Save the sheet as CSV.")


def check_expanded(cells: int) -> None:
    if cells > FILLED_CELLS:
        raise InputError(f"its repeated rows fill more than the limit of {FILLED_CELLS:,} cells. Save it as CSV.")


def check_place(row: int = 0, column: int = 0) -> None:
    for noun, number, limit in (("row", row, SHEET_ROWS), ("column", column, SHEET_COLUMNS)):
        if number > limit:
            raise InputError(f"a sheet goes beyond the limit of {limit:,} {noun}s. Save the workbook again.")


def check_sheets(sheets: int) -> None:
    if sheets > SHEETS:
        raise InputError(f"it has more than the limit of {SHEETS:,} sheets or tables. Save the data by themselves.")


def check_cells(cells: int) -> None:
    if cells > TABLE_CELLS:
        raise InputError(f"its tables have more than the limit of {TABLE_CELLS:,} cells. Give fewer of them.")


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than the limit of {UNPACKED_BYTES >> 20} MiB. Save the sheet as CSV.")


def check_table(rows: int, columns: int) -> None:
    if columns > COLUMNS or rows * columns > TABLE_CELLS:
        raise InputError(
            f"it has at least {rows:,} rows and {columns:,} columns; the limits are {COLUMNS:,} columns and "
            f"{TABLE_CELLS:,} cells. Export fewer columns."
        )
