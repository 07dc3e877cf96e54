"""The command line: parse, call, print."""

import gc
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout

from bayesrel.cli.commands import make_parser
from bayesrel.errors import InputError
from bayesrel.files import printable
from bayesrel.options import FrontEnd, spelling_for


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Only a process of our own can go without Dask, and only if it runs no study. Once xarray is imported it is
    # too late: it remembers that Dask is there, and would fail without it.
    hide_dask = argv is None and sys.argv[1:2] != ["study"] and sys.modules.keys().isdisjoint({"dask", "xarray"})
    try:
        with _without_dask() if hide_dask else nullcontext(), spelling_for(FrontEnd.COMMAND_LINE):
            return _run(list(sys.argv[1:] if argv is None else argv), owns_process=argv is None)
    except InputError as error:
        print(f"bayesrel: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("bayesrel: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


@contextmanager
def _without_dask() -> Iterator[None]:
    """xarray imports Dask wherever it is installed, which costs half a second. Only studies use it."""
    sys.modules["dask"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules["dask"]


@contextmanager
def _kept_for_good() -> Iterator[None]:
    """What imports make is never garbage, so spare the collector searching it, now and at exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _run(argv: list[str], owns_process: bool) -> int:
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
    command, as_json = options.pop("command"), options.pop("json", False)
    full = options.pop("full", False) or as_json
    if command == "serve":
        from bayesrel.web.server import serve

        serve(**options)
        return 0
    with _kept_for_good() if owns_process else nullcontext():
        from bayesrel.jobs.run import job_of, run  # only now, so that --help does not wait for pandas

        job_of(command)

    # Nothing that a library prints may land among the JSON.
    with redirect_stdout(sys.stderr):
        answer, passed = run(command, options, typed)
    if as_json:
        print(answer.to_json())
    elif command == "simulate" and "csv" in answer.facts:
        print(answer.facts["csv"].rstrip("\n"), flush=True)
    else:
        print(answer.text(full), flush=True)
    if warnings := answer.warning_text(full):
        print(f"\n{warnings}", file=sys.stderr)
    return 0 if passed else 3
