"""The command line: parse, call, print."""

import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from typing import Any

from bayesrel.cli.commands import COMMANDS, make_parser
from bayesrel.errors import InputError
from bayesrel.files import check_writable, printable


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except InputError as error:
        print(f"bayesrel: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("bayesrel: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _run(argv: list[str]) -> int:
    parser = make_parser()
    if not argv:
        parser.print_help()
        return 0
    if argv[0] == "run":
        from_spec, overrides = parser.parse_known_args(argv)
        from bayesrel.cli.run import spec_arguments

        argv = [*spec_arguments(from_spec.spec, from_spec.file), *overrides]
    options: dict[str, Any] = vars(parser.parse_args(argv))
    module, function = COMMANDS[options.pop("command")].job.split(":")
    as_json, save = options.pop("json"), options.pop("save", None)
    gate = options.pop("require_target", None)
    if save:
        _check_output(save, options.get("source"))
    # Nothing that a library prints may land among the JSON.
    with redirect_stdout(sys.stderr):
        job = getattr(import_module(f"bayesrel.jobs.{module}"), function)
        answer = job(**{name: value for name, value in options.items() if value is not None})
        if gate and "target_met" not in answer.facts:
            raise InputError("--require-target needs a reliability target. Give --mission and --target.")
        if save:
            if answer.fit is None:
                raise InputError(f"There is no fit to save. {answer.sentences[0]} Leave out --save.")
            answer.fit.save(save)
    if as_json:
        print(answer.to_json())
    else:
        print(answer.facts["csv"].rstrip("\n") if "csv" in answer.facts else answer.text(), flush=True)
    if answer.warnings:
        print(f"\n{answer.warning_text()}", file=sys.stderr)
    return 3 if gate and not answer.facts["target_met"] else 0


def _check_output(path: str, source: str | None) -> None:
    target = check_writable(path)
    if source and target.exists() and os.path.exists(source) and target.samefile(source):
        raise InputError(f"{path} is the file being read, and writing would destroy it. Choose another name.")
