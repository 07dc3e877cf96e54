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
from bayesrel.models.trackers.regression import LEVEL, Regression, Windows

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


def pooled_fit(prior: Regression, projects: list[Windows], worth: float = 60) -> Regression:
    """That prior with its features' coefficients fitted afresh. Each project counts as much as `worth` windows."""
    seen = Windows.joined(
        [replace(each, weights=worth * each.weights / each.weights.sum()) for each in projects if len(each.weights)]
    )
    start = dict.fromkeys(prior.rate, 0.0) | {LEVEL: -3.0}
    vague = replace(prior, rate=start, shape=dict.fromkeys(prior.shape, 0.0), precision=np.eye(len(start)))
    for _ in range(4):
        peak = vague.at_mode(seen)
        means = peak.means(seen)

        def misfit(shape: np.ndarray, means: np.ndarray = means) -> float:
            shapes = np.exp(seen.matrix(prior.shape) @ shape)
            return shape[1:] @ shape[1:] - seen.weights @ log_negative_binomial(seen.counts, means, shapes)

        shape = optimize.minimize(misfit, list(vague.shape.values()), tol=1e-2).x
        vague = replace(vague, shape=dict(zip(prior.shape, shape.tolist(), strict=True)))
    return replace(prior, rate=peak.rate, shape=vague.shape)


def show_prior(title: str, prior: Regression) -> None:
    """As it is shipped: to two decimals."""
    for name, coefficients in (("rate", prior.rate), ("shape", prior.shape)):
        print(f"{title}: {name}=", {feature: round(value, 2) for feature, value in coefficients.items()}, sep="")
