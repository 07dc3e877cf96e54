"""Limits far above real use, so that a wrong or hostile file is refused at once."""

from pathlib import Path

from bayesrel.errors import InputError

FILE_BYTES = 500 * 2**20
UNPACKED_BYTES = 200 * 2**20
COLUMNS = 5000
TABLE_CELLS = 100_000_000
LOG_CELLS = 50_000_000  # bugs × phases


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("it is a folder. Give the path of one CSV file.")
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


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than the limit of {UNPACKED_BYTES >> 20} MiB. Save the sheet as CSV.")


def check_table(rows: int, columns: int) -> None:
    if columns > COLUMNS or rows * columns > TABLE_CELLS:
        raise InputError(
            f"it has {rows:,} rows and {columns:,} columns; the limits are {COLUMNS:,} columns and "
            f"{TABLE_CELLS:,} cells. Export fewer columns."
        )
