"""The commands: the purpose of each, an example, and its everyday options."""

import argparse
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

from bayesrel import __version__
from bayesrel.cli.flags import WIDTH, add_flags
from bayesrel.errors import InputError


@dataclass(frozen=True)
class Command:
    purpose: str
    example: str
    everyday: str  # the names of the options that --help explains, in at most 50 lines
    note: str = ""  # what else --help must say


COMMANDS = {
    "analyse": Command(
        "say what is left and when to stop testing",
        "jira.csv --fix-version 5.9 --max-open Blocker=0 --report report.html",
        "fix_version affects_version releases release_on until max_open max_rate mission allowed_bugs max_red "
        "max_new_red known_failures tests max_failure_probability target require_target full report markdown json",
    ),
    "fetch": Command(
        "bring a project's tickets and release dates from GitHub, Jira or Redmine",
        "https://github.com/OWNER/REPOSITORY --out tracker",
        "out service everything json",
        note="A token comes from GH_TOKEN or GITHUB_TOKEN, GH_ENTERPRISE_TOKEN, JIRA_API_TOKEN (on Jira Cloud with\n"
        "JIRA_EMAIL), or REDMINE_API_KEY. Without one, only what is public comes.",
    ),
    "serve": Command("open a page to drop a file on", "--port 8000", "port no_browser"),
    "inspect": Command(
        "show how a file is read",
        "cycles.csv --column phase=Build",
        "sheet columns affects_version json",
    ),
    "fit": Command(
        "give one model's parameters",
        "cycles.csv --model size-biased --max-bugs 500 --save fit.nc",
        "model method save seed json",
    ),
    "compare": Command(
        "rank every model that suits the data",
        "data/sys1.csv --end 91208 --method mle",
        "method report json",
    ),
    "forecast": Command(
        "forecast the new bugs in further testing",
        "weekly.csv --horizon 4",
        "horizon builds after affects_version allowed_bugs full report json",
    ),
    "backtest": Command(
        "show how each forecaster would have done on this history",
        "weekly.csv --level 0.9",
        "horizon model affects_version report json",
    ),
    "sensitivity": Command(
        "show how the answer follows the priors",
        "cycles.csv --shapes 0.1,0.5,4 --max-failure-probability 0.001",
        "mission max_failure_probability shapes report json",
    ),
    "release": Command(
        "plan further testing, the release date and the cheapest time to ship",
        "data/sys1.csv --end 91208 --mission 14400 --resources models/resources.toml",
        "affects_version max_rate mission allowed_bugs target resources costs full report require_target json",
    ),
    "demonstrate": Command(
        "say how much testing shows a reliability or a rate, and whether these data do",
        "--reliability 0.999 --target 0.95",
        "reliability mtbf target runs time failures json",
    ),
    "report": Command(
        "write the HTML report for a saved fit",
        "fit.nc --report report.html",
        "report markdown full require_target",
    ),
    "simulate": Command(
        "make simulated data",
        "--bugs 200 --inputs 2000 --phases 5 --seed 1 --out log.csv",
        "model N seed out",
    ),
    "study": Command(
        "run or resume a simulation study",
        "models/size_biased_study.toml --out results --workers 2",
        "out workers report",
    ),
    "run": Command("run the command that a spec describes", "models/commercial.toml --json", "file"),
    "list": Command("list the data sets and the models", "datasets", "json"),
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
            epilog=f"{command.note}\n\nExample:\n  bayesrel {name} {command.example}".lstrip(),
            formatter_class=partial(argparse.RawDescriptionHelpFormatter, max_help_position=32, width=WIDTH),
            add_help=False,
            allow_abbrev=False,  # an abbreviation would stop working when an option is added
        )
        sub.set_defaults(command=name)
        add_flags(sub, name, command.everyday.split())
    return parser
