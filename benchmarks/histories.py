"""Real histories cut short, and the scores of 90% forecasts on them. Every source counts equally."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import bayesrel as br
from bayesrel.data.tickets import Tickets

FOLDER = Path(os.environ["BAYESREL_REFERENCE_DATA"]) / "data/histories"


@cache
def projects() -> dict[str, Tickets]:
    return {path.stem: br.read(path).tickets for path in sorted(FOLDER.glob("trackers/*.csv"))}


def scored(draws: np.ndarray, truth: float) -> dict[str, float]:
    """On log(1 + count)."""
    (low, median, high), came = np.log1p(np.quantile(draws, [0.05, 0.5, 0.95], method="inverted_cdf")), np.log1p(truth)
    miss = max(low - came, came - high, 0)
    return {"coverage": float(miss == 0), "score": high - low + 20 * miss, "error": abs(median - came)}


def show(title: str, rows: list[dict] | pd.DataFrame) -> None:
    """Rows have a task, a source and the scores."""
    table = pd.DataFrame(rows).groupby(["task", "source"])[["coverage", "score", "error"]].mean()
    overall = table.groupby("task").mean().assign(source="ALL").set_index("source", append=True)
    print(title, pd.concat([table, overall]).sort_index().round(2).to_string(), sep="\n", end="\n\n", flush=True)
