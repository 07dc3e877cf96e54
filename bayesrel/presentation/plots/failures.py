"""Plots for failure times and counts, forecasts and backtests."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from bayesrel.data import Dated, Failures, FailureTimes, GroupedLog
from bayesrel.data.conversion import as_failures
from bayesrel.data.lengths import Length, checked_length
from bayesrel.models.trend import laplace
from bayesrel.presentation import when
from bayesrel.presentation.figures import number, stated
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.releases import mark_release
from bayesrel.presentation.plots.style import BLUE, GREY, INK, ORANGE, RED, SKY, Axes, Figures

if TYPE_CHECKING:
    from bayesrel.models.growth.fit import GrowthFit

_MARKERS = ("o", "s", "^", "D", "v", "<")


def _history(ax: Axes, data: Any, title: str) -> Axes:
    since = f" from {when.day(data.tickets.start.date())}" if isinstance(data, Dated) else ""
    ax = style.axes(ax, title, style.label(data.unit, 40) + since, "bugs found")
    if isinstance(data, GroupedLog):  # groups have no common measure of time
        ax.plot(data.exposure, data.bugs_found, "o", color=INK, label="found")
        return ax
    series = as_failures(data)
    times, found = series.cumulative()
    if isinstance(series, FailureTimes):
        look = {"drawstyle": "steps-post"}
    else:
        look = {"marker": "." if len(times) < 60 else ""}
    ax.plot(np.r_[0, times], np.r_[0, found], color=INK, lw=1.2, label="found", zorder=3, **look)
    return ax


def _fan(ax: Axes, data: Any, further: Sequence[float], ends: np.ndarray, level: float, after: float = 0) -> None:
    times = data.exposure + after + np.r_[0, further]
    lower, median, upper = data.bugs_found + np.column_stack([np.zeros(3), ends])
    ax.fill_between(times, lower, upper, color=ORANGE, alpha=0.3, lw=0, label=f"forecast, {stated(level)} range")
    ax.plot(times, median, color=RED, ls="--", label="median forecast")


def growth_curve(fit: "GrowthFit", horizon: Length | None = None, *, ax: Axes = None) -> Axes:
    """The failures so far, the fitted mean, and a forecast.

    Parameters
    ----------
    fit : Fit
        A fit to failure times or counts.
    horizon : float, str or Timedelta, optional
        How far ahead to draw, in the data's unit or such as "90d"; by default a fifth of the time tested.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.

    Examples
    --------
    >>> import bayesrel as br
    >>> fit = br.GrowthCurve().fit(br.datasets.load("simulated-counts"), draws=400, seed=1)
    >>> br.plots.growth_curve(fit).figure.savefig("growth.png")
    """
    style.require(hasattr(fit, "mean_curve"), "growth_curve", "a fit to failure times or counts")
    data = fit.data
    horizon = checked_length("horizon", data.exposure / 5 if horizon is None else horizon, data)
    ax = _history(ax, data, f"Bugs found: {fit.model.name}")
    times = np.linspace(0, data.exposure, 81)[1:]
    if fit.has_estimate:
        with np.errstate(all="ignore"):
            lower, median, upper = np.quantile(
                fit.model.mean(fit.some_values, data, times), [0.025, 0.5, 0.975], axis=0
            )
        ax.plot(times, median, color=BLUE, label="fitted mean, 95% range" if fit.method == "bayes" else "fitted mean")
        ax.fill_between(times, lower, upper, color=SKY, alpha=0.3, lw=0)
        edges = np.linspace(0, horizon, 9)
        ends = np.quantile(fit.outlook.arrivals(edges).cumsum(axis=1), [0.025, 0.5, 0.975], axis=0)
        _fan(ax, data, edges[1:].tolist(), ends, 0.95)
    return style.finished(ax)


def forecast(answer: Figures, *, ax: Axes = None) -> Axes:
    """The bugs so far, and the band of `bayesrel.forecast`.

    Parameters
    ----------
    answer : Answer
        From `bayesrel.forecast`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require("path" in getattr(answer, "facts", {}), "forecast", "the answer of bayesrel.forecast")
    ax = _history(ax, answer.tested, f"Forecast: {answer.facts['model']}")
    path = answer.facts["path"]
    ends = np.array([[row["new_bugs"][end] for row in path] for end in ("lower", "median", "upper")])
    after = answer.facts["after"]
    _fan(ax, answer.tested, [row["further"] for row in path], ends, answer.facts["level"], after)
    if after:
        ax.set_ylabel("bugs found, leaving out those in the gap")
    if isinstance(answer.tested, Dated):
        mark_release(ax, answer.tested, answer.tested.exposure, 1 / answer.tested.tickets.unit_days)
    return style.finished(ax)


def trend(data: Failures, *, ax: Axes = None) -> Axes:
    """Laplace's statistic as it stood at each moment. Below the band, the failure rate is falling.

    Parameters
    ----------
    data : FailureTimes or FailureCounts
        The history.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require(isinstance(data, Failures), "trend", "failure times or counts")
    ax = style.axes(ax, "Has the failure rate fallen since the start?", style.label(data.unit, 40), "Laplace statistic")
    limit = -special.ndtri(0.05)
    heads = [data.head(share) for share in np.linspace(0, 1, 101)[1:]]
    ax.axhspan(-limit, limit, color="#ececec", label="no clear trend")
    ax.plot([head.exposure for head in heads], [laplace(head).statistic for head in heads], color=BLUE)
    for height, text, side in ((0.97, "rising", "top"), (0.03, "falling", "bottom")):
        ax.text(0.01, height, text, transform=ax.transAxes, va=side, color=GREY)
    ax.margins(y=0.15)
    return style.finished(ax, loc="upper right")


def u_plot(fit: "GrowthFit", u: np.ndarray | None = None, *, name: str | None = None, ax: Axes = None) -> Axes:
    """Whether one-step forecasts came true as often as they said.

    Parameters
    ----------
    fit : Fit
        A fit to failure times or counts.
    u : ndarray, optional
        Each forecast's chance of at most what came, as a check has them. By default they are worked out.
    name : str, optional
        The name of the check that they come from.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require(hasattr(fit, "mean_curve"), "u_plot", "a fit to failure times or counts")
    from bayesrel.models.growth.checks import prequential

    u = np.sort(prequential(fit) if u is None else u)
    style.require(len(u), "u_plot", "more data")
    ax = style.axes(
        ax, "Did one-step forecasts come true?", "forecast chance of at most what came (u)", "share of steps"
    )
    grid, slack = np.linspace(0, 1, 101), special.smirnovi(len(u), 0.005)
    ax.fill_between(grid, np.maximum(grid - slack, 0), np.minimum(grid + slack, 1), color="#ececec", label="99% band")
    ax.plot(grid, grid, color=GREY, lw=1, ls="--", label="perfect")
    shares = np.arange(1, len(u) + 1) / len(u)
    ax.step([0, *u, 1], [0, *shares, 1], where="post", color=BLUE, label=name or fit.model.name)
    style.percent_ticks(ax)
    return style.finished(ax)


def backtest(answer: Figures, *, ax: Axes = None) -> Axes:
    """Each forecaster's ranges at each cut of `bayesrel.backtest`, and what came.

    Parameters
    ----------
    answer : Answer
        From `bayesrel.backtest`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require("forecasters" in getattr(answer, "facts", {}), "backtest", "the answer of bayesrel.backtest")
    rows = [row for row in answer.facts["forecasters"] if row["forecasts"]]
    ax = style.axes(ax, f"Did {stated(answer.facts['level'])} ranges hold?", "forecast made at", "new bugs")
    came = dict(sorted({trial["cut"]: trial["actual"] for row in rows for trial in row["forecasts"]}.items()))
    for at, (row, look) in enumerate(zip(rows, style.lines(), strict=False)):
        # The cuts stand at 1, 2, 3 and so on, and the forecasters share a width of 0.7 around each.
        cuts_before = np.searchsorted(list(came), [trial["cut"] for trial in row["forecasts"]])
        x = cuts_before + 0.65 + 0.7 * (at + 0.5) / len(rows)
        lower, median, upper = (
            [trial["new_bugs"][end] for trial in row["forecasts"]] for end in ("lower", "median", "upper")
        )
        ax.vlines(x, lower, upper, color=look["color"], lw=2.5)
        name = f"{row['model']}: {row['coverage']:.0%}"
        ax.plot(x, median, _MARKERS[at % len(_MARKERS)], color=look["color"], mfc="white", ms=5, label=name)
    if came:
        places = np.arange(1, len(came) + 1)
        ax.hlines(list(came.values()), places - 0.42, places + 0.42, color=INK, zorder=3, label="what came")
        style.name_ticks(ax, [number(cut) for cut in came])
    ax.set_ylim(0, 1.45 * max(ax.dataLim.y1, 1))
    return style.finished(ax, ncols=2, loc="upper left")
