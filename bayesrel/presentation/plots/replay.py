"""An answer week by week."""

import math
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from bayesrel.decisions.replay import Week
from bayesrel.presentation import when
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import BLUE, GREEN, GREY, ORANGE, RED, Axes

_MAX_TICKS = 6
_DAYS_FOR_MONTHS = 120  # a shorter axis of dates names days


def chance_and_date(weeks: Sequence[Week], *, ax: Axes = None) -> Axes:
    """The chance of the goal on the left axis, and the date of readiness on the right."""
    ax = style.axes(ax, "The chance and the date, week by week", "asked on", "chance of the goal")
    chances = np.array([week.verdict.chance for week in weeks], float)
    ax.plot(chances, "o-", color=BLUE, ms=4, label="chance")
    on_release = np.array([week.chance_on_release for week in weeks], float)
    if np.isfinite(on_release).any():
        ax.plot(on_release, "^-.", color=GREEN, ms=4, label="on the planned date")
    ax.axhline(weeks[-1].verdict.goal.target, color=GREY, ls="--", lw=1, label="target")
    style.percent_ticks(ax)
    ax.set_ylim(-0.02, 1.2)  # room for the legend
    ax.set_yticks(np.linspace(0, 1, 5))
    _name_weeks(ax, weeks)
    if any(week.at_target.further_time for week in weeks):
        _draw_dates(ax, weeks)
    return style.finished(ax, ncols=4, loc="upper center", borderaxespad=0, columnspacing=0.8, handlelength=1.5)


def _draw_dates(ax: Axes, weeks: Sequence[Week]) -> None:
    first = weeks[0].date
    ahead = [week.at_target.date if week.at_target.further_time else None for week in weeks]
    days = np.array([(day - first).days if day else np.nan for day in ahead])
    look = {"color": RED, "marker": "s", "ms": 4, "ls": ":"}
    right = ax.twinx()
    right.plot(days, **look)
    ax.plot([], [], label="date", **look)
    latest = max(np.nanmax(days), 28)
    right.set_ylim(-0.02 * latest, 1.2 * latest)
    ticks = np.linspace(0, latest, 5)
    dates = [first + timedelta(days=tick) for tick in ticks]
    if latest < _DAYS_FOR_MONTHS:
        names = [when.short_day(day) for day in dates]
    else:
        names = [f"{when.MONTHS[day.month - 1][:3]} {day.year}" for day in dates]
    right.set_yticks(ticks, names, color=RED)
    right.spines["top"].set_visible(False)


def expected_and_came(weeks: Sequence[Week], *, ax: Axes = None) -> Axes:
    """Each week's forecast for the seven days after it, and the bugs that came in them."""
    ax = style.axes(ax, "What each week expected, and what came", "the week after", "new bugs")
    lower, median, upper = (
        np.array([week.expected[part] if week.expected else np.nan for week in weeks])
        for part in ("lower", "median", "upper")
    )
    places = np.arange(len(weeks))
    ax.bar(places, upper - lower, 0.6, bottom=lower, color=ORANGE, alpha=0.3, label="range")
    ax.hlines(median, places - 0.3, places + 0.3, color=RED, label="expected")
    ax.plot(np.array([week.came for week in weeks], float), "o", color=BLUE, ms=5, label="came", clip_on=False)
    ax.set_ylim(0, 1.25 * max(ax.dataLim.y1, 1))
    style.whole_ticks(ax.yaxis)
    _name_weeks(ax, weeks)
    return style.finished(ax, ncols=3, loc="upper center", borderaxespad=0)


def _name_weeks(ax: Axes, weeks: Sequence[Week]) -> None:
    """Counted back from the present, so that it always has a name."""
    places = range(len(weeks) - 1, -1, -math.ceil(len(weeks) / _MAX_TICKS))
    ax.set_xticks(places, [f"{when.short_day(weeks[at].date)}\n{weeks[at].date.year}" for at in places])
