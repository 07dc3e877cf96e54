"""The shipped studies as whole commands. The targets on two workers: 60 s for the paper's, and 120 s for the other."""

import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

MODELS = Path(__file__).parent.parent / "models"
SPECS = ("size_biased_study.toml", "stopping_study.toml")
WAYS = {"one process": [], "two workers": ["--workers", "2"]}


def cpu_seconds() -> float:
    """Of the commands that have ended, with their workers. Unlike the clock, other work hardly changes it."""
    return os.times().children_user + os.times().children_system


def main() -> None:
    for spec, (way, options) in product(sys.argv[1:] or SPECS, WAYS.items()):
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "bayesrel", "study", str(MODELS / spec), "--out", out, *options]
            started, cpu_before = time.perf_counter(), cpu_seconds()
            subprocess.run(command, check=True, capture_output=True)
            seconds, cpu = time.perf_counter() - started, cpu_seconds() - cpu_before
            print(f"{spec:24} {way:12} {seconds:5.1f} s, {cpu:5.1f} s of CPU", flush=True)


if __name__ == "__main__":
    main()
