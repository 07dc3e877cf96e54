"""A suite's tests by its builds."""

import numpy as np

from bayesrel.data.suites import FAILED, Suite
from bayesrel.presentation.plots.style import Axes, axes, label, name_ticks, require
from bayesrel.presentation.suite_words import build_noun

_COLOURS = {"not run": "#ffffff", "passed": "#cfe8df", "failed": "#b8400a"}  # by state; they differ in grey print too
_MAX_NAMED = 16
_MAX_ROWS, _MAX_COLUMNS = 150, 300  # with more, a cell would be too small to see
_NAME_LENGTH = 22


def results_by_build(suite: Suite, *, ax: Axes = None) -> Axes:
    """Each test that ever failed, in each build. Those that failed last are on top.

    Where there are too many to see, neighbours share a cell, which is red if any of them failed.

    Parameters
    ----------
    suite : Suite
        The data, with at least one failure.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure. The axes are returned.
    """
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    has_failures = isinstance(suite, Suite) and suite.runs.failed.any()
    require(has_failures, "results_by_build", "a suite in which some test failed")
    rows = _rows_in_order(suite.states == FAILED)
    cells = _merged(_merged(suite.states[rows], _MAX_ROWS, axis=0), _MAX_COLUMNS, axis=1)

    title = f"Tests that ever failed: {len(rows):,} of {len(suite.runs.tests):,}"
    ax = axes(ax, title, build_noun(suite), "")
    extent = (0.5, len(suite.phases) + 0.5, len(rows) + 0.5, 0.5)
    colours = ListedColormap(list(_COLOURS.values()))
    ax.imshow(cells, cmap=colours, vmin=0, vmax=2, aspect="auto", interpolation="none", extent=extent)
    ax.grid(visible=False)
    name_ticks(ax, suite.phases)
    if len(rows) <= _MAX_NAMED:
        names = [label(_ending(suite.runs.tests[row]), _NAME_LENGTH) for row in rows]
        ax.set_yticks(np.arange(1, len(rows) + 1), names, fontsize=8)
    else:
        ax.set_ylabel("tests" if len(rows) <= _MAX_ROWS else "tests, several to a line")
    key = [Patch(facecolor=colour, edgecolor="#999999", label=name) for name, colour in _COLOURS.items()]
    # Beside the cells, since below them it would cover long names of builds.
    ax.legend(handles=key, fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1)
    return ax


def _rows_in_order(failed: np.ndarray) -> np.ndarray:
    """By their results from the last build backwards, so that tests which fail together lie together."""
    rows = np.flatnonzero(failed.any(axis=1))
    return rows[np.lexsort(~failed[rows].T)]


def _merged(states: np.ndarray, most: int, axis: int) -> np.ndarray:
    starts = np.linspace(0, states.shape[axis], min(most, states.shape[axis]), endpoint=False).astype(int)
    return np.maximum.reduceat(states, starts, axis=axis)


def _ending(name: str) -> str:
    """Tests' names begin alike, with their package, and differ at the end."""
    return name if len(name) <= _NAME_LENGTH else f"…{name[1 - _NAME_LENGTH :]}"
