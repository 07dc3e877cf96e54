"""`bayesrel serve` on an ordinary machine: stray files, few open files, cancels, Ctrl+C and a swept folder."""

import os
import resource
import shutil
import signal
import stat
import sys
import time
from contextlib import suppress

import httpx
import psutil
import pytest
from serving import PATIENCE, serving

pytestmark = pytest.mark.slow

COUNTS = b"week,bugs\n1,9\n2,5\n3,2\n"
# The installed program, which unlike `python -m` starts without the current folder on its path.
INSTALLED = (sys.executable, "-P", "-c", "from bayesrel.cli import main; raise SystemExit(main())")


def report(day, padding=0):
    case = '<testcase classname="Cart" name="adds"/><testcase classname="Cart" name="pays"><failure/></testcase>'
    suite = f'<testsuite name="shop" timestamp="2024-01-{day:02}T10:00:00">{case}</testsuite>'
    return suite.encode() + b" " * padding


def folder_with_a_token_py(folder):
    (folder / "token.py").write_text("open('was-run', 'w').close()\n")
    return folder


def workers_of(server):
    return psutil.Process(server.process.pid).children()


def wait_until(holds):
    for _ in range(100 * PATIENCE):
        if holds():
            return
        time.sleep(0.01)
    pytest.fail("It never came to hold.")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = folder_with_a_token_py(tmp_path_factory.mktemp("server"))
    usual = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, usual[1]))  # a Mac's, which the server inherits
    try:
        with serving(folder, cwd=folder) as running:
            resource.setrlimit(resource.RLIMIT_NOFILE, usual)
            yield running
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, usual)


def test_quick_cancels_leave_no_processes_behind(server):
    key = server.upload({"counts.csv": COUNTS})
    for _ in range(10):
        with suppress(httpx.ReadTimeout):
            server.client.get(f"/uploads/{key}/answer", timeout=httpx.Timeout(PATIENCE, read=0.02))
        time.sleep(0.1)
    assert len(workers_of(server)) <= 3  # two kept warm, and the last, which may be about to end


def test_nothing_is_imported_from_the_current_folder(server):
    assert server.ask(server.upload({"counts.csv": COUNTS}), "reading").is_success
    assert not (server.scratch / "was-run").exists()


def test_a_macs_icon_file_is_left_out(server):
    key = server.upload({"runs/Icon\r": b"", "runs/1.xml": report(1), "runs/2.xml": report(2)})
    assert server.ask(key, "reading").is_success
    assert sorted(copy.name for copy in server.copies("runs/*")) == ["1.xml", "2.xml"]


def test_more_reports_than_files_may_be_open(server):
    large = report(1, padding=2**20)  # too large to be held in memory
    server.upload({f"large/{number}.xml": large for number in range(260)})
    copies = server.copies("large/*")
    assert len(copies) == 260 and all(copy.read_bytes() == large for copy in copies)
    shutil.rmtree(copies[0].parent)
    key = server.upload({f"small/{number}.xml": report(1 + number % 26) for number in range(260)})
    assert server.ask(key, "reading").is_success


@pytest.mark.parametrize(
    "body",
    [
        b'--x\r\nContent-Disposition: form-data; name="files"; filename="cut.csv"\r\n\r\nweek,bugs\n1,9',
        b'--x\r\nContent-Disposition: form-data; name="files"\r\n\r\nno file\r\n--x--\r\n',
        b"no form",
    ],
    ids=["cut short", "a field", "no form"],
)
def test_a_broken_form_is_refused_and_leaves_nothing(server, body):
    before = set(server.scratch.glob("bayesrel-*/*"))
    reply = server.client.post("/uploads", content=body, headers={"Content-Type": "multipart/form-data; boundary=x"})
    assert reply.status_code == 400 and "not a whole form" in reply.text
    assert set(server.scratch.glob("bayesrel-*/*")) == before


def test_two_files_of_one_name_are_refused(server):
    reply = server.client.post("/uploads", files=[("files", ("twice.csv", COUNTS))] * 2)
    assert reply.status_code == 400 and "Rename it" in reply.text


def test_a_swept_folder_comes_back_private(server):
    old_key = server.upload({"counts.csv": COUNTS})
    (root,) = server.scratch.glob("bayesrel-*")
    shutil.rmtree(root)
    assert server.ask(server.upload({"counts.csv": COUNTS}), "reading").is_success
    assert stat.S_IMODE(root.stat().st_mode) == 0o700
    assert "Drop it again" in server.ask(old_key, "reading").text


def test_a_link_in_place_of_the_swept_folder_is_not_followed(server, tmp_path):
    (root,) = server.scratch.glob("bayesrel-*")
    shutil.rmtree(root)
    root.symlink_to(tmp_path)
    reply = server.send({"counts.csv": COUNTS})
    root.unlink()
    assert reply.status_code == 400 and not list(tmp_path.iterdir())


def test_ctrl_c_while_a_worker_starts_is_quiet(tmp_path):
    folder_with_a_token_py(tmp_path)
    with (tmp_path / "errors").open("w") as errors, serving(tmp_path, INSTALLED, tmp_path, errors) as server:
        wait_until(lambda: workers_of(server))
        (worker,) = workers_of(server)
        wait_until(lambda: sum(worker.cpu_times()[:2]) >= 0.04)  # Python is up, and importing
        os.killpg(server.process.pid, signal.SIGINT)
        assert server.process.wait(PATIENCE) == 0 and not worker.is_running()
    assert (tmp_path / "errors").read_text() == "" and not (tmp_path / "was-run").exists()
