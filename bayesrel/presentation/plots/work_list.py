"""A release's work list, week by week."""

from collections.abc import Callable

import numpy as np

from bayesrel.data.releases import release_of
from bayesrel.data.tickets import Tickets
from bayesrel.presentation import when
from bayesrel.presentation.figures import stated
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.releases import mark_today
from bayesrel.presentation.plots.style import INK, ORANGE, RED, Axes

_DAYS_BEFORE = 84
_STEPS_AHEAD = 9
_TICKS = 6


def burn_down(
    tickets: Tickets, ahead: float | None, closings: Callable[[float], np.ndarray], level: float, *, ax: Axes = None
) -> Axes:
    """closings: draws of the bugs closed within a length. That and `ahead` are in the data's unit."""
    ax = style.axes(ax, "The work list", "", "bugs open")
    listed, days_ahead = tickets.open_bugs or 0, (ahead or 0.0) * tickets.unit_days
    past = np.linspace(-max(_DAYS_BEFORE, days_ahead), 0, 120)
    ax.plot(past, tickets.open_on(tickets.end + past), color=INK, lw=2, label=style.label(tickets.fix_version))
    mark_today(ax, 0, listed)
    if ahead is not None:
        # Closely at first, where the curve bends most.
        lengths, tail = ahead * np.linspace(0, 1, _STEPS_AHEAD) ** 2, (1 - level) / 2
        left = [listed - closings(length) for length in lengths]
        lower, median, upper = np.quantile(left, [tail, 0.5, 1 - tail], axis=1, method="inverted_cdf")
        days = lengths * tickets.unit_days
        ax.plot(days, median, color=RED, lw=2, ls="--", label="left of today's list")
        ax.fill_between(days, lower, upper, color=ORANGE, alpha=0.25, lw=0, label=f"{stated(level)} range")
    release = release_of(tickets).day
    if release is not None and past[0] < release - tickets.end <= days_ahead + 1e-6:
        ax.axvline(release - tickets.end, color=INK, lw=0.9, ls=":", label="release")
    step = 7 * np.ceil((days_ahead - past[0]) / _TICKS / 7)
    ticks = np.arange(days_ahead, past[0], -step)
    # The last tick is the day that begins at the end of the forecast, as a release's day does.
    ax.set_xticks(ticks, [when.short_day(tickets.day(tickets.end + day + (ahead is not None))) for day in ticks])
    ax.set_ylim(0, 1.3 * max(ax.dataLim.y1, 1))
    style.whole_ticks(ax.yaxis)
    return style.finished(ax, ncols=2, loc="upper left", columnspacing=1, handlelength=1.5)
