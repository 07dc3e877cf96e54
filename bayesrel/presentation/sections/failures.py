"""What is left, for failure times and counts."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesrel.data import Dated, Failures
from bayesrel.decisions.goals import MissionGoal
from bayesrel.decisions.releases import awaits_release
from bayesrel.models.draws import interval, only_ends
from bayesrel.models.families import is_a
from bayesrel.models.trend import laplace, present_trend, running_mean
from bayesrel.presentation import plots, when
from bayesrel.presentation.figures import interval_table, left_phrase, percent, stated
from bayesrel.presentation.frames import intervals_frame, rows_frame
from bayesrel.presentation.plots.style import Picture, Rank
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Section, Tables

_LABELS = {
    "remaining_bugs": "bugs left",
    "intensity": "failure rate now",
    "mean_time_to_failure": "mean time to the next failure",
}


@dataclass(frozen=True)
class Trend(Section):
    data: Failures

    def facts(self) -> Facts:
        trend, means = laplace(self.data), running_mean(self.data)
        rising = float((means[1:] > means[:-1]).mean()) if len(means) > 1 else None
        figures = {"laplace": trend.statistic, "p_value": trend.p_value, "shows_growth": trend.shows_growth}
        return {"trend": figures | {"running_mean_rising": rising, "now": present_trend(self.data)}}

    def pictures(self) -> list[Picture]:
        if self.data.bugs_found < 2:
            return []
        caption = "Below the grey band, the rate has clearly fallen since testing began. Above it, it has risen."
        return [Picture(partial(plots.trend, self.data), caption, Rank.DIAGNOSTIC)]


class Course(Finding):
    """The failures so far, with the fitted curve."""

    def applies(self) -> bool:
        one_step = (self.assessment.bounds or self.assessment.fuzzy) and not self.outlook.has_futures
        return isinstance(self.outlook.data, Failures) and not one_step

    def facts(self) -> Facts:
        return {} if self._is_given else Trend(self.outlook.data).facts()

    def pictures(self) -> list[Picture]:
        if self._is_given:
            return []
        fit = self.assessment.growth
        pictures = []
        if fit is not None and not is_a(fit, "TrackerFit"):  # those have no curve
            caption = "The fitted curve should follow the bugs found. If it flattens, they are running out."
            pictures.append(Picture(partial(plots.growth_curve, fit), caption, Rank.DIAGNOSTIC))
        pictures += Trend(self.outlook.data).pictures()
        if fit and fit.method == "bayes" and fit.model.finite and fit.bounds_the_bugs and fit.bugs_left()["upper"]:
            caption = "How many bugs may be left. A long tail to the right means that the data do not rule out many."
            pictures.append(Picture(partial(plots.posterior, fit, "remaining_bugs"), caption, Rank.DIAGNOSTIC))
        return pictures

    @property
    def _is_given(self) -> bool:
        return self.fit is not None and self.fit.method == "known"


class OneStepPicture(Finding):
    def pictures(self) -> list[Picture]:
        fit = self.assessment.growth
        if fit is None:
            return []
        checks = (check for check in self.question.checks if check.name == "u-plot")
        caption = "If the model's past forecasts were honest, the steps stay inside the grey band."
        return [
            Picture(partial(plots.u_plot, fit, check.details["u"], name=check.model), caption, Rank.DIAGNOSTIC)
            for check in checks
        ]


class WhatIsLeft(Finding):
    """The bugs left and the failure rate, as far as the model has them; and the new bugs in the mission."""

    has_technical_tables = True

    def applies(self) -> bool:
        return isinstance(self.verdict.goal, MissionGoal)

    @cached_property
    def _figures(self) -> Facts:
        unknown: Facts = dict.fromkeys(_LABELS)
        if self._has_too_few_failures:
            # The classical upper bound on a steady Poisson rate.
            bound = special.gammaincinv(self.data.bugs_found + 1, self.level) / np.float64(self.data.exposure)
            return unknown | {"intensity": only_ends(0.0, bound)}
        fit = self.assessment.growth
        if fit is None or not fit.has_estimate:
            return unknown
        return {
            "remaining_bugs": fit.bugs_left(self.level) if fit.bounds_the_bugs else None,
            "intensity": fit.intensity(level=self.level),
            "mean_time_to_failure": fit.mean_time_to_failure(self.level),
        }

    @cached_property
    def _forecast(self) -> Facts | None:
        if not self.outlook.has_futures:
            return None
        outlook, mission = self.outlook.second_opinion or self.outlook, self.verdict.goal.mission
        return {"new_bugs": interval(outlook.new_bugs(mission), self.level), "chance_of_none": outlook.chance(mission)}

    @cached_property
    def _curves(self) -> list[dict[str, Any]]:
        """What each curve of a mixture says alone, without bursts."""
        fit = self.assessment.growth
        if fit is None or "weights" not in fit.diagnostics:
            return []
        rows = [
            {
                "model": name,
                "weight": fit.diagnostics["weights"][name],
                "remaining_bugs": part.bugs_left(self.level) if fit.bounds_the_bugs else None,
                "reliability": part.reliability(self.verdict.goal.mission),
            }
            for name, part in fit.model.parts(fit).items()
        ]
        return sorted(rows, key=lambda row: -row["weight"])

    @property
    def _subject(self) -> str:
        """In a tracker, "bugs left" would be taken for the open ones."""
        if self.outlook.learned_from is not None:
            return "Not yet found, and to be reported against this version"
        subject = "Not yet found" if isinstance(self.data, Dated) else "Bugs left"
        if self._curves or not self.assessment.named:
            subject += ", if the rate follows a smooth curve"
        return subject

    @property
    def _has_too_few_failures(self) -> bool:
        return (
            self.data.bugs_found < 2
            and self.assessment.growth is None
            and (self.fit is None or not self.assessment.named)
        )

    def facts(self) -> Facts:
        return self._figures | {"forecast": self._forecast, "alternatives": self._curves}

    def sentences(self) -> list[str]:
        left, rate = self._figures["remaining_bugs"], self._figures["intensity"]
        if self._has_too_few_failures:
            length, period = when.per(self.data)
            return [
                *self._second_opinion(),
                "With fewer than two failures, these data cannot tell you how many bugs are left. If the failure rate "
                f"is steady, it is below {when.rough(rate['upper'] * length)} {period} "
                f"({stated(self.level)} confidence).",
            ]
        if awaits_release(self.outlook):  # what is left depends on the day of release, so it is given for each day
            return []
        if left is not None:
            figure = "no finite number" if np.isinf(left["lower"]) else when.rough_span(left)
            return [f"{self._subject}: {figure}.", *self._second_opinion()]
        sentences = self._second_opinion()
        if rate is not None:
            unknown = "not yet found" if isinstance(self.data, Dated) else "left"
            sentences.append(f"These data cannot tell you how many bugs are {unknown}: they set no upper limit.")
        return sentences

    def _second_opinion(self) -> list[str]:
        if not (self._forecast and self.outlook.second_opinion):
            return []
        mission = when.length(self.data, self.verdict.goal.mission)
        new_bugs = when.rough_span(self._forecast["new_bugs"])
        return [f"If the rate may also wander, {mission} would bring {new_bugs} new bugs."]

    def tables(self) -> Tables:
        if self._figures["mean_time_to_failure"] is None:
            return {}
        if isinstance(self.data, Dated) and not self.assessment.named:
            return {}  # the sentences say all this of a tracker, in dates and weeks
        shown = {label: self._figures[key] for key, label in _LABELS.items()}
        title = f"Model {self.fit.model.name}, with {stated(self.level)} intervals"
        if not self._curves and self.assessment.named:
            return {title: interval_table(self.fit.parameters(self.level) | shown)}
        # A mixture's figures have such long tails that their means and deviations say nothing.
        tables = {title: interval_table(shown).drop(columns=["mean", "sd"])}
        if self._curves:
            tables["By each smooth curve"] = self._curves_table()
        return tables

    def _curves_table(self) -> pd.DataFrame:
        rows = [
            (row["model"], f"{row['weight']:.0%}", left_phrase(row["remaining_bugs"]), percent(row["reliability"]))
            for row in self._curves
        ]
        table = pd.DataFrame(rows, columns=["curve", "weight", "bugs left", "mission passes"])
        if not (self.question.wants_verdict and self.verdict.goal.is_no_failure):
            del table["mission passes"]
        return table

    def frames(self) -> Frames:
        return {
            "remaining": intervals_frame(self._figures),
            "alternatives": rows_frame(self._curves, intervals=["remaining_bugs"]),
        }
