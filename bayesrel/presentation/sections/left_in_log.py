"""What is left after a log, by the model and by the paper's."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from bayesrel.data import DetectionLog
from bayesrel.decisions.plans import next_stopping_phase
from bayesrel.errors import counted
from bayesrel.models.draws import interval
from bayesrel.models.families import is_a
from bayesrel.models.log_outlook import COUNTED_TO
from bayesrel.options import spelled
from bayesrel.presentation import plots
from bayesrel.presentation.figures import interval_table, stated
from bayesrel.presentation.frames import intervals_frame, rows_frame
from bayesrel.presentation.plots.logs import failure_rate
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Tables
from bayesrel.presentation.sections.more_phases import least_chance, wants_log_verdict
from bayesrel.presentation.when import rough_span

_FIGURE_LABELS = {
    "remaining_bugs": "bugs left",
    "remaining_size": "remaining size, B",
    "failure_probability": "failure probability of one input",
}
_PAPERS_PARAMETER_LABELS = {"N": "bugs in all, N", "r": "hit rate per unit of size, r"}
_PARAMETER_LABELS = {
    "groups": "groups in all",
    "shape": "shape of the rates",
    "failed_repairs": "share not fixed between cycles",
}
_SPREAD_CAPTION = "The values that the log leaves possible. The longer the tail to the right, the less it rules out."
_BARS_CAPTION = "The bars are the log. If the model suits it, nearly all of them end within the black lines."


def _what_is_left(fit: Any, level: float) -> Facts:
    return {
        "remaining_bugs": fit.bugs_left(level),
        "remaining_bugs_with_size_above_0": interval(fit.remaining_bugs(size_above_0=True), level),
        "remaining_size": interval(fit.posterior["B"], level),
        "failure_probability": interval(fit.failure_probability(), level),
    }


class LeftInLog(Finding):
    """The bugs left, their total size, and the chance that one more input fails."""

    has_technical_tables = True

    def applies(self) -> bool:
        return self.assessment.log is not None

    @cached_property
    def _figures(self) -> Facts:
        fit, goal, level = self.fit, self.verdict.goal, self.level
        figures = _what_is_left(fit, level) | {"stopping_phase_distribution": None, "failed_repairs": None}
        if goal.replicate:
            size = fit.remaining_size([], replicate=True)[..., -1]
            figures["remaining_size"] = interval(size, level)
            figures["failure_probability"] = interval(fit._chance_of_failing(size), level)
        if not fit.is_unbounded:
            stopping_phases = fit.stopping_phase_draws(**goal.threshold, **goal.plan)
            figures["stopping_phase_distribution"] = interval(stopping_phases, level)
        if "failed_repairs" in fit.posterior:
            figures["failed_repairs"] = interval(fit.posterior["failed_repairs"], level)
        return figures

    @property
    def _is_the_papers(self) -> bool:
        return self.assessment.paper is self.fit

    @property
    def _has_continuous_rates(self) -> bool:
        return is_a(self.fit, "ContinuousFit")

    def facts(self) -> Facts:
        return self._figures

    def frames(self) -> Frames:
        return {"remaining": intervals_frame({name: self._figures[name] for name in _FIGURE_LABELS})}

    def sentences(self) -> list[str]:
        if self._has_continuous_rates:
            return self._by_continuous_rates()
        caution = "On real campaigns this model understated what came later. The default allows for rarer bugs."
        return self._by_a_size_law() + [caution] * self._is_the_papers

    def _by_continuous_rates(self) -> list[str]:
        sentences = [
            f"Bugs left: {rough_span(self._figures['remaining_bugs'])}. Rarer ones may have no limit, so this counts "
            f"those that {COUNTED_TO} times the testing would find."
        ]
        repairs = self._figures["failed_repairs"]
        if repairs:
            share = f"{repairs['median']:.0%} ({repairs['lower']:.0%} to {repairs['upper']:.0%})"
            sentences.append(f"Of the bugs found, {share} are not fixed between cycles. The failure rate counts them.")
        return sentences

    def _by_a_size_law(self) -> list[str]:
        if self.fit.is_unbounded:
            return []
        left = rough_span(self._figures["remaining_bugs"])
        hittable = rough_span(self._figures["remaining_bugs_with_size_above_0"])
        return [f"Bugs left: {left}" + ("." if hittable == left else f", of which {hittable} can be hit by an input.")]

    def tables(self) -> Tables:
        rows = {}
        if self.fit.is_unbounded:  # the other figures follow the cap
            shown = ["failure_probability"]
        else:
            labels = ({} if self._has_continuous_rates else _PAPERS_PARAMETER_LABELS) | _PARAMETER_LABELS
            parameters = self.fit.parameters(self.level)
            rows = {label: parameters.get(name) for name, label in labels.items()}
            # Of so small a chance, the sentence says it better.
            is_too_small = self._figures["failure_probability"]["lower"] < least_chance(self.fit) / 2
            shown = ["remaining_bugs"] if is_too_small else list(_FIGURE_LABELS)
        rows |= {_FIGURE_LABELS[key]: self._figures[key] for key in shown}
        title = f"Model {self.fit.model.name}, with {stated(self.level)} intervals (seed {self.fit.seed})"
        return {title: interval_table(rows)}

    def cautions(self) -> list[str]:
        cautions = [
            "The number of bugs left follows an assumption about rare bugs; the failure probability is steadier."
        ]
        if not self.assessment.named and not self._is_the_papers:
            cautions.append(
                "On real campaigns, none of them manual testing, the default's advice to stop with 95% certainty held "
                "about nine times in ten."
            )
        return cautions

    def pictures(self) -> list[Picture]:
        # The pictures of further testing draw the goal that their fit remembers.
        fit = self.assessment.fit_with_goal(self.verdict)
        if fit.is_unbounded:
            return _pictures_of_the_fit(fit)
        pictures = _pictures_of_what_is_left(fit, self.verdict.goal.future_inputs) + _pictures_of_the_fit(fit)
        if not wants_log_verdict(self.question):  # that of a goal which nobody set
            pictures = [picture for picture in pictures if picture.rank != Rank.ANSWER]
        if self.outlook.can_stop:
            caption = "Where the line has levelled off, more testing of the same kind spares users little."
            pictures.append(Picture(partial(failure_rate, fit, self.level), caption, Rank.ANSWER))
        return pictures


def _pictures_of_what_is_left(fit: Any, future_inputs: Any) -> list[Picture]:
    paces = None  # a listed plan is drawn as it is; a steady pace is set beside twice that pace
    if np.ndim(future_inputs) == 0:
        pace = future_inputs or fit.mean_inputs
        paces = [pace, 2 * pace]
    caption = "The chance that the goal holds after each phase. Testing can stop where it reaches the target."
    pictures = [
        Picture(partial(plots.reliability, fit, paces), caption, Rank.ANSWER),
        Picture(partial(plots.remaining_size, fit), "What is left shrinks as testing goes on.", Rank.DIAGNOSTIC),
    ]
    if fit.bugs_left()["upper"]:  # a histogram of nothing but zeros shows nothing
        for name in ("remaining_bugs", "failure_probability"):
            pictures.append(Picture(partial(plots.posterior, fit, name), _SPREAD_CAPTION, Rank.DIAGNOSTIC))
    return pictures


def _pictures_of_the_fit(fit: Any) -> list[Picture]:
    bar_plots = [plots.hits_per_bug]
    if isinstance(fit.data, DetectionLog):
        bar_plots = [plots.bugs_by_phase, plots.detections_by_phase, plots.hits_per_bug]
    pictures = [Picture(partial(plot, fit), _BARS_CAPTION, Rank.DIAGNOSTIC) for plot in bar_plots]
    if "reach" in fit.posterior and fit.posterior["reach"].ndim > 2:  # it varies by phase
        caption = "A low phase could reach few of the bugs."
        pictures.append(Picture(partial(plots.posterior, fit, "reach"), caption, Rank.DIAGNOSTIC))
    return pictures


class PapersFigure(Finding):
    """The published model's answer, beside that of continuous rates."""

    is_on_trust = True

    def applies(self) -> bool:
        return self.assessment.log is not None

    @cached_property
    def _row(self) -> Facts | None:
        paper = self.assessment.paper
        if paper is None or paper is self.fit:
            return None
        goal = self.verdict.goal
        chance = goal.chance(paper.outlook)
        phase = next_stopping_phase(paper, goal, self.outlook.trusted_to)
        return _what_is_left(paper, self.level) | {
            "model": paper.model.name,
            "parameters": paper.parameters(self.level),
            "reliability": chance,
            "target_met": not paper.is_unbounded and chance >= goal.target,
            "stopping_phase": phase,
            "further_inputs": None if phase is None else paper.inputs_until(phase, goal.future_inputs),
            "fits": None,  # it decides nothing here, so it is not checked
            "checks": [],
        }

    def facts(self) -> Facts:
        return {"alternatives": [self._row] if self._row else []}

    def frames(self) -> Frames:
        if self._row is None:
            return {}
        return {"alternatives": rows_frame([{"model": self._row["model"]} | self._row], intervals=_FIGURE_LABELS)}

    def in_a_line(self) -> list[str]:
        paper = self.assessment.paper
        if paper is None or paper is self.fit or paper.is_unbounded:
            return []
        left = rough_span(paper.bugs_left(self.level))
        return [f"The paper's model, which understates real campaigns, leaves {left} bugs."]

    def sentences(self) -> list[str]:
        row, paper = self._row, self.assessment.paper
        if row is None or paper is None:
            return []
        said = "cannot count the bugs left"
        if not paper.is_unbounded:
            said = f"leaves {rough_span(row['remaining_bugs'])} bugs"
        if row["stopping_phase"] is not None and wants_log_verdict(self.question):
            more_phases = row["stopping_phase"] - len(self.data.phases)
            moment = f"after {counted(more_phases, 'more phase')}" if more_phases else "now"
            said += f", and would stop {moment}"
        return [
            f"Dey and Chakraborty's published model ({spelled('model', 'size-biased')}) {said}. It allows for fewer "
            "rare bugs, for none out of reach and for none that stays unfixed, and on real campaigns it stopped too "
            "early."
        ]
