"""TOML specs, checked against a pydantic class."""

import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from bayesrel.errors import InputError
from bayesrel.files import PathLike

_LARGEST_BYTES = 2**20
_LONG_NUMBER = re.compile(r"(?<![\w.])(?:0[xob])?[\da-fA-F_]{100}")


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class RunSpec(Spec):
    """A command line written down, for `bayesrel run` and the page."""

    format: Literal[1] = 1
    command: str = "analyse"
    file: str | None = None
    options: dict[str, Any] = {}


Checked = TypeVar("Checked", bound=Spec)


def _text(path: PathLike) -> str:
    with Path(path).expanduser().open("rb") as handle:
        content = handle.read(_LARGEST_BYTES + 1)
    if len(content) > _LARGEST_BYTES:
        raise InputError(f"{path} is larger than a spec's limit of {_LARGEST_BYTES >> 20} MiB. Check the path.")
    text = content.decode("utf-8-sig")
    if number := _LONG_NUMBER.search(text):
        line = text.count("\n", 0, number.start()) + 1
        raise InputError(f"{path}: line {line} has a number beyond the limit of 99 digits. Correct it.")
    return text


def read_spec(path: PathLike, schema: type[Checked], parse_float: Callable[[str], Any] = float) -> Checked:
    try:
        content = tomllib.loads(_text(path), parse_float=parse_float)
    except OSError as error:
        raise InputError(f"Cannot open the spec {path}: {error.strerror}. Check the path.") from error
    except (tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}. Correct it.") from error
    return checked_spec(content, schema, str(path))


def checked_spec(content: object, schema: type[Checked], source: str) -> Checked:
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        faults = "; ".join(f"{'.'.join(map(str, item['loc']))}: {item['msg']}" for item in error.errors()[:5])
        keys = ", ".join(field.alias or name for name, field in schema.model_fields.items())
        raise InputError(f"{source}: {faults}. Correct the spec; its top-level keys are {keys}.") from error


def read_run_spec(path: PathLike) -> RunSpec:
    return read_spec(path, RunSpec, parse_float=_as_typed)


def _as_typed(number: str) -> str | float:
    """A plain decimal stays as it stands, or the version 3.10 would become 3.1."""
    return number if re.fullmatch(r"\d+\.\d+", number) else float(number)
