"""The commands: the options of each, and an example."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

from bayesrel import __version__
from bayesrel.cli import options as o
from bayesrel.cli.demonstration import demonstration
from bayesrel.cli.reading import reading
from bayesrel.errors import InputError


@dataclass(frozen=True)
class Command:
    purpose: str
    example: str
    options: tuple[Callable[[argparse.ArgumentParser], object], ...]


def _retrying(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--retry-failed", action="store_true", default=None, help="run failed replicates again")


def _serving(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="on 127.0.0.1; 0 takes any free one (8765)")
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")


COMMANDS = {
    "analyse": Command(
        "say what is left and when to stop testing",
        "cycles.csv --future-inputs 3000 --max-failure-probability 0.001",
        (reading, o.model, o.goal, o.grouping, o.fitting, o.saving, o.reporting),
    ),
    "serve": Command("open a page to drop a file on", "--port 8000", (_serving,)),
    "inspect": Command("show how a file is read", "cycles.csv --column phase=Build", (reading,)),
    "fit": Command(
        "give one model's parameters",
        "cycles.csv --model size-biased --max-bugs 500 --save fit.nc",
        (reading, partial(o.model, required=True), o.fitting, o.saving, o.reporting),
    ),
    "compare": Command(
        "rank every growth model that suits the data",
        "data/sys1.csv --end 91208 --method mle",
        (reading, o.comparison, o.fitting, o.reporting),
    ),
    "forecast": Command(
        "forecast the new bugs in further testing",
        "weekly.csv --horizon 4",
        (reading, o.forecasting, o.model, o.fitting, o.saving, o.reporting),
    ),
    "backtest": Command(
        "show how each forecaster would have done on this history",
        "weekly.csv --level 0.9",
        (reading, o.backtesting, partial(o.model, several=True), o.fitting, o.reporting),
    ),
    "sensitivity": Command(
        "show how the answer follows the priors",
        "cycles.csv --shapes 0.1,0.5,4 --max-failure-probability 0.001",
        (reading, o.shapes, o.model, o.log_goal, o.fitting, o.reporting),
    ),
    "release": Command(
        "plan further testing, the release date and the cheapest time to ship",
        "data/sys1.csv --end 91208 --mission 14400 --resources models/resources.toml",
        (partial(reading, optional=True), o.release, o.model, o.fitting, o.saving, o.reporting),
    ),
    "demonstrate": Command(
        "say how much testing shows a reliability or a rate, and whether these data do",
        "--reliability 0.999 --target 0.95",
        (partial(reading, optional=True), demonstration, o.reporting),
    ),
    "report": Command(
        "write the HTML report for a saved fit",
        "fit.nc --report report.html",
        (o.saved_fit, o.goal, partial(o.reporting, required=True)),
    ),
    "simulate": Command(
        "make simulated data",
        "--bugs 200 --inputs 2000 --phases 5 --seed 1 --out log.csv",
        (o.model, o.simulation),
    ),
    "study": Command(
        "run or resume a simulation study",
        "models/size_biased_study.toml --out results --workers 2",
        (o.study, _retrying, o.reporting),
    ),
    "run": Command("run the command that a spec describes", "models/commercial.toml --json", (o.run_spec,)),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="bayesrel",
        description="How many bugs are left, how much they matter, and when to stop testing.",
        epilog="Example: bayesrel analyse cycles.csv",
    )
    parser.add_argument("--version", action="version", version=f"bayesrel {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        sub = commands.add_parser(
            name,
            aliases=["analyze"] if name == "analyse" else [],
            help=command.purpose,
            description=f"{command.purpose[0].upper()}{command.purpose[1:]}.",
            epilog=f"Example:\n  bayesrel {name} {command.example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation would stop working when an option is added
        )
        sub.set_defaults(command=name)
        if name not in ("run", "serve"):
            sub.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        for add in command.options:
            add(sub)
    return parser
