"""How long answers from a real tracker take, as ratios within one run: medians of interleaved rounds."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from histories import FOLDER

HIVE, ROUNDS = FOLDER / "trackers/Hive.csv", 3


def seconds(arguments: list) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - start


def enlarged(path: Path, times: int) -> Path:
    """Each copy has its own keys and minutes, so that nothing is read only once."""
    table = pd.read_csv(HIVE, parse_dates=["Created", "Resolved"], dtype={"Affects Version/s": str})
    shifts = [pd.Timedelta(minutes=7 * copy) for copy in range(times)]
    copies = [table.assign(Created=table["Created"] + shift, Resolved=table["Resolved"] + shift) for shift in shifts]
    whole = pd.concat(copies, ignore_index=True)
    whole.assign(**{"Issue key": whole.index + 1}).to_csv(path, index=False, date_format="%Y-%m-%d %H:%M")
    return path


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        analyse, version = ["-m", "bayesrel", "analyse", "--seed", 1], ["--affects-version", "3.0.0"]
        commands = {
            "imports": ["-c", "import pandas, xarray, scipy.special"],
            "one version": [*analyse, HIVE, *version],
            "one version, ten times the rows": [*analyse, enlarged(Path(folder, "large.csv"), 10), *version],
            "--by version": [*analyse, HIVE, "--by", "version"],
        }
        rounds = [[seconds(command) for command in commands.values()] for _ in range(ROUNDS)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    for name, median in zip(commands, medians, strict=True):
        print(
            f"{name:32} {median:5.2f} s  {median / medians[0]:5.1f} x imports  {median / medians[1]:4.1f} x one version"
        )


if __name__ == "__main__":
    main()
