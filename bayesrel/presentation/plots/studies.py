"""Plots of a simulation study. Together they are Dey and Chakraborty's Figure 1."""

from typing import Any

import numpy as np
import pandas as pd

from bayesrel.errors import check_choice
from bayesrel.presentation.figures import stated
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import BLUE, RED, SKY, Axes

COUNTS = ("bugs_found", "detections")


def study_violins(study: Any, parameter: str | None = None, *, ax: Axes = None) -> Axes:
    """One parameter's estimates over the replicates of each scenario, with the truth and the coverage.

    Parameters
    ----------
    study : StudyResults
        The result of `bayesrel.load_study`.
    parameter : str, optional
        By default the first.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    """
    _check_study(study, "study_violins")
    table = study.table.dropna(subset="estimate")
    style.require(len(table), "study_violins", "a study with estimates")
    parameter = check_choice("parameter", parameter or table["parameter"].iloc[0], table["parameter"].unique())
    rows = table[table["parameter"] == parameter]
    ax = style.axes(ax, f"Estimates of {style.label(parameter)} over the replicates", "", style.label(parameter))
    places = _violins(ax, rows, "estimate", "mean estimate")
    scenarios = rows.groupby("scenario", sort=False)
    ax.hlines(scenarios["truth"].first(), places - 0.4, places + 0.4, color=RED, label="truth")
    for place, coverage in zip(places, scenarios["covered"].mean(), strict=True):
        if np.isfinite(coverage):
            ax.text(place, 0.01, f"{coverage:.0%}", transform=ax.get_xaxis_transform(), ha="center", fontsize=8.5)
    ax.margins(y=0.1)
    return style.finished(ax)


def study_counts(study: Any, count: str = "bugs_found", *, ax: Axes = None) -> Axes:
    """What the simulated data sets of each scenario hold.

    Parameters
    ----------
    study : StudyResults
        The result of `bayesrel.load_study`.
    count : {"bugs_found", "detections"}
        Only logs have detections.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    """
    _check_study(study, "study_counts")
    name = check_choice("count", count, COUNTS).replace("_", " ")
    rows = study.table.drop_duplicates(["scenario", "replicate"]).dropna(subset=count)
    style.require(len(rows), "study_counts", f"a study whose data have {name}")
    ax = style.axes(ax, f"{name.capitalize()} in the simulated data", "", name)
    _violins(ax, rows.astype({count: float}), count, "mean")
    return style.finished(ax)


def study_reliability(study: Any, *, ax: Axes = None) -> Axes:
    """Each scenario's reliability by phase, and its stopping phase. Both are medians over the replicates.

    Parameters
    ----------
    study : StudyResults
        The result of `bayesrel.load_study`, for a study of logs.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    """
    _check_study(study, "study_reliability")
    curves = reliability_curves(study)
    style.require(curves, "study_reliability", "a study of logs, begun with bayesrel 0.2 or later")
    ax = style.axes(ax, "Reliability by phase, and where to stop", "phase", "reliability (median replicate)")
    targets = {scenario.name: scenario.goal.target for scenario in study.folder.scenarios}
    stopping_phases = {row["name"]: row["stopping_phase"] for row in study.summary()}
    last_phase = 1.1 * max(phases[np.isfinite(phases)].max() for phases in curves.values()) + 1
    for (name, phases), line in zip(curves.items(), style.lines(), strict=False):
        stop = stopping_phases[name]["median"] if stopping_phases[name] else np.inf
        outcome = f"stop at {stop:,.0f}" if np.isfinite(stop) else "no stop"
        at = np.unique(np.r_[1, phases[np.isfinite(phases)], last_phase])
        reliability = (phases <= at[:, None]).sum(axis=1) / 100
        ax.step(at, reliability, where="post", label=f"{style.label(name, 26)}: {outcome}", **line)
        if np.isfinite(stop):
            ax.plot(stop, targets[name], "o", color=line["color"])
    for target in sorted({targets[name] for name in curves}):
        ax.axhline(target, color=style.GREY, lw=0.8, label=f"target {stated(target)}")
    style.percent_ticks(ax)
    style.whole_ticks(ax.xaxis)
    return style.finished(ax, loc="lower right")


def reliability_curves(study: Any) -> dict[str, np.ndarray]:
    """By scenario, the median phase at which reliability reaches 1%, 2% and so on; infinite if it never does.

    A scenario is left out if it never reaches 1%, or if a fitted replicate has no curve.
    """
    curves = {}
    for scenario in study.folder.scenarios:
        fitted = [each for each in study.records if each["scenario"] == scenario.name and each["error"] is None]
        percentiles = [record["stopping_percentiles"] for record in fitted]
        if percentiles and None not in percentiles:
            phases = np.nan_to_num(np.array(percentiles, float), nan=np.inf)
            medians = np.quantile(phases, 0.5, axis=0, method="inverted_cdf")
            if np.isfinite(medians).any():
                curves[scenario.name] = medians
    return curves


def _check_study(study: Any, plot: str) -> None:
    style.require(hasattr(study, "records"), plot, "the result of bayesrel.load_study")


def _violins(ax: Axes, rows: pd.DataFrame, column: str, mean_label: str) -> np.ndarray:
    """Draw a violin and a mean for each scenario, and return their places."""
    scenarios = rows.groupby("scenario", sort=False)[column]
    places = np.arange(1, len(scenarios) + 1)
    for place, (_, values) in zip(places, scenarios, strict=True):
        if values.nunique() > 1:
            violin = ax.violinplot(values, [place], widths=0.7, showextrema=False)
            violin["bodies"][0].set(color=SKY, alpha=0.6)
    means = scenarios.mean()
    ax.plot(places, means, "o", color=BLUE, label=mean_label)
    style.name_ticks(ax, list(means.index), 26)
    return places
