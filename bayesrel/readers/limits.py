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
    """The visible files, at any depth. Links to folders are followed, each folder once."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be opened ({error.strerror}). Check its permissions.") from error

    found, visited, seen = [], set(), 0
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(parent)) in visited:
            folders.clear()
            continue
        visited.add(real)
        # Real folders go first, so that a link such as "latest" does not take a run's place.
        folders[:] = sorted(
            (name for name in folders if name[0] != "."), key=lambda name: (Path(parent, name).is_symlink(), name)
        )
        if (seen := seen + len(folders) + len(names)) > FOLDER_FILES:
            raise InputError(f"it holds more than the limit of {FOLDER_FILES:,} files. Give the folder of reports.")
        if len(Path(parent).relative_to(folder).parts) > NESTING:
            raise too_deep()
        paths = (Path(parent, name) for name in sorted(names) if name[0] != ".")
        found += [path for path in paths if path.is_file()]
    return found


def too_deep() -> InputError:
    return InputError(f"it is nested deeper than the limit of {NESTING} levels. Export a flat table instead.")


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
