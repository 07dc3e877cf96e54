"""A log of a million rows and 10,000 bugs through the whole command, beside a tenth of it; and the limits.

Given the folder of another checkout, it also compares how fast the two read that log.
"""

import io
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import openpyxl

ROOT = Path(__file__).parent.parent
ROUNDS = 3
CAP = 1_500_000_000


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


def write_workbook(path: Path, rows: Iterable[bytes], understate: bool = False) -> None:
    """An xlsx workbook whose one sheet has these pieces of XML as its rows."""
    sheet, empty = "xl/worksheets/sheet1.xml", io.BytesIO()
    openpyxl.Workbook().save(empty)
    with zipfile.ZipFile(empty) as plain, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in set(plain.namelist()) - {sheet}:
            archive.writestr(name, plain.read(name))
        with archive.open(sheet, "w") as member:
            member.write(plain.read(sheet).partition(b"<sheetData")[0] + b"<sheetData>")
            member.writelines(rows)
            member.write(b"</sheetData></worksheet>")
        if understate:
            archive.getinfo(sheet).file_size = 1000


def write_oversized(folder: Path) -> list[Path]:
    with (folder / "large.csv").open("wb") as handle:
        handle.truncate(501 * 2**20)
    million = 10**6
    texts = {
        "deep.json": ["[" * million],
        "deep.xml": ["<testsuite>" * million],
        "long-key.json": [json.dumps([{"k" * 200_000: dict.fromkeys(map(str, range(20_000)), 1)}])],
        "commas.csv": ["," * million] * 150,
        "blank-lines.csv": ["gap\n1\n", *["\n" * million] * 100],
        "empty-lists.json": ["[", *["[]," * million] * 30, "[]]"],
        "one-tag.trx": ['<TestRun name="', *["x" * million] * 100, '"/>'],
        "integer.toml": ["seed = ", "9" * 5000],
    }
    for name, pieces in texts.items():
        with (folder / name).open("w") as handle:
            handle.writelines(pieces)
    write_workbook(folder / "packed.xlsx", [b" " * 2**20] * 201)
    write_workbook(folder / "far-row.xlsx", [b'<row r="2000000000"><c><v>1</v></c></row>'])
    write_workbook(folder / "full-row.xlsx", [b"<row>", *[b"<c/>" * million] * 8, b"</row>"])
    write_workbook(folder / "understated.xlsx", [b" " * million] * 1800, understate=True)
    return sorted(folder.iterdir())


def cost(*arguments: object, status: int = 0, checkout: Path = ROOT) -> tuple[float, float, str]:
    """Seconds and peak megabytes of one command, and its last words. A refusal has only CAP bytes to work in."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "bayesrel", *map(str, arguments)]
    capped = partial(resource.setrlimit, resource.RLIMIT_AS, (CAP, CAP)) if status else None
    child = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, cwd=checkout, preexec_fn=capped
    )
    said = child.stderr.read().decode().strip()
    _, ending, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        sys.exit(f"Unexpected exit status from {command}: {said}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, said


def compare(commands: dict[str, Callable[[], tuple[float, float, str]]]) -> None:
    """Two commands, interleaved so that a busy moment slows both alike."""
    rounds = [[command()[:2] for command in commands.values()] for _ in range(ROUNDS)]
    medians = [[*map(statistics.median, zip(*runs, strict=True))] for runs in zip(*rounds, strict=True)]
    for name, (seconds, memory) in zip(commands, medians, strict=True):
        print(f"{name:24}  {seconds:5.1f} s  {memory:5.0f} MB")
    print(f"{'ratio':24}  {medians[1][0] / medians[0][0]:5.2f} x  {medians[1][1] / medians[0][1]:5.2f} x")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        logs = {rows: Path(name, f"{rows}.csv") for rows in (100_000, 1_000_000)}
        for rows, path in logs.items():
            write_log(path, rows, rows // 100)
        options = ["--model", "size-biased", "--seed", 1]
        compare({f"analyse {rows:,} rows": partial(cost, "analyse", path, *options) for rows, path in logs.items()})
        for other in sys.argv[1:]:
            inspect = partial(cost, "inspect", logs[1_000_000])
            compare({"inspect, other checkout": partial(inspect, checkout=Path(other)), "inspect, this one": inspect})
    with tempfile.TemporaryDirectory() as name:
        small = cost("inspect", "dataset:sys1")[0]
        for path in write_oversized(Path(name)):
            seconds, memory, said = cost("run" if path.suffix == ".toml" else "inspect", path, status=2)
            cause = " ".join(said.split()).rpartition(f"{path.name}: ")[2]
            print(f"refusing {path.name:17} {seconds / small:4.1f} x a small file  {memory:4.0f} MB  {cause[:70]}")


if __name__ == "__main__":
    main()
