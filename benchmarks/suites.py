"""A folder of 500 JUnit reports of 2,000 tests each through the whole command, beside a tenth of it."""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BUILDS, TESTS = 500, 2000
MOST_SECONDS, MOST_MEGABYTES, MOST_READING_SECONDS = 20, 700, 12


def write_reports(folder: Path, builds: int) -> None:
    """Simulated: a fifth of the builds break some tests, and each build fixes a broken one with a chance of 30%."""
    rng, broken = random.Random(1), set()
    folder.mkdir()
    for build in range(1, builds + 1):
        broken = {test for test in sorted(broken) if rng.random() > 0.3}
        if rng.random() < 0.2:
            broken.update(rng.sample(range(TESTS), rng.randint(1, 20)))
        lines = [f'<?xml version="1.0" encoding="utf-8"?>\n<testsuites><testsuite name="pytest" tests="{TESTS}">']
        for test in range(TESTS):
            case = f'<testcase classname="tests.test_area_{test // 40}" name="test_{test}" time="{rng.random():.3f}"'
            failure = f'<failure type="Error{test % 97}" message="expected {build}">Traceback</failure>'
            lines.append(f"{case}>{failure}</testcase>" if test in broken else f"{case}/>")
        (folder / f"build-{build}.xml").write_text("\n".join([*lines, "</testsuite></testsuites>"]))


def cost(*arguments: object) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of one command."""
    started = time.perf_counter()
    child = subprocess.Popen([sys.executable, "-m", "bayesrel", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"bayesrel {arguments[0]} failed.")
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6
    elapsed = time.perf_counter() - started
    print(
        f"{arguments[0]}, {Path(str(arguments[1])).name}: {seconds:.1f} s of CPU in {elapsed:.1f} s, {megabytes:.0f} MB"
    )
    return seconds, megabytes


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (Path(scratch, f"{builds} builds") for builds in (BUILDS // 10, BUILDS))
        write_reports(small, BUILDS // 10)
        write_reports(large, BUILDS)
        report = Path(scratch, "report.html")
        reading_seconds, _ = cost("inspect", large)
        small_seconds, small_megabytes = cost("analyse", small, "--seed", 1, "--report", report)
        seconds, megabytes = cost("analyse", large, "--seed", 1, "--report", report)
    targets = {
        "seconds to read": (reading_seconds, MOST_READING_SECONDS),
        "seconds with the report": (seconds, MOST_SECONDS),
        "megabytes": (megabytes, MOST_MEGABYTES),
        "time, against a tenth of the builds": (seconds / small_seconds, 10),
        "memory, against a tenth of the builds": (megabytes / small_megabytes, 10),
    }
    for name, (measured, most) in targets.items():
        print(f"{name}: {measured:.1f}, at most {most}: {'met' if measured <= most else 'MISSED'}")
    sys.exit(any(measured > most for measured, most in targets.values()))


if __name__ == "__main__":
    main()
