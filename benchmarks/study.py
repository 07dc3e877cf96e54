"""The published simulation study as a whole command. The target is 60 s on two cores."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

SPEC = Path(__file__).parent.parent / "models/size_biased_study.toml"


def main() -> None:
    for name, options in {"one process": [], "two workers": ["--workers", "2"]}.items():
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "bayesrel", "study", str(SPEC), "--out", out, *options]
            started = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            print(f"{name:12} {time.perf_counter() - started:5.1f} s", flush=True)


if __name__ == "__main__":
    main()
