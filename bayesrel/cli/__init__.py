"""The command line: parse, call, print."""

import itertools
import os
import shlex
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
    typed = argv
    if argv[0] == "run":
        from_spec, overrides = parser.parse_known_args(argv)
        from bayesrel.cli.run import spec_arguments

        argv = [*spec_arguments(from_spec.spec, from_spec.file), *overrides]
    options = {name: value for name, value in vars(parser.parse_args(argv)).items() if value is not None}
    command, as_json, gate = options.pop("command"), options.pop("json"), options.pop("require_target", None)
    outputs = {name: options.pop(name) for name in ("save", "report") if name in options}
    _check_outputs(
        list(outputs.values()), [options[name] for name in ("source", "spec", "resources") if name in options]
    )
    # Nothing that a library prints may land among the JSON.
    with redirect_stdout(sys.stderr):
        answer = _job(command)(**options)
        if gate and "target_met" not in answer.facts:
            raise InputError("--require-target needs a reliability target. Give --mission and --target.")
        if "save" in outputs:
            if answer.fit is None:
                raise InputError(f"There is no fit to save. {answer.sentences[0]} Leave out --save.")
            answer.fit.save(outputs["save"])
        if "report" in outputs:
            # Parameters alone are no report, so a bare fit is analysed first.
            shown = _job("report")(answer.fit, level=options.get("level")) if command == "fit" else answer
            seed = answer.facts.get("seed") if "seed" not in options and command != "report" else None
            shown.call = shlex.join(["bayesrel", *typed, *["--seed", str(seed)] * (seed is not None)])
            shown.report(outputs["report"])
    if as_json:
        print(answer.to_json())
    else:
        print(answer.facts["csv"].rstrip("\n") if "csv" in answer.facts else answer.text(), flush=True)
    if answer.warnings:
        print(f"\n{answer.warning_text()}", file=sys.stderr)
    return 3 if gate and not answer.facts["target_met"] else 0


def _job(command: str) -> Any:
    module, function = COMMANDS[command].job.split(":")
    return getattr(import_module(f"bayesrel.jobs.{module}"), function)


def _check_outputs(outputs: list[str], inputs: list[str]) -> None:
    targets = [check_writable(path) for path in outputs]
    if len({target.resolve() for target in targets}) < len(targets):
        raise InputError("--save and --report name the same file. Give each its own.")
    for target, source in itertools.product(targets, map(os.path.expanduser, inputs)):
        if target.exists() and os.path.exists(source) and target.samefile(source):
            raise InputError(f"{target} is the file being read, and writing would destroy it. Choose another name.")
