"""What is left after a log, by the model and by the paper's."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from bayesrel.data import DetectionLog
from bayesrel.decisions.plans import whole_phases
from bayesrel.errors import counted
from bayesrel.models.continuous.fit import COUNTED_TO
from bayesrel.models.draws import interval
from bayesrel.presentation import plots
from bayesrel.presentation.figures import interval_table, number, span, stated
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.sections.base import Facts, Finding, Tables

_LABELS = {
    "remaining_bugs": "bugs left",
    "remaining_size": "remaining size, B",
    "failure_probability": "failure probability of one input",
}
_PARAMETERS = {"groups": "groups in all", "shape": "shape of the rates", "failed_repairs": "share of repairs that fail"}
_SPREADS = ("remaining_bugs", "failure_probability")
_SPREAD = "The values that the log leaves possible. The longer the tail to the right, the less it rules out."
_AGAINST = "The bars are the log. If the model suits it, nearly all of them end within the black lines."


def _left(fit: Any, level: float) -> Facts:
    return {
        "remaining_bugs": fit.bugs_left(level),
        "remaining_bugs_with_size_above_0": interval(fit.remaining_bugs(size_above_0=True), level),
        "remaining_size": interval(fit.posterior["B"], level),
        "failure_probability": interval(fit.failure_probability(), level),
    }


def _least_chance(fit: Any) -> float:
    """The paper's sizes are whole, so it has no chance between 0 and r. No log speaks of one far below 1 / inputs."""
    return float(fit.posterior["r"].median()) if "psi" in fit.posterior else 0.01 / fit.data.exposure


def _chance_phrase(fit: Any, chance: Facts) -> str:
    """Never 0, nor a figure that only the model's limits give."""
    least = _least_chance(fit)
    if chance["lower"] >= least / 2:
        return span(chance)
    below = f"under {least:.2g}"
    median = below if chance["median"] < least / 2 else number(chance["median"])
    return below if chance["upper"] <= least else f"{median} (at most {number(chance['upper'])})"


class LeftInLog(Finding):
    has_technical_tables = True

    def applies(self) -> bool:
        return self.assessment.log is not None

    @cached_property
    def _figures(self) -> Facts:
        fit, goal, level = self.fit, self.verdict.goal, self.level
        found = _left(fit, level)
        if goal.replicate:
            size = fit.remaining_size([], replicate=True)[..., -1]
            failing = 1 - (1 - fit.posterior["r"]) ** size
            found |= {"remaining_size": interval(size, level), "failure_probability": interval(failing, level)}
        first_met = None if fit.is_unbounded else fit.stopping_phase_draws(**goal.threshold, **goal.plan)
        repairs = interval(fit.posterior["failed_repairs"], level) if "failed_repairs" in fit.posterior else None
        return found | {
            "stopping_phase_distribution": None if first_met is None else interval(first_met, level),
            "failed_repairs": repairs,
        }

    @property
    def _is_the_papers(self) -> bool:
        return self.assessment.paper is self.fit

    def facts(self) -> Facts:
        return self._figures

    def sentences(self) -> list[str]:
        left, repairs = span(self._figures["remaining_bugs"]), self._figures["failed_repairs"]
        failure = (
            f"The chance that one more input fails is {_chance_phrase(self.fit, self._figures['failure_probability'])}"
        )
        if not self._is_the_papers:
            failure += ", counting bugs that the tests may not have reached"
            if repairs:
                shares = (f"{repairs[end]:.0%}" for end in ("median", "lower", "upper"))
                failure += " and the {} ({} to {}) of repairs that fail".format(*shares)
            unlimited = (
                f"Rarer ones may have no limit, so this counts those that {COUNTED_TO} times the testing would find"
            )
            return [f"{failure}.", f"Bugs left: {left}. {unlimited}."]
        hittable = span(self._figures["remaining_bugs_with_size_above_0"])
        count = "" if self.fit.is_unbounded else f"Bugs left: {left}, of which {hittable} can be hit by an input. "
        return [
            f"{count}{failure}.",
            "On real campaigns the paper's sizes understated what came later. The default, size-biased-averaged, "
            "allows for rarer bugs.",
        ]

    def tables(self) -> Tables:
        names = {"N": "bugs in all, N", "r": "hit rate per unit of size, r"} if self._is_the_papers else {}
        parameters = self.fit.parameters(self.level)
        rows = {label: parameters.get(name) for name, label in (names | _PARAMETERS).items()}
        rows |= {label: self._figures[key] for key, label in _LABELS.items()}
        if self.fit.is_unbounded:  # the rest follow the cap
            rows = {label: rows[label] for label in (_LABELS["failure_probability"],)}
        elif self._figures["failure_probability"]["lower"] < _least_chance(self.fit) / 2:  # the sentence says it better
            del rows[_LABELS["failure_probability"]], rows[_LABELS["remaining_size"]]
        title = f"Model {self.fit.model.name}, with {stated(self.level)} intervals (seed {self.fit.seed})"
        return {title: interval_table(rows)}

    def cautions(self) -> list[str]:
        rare = "The number of bugs left follows an assumption about rare bugs; the failure probability is steadier."
        tried = (
            "On real campaigns, none of them manual testing, the default's advice to stop with 95% certainty held "
            "about nine times in ten."
        )
        return [rare, *[tried] * (not self.assessment.named and not self._is_the_papers)]

    def pictures(self) -> list[Picture]:
        fit, pace = self.fit, self.verdict.goal.future_inputs
        front, folded = [], []
        if not fit.is_unbounded:
            plans = None if np.ndim(pace) else [pace or fit.mean_inputs, 2 * (pace or fit.mean_inputs)]
            caption = "The chance that the goal holds after each phase. Testing can stop where it reaches the target."
            front.append(Picture(partial(plots.reliability, fit, plans), caption, Rank.CHANCE))
            folded.append((partial(plots.remaining_size, fit), "What is left shrinks as testing goes on."))
            if fit.bugs_left()["upper"]:  # a histogram of nothing but zeros shows nothing
                folded += [(partial(plots.posterior, fit, name), _SPREAD) for name in _SPREADS]
        if isinstance(fit.data, DetectionLog):
            folded += [(partial(plot, fit), _AGAINST) for plot in (plots.bugs_by_phase, plots.detections_by_phase)]
        folded.append((partial(plots.hits_per_bug, fit), _AGAINST))
        if fit.posterior.get("reach", fit.posterior["r"]).ndim > 2:
            folded.append((partial(plots.posterior, fit, "reach"), "A low phase could reach few of the bugs."))
        return front + [Picture(draw, caption, Rank.DIAGNOSTIC) for draw, caption in folded]


class PapersFigure(Finding):
    """The published model's answer, beside that of continuous rates."""

    is_on_trust = True

    def applies(self) -> bool:
        return self.assessment.log is not None

    @cached_property
    def _row(self) -> Facts | None:
        if (paper := self.assessment.paper) is None or paper is self.fit:
            return None
        goal = self.verdict.goal
        chance, phase = goal.chance(paper.outlook), whole_phases(paper, goal, self.outlook.trusted_to)
        return _left(paper, self.level) | {
            "model": paper.model.name,
            "parameters": paper.parameters(self.level),
            "reliability": chance,
            "target_met": not paper.is_unbounded and chance >= goal.target,
            "stopping_phase": phase,
            "further_inputs": phase and paper.inputs_until(phase, goal.future_inputs),
            "fits": None,  # it decides nothing here, so it is not checked
            "checks": [],
        }

    def facts(self) -> Facts:
        return {"alternatives": [self._row] if self._row else []}

    def sentences(self) -> list[str]:
        if (row := self._row) is None or (paper := self.assessment.paper) is None:
            return []
        said = f"a failure chance of {_chance_phrase(paper, row['failure_probability'])}"
        if not paper.is_unbounded:
            said += f" and {span(row['remaining_bugs'])} bugs left"
        if row["stopping_phase"]:
            more = row["stopping_phase"] - len(self.data.phases)
            said += f", and would stop {'after ' + counted(more, 'more phase') if more else 'now'}"
        return [
            f"The paper's model, size-biased, gives {said}. It allows for fewer rare bugs, for none out of reach and "
            "for no failed repair, and on real campaigns it stopped too early."
        ]
