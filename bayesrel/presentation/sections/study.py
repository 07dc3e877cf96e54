"""A simulation study's results."""

from collections import Counter
from functools import partial
from typing import Any

import pandas as pd

from bayesrel import __version__
from bayesrel.errors import Notice, counted
from bayesrel.options import spelled
from bayesrel.presentation import plots
from bayesrel.presentation.figures import span
from bayesrel.presentation.frames import rows_frame
from bayesrel.presentation.plots.studies import COUNTS, reliability_curves
from bayesrel.presentation.plots.style import Picture
from bayesrel.presentation.sections.base import Facts, Frames, Section, Tables


class Study(Section):
    """ran: how many of the replicates were run just now."""

    def __init__(self, results: Any, folder: Any, ran: int) -> None:
        self.results, self.folder, self.ran = results, folder, ran
        self.summary, self.total = results.summary(), len(results.records)
        self.errors = Counter(record["error"] for record in results.records if record["error"] is not None)
        self.files = {"table": str(folder.path / "results.csv"), "netcdf": str(folder.path / "results.nc")}

    def facts(self) -> Facts:
        counts = {"ran": self.ran, "resumed": self.total - self.ran, "failed": self.errors.total()}
        return {"scenarios": self.summary, "seed": self.folder.seed, **counts, "files": self.files}

    def sentences(self) -> list[str]:
        resumed = f", of which {self.total - self.ran:,} had been run before" if self.ran < self.total else ""
        return [
            f"{counted(self.total, 'replicate')} in {counted(len(self.summary), 'scenario')}{resumed}; "
            f"{self.errors.total() or 'none'} failed. The seed is {self.folder.seed}.",
            f"Every replicate is in {self.files['table']} and {self.files['netcdf']}.",
        ]

    def pictures(self) -> list[Picture]:
        results, table = self.results, self.results.table
        pictures = []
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
            "All the data are simulated, so this shows how the fits do where the simulated model is true.",
            f"With {counted(fewest, 'replicate')}, a coverage near 95% has a standard error of "
            f"{100 * (0.95 * 0.05 / fewest) ** 0.5:.1f} points.",
        ]

    def warnings(self) -> list[Notice]:
        summary, errors, total = self.summary, self.errors, self.total
        notices = []
        if errors:
            message = (
                f"{errors.total():,} of {counted(total, 'replicate')} failed. They are left out of bias, CV, coverage "
                f"and stopping phases, which may flatter them. The commonest cause: {errors.most_common(1)[0][0]} "
                f"Once that is put right, {spelled('retry_failed')} runs them again."
            )
            notices.append(Notice("replicates-failed", message))
        if codes := sum((Counter(scenario["fit_warnings"]) for scenario in summary), Counter()):
            listed = ", ".join(f"{code} ({count:,})" for code, count in codes.most_common())
            notices.append(Notice("fits-warned", f"Some fits gave warnings, and are counted all the same: {listed}."))
        for scenario in summary:
            if not scenario["parameters"] and scenario["failed"] < scenario["replicates"]:
                name = scenario["name"]
                message = f"In {name!r} no fitted parameter has a true value. Pair them in [fit.parameters]."
                notices.append(Notice("nothing-compared", message))
        if self.folder.version != __version__ and self.ran:
            began = self.folder.version
            message = f"bayesrel {began} began this study and {__version__} went on with it; draws may differ."
            notices.append(Notice("version-changed", message))
        return notices

    def tables(self) -> Tables:
        data = [
            {"scenario": row["name"]}
            | {key.replace("_", " "): row[key] for key in ("replicates", "failed", "bugs_found", "detections")}
            | {"stopping phase": span(row["stopping_phase"]) if row["stopping_phase"] else "-"}
            for row in self.summary
        ]
        estimates = [
            {"scenario": row["name"], "parameter": name}
            | {key.replace("_", " "): figures[key] for key in ("truth", "relative_bias", "cv", "coverage")}
            for row in self.summary
            for name, figures in row["parameters"].items()
        ]
        tables = {"Scenarios (means; the median stopping phase, with its spread)": data, "Estimates (means)": estimates}
        return {title: pd.DataFrame(rows) for title, rows in tables.items() if rows}

    def frames(self) -> Frames:
        scenarios = rows_frame(self.summary, intervals=["stopping_phase"])
        estimates = [
            {"scenario": row["name"], "parameter": name, **figures}
            for row in self.summary
            for name, figures in row["parameters"].items()
        ]
        return {"scenarios": scenarios, "estimates": rows_frame(estimates)}
