"""Eleven curves on Musa's 32 files by maximum likelihood, beside pysrat (`pip install pysrat`)."""

import os
import time
import warnings
from pathlib import Path

import pandas as pd
from pysrat import nhpp
from pysrat.data.nhpp import NHPPData

import bayesrel as br

CURVES = {
    "goel-okumoto": nhpp.ExponentialNHPP,
    "gamma": nhpp.GammaNHPP,
    "log-logistic": nhpp.LogLogisticNHPP,
    "lognormal": nhpp.LogNormalNHPP,
    "log-extreme-max": nhpp.LogExtremeValueMaxNHPP,
    "weibull": nhpp.LogExtremeValueMinNHPP,
    "pareto": nhpp.Pareto2NHPP,
    "inflection-s": nhpp.TruncatedLogisticNHPP,
    "truncated-normal": nhpp.TruncatedNormalNHPP,
    "truncated-extreme-max": nhpp.TruncatedExtremeValueMaxNHPP,
    "truncated-extreme-min": nhpp.TruncatedExtremeValueMinNHPP,
}


def main() -> None:
    warnings.simplefilter("ignore")  # pysrat warns whenever its EM stops short
    ours = theirs = 0.0
    gains = []
    for path in sorted((Path(os.environ["BAYESREL_REFERENCE_DATA"]) / "data/musa").glob("*.csv")):
        data, table = br.read(path), pd.read_csv(path)
        indicator = table["indicator"].to_numpy() if "indicator" in table else None
        same = NHPPData.from_intervals(
            intervals=table["time"].to_numpy(), counts=table["fault"].to_numpy(), on_boundary=indicator
        )
        for name, rival in CURVES.items():
            started = time.perf_counter()
            loglik = br.GrowthCurve(name).fit(data, method="mle").loglik
            between = time.perf_counter()
            gains.append(loglik - rival().fit(same).llf_)
            ours, theirs = ours + between - started, theirs + time.perf_counter() - between
    print(f"{len(gains)} fits: bayesrel {ours:.1f} s, pysrat {theirs:.1f} s, {theirs / ours:.1f} times faster")
    print(f"log-likelihood gain: least {min(gains):.4f}, most {max(gains):.2f}")


if __name__ == "__main__":
    main()
