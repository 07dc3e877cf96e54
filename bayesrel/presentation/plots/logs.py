"""Plots for the size-biased models."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesrel.data import DetectionLog
from bayesrel.decisions.criteria import RemainingSize
from bayesrel.decisions.goals import LogGoal
from bayesrel.errors import check_choice
from bayesrel.models.draws import flat
from bayesrel.presentation.figures import number, stated
from bayesrel.presentation.plots import style
from bayesrel.presentation.plots.style import BLUE, GREY, INK, RED, SKY, Axes, Figures

if TYPE_CHECKING:
    from bayesrel.models.size_biased.log_fit import LogFit

Plans = int | Sequence[int] | None

SENSITIVE = ("N", "remaining_bugs", "failure_probability", "stopping_phase")  # what `sensitivity` can show
_MAX_PHASES = 400  # drawn ahead, one by one
_MAX_STEPS = 60  # drawn ahead, where phases can be joined


def _sized(fit: Any) -> Any:
    """A suite's fit keeps its size-biased one beside it, and these plots draw that."""
    beside = getattr(fit, "size_biased", None)
    if beside is None:
        return fit
    beside = copy(beside)
    beside.goal = fit.goal
    return beside


def _against_model(ax: Axes, names: Sequence[object], figures: dict[str, Any]) -> Axes:
    at, expected = np.arange(1, len(names) + 1), np.asarray(figures["expected"])
    ax.bar(at, figures["observed"], color=SKY, label="seen")
    ax.vlines(at, figures["lower"], figures["upper"], color=INK, lw=1.3 if len(at) < 40 else 0.5)
    ax.plot(at, expected, "o", color=INK, ms=5 if len(at) < 40 else 2, label="expected, with a 95% range")
    style.name_ticks(ax, names)
    style.whole_ticks(ax.yaxis)
    ax.margins(y=0.2)
    return style.finished(ax)


def _require_phases(fit: Any, plot: str) -> None:
    style.require(
        hasattr(fit, "remaining_size") and isinstance(fit.data, DetectionLog), plot, "a fit to a detection log"
    )


def bugs_by_phase(fit: "LogFit", *, ax: Axes = None) -> Axes:
    """New bugs in each phase, against what the model expects.

    Parameters
    ----------
    fit : Fit
        A fit to a test log.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    fit = _sized(fit)
    _require_phases(fit, "bugs_by_phase")
    ax = style.axes(ax, f"New bugs by phase: {fit.model.name}", "phase", "new bugs")
    return _against_model(ax, fit.data.phases, fit.model._against_the_log(fit)[0].details)


def detections_by_phase(fit: "LogFit", *, ax: Axes = None) -> Axes:
    """Hits on the bugs that each phase found, against what the model expects.

    Parameters
    ----------
    fit : Fit
        A fit to a test log.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    fit = _sized(fit)
    _require_phases(fit, "detections_by_phase")
    ax = style.axes(ax, f"Detections by phase: {fit.model.name}", "phase", "hits on new bugs")
    return _against_model(ax, fit.data.phases, fit.model._detections(fit))


def hits_per_bug(fit: "LogFit", *, ax: Axes = None) -> Axes:
    """How many bugs were hit once, twice and so on, against what the model expects.

    Parameters
    ----------
    fit : Fit
        A fit to a test log.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    fit = _sized(fit)
    style.require(hasattr(fit, "remaining_size"), "hits_per_bug", "a size-biased fit")
    figures = fit.model._against_the_log(fit)[-1].details
    noun = "bugs" if isinstance(fit.data, DetectionLog) else "groups"
    ax = style.axes(ax, f"Hits per bug: {fit.model.name}", "hits in the phase that found it", noun)
    return _against_model(ax, figures["hits"], figures)


def _plans(fit: "LogFit", plans: Plans, given: dict[str, Any]) -> tuple[LogGoal, list[tuple[Any, Any, Any, str]]]:
    """The goal, and for each plan its inputs by step, the phases drawn, its stopping phase and its label."""
    style.require(hasattr(fit, "remaining_size"), "of further testing", "a size-biased fit")
    goal, done = LogGoal.from_options(given, earlier=fit.goal), len(fit.data.phases)
    paces: list[Any] = (
        [fit.mean_inputs if goal.future_inputs is None else goal.future_inputs]
        if plans is None
        else np.ravel(plans).tolist()
    )
    stops = [replace(goal, future_inputs=pace).stopping_phase(fit) for pace in paces]
    # The plot goes a little beyond the latest stop. A plan that never stops is given 30 phases.
    last_stop = max(stop or done + 30 for stop in stops)
    ahead = int(max(1.2 * (last_stop - done) + 2, 4))
    # Where phases can be joined without changing the answer, a long plan is drawn in strides.
    stride = math.ceil(ahead / _MAX_STEPS) if fit._computed else 1
    rows = []
    for pace, stop in zip(paces, stops, strict=True):
        if np.ndim(pace):  # the inputs of each phase
            name, inputs, phases_a_step = "your plan", pace, 1
        else:
            steps = min(math.ceil(ahead / stride), _MAX_PHASES)
            name, inputs, phases_a_step = f"{number(pace)} inputs a phase", [pace * stride] * steps, stride
        if stop:
            name += f": stop after {stop:,}"
        phases = np.r_[1 : done + 1, done + phases_a_step * np.arange(1, len(inputs) + 1)]
        rows.append((inputs, phases, stop, name))
    return goal, rows


def _now(ax: Axes, fit: "LogFit") -> Axes:
    ax.axvspan(0.5, len(fit.data.phases), color="#f1f1f1", zorder=0, label="phases done")
    ax.set_xlim(left=0.5)
    style.whole_ticks(ax.xaxis)
    return style.finished(ax)


def remaining_size(fit: "LogFit", plans: Plans = None, *, ax: Axes = None, **goal: Any) -> Axes:
    """The total size of the bugs left after each phase, with a 95% band.

    Parameters
    ----------
    fit : Fit
        A fit to a test log.
    plans : int or list of int, optional
        The inputs a phase, with one line for each number. By default it is the pace of the fit's goal, or the mean so
        far.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    **goal
        As for `analyse`, such as `epsilon` and `target`.
    """
    fit = _sized(fit)
    wanted, rows = _plans(fit, plans, goal)
    ax = style.axes(ax, "Total size of the bugs left", "phase", "remaining size (median, 95% range)")
    for (inputs, phases, stop, name), look in zip(rows, style.lines(), strict=False):
        lower, median, upper = np.quantile(
            flat(fit.remaining_size(inputs, replicate=wanted.replicate)), [0.025, 0.5, 0.975], axis=0
        )
        ax.fill_between(phases, lower, upper, color=look["color"], alpha=0.13, lw=0)
        ax.plot(phases, median, label=name, **look)
        if stop and stop <= phases[-1]:
            ax.plot(stop, np.interp(stop, phases, median), "o", color=look["color"])
    epsilon = wanted.limit(RemainingSize)
    if epsilon is not None:
        ax.axhline(epsilon, color=GREY, lw=1, label=f"acceptable: {number(epsilon)}")
    ax.set_yscale("symlog", linthresh=10, linscale=0.5)
    ax.yaxis.set_major_formatter(lambda value, _: number(value))
    ax.set_ylim(0, 3 * max(ax.dataLim.y1, 10))
    return _now(ax, fit)


def failure_rate(fit: "LogFit", level: float, *, ax: Axes = None) -> Axes:
    """The inputs that would fail after each phase so far, and after as many again at the same pace."""
    fit = _sized(fit)
    done, tail = len(fit.data.phases), (1 - level) / 2
    sizes = fit.remaining_size([fit.mean_inputs] * min(max(done, 5), 30), replicate=False)
    chances = [flat(fit._chance_of_failing(sizes[..., phase])) for phase in range(sizes.shape[-1])]
    lower, median, upper = np.quantile(chances, [tail, 0.5, 1 - tail], axis=1)
    phases = 1 + np.arange(len(median))
    ax = style.axes(ax, "Inputs that would fail, if it shipped then", "after phase", "")
    ax.fill_between(phases, lower, upper, color=BLUE, alpha=0.15, lw=0, label=f"{stated(level)} range")
    ax.plot(phases[:done], median[:done], "o-", color=BLUE, ms=4, label="so far")
    ax.plot(phases[done - 1 :], median[done - 1 :], color=BLUE, ls="--", label="if testing goes on")
    ax.set_ylim(bottom=0)
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    return _now(ax, fit)


def reliability(fit: "LogFit", plans: Plans = None, *, ax: Axes = None, **goal: Any) -> Axes:
    """The chance that the goal holds after each phase.

    Parameters
    ----------
    fit : Fit
        A fit to a test log.
    plans : int or list of int, optional
        The inputs a phase, with one line for each number. By default it is the pace of the fit's goal, or the mean so
        far.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    **goal
        As for `analyse`, such as `epsilon` and `target`.

    Examples
    --------
    >>> import bayesrel as br
    >>> fit = br.SizeBiased(max_bugs=400).fit(br.datasets.load("simulated-log"), draws=400, seed=1)
    >>> br.plots.reliability(fit, [2000, 4000], epsilon=100).figure.savefig("stopping.png")
    """
    fit = _sized(fit)
    wanted, rows = _plans(fit, plans, goal)
    ax = style.axes(ax, "When testing can stop", "phase", "chance that the goal holds")
    for (inputs, phases, stop, name), look in zip(rows, style.lines(), strict=False):
        chance = fit.reliability_by_phase(**wanted.threshold, future_inputs=inputs, replicate=wanted.replicate)
        ax.plot(phases, chance, label=name, **look)
        if stop and stop <= phases[-1]:
            ax.plot(stop, np.interp(stop, phases, chance), "o", color=look["color"])
    ax.axhline(wanted.target, color=GREY, lw=1, label=f"target: {stated(wanted.target)}")
    style.percent_ticks(ax)
    return _now(ax, fit)


def reliability_by_threshold(
    fit: "LogFit", epsilons: Sequence[float], further_inputs: Sequence[int], *, ax: Axes = None
) -> Axes:
    """The chance that the remaining size is at most each ε: now, as a line, and after each number of further inputs.

    Parameters
    ----------
    fit : Fit
        A fit to a test log.
    epsilons : list of float
        The acceptable remaining sizes.
    further_inputs : list of int
        The numbers of inputs still to be run, with a bar for each.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    fit = _sized(fit)
    style.require(hasattr(fit, "remaining_size"), "reliability_by_threshold", "a size-biased fit")
    from matplotlib import colormaps

    further = np.atleast_1d(further_inputs).tolist()
    table = fit.reliability_by_threshold(epsilons, [0, *further]).to_numpy()
    width = 0.8 / max(len(further), 1)
    at = np.arange(1, len(table) + 1)
    ax = style.axes(ax, "Reliability by threshold", "acceptable remaining size", "chance that the goal holds")
    for step, count in enumerate(further, 1):
        shade = colormaps["Blues"](0.2 + 0.6 * step / len(further))
        ax.bar(at - 0.4 + (step - 0.5) * width, table[:, step], width, color=shade, label=number(count))
    ax.hlines(table[:, 0], at - 0.45, at + 0.45, color=RED, ls=":", label="none")
    style.name_ticks(ax, [number(size) for size in np.atleast_1d(epsilons)])
    style.percent_ticks(ax)
    return style.finished(ax, title="further inputs", title_fontsize=8.5, loc="center left", bbox_to_anchor=(1, 0.5))


def sensitivity(answer: Figures, quantity: str = "remaining_bugs", *, ax: Axes = None) -> Axes:
    """One quantity under each size prior.

    Parameters
    ----------
    answer : Answer
        From `bayesrel.sensitivity` for a log.
    quantity : str, default "remaining_bugs"
        "N", "remaining_bugs", "failure_probability" or "stopping_phase".
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    rows = getattr(answer, "facts", {}).get("priors", [])
    style.require(rows and "size_shape" in rows[0], "sensitivity", "the answer of bayesrel.sensitivity for a log")
    check_choice("quantity", quantity, SENSITIVE)
    name = quantity.replace("_", " ")
    ax = style.axes(ax, f"{name[0].upper()}{name[1:]} by size prior", "shape of the size prior", name)
    for fits, look in ((True, {"color": BLUE, "marker": "o"}), (False, {"color": RED, "marker": "x"})):
        shown = {at: row[quantity] for at, row in enumerate(rows, 1) if row["fits_the_log"] == fits and row[quantity]}
        if shown and quantity != "stopping_phase":
            lower = [value["lower"] for value in shown.values()]
            upper = [value["upper"] for value in shown.values()]
            ax.vlines(list(shown), lower, upper, look["color"])
            shown = {at: value["median"] for at, value in shown.items()}
        if shown:
            ax.scatter(
                list(shown), list(shown.values()), label="suits the log" if fits else "the log contradicts it", **look
            )
    style.name_ticks(ax, [f"{row['size_shape']:g}" for row in rows])
    ax.set(xlim=(0.5, len(rows) + 0.5), ylim=(0, None))
    return style.finished(ax)
