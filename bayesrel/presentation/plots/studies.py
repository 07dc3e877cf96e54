"""Plots of a simulation study: the panels of Dey and Chakraborty's Figure 1, and the models' stops."""

from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bayesrel.errors import check_choice
from bayesrel.presentation.figures import stated
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import BLUE, RED, SKY, Axes

if TYPE_CHECKING:
    from pandas.api.typing import SeriesGroupBy

    from bayesrel.studies.replicate import Record
    from bayesrel.studies.results import StudyResults

COUNTS = ("bugs_found", "detections")
_LONGEST_NAME = 40


class Series(NamedTuple):
    """One model's fits in one scenario, without those that failed."""

    name: str
    records: list["Record"]
    target: float


def study_violins(study: "StudyResults", parameter: str | None = None, *, ax: Axes = None) -> Axes:
    """One parameter's estimates over the replicates of each scenario, with the truth and the coverage.

    Several models are drawn side by side. Where the truth differs by replicate, each estimate is divided by its own.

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
    rows, name = table[table["parameter"] == parameter], style.label(parameter, _LONGEST_NAME)
    models = rows["model"] if study.lists_models else [""] * len(rows)
    rows = rows.assign(series=[_series_name(study, *pair) for pair in zip(rows["scenario"], models, strict=True)])
    coverages = rows.groupby("series", sort=False)["covered"].mean()
    truth_varies = rows.groupby("series")["truth"].nunique().max() > 1
    if truth_varies:
        rows = rows.assign(estimate=rows["relative_bias"] + 1, truth=1)
    ax = style.axes(ax, f"Estimates of {name} over the replicates", "", "estimate / truth" if truth_varies else name)
    places = _violins(ax, rows.groupby("series", sort=False)["estimate"], "mean estimate")
    truths = rows.groupby("series", sort=False)["truth"].first()
    ax.hlines(truths, places - 0.4, places + 0.4, color=RED, label="truth")
    for place, coverage in zip(places, coverages, strict=True):
        if np.isfinite(coverage):
            ax.text(place, 0.01, f"{coverage:.0%}", transform=ax.get_xaxis_transform(), ha="center", fontsize=8.5)
    ax.margins(y=0.1)
    return style.finished(ax)


def study_counts(study: "StudyResults", count: str = "bugs_found", *, ax: Axes = None) -> Axes:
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
    _violins(ax, rows.astype({count: float}).groupby("scenario", sort=False)[count], "mean")
    return style.finished(ax)


def study_reliability(study: "StudyResults", *, ax: Axes = None) -> Axes:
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
    last_phase = 1.1 * max(phases[np.isfinite(phases)].max() for _, phases in curves) + 1
    for (series, phases), line in zip(curves, style.lines(), strict=False):
        stop = _median_phase([record["stopping_phase"] for record in series.records])
        outcome = f"stop at {stop:,.0f}" if np.isfinite(stop) else "no stop"
        at = np.unique(np.r_[1, phases[np.isfinite(phases)], last_phase])
        reliability = (phases <= at[:, None]).sum(axis=1) / 100
        ax.step(at, reliability, where="post", label=f"{style.label(series.name, _LONGEST_NAME)}: {outcome}", **line)
        if np.isfinite(stop):
            ax.plot(stop, series.target, "o", color=line["color"])
    for target in sorted({series.target for series, _ in curves}):
        ax.axhline(target, color=style.GREY, lw=0.8, label=f"target {stated(target)}")
    style.percent_ticks(ax)
    style.whole_ticks(ax.xaxis)
    return style.finished(ax, loc="lower right")


def study_stops(study: "StudyResults", *, ax: Axes = None) -> Axes:
    """Each model's stopping phase in each replicate, against the first at which the hidden bugs met the goal.

    Parameters
    ----------
    study : StudyResults
        The result of `bayesrel.load_study`, for a study of logs.
    ax : matplotlib.axes.Axes, optional
        Where to draw.
    """
    _check_study(study, "study_stops")
    judged = judged_stops(study)
    style.require(judged, "study_stops", "a study of logs whose stops were judged")
    ax = style.axes(ax, "Stops against the truth", "first phase that really meets the goal", "the model's stop")
    for series, line, marker in zip(judged, style.lines(), cycle("os^Dv"), strict=False):
        drawn = [record for record in series.records if record["excess_phases"] is not None]
        stops = np.array([max(record["stopping_phase"], record["phases"]) for record in drawn])
        needed = stops - [record["excess_phases"] for record in drawn]
        met = np.mean([record["goal_met"] for record in series.records])
        label = f"{style.label(series.name, _LONGEST_NAME)}: met at {met:.0%}"
        ax.plot(needed, stops, marker, color=line["color"], ms=4.5, alpha=0.75, label=label)
    across = np.linspace(max(ax.get_xlim()[0], 0.5), ax.get_xlim()[1])
    ax.plot(across, across, color=style.GREY, lw=0.8, label="below this, too early")
    ax.set_yscale("log")
    ax.set_ylim(top=ax.get_ylim()[1] * (ax.get_ylim()[1] / ax.get_ylim()[0]) ** 0.4)  # room for the legend
    ax.yaxis.get_major_locator().set_params(subs=(1, 2, 5))
    ax.yaxis.set_major_formatter("{x:,.10g}")
    ax.minorticks_off()
    style.whole_ticks(ax.xaxis)
    return style.finished(ax, loc="upper left")


def judged_stops(study: "StudyResults") -> list[Series]:
    """The fits whose stop was judged, for each series that has one to draw."""
    return [
        series._replace(records=[record for record in series.records if record["goal_met"] is not None])
        for series in _all_series(study)
        if any(record["excess_phases"] is not None for record in series.records)
    ]


def reliability_curves(study: "StudyResults") -> list[tuple[Series, np.ndarray]]:
    """For each series, the median phase at which reliability reaches 1%, 2% and so on; infinite if it never does.

    A series is left out if it never reaches 1%, or if one of its fits has no curve.
    """
    curves = []
    for series in _all_series(study):
        percentiles = [record["stopping_percentiles"] for record in series.records]
        if percentiles and None not in percentiles and np.isfinite(medians := _median_phase(percentiles)).any():
            curves.append((series, medians))
    return curves


def _median_phase(by_replicate: list) -> np.ndarray:
    """None is never."""
    phases = np.nan_to_num(np.array(by_replicate, float), nan=np.inf)
    return np.quantile(phases, 0.5, axis=0, method="inverted_cdf")


def _all_series(study: "StudyResults") -> Iterator[Series]:
    for scenario in study.folder.scenarios:
        fitted = [each for each in study.records if each["scenario"] == scenario.name and each["error"] is None]
        for fitter in scenario.fit.fitters():
            records = [record for record in fitted if record["model"] == fitter.label]
            yield Series(_series_name(study, scenario.name, fitter.label), records, scenario.goal.target)


def _series_name(study: "StudyResults", scenario: str, model: str) -> str:
    if not study.lists_models:
        return scenario
    return model if len(study.folder.scenarios) == 1 else f"{scenario}, {model}"


def _check_study(study: object, plot: str) -> None:
    style.require(hasattr(study, "records"), plot, "the result of bayesrel.load_study")


def _violins(ax: Axes, groups: "SeriesGroupBy", mean_label: str) -> np.ndarray:
    """Draw a violin and a mean for each group, and return their places."""
    places = np.arange(1, len(groups) + 1)
    for place, (_, values) in zip(places, groups, strict=True):
        if values.nunique() > 1:
            violin = ax.violinplot(values.dropna(), [place], widths=0.7, showextrema=False)
            violin["bodies"][0].set(color=SKY, alpha=0.6)
    means = groups.mean()
    ax.plot(places, means, "o", color=BLUE, label=mean_label)
    style.name_ticks(ax, list(means.index), _LONGEST_NAME)
    return places
