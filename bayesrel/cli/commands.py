"""The commands: the options of each, and an example."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

from bayesrel import __version__
from bayesrel.cli import options as o
from bayesrel.cli.demonstration import demonstration
from bayesrel.cli.menu import Menu
from bayesrel.cli.reading import reading
from bayesrel.errors import InputError


@dataclass(frozen=True)
class Command:
    purpose: str
    example: str
    options: tuple[Callable[[Menu], object], ...]
    everyday: str  # the flags that its help shows first


def _retrying(menu: Menu) -> None:
    menu.add("--retry-failed", action="store_true", default=None, help="run failed replicates again")


def _serving(menu: Menu) -> None:
    menu.add("--port", type=int, metavar="N", help="on 127.0.0.1; 0 takes any free one (8765)")
    menu.add("--no-browser", action="store_true", help="only print the page's address")


def _listing(menu: Menu) -> None:
    menu.add("what", nargs="?", metavar="datasets|models", help="(both)")


COMMANDS = {
    "analyse": Command(
        "say what is left and when to stop testing",
        "jira.csv --affects-version 5.9 --max-rate 2/week --report report.html",
        (reading, o.model, o.goal, o.grouping, o.fitting, o.saving, o.reporting),
        "--affects-version --max-rate --mission --allowed-bugs --max-open --max-failure-probability "
        "--target --until --report --require-target --json",
    ),
    "serve": Command("open a page to drop a file on", "--port 8000", (_serving,), "--port --no-browser"),
    "inspect": Command(
        "show how a file is read",
        "cycles.csv --column phase=Build",
        (reading,),
        "--sheet --column --affects-version --json",
    ),
    "fit": Command(
        "give one model's parameters",
        "cycles.csv --model size-biased --max-bugs 500 --save fit.nc",
        (reading, partial(o.model, required=True), o.fitting, o.saving, o.reporting),
        "--model --method --save --seed --json",
    ),
    "compare": Command(
        "rank every growth model that suits the data",
        "data/sys1.csv --end 91208 --method mle",
        (reading, o.comparison, o.fitting, o.reporting),
        "--method --report --json",
    ),
    "forecast": Command(
        "forecast the new bugs in further testing",
        "weekly.csv --horizon 4",
        (reading, o.forecasting, o.model, o.fitting, o.saving, o.reporting),
        "--horizon --after --affects-version --allowed-bugs --report --json",
    ),
    "backtest": Command(
        "show how each forecaster would have done on this history",
        "weekly.csv --level 0.9",
        (reading, o.backtesting, partial(o.model, several=True), o.fitting, o.reporting),
        "--horizon --model --affects-version --report --json",
    ),
    "sensitivity": Command(
        "show how the answer follows the priors",
        "cycles.csv --shapes 0.1,0.5,4 --max-failure-probability 0.001",
        (reading, o.shapes, o.model, partial(o.goal, gated=False), o.fitting, o.reporting),
        "--mission --max-failure-probability --shapes --report --json",
    ),
    "release": Command(
        "plan further testing, the release date and the cheapest time to ship",
        "data/sys1.csv --end 91208 --mission 14400 --resources models/resources.toml",
        (partial(reading, optional=True), o.release, o.model, o.fitting, o.saving, o.reporting),
        "--affects-version --max-rate --mission --allowed-bugs --target --resources --costs "
        "--report --require-target --json",
    ),
    "demonstrate": Command(
        "say how much testing shows a reliability or a rate, and whether these data do",
        "--reliability 0.999 --target 0.95",
        (partial(reading, optional=True), demonstration, o.reporting),
        "--reliability --mtbf --target --runs --time --failures --json",
    ),
    "report": Command(
        "write the HTML report for a saved fit",
        "fit.nc --report report.html",
        (o.saved_fit, o.goal, partial(o.reporting, required=True)),
        "--report --markdown --require-target",
    ),
    "simulate": Command(
        "make simulated data",
        "--bugs 200 --inputs 2000 --phases 5 --seed 1 --out log.csv",
        (o.model, o.simulation),
        "--model --bugs --seed --out",
    ),
    "study": Command(
        "run or resume a simulation study",
        "models/size_biased_study.toml --out results --workers 2",
        (o.study, _retrying, o.reporting),
        "--out --workers --report",
    ),
    "run": Command("run the command that a spec describes", "models/commercial.toml --json", (o.run_spec,), "--file"),
    "list": Command("list the data sets and the models", "datasets", (_listing,), "--json"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="bayesrel",
        description="How many bugs are left, how much they matter, and when to stop testing.",
        epilog="Start with 'bayesrel analyse FILE', or with 'bayesrel serve' for a page in your browser.",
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
            formatter_class=partial(argparse.RawDescriptionHelpFormatter, max_help_position=32),
            add_help=False,
            allow_abbrev=False,  # an abbreviation would stop working when an option is added
        )
        sub.set_defaults(command=name)
        menu = Menu()
        if name not in ("run", "serve"):
            menu.add("--json", action="store_true", help="print one JSON object and nothing else")
        for add in command.options:
            add(menu)
        menu.add("-h", "--help", action="help", help="show this help")
        menu.fill(sub, command.everyday.split())
    return parser
