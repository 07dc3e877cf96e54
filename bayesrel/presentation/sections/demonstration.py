"""What testing at a steady rate shows. The classical answer decides, and the Bayesian one stands beside it."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from bayesrel.decisions.demonstration import Record, Sequential, Trials
from bayesrel.errors import Notice, counted
from bayesrel.presentation import plots
from bayesrel.presentation.figures import amount, number, percent, stated
from bayesrel.presentation.plots.style import Picture, Shown
from bayesrel.presentation.sections.base import Facts, Section, Tables

_PLANS = 6  # numbers of failures in a table
_WITHHELD = "The totals would pass, but the failure rate is rising, so they do not show the present one."


def _claim(rate: float, in_runs: bool, unit: str) -> str:
    if in_runs:
        return f"a reliability of at least {1 - rate:.{max(2 - int(np.log10(rate)), 1) + 1}f}".rstrip("0").rstrip(".")
    between = f"{1 / rate:,.2f}".removesuffix(".00") if 1 <= 1 / rate < 1e5 else number(1 / rate)
    return f"a mean time between failures of at least {between} {unit}"


def _as_bounds(rate: float | None, in_runs: bool) -> Facts:
    if rate is None:
        return dict.fromkeys(("rate", "mtbf", "reliability"))
    return {"rate": rate, "mtbf": 1 / rate, "reliability": 1 - rate if in_runs else None}


@dataclass(frozen=True)
class Demonstration(Section):
    """rate: the goal, if there is one. record: the testing, if there was any. failures: those seen, or allowed."""

    trials: Trials
    rate: float | None
    target: float
    record: Record | None
    failures: int
    unit: str

    def _needed(self, failures: int) -> tuple[float, float]:
        asked = (self.rate or 0.0, self.target, failures)
        return self.trials.needed(*asked), self.trials.believed_needed(*asked)

    @cached_property
    def _facts(self) -> Facts:
        trials, rate, totals = self.trials, self.rate, self.record.totals if self.record else None
        needed = self._needed(self.failures) if rate else (None, None)
        ways = ((trials.bound, trials.confidence), (trials.believed_bound, trials.belief))
        both: list[Facts] = [
            {
                "shown": _as_bounds(bound(self.target, *totals) if totals else None, trials.in_runs),
                "chance": chance(rate, *totals) if rate and totals else None,
                "needed": need,
                "further": max(need - totals[0], 0) if totals and need is not None else None,
            }
            for (bound, chance), need in zip(ways, needed, strict=True)
        ]
        classical, bayesian = both
        met = None if classical["chance"] is None else classical["chance"] >= self.target
        return {
            "goal": _as_bounds(rate, trials.in_runs) | {"target": self.target},
            "unit": self.unit,
            "tested": totals[0] if totals else None,
            "failures": self.failures,
            "target_met": met and not (self.record and self.record.is_rising),
            "classical": classical,
            "bayesian": bayesian | {"prior": trials.prior},
        }

    def facts(self) -> Facts:
        return self._facts

    def sentences(self) -> list[str]:
        facts, in_runs, sure = self._facts, self.trials.in_runs, stated(self.target)
        classical, bayesian = facts["classical"], facts["bayesian"]
        failed = counted(self.failures, "failure") if self.failures else "no failures"
        beside, said = f"Bayesian, with the prior {self.trials.prior}:", []
        if self.rate and not self.record:
            return [
                f"With {failed}, it takes {amount(classical['needed'], self.unit)} to show "
                f"{_claim(self.rate, in_runs, self.unit)} at {sure} confidence.",
                f"{beside} after {amount(bayesian['needed'], self.unit)} it holds with {sure} probability.",
            ]
        if self.rate:
            goal = f"{_claim(self.rate, in_runs, self.unit)}, at {sure} confidence"
            said = [f"Shown: {goal}." if facts["target_met"] else f"Not shown: {goal}."]
            if classical["further"]:
                said.append(f"That takes {amount(classical['further'], self.unit)} more, if none of it fails.")
            elif not facts["target_met"]:
                said.append(_WITHHELD)
        shown, believed = (_claim(way["shown"]["rate"], in_runs, self.unit) for way in (classical, bayesian))
        chance = f" The goal holds with probability {percent(bayesian['chance'])}." if self.rate else ""
        return [
            *said,
            f"With {failed} in {amount(facts['tested'], self.unit)}, the testing shows {shown} at {sure} confidence.",
            f"{beside} {believed}, with {sure} probability.{chance}",
        ]

    def tables(self) -> Tables:
        if self.rate is None:
            return {}
        rows = [(failures, *self._needed(failures)) for failures in range(self.failures, self.failures + _PLANS)]
        return {f"The {self.unit} needed in all": pd.DataFrame(rows, columns=["failures", "classical", "Bayesian"])}


@dataclass(frozen=True)
class SequentialTest(Section):
    test: Sequential
    record: Record | None
    unit: str

    @property
    def _worsened(self) -> bool:
        return self.record is not None and (self.record.is_rising or self.test.rejects(*self.record.totals))

    def _beliefs(self, tested: float, failures: int) -> Facts:
        good, bad = (self.test.trials.belief(rate, tested, failures) for rate in (self.test.good, self.test.bad))
        return {"chance_good": good, "chance_bad": 1 - bad}

    @cached_property
    def _facts(self) -> Facts:
        test, record = self.test, self.record
        decision, tested, failures = test.decide(record) if record else (None, None, 0)
        steps = [
            {"failures": count, "accept_from": test.accepts_at(count), "reject_until": test.rejects_until(count)}
            | self._beliefs(test.accepts_at(count), count)
            for count in range(max(failures - 2, 0), max(failures - 2, 0) + _PLANS)
        ]
        return {
            "sequential": {
                key: getattr(test, key) for key in ("good", "bad", "producer_risk", "consumer_risk", "lines")
            }
            | {"first_acceptance": test.accepts_at(0), "steps": steps, "decision": decision, "decided_at": tested}
            | {"path": {"tested": record.tested, "failures": record.failures} if record else None},
            "unit": self.unit,
            "tested": record.totals[0] if record else None,
            "failures": record.totals[1] if record else None,
            "target_met": decision == "accept" and not self._worsened if record else None,
            "bayesian": self._beliefs(*(record.totals if record else (test.accepts_at(0), 0)))
            | {"prior": test.trials.prior},
        }

    def facts(self) -> Facts:
        return self._facts

    def sentences(self) -> list[str]:
        test, beliefs = self.test, self._facts["bayesian"]
        plan = (
            f"Wald's test of a failure rate of {test.good:g} against {test.bad:g}, with risks of "
            f"{stated(test.producer_risk)} and {stated(test.consumer_risk)}, first accepts after "
            f"{amount(test.accepts_at(0), self.unit)} with no failure."
        )
        beside = (
            f"Bayesian, with the prior {test.trials.prior}: {'on all these data' if self.record else 'by then'}, the "
            f"rate is at most {test.good:g} with probability {percent(beliefs['chance_good'])}, and at least "
            f"{test.bad:g} with probability {percent(beliefs['chance_bad'])}."
        )
        return [*self._decision(), plan, beside]

    def _decision(self) -> list[str]:
        if self.record is None:
            return []
        decision, tested, failures = self.test.decide(self.record)
        then = f"{counted(failures, 'failure')} in {amount(tested, self.unit)}"
        if decision == "continue":
            further = amount(self.test.accepts_at(failures) - tested, self.unit)
            return [f"Keep testing: {then} decide nothing. It accepts after {further} more, if none of it fails."]
        if decision == "accept" and self._worsened:
            return [f"Not shown: the test accepted at {then}, but the failure rate has risen."]
        return [f"{decision.capitalize()}: the test ended at {then}."]

    def tables(self) -> Tables:
        names = ["failures", "accept from", "reject until", "then, chance of good", "chance of bad"]
        return {f"Decisions, in {self.unit}": pd.DataFrame(self._facts["sequential"]["steps"]).set_axis(names, axis=1)}

    def pictures(self) -> list[Picture]:
        caption = "Test on while the failures stay between the lines. Accept below the lower; reject above the upper."
        return [Picture(partial(plots.sequential_test, Shown(self._facts)), caption)]


@dataclass(frozen=True)
class Steadiness(Section):
    record: Record | None

    def cautions(self) -> list[str]:
        return ["This takes the build not to change, failures to come independently, and use to be like the testing."]

    def warnings(self) -> list[Notice]:
        if self.record is None or not (self.record.is_rising or self.record.is_falling):
            return []
        course, present = ("rising", "higher") if self.record.is_rising else ("falling", "lower")
        message = (
            f"A demonstration takes the failure rate as steady, but in these data it is {course}, so the present rate "
            f"is {present} than they show. Use only the testing of the last build, or 'bayesrel analyse'."
        )
        return [Notice("not-steady", message)]
