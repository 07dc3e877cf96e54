"""The CPU time of the default command, which prints one screen, against its targets. It fails if one is missed."""

import compileall
import sys
import tempfile
from pathlib import Path

import numpy as np
from exact import COMMERCIAL, slowest_campaign
from trackers import ROUNDS, cpu_seconds

import bayesrel

IMPORTS = ["-c", "import pandas, xarray, scipy.special"]
VERSION = ["dataset:simulated-project", "--affects-version", "4.3.0"]


def main(folder: Path) -> bool:
    compileall.compile_dir(Path(bayesrel.__file__).parent, quiet=1)  # as `pip install` leaves it
    slowest_campaign().to_csv(campaign := folder / "campaign.csv")
    questions = {  # each with its target, as a ratio to the imports
        "the commercial log": ([COMMERCIAL], 1.7),
        "the slowest campaign": ([campaign], 1.7),
        "a version": (VERSION, 1.7),
        "with two limits on open bugs": ([*VERSION, "--max-open", "Blocker=0", "--max-open", 30], 2.2),
    }
    commands = [IMPORTS, *(["-m", "bayesrel", "analyse", *asked, "--seed", 1] for asked, _ in questions.values())]
    imports, *medians = np.median([[cpu_seconds(command) for command in commands] for _ in range(ROUNDS)], axis=0)
    print(f"{'imports':30} {imports:5.2f} s")
    met = []
    for (name, (_, target)), seconds in zip(questions.items(), medians, strict=True):
        met.append(seconds <= target * imports)
        verdict = "within" if met[-1] else "OVER"
        print(f"{name:30} {seconds:5.2f} s  {seconds / imports:4.2f} x imports, {verdict} {target}")
    return all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(scratch)))
