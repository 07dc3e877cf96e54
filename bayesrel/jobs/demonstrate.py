"""The command `demonstrate`."""

from typing import Any

import numpy as np

from bayesrel.data import lengths
from bayesrel.decisions.demonstration import Record, Runs, Sequential, Time
from bayesrel.errors import InputError, check_positive, check_probability, check_whole
from bayesrel.jobs.options import Options, repeatable
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.base import Section
from bayesrel.presentation.sections.data import Tested
from bayesrel.presentation.sections.demonstration import Demonstration, SequentialTest, Steadiness

_GOALS = ("reliability", "max_rate", "mtbf", "sequential")


@repeatable
def demonstrate(source: Any = None, **given: Any) -> Answer:
    """How much testing shows a reliability or a failure rate, and whether these data do. It needs no growth.

    The data are a file, or `runs` or `time` with `failures`. The options are those of `bayesrel demonstrate`.
    """
    options = Options(given)
    data = None if source is None else options.data(source)
    totals = {} if data else options.take(["runs", "time", "failures", "per"])
    goal, prior = options.take(_GOALS), options.take(["prior"]).get("prior")
    asked = options.take(["risks"] if "sequential" in goal else ["target"])
    options.finish("a file, which has its own totals, and this goal" if data else "this goal")
    for name, convert in (("max_rate", lengths.rate), ("mtbf", lengths.length)):
        if isinstance(goal.get(name), str) and data:
            goal[name] = convert(name, goal[name], data)
    if len(goal) > 1 or {"runs", "time"} <= set(totals):
        raise InputError("Give one of --reliability, --max-rate, --mtbf and --sequential, and of --runs and --time.")
    failures, tested = check_whole("failures", totals.get("failures", 0)), totals.get("runs", totals.get("time"))
    record = (
        Record.of(data) if data else None if tested is None else Record.of_totals(tested, failures, "runs" in totals)
    )
    if record is None and not goal:
        raise InputError("Give a goal such as --reliability 0.999, or testing such as --time 10000 --failures 6.")
    in_runs = _in_runs(record, goal, totals.get("per"))
    trials, unit = (Runs if in_runs else Time)(prior), data.unit if data else "runs" if in_runs else "units of time"
    section: Section
    if "sequential" in goal:
        rates, risks = _two("sequential", goal["sequential"]), _two("risks", asked.get("risks", (0.05, 0.1)))
        section = SequentialTest(Sequential(trials, *rates, *risks), record, unit)
    else:
        rate = trials.check_rate("The failure rate", _rate(goal)) if goal else None
        target = check_probability("target", asked.get("target", 0.95))
        section = Demonstration(trials, rate, target, record, record.totals[1] if record else failures, unit)
    if options.gated and not (goal and record):
        raise InputError("--require-target needs both a goal and some testing to judge. Give both, or leave it out.")
    return Answer([section, Steadiness(record), *([Tested(data)] if data else [])], tested=data)


def _in_runs(record: Record | None, goal: dict[str, Any], per: str | None) -> bool:
    if per not in (None, "run", "time"):
        raise InputError(f"--per is {per!r}. Give run or time.")
    usual = "reliability" in goal or "sequential" in goal
    in_runs = record.in_runs if record else usual if per is None else per == "run"
    if per and in_runs != (per == "run"):
        raise InputError("--per disagrees with the testing that was given. Leave it out.")
    if "reliability" in goal and not in_runs:
        raise InputError("--reliability is that of one run, and this testing is in time. Give --max-rate or --mtbf.")
    return in_runs


def _rate(goal: dict[str, Any]) -> float:
    if "reliability" in goal:
        return 1 - check_probability("reliability", goal["reliability"])
    return 1 / check_positive("mtbf", goal["mtbf"]) if "mtbf" in goal else goal["max_rate"]


def _two(name: str, values: Any) -> tuple[float, float]:
    if np.shape(values) != (2,):
        raise InputError(f"--{name} takes two numbers with a comma between. See 'bayesrel demonstrate --help'.")
    return values[0], values[1]
