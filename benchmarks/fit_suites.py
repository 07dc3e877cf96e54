"""Choose the settings of the model `suite` on real histories of builds, leaving each source out in turn.

    BAYESREL_REFERENCE_DATA=FOLDER python benchmarks/fit_suites.py

It records every candidate's loss in fitted/suites.csv, and prints the figures of docs/evidence.md. A candidate takes
the place of the shipped one only if it still gains without the source on which it gains most.
"""

import itertools
import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import bayesrel as br
from bayesrel.data import Runs, Suite
from bayesrel.models.suites import SuiteModel
from bayesrel.models.suites.model import HALF_LIFE_SHARE, LONGEST_HALF_LIFE, USUAL_DRIFT, USUAL_SPREAD, default_priors

SHIPPED = (LONGEST_HALF_LIFE, USUAL_SPREAD, USUAL_DRIFT)
CANDIDATES = list(itertools.product((7.0, 15.0, 30.0), (0.25, 0.5), (0.3, 0.5)))
FIGURES = ["coverage", "interval", "error", "bias", "brier"]


def reference_data():
    return Path(os.environ["BAYESREL_REFERENCE_DATA"])


def suite_of(table):
    """From a table of build, test and result. With no column of bugs, a failing test is a bug."""
    table = table.sort_values("build", kind="stable").reset_index(drop=True)
    build, (test, tests) = pd.factorize(table["build"])[0], pd.factorize(table["test"])
    failed, names_bugs = table["result"] == "fail", "bug" in table
    found = table["bug"][failed].str.split().explode().dropna() if names_bugs else table["test"][failed]
    bug, bugs = pd.factorize(found)
    hits = np.zeros((len(bugs), build.max() + 1), int)
    np.add.at(hits, (bug, build[found.index]), 1)
    runs = Runs(tuple(map(str, tests)), build, test, failed, found.index.to_numpy(), bug, names_bugs)
    return Suite(np.bincount(build), hits, runs=runs)


@cache
def cuts(path):
    """The suite at each cut, with the plan and the outcome of each look ahead. The protocol is that of the docs."""
    suite = suite_of(pd.read_csv(path))
    last, manual = len(suite.phases), suite.runs.names_bugs
    new_tests = np.bincount((suite.states > 0).argmax(axis=1), minlength=last)
    failures = np.bincount(suite.runs.build[suite.runs.failed], minlength=last)
    by_build = np.array([suite.inputs, new_tests, suite.new_bugs, failures])
    places = range(3, last) if manual else [round(last * eighths / 8) for eighths in range(2, 8)]
    looks = (1, 3) if manual else (1, 10)
    return [
        (suite.first(cut), [(n, *by_build[:, cut : cut + n].sum(axis=1).tolist()) for n in looks if cut + n <= last])
        for cut in places
    ]


def scored(draws, truth):
    """The 90% range's scores, on log(1 + count)."""
    low, middle, high = np.log1p(np.quantile(draws, [0.05, 0.5, 0.95], method="inverted_cdf"))
    came = np.log1p(truth)
    miss = max(low - came, came - high, 0)
    return {
        "coverage": miss == 0,
        "interval": high - low + 20 * miss,
        "error": abs(middle - came),
        "bias": middle - came,
    }


def trials(candidate, pattern="*"):
    longest, spread, drift = candidate
    rows = []
    for path in sorted((reference_data() / "data/histories/builds").glob(f"{pattern}.csv.gz")):
        for past, looks in cuts(path):
            model = SuiteModel(min(HALF_LIFE_SHARE * len(past.phases), longest), default_priors(spread), drift)
            outlook = model.fit(past, draws=2000, seed=1).outlook
            kind = "manual" if past.runs.names_bugs else "CI"
            for ahead, executions, new_tests, new_bugs, failures in looks:
                futures = outlook.builds(ahead, executions, new_tests)
                case = {"source": path.name.split("-")[0]}
                rows.append({"task": f"{kind}: new bugs", **case, **scored(futures.new_bugs.sum(axis=1), new_bugs)})
                if kind == "CI" and ahead == 1:
                    case["brier"] = ((futures.failures == 0).mean() - (failures == 0)) ** 2
                rows.append({"task": f"{kind}: failures", **case, **scored(futures.failures.sum(axis=1), failures)})
    return pd.DataFrame(rows, columns=["task", "source", *FIGURES]).astype({"brier": float})


def loss(rows):
    """By source: the mean interval score."""
    return rows.groupby("source")["interval"].mean()


def figures(rows):
    """Every source counts equally, but for the Brier score, in which every case does."""
    table = rows.groupby(["task", "source"])[FIGURES].mean().groupby("task").mean()
    return table.assign(brier=rows.groupby("task")["brier"].mean()).round(3)


def commercial_log():
    """Its later cycles, forecast from the first two and three. No setting was chosen on it."""
    log = br.read(reference_data() / "data/size-biased/Software_Testing_Data_clean_SD.csv")
    new_tests = np.bincount((log.states > 0).argmax(axis=1), minlength=len(log.phases))
    for cut, end in (2, 3), (2, 4), (3, 4):
        past, executions = log.first(cut), int(log.inputs[cut:end].sum())
        futures = SuiteModel().fit(past, seed=1).outlook.builds(end - cut, executions, int(new_tests[cut:end].sum()))
        averaged = br.SizeBiasedAveraged().fit(past, seed=1).outlook.new_bugs(executions)
        print(f"Cycles {cut + 1} to {end} brought {log.new_bugs[cut:end].sum()} new bugs.")
        for name, draws in ("suite", futures.new_bugs.sum(axis=1)), ("size-biased-averaged", averaged):
            print(f"  {name}: {np.quantile(draws, [0.05, 0.5, 0.95], method='inverted_cdf')}")


def main():
    rows = {candidate: trials(candidate) for candidate in CANDIDATES}
    losses = pd.DataFrame({candidate: loss(own) for candidate, own in rows.items()}).T
    losses.rename_axis(["half_life", "spread", "drift"]).round(4).to_csv(Path(__file__).parent / "fitted/suites.csv")
    chosen = {source: losses.drop(columns=source).mean(axis=1).idxmin() for source in losses}
    left_out = pd.concat(rows[candidate].groupby("source").get_group(source) for source, candidate in chosen.items())
    print(losses.round(2), f"Best: {losses.mean(axis=1).idxmin()}. Without each source: {chosen}", sep="\n")
    print("Each source left out:", figures(left_out), "As shipped:", figures(rows[SHIPPED]), sep="\n")
    commercial_log()


if __name__ == "__main__":
    main()
