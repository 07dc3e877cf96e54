"""The exact engine and whole commands on the commercial log, beside the cost of the imports."""

import os
import statistics
import subprocess
import sys
import timeit
from pathlib import Path

import bayesrel as br

COMMERCIAL = (
    Path(os.environ["BAYESREL_REFERENCE_DATA"]).resolve() / "data/size-biased/Software_Testing_Data_clean_SD.csv"
)
OPTIONS = ["--model", "size-biased", "--max-bugs", "500", "--recurrence", "last", "--ids", "verbatim"]


def python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def main() -> None:
    log, model = br.read(COMMERCIAL, ids="verbatim"), br.SizeBiased(max_bugs=500, recurrence="last")
    jobs = {
        "imports": lambda: python("-c", "import pandas, xarray, scipy.special"),
        "4,000 exact draws": lambda: model.fit(log, seed=1),
        "the whole command": lambda: python("-m", "bayesrel", "analyse", str(COMMERCIAL), *OPTIONS),
        "the default analysis": lambda: python("-m", "bayesrel", "analyse", str(COMMERCIAL)),
    }
    # Interleaved, so that a busy moment slows all alike.
    rounds = [{name: timeit.timeit(job, number=1) for name, job in jobs.items()} for _ in range(7)]
    seconds = {name: statistics.median(times[name] for times in rounds) for name in jobs}
    for name, value in seconds.items():
        print(f"{name:20} {value:5.2f} s  {value / seconds['imports']:5.2f} x imports")


if __name__ == "__main__":
    main()
