"""Forecasts, and how they would have done."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.decisions.effort import Effort
from bayesrel.decisions.stopping import MissionGoal
from bayesrel.errors import Notice, counted
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook
from bayesrel.presentation import plots, when
from bayesrel.presentation.figures import amount, percent, span, stated
from bayesrel.presentation.plots.style import Picture, Shown
from bayesrel.presentation.sections.base import Facts, Section, Tables
from bayesrel.presentation.sections.shipped import Shipped

_STEPS = 8


class Forecast(Section):
    """The new bugs within `horizon`, which begins `after` more testing."""

    def __init__(self, outlook: Outlook, horizon: float, after: float, level: float, model: str, seed: int) -> None:
        self.outlook, self.horizon, self.after, self.level = outlook, horizon, after, level
        self.model, self.seed = model, seed
        self.lengths = np.linspace(0, horizon, _STEPS + 1)
        self.paths = outlook.arrivals(after + self.lengths).cumsum(axis=1)
        self.new_bugs = interval(self.paths[:, -1], level)
        self.chance_of_none = outlook.chance(horizon, after)
        self.shipped = Shipped.of(outlook, horizon, after, level, self.new_bugs)

    def facts(self) -> Facts:
        steps = zip(self.lengths[1:], self.paths.T, strict=True)
        return (self.shipped.facts() if self.shipped else {}) | {
            "model": self.model,
            "seed": self.seed,
            "level": self.level,
            "horizon": self.horizon,
            "after": self.after,
            "trusted_to": self.outlook.trusted_to,
            "new_bugs": self.new_bugs,
            "chance_of_none": self.chance_of_none,
            "weights": self.outlook.weights,
            "path": [{"further": length, "new_bugs": interval(draws, self.level)} for length, draws in steps],
        }

    def sentences(self) -> list[str]:
        unit, weights = self.outlook.data.unit, sorted(self.outlook.weights.items(), key=lambda item: -item[1])
        period = f"the next {amount(self.horizon, unit)}"
        if self.after:
            period = f"the {amount(self.horizon, unit)} after {amount(self.after, unit)} more of testing"
        parts = ", ".join(f"{name} ({weight:.0%})" for name, weight in weights if weight >= 0.005)
        basis = f"It weighs {parts}" if len(weights) > 1 else f"It rests on {weights[0][0]} alone"
        lead = f"New bugs in {period}: {span(self.new_bugs)}, with a {stated(self.level)} range."
        if self.shipped:
            lead = f"{self.shipped.sentences()[0]} Those are {stated(self.level)} ranges."
        return [
            f"{lead} The chance of no new bug is {percent(self.chance_of_none)}.",
            f"{basis}, and takes testing to go on as before. 'bayesrel backtest' shows how it has done here.",
        ]

    def tables(self) -> Tables:
        ends = [interval(draws, self.level) for draws in self.paths.T[1::2]]
        table = pd.DataFrame(ends)[["lower", "median", "upper"]]
        table.insert(0, "within", [amount(length, self.outlook.data.unit) for length in self.lengths[2::2]])
        return {f"New bugs along the way (seed {self.seed})": table}

    def pictures(self) -> list[Picture]:
        caption = "All bugs found, and the total to expect. The wider the band, the less these data can tell."
        return [Picture(partial(plots.forecast, Shown(self.facts(), self.outlook.data)), caption)]

    def warnings(self) -> list[Notice]:
        message = "The horizon ends further ahead than these data speak, so the priors say more than the data do."
        return [Notice("far-horizon", message)] * (self.after + self.horizon > self.outlook.trusted_to)


class Chance(Section):
    """That a goal holds for a release at the start of a forecast's horizon."""

    def __init__(self, outlook: Outlook, goal: MissionGoal, after: float) -> None:
        self.data, self.goal, self.after, self.chance = outlook.data, goal, after, goal.chances(outlook)(after)

    def facts(self) -> Facts:
        return {"chance": self.chance}

    def sentences(self) -> list[str]:
        goal, start = when.goal_phrase(self.goal, self.data), when.moment(self.data, self.after)
        return [f"For a release {start}, the chance of {goal} is {percent(self.chance)}."]


@dataclass(frozen=True)
class PlannedEffort(Section):
    effort: Effort

    def facts(self) -> Facts:
        return {"effort": {key: getattr(self.effort, key) for key in ("column", "planned", "usual", "explains")}}

    def sentences(self) -> list[str]:
        return [
            f"Bugs are taken to come in step with the effort in {self.effort.column!r}, of which an interval has had "
            f"{when.rough(self.effort.usual)} on average."
        ]

    def warnings(self) -> list[Notice]:
        message = (
            f"So far the counts have followed time more closely than {self.effort.column!r}, so a change of effort may "
            "matter less than this says. Compare the forecast with --horizon instead."
        )
        return [Notice("effort-explains-little", message)] * (not self.effort.explains)


@dataclass(frozen=True)
class Backtest(Section):
    """rows: one for each forecaster, the best first."""

    rows: list[dict[str, Any]]
    level: float
    seed: int

    def facts(self) -> Facts:
        return {"seed": self.seed, "level": self.level, "forecasters": self.rows}

    def sentences(self) -> list[str]:
        best = self.rows[0]
        if not (made := len(best["forecasts"])):
            return [f"No forecast could be made from these data. {best['message']}"]
        opening = f"{best['model']} has the best interval score. Its" if len(self.rows) > 1 else f"{best['model']}'s"
        return [
            f"{opening} {stated(self.level)} range held the true count in {round(best['coverage'] * made)} of "
            f"{counted(made, 'forecast')}.",
            "So few forecasts can expose a bad forecaster, but can hardly rank good ones.",
        ]

    def tables(self) -> Tables:
        scores = [
            {"forecaster": row["model"], "forecasts": len(row["forecasts"])}
            | {key.replace("_", " "): row[key] for key in ("coverage", "interval_score", "error")}
            for row in self.rows
        ]
        tables = {"Scores on log(1 + count); lower is better": pd.DataFrame(scores)}
        if made := (best := self.rows[0])["forecasts"]:
            rows = [(row["cut"], row["horizon"], span(row["new_bugs"]), row["actual"]) for row in made]
            tables[f"The forecasts of {best['model']}"] = pd.DataFrame(
                rows, columns=["at", "horizon", "forecast", "came"]
            )
        return tables

    def pictures(self) -> list[Picture]:
        caption = "Each bar is a past forecast, and the black line is what came. Good bars are short and cross it."
        return [Picture(partial(plots.backtest, Shown(self.facts())), caption)]
