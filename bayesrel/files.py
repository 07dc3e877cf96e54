"""Writing files whole or not at all, and keeping users' text inert in them."""

import math
import os
import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, is_dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayesrel.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]

_FORMULA = re.compile(r"^'*\s*[=+\-@\t\r]")
# Where semicolons separate, what follows one is a cell of its own, whatever quotes stand around the whole.
_INNER_FORMULA = r"""(?='*+[\s"]*+[=+\-@])"""
_WEB_ADDRESS = re.compile(r"""https?://[^\s<>"'`\\|]+""", re.IGNORECASE)
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def check_writable(path: PathLike) -> Path:
    target = Path(path).expanduser()
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {target.parent} does not exist. Create it first.")
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {path}: it is not an ordinary file. Give a file name.")
    return target


@contextmanager
def written_whole(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block finishes."""
    target = check_writable(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield scratch
        with scratch.open("rb+") as handle:
            os.fsync(handle.fileno())
        scratch.replace(target)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Cannot write {path}: {cause}. Choose another place.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    with written_whole(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def printable(text: str) -> str:
    """Show control characters as escapes, so that a cell cannot drive a terminal."""
    return _CONTROL.sub(lambda match: match.group().encode("unicode_escape").decode(), text)


def is_web_address(text: str) -> bool:
    """Whether a page may link to it. Any other scheme could run code, and these marks could end the link early."""
    return bool(_WEB_ADDRESS.fullmatch(text)) and text == printable(text)


def guard_cell(cell: object) -> object:
    """Stop a spreadsheet from running text as a formula."""
    if not isinstance(cell, str):
        return cell
    return printable(re.sub(f";{_INNER_FORMULA}", ";'", "'" + cell if _FORMULA.match(cell) else cell))


def unguard_cell(cell: str) -> str:
    if ";'" in cell:
        cell = re.sub(f";'{_INNER_FORMULA}", ";", cell)
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_text(frame: "pd.DataFrame", title: str = "") -> str:
    guarded = frame.astype(object).map(guard_cell).rename(columns=guard_cell)
    return (f"# {guard_cell(title)}\n" if title else "") + guarded.to_csv(index=False, lineterminator="\n")


def strict(value: Any) -> Any:
    """Strict JSON values: what is infinite or unknown becomes None."""
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if hasattr(value, "tolist"):  # NumPy's, which must not be imported here
        value = value.tolist()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
