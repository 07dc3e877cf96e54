"""`bayesrel serve` over HTTP: whom it answers, what it keeps, and that it adds nothing to the commands."""

import http.client
import json
import os
import shlex
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import anyio
import httpx
import pytest
from conftest import ROOT
from serving import figures, serving, work_for_ever

from bayesrel.cli import main
from bayesrel.errors import InputError
from bayesrel.jobs.run import run
from bayesrel.models.base import Model
from bayesrel.readers import limits
from bayesrel.web import answers
from bayesrel.web.fields import Query
from bayesrel.web.uploads import KEPT, Uploads
from bayesrel.web.workers import Workers

pytestmark = pytest.mark.slow

TRACKER = (ROOT / "data/simulated_tracker.csv").read_bytes()


def counts(*bugs):
    return ("week,bugs\n" + "".join(f"{week},{count}\n" for week, count in enumerate(bugs, 1))).encode()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.example"},
        {"Host": "127.0.0.1.elsewhere.example"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_another_site_is_refused(server, headers):
    key = server.upload({"mine.csv": counts(9, 5, 2)})
    assert server.client.get(f"/uploads/{key}/reading", headers={"Origin": server.address}).is_success
    assert server.client.get(f"/uploads/{key}/reading", headers=headers).status_code == 403
    assert server.send({"theirs.csv": counts(1, 2)}, headers=headers).status_code == 403
    assert not server.copies("theirs.csv")


def test_an_oversized_upload_is_refused_before_it_is_sent(server):
    connection = http.client.HTTPConnection("127.0.0.1", httpx.URL(server.address).port, timeout=60)
    size = {"Content-Length": str(2 * limits.FILE_BYTES), "Content-Type": "multipart/form-data; boundary=x"}
    connection.request("POST", "/uploads", headers=size)
    reply = connection.getresponse()
    assert reply.status == 413 and "limit of 500 MiB" in json.load(reply)["html"]
    connection.close()
    assert server.client.post("/uploads", content=iter([b"of no stated length"])).status_code == 411


def test_an_upload_has_the_readers_limits(server):
    reply = server.ask(server.upload({"wide.csv": b"," * 20_000 + b"\n1\n"}), "reading")
    assert reply.status_code == 400 and "5,000" in reply.text and str(server.scratch) not in reply.text


@pytest.mark.parametrize("name", ["../up.csv", "/root.csv", "a/../../up.csv", "", ".", "a\0.csv"])
def test_a_name_is_no_path(server, name):
    assert server.send({name: counts(3, 2)}).status_code == 400
    assert not list(server.scratch.rglob("up.csv"))


def test_no_field_or_name_reaches_another_file(server):
    key = server.upload({"dataset:sys1": counts(9, 5, 2)})
    assert server.ask(key, "answer.json").json()["data"]["bugs"] == 16
    for field in ("source", "save", "report", "markdown", "resources", "scheduler"):
        assert server.ask(key, "answer", **{field: str(server.scratch / "made")}).status_code == 400
    assert not (server.scratch / "made").exists()
    assert server.client.post("/examples/commercial").status_code == 400  # it would be downloaded


def test_uploads_at_once_do_not_mix(server):
    def bugs_in(first):
        return server.ask(server.upload({"same.csv": counts(first, 5, 2)}), "answer.json").json()["data"]["bugs"]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(bugs_in, [10, 20, 30, 40])) == [17, 27, 37, 47]


def test_the_command_that_it_shows_gives_the_same_answer(server, tmp_path, monkeypatch, capsys):
    (tmp_path / "-my export.csv").write_bytes(TRACKER)
    monkeypatch.chdir(tmp_path)
    key = server.upload({"-my export.csv": TRACKER})
    for goal in ({"weekly_rate": "2", "target": "0.8"}, {"allowed_bugs": "5", "mission_days": "30"}, {}):
        fields = {"affects_version": "3.3", "severity": "Major", **goal}
        assert main([*shlex.split(server.ask(key, "answer", **fields).json()["command"])[1:], "--json"]) == 0
        assert figures(server.ask(key, "answer.json", **fields).json()) == figures(json.loads(capsys.readouterr().out))


def test_a_new_goal_takes_no_new_fit(tmp_path, monkeypatch):
    upload, fitted, fit = Uploads(tmp_path).of_example("simulated-tracker"), [], Model.fit
    monkeypatch.setattr(Model, "fit", lambda self, *given, **more: fitted.append(self) or fit(self, *given, **more))

    def ask(**fields):
        return answers.analysed(Query.of_form(upload, fields.items()))

    ask(affects_version="3.3", max_open="10")
    assert len(fitted) == 1
    changed = ask(affects_version="3.3", weekly_rate="2")
    assert len(fitted) == 1
    asked = {"source": "dataset:simulated-tracker", "affects_version": "3.3", "max_rate": "2/week", "seed": 1}
    assert changed["ready"] == run("analyse", asked)[0]["ready"]


def test_cancelled_work_is_ended(tmp_path):
    async def cancel_once_begun():
        async def has_begun():
            return noted.exists() and bool(noted.read_text())

        await Workers().work(work_for_ever, noted, unwanted=has_begun)

    noted = tmp_path / "pid"
    with pytest.raises(InputError, match="stopped"):
        anyio.run(cancel_once_begun)
    with pytest.raises(ProcessLookupError):
        os.kill(int(noted.read_text()), 0)


def test_only_the_latest_uploads_are_kept(tmp_path):
    uploads = Uploads(tmp_path)
    first, *rest = (uploads.keep(uploads.of_example("sys1")) for _ in range(KEPT + 1))
    assert not first.folder.exists() and all(uploads.get(upload.key).folder.exists() for upload in rest)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_uploads_are_removed_at_exit(ending, tmp_path):
    with serving(tmp_path) as server:
        server.ask(server.upload({"secret.csv": counts(9, 5, 2)}), "answer").raise_for_status()
        assert server.copies("secret.csv")
        server.process.send_signal(ending)
        assert server.process.wait(60) == 0 and not list(tmp_path.glob("bayesrel-*"))


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "it is in use" in capsys.readouterr().err


def test_a_loaded_spec_fills_fields_and_none_of_its_paths_is_used(server, tmp_path):
    (dates := tmp_path / "dates.csv").write_text("version,date\n3.10,2024-01-10\n")
    spec = f"""file = '{dates}'
        [options]
        releases = '{dates}'
        report = '{tmp_path / "made.html"}'
        affects-version = 3.10
        severity = ["Blocker", "Major"]
        mission = "12w"
        max_open = [30, "Blocker,Critical=5"]
    """
    reply = server.client.get(f"/specs/{server.upload({'spec.toml': spec.encode()})}").json()
    assert reply["fields"] == {
        "affects_version": "3.10",
        "severity": "Blocker,Major",
        "check.count": "on",
        "mission_days": "84",
        "allowed_bugs": "0",
        "max_open": "30",
        "max_open.Blocker,Critical": "5",
    }
    assert "opens no file" in reply["notes"][0] and "no field for the spec's report" in reply["notes"][1]
    assert list(tmp_path.iterdir()) == [dates]


@pytest.mark.parametrize(
    ("spec", "message"),
    [("[options", "not valid TOML"), ("command = 'fit'", "only analyses"), ("[options]\nmision = 3", "Did you mean")],
)
def test_a_bad_spec_is_refused(server, spec, message):
    reply = server.client.get(f"/specs/{server.upload({'spec.toml': spec.encode()})}")
    assert reply.status_code == 400 and message in reply.text and str(server.scratch) not in reply.text


def test_a_file_of_another_kind_clears_what_it_cannot_take(server):
    key = server.upload({"counts.csv": counts(9, 5, 2)})
    reply = server.ask(key, "opening", affects_version="3.3", **{"column.opened": "Created"}).json()
    assert reply["fields"] == {"affects_version": "", "column.opened": ""} and len(reply["notes"]) == 2


def test_a_version_that_the_new_file_lacks_is_named(server):
    key = server.upload({"export.csv": TRACKER})
    reply = server.ask(key, "opening", affects_version="4.0").json()
    assert reply["fields"]["affects_version"] == "" and "lacks 4.0" in reply["notes"][0]
    dates = server.upload({"dates.csv": b"version,date\n4.0,2031-01-10\n"})
    reply = server.ask(key, "opening", affects_version="4.0", releases=f"{dates}/dates.csv").json()
    assert not reply["fields"] and "no bugs to count for 4.0" in reply["notes"][0]
