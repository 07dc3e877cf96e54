"""Groups of options that commands share. Defaults live in the library, so here everything defaults to None."""

import argparse
from typing import Any

from bayesrel.cli.menu import Menu


class Pairs(argparse.Action):
    """A repeatable NAME=VALUE."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, text: Any, option: str | None = None
    ) -> None:
        name, equals, value = text.partition("=")
        if not equals or not name or not value:
            parser.error(f"{option} takes {self.metavar}, not {text!r}")
        try:
            converted = (self.const or str)(value)
        except ValueError:
            parser.error(f"{option} {name} takes a number or a list of numbers, not {value!r}")
        setattr(namespace, self.dest, (getattr(namespace, self.dest) or {}) | {name.strip(): converted})


def number(text: str) -> float:
    return int(text) if text.strip().isdecimal() else float(text)


def numbers(text: str) -> float | list[float]:
    parts = [part.strip() for part in text.split(",") if part.strip()]
    if any(len(part) == 3 and part.startswith("0") and part.isdecimal() for part in parts[1:]):
        raise argparse.ArgumentTypeError(f"commas separate a list, so write {text.replace(',', '')} for one number")
    return [number(part) for part in parts] if "," in text else number(text)


def measure(text: str) -> float | str:
    """A number; or text such as 90d or 2/week, which only the data can turn into one."""
    try:
        return float(text)
    except ValueError:
        return text


def effort(text: str) -> Any:
    name, equals, amounts = text.rpartition("=")
    return {name: numbers(amounts)} if equals else numbers(amounts)


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def model(menu: Menu, required: bool = False, several: bool = False) -> None:
    add = menu.group("the model")
    purpose = "those to try (the usual ones)" if several else "such as size-biased"
    kind, shown = (names, "NAME[,NAME...]") if several else (str, "NAME")
    add("--model", type=kind, metavar=shown, required=required, help=f"{purpose}; see 'bayesrel list models'")
    add("--max-bugs", type=number, metavar="M", help="the most bugs there could be (raised until it does not matter)")
    add("--size-shape", type=float, metavar="A", help="shape of the Gamma prior on bug size (0.5)")
    add("--size-rate", type=float, metavar="B", help="its rate (0.01)")
    add("--learn-shape", action="store_true", default=None, help="learn that shape; N then follows its prior")
    add("--recurrence", metavar="first|last", help="the phase in which a bug that came back counts (first)")
    add("--found-by-inspection", type=number, metavar="N", help="bugs found without running tests")
    add("--covariates", type=names, metavar="NAME[,NAME...]", help="for covariate-geometric (chosen by AIC)")
    add("--prior", dest="priors", action=Pairs, metavar="NAME=PRIOR", help="such as 'r=Uniform(0, 1)'; repeatable")
    add = menu.group("imprecise and fuzzy models")
    add("--s", type=float, help="runs: the caution, as the runs that a prior is worth (1)")
    add("--gamma", type=float, help="beta-geometric: the share of those runs that fail (0.5)")
    add("--s1", type=float, help="counts: the caution, as hidden failures (1)")
    add("--s2", type=float, help="counts: the caution, as hidden exposure, in first periods (1)")
    add("--unscaled", action="store_true", default=None, help="counts: leave the curve unscaled, as Utkin does")
    add("--likelihood", metavar="product|minimum", help="whether observations are taken as independent (product)")
    add("--fix", dest="fixed", action=Pairs, const=float, metavar="NAME=VALUE", help="a parameter to fix; repeatable")
    add("--width", type=float, help="cai-fuzzy: the width of the memberships (the gaps' standard deviation)")


def seed(menu: Menu) -> None:
    menu.add("--seed", type=int, help="makes the run repeatable")


def fitting(menu: Menu) -> None:
    seed(menu)
    add = menu.group("fitting")
    add("--method", metavar="bayes|mle", help="(bayes)")
    add("--engine", metavar="NAME", help="exact, hmc, nuts, augmented or importance (the model's fastest)")
    add("--draws", type=number, metavar="N", help="posterior draws (4000)")
    add("--level", type=float, metavar="P", help="probability inside intervals, which are equal-tailed (0.95)")


def saving(menu: Menu) -> None:
    menu.add("--save", metavar="FIT.nc", help="save the fit")


def reporting(menu: Menu, required: bool = False) -> None:
    menu.add("--report", metavar="OUT.html", required=required, help="write a self-contained HTML report")
    menu.add("--markdown", metavar="OUT.md", help="write a summary for a pull request or a build's page")


def saved_fit(menu: Menu) -> None:
    menu.add("source", metavar="FIT.nc", help="a fit written by --save, which remembers its goal")
    menu.add("--level", type=float, metavar="P", help="probability inside intervals (0.95)")


def goal(menu: Menu, gated: bool = True) -> None:
    add = menu.group("the goal")
    add("--target", type=float, metavar="P", help="how sure you need to be (0.95)")
    thresholds(add)
    add("--future-inputs", type=numbers, metavar="N[,N...]", help="logs: inputs a phase (the mean so far), or a plan")
    add("--replicate", action="store_true", default=None, help="logs: simulate past phases afresh, as the paper does")
    add("--mission", type=measure, metavar="TIME", help="the time after the release that counts, such as 500 or 90d")
    limits(add, "the mission")
    if gated:
        gate(add)


def gate(add: Any) -> None:
    add("--require-target", action="store_true", default=None, help="exit with status 3 unless the target is met")


def limits(add: Any, window: str) -> None:
    add("--allowed-bugs", type=number, metavar="K", help=f"the new bugs that are acceptable in {window} (0)")
    add("--max-rate", type=measure, metavar="R", help="the rate of new bugs that is acceptable, such as 2/week or 0.1")
    add("--max-open", type=number, metavar="K", help="trackers: the open bugs that are acceptable at the release")


def grouping(menu: Menu) -> None:
    menu.add("--by", metavar="version|severity|component", help="trackers: add a forecast for each")


def thresholds(add: Any) -> None:
    add("--epsilon", type=float, metavar="SIZE", help="logs: instead, the remaining size that is acceptable (100)")
    add("--max-failure-probability", type=float, metavar="P", help="logs: the acceptable chance that an input fails")


def forecasting(menu: Menu) -> None:
    add = menu.group("the forecast")
    add(
        "--horizon", type=measure, metavar="H", help="how far ahead, in the file's unit or as 90d (a fifth of the test)"
    )
    add("--after", type=measure, metavar="T", help="the horizon begins after so much more testing (0)")
    add("--effort", type=effort, metavar="[COLUMN=]AMOUNT", help="counts: instead of a horizon, the effort planned")
    limits(add, "the horizon")
    add("--future-inputs", type=number, metavar="N", help="logs: inputs a phase (the mean so far)")


def backtesting(menu: Menu) -> None:
    add = menu.group("the trials")
    add(
        "--horizon", type=measure, metavar="H", help="how far each forecast looks (a fifth of the rows, or of the time)"
    )
    add("--cuts", type=numbers, metavar="SHARE[,...]", help="where to cut the history (0.4,0.5,0.6,0.7,0.8)")


def shapes(menu: Menu) -> None:
    menu.add("--shapes", type=numbers, metavar="A[,A...]", help="shapes to try (0.1,0.25,0.5,1,2,4)")


def simulation(menu: Menu) -> None:
    seed(menu)
    add = menu.group("what to simulate")
    add("--out", metavar="FILE.csv", help="where to write (standard output)")
    add("--bugs", dest="N", type=number, help="the true number of bugs or groups (200)")
    add("--r", type=float, help="logs: the hit rate per unit of size (1.5e-5)")
    add("--reach", type=numbers, metavar="C[,C...]", help="size-biased-reach: the reach by phase (from its prior)")
    add("--inputs", type=numbers, metavar="N[,N...]", help="logs: inputs a phase (2000)")
    add("--phases", type=number, metavar="Q", help="logs: the number of phases (5)")
    add("--end", type=float, metavar="TIME", help="growth models: the time tested (1)")
    add("--intervals", type=number, metavar="N", help="growth models: give counts in this many intervals")
    add("--set", dest="truth", action=Pairs, const=numbers, metavar="NAME=VALUE", help="any true parameter; repeatable")


def study(menu: Menu) -> None:
    menu.add("spec", metavar="SPEC.toml", help="the scenarios")
    menu.add("--out", metavar="DIR", required=True, help="a new folder, or that of a study to resume")
    seed(menu)
    add = menu.group("where to run (in this process)")
    add("--workers", type=int, metavar="N", help="start a local Dask cluster of N processes")
    add("--scheduler", metavar="ADDRESS", help="use a running Dask cluster, such as tcp://127.0.0.1:8786")


def comparison(menu: Menu) -> None:
    menu.add("--rank-by", metavar="aic|bic|held-out", help="with --method mle (aic)")


def release(menu: Menu) -> None:
    add = menu.group("given parameters, instead of a file")
    add("--bugs", type=number, metavar="N", help="the number of bugs at the start")
    add("--found", type=number, metavar="N", help="how many of them are already removed (0)")
    add("--rate", type=float, metavar="B", help="the rate at which each is met")
    add("--rate-shape", metavar="constant|exponential|hyperbolic", help="how that rate falls with time (constant)")
    add("--seeding", type=numbers, metavar="PLANTED,PLANTED_FOUND,REAL_FOUND", help="estimate faults by seeding")
    add = menu.group("the plan; for a log, costs count time in phases")
    add("--mission", type=measure, metavar="TIME", help="how long it must run once released, such as 500 or 90d")
    limits(add, "the mission")
    add("--target", type=float, metavar="P", help="how sure you need to be of the goal (0.95 without --costs)")
    thresholds(add)
    gate(add)
    add("--resources", metavar="SPEC.toml", help="people, machines and the working calendar")
    add("--costs", type=numbers, metavar="C1,C2,C3", help="a failure in test, one in the field, a unit of testing")
    add("--life-cycle", type=measure, metavar="TIME", help="instead of a mission: when the product is retired")
    add("--repair-probability", type=float, metavar="P", help="the chance that a repair works (1; or from a log)")
    add("--future-inputs", type=number, metavar="N", help="logs: inputs a phase (the mean so far)")


def run_spec(menu: Menu) -> None:
    menu.add("spec", metavar="SPEC.toml", help="any further options override the spec's")
    menu.add("--file", help="read this file instead of the spec's")
