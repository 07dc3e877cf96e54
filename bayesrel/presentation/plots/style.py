"""The look that all plots share. Matplotlib is imported only when one is drawn."""

import math
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from itertools import cycle
from typing import Any, NamedTuple, Protocol

import numpy as np

from bayesrel.errors import InputError
from bayesrel.files import printable
from bayesrel.presentation.figures import number

Axes = Any

# Okabe and Ito's palette. Lines also differ in dashes, for grey print.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY = "#222222", "#777777"
SIZE = (6.0, 3.7)
_MAX_NAMED_TICKS = 12


class Rank(IntEnum):
    """The order of pictures. The first stands on the first screen, and the others are folded away.

    ANSWER is for a picture of the very thing that the headline speaks of.
    """

    REPLAY = -2
    WORK_LIST = -1
    RELEASES = 0
    ANSWER = 1
    BUGS = 2
    CHANCE = 3
    BACKLOG = 4
    OTHER = 5
    DIAGNOSTIC = 6


class Picture(NamedTuple):
    """draw: draws on the `ax` that it is given. caption: what to see in it."""

    draw: Callable[..., Axes]
    caption: str
    rank: Rank = Rank.OTHER


class Figures(Protocol):
    """What the plots of answers draw: JSON facts, and the data that they are about."""

    @property
    def facts(self) -> dict[str, Any]: ...

    @property
    def tested(self) -> Any: ...

    @property
    def fit(self) -> Any: ...


class Shown(NamedTuple):
    """One section's figures."""

    facts: dict[str, Any]
    tested: Any = None
    fit: Any = None


def axes(ax: Axes, title: str, xlabel: str, ylabel: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=SIZE, layout="constrained")[1]
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold")
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="#e4e4e4")
    return ax


def lines() -> Iterator[dict[str, Any]]:
    """The colour and dashes of one line after another, without end."""
    colours = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
    dashes = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
    return ({"color": colour, "ls": dash} for colour, dash in cycle(zip(colours, dashes, strict=True)))


def finished(ax: Axes, **legend: Any) -> Axes:
    """Write large ticks with commas, and add a legend if anything has a label."""
    for axis, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        if axis.get_scale() == "linear" and 10_000 <= max(abs(low), abs(high)) < 1e9:
            axis.set_major_formatter(lambda value, _: number(value))
            axis.get_major_locator().set_params(nbins=5)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=8.5, framealpha=0.85, edgecolor="none", **legend)
    return ax


def label(text: object, most: int = 16) -> str:
    """A user's name for something, kept short and kept from being read as mathematics."""
    shown = printable(str(text))
    return (shown if len(shown) <= most else f"{shown[: most - 1]}…").replace("$", r"\$")


def name_ticks(ax: Axes, names: Sequence[object], most: int = 16) -> None:
    """Names at 1, 2, 3 and so on; every few, where there are many."""
    at = np.arange(0, len(names), math.ceil(len(names) / _MAX_NAMED_TICKS))
    shown = [label(names[each], most) for each in at.tolist()]
    slanted = {"rotation": 30, "ha": "right"} if len(shown) * max(map(len, shown)) > 55 else {}
    ax.set_xticks(at + 1, shown, **slanted)


def whole_ticks(axis: Any) -> None:
    axis.get_major_locator().set_params(integer=True)


def percent_ticks(ax: Axes) -> None:
    ax.set_ylim(-0.02, 1.03)
    ax.yaxis.set_major_formatter("{x:.0%}")


def require(holds: object, plot: str, needs: str) -> None:
    """Refuse what a plot cannot draw, saying what it needs."""
    if not holds:
        raise InputError(f"The plot {plot} needs {needs}. Give it that, or let answer.plot() choose.")


def sheet(pictures: Sequence[Picture]) -> Any:
    """Several pictures in one Matplotlib figure."""
    from matplotlib import pyplot

    columns = 2 if len(pictures) > 1 else 1
    rows = max(math.ceil(len(pictures) / columns), 1)
    figure = pyplot.figure(figsize=(columns * SIZE[0], rows * SIZE[1]), layout="constrained")
    for place, picture in enumerate(pictures, 1):
        picture.draw(ax=figure.add_subplot(rows, columns, place))
    return figure
