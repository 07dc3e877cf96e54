"""Plots of what a release can expect."""

from datetime import timedelta

import numpy as np

from bayesrel.data.failures import tickets_of
from bayesrel.models.base import Fit
from bayesrel.presentation import when
from bayesrel.presentation.figures import stated
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import BLUE, ORANGE, RED, SKY, Axes, Figures


def arrivals(fit: Fit, *, ax: Axes = None) -> Axes:
    """A tracker's new bugs by date, and the forecast for the periods to come."""
    from matplotlib import dates

    tickets = tickets_of(getattr(fit, "data", None))
    style.require(tickets, "arrivals", "a fit to a tracker's export")
    assert tickets is not None
    days = next((days for days in (1, 7, 14, 28) if tickets.end / days <= 40), 91)
    past = np.arange(tickets.end, -days, -days)[::-1]
    ahead = days * np.arange(max(min(len(past) // 2, fit.outlook.trusted_to * tickets.unit_days // days), 1) + 1)
    ends = np.quantile(fit.outlook.arrivals(ahead / tickets.unit_days), [0.025, 0.5, 0.975], axis=0)
    before, after = (
        dates.date2num([tickets.start + timedelta(days=at) for at in each]) for each in (past, tickets.end + ahead)
    )
    ax = style.axes(ax, "New bugs, and those to come", "", f"bugs in {when.length(fit.data, days / tickets.unit_days)}")
    ax.stairs(np.histogram(tickets.opened[tickets.chosen], past)[0], before, fill=True, color=SKY, label="found")
    ax.stairs(ends[2], after, baseline=ends[0], fill=True, color=ORANGE, alpha=0.3, label="forecast, 95% range")
    ax.stairs(ends[1], after, baseline=None, color=RED, ls="--", lw=1.5, label="median forecast")
    style.finished(ax)
    ax.xaxis.set_major_locator(locator := dates.AutoDateLocator())
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    style.whole_ticks(ax.yaxis)
    return ax


def plans(answer: Figures, *, ax: Axes = None) -> Axes:
    """The new bugs that follow a release now or later, from `bayesrel.analyse` or `bayesrel.release`."""
    style.require("plans" in getattr(answer, "facts", {}), "plans", "an analysis of failure times or counts")
    rows, data = answer.facts["plans"], answer.tested
    window = style.label(when.length(data, answer.facts["window"]), 30)
    across = "release on" if rows[0]["date"] else f"release after so many more {style.label(data.unit, 40)}"
    ax, places = style.axes(ax, "What would waiting bring?", across, f"new bugs in {window}"), 1 + np.arange(len(rows))
    lower, median, upper = ([row["new_bugs"][end] for row in rows] for end in ("lower", "median", "upper"))
    ax.vlines(places, lower, upper, color=SKY, lw=8, label=f"{stated(answer.facts['level'])} range")
    ax.plot(places, median, "o", color=BLUE, label="median")
    ax.set(xlim=(0.5, len(rows) + 0.5), ylim=(0, 1.25 * max(*upper, 1)))
    style.finished(ax, ncols=2, loc="upper right")
    style.name_ticks(ax, [row["date"] or when.rough(row["further_time"]) for row in rows])
    style.whole_ticks(ax.yaxis)
    return ax
