"""Forecasts, and how they would have done."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.decisions.criteria import Futures
from bayesrel.decisions.effort import Effort
from bayesrel.decisions.goals import MissionGoal
from bayesrel.decisions.plans import date_after
from bayesrel.decisions.releases import is_of_testing
from bayesrel.errors import Notice, counted
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook
from bayesrel.options import spelled
from bayesrel.presentation import plots, when
from bayesrel.presentation.figures import amount, percent, span, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.goal_words import goal_phrase
from bayesrel.presentation.plots.style import Picture, Shown
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables
from bayesrel.presentation.sections.shipped import Shipped

_STEPS = 8  # along the horizon; the printed table has every second one


def _is_all_testing(outlook: Outlook) -> bool:
    return is_of_testing(outlook) and outlook.until_release is None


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

    def _path(self) -> list[Facts]:
        """The new bugs from the start of the horizon to each step."""
        steps = zip(self.lengths[1:], self.paths.T, strict=True)
        return [{"further": length, "new_bugs": interval(draws, self.level)} for length, draws in steps]

    def facts(self) -> Facts:
        shipped = self.shipped.facts() if self.shipped else {}
        return shipped | {
            "model": self.model,
            "seed": self.seed,
            "level": self.level,
            "horizon": self.horizon,
            "after": self.after,
            "trusted_to": self.outlook.trusted_to,
            "new_bugs": self.new_bugs,
            "chance_of_none": self.chance_of_none,
            "weights": self.outlook.weights,
            "path": self._path(),
        }

    def sentences(self) -> list[str]:
        unit = self.outlook.data.unit
        period = f"the next {amount(self.horizon, unit)}"
        is_all_testing = _is_all_testing(self.outlook)
        if self.after and is_all_testing:
            period = f"the {amount(self.horizon, unit)} after {amount(self.after, unit)} more of testing"
        elif self.after:
            period = f"the {amount(self.horizon, unit)} that begin {amount(self.after, unit)} from now"
        basis = "It takes testing to go on as before. " if is_all_testing else ""
        lead = f"New bugs in {period}: {when.rough_span(self.new_bugs)}, with a {stated(self.level)} range."
        if self.shipped:
            lead = f"{self.shipped.sentences()[0]} Those are {stated(self.level)} ranges."
        return [
            f"{lead} The chance of no new bug is {percent(self.chance_of_none)}.",
            f"{basis}'bayesrel backtest' shows how such forecasts have done here.",
        ]

    def tables(self) -> Tables:
        steps = self._path()[1::2]
        table = pd.DataFrame([step["new_bugs"] for step in steps])[["lower", "median", "upper"]]
        table.insert(0, "within", [amount(step["further"], self.outlook.data.unit) for step in steps])
        weights = sorted(self.outlook.weights.items(), key=lambda item: -item[1])
        models = [(name, f"{weight:.0%}") for name, weight in weights if weight >= 0.005]
        return {
            f"New bugs along the way (seed {self.seed})": table,
            "What it rests on": pd.DataFrame(models, columns=["model", "weight"]),
        }

    def frames(self) -> Frames:
        rows = [
            {"further": step["further"], "date": date_after(self.outlook.data, self.after + step["further"])} | step
            for step in self._path()
        ]
        return {"path": rows_frame(rows, intervals=["new_bugs"])}

    def pictures(self) -> list[Picture]:
        caption = "All bugs found, and the total to expect. The wider the band, the less these data can tell."
        return [Picture(partial(plots.forecast, Shown(self.facts(), self.outlook.data)), caption)]

    def warnings(self) -> list[Notice]:
        if self.after + self.horizon <= self.outlook.trusted_to:
            return []
        message = "The horizon ends further ahead than these data speak, so the priors say more than the data do."
        return [Notice("far-horizon", message)]


class Chance(Section):
    """That a goal holds from the start of a forecast's horizon. A known release keeps its date."""

    def __init__(self, outlook: Outlook, goal: MissionGoal, after: float) -> None:
        self.data, self.goal, self.after = outlook.data, goal, after
        self.chance = goal.chances_after(Futures(outlook, goal.mission, as_planned=True), after).of_all
        self.is_all_testing = _is_all_testing(outlook)

    def facts(self) -> Facts:
        return {"chance": self.chance}

    def sentences(self) -> list[str]:
        if self.chance is None:
            return ["A limit on a work list is a count, and gets no chance. 'bayesrel analyse' judges it."]
        goal, start = goal_phrase(self.goal, self.data), when.moment(self.data, self.after)
        opening = "For a release" if self.is_all_testing else "Starting"
        return [f"{opening} {start}, the chance of {goal} is {percent(self.chance, self.goal.target)}."]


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
        if self.effort.explains:
            return []
        message = (
            f"So far the counts have followed time more closely than {self.effort.column!r}, so a change of effort "
            f"may matter less than this says. Compare the forecast with {spelled('horizon')} instead."
        )
        return [Notice("effort-explains-little", message)]


@dataclass(frozen=True)
class Backtest(Section):
    """rows: one for each forecaster, the best first. in_use: the one that `analyse` would use, if it is among them."""

    rows: list[dict[str, Any]]
    in_use: str | None
    level: float
    seed: int

    def facts(self) -> Facts:
        return {"seed": self.seed, "level": self.level, "forecasters": self.rows}

    @property
    def _row_in_use(self) -> dict[str, Any]:
        """Or the best, where the user named them all."""
        return next((row for row in self.rows if row["model"] == self.in_use), self.rows[0])

    def sentences(self) -> list[str]:
        used, best = self._row_in_use, self.rows[0]
        if not best["forecasts"]:
            return [f"No forecast could be made from these data. {best['message']}"]
        if self.in_use is None:
            opening = f"{best['model']} scored best. Its" if len(self.rows) > 1 else f"{best['model']}'s"
            sentences = [f"{opening} {self._record(best)}."]
        elif used["forecasts"]:
            sentences = [f"The forecast in use is {used['model']}. Its {self._record(used)}."]
        else:
            sentences = [f"The forecast in use, {used['model']}, could not be made. {used['message']}"]
        if best is not used:
            sentences.append(f"Of the others, {best['model']} scored better here: its {self._record(best)}.")
        elif self.in_use and len(self.rows) > 1:
            sentences.append("None of the others scored better.")
        return [*sentences, "So few forecasts can expose a bad forecaster, but can hardly rank good ones."]

    def _record(self, row: dict[str, Any]) -> str:
        made = len(row["forecasts"])
        held = round(row["coverage"] * made)
        return f"{stated(self.level)} range held the true count in {held} of {counted(made, 'forecast')}"

    def tables(self) -> Tables:
        scores = [
            {"forecaster": row["model"], "forecasts": len(row["forecasts"])}
            | {key.replace("_", " "): row[key] for key in ("coverage", "interval_score", "error")}
            for row in self.rows
        ]
        tables = {"Scores on log(1 + count); lower is better": pd.DataFrame(scores)}
        shown = self._row_in_use if self._row_in_use["forecasts"] else self.rows[0]
        if shown["forecasts"]:
            rows = [(row["cut"], row["horizon"], span(row["new_bugs"]), row["actual"]) for row in shown["forecasts"]]
            tables[f"The forecasts of {shown['model']}"] = pd.DataFrame(
                rows, columns=["at", "horizon", "forecast", "came"]
            )
        return tables

    def frames(self) -> Frames:
        scores = [row | {"forecasts": len(row["forecasts"])} for row in self.rows]
        forecasts = [{"model": row["model"]} | forecast for row in self.rows for forecast in row["forecasts"]]
        return {"forecasters": rows_frame(scores), "forecasts": rows_frame(forecasts, intervals=["new_bugs"])}

    def pictures(self) -> list[Picture]:
        caption = "Each bar is a past forecast, and the black line is what came. Good bars are short and cross it."
        return [Picture(partial(plots.backtest, Shown(self.facts())), caption)]
