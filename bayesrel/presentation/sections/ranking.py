"""Growth models, ranked."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from bayesrel.data import Failures
from bayesrel.decisions.comparison import TRAINING_SHARE
from bayesrel.models.growth.checks import trend_check
from bayesrel.presentation.figures import left_phrase, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables


@dataclass(frozen=True)
class Ranking(Section):
    """by: the key of the rows that orders them."""

    rows: list[dict[str, Any]]
    by: str
    data: Failures
    method: str
    seed: int

    def facts(self) -> Facts:
        return {"method": self.method, "seed": self.seed, "models": self.rows}

    def sentences(self) -> list[str]:
        best = self.rows[0]
        first = f"{best['model']} ranks first, with the status {best['status']}."
        return [
            "There are too few data to rank the models." if best[self.by] is None else first,
            trend_check(self.data).message,
        ]

    def cautions(self) -> list[str]:
        return [
            "The first is only the best of these, and may still fit badly. On real data a single best curve gives "
            "ranges that are far too narrow, so take forecasts from 'bayesrel forecast'."
        ]

    def tables(self) -> Tables:
        held_out = f"the last {stated(1 - TRAINING_SHARE)} of the data"
        if self.method == "mle":
            columns = ["model", "loglik", "aic", "bic", "held_out_error", "status"]
            scores = ("loglik", "aic", "bic")
            shown = [row | {key: f"{row[key]:.2f}" for key in scores if row[key] is not None} for row in self.rows]
            title = f"By {self.by}; lower is better. The error is in predicting {held_out}"
        else:
            columns = ["model", "predictive_score", "bugs left", "status"]
            shown = [row | {"bugs left": left_phrase(row["remaining_bugs"])} for row in self.rows]
            title = f"By the log predictive density of {held_out}; higher is better"
        return {title: pd.DataFrame(shown)[columns]}

    def frames(self) -> Frames:
        # Only some rows have a message or covariates, and the columns must not depend on that.
        rows = [
            {"model": row["model"]}
            | row
            | {"message": row.get("message", ""), "covariates": ", ".join(row.get("covariates", []))}
            for row in self.rows
        ]
        return {"models": rows_frame(rows, intervals=["remaining_bugs"])}
