import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
from conftest import ROOT
from matplotlib.figure import Figure

import bayesrel as br
from bayesrel.cli import main

HOSTILE = ["<script>document.title='ran'</script>", r"$\frac{ $ & <img src=x>", "\x1b[31m第三 {{ 7 * 7 }}"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.text += text


def page_at(path):
    return Page(path.read_text(encoding="utf-8"))


def axes():
    return Figure().add_subplot()


@pytest.fixture(scope="module")
def hostile_report(tmp_path_factory):
    made = br.SizeBiased().simulate(phases=3, seed=1)
    path = tmp_path_factory.mktemp("report") / "report.html"
    br.analyse(br.DetectionLog(made.inputs, made.hits, phases=HOSTILE), seed=1).report(path)
    return path


def test_the_report_is_self_contained_and_in_order(hostile_report):
    page = page_at(hostile_report)
    parts = ["Keep testing.", "How far to trust it", "Pictures", "Checks", "How the file was read", "To repeat it"]
    assert [page.text.index(part) for part in parts] == sorted(page.text.index(part) for part in parts)
    assert len(page.sources) == 7 and all(source.startswith("data:image/svg+xml") for source in page.sources)
    assert "script" not in page.tags and HOSTILE[0] in page.text and "{{ 7 * 7 }}" in page.text
    assert "\x1b" not in page.text and "bayesrel.analyse(data, seed=1)" in page.text


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on the PATH")
def test_the_report_in_a_browser(hostile_report, tmp_path):
    def browse(*flags):
        quiet = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
        quiet += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
        as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        command = ["chromium", "--headless", *quiet, *as_root, *flags, hostile_report.as_uri()]
        return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout

    page = Page(browse("--dump-dom"))
    assert "script" not in page.tags and page.tags.count("img") == 7 and HOSTILE[0] in page.text
    browse(f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 5


@pytest.mark.parametrize(
    ("model", "data", "method"),
    [
        (br.SizeBiasedReach(learn_shape=True), "simulated-log", None),
        (br.GroupedSizeBiased(), "simulated-groups", None),
        (br.JelinskiMoranda(), "sys1", "mle"),
        (br.CombinedCurves(), "simulated-counts", None),
        (br.GrowthCurve("duane"), "simulated-counts", None),
        (br.GrowthCurve("pareto"), "sys1", "mle"),
        (br.growth.SchickWolverton(), "sys1", None),
        (br.growth.LittlewoodVerrallLinear(), "sys1", "mle"),
        (br.growth.CovariateGeometric(), "simulated-counts", None),
        (br.ImpreciseGeometric(), "simulated-runs", None),
        (br.BetaGeometric(), "simulated-runs", None),
        (br.ImpreciseCurve(unscaled=True), "simulated-counts", None),
        (br.CaiFuzzy(), "sys1", None),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_every_kind_of_fit_is_saved_loaded_and_reported(model, data, method, tmp_path, capsys):
    fit = model.fit(br.datasets.load(data), method=method, draws=400, seed=1)
    fit.save(tmp_path / "fit.nc")
    assert br.load(tmp_path / "fit.nc").parameters() == fit.parameters()
    assert main(["report", str(tmp_path / "fit.nc"), "--report", str(tmp_path / "out.html")]) == 0
    page = page_at(tmp_path / "out.html")
    assert model.name in page.text and page.sources and not re.search(r"\b(nan|None)\b", page.text)


def test_given_parameters_are_reported(tmp_path):
    br.JelinskiMoranda().given(100, 1e-6, 90).save(tmp_path / "fit.nc")
    assert main(["report", str(tmp_path / "fit.nc"), "--mission", "14400", "--report", str(tmp_path / "out.html")]) == 0
    assert "is 86.6%" in page_at(tmp_path / "out.html").text


def test_a_saved_fit_remembers_its_goal(tmp_path, capsys):
    saved, out = str(tmp_path / "fit.nc"), str(tmp_path / "out.html")
    main(["analyse", "dataset:simulated-counts", "--mission", "0.5", "--target", "0.9", "--save", saved])
    first = capsys.readouterr().out
    main(["report", saved, "--report", out])
    assert capsys.readouterr().out == first
    assert main(["report", saved, "--report", saved]) == 2 and br.load(saved).goal["mission"] == 0.5


@pytest.mark.parametrize(
    ("command", "pictures"),
    [
        ("fit dataset:simulated-counts --model goel-okumoto", 5),
        ("forecast dataset:simulated-log", 1),
        ("backtest dataset:simulated-counts --model local-trend", 2),
        ("backtest dataset:simulated-runs", 1),
        ("sensitivity dataset:simulated-log --shapes 0.5,4 --draws 400", 4),
        ("compare dataset:simulated-counts --method mle", 1),
        ("release dataset:sys1 --mission 14400 --costs 1,50,0.001 --resources models/resources.toml", 5),
        ("run models/imperfect_repair.toml", 1),
        ("analyse tests/forms/no_failures.csv", 0),
        ("analyse tests/forms/no_growth.csv", 3),
    ],
)
def test_every_command_reports(command, pictures, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert main([*command.split(), "--report", str(tmp_path / "out.html")]) == 0
    page = page_at(tmp_path / "out.html")
    assert len(page.sources) == pictures and f"bayesrel {command}" in page.text


def test_the_repeat_line_repeats_the_run(tmp_path, capsys):
    main(["forecast", "dataset:simulated-counts", "--report", str(tmp_path / "out.html")])
    first = capsys.readouterr().out
    main(re.search(r"bayesrel (forecast .* --seed \d+)", page_at(tmp_path / "out.html").text)[1].split())
    assert capsys.readouterr().out == first


def test_plots_draw_the_fits_own_figures(example_fit):
    ax = axes()
    assert br.plots.bugs_by_phase(example_fit, ax=ax) is ax
    assert [bar.get_height() for bar in ax.patches] == example_fit.data.new_bugs.tolist()
    ax = br.plots.reliability(example_fit, [1000, 4000], epsilon=50, ax=axes())
    marks = [line.get_xydata()[0] for line in ax.lines if line.get_marker() == "o"]
    assert [mark[0] for mark in marks] == [example_fit.stopping_phase(50, inputs) for inputs in (1000, 4000)]
    assert all(0.95 <= mark[1] < 0.99 for mark in marks)
    expected = br.plots.detections_by_phase(example_fit, ax=axes()).lines[0].get_ydata()
    assert expected[0] == pytest.approx(200 * 50 * 1.5e-5 * 2000, rel=0.2)  # bugs × mean size × r × inputs
    shares = br.plots.posterior(example_fit, "remaining_bugs", ax=axes()).patches[0].get_data().values
    assert 0.98 < np.sum(shares) <= 1


def test_a_plot_of_the_wrong_thing_says_what_it_needs(example_fit):
    with pytest.raises(br.InputError, match="failure times or counts"):
        br.plots.growth_curve(example_fit, ax=axes())
    with pytest.raises(br.InputError, match=r"bayesrel\.backtest"):
        br.plots.backtest(example_fit, ax=axes())
