"""Plots of one posterior."""

import numpy as np

from bayesrel.errors import check_choice
from bayesrel.models.base import Fit
from bayesrel.models.draws import flat, interval
from bayesrel.presentation.figures import span, stated
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import BLUE, INK, SKY, Axes

_DERIVED = ("remaining_bugs", "failure_probability")


def posterior(fit: Fit, name: str | None = None, level: float = 0.95, *, ax: Axes = None) -> Axes:
    """The posterior of one quantity.

    Parameters
    ----------
    fit : Fit
        A Bayesian fit.
    name : str, optional
        A parameter (by default the first), "remaining_bugs", or for logs "failure_probability". "reach" is shown by
        phase.
    level : float, default 0.95
        The probability that an interval covers.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require(getattr(fit, "method", None) == "bayes", "posterior", "a Bayesian fit")
    names = [*map(str, fit.posterior), *(each for each in _DERIVED if hasattr(fit, each))]
    name = check_choice("quantity", name or names[0], names)
    draws = flat(getattr(fit, name)() if name in _DERIVED else fit.posterior[name])
    if name == "reach" and draws.ndim > 1:
        return _reach_by_phase(fit, draws, level, ax)
    shown = style.label(name.replace("_", " "), 30)
    style.require(np.isfinite(draws).all(), "posterior", f"a model with a finite {shown}")
    ends = interval(draws, level)
    ax = style.axes(ax, f"Posterior of {shown}", shown, "share of draws")
    low, high = np.quantile(draws, [0.001, max(0.985, (1 + level) / 2)], method="inverted_cdf")
    edges = np.linspace(low, high if high > low else low + 1, 41)
    if (draws == np.round(draws)).all():  # bins of whole numbers must hold equally many of them
        width = np.ceil((high - low + 1) / 40)
        edges = low - 0.5 + width * np.arange(np.ceil((high - low + 1) / width) + 1)
        ax.set_xlim(edges[0] - 0.5, max(edges[-1] + 0.5, edges[0] + 5))
        style.whole_ticks(ax.xaxis)
    ax.stairs(np.histogram(draws, edges)[0] / len(draws), edges, fill=True, color=SKY)
    ax.axvline(ends["median"], color=INK, label=f"{span(ends)}, {stated(level)} range")
    for end in ("lower", "upper"):
        ax.axvline(ends[end], color=INK, ls=":", lw=1)
    ax.yaxis.set_major_formatter("{x:.0%}")
    ax.yaxis.get_major_locator().set_params(steps=[1, 2, 5, 10], nbins=5)
    ax.margins(y=0.18)
    return style.finished(ax, loc="upper right")


def _reach_by_phase(fit: Fit, draws: np.ndarray, level: float, ax: Axes) -> Axes:
    ax = style.axes(ax, "The share of bugs within reach", "phase", f"reach (median, {stated(level)} range)")
    lower, median, upper = np.quantile(draws, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    ax.errorbar(np.arange(1, len(median) + 1), median, [median - lower, upper - median], fmt="o", color=BLUE)
    style.name_ticks(ax, fit.data.phases)
    style.percent_ticks(ax)
    ax.set_xlim(0.5, len(median) + 0.5)
    return ax
