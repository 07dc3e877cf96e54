"""TOML specs, checked against a pydantic class."""

import tomllib
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from bayesrel.errors import InputError
from bayesrel.files import PathLike


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


Checked = TypeVar("Checked", bound=Spec)


def read_spec(path: PathLike, schema: type[Checked]) -> Checked:
    try:
        content = tomllib.loads(Path(path).expanduser().read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot open the spec {path}: {error.strerror}. Check the path.") from error
    except (tomllib.TOMLDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}. Correct it.") from error
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        faults = "; ".join(f"{'.'.join(map(str, item['loc']))}: {item['msg']}" for item in error.errors()[:5])
        keys = ", ".join(field.alias or name for name, field in schema.model_fields.items())
        raise InputError(f"{path}: {faults}. Correct the spec; its top-level keys are {keys}.") from error
