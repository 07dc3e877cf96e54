"""Rolling forecasts on a history, scored against what came next."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bayesrel.data import DetectionLog, FailureTimes
from bayesrel.errors import InputError, check_probability
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook

CUTS = (0.4, 0.5, 0.6, 0.7, 0.8)
WINDOW = 0.2


class Trial(NamedTuple):
    """The data up to a cut, and the new bugs that came within the horizon after it."""

    early: Any
    horizon: float
    actual: int


def trials(data: Any, cuts: Sequence[float] = CUTS, horizon: float | None = None) -> list[Trial]:
    """Cuts are shares of the rows, or of the time for failure times. The horizon is a fifth of either, if not given."""
    cuts = sorted(check_probability("A cut", cut) for cut in cuts)
    found = _by_time(data, cuts, horizon) if isinstance(data, FailureTimes) else _by_rows(data, cuts, horizon)
    # In a short history, several cuts can fall on the same row.
    by_cut = {trial.early.exposure: trial for trial in found}
    return list(by_cut.values())


def _by_time(data: FailureTimes, cuts: Sequence[float], horizon: float | None) -> Iterator[Trial]:
    length = horizon or WINDOW * data.exposure
    for cut in cuts:
        early = data.head(cut)
        end = early.exposure + length
        # The factors allow for rounding, where the horizon ends at the end of the data or on a failure.
        if end <= data.exposure * (1 + 1e-9):
            found_by_end = int((data.times <= end * (1 + 1e-12)).sum())
            yield Trial(early, length, found_by_end - early.bugs_found)


def _by_rows(data: Any, cuts: Sequence[float], horizon: float | None) -> Iterator[Trial]:
    counts = data.to_counts() if isinstance(data, DetectionLog) else data
    ends, rows = counts.ends, len(counts.ends)
    for cut in cuts:
        done = round(cut * rows)
        if not 1 <= done < rows:
            continue
        start = ends[done - 1]
        if horizon is None:
            last = min(max(round((cut + WINDOW) * rows), done + 1), rows)
        elif start + horizon <= ends[-1] * (1 + 1e-9):  # rows cannot be split, so take the nearest end
            last = done + 1 + int(np.abs(ends[done:] - start - horizon).argmin())
        else:
            continue
        # A log's phases without inputs have no row among the counts.
        kept = np.flatnonzero(data.inputs)[done - 1] + 1 if isinstance(data, DetectionLog) else done
        yield Trial(data.first(kept), float(ends[last - 1] - start), int(counts.counts[done:last].sum()))


def score(forecasts: Sequence[dict[str, Any]], level: float) -> dict[str, float | None]:
    """Coverage, and on log(1 + count): the interval score (Gneiting and Raftery, 2007) and the median's error."""
    if not forecasts:
        return dict.fromkeys(("coverage", "interval_score", "error"))
    lower, median, upper = (
        np.log1p([row["new_bugs"][end] for row in forecasts]) for end in ("lower", "median", "upper")
    )
    actual = np.log1p([row["actual"] for row in forecasts])
    miss = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return {
        "coverage": float((miss == 0).mean()),
        "interval_score": float((upper - lower + 2 / (1 - level) * miss).mean()),
        "error": float(np.abs(median - actual).mean()),
    }


def run_trials(forecaster: Callable[[Any], Outlook], cases: Sequence[Trial], level: float) -> dict[str, Any]:
    """The forecast at each cut, and their score. A cut at which the forecaster refuses is only counted."""
    rows, refusals = [], []
    for early, horizon, actual in cases:
        try:
            new_bugs = interval(forecaster(early).new_bugs(horizon), level)
        except InputError as error:
            refusals.append(str(error))
            continue
        rows.append({"cut": early.exposure, "horizon": horizon, "actual": actual, "new_bugs": new_bugs})
    message = refusals[0] if refusals else ""
    return score(rows, level) | {"forecasts": rows, "refused": len(refusals), "message": message}
