"""A simulation study's results."""

import math
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from bayesrel import __version__
from bayesrel.errors import Notice, counted, listing
from bayesrel.options import spelled
from bayesrel.presentation import plots
from bayesrel.presentation.figures import number, span
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.studies import COUNTS, judged_stops, reliability_curves, study_stops
from bayesrel.presentation.plots.style import Picture
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables

if TYPE_CHECKING:
    from bayesrel.studies.results import StudyResults


class Study(Section):
    """ran: how many of the replicates were run just now."""

    def __init__(self, results: "StudyResults", ran: int) -> None:
        self.results, self.folder, self.ran = results, (folder := results.folder), ran
        self.summary = results.summary()
        self.total, self.failed = (sum(row[key] for row in self.summary) for key in ("replicates", "failed"))
        self.models = [{"scenario": row["name"], **model} for row in self.summary for model in row["models"]]
        self.files = {"table": str(folder.path / "results.csv"), "netcdf": str(folder.path / "results.nc")}

    def facts(self) -> Facts:
        counts = {"ran": self.ran, "resumed": self.total - self.ran, "failed": self.failed}
        return {"scenarios": self.summary, "seed": self.folder.seed, **counts, "files": self.files}

    def sentences(self) -> list[str]:
        resumed = f", of which {self.total - self.ran:,} had been run before" if self.ran < self.total else ""
        return [
            f"{counted(self.total, 'replicate')} in {counted(len(self.summary), 'scenario')}{resumed}; "
            f"{self.failed or 'none'} {'had a failed fit' if self.results.lists_models else 'failed'}. "
            f"The seed is {self.folder.seed}.",
            f"Every replicate is in {self.files['table']} and {self.files['netcdf']}.",
        ]

    def pictures(self) -> list[Picture]:
        results, table = self.results, self.results.table
        pictures = []
        if results.lists_models and judged_stops(results):
            caption = "A mark is one model's stop in one replicate. Its height above the line is the spare testing."
            pictures.append(Picture(partial(study_stops, results), caption))
        for name in table.dropna(subset="estimate")["parameter"].unique():
            caption = (
                "A good estimate's violin is narrow, and centred on the red line. "
                "A percentage under it is the share of intervals that held the truth."
            )
            pictures.append(Picture(partial(plots.study_violins, results, name), caption))
        if reliability_curves(results):
            caption = "The chance that the goal holds after each phase. A dot marks the median stopping phase."
            pictures.append(Picture(partial(plots.study_reliability, results), caption))
        for count in COUNTS:
            if table[count].notna().any():
                caption = "Each violin is the spread over one scenario's simulated data sets."
                pictures.append(Picture(partial(plots.study_counts, results, count), caption))
        return pictures

    def cautions(self) -> list[str]:
        fewest = max(min(row["replicates"] - row["failed"] for row in self.summary), 1)
        return [
            "All the data are simulated, so this shows how the fits do where the simulator's model is true.",
            f"With {counted(fewest, 'replicate')}, a coverage near 95% has a standard error of "
            f"{100 * (0.95 * 0.05 / fewest) ** 0.5:.1f} points.",
        ]

    def warnings(self) -> list[Notice]:
        summary, records = self.summary, self.results.records
        errors = Counter(record["error"] for record in records if record["error"] is not None)
        notices = []
        if errors:
            message = (
                f"{errors.total():,} of {counted(len(records), 'fit')} failed. They are left out of bias, CV, coverage "
                f"and stopping phases, which may flatter them. The commonest cause: {errors.most_common(1)[0][0]} "
                f"Once that is put right, {spelled('retry_failed')} runs them again."
            )
            notices.append(Notice("replicates-failed", message))
        if codes := sum((Counter(scenario["fit_warnings"]) for scenario in summary), Counter()):
            listed = ", ".join(f"{code} ({count:,})" for code, count in codes.most_common())
            notices.append(Notice("fits-warned", f"Some fits gave warnings, and are counted all the same: {listed}."))
        fitted = {(record["scenario"], record["model"]) for record in records if record["error"] is None}
        for row in self.models:
            if not row["parameters"] and (row["scenario"], row["model"]) in fitted:
                message = (
                    f"In {row['scenario']!r} nothing that {row['model']} estimates means the same as a true value. "
                    "If something does, pair them in [fit.parameters]."
                )
                notices.append(Notice("nothing-compared", message))
        if misreading := list(dict.fromkeys(record["model"] for record in records if record["misread_goal"])):
            message = (
                f"The goal is a size, in the simulator's unit. That is not the unit of {listing(misreading)}, so any "
                "stop of theirs aims at another goal. Give goal.max_failure_probability, which means the same to all."
            )
            notices.append(Notice("goal-in-another-unit", message))
        if self.folder.version != __version__ and self.ran:
            began = self.folder.version
            message = f"bayesrel {began} began this study and {__version__} went on with it; draws may differ."
            notices.append(Notice("version-changed", message))
        return notices

    def tables(self) -> Tables:
        data = [
            {"scenario": row["name"]} | _columns(row, "replicates", "failed", "bugs_found", "detections")
            for row in self.summary
        ]
        estimates = [
            self._names(row) | _columns(row, "parameter", "truth", "relative_bias", "cv", "coverage")
            for row in self._estimates()
        ]
        stops = [
            self._names(row) | _stop_columns(row["stopping"])
            for row in self.models
            if row["stopping"]["stopped"] is not None
        ]
        tables = {"Scenarios (means)": data, "Estimates (means)": estimates, "Stops (shares, and medians)": stops}
        return {title: pd.DataFrame(rows) for title, rows in tables.items() if rows}

    def frames(self) -> Frames:
        stops = [{"scenario": row["scenario"], "model": row["model"], **row["stopping"]} for row in self.models]
        return {
            "scenarios": rows_frame(self.summary, intervals=["stopping_phase"]),
            "estimates": rows_frame(self._estimates()),
            "stops": rows_frame(stops, intervals=["phase", "further_time"]),
        }

    def _estimates(self) -> list[Facts]:
        return [
            {"scenario": row["scenario"], "model": row["model"], "parameter": name, **figures}
            for row in self.models
            for name, figures in row["parameters"].items()
        ]

    def _names(self, row: Facts) -> Facts:
        """Those that tell the rows apart."""
        if not self.results.lists_models:
            return _columns(row, "scenario")
        return _columns(row, "model") if len(self.summary) == 1 else _columns(row, "scenario", "model")


def _columns(row: Facts, *keys: str) -> Facts:
    return {key.replace("_", " "): row[key] for key in keys}


def _stop_columns(stopping: Facts) -> Facts:
    columns = {"stopped": f"{stopping['stopped']:.0%}"}
    for key, title in {"phase": "stopping phase", "further_time": "further time"}.items():
        if stopping[key]:
            columns[title] = span(stopping[key])
    if stopping["judged"]:
        columns["goal met"] = f"{stopping['goal_met']:.0%}"
    for key, title in {"excess_phases": "spare phases", "excess_time": "spare time"}.items():
        if stopping[key] is not None:
            columns[title] = number(stopping[key]) if stopping[key] > -math.inf else "none"
    return columns
