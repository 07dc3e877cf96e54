"""Running a command by name: its job, the gate, saving and the report. Every front end calls this."""

import itertools
import os
import shlex
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from bayesrel.errors import InputError
from bayesrel.files import check_writable, write_text
from bayesrel.options import named, spelled
from bayesrel.presentation.answer import Answer

# Where a job is not the function of its own name, in the module of that name.
_JOBS = {"inspect": ("describe", "inspect"), "report": ("analyse", "report"), "list": ("listing", "listing")}


def run(command: str, options: dict[str, Any], typed: Sequence[str] = ()) -> tuple[Answer, bool]:
    """The answer, and whether it gets through `require_target`. `typed` are the arguments that repeat it."""
    options = dict(options)
    save, report, markdown = (options.pop(name, None) for name in ("save", "report", "markdown"))
    inputs = [options.get(name) for name in ("source", "spec", "resources", "releases", "tests", "known_failures")]
    _check_outputs([path for path in (save, report, markdown) if path is not None], inputs)
    answer = job_of(command)(**options)
    ruling = answer._ruling if options.get("require_target") else None
    if options.get("require_target") and ruling is None:
        raise InputError(
            f"{spelled('require_target')} needs a reliability target. "
            f"Give {spelled('mission')} and {spelled('target')}."
        )
    if save is not None:
        if answer.fit is None:
            raise InputError(f"There is no fit to save. {answer.sentences[0]} Leave out {spelled('save')}.")
        answer.fit.save(save)
    if report is not None or markdown is not None:
        # Parameters alone are no report, so a bare fit is analysed first.
        shown = job_of("report")(answer.fit, level=options.get("level")) if command == "fit" else answer
        shown.call = _repeating(command, typed, options, answer.facts.get("seed"))
        if report is not None:
            shown.report(report)
        if markdown is not None:
            write_text(markdown, shown.to_markdown())
    return answer, ruling is None or ruling.met


def _repeating(command: str, typed: Sequence[str], options: dict[str, Any], seed: int | None) -> str:
    """The command line that gives the same answer again. A saved fit, which `report` takes, has its own seed."""
    words = ["bayesrel", *typed]
    if seed is not None and "seed" not in options and command != "report":
        words += [named("seed").flag, str(seed)]
    return shlex.join(words)


def job_of(command: str) -> Any:
    """Its module is imported only now."""
    module, function = _JOBS.get(command, (command, command))
    return getattr(import_module(f"bayesrel.jobs.{module}"), function)


def _check_outputs(outputs: list[str], inputs: list[Any]) -> None:
    targets = [check_writable(path) for path in outputs]
    if len({target.resolve() for target in targets}) < len(targets):
        raise InputError(
            f"Two of {spelled('save')}, {spelled('report')} and {spelled('markdown')} name the same file. "
            "Give each its own."
        )
    paths = [os.path.expanduser(source) for source in inputs if isinstance(source, str | os.PathLike)]
    for target, source in itertools.product(targets, paths):
        if target.exists() and os.path.exists(source) and target.samefile(source):
            raise InputError(f"{target} is the file being read, and writing would destroy it. Choose another name.")
