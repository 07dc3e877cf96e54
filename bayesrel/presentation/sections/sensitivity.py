"""The answer for a log under several size priors."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayesrel.decisions.sensitivity import credible
from bayesrel.presentation import plots
from bayesrel.presentation.figures import number, span, stated
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.logs import SENSITIVE
from bayesrel.presentation.plots.style import Picture, Shown
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables


@dataclass(frozen=True)
class Sensitivity(Section):
    rows: list[dict[str, Any]]
    model: str
    seed: int | None
    level: float

    @property
    def _decision_changes(self) -> bool:
        return len({row["target_met"] for row in credible(self.rows)}) > 1

    def facts(self) -> Facts:
        about = {"model": self.model, "seed": self.seed, "level": self.level}
        return about | {"priors": self.rows, "decision_changes": self._decision_changes}

    def sentences(self) -> list[str]:
        rows = credible(self.rows)

        def shapes(met: bool) -> str:
            return ", ".join(f"{row['size_shape']:g}" for row in rows if row["target_met"] == met)

        def ends(values: list[float]) -> str:
            return f"from {number(min(values))} to {number(max(values))}"

        if self._decision_changes:
            verdict = (
                f"The decision changes with the size prior: the target is met with the shapes {shapes(True)}, and not "
                f"with {shapes(False)}."
            )
        else:
            decision = "the target is met" if rows[0]["target_met"] else "keep testing"
            verdict = f"The decision does not change with the size prior: {decision}."
        among = "that the log does not contradict" if rows[0]["fits_the_log"] else "tried, none of which fits the log"
        return [
            verdict,
            f"Over the priors {among}, the bugs left run {ends([row['remaining_bugs']['median'] for row in rows])}, "
            f"the failure probability {ends([row['failure_probability']['median'] for row in rows])}, and the stopping "
            f"phase {ends([row['stopping_phase'] or np.inf for row in rows])}.",
            f"All of this is by the model {self.model}. The default of 'bayesrel analyse' allows for rarer bugs than "
            "any of these priors do, so go by that for the decision.",
        ]

    def tables(self) -> Tables:
        spans = {"N": "N", "bugs left": "remaining_bugs", "failure probability": "failure_probability"}
        rows = [
            {"shape": row["size_shape"], "fits": row["fits_the_log"]}
            | {label: span(row[key]) for label, key in spans.items()}
            | {"stopping phase": row["stopping_phase"]}
            for row in self.rows
        ]
        return {f"Model {self.model}, at one mean size, with {stated(self.level)} intervals": pd.DataFrame(rows)}

    def frames(self) -> Frames:
        return {"priors": rows_frame(self.rows, intervals=["N", "remaining_bugs", "failure_probability"])}

    def pictures(self) -> list[Picture]:
        caption = "The more the blue marks differ, the more this figure follows the prior rather than the log."
        return [Picture(partial(plots.sensitivity, Shown(self.facts()), name), caption) for name in SENSITIVE]

    def cautions(self) -> list[str]:
        return ["Only the shape of the size prior was varied. The model's other assumptions stay as they are."]
