"""The exact engine and whole commands on logs, beside the cost of the imports."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
from campaigns import cases

import bayesrel as br

COMMERCIAL = (
    Path(os.environ["BAYESREL_REFERENCE_DATA"]).resolve() / "data/size-biased/Software_Testing_Data_clean_SD.csv"
)
OPTIONS = ["--model", "size-biased", "--max-bugs", "500", "--recurrence", "last", "--ids", "verbatim"]


def python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def slowest_campaign() -> br.DetectionLog:
    def cpu_seconds(log: br.DetectionLog) -> float:
        return timeit.timeit(lambda: br.analyse(log, seed=1), timer=time.process_time, number=1)

    logs = [case.log for case in cases()]
    cpu_seconds(logs[0])  # the first answer also pays for imports
    return max(logs, key=cpu_seconds)


def write_logs(folder: Path) -> dict[str, Path]:
    """The slowest of the real campaigns' logs, and simulated ones that are large in one way each."""
    small = br.datasets.load("simulated-log")
    logs = {
        "the slowest campaign": slowest_campaign(),
        "2,000 phases": br.SizeBiased().simulate(N=1000, inputs=20, phases=2000, seed=1),
    }
    for hits in (10, 10**6):
        table = np.array(small.hits)
        table[0, 0] = hits
        logs[f"a bug hit {hits:,} times"] = br.DetectionLog(1000 * small.inputs, table)
    for number, log in enumerate(logs.values()):
        log.to_csv(folder / f"{number}.csv")
    return {name: folder / f"{number}.csv" for number, name in enumerate(logs)}


def main(folder: Path) -> None:
    log, model = br.read(COMMERCIAL, ids="verbatim"), br.SizeBiased(max_bugs=500, recurrence="last")
    jobs = {
        "imports": partial(python, "-c", "import pandas, xarray, scipy.special"),
        "4,000 exact draws": partial(model.fit, log, seed=1),
        "the paper's model": partial(python, "-m", "bayesrel", "analyse", str(COMMERCIAL), *OPTIONS),
    }
    for name, path in ({"the commercial log": COMMERCIAL} | write_logs(folder)).items():
        jobs[name] = partial(python, "-m", "bayesrel", "analyse", str(path))
    # Interleaved, so that a busy moment slows all alike.
    rounds = [{name: timeit.timeit(job, number=1) for name, job in jobs.items()} for _ in range(5)]
    seconds = {name: statistics.median(times[name] for times in rounds) for name in jobs}
    for name, value in seconds.items():
        print(f"{name:28} {value:5.2f} s  {value / seconds['imports']:5.2f} x imports")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
