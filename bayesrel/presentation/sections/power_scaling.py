"""The answer for times or counts under looser and tighter priors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.errors import Notice, listing
from bayesrel.options import spelled
from bayesrel.presentation.figures import amount, fine_percent, left_phrase, number, span, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables


def _change(row: dict[str, Any]) -> str:
    if row["prior"] is None:
        return "as given"
    direction = "looser" if row["power"] < 1 else "tighter"
    return f"{row['prior']} {direction}"


@dataclass(frozen=True)
class PowerScaling(Section):
    """rows: from `scaled_rows`, for this fit and goal."""

    rows: list[dict[str, Any]]
    fit: Any
    goal: dict[str, Any]
    level: float

    @property
    def _changes_that_decide(self) -> list[str]:
        """The changes of prior under which the decision differs from that of the first row, the priors as given."""
        return [_change(row) for row in self.rows if row["target_met"] != self.rows[0]["target_met"]]

    def facts(self) -> Facts:
        about = {"model": self.fit.model.name, "seed": self.fit.seed, "level": self.level, "goal": self.goal}
        horizon = self.fit.outlook.usual_horizon
        return about | {"horizon": horizon, "priors": self.rows, "decision_changes": bool(self._changes_that_decide)}

    def sentences(self) -> list[str]:
        met = "the target is met" if self.rows[0]["target_met"] else "the target is not met"
        verdict = f"With each prior looser or tighter, the decision stays the same: {met}."
        if self._changes_that_decide:
            changes = ", ".join(self._changes_that_decide)
            verdict = f"The decision follows the priors: as given {met}, but not so with {changes}."
        chances = [row["reliability"] for row in self.rows]
        further = [np.inf if row["further_time"] is None else row["further_time"] for row in self.rows]
        least, most = min(further), max(further)
        needed = ""
        if most > 0 and least < np.inf:
            needed = f", and the testing needed from {number(least)} to {number(most)} {self.fit.data.unit}"
        return [
            verdict,
            f"The chance that the goal holds now runs from {fine_percent(min(chances))} to "
            f"{fine_percent(max(chances))}{needed}.",
            f"This tries priors near those of {self.fit.model.name}. Another model can move the answer far more; see "
            "'bayesrel compare'.",
        ]

    def tables(self) -> Tables:
        ahead = f"new in {amount(self.fit.outlook.usual_horizon, self.fit.data.unit)}"
        rows = [
            {"prior": _change(row), "bugs left": left_phrase(row["remaining_bugs"]), ahead: span(row["new_bugs"])}
            | {"chance": fine_percent(row["reliability"]), "further testing": row["further_time"]}
            for row in self.rows
        ]
        return {f"Each prior to the power 0.5 and 2, with {stated(self.level)} intervals": pd.DataFrame(rows)}

    def frames(self) -> Frames:
        return {"priors": rows_frame(self.rows, intervals=["remaining_bugs", "new_bugs"])}

    def cautions(self) -> list[str]:
        return ["The draws were reweighted, not drawn again, so only priors near the given ones were tried."]

    def warnings(self) -> list[Notice]:
        shaky = [_change(row) for row in self.rows if not row["reliable"]]
        if not shaky:
            return self.fit.warnings
        message = (
            f"Few draws suit {listing(shaky)}, so the answer moves further than shown. That prior and the data "
            f"disagree: fit again with another {spelled('priors')}."
        )
        return [*self.fit.warnings, Notice("few-draws", message)]
