"""What testing at a steady rate shows. The classical answer decides, and the Bayesian one stands beside it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from bayesrel.decisions.demonstration import Proof, Record, Sequential
from bayesrel.decisions.trials import Trials
from bayesrel.errors import Notice, counted
from bayesrel.presentation import plots
from bayesrel.presentation.figures import amount, fine_percent, number, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.style import Picture, Shown
from bayesrel.presentation.reasons import of_fault
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables

_TABLE_ROWS = 6  # one for each number of failures
_WITHHELD = "The totals would pass, but the failure rate is rising, so they do not show the present one."


def _claim(rate: float, in_runs: bool, unit: str) -> str:
    """A failure rate, as the reliability of a run or as a mean time between failures."""
    if in_runs:
        decimals = 3 - int(np.log10(rate))  # enough to show what follows the nines
        reliability = f"{1 - rate:.{max(decimals, 2)}f}".rstrip("0").rstrip(".")
        return f"a reliability of at least {reliability}"
    mtbf = 1 / rate
    shown = f"{mtbf:,.2f}".removesuffix(".00") if 1 <= mtbf < 1e5 else number(mtbf)
    return f"a mean time between failures of at least {shown} {unit}"


def _may_lack_failures(record: Record) -> str:
    causes = " ".join(of_fault(fault).message for fault in record.faults)
    return f"The totals would pass, but they may lack failures. {causes}"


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
        """The testing that shows the goal despite so many failures: classical, and Bayesian."""
        asked = (self.rate or 0.0, self.target, failures)
        return self.trials.needed(*asked), self.trials.believed_needed(*asked)

    def _figures(self, bound: Callable[..., float], chance: Callable[..., float], needed: float | None) -> Facts:
        """The classical or the Bayesian answer, from that school's bound on the rate and chance of the goal."""
        figures: Facts = {
            "shown": _as_bounds(None, self.trials.in_runs),
            "chance": None,
            "needed": needed,
            "further": None,
        }
        if self.record is None:
            return figures
        tested, failures = self.record.totals
        figures["shown"] = _as_bounds(bound(self.target, tested, failures), self.trials.in_runs)
        if needed is not None:
            figures["chance"] = chance(self.rate, tested, failures)
            figures["further"] = max(needed - tested, 0)
        return figures

    @cached_property
    def _facts(self) -> Facts:
        trials, record = self.trials, self.record
        classical_need, bayesian_need = self._needed(self.failures) if self.rate else (None, None)
        classical = self._figures(trials.bound, trials.confidence, classical_need)
        bayesian = self._figures(trials.believed_bound, trials.belief, bayesian_need)
        proof = self.ruling()
        return {
            "goal": _as_bounds(self.rate, trials.in_runs) | {"target": self.target},
            "unit": self.unit,
            "tested": record.totals[0] if record else None,
            "failures": self.failures,
            "target_met": None if proof is None else proof.met,
            "classical": classical,
            "bayesian": bayesian | {"prior": trials.prior},
        }

    def facts(self) -> Facts:
        return self._facts

    def _claim(self, rate: float) -> str:
        return _claim(rate, self.trials.in_runs, self.unit)

    def sentences(self) -> list[str]:
        classical, bayesian = self._facts["classical"], self._facts["bayesian"]
        target = stated(self.target)
        failures = counted(self.failures, "failure") if self.failures else "no failures"
        with_prior = f"Bayesian, with the prior {self.trials.prior}:"
        if self.rate and not self.record:
            return [
                f"With {failures}, it takes {amount(classical['needed'], self.unit)} to show "
                f"{self._claim(self.rate)} at {target} confidence.",
                f"{with_prior} after {amount(bayesian['needed'], self.unit)} it holds with {target} probability.",
            ]
        chance = f" The goal holds with probability {fine_percent(bayesian['chance'])}." if self.rate else ""
        return [
            *self._decision(),
            f"With {failures} in {amount(self._facts['tested'], self.unit)}, the testing shows "
            f"{self._claim(classical['shown']['rate'])} at {target} confidence.",
            f"{with_prior} {self._claim(bayesian['shown']['rate'])}, with {target} probability.{chance}",
        ]

    def ruling(self) -> Proof | None:
        if self.record is None or not self.rate:
            return None
        return Proof.of_rate(self.trials, self.rate, self.target, self.record)

    def _decision(self) -> list[str]:
        if not self.rate:
            return []
        met, further = self._facts["target_met"], self._facts["classical"]["further"]
        goal = f"{self._claim(self.rate)}, at {stated(self.target)} confidence"
        sentences = [f"Shown: {goal}." if met else f"Not shown: {goal}."]
        if further:
            sentences.append(f"That takes {amount(further, self.unit)} more, if none of it fails.")
        elif self.record and self.record.faults:
            sentences.append(_may_lack_failures(self.record))
        elif not met:
            sentences.append(_WITHHELD)
        return sentences

    def _needed_by_failures(self) -> pd.DataFrame:
        rows = [(failures, *self._needed(failures)) for failures in range(self.failures, self.failures + _TABLE_ROWS)]
        return pd.DataFrame(rows, columns=["failures", "classical", "bayesian"])

    def tables(self) -> Tables:
        if self.rate is None:
            return {}
        return {f"The {self.unit} needed in all": self._needed_by_failures().rename(columns={"bayesian": "Bayesian"})}

    def frames(self) -> Frames:
        return {} if self.rate is None else {"needed": self._needed_by_failures()}


@dataclass(frozen=True)
class SequentialTest(Section):
    test: Sequential
    record: Record | None
    unit: str

    def ruling(self) -> Proof | None:
        return None if self.record is None else self.test.proof(self.record)

    @property
    def _worsened(self) -> bool:
        return self.record is not None and (self.test.has_worsened(self.record))

    def _beliefs(self, tested: float, failures: int) -> Facts:
        good, bad = (self.test.trials.belief(rate, tested, failures) for rate in (self.test.good, self.test.bad))
        return {"chance_good": good, "chance_bad": 1 - bad}

    @cached_property
    def _facts(self) -> Facts:
        test, record = self.test, self.record
        decision, tested, failures = test.decide(record) if record else (None, None, 0)
        first_row = max(failures - 2, 0)
        steps = [
            {"failures": count, "accept_from": test.accepts_at(count), "reject_until": test.rejects_until(count)}
            | self._beliefs(test.accepts_at(count), count)
            for count in range(first_row, first_row + _TABLE_ROWS)
        ]
        # Without any testing, the beliefs are those at the first moment when the test could accept.
        totals = record.totals if record else (test.accepts_at(0), 0)
        return {
            "sequential": {
                "good": test.good,
                "bad": test.bad,
                "producer_risk": test.producer_risk,
                "consumer_risk": test.consumer_risk,
                "lines": test.lines,
                "first_acceptance": test.accepts_at(0),
                "steps": steps,
                "decision": decision,
                "decided_at": tested,
                "path": {"tested": record.tested, "failures": record.failures} if record else None,
            },
            "unit": self.unit,
            "tested": record.totals[0] if record else None,
            "failures": record.totals[1] if record else None,
            "target_met": test.proof(record).met if record else None,
            "bayesian": self._beliefs(*totals) | {"prior": test.trials.prior},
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
            f"rate is at most {test.good:g} with probability {fine_percent(beliefs['chance_good'])}, and at least "
            f"{test.bad:g} with probability {fine_percent(beliefs['chance_bad'])}."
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
        if decision == "accept" and self.record.faults:
            return [f"Not shown: the test accepted at {then}.", _may_lack_failures(self.record)]
        return [f"{decision.capitalize()}: the test ended at {then}."]

    def tables(self) -> Tables:
        names = ["failures", "accept from", "reject until", "then, chance of good", "chance of bad"]
        return {f"Decisions, in {self.unit}": pd.DataFrame(self._facts["sequential"]["steps"]).set_axis(names, axis=1)}

    def frames(self) -> Frames:
        return {"sequential": rows_frame(self._facts["sequential"]["steps"])}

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
