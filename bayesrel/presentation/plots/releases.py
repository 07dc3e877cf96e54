"""A project's releases, lined up on the day that each shipped."""

import numpy as np

from bayesrel.data import Data, Dated
from bayesrel.data.releases import release_of
from bayesrel.decisions.releases import FIRST_DAYS, comparable, date_of
from bayesrel.models.backlog import Backlog
from bayesrel.models.base import Fit
from bayesrel.presentation import when
from bayesrel.presentation.figures import stated
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, Axes

_PERIOD = 28  # days
_PERIODS_BEFORE = 4
_PERIODS_AHEAD = 7
_DAYS_BEFORE = 112
_STEPS_AHEAD = 7
_COLOURS = (BLUE, GREEN, PURPLE, SKY, GREY, "#8c6d31")


def mark_release(ax: Axes, data: Data, end_at: float, day_length: float) -> None:
    """A line at the release, if the picture reaches it. The data end at `end_at`, on an axis with days so long."""
    if not isinstance(data, Dated):
        return
    release = release_of(data.tickets)
    if release.day is None:
        return
    place = end_at + (release.day - data.tickets.end) * day_length
    left, right = ax.get_xlim()
    if left + 0.03 * (right - left) <= place <= right:  # its name stands to the left
        name = "planned release" if release.state == "unreleased" else "release"
        ax.axvline(place, color=INK, lw=0.9, ls=":")
        on_axes = ax.get_xaxis_transform()
        ax.text(place, 0.86, f"{name} ", transform=on_axes, rotation=90, ha="right", va="top", fontsize=8, color=INK)


def mark_today(ax: Axes, at: float, open_bugs: int) -> None:
    ax.plot(at, open_bugs, "o", color=INK, ms=5, zorder=5)
    behind = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    place = {"textcoords": "offset points", "ha": "right", "fontsize": 9, "fontweight": "bold", "bbox": behind}
    ax.annotate(f"today: {open_bugs:,}", (at, open_bugs), (-3, 8), zorder=6, **place)


def aligned_releases(fit: Fit, level: float, *, ax: Axes = None) -> Axes:
    """The bugs of each four weeks, for a fit that knows its day of release, and for the releases before it."""
    tickets, outlook = fit.data.tickets, fit.outlook
    age = -(outlook.until_release or 0.0) * tickets.unit_days
    first, last = min(-_PERIODS_BEFORE, age // _PERIOD - 1), max(_PERIODS_AHEAD, age // _PERIOD + 4)
    edges = _PERIOD * np.arange(first, last + 1)
    weeks = (edges[1:] + edges[:-1]) / 2 / 7
    ax = style.axes(ax, "This release beside earlier ones", "weeks from the release", "bugs in four weeks")
    for earlier, colour in zip(reversed(comparable(tickets, _PERIOD)[1]), _COLOURS, strict=False):
        assert earlier.bugs is not None
        is_over = edges[1:] <= earlier.age
        counts = np.histogram(earlier.bugs, edges)[0]
        ax.plot(weeks[is_over], counts[is_over], color=colour, lw=1, alpha=0.8, label=style.label(earlier.version))

    # The period that holds the end of the data has both bugs found and bugs to come.
    found = np.histogram(tickets.opened[tickets.chosen] - tickets.end + age, edges)[0]
    totals = found + outlook.arrivals(np.maximum(edges - age, 0) / tickets.unit_days)
    tail = (1 - level) / 2
    lower, median, upper = np.quantile(totals, [tail, 0.5, 1 - tail], axis=0)
    is_past = edges[1:] <= age
    ahead = slice(max(is_past.sum() - 1, 0), None)
    ax.plot(weeks[is_past], found[is_past], "o-", color=INK, lw=2, ms=4, label=style.label(tickets.version), zorder=4)
    ax.plot(weeks[ahead], median[ahead], color=RED, lw=2, ls="--", label="forecast", zorder=3)
    band = f"{stated(level)} range"
    ax.fill_between(weeks[ahead], lower[ahead], upper[ahead], color=ORANGE, alpha=0.25, lw=0, label=band)
    ax.axvline(0, color=INK, lw=0.9, ls=":")
    ax.set_ylim(0, 1.3 * max(ax.dataLim.y1, 1))
    style.whole_ticks(ax.yaxis)
    return style.finished(ax, ncols=5, loc="upper center", columnspacing=1, handlelength=1.5)


def open_until_release(fit: Fit, level: float, *, ax: Axes = None) -> Axes:
    """The open bugs of a version up to its planned day, and those of earlier releases as their own days came near."""
    tickets = fit.data.tickets
    lead = (fit.outlook.until_release or 0.0) * tickets.unit_days
    first = -max(_DAYS_BEFORE, lead + 2 * _PERIOD)
    across = f"weeks to the release on {when.day(date_of(tickets, tickets.end + lead))}"
    ax = style.axes(ax, "Open bugs, up to the planned day", across, "bugs open")

    days = np.linspace(first, 0, 120)
    noun, earlier = comparable(tickets, FIRST_DAYS)
    rows_by_version = tickets.groups("version", tickets.part)
    name = f"last {len(earlier)} {noun}s" if len(earlier) > 1 else f"last {noun}"
    for each in earlier:
        rows, moments = rows_by_version.get(each.version, np.empty(0, int)), tickets.end - each.age + days[:, None]
        counts = ((tickets.opened[rows] < moments) & (tickets.closed[rows] > moments)).sum(axis=1)
        ax.plot(days / 7, counts, color="#a9b3be", lw=1, marker="o", ms=3, markevery=[-1], label=name)
        name = ""  # one key for all

    past = np.linspace(first, -lead, 120)
    so_far = tickets.open_on(tickets.end + lead + past)
    ax.plot(past / 7, so_far, color=INK, lw=2, label=style.label(tickets.version), zorder=4)
    mark_today(ax, -lead / 7, tickets.open_bugs)

    ahead, backlog, tail = np.linspace(0, lead, _STEPS_AHEAD), Backlog(fit.outlook), (1 - level) / 2
    futures = [backlog.futures(day / tickets.unit_days)[0] for day in ahead]
    lower, median, upper = np.quantile(futures, [tail, 0.5, 1 - tail], axis=1)
    weeks = (ahead - lead) / 7
    ax.plot(weeks, median, color=RED, lw=2, ls="--", label="forecast", zorder=3)
    ax.fill_between(weeks, lower, upper, color=ORANGE, alpha=0.25, lw=0, label=f"{stated(level)} range")
    limit = fit.goal.get("max_open")
    if limit is not None:
        ax.axhline(limit, color=BLUE, lw=1.2, ls=":", label=f"goal: at most {limit:,}")
    ax.set_ylim(0, 1.3 * max(ax.dataLim.y1, limit or 1))
    style.whole_ticks(ax.xaxis)
    style.whole_ticks(ax.yaxis)
    ax.xaxis.set_major_formatter(lambda week, _: f"{abs(week):.0f}")
    return style.finished(ax, ncols=3, loc="upper left", columnspacing=1, handlelength=1.5)
