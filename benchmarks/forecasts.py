"""Forecasts on real counts, beside pysrat's best curve by AIC with Poisson noise (`pip install pysrat`).

Each series is cut at 40, 60 and 80% of its rows, and the count in the next 20% is forecast with a 90% interval.
"""

import os
import timeit
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from growth import CURVES
from pysrat.data.nhpp import NHPPData

import bayesrel as br
from bayesrel.decisions import backtest
from bayesrel.models.registry import make_model

DATA = Path(os.environ["BAYESREL_REFERENCE_DATA"]) / "data"
CUTS, LEVEL = (0.4, 0.6, 0.8), 0.9


class Pysrat(br.Model):
    name = "pysrat"
    data_types = (br.FailureCounts,)

    def sample(self, data, draws, rng):
        return {"nothing": np.zeros(draws)}  # it has one estimate, which `arrivals` finds

    def arrivals(self, parameters, data, edges, rng):
        same = NHPPData.from_intervals(intervals=data.lengths, counts=data.counts)
        best = min((curve().fit(same) for curve in CURVES.values()), key=lambda fit: fit.aic_)
        expected = np.maximum(np.diff(best.mvf(data.exposure + edges)), 0)
        return rng.poisson(expected, (len(parameters["nothing"]), len(expected)))


def in_rows(data: br.FailureCounts, rows: int) -> br.FailureCounts:
    parts = np.array_split(np.arange(len(data.counts)), rows)
    return br.FailureCounts([data.counts[part].sum() for part in parts], [data.ends[part[-1]] for part in parts])


def report(title: str, series: list, *forecasters: str) -> None:
    cases = [case for data in series for case in backtest.trials(data, CUTS)]
    for name in forecasters:
        result = backtest.run_trials(lambda early, name=name: make_model(name).fit(early, seed=1).outlook, cases, LEVEL)
        figures = (
            f"coverage {result['coverage']:.0%}  score {result['interval_score']:.2f}  error {result['error']:.2f}"
        )
        print(f"{title:34} {name:12} {len(result['forecasts']):3} forecasts  {figures}", flush=True)


def main() -> None:
    warnings.simplefilter("ignore")  # pysrat warns whenever its EM stops short
    counts = [br.read(path) for path in sorted((DATA / "musa").glob("*g.csv"))]
    times = [br.read(path) for path in sorted((DATA / "musa").glob("*[!g].csv"))]
    report("Musa's counts", counts, "combined", "local-trend", "pysrat")
    report("  each pooled into five rows", [in_rows(data, 5) for data in counts], "combined")
    report("Musa's failure times", times, "combined", "best-curve")
    firefox = pd.read_csv(DATA / "tracker/bugzilla_Firefox-2013.csv").groupby("bug_severity")
    report("Firefox, weekly by severity", [br.read(bugs, group_by="week") for _, bugs in firefox], "combined")
    long = br.FailureCounts(np.random.default_rng(1).poisson(np.linspace(2, 0.5, 700)))  # simulated
    br.forecast(long, 100)
    seconds = min(timeit.repeat(lambda: br.forecast(long, 100, seed=1), number=1, repeat=5))
    theirs = timeit.timeit(lambda: Pysrat().fit(long, seed=1).outlook.new_bugs(100), number=1)
    print(f"700 rows: {seconds:.2f} s, against {theirs:.2f} s for pysrat")


if __name__ == "__main__":
    main()
