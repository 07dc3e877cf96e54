"""The CPU time and memory of answers from trackers, as ratios within one run: medians of interleaved rounds.

It needs Linux, for the memory.
"""

import gzip
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from histories import FOLDER

HIVE, ROUNDS = FOLDER / "trackers/Hive.csv", 3
JDT, JDT_RELEASES = FOLDER / "projects/EclipseJDT.csv.gz", FOLDER / "projects/EclipseJDT.releases.csv"


def usage_of(arguments: list) -> resource.struct_rusage:
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return usage


def cpu_seconds(arguments: list) -> float:
    """Other work on the machine disturbs these less than the clock's."""
    usage = usage_of(arguments)
    return usage.ru_utime + usage.ru_stime


def enlarged(path: Path, times: int) -> Path:
    """Each copy has its own keys and minutes, so that nothing is read only once."""
    table = pd.read_csv(HIVE, parse_dates=["Created", "Resolved"], dtype={"Affects Version/s": str})
    shifts = [pd.Timedelta(minutes=7 * copy) for copy in range(times)]
    copies = [table.assign(Created=table["Created"] + shift, Resolved=table["Resolved"] + shift) for shift in shifts]
    whole = pd.concat(copies, ignore_index=True)
    whole.assign(**{"Issue key": whole.index + 1}).to_csv(path, index=False, date_format="%Y-%m-%d %H:%M")
    return path


def many_versions(folder: str, versions: int = 450) -> tuple[Path, Path]:
    """A simulated export with a release every 8 days and about 40 bugs in each, and the dates of those releases."""
    rng, start = np.random.default_rng(1), pd.Timestamp("2015-01-01")
    names = np.array([f"{1 + at // 50}.{at // 5 % 10}.{at % 5}" for at in range(versions)])
    released = start + pd.to_timedelta(8 * np.arange(versions), "D")
    version = np.repeat(np.arange(versions), rng.poisson(40, versions))
    created = released[version] + pd.to_timedelta(rng.gamma(2, 25, len(version)) - 20, "D")
    resolved = created + pd.to_timedelta(rng.lognormal(2, 1.4, len(version)), "D")
    end = released[-1] + pd.Timedelta(days=14)
    columns = {"Created": created, "Resolved": resolved.where(resolved < end), "Affects Version/s": names[version]}
    bugs, dates = Path(folder, "many.csv"), Path(folder, "many.releases.csv")
    pd.DataFrame(columns)[created < end].to_csv(bugs, index_label="Issue key", date_format="%Y-%m-%d %H:%M")
    pd.DataFrame({"version": names, "released": released}).to_csv(dates, index=False)
    return bugs, dates


def replays() -> None:
    """Twelve weeks should cost at most three single answers."""
    questions = {
        "Hive, one version": [HIVE, "--affects-version", "3.1.0", "--until", "2019-03-01"],
        "the same, with a limit on open bugs": [HIVE, "--affects-version", "3.1.0", "--max-open", 30],
        "a planned release": ["dataset:simulated-project", "--affects-version", "4.3.0"],
        "a short history alone": ["dataset:simulated-tracker", "--since", "2025-12-01"],
    }
    for name, question in questions.items():
        single = ["-m", "bayesrel", "analyse", *question, "--max-rate", "2/week", "--seed", 1]
        rounds = [[cpu_seconds(single), cpu_seconds([*single, "--replay", 12])] for _ in range(ROUNDS)]
        once, twelve = np.median(rounds, axis=0)
        print(f"{name:36} {once:5.2f} s, and with --replay 12 {twelve:5.2f} s: {twelve / once:.1f} x")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        analyse, by_version = ["-m", "bayesrel", "analyse", "--seed", 1], ["--by", "version"]
        of_hive, jdt = ["--affects-version", "3.0.0"], Path(folder, "jdt.csv")
        jdt.write_bytes(gzip.decompress(JDT.read_bytes()))
        analyse_jdt = [*analyse, jdt, "--affects-version", "3.4", "--releases", JDT_RELEASES]
        # First, since a child's peak counts that of this process, which the large files below raise.
        print(f"Eclipse JDT, one version: {usage_of(analyse_jdt).ru_maxrss / 1024:.0f} MB at the peak")
        many, dates = many_versions(folder)
        commands = {
            "imports": ["-c", "import pandas, xarray, scipy.special"],
            "Hive, one version": [*analyse, HIVE, *of_hive],
            "the same, ten times the rows": [*analyse, enlarged(Path(folder, "large.csv"), 10), *of_hive],
            "Hive, --by version": [*analyse, HIVE, *by_version],
            "Eclipse JDT, one version": analyse_jdt,
            "450 versions": [*analyse, many, *by_version],
            "450 versions, with dates": [*analyse, many, *by_version, "--releases", dates],
        }
        rounds = [[cpu_seconds(command) for command in commands.values()] for _ in range(ROUNDS)]
    medians = np.median(rounds, axis=0)
    for name, seconds in zip(commands, medians, strict=True):
        print(f"{name:32} {seconds:5.2f} s  {seconds / medians[0]:5.1f} x imports")


if __name__ == "__main__":
    main()
    replays()
