"""A real `bayesrel serve` for tests, with a temporary folder of its own."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import httpx

PATIENCE = 180  # seconds; only a failing test waits so long


class Server(NamedTuple):
    process: subprocess.Popen
    address: str
    scratch: Path
    client: httpx.Client

    def send(self, files, **options):
        parts = [("files", (quote(name, safe=""), content)) for name, content in files.items()]
        return self.client.post("/uploads", files=parts, **options)

    def upload(self, files):
        return self.send(files).raise_for_status().json()["key"]

    def ask(self, key, step, **fields):
        return self.client.get(f"/uploads/{key}/{step}", params=fields)

    def copies(self, name):
        return list(self.scratch.glob(f"bayesrel-*/*/files/{name}"))


@contextmanager
def serving(scratch, program=(sys.executable, "-m", "bayesrel"), cwd=None, stderr=None, **environment):
    command = [*map(str, program), "serve", "--port", "0", "--no-browser"]
    environment = os.environ | {"TMPDIR": str(scratch)} | environment
    # In a group of its own, which a test can interrupt as a terminal does.
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=stderr, text=True, cwd=cwd, env=environment, process_group=0
    ) as process:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
            with httpx.Client(base_url=address, timeout=PATIENCE, trust_env=False) as client:
                yield Server(process, address, scratch, client)
        finally:
            process.terminate()
            process.wait(PATIENCE)


def figures(answer):
    """An answer's JSON, without the one figure that differs between runs."""
    if not isinstance(answer, dict):
        return answer
    return {key: figures(value) for key, value in answer.items() if key != "seconds"}


def work_for_ever(note):
    note.write_text(str(os.getpid()))
    while True:
        time.sleep(1)
