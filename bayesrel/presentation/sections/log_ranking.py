"""Models and estimators of a log, ranked by how they forecast its later phases."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesrel.data import DetectionLog
from bayesrel.decisions.comparison import Row
from bayesrel.decisions.log_comparison import BY_FORECASTS, MOST_PHASES_FOR_REACH, LogComparison, next_inputs
from bayesrel.decisions.singletons import Singletons
from bayesrel.errors import Notice, counted
from bayesrel.models.log_outlook import COUNTED_TO
from bayesrel.presentation.figures import span, stated, two_figures
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables

_INTERVALS = ("remaining_bugs", "failure_probability", "new_bugs")
_SOUND = ("converged", "computed")
_MOST_NAMED = 4
_MARKS = {
    "findable": ("*", f"only those that {COUNTED_TO} times the testing so far would find"),
    "extrapolated": ("+", "an estimate that misses rare bugs, and so tends to be low"),
    "groups": ("g", "groups, not bugs, as in the next phase"),
}


@dataclass(frozen=True)
class LogRanking(Section):
    comparison: LogComparison

    def facts(self) -> Facts:
        comparison, settings = self.comparison, self.comparison.settings
        return {
            "method": settings.method,
            "seed": settings.seed,
            "level": settings.level,
            "ranked_by": comparison.by if self._is_ranked else None,
            "scored_cuts": [trial.early.exposure for trial in comparison.scored],
            "future_inputs": next_inputs(comparison.log),
            "models": comparison.rows,
        }

    def sentences(self) -> list[str]:
        return [*self._on_the_order(), *self._on_meanings(), *self._on_statuses()]

    def cautions(self) -> list[str]:
        return ["The first is only the best of these on this log. Take forecasts from 'bayesrel forecast'."]

    def warnings(self) -> list[Notice]:
        log = self.comparison.log
        came_back = int(((log.hits > 0).sum(axis=1) > 1).sum())
        if not came_back:
            return []
        message = f"{came_back:,} of the {len(log.hits):,} found came back in a later phase. The failure probabilities "
        message += "leave such unfixed bugs out"
        has_exceptions = self.comparison.settings.method == "bayes"
        message += ", but for those of size-biased-continuous and size-biased-averaged." if has_exceptions else "."
        return [Notice("bugs-came-back", message)]

    def tables(self) -> Tables:
        comparison, shown = self.comparison, self._shown
        if not shown:
            return {}
        columns = {"model": [row["model"] + ("" if row["status"] in _SOUND else " ?") for row in shown]}
        if comparison.scored:
            columns["score"] = [_fixed(row[BY_FORECASTS]) for row in shown]
            columns["held"] = [_held(row) for row in shown]
        of_counts = "aic" if comparison.by == BY_FORECASTS else comparison.by
        if any(row.get(of_counts) is not None for row in shown):
            columns[of_counts] = [_fixed(row[of_counts]) for row in shown]
        columns["bugs left"] = [_bugs_left(row) for row in shown]
        columns["failing per 1,000"] = [_rough(row["failure_probability"], 1000) for row in shown]
        columns["next phase"] = [_rough(row["new_bugs"]) for row in shown]
        phase, level = counted(next_inputs(comparison.log), "input"), stated(comparison.settings.level)
        title = f"Bugs left, inputs that fail, and new bugs in a next phase of {phase}, with {level} ranges"
        return {title: pd.DataFrame(columns)}

    def frames(self) -> Frames:
        rows = [row | {"message": row.get("message", ""), "covariates": ""} for row in self.comparison.rows]
        return {"models": rows_frame(rows, intervals=_INTERVALS)}

    @property
    def _is_ranked(self) -> bool:
        return self.comparison.rows[0][self.comparison.by] is not None

    @property
    def _shown(self) -> list[Row]:
        """Those with any figure to show."""
        keys = (*_INTERVALS, self.comparison.by)
        return [row for row in self.comparison.rows if any(row[key] is not None for key in keys)]

    def _on_the_order(self) -> list[str]:
        comparison, log, best = self.comparison, self.comparison.log, self.comparison.rows[0]["model"]
        if not log.bugs_found:
            return ["No bug was found, so no model can be fitted, and nothing is ranked."]
        if not isinstance(log, DetectionLog):
            return [
                "Nothing is ranked: the groups faced different inputs, so there is no common later phase to forecast. "
                "For the same reason only the size-biased models take a grouped log."
            ]
        if not self._is_ranked:
            if comparison.scored:
                return [f"Nothing is ranked: the phases are too few for any growth model's {comparison.by}."]
            return ["Nothing is ranked: that takes earlier phases that found bugs, and later ones to forecast."]
        if comparison.by != BY_FORECASTS:
            return [
                f"{best} ranks first among the growth models, by {comparison.by}; lower is better. The others are not "
                "fitted to the counts, so they follow unranked."
            ]
        return [
            f"{best} best forecast the new bugs of {self._scored_phases} from the phases before. The order rests on "
            f"only {counted(len(comparison.scored), 'forecast')} a model, so chance may well have set it.",
            "The score adds a range's width and its misses; lower is better. It covers only phases that most models "
            "could forecast. 'held' counts all of a model's forecasts whose range held what came.",
        ]

    @property
    def _scored_phases(self) -> str:
        """Such as "phase 4" or "phases 51 to 250", by their place in the log."""
        ends, trials = self.comparison.log.inputs.cumsum(), self.comparison.scored
        spans = [(trial.early.exposure, trial.early.exposure + trial.horizon) for trial in trials]
        runs: list[list[int]] = []
        for at, (start, end) in enumerate(spans):
            if at == 0 or start > spans[at - 1][1]:
                runs.append([int(np.searchsorted(ends, start, "right")) + 1, 0])
            runs[-1][1] = int(np.searchsorted(ends, end)) + 1
        return " and ".join(f"phase {first}" if first == last else f"phases {first} to {last}" for first, last in runs)

    def _on_meanings(self) -> list[str]:
        log, meanings = self.comparison.log, {row["remaining_means"] for row in self._shown}
        sentences = []
        marked = [f"{mark} marks {words}" for meaning, (mark, words) in _MARKS.items() if meaning in meanings]
        if marked:
            sentences.append(
                f"'Bugs left' is a model's whole total, however rare, except that {', and '.join(marked)}."
            )
        if isinstance(log, DetectionLog) and np.count_nonzero(log.inputs) > 1 and log.bugs_found:
            phase = Singletons.of(log, self.comparison.settings.seed)
            sentences.append(
                "good-turing, chao1 and jackknife assume that found bugs stay, so they read only the last phase: "
                f"{counted(phase.bugs, 'new bug')}, {phase.once:,} hit once and {phase.twice:,} twice."
            )
        if any(row["uses"] == "builds" for row in self._shown):
            sentences.append("Only suite allows for the same tests being run again; the others take them as fresh.")
        if self.comparison.by == BY_FORECASTS and any(row.get("aic") is not None for row in self._shown):
            sentences.append("AIC compares only the growth models, since the others are not fitted to the counts.")
        return sentences

    def _on_statuses(self) -> list[str]:
        comparison, sentences = self.comparison, []
        doubted: dict[str, list[str]] = {}
        for row in comparison.rows:
            if row["status"] not in _SOUND:
                doubted.setdefault(row["status"], []).append(row["model"])
        if doubted:
            parts = [
                f"{status} for {', '.join(models) if len(models) <= _MOST_NAMED else f'{len(models)} models'}"
                for status, models in doubted.items()
            ]
            sentences.append(f"Some figures are missing, or in doubt (?). The status is {'; '.join(parts)}.")
        if np.count_nonzero(comparison.log.inputs) > MOST_PHASES_FOR_REACH and comparison.settings.method == "bayes":
            sentences.append(f"size-biased-reach is left out, as it is slow on over {MOST_PHASES_FOR_REACH} phases.")
        return sentences


def _fixed(score: float | None) -> str:
    return "-" if score is None else f"{score:.2f}"


def _held(row: Row) -> str:
    held = [each["new_bugs"]["lower"] <= each["actual"] <= each["new_bugs"]["upper"] for each in row["forecasts"]]
    return f"{sum(held)} of {len(held)}" if held else "-"


def _bugs_left(row: Row) -> str:
    left = row["remaining_bugs"]
    if left is not None and np.isinf(left["lower"]):
        return "no finite number"
    mark = _MARKS[row["remaining_means"]][0] if row["remaining_means"] in _MARKS else ""
    return f"{_rough(left)} {mark}".rstrip()


def _rough(interval: dict[str, float] | None, factor: float = 1) -> str:
    """To two figures, which keeps the table narrow."""
    if interval is None:
        return "-"
    return span({key: two_figures(round(factor * value, 3)) for key, value in interval.items()})
