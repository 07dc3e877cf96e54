"""From upload to answer on a warm server, against the same command in a new process.

Every round is a new upload, so each is read and fitted afresh.
With the argument `memory`: whether the server and its workers level off over 100 uploads.
"""

import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import httpx
import psutil

REFERENCE = Path(os.environ["BAYESREL_REFERENCE_DATA"], "data")
CASES = {
    "one version of Hive": (REFERENCE / "histories/trackers/Hive.csv", {"affects_version": "3.0.0", "weekly_rate": 2}),
    "the commercial log": (REFERENCE / "size-biased/Software_Testing_Data_clean_SD.csv", {"one_failure_in": 100}),
    "SYS1": (REFERENCE / "sys1.csv", {"end": 91208, "mission": 14400}),
}
PROGRAM, ROUNDS = [sys.executable, "-m", "bayesrel"], 5
UPLOADS = 100


def one_round(client: httpx.Client, path: Path, fields: dict) -> tuple[float, float, float]:
    """Seconds for the upload and its answer, for another goal, and for the command."""
    marks = [time.perf_counter()]
    key = client.post("/uploads", files={"files": (path.name, path.read_bytes())}).json()["key"]
    client.get(f"/uploads/{key}/reading", params=fields).raise_for_status()
    command = client.get(f"/uploads/{key}/answer", params=fields).json()["command"]
    marks.append(time.perf_counter())
    client.get(f"/uploads/{key}/answer", params=fields | {"target": 0.9}).raise_for_status()
    marks.append(time.perf_counter())
    subprocess.run([*PROGRAM, *shlex.split(command)[1:]], cwd=path.parent, check=True, capture_output=True)
    return marks[1] - marks[0], marks[2] - marks[1], time.perf_counter() - marks[2]


def speed(client: httpx.Client) -> None:
    for name, case in CASES.items():
        rounds = [one_round(client, *case) for _ in range(ROUNDS + 1)][1:]
        page, goal, command = map(median, zip(*rounds, strict=True))
        print(
            f"{name:20} page {page:.2f} s, another goal {goal:.2f} s, command {command:.2f} s: "
            f"{page / command:.2f} of it (at most 1)"
        )


def memory(client: httpx.Client, server: psutil.Process) -> None:
    """Each upload is another small file of made-up counts, which is read and fitted. Every fifth is drawn too."""
    megabytes = []
    for number in range(1, UPLOADS + 1):
        counts = f"week,bugs\n1,{20 + number % 10}\n2,{10 + number // 10}\n3,9\n4,5\n5,2\n"
        key = client.post("/uploads", files={"files": ("counts.csv", counts.encode())}).json()["key"]
        steps = ["reading", "answer", "pictures"] if number % 5 == 0 else ["reading", "answer"]
        for step in steps:
            client.get(f"/uploads/{key}/{step}").raise_for_status()
        megabytes.append(sum(process.memory_info().rss for process in [server, *server.children()]) / 1e6)
        if number % 10 == 0:
            print(f"after {number:3} uploads: {megabytes[-1]:.0f} MB", flush=True)
    second_quarter = median(megabytes[UPLOADS // 4 : UPLOADS // 2])
    last_quarter = median(megabytes[-UPLOADS // 4 :])
    print(
        f"second quarter {second_quarter:.0f} MB, last quarter {last_quarter:.0f} MB: "
        f"{last_quarter / second_quarter:.2f} of it (at most 1.05); peak {max(megabytes):.0f} MB"
    )


def main() -> None:
    with subprocess.Popen(
        [*PROGRAM, "serve", "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            address = re.search(r"http://\S+/", server.stdout.readline())[0]
            with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
                if sys.argv[1:] == ["memory"]:
                    memory(client, psutil.Process(server.pid))
                else:
                    speed(client)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
