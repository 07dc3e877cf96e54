"""A run spec is a command line written down."""

import os
import re
from pathlib import Path
from typing import Any

from bayesrel.cli.commands import COMMANDS
from bayesrel.errors import InputError, check_choice
from bayesrel.options import Option, options_of
from bayesrel.specs import read_run_spec

_COMMANDS = sorted({*COMMANDS, "analyze"} - {"fetch", "list", "run", "serve", "study"})


def spec_arguments(path: str, file: str | None) -> list[str]:
    """The command line that the spec at `path` stands for. `file` replaces the spec's own."""
    spec = read_run_spec(path)
    arguments = [check_choice("command for a spec", spec.command, _COMMANDS)]
    if file is not None:
        arguments.append(file)
    elif spec.file is not None:
        arguments.append(_located(spec.file, path))
    keys = spec_keys("analyse" if spec.command == "analyze" else spec.command)
    for key, value in spec.options.items():
        option = keys[check_choice(f"option of {spec.command}", key.replace("-", "_"), keys)]
        if option.name == "resources":  # read, like the file, from beside the spec
            value = Path(path).absolute().parent / str(value)
        if option.name in ("releases", "tests", "known_failures"):
            value = _located(str(value), path)
        is_repeated = option.name == "max_open" and isinstance(value, list)  # its commas join severities
        for each in value if is_repeated else [value]:
            arguments += _typed(option.flag, each)
    return arguments


def spec_keys(command: str) -> dict[str, Option]:
    """A spec may call an option by its keyword, or by its flag with underscores."""
    return {key: option for option in options_of(command) if not option.positional for key in option.all_names}


def _located(file: str, spec_path: str) -> str:
    if file.startswith("dataset:"):
        return file
    expanded = os.path.expandvars(file)
    unset = re.search(r"\$\{(\w+)\}", expanded)
    if unset:
        raise InputError(f"{spec_path} reads {file}, but {unset[1]} is not set. Set it, or give --file PATH.")
    return str(Path(spec_path).absolute().parent / Path(expanded).expanduser())


def _typed(flag: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return [flag] if value else []
    if isinstance(value, dict):
        return [f"{flag}={key}={_text(item)}" for key, item in value.items()]
    return [f"{flag}={_text(value)}"]


def _text(value: Any) -> str:
    # The closing comma keeps a list of one from being read as a single number.
    return "".join(f"{item}," for item in value) if isinstance(value, list) else str(value)
