import functools
import hashlib
import http.server
import threading
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import bayesrel as br
from bayesrel import datasets
from bayesrel.cli.run import spec_arguments
from bayesrel.data import FailureCounts, GroupedLog
from bayesrel.datasets import catalogue, download, isro

ROOT = Path(__file__).parent.parent
FILES = {
    "musa/sys1g.csv": b"time,fault\n1,4\n1,2\n",
    "musa/sys2g.csv": b"time,fault\n1,7\n",
    isro.PARTS[0]: b"BUG_ID,COUNT,PHASE,INPUTS\nA,3,0,12\n",
    isro.PARTS[1]: b"BUG_ID,COUNT,PHASE,INPUTS\nB,2,1,10\n",
    isro.PARTS[2]: b"BUG_ID,MT,SIP ,ALS\nB,5,10,7\nUNDETECTED,887,350,294\n",
}


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.requests.append(self.path)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Every public set comes from a loopback server, which holds small stand-ins for the real files."""
    (served := tmp_path / "served").mkdir()
    server = http.server.HTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=served))
    server.requests, server.archive = [], served / "data.zip"
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    urls = tuple(f"http://127.0.0.1:{server.server_port}/{name}.zip" for name in ("gone", "data"))
    for name, dataset in catalogue.DATASETS.items():
        if not dataset.shipped:
            origin = replace(dataset.origin, archives=urls, package=None)
            monkeypatch.setitem(catalogue.DATASETS, name, replace(dataset, origin=origin))
    for file, content in FILES.items():
        monkeypatch.setitem(catalogue.CHECKSUMS, file, hashlib.sha256(content).hexdigest())
    publish(server, FILES)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("BAYESREL_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("BAYESREL_REFERENCE_DATA", raising=False)
    yield server
    server.shutdown()
    server.server_close()


def publish(server, files):
    with zipfile.ZipFile(server.archive, "w", zipfile.ZIP_DEFLATED) as archive:
        for file, content in files.items():
            archive.writestr(f"repository/some/folder/{Path(file).name}", content)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("simulated-log", "detection-log"),
        ("simulated-groups", "grouped-log"),
        ("simulated-counts", "failure-counts"),
        ("simulated-runs", "run-counts"),
        ("simulated-tracker", "failure-times"),
        ("sys1", "failure-times"),
    ],
)
def test_shipped_examples(name, kind):
    data = datasets.resolve(f"dataset:{name}")
    assert (data.kind, data.source.simulated) == (kind, name != "sys1")
    assert datasets.available(name) and datasets.path(name).parent.samefile(ROOT / "data")
    assert datasets.describe(name).credit in data.source.layout


def test_sys1_knows_its_end():
    assert datasets.load("sys1", end=None) == datasets.resolve(ROOT / "data/sys1.csv", end=91208)
    assert datasets.load("sys1", end=100_000).exposure == 100_000
    with pytest.raises(br.InputError, match="Did you mean 'sys1'"):
        datasets.resolve("dataset:sys 1")


def test_a_spec_passes_a_data_set_through():
    assert spec_arguments(str(ROOT / "models/isro.toml"), None)[:2] == ["analyse", "dataset:isro"]


def test_one_download_fills_the_cache(server, capsys):
    assert not datasets.available("musa/sys1g")
    with pytest.raises(br.InputError, match="not on this machine"):
        datasets.load("musa/sys1g", download=False)
    assert server.requests == []
    assert datasets.load("musa/sys1g") == datasets.load("musa/sys1g") == FailureCounts([4, 2])
    assert datasets.available("musa/sys2g") and datasets.load("musa/sys2g") == FailureCounts([7])
    assert server.requests == ["/gone.zip", "/data.zip"]
    assert "Musa" in capsys.readouterr().err


def test_a_damaged_cache_is_fetched_again(server):
    datasets.path("musa/sys1g").write_text("time,fault\n1,4\n")
    assert datasets.load("musa/sys1g") == FailureCounts([4, 2])


def test_isro_is_built_from_three_files(server):
    phases = ("MT", "SIP", "ALS")
    expected = GroupedLog([1489, 350, 294], [[3, 0, 0], [0, 2, 0]], [[12, 0, 0], [5, 10, 0]], ("MT_A", "ST_B"), phases)
    assert datasets.load("isro") == expected


@pytest.mark.parametrize("fault", ["checksum", "whole zip", "larger", "refused"])
def test_a_failed_download_leaves_nothing_and_says_what_to_do(server, fault, tmp_path, monkeypatch):
    if fault == "checksum":
        publish(server, {"sys1g.csv": b"time,fault\n1,5\n"})
    elif fault == "whole zip":
        server.archive.write_bytes(server.archive.read_bytes()[:200])
    elif fault == "larger":
        monkeypatch.setattr(download, "ARCHIVE_BYTES", 100)
    else:
        server.shutdown()
        server.server_close()
    with pytest.raises(br.InputError, match=rf"{fault}.*sys1g.csv.*BAYESREL_REFERENCE_DATA"):
        datasets.load("musa/sys1g")
    assert not (tmp_path / "cache").exists()


def test_a_local_folder(server, tmp_path, monkeypatch):
    (tmp_path / "sys1g.csv").write_bytes(FILES["musa/sys1g.csv"].replace(b"\n", b"\r\n"))
    (tmp_path / "sys2g.csv").write_text("time,fault\n1,8\n")
    assert datasets.load("musa/sys1g", tmp_path) == FailureCounts([4, 2])
    with pytest.raises(br.InputError, match="wrong checksum"):
        datasets.load("musa/sys2g", tmp_path)
    monkeypatch.setenv("BAYESREL_REFERENCE_DATA", str(tmp_path))
    assert datasets.path("musa/sys1g") == tmp_path / "sys1g.csv"
    assert server.requests == []


@pytest.mark.slow
def test_the_real_files(reference_data):
    loaded = {name: datasets.load(name, reference_data) for name in datasets.names()}
    assert [loaded[name].bugs_found for name in ("commercial", "isro", "musa/sys1g")] == [225, 61, 136]
    assert loaded["musa/sys1"].exposure == loaded["sys1"].exposure
    built = isro.build(*(reference_data / "data" / part for part in isro.PARTS))
    assert built == (reference_data / "data/size-biased/isro_groups.csv").read_bytes()
