"""Bounds and possibilities."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.data import FailureCounts
from bayesrel.errors import counted
from bayesrel.models.draws import only_ends
from bayesrel.presentation import plots
from bayesrel.presentation.figures import amount, between, percent, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.style import Picture, Shown
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Question, Section, Tables
from bayesrel.presentation.when import rough

_MAX_CDF_ROWS = 9
# By the name of each one's mean absolute error.
_PREDICTORS = {"R1": "the lower mean", "R2": "the upper mean", "R3": "their mix", "R4": "the precise model"}


class _OneStep(Finding):
    """A model that looks only one step ahead. horizon: how far that is, where there is no mission."""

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
            if self.question.verdict:  # whose section says so
                return []
            return ["These data cannot tell you what comes next: by this model they rule nothing out."]
        return self._prediction(f"the next {amount(self.length, self.data.unit)}")

    def _prediction(self, ahead: str) -> list[str]:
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
        return super().length if self._is_of_counts else float(np.ceil(super().length))

    @property
    def _is_of_counts(self) -> bool:
        return isinstance(self.data, FailureCounts)

    @property
    def _period(self) -> float | None:
        return self.length if self._is_of_counts else None

    @cached_property
    def _ends(self) -> tuple[float, float]:
        """The widest interval for the next observation that any prior of the set gives."""
        lower = self.fit.quantile((1 - self.level) / 2, self._period).lower
        upper = self.fit.quantile((1 + self.level) / 2, self._period).upper
        return lower, upper

    @cached_property
    def _cdf(self) -> pd.DataFrame:
        lower, upper = self._ends
        values = np.linspace(max(lower - 1, self.fit.model.least), upper if upper < np.inf else lower + 10, 41)
        return self.fit.cdf(np.unique(np.round(values)), self._period).reset_index()

    def facts(self) -> Facts:
        passing = self.fit.reliability(self.length)
        facts = super().facts()
        if not self.question.verdict:
            facts["reliability"] = passing.lower
        next_observation = "new_bugs" if self._is_of_counts else "next_run_length"
        return facts | {
            next_observation: only_ends(*self._ends),
            "mean_bounds": self.fit.mean(self._period)._asdict(),
            "reliability_bounds": passing._asdict(),
            "cdf": self._cdf.to_dict("records"),
        }

    def _prediction(self, ahead: str) -> list[str]:
        sentences = []
        verdict_gives_the_bounds = self.question.verdict is not None and not self.outlook.has_futures
        if not verdict_gives_the_bounds:
            opening = "By the imprecise bounds, the" if self.outlook.has_futures else "The"
            passing = between(*map(percent, self.fit.reliability(self.length)))
            sentences.append(f"{opening} chance of no failure in {ahead} is {passing}.")
        what = "failures then" if self._is_of_counts else "runs to the next failure"
        lower, upper = self._ends
        assumption = "the estimated growth as known" if self.fit.parameters() else "the failure rate as steady"
        return [
            *sentences,
            f"The expected number of {what} is {between(*map(rough, self.fit.mean(self._period)))}; with at least "
            f"{stated(self.level)} probability it will be {rough(lower)} to {rough(upper)}.",
            f"The bounds allow for doubt about the starting assumptions, but take {assumption}.",
        ]

    def tables(self) -> Tables:
        if self.fit.vacuous:
            return {}
        stride = math.ceil(len(self._cdf) / _MAX_CDF_ROWS)
        return super().tables() | {"The chance of at most each value": self._cdf[::stride]}

    def frames(self) -> Frames:
        return {"cdf": self._cdf.copy()}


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

    def _prediction(self, ahead: str) -> list[str]:
        return [
            f"Getting through {ahead} without a failure has a possibility of {self.fit.possibility(self._gap):.2g} and "
            f"a necessity of {self.fit.necessity(self._gap):.2g}. The most possible next gap is "
            f"{rough(self.fit.next_gap)}.",
            "A possibility is a degree of fit, not a probability, so it cannot show that a target is met.",
        ]


@dataclass(frozen=True)
class Validation(Section):
    """rows: one for each model, from `validate`."""

    rows: list[dict[str, Any]]

    def facts(self) -> Facts:
        return {"validation": self.rows}

    def sentences(self) -> list[str]:
        sentences = []
        for row in self.rows:
            if row["steps"]:
                best = _PREDICTORS[min(_PREDICTORS, key=lambda error: row[error])]
                sentences.append(f"For {row['model']}, {best} erred least over {counted(len(row['steps']), 'step')}.")
            else:
                sentences.append(f"The bounds of {row['model']} were vacuous at every step.")
        return sentences

    def tables(self) -> Tables:
        rows = [
            {"model": row["model"], "steps": len(row["steps"]), "vacuous": row["vacuous_steps"]}
            | {key: row[key] for key in _PREDICTORS}
            for row in self.rows
        ]
        return {"Mean absolute one-step errors: R1 lower mean, R2 upper, R3 their mix, R4 precise": pd.DataFrame(rows)}

    def frames(self) -> Frames:
        errors = [row | {"steps": len(row["steps"])} for row in self.rows]
        steps = [{"model": row["model"], **step} for row in self.rows for step in row["steps"]]
        return {"validation": rows_frame(errors), "steps": rows_frame(steps)}

    def pictures(self) -> list[Picture]:
        caption = "The band bounds the mean of each next observation. The dots should scatter about it."
        return [Picture(partial(plots.one_step, Shown(self.facts()), at), caption) for at in range(len(self.rows))]

    def cautions(self) -> list[str]:
        return ["Where most counts are 0, absolute error favours the lowest prediction, whether or not it is truer."]
