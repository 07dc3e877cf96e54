"""Plots for the imprecise and fuzzy models."""

from typing import Any

import numpy as np

from bayesrel.data import RunCounts
from bayesrel.data.lengths import Length
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import BLUE, INK, RED, SKY, Axes, Figures


def bounds(fit: Any, horizon: Length | None = None, *, ax: Axes = None) -> Axes:
    """The next observation's lower and upper distribution functions; or a fuzzy fit's necessity and possibility.

    Parameters
    ----------
    fit : Fit
        Of an imprecise or fuzzy model.
    horizon : float, str or Timedelta, optional
        For counts: the length of the next period. By default it is that of the last.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require(hasattr(fit, "vacuous"), "bounds", "an imprecise or fuzzy fit")
    title = f"{'Vacuous bounds' if fit.vacuous else 'Bounds'}: {fit.model.name}"
    if hasattr(fit, "possibility"):
        ax = style.axes(ax, title, "time without a failure since the last", "degree of fit (not a probability)")
        x = np.linspace(0, (fit.next_gap or 0) + 3 * fit.values["width"], 201)[1:]
        lower, upper = ([measure(time) for time in x] for measure in (fit.necessity, fit.possibility))
        names, steps = ("necessity", "possibility"), None
    else:
        what = "runs to the next failure" if isinstance(fit.data, RunCounts) else "failures in the next period"
        ax = style.axes(ax, title, what, "chance of at most so many")
        first = max(fit.quantile(0.002, horizon).lower - 1, 0)
        last = fit.quantile(0.98, horizon).upper
        x = np.unique(np.round(np.linspace(first, last + 1 if last < np.inf else first + 20, 200)))
        lower, upper = fit.cdf(x, horizon).T.to_numpy()
        names, steps = ("lower", "upper"), "post"
        style.percent_ticks(ax)
        style.whole_ticks(ax.xaxis)
    ax.fill_between(x, lower, upper, step=steps, color=SKY, alpha=0.3, lw=0)
    for values, name, look in zip((upper, lower), names[::-1], style.lines(), strict=False):
        ax.plot(x, values, drawstyle="steps-post" if steps else "default", label=name, **look)
    return style.finished(ax)


def one_step(answer: Figures, index: int = 0, *, ax: Axes = None) -> Axes:
    """The bounds on each next mean and what came, for one model of an imprecise `bayesrel.backtest`.

    Parameters
    ----------
    answer : Answer
        From `bayesrel.backtest` with imprecise models.
    index : int, default 0
        Which of its models, counted from 0.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require("validation" in getattr(answer, "facts", {}), "one_step", "a backtest of an imprecise model")
    row = answer.facts["validation"][index]
    ax = style.axes(ax, f"One step ahead: {row['model']}", "step", "next observation")
    step, actual, lower, upper, precise = (
        [item[key] for item in row["steps"]] for key in ("step", "actual", "lower", "upper", "precise")
    )
    ax.fill_between(step, lower, upper, color=SKY, edgecolor=BLUE, label="bounds on the mean")
    ax.plot(step, precise, color=RED, ls="--", lw=1.2, label="precise model")
    ax.plot(step, actual, ".", color=INK, label="what came")
    style.whole_ticks(ax.xaxis)
    return style.finished(ax)
