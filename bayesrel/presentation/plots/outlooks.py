"""Plots of what a release can expect. Dated data are drawn on the calendar."""

import math
from datetime import timedelta
from typing import Any

import numpy as np

from bayesrel.data import Data, Dated, FailureCounts, GroupedLog
from bayesrel.data.conversion import as_failures
from bayesrel.data.lengths import Length, checked_length
from bayesrel.decisions.faults import is_short
from bayesrel.decisions.goals import MissionGoal
from bayesrel.decisions.releases import is_of_testing
from bayesrel.decisions.work_list import on_work_list
from bayesrel.errors import check_probability
from bayesrel.models.backlog import Backlog, has_backlog
from bayesrel.models.base import Fit
from bayesrel.presentation import when
from bayesrel.presentation.figures import amount, stated
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.releases import mark_release
from bayesrel.presentation.plots.style import BLUE, GREY, INK, ORANGE, RED, SKY, Axes, Figures

_WEEKS_SHOWN = 104
_PERIODS = 24  # for undated data
_MAX_STEPS = 60  # drawn ahead


def _on_axis(data: Data, further: Any) -> np.ndarray:
    """Moments, counted from the end of the data, as dates or in the data's unit."""
    from matplotlib import dates

    if not isinstance(data, Dated):
        return data.exposure + np.asarray(further, float)
    tickets = data.tickets
    return dates.date2num(tickets.start + timedelta(days=tickets.end)) + np.asarray(further) * tickets.unit_days


def _finished(ax: Axes, data: Data, **legend: Any) -> Axes:
    from matplotlib import dates

    style.finished(ax, **legend)
    if not isinstance(data, Dated):
        ax.set_xlabel(f"{style.label(data.unit, 40)} since testing began")
    else:
        mark_release(ax, data, float(_on_axis(data, 0)), day_length=1)
        locator = dates.AutoDateLocator(minticks=4, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    return ax


def _past(data: Data) -> tuple[np.ndarray, np.ndarray, float]:
    """The edges of past periods, counted from the end of the data; the bugs in each; and a period's usual length."""
    if isinstance(data, Dated):
        tickets = data.tickets
        days = 7 if tickets.end > 28 or (tickets.unit_days == 7 and not is_short(data)) else 1
        edges = -days * np.arange(min(np.ceil(tickets.end / days), _WEEKS_SHOWN) + 1)[::-1]
        bugs = np.histogram(tickets.opened[tickets.chosen] - tickets.end, edges)[0]
        return edges / tickets.unit_days, bugs, days / tickets.unit_days
    series = as_failures(data)
    if isinstance(series, FailureCounts):
        # A long series is joined into fewer periods, counting back from its last row.
        stride = math.ceil(len(series.ends) / (2 * _PERIODS))
        rows = np.arange(len(series.ends) - 1, -1, -stride)[::-1]
        edges = np.r_[0, series.ends[rows]]
        bugs = np.diff(series.counts.cumsum()[rows], prepend=0)
        period = float(f"{np.median(np.diff(edges)):.2g}")
        return edges - data.exposure, bugs * period / np.diff(edges), period
    period = float(f"{data.exposure / _PERIODS:.1g}")
    # The first period takes in what is left over.
    edges = np.r_[-data.exposure, -period * np.arange(data.exposure // period)[::-1]]
    return edges, np.histogram(series.times - data.exposure, edges)[0] * period / np.diff(edges), period


def _horizon_or_usual(fit: Fit, horizon: Length | None) -> float:
    usual = fit.outlook.trusted_to / 2 if fit.outlook.learned_from is not None else fit.data.exposure / 2
    usual += max(fit.outlook.until_release or 0, 0)
    if isinstance(fit.data, Dated):
        usual = min(usual, 182 / fit.data.tickets.unit_days)
    return checked_length("horizon", usual if horizon is None else horizon, fit.data)


def _lower_median_upper(draws: np.ndarray, level: float) -> np.ndarray:
    tail = (1 - check_probability("level", level)) / 2
    return np.quantile(draws, [tail, 0.5, 1 - tail], axis=0)


def _typical_arrivals(futures: np.ndarray) -> np.ndarray:
    """Bugs in each period, which add up to about the median total that the words give.

    Each period's own median is 0 where bugs are sparse, and its mean follows the few wildest futures. So this is the
    mean over the middle half of the futures, ranked by their totals.
    """
    ranked = futures[np.argsort(futures.sum(axis=1), kind="stable")]
    quarter = len(ranked) // 4
    return ranked[quarter : len(ranked) - quarter].mean(axis=0)


def arrivals(fit: Fit, horizon: Length | None = None, level: float = 0.95, *, ax: Axes = None) -> Axes:
    """New bugs in each week, or other period, and the forecast for the periods within `horizon`.

    Parameters
    ----------
    fit : Fit
        One that can forecast, to anything but a grouped log.
    horizon : float, str or Timedelta, optional
        How far ahead to draw, in the data's unit or such as "90d". By default it follows the length of the history.
    level : float, default 0.95
        The probability that an interval covers.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    suits = hasattr(fit, "outlook") and fit.outlook.has_futures and not isinstance(fit.data, GroupedLog)
    style.require(suits, "arrivals", "a fit that can forecast, to anything but a grouped log")
    data = fit.data
    past, bugs, period = _past(data)
    steps = max(int(np.ceil(_horizon_or_usual(fit, horizon) / period)), 2)
    # A long horizon is drawn through some of its periods.
    starts = period * np.arange(0, steps, math.ceil(steps / _MAX_STEPS))
    edges = np.unique(np.r_[starts, starts + period].round(9 - int(np.log10(period))))
    drawn_periods = np.abs(edges[:-1, None] - starts).argmin(axis=0)
    futures = fit.outlook.arrivals(edges)
    lower, _, upper = _lower_median_upper(futures[:, drawn_periods], level)
    expected = _typical_arrivals(futures)[drawn_periods]
    ahead = _on_axis(data, np.r_[starts, steps * period])
    is_week = isinstance(data, Dated) and period * data.tickets.unit_days == 7
    length = amount(period * data.tickets.unit_days, "days") if isinstance(data, Dated) else amount(period, data.unit)
    each = "a week" if is_week else f"in {style.label(length, 30)}"
    ax = style.axes(ax, "New bugs, and those to come", "", f"bugs {each}")
    ax.stairs(bugs, _on_axis(data, past), fill=True, color=SKY, label="found")
    ax.stairs(upper, ahead, baseline=lower, fill=True, color=ORANGE, alpha=0.3, label=f"{stated(level)} range")
    ax.stairs(expected, ahead, baseline=None, color=RED, lw=1.5, label="forecast", clip_on=False, zorder=3)
    ax.set_ylim(0, 1.22 * max(bugs.max(), upper.max(), 1))
    style.whole_ticks(ax.yaxis)
    return _finished(ax, data, ncols=3, loc="upper right")


def goal_chance(answer: Figures, *, ax: Axes = None) -> Axes:
    """The chance that the goal holds, by the date of release.

    Parameters
    ----------
    answer : Answer
        From `bayesrel.analyse` or `bayesrel.release`, for failure times or counts.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require("plans" in getattr(answer, "facts", {}), "goal_chance", "an analysis of failure times or counts")
    facts, data = answer.facts, answer.tested
    goal = on_work_list(MissionGoal.from_record(facts["goal"]), data)
    reached = [each for each in facts["ready"] if each["further_time"]]
    last = max([facts["plans"][-1]["further_time"], *(1.35 * each["further_time"] for each in reached)])
    times = np.unique(np.r_[np.linspace(0, last, 25), [each["further_time"] for each in reached]])
    ax = style.axes(ax, "When will the goal be met?", "", "chance that the goal holds")
    ax.plot(_on_axis(data, times), list(map(goal.chance_curve(answer.fit.outlook), times)), color=BLUE)
    ax.axhline(goal.target, color=GREY, lw=1, ls="--", label=f"target: {stated(goal.target)}")
    moments = when.moments(data, [each["further_time"] for each in facts["ready"]])
    for each, moment in zip(facts["ready"], moments, strict=True):
        if not each["further_time"]:
            continue
        place = float(_on_axis(data, each["further_time"])), each["chance"]
        text = when.shortened(moment) if each["date"] else f"{when.rough(each['further_time'])} more"
        ax.plot(*place, "o", color=BLUE)
        ax.annotate(text, place, (4, -13), textcoords="offset points", fontsize=9)
    style.percent_ticks(ax)
    return _finished(ax, data, loc="lower right" if reached or facts["reliability"] > 0.3 else "center right")


def open_bugs(fit: Fit, horizon: Length | None = None, level: float = 0.95, *, ax: Axes = None) -> Axes:
    """A tracker's open bugs by date, and their forecast. It shows the `max_open` of the fit's goal.

    Parameters
    ----------
    fit : Fit
        A fit to a tracker's export that says which bugs are open.
    horizon : float, str or Timedelta, optional
        How far ahead to draw, in the data's unit or such as "90d". By default it follows the length of the history.
    level : float, default 0.95
        The probability that an interval covers.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require(has_backlog(getattr(fit, "data", None)), "open_bugs", "a fit to an export that says what is open")
    data, tickets, backlog = fit.data, fit.data.tickets, Backlog(fit.outlook)
    times = np.linspace(0, _horizon_or_usual(fit, horizon), 14)
    lower, median, upper = _lower_median_upper(np.column_stack([backlog.futures(time)[0] for time in times]), level)
    ax = style.axes(ax, "Open bugs", "", "bugs open")
    if tickets.has_closing_dates:
        days = np.linspace(max(tickets.end - 7 * _WEEKS_SHOWN, 0), tickets.end, 200)
        past = _on_axis(data, (days - tickets.end) / tickets.unit_days)
        ax.plot(past, tickets.open_on(days), color=INK, lw=1.2, drawstyle="steps-post")
    ax.plot(_on_axis(data, 0), tickets.open_bugs, "o", color=INK, ms=4, label="now")
    ax.fill_between(_on_axis(data, times), lower, upper, color=ORANGE, alpha=0.3, lw=0, label=f"{stated(level)} range")
    ax.plot(_on_axis(data, times), median, color=RED, label="forecast")
    max_open = fit.goal.get("max_open")
    if max_open is not None:
        ax.axhline(max_open, color=GREY, lw=1, ls="--", label="goal")
    ax.set_ylim(0, 1.22 * max(ax.dataLim.y1, max_open or 1))
    style.whole_ticks(ax.yaxis)
    return _finished(ax, data, ncols=4, loc="upper right", columnspacing=1)


def plans(answer: Figures, *, ax: Axes = None) -> Axes:
    """The new bugs that follow a release now or later.

    Parameters
    ----------
    answer : Answer
        From `bayesrel.analyse` or `bayesrel.release`, for failure times or counts.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require("plans" in getattr(answer, "facts", {}), "plans", "an analysis of failure times or counts")
    rows, data = answer.facts["plans"], answer.tested
    window = style.label(when.length(data, answer.facts["window"]), 30)
    across = "release on" if rows[0]["date"] else f"release after so many more {style.label(data.unit, 40)}"
    title = "What would waiting bring?"
    if answer.fit is not None and not is_of_testing(answer.fit.outlook):
        title, across = "Reports to come", "from"
    ax = style.axes(ax, title, across, f"new bugs in {window}")
    places = 1 + np.arange(len(rows))
    lower, median, upper = ([row["new_bugs"][end] for row in rows] for end in ("lower", "median", "upper"))
    ax.vlines(places, lower, upper, color=SKY, lw=8, label=f"{stated(answer.facts['level'])} range")
    ax.plot(places, median, "o", color=BLUE, label="median")
    ax.set(xlim=(0.5, len(rows) + 0.5), ylim=(0, 1.25 * max(*upper, 1)))
    style.finished(ax, ncols=2, loc="upper right")
    style.name_ticks(
        ax, [when.short_day(row["date"]) if row["date"] else when.rough(row["further_time"]) for row in rows]
    )
    style.whole_ticks(ax.yaxis)
    return ax
