"""The command `demonstrate`."""

from typing import Any

from bayesrel.data import Suite, lengths
from bayesrel.decisions.demonstration import Record, Sequential
from bayesrel.decisions.suites import SuiteRecord
from bayesrel.decisions.trials import Runs, Time
from bayesrel.errors import InputError, check_positive, check_probability, check_whole
from bayesrel.jobs.decorator import job
from bayesrel.jobs.options import Options
from bayesrel.jobs.values import check_plain_numbers, several_numbers
from bayesrel.options import named, spelled
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.base import Section
from bayesrel.presentation.sections.data import Tested
from bayesrel.presentation.sections.demonstration import Demonstration, SequentialTest, Steadiness
from bayesrel.presentation.sections.suite_record import led_by_red_tests

_GOALS = ("reliability", "max_rate", "mtbf", "sequential")


@job
def demonstrate(source: Any = None, **given: Any) -> Answer:
    """How much testing shows a reliability or a failure rate, and whether these data do. It needs no growth.

    The data are a `source`, or `runs` or `time` with `failures`.

    Returns
    -------
    Answer
        The testing that is needed, and with data, whether they show the goal.

    Examples
    --------
    >>> import bayesrel as br
    >>> br.demonstrate(reliability=0.999, runs=3000)["target_met"]
    True
    >>> br.demonstrate(reliability=0.999, runs=3000, failures=1)["target_met"]
    False
    """
    options = Options(given)
    data = None if source is None else options.data(source)
    totals = {} if data else options.take(["runs", "time", "failures", "per"])
    goal = options.take(_GOALS)
    prior = options.take(["prior"]).get("prior")
    asked = options.take(["risks"] if "sequential" in goal else ["target"])
    options.finish("a file, which has its own totals, and this goal" if data else "this goal")
    if len(goal) > 1:
        raise InputError(f"Give one of {', '.join(map(spelled, _GOALS))}.")
    if data is None:
        check_plain_numbers(goal | totals)
    elif "max_rate" in goal:
        goal["max_rate"] = lengths.rate("max_rate", goal["max_rate"], data)
    elif "mtbf" in goal:
        goal["mtbf"] = lengths.length("mtbf", goal["mtbf"], data)

    failures = check_whole(spelled("failures"), totals.get("failures", 0))
    record = Record.of(data) if data else _record_of_totals(totals, failures)
    if record is None and not goal:
        raise InputError(
            f"Give a goal such as {spelled('reliability', 0.999)}, "
            f"or testing such as {spelled('time', 10000)} {spelled('failures', 6)}."
        )
    if options.gated and not (goal and record):
        raise InputError(
            f"{spelled('require_target')} needs both a goal and some testing to judge. Give both, or leave it out."
        )

    trials: Runs | Time
    if _in_runs(record, goal, totals.get("per")):
        trials, usual_unit = Runs(prior), "runs"
    else:
        trials, usual_unit = Time(prior), "units of time"
    unit = data.unit if data else usual_unit
    section: Section
    if "sequential" in goal:
        rates = several_numbers("sequential", goal["sequential"], 2)
        risks = several_numbers("risks", asked.get("risks", named("risks").default), 2)
        section = SequentialTest(Sequential(trials, rates[0], rates[1], risks[0], risks[1]), record, unit)
    else:
        rate = trials.check_rate("The failure rate", _rate(goal)) if goal else None
        target = check_probability(spelled("target"), asked.get("target", named("target").default))
        section = Demonstration(trials, rate, target, record, record.totals[1] if record else failures, unit)
    sections: list[Section] = [section, Steadiness(record)]
    if isinstance(data, Suite):
        sections = led_by_red_tests(SuiteRecord(data), sections)
    if data:
        sections.append(Tested(data))
    return Answer(sections, tested=data)


def _record_of_totals(totals: dict[str, Any], failures: int) -> Record | None:
    if "runs" in totals and "time" in totals:
        raise InputError(f"Give one of {spelled('runs')} and {spelled('time')}.")
    tested = totals.get("runs", totals.get("time"))
    return None if tested is None else Record.of_totals(tested, failures, "runs" in totals)


def _in_runs(record: Record | None, goal: dict[str, Any], per: str | None) -> bool:
    """Whether testing is counted in runs, and not in time."""
    if per not in (None, "run", "time"):
        raise InputError(f"{spelled('per')} is {per!r}. Give run or time.")
    if record:
        in_runs = record.in_runs
    elif per:
        in_runs = per == "run"
    else:
        in_runs = "reliability" in goal or "sequential" in goal
    if per and in_runs != (per == "run"):
        raise InputError(f"{spelled('per')} disagrees with the testing that was given. Leave it out.")
    if "reliability" in goal and not in_runs:
        raise InputError(
            f"{spelled('reliability')} is that of one run, and this testing is in time. "
            f"Give {spelled('max_rate')} or {spelled('mtbf')}."
        )
    return in_runs


def _rate(goal: dict[str, Any]) -> float:
    if "reliability" in goal:
        return 1 - check_probability(spelled("reliability"), goal["reliability"])
    return 1 / check_positive(spelled("mtbf"), goal["mtbf"]) if "mtbf" in goal else goal["max_rate"]
