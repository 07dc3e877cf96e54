"""A log of a million rows and 10,000 bugs through the whole command, beside a tenth of it; and the limits."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

ROUNDS = 3


def write_log(path: Path, rows: int, bugs: int) -> None:
    """A TestRail export of ten runs. Written line by line, since a child's peak memory starts from its parent's."""
    with path.open("w") as handle:
        handle.write("ID,Title,Case ID,Run,Status,Defects,Tested On\n")
        for row in range(rows):
            run, case = divmod(row, rows // 10)
            # Every 50th execution fails. Half of the failures meet a new bug, and the rest one of the latest.
            failure, passed = divmod(row, rows // bugs // 2)
            bug = failure // 2 if failure % 2 else max(failure // 2 - failure % 7, 0)
            result = "Passed," if passed else f"Failed,BUG-{bug}"
            moment = f"2026-03-{run + 1:02} {case // 3600 % 24:02}:{case // 60 % 60:02}:{case % 60:02}"
            handle.write(f'T{row},"Checks case {case}, as a user",C{case},Run {run + 1},{result},{moment}\n')


def write_oversized(folder: Path) -> list[Path]:
    large, packed, deep_json, deep_xml = (
        folder / name for name in ("large.csv", "packed.xlsx", "deep.json", "deep.xml")
    )
    with large.open("wb") as handle:
        handle.truncate(501 * 2**20)
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("sheet.xml", "w") as member:
        for _ in range(201):
            member.write(bytes(2**20))
    deep_json.write_text("[" * 10**6)
    deep_xml.write_text("<testsuite>" * 10**6)
    return [large, packed, deep_json, deep_xml]


def cost(*arguments: object, status: int = 0) -> tuple[float, float]:
    """Seconds and peak megabytes of one command."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "bayesrel", *map(str, arguments)]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, ending, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        sys.exit(f"Unexpected exit status from {command}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        logs = {rows: Path(name, f"{rows}.csv") for rows in (100_000, 1_000_000)}
        for rows, path in logs.items():
            write_log(path, rows, rows // 100)
        # Interleaved, so that a busy moment slows both alike.
        options = ["--model", "size-biased", "--seed", 1]
        rounds = [[cost("analyse", path, *options) for path in logs.values()] for _ in range(ROUNDS)]
        medians = [[*map(statistics.median, zip(*runs, strict=True))] for runs in zip(*rounds, strict=True)]
        for (rows, path), (seconds, memory) in zip(logs.items(), medians, strict=True):
            print(f"{rows:>9,} rows ({path.stat().st_size / 1e6:3.0f} MB)  {seconds:5.1f} s  {memory:5.0f} MB")
        print(f"{'ratio':23}  {medians[1][0] / medians[0][0]:5.1f} x  {medians[1][1] / medians[0][1]:5.1f} x")
        for path in write_oversized(Path(name)):
            print(f"refusing {path.name:14}  {cost('inspect', path, status=2)[0]:5.1f} s")


if __name__ == "__main__":
    main()
