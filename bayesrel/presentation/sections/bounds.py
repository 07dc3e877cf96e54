"""Bounds and possibilities."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.data import FailureCounts
from bayesrel.errors import counted
from bayesrel.models.draws import only_ends
from bayesrel.presentation import plots
from bayesrel.presentation.figures import amount, between, number, percent, stated
from bayesrel.presentation.plots.style import Picture, Shown
from bayesrel.presentation.sections.base import Facts, Finding, Question, Section, Tables

_ERRORS = {"R1": "the lower mean", "R2": "the upper mean", "R3": "their mix", "R4": "the precise model"}


class _OneStep(Finding):
    """horizon: how far ahead, where there is no mission."""

    has_technical_tables = True

    def __init__(self, question: Question, horizon: float | None = None) -> None:
        super().__init__(question)
        self._horizon = horizon

    @property
    def length(self) -> float:
        mission = self.verdict.goal.mission if self.question.verdict else self.outlook.usual_mission
        return self._horizon or mission

    def facts(self) -> Facts:
        # Where there is a verdict, its sections have these keys.
        blank = {} if self.question.verdict else dict.fromkeys(("remaining_bugs", "further_time", "reliability"))
        return blank | {"new_bugs": None, "vacuous": self.fit.vacuous, "horizon": self.length}

    def sentences(self) -> list[str]:
        if self.fit.vacuous:
            said = f"These data cannot tell you what comes next: the fit of {self.fit.model.name} is vacuous."
            return [] if self.question.verdict else [said]
        return self._said(f"the next {amount(self.length, self.data.unit)}")

    def _said(self, ahead: str) -> list[str]:
        raise NotImplementedError

    def tables(self) -> Tables:
        if self.fit.vacuous:
            return {}
        estimates = [(name, value["estimate"]) for name, value in self.fit.parameters().items()]
        title = f"Model {self.fit.model.name} ({self.fit.status}, log-likelihood {self.fit.loglik:.3f})"
        return {title: pd.DataFrame(estimates, columns=["parameter", "estimate"])} if estimates else {}

    def pictures(self) -> list[Picture]:
        caption = "The truth is taken to lie between the two lines. The wider the gap, the less these data can tell."
        return [Picture(partial(plots.bounds, self.fit, self.length), caption)]

    def cautions(self) -> list[str]:
        return ["The bounds look one step ahead, take the estimated growth as known, and allow for no bursts."]


class Bounds(_OneStep):
    def applies(self) -> bool:
        return self.assessment.bounds is not None

    @property
    def length(self) -> float:
        return super().length if self._counts else float(np.ceil(super().length))

    @property
    def _counts(self) -> bool:
        return isinstance(self.data, FailureCounts)

    @property
    def _period(self) -> float | None:
        return self.length if self._counts else None

    @cached_property
    def _ends(self) -> tuple[float, float]:
        lowest, highest = (self.fit.quantile((1 + side * self.level) / 2, self._period) for side in (-1, 1))
        return lowest.lower, highest.upper

    @cached_property
    def _cdf(self) -> pd.DataFrame:
        lower, upper = self._ends
        values = np.linspace(max(lower - 1, self.fit.model.least), upper if upper < np.inf else lower + 10, 41)
        return self.fit.cdf(np.unique(np.round(values)), self._period).reset_index()

    def facts(self) -> Facts:
        passing = self.fit.reliability(self.length)
        return (
            super().facts()
            | ({} if self.question.verdict else {"reliability": passing.lower})
            | {
                "new_bugs" if self._counts else "next_run_length": only_ends(*self._ends),
                "mean_bounds": self.fit.mean(self._period)._asdict(),
                "reliability_bounds": passing._asdict(),
                "cdf": self._cdf.to_dict("records"),
            }
        )

    def _said(self, ahead: str) -> list[str]:
        passing = between(*map(percent, self.fit.reliability(self.length)))
        opening = "By the imprecise bounds, the" if self.outlook.has_futures else "The"
        already_said = self.question.verdict is not None and not self.outlook.has_futures
        what, (lower, upper) = "failures then" if self._counts else "runs to the next failure", self._ends
        return [
            *[f"{opening} chance of no failure in {ahead} is {passing}."] * (not already_said),
            f"The expected number of {what} is {between(*map(number, self.fit.mean(self._period)))}; with at least "
            f"{stated(self.level)} probability it will be {number(lower)} to {number(upper)}.",
            "The bounds allow for doubt about the prior, but take "
            + ("the estimated growth as known." if self.fit.parameters() else "the failure rate as steady."),
        ]

    def tables(self) -> Tables:
        rows = self._cdf[:: -(-len(self._cdf) // 9)]
        return {} if self.fit.vacuous else super().tables() | {"The chance of at most each value": rows}


class Possibilities(_OneStep):
    def applies(self) -> bool:
        return self.assessment.fuzzy is not None

    @property
    def _gap(self) -> float:
        """The wait since the last failure counts too."""
        return self.data.exposure - self.data.times[-1] + self.length

    def facts(self) -> Facts:
        degrees = {"possibility": self.fit.possibility(self._gap), "necessity": self.fit.necessity(self._gap)}
        return super().facts() | {"next_gap": self.fit.next_gap} | degrees

    def _said(self, ahead: str) -> list[str]:
        return [
            f"Getting through {ahead} without a failure has a possibility of {self.fit.possibility(self._gap):.3g} and "
            f"a necessity of {self.fit.necessity(self._gap):.3g}. The most possible next gap is "
            f"{number(self.fit.next_gap)}.",
            "A possibility is a degree of fit, not a probability, so it cannot show that a target is met.",
        ]


@dataclass(frozen=True)
class Validation(Section):
    """rows: one for each model, from `validate`."""

    rows: list[dict[str, Any]]

    def facts(self) -> Facts:
        return {"validation": self.rows}

    def sentences(self) -> list[str]:
        return [
            f"For {row['model']}, {_ERRORS[min(_ERRORS, key=row.__getitem__)]} erred least over "
            f"{counted(len(row['steps']), 'step')}."
            if row["steps"]
            else f"The bounds of {row['model']} were vacuous at every step."
            for row in self.rows
        ]

    def tables(self) -> Tables:
        rows = [
            {"model": row["model"], "steps": len(row["steps"]), "vacuous": row["vacuous_steps"]}
            | {key: row[key] for key in _ERRORS}
            for row in self.rows
        ]
        return {"Mean absolute one-step errors: R1 lower mean, R2 upper, R3 their mix, R4 precise": pd.DataFrame(rows)}

    def pictures(self) -> list[Picture]:
        caption = "The band bounds the mean of each next observation. The dots should scatter about it."
        return [Picture(partial(plots.one_step, Shown(self.facts()), at), caption) for at in range(len(self.rows))]

    def cautions(self) -> list[str]:
        return ["Where most counts are 0, absolute error favours the lowest prediction, whether or not it is truer."]
