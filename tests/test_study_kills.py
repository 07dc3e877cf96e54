import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from bayesrel.jobs.study import study
from bayesrel.studies.cluster import local_cluster

REPLICATES = 12


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    spec = folder / "spec.toml"
    spec.write_text(f"seed = 3\nreplicates = {REPLICATES}\nfit.settings.max_bugs = 400\n[[scenarios]]")
    study(spec, folder / "out", progress=False)
    return spec, (folder / "out/results.csv").read_text()


def written(out):
    return {file: file.stat().st_mtime_ns for file in out.glob("replicates/*.json")}


def wait_for_a_replicate(out):
    deadline = time.monotonic() + 120
    while not written(out):
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.slow
def test_a_killed_study_resumes(undisturbed, tmp_path):
    spec, expected = undisturbed
    with subprocess.Popen([sys.executable, "-m", "bayesrel", "study", spec, "--out", tmp_path]) as process:
        try:
            wait_for_a_replicate(tmp_path)
        finally:
            process.kill()
    before = written(tmp_path)
    assert len(before) < REPLICATES
    assert study(spec, tmp_path, progress=False)["ran"] == REPLICATES - len(before)
    assert before.items() <= written(tmp_path).items()
    assert (tmp_path / "results.csv").read_text() == expected


@pytest.mark.slow
def test_a_killed_worker_changes_nothing(undisturbed, tmp_path):
    spec, expected = undisturbed
    with ThreadPoolExecutor(1) as pool, local_cluster(2) as cluster:
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        assert cluster.scheduler.http_server.address == "127.0.0.1"
        running = pool.submit(study, spec, tmp_path, scheduler=cluster.scheduler_address, progress=False)
        wait_for_a_replicate(tmp_path)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert len(written(tmp_path)) < REPLICATES
        assert running.result(120)["failed"] == 0
    assert (tmp_path / "results.csv").read_text() == expected
