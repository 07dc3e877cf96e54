"""A run spec is a command line written down."""

import os
import re
from pathlib import Path
from typing import Any, Literal

from bayesrel.cli.commands import COMMANDS
from bayesrel.errors import InputError, check_choice
from bayesrel.specs import Spec, read_spec


class RunSpec(Spec):
    format: Literal[1] = 1
    command: str = "analyse"
    file: str | None = None
    options: dict[str, Any] = {}  # noqa: RUF012  (pydantic copies defaults)


def spec_arguments(path: str, file: str | None) -> list[str]:
    spec = read_spec(path, RunSpec)
    arguments: list[str] = [
        check_choice(
            "command for a spec", spec.command, sorted({*COMMANDS, "analyze"} - {"list", "run", "serve", "study"})
        )
    ]
    if file is None and spec.file is not None and spec.file.startswith("dataset:"):
        file = spec.file
    elif file is None and spec.file is not None:
        expanded = os.path.expandvars(spec.file)
        if unset := re.search(r"\$\{(\w+)\}", expanded):
            raise InputError(f"{path} reads {spec.file}, but {unset[1]} is not set. Set it, or give --file PATH.")
        file = str(Path(path).absolute().parent / Path(expanded).expanduser())
    if file is not None:
        arguments.append(file)
    for name, value in spec.options.items():
        flag = f"--{name.replace('_', '-')}"
        if name == "resources":  # read, like the file, from beside the spec
            value = Path(path).absolute().parent / str(value)
        if isinstance(value, bool):
            arguments += [flag] * value
        elif isinstance(value, dict):
            arguments += [f"{flag}={key}={_text(item)}" for key, item in value.items()]
        else:
            arguments.append(f"{flag}={_text(value)}")
    return arguments


def _text(value: Any) -> str:
    # The closing comma keeps a list of one from being read as a single number.
    return "".join(f"{item}," for item in value) if isinstance(value, list) else str(value)
