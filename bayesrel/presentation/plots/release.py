"""Plots for release plans."""

from typing import Any

import numpy as np
import xarray as xr

from bayesrel.presentation.figures import number
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import BLUE, GREY, Axes, Figures


def cost_curve(*answers: Figures, ax: Axes = None) -> Axes:
    """Expected cost against the time of release, with the cheapest marked.

    Parameters
    ----------
    *answers : Answer
        From `bayesrel.release` with costs. Each gets a line.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require(
        all("cost_curve" in getattr(item, "facts", {}) for item in answers), "cost_curve", "releases with costs"
    )
    ax = style.axes(ax, "What releasing costs", "further testing before release", "expected cost")
    for facts, look in zip((answer.facts for answer in answers), style.lines(), strict=False):
        name = (
            f"repairs work {facts['repair_probability']:.0%} of the time: cheapest at {number(facts['release_time'])}"
        )
        ax.plot(facts["cost_curve"]["time"], facts["cost_curve"]["cost"], label=name, **look)
        ax.plot(facts["release_time"], facts["expected_cost"], "o", color=look["color"])
    return style.finished(ax)


def optimal_time(sweep: xr.Dataset, *, ax: Axes = None) -> Axes:
    """The cheapest time to release against the repair probability.

    Parameters
    ----------
    sweep : xarray.Dataset
        From `ImperfectRepair.sweep`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require(isinstance(sweep, xr.Dataset) and "release_time" in sweep, "optimal_time", "an ImperfectRepair.sweep")
    ax = style.axes(ax, "The cheapest time to release", "chance that a repair works, p", "testing before release")
    for mission, look in zip(sweep["mission"].to_numpy(), style.lines(), strict=False):
        times = sweep["release_time"].sel(mission=mission)
        ax.plot(times["repair_probability"], times, label=f"mission {number(mission)}", **look)
    return style.finished(ax)


def limiting_resource(answer: Figures, *, ax: Axes = None) -> Axes:
    """Which resource sets the pace over the further testing.

    Parameters
    ----------
    answer : Answer
        From `bayesrel.release` with `resources`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require(
        getattr(answer, "facts", {}).get("limits"), "limiting_resource", "a release with resources and testing to do"
    )
    facts = answer.facts
    ax = style.axes(ax, "What sets the pace", "further testing time", "")
    names, starts = list(facts["hours_saved_by_one_more"]), [row["from"] for row in facts["limits"]]
    lengths = np.diff(starts, append=facts["planned_time"])
    ax.barh([names.index(row["resource"]) for row in facts["limits"]], lengths, 0.55, starts, color=BLUE)
    ax.set_yticks(range(len(names)), [style.label(name) for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
    return style.finished(ax)


def calendar_by_resource(answer: Figures, pace: bool = False, *, ax: Axes = None) -> Axes:
    """The working hours that each resource needs, against testing time.

    Parameters
    ----------
    answer : Answer
        From `bayesrel.release` with `resources`.
    pace : bool, default False
        Draw instead the hours for one more unit of testing. The highest curve is then the resource that sets the pace.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require(
        getattr(answer, "facts", {}).get("limits"), "calendar_by_resource", "a release with resources and testing to do"
    )
    curves = answer.facts["calendar_curves"]
    times = np.array(curves["time"])
    what = "working hours a unit of testing" if pace else "working hours"
    ax = style.axes(ax, "Calendar time by resource", "further testing time", what)

    def draw(hours: np.ndarray, **look: Any) -> None:
        if pace:
            middles = times[1:] - np.diff(times) / 2
            ax.plot(middles, np.diff(hours) / np.diff(times), **look)
        else:
            ax.plot(times, hours, **look)

    draw(curves["hours"], color=GREY, lw=5, alpha=0.35, label="the plan")
    for (name, hours), look in zip(curves["by_resource"].items(), style.lines(), strict=False):
        draw(hours, label=style.label(name, 24), **look)
    ax.set_ylim(bottom=0)
    return style.finished(ax)
