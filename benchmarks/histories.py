"""Real histories cut short, and the scores of 90% forecasts on them. Every source counts equally."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize

import bayesrel as br
from bayesrel.data.tickets import Tickets
from bayesrel.models.growth.observations import log_negative_binomial
from bayesrel.models.trackers.regression import Observations, Regression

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


def pooled_fit(projects: list[Observations], worth: float = 60) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The coefficients and steadiness of a regression, where each project counts as much as `worth` windows."""
    seen = Observations.joined(
        [replace(each, weights=worth * each.weights / each.weights.sum()) for each in projects if len(each.weights)]
    )
    size, spread_size = seen.features.shape[1], seen.spread_features.shape[1]
    regression = Regression(np.r_[-3.0, np.zeros(size - 1)], np.eye(size), (0.0,) * spread_size)
    for _ in range(4):
        coefficients = regression.mode(seen)[0]
        means = regression.means(seen, coefficients)

        def misfit(steadiness: np.ndarray, means: np.ndarray = means) -> float:
            shapes = np.exp(seen.spread_features @ steadiness)
            return steadiness[1:] @ steadiness[1:] - seen.weights @ log_negative_binomial(seen.counts, means, shapes)

        steadiness = optimize.minimize(misfit, regression.steadiness, tol=1e-2).x
        regression = replace(regression, steadiness=tuple(steadiness))
    return tuple(coefficients), regression.steadiness
