"""Forecasts on real counts, beside pysrat's best curve by AIC with Poisson noise (`pip install pysrat`).

Each series is cut at 40, 60 and 80% of its rows, and the count in the next 20% is forecast with a 90% interval.
"""

import os
import timeit
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from growth import CURVES
from pysrat.data.nhpp import NHPPData

import bayesrel as br
from bayesrel.decisions import backtest, forecast

DATA = Path(os.environ["BAYESREL_REFERENCE_DATA"]) / "data"
CUTS, LEVEL, DRAWS = (0.4, 0.6, 0.8), 0.9, 4000


def pysrat(data: br.FailureCounts, horizon: float, draws: int, seed: int) -> forecast.Forecast:
    same = NHPPData.from_intervals(intervals=data.lengths, counts=data.counts)
    best = min((curve().fit(same) for curve in CURVES.values()), key=lambda fit: fit.aic_)
    expected = max(np.diff(best.mvf(np.array([data.exposure, data.exposure + horizon])))[0], 0)
    return forecast.Forecast(np.random.default_rng(seed).poisson(expected, (draws, 1)), np.exp(-expected), {})


def in_rows(data: br.FailureCounts, rows: int) -> br.FailureCounts:
    parts = np.array_split(np.arange(len(data.counts)), rows)
    return br.FailureCounts([data.counts[part].sum() for part in parts], [data.ends[part[-1]] for part in parts])


def report(title: str, series: list, forecasters: dict) -> None:
    cases = [case for data in series for case in backtest.trials(data, CUTS)]
    for name, forecaster in forecasters.items():
        result = backtest.run_trials(partial(forecaster, draws=DRAWS, seed=1), cases, LEVEL)
        figures = (
            f"coverage {result['coverage']:.0%}  score {result['interval_score']:.2f}  error {result['error']:.2f}"
        )
        print(f"{title:34} {name:12} {len(result['forecasts']):3} forecasts  {figures}", flush=True)


def main() -> None:
    warnings.simplefilter("ignore")  # pysrat warns whenever its EM stops short
    counts = [br.read(path) for path in sorted((DATA / "musa").glob("*g.csv"))]
    times = [br.read(path) for path in sorted((DATA / "musa").glob("*[!g].csv"))]
    ours = {"combined": forecast.combined}
    report("Musa's counts", counts, ours | {"local-trend": forecast.local_trend, "pysrat": pysrat})
    report("  each pooled into five rows", [in_rows(data, 5) for data in counts], ours)
    report("Musa's failure times", times, ours | {"best-curve": forecast.best_curve})
    firefox = pd.read_csv(DATA / "tracker/bugzilla_Firefox-2013.csv").groupby("bug_severity")
    report("Firefox, weekly by severity", [br.read(bugs, group_by="week") for _, bugs in firefox], ours)
    long = br.FailureCounts(np.random.default_rng(1).poisson(np.linspace(2, 0.5, 700)))  # simulated
    br.forecast(long, 100)
    seconds = min(timeit.repeat(lambda: br.forecast(long, 100, seed=1), number=1, repeat=5))
    theirs = timeit.timeit(lambda: pysrat(long, 100, DRAWS, 1), number=1)
    print(f"700 rows: {seconds:.2f} s, against {theirs:.2f} s for pysrat")


if __name__ == "__main__":
    main()
