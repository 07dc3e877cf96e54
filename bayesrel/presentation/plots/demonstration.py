"""The chart of Wald's sequential test."""

import numpy as np

from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import GREEN, INK, RED, Axes, Figures


def sequential_test(answer: Figures, *, ax: Axes = None) -> Axes:
    """Failures against testing, between the lines that accept and reject, from `bayesrel.demonstrate`.

    Parameters
    ----------
    answer : Answer
        From `bayesrel.demonstrate` with `sequential`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    style.require("sequential" in getattr(answer, "facts", {}), "sequential_test", "a demonstration with sequential=")
    test, unit = answer.facts["sequential"], style.label(answer.facts["unit"], 30)
    lines, path = test["lines"], test["path"]
    ax = style.axes(ax, "Wald's sequential test", unit, "failures")
    tested = np.array([0, max(4 * test["first_acceptance"], 1.2 * (test["decided_at"] or 0))])
    accept, reject = (lines[name] + lines["slope"] * tested for name in ("accept", "reject"))
    top = 1.25 * reject[-1]
    if path:
        at, failures = np.r_[0, path["tested"]], np.r_[0, path["failures"]]
        top = max(top, 1.1 * failures[at <= test["decided_at"]].max())
        ax.plot(at, failures, ".-" if len(at) < 40 else "-", color=INK, label="the testing so far")
    for name, line, edge, colour, dash in (("reject", reject, top, RED, "--"), ("accept", accept, -top, GREEN, "-")):
        ax.plot(tested, line, color=colour, ls=dash, label=name)
        ax.fill_between(tested, line, edge, color=colour, alpha=0.12, lw=0)
    ax.set(xlim=tested, ylim=(-0.02 * top, top))
    style.whole_ticks(ax.yaxis)
    return style.finished(ax, loc="upper left")
