import csv
import json
import re
from datetime import date, timedelta
from html.parser import HTMLParser

import numpy as np
import pytest
from conftest import ROOT
from markdown_it import MarkdownIt
from matplotlib import dates
from matplotlib.figure import Figure

import bayesrel as br
from bayesrel.cli import main
from bayesrel.presentation.document import Document

HOSTILE = ["<script>document.title='ran'</script>", r"$\frac{ $ & <img src=x>", "\x1b[31m第三 {{ 7 * 7 }}"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.text += " " * (tag == "td")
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


@pytest.fixture(scope="module")
def release():
    return br.analyse("dataset:simulated-tracker", affects_version="3.3", max_rate="2/week", max_open=40, seed=1)


def printed_pages(browser, path):
    page = browser.new_page()
    page.goto(path.as_uri())
    return max(len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) for paper in ("A4", "Letter"))


def test_the_report_is_self_contained(hostile_report):
    page = page_at(hostile_report)
    assert len(page.sources) == 8 and all(source.startswith("data:image/svg+xml") for source in page.sources)
    assert "script" not in page.tags and HOSTILE[0] in page.text and "{{ 7 * 7 }}" in page.text
    assert "\x1b" not in page.text and "bayesrel.analyse(data, seed=1)" in page.text


def test_the_report_follows_a_release_meeting(release, browser, tmp_path):
    release.report(path := tmp_path / "report.html")
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(path.as_uri())
    title, verdict = (" ".join(block.split()) for block in release.text().split("\n\n")[:2])
    assert page.title() == page.inner_text("h1") == title and verdict.startswith(page.inner_text(".verdict"))
    assert [image.get_attribute("alt") for image in page.locator("img:visible").all()] == ["When will the goal be met?"]
    for part in (".banner", ".criteria", ".figures", ".board figure"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768
    folds = page.locator("summary")
    assert folds.all_inner_texts() == ["The rest of the answer", "How far to trust it", "Diagnostics"]
    assert not page.is_visible(".checks") and printed_pages(browser, path) == 1
    for fold in folds.all():
        fold.click()
    assert page.is_visible(".checks") and all(sentence in page.inner_text("body") for sentence in release.sentences)


def test_a_notebook_shows_the_first_screen_and_loses_nothing(release):
    first_screen, *folded = (Page(part).text for part in release._repr_html_().split("<details"))
    assert release._screen.headline in first_screen and release._screen.figures[0].label in first_screen
    assert all(sentence in first_screen + "".join(folded) for sentence in release.sentences)


@pytest.mark.slow
def test_a_planned_version_is_drawn_beside_earlier_ones_and_no_column_repeats():
    answer = br.analyse("dataset:simulated-project", affects_version="4.3.0", max_open=[30, "Blocker=0"], seed=1)
    *earlier, so_far, _, forecast, limit = Document(answer).pictures[0].draw(ax=axes()).lines
    assert [line.get_ydata()[-1] for line in earlier] == answer.tables["Earlier releases"]["open then"].tolist()
    assert so_far.get_ydata()[-1] == forecast.get_ydata()[0] == answer["backlog"]["open_now"]
    assert forecast.get_xdata()[-1] == 0 and limit.get_ydata()[0] == 30
    assert "**To fix · severity: Blocker · owner: storage team**\n\n| bug | open for | title |" in answer.to_markdown()


def test_the_pictures_of_a_release_show_its_figures(release):
    with (ROOT / "data/simulated_tracker.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(line for line in file if line[0] != "#") if "3.3" in row.values()]
    found, _, forecast = (patch.get_data() for patch in br.plots.arrivals(release.fit, ax=axes()).patches)
    assert found.values.sum() == len(rows) and set(np.diff(found.edges).round(6)) == {7}
    assert found.edges[-1] == forecast.edges[0] and dates.num2date(forecast.edges[0]).date() == date(2026, 5, 16)

    curve, _, *marks = br.plots.goal_chance(release, ax=axes()).lines
    assert curve.get_ydata()[0] == release["reliability"] and len(marks) == 3
    for mark, ready in zip(marks, release["ready"], strict=True):
        assert dates.num2date(day := mark.get_xdata()[0]).date().isoformat() == ready["date"]
        assert np.interp(day, *curve.get_data()) == pytest.approx(ready["chance"], abs=0.01)

    past = br.plots.open_bugs(release.fit, ax=axes()).lines[0]
    assert past.get_ydata()[-1] == sum(not row["Resolved"] for row in rows)
    eve = date(2026, 3, 15)
    then = br.analyse("dataset:simulated-tracker", affects_version="3.3", until=str(eve), seed=1)["backlog"]
    drawn = np.interp(dates.date2num(eve + timedelta(days=1)), *past.get_data())
    assert drawn == pytest.approx(then["open_now"], abs=1)


def test_the_summary_says_what_the_answer_does_and_keeps_names_as_text(tmp_path, capsys):
    name = "<b>[x](y) \\ *5* @team #12 www.a.example"
    rows = "".join(f"Bug,2.1,{name},2026-01-{day:02}\n" for day in (1, 2, 3, 9, 20))
    (file := tmp_path / "_jira_.csv").write_text(f"Issue Type,Affects Version/s,Component/s,Created\n{rows}")
    out, goal = tmp_path / "summary.md", ["--max-rate", "0.01/week", "--require-target"]
    assert (
        main(["analyse", str(file), "--by", "component", "--seed", "1", *goal, "--markdown", str(out), "--json"]) == 3
    )
    page = Page(MarkdownIt("commonmark").enable("table").render(out.read_text(encoding="utf-8")))
    sentences = json.loads(capsys.readouterr().out)["summary"]
    shown = page.text.replace("\u2060", "")
    assert all(text in shown for text in [name, "_jira_.csv", "How far to trust it", *sentences])
    assert not {"a", "b"} & set(page.tags) and page.tags.count("table") == 5
    assert not re.search(r"@team|#12|www\.", page.text)


@pytest.mark.slow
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
    assert "is 87%" in page_at(tmp_path / "out.html").text


@pytest.mark.slow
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
        ("fit dataset:simulated-counts --model goel-okumoto", 6),
        ("forecast dataset:simulated-log", 2),
        ("forecast dataset:simulated-tracker --horizon 5y --after 3d", 3),
        ("backtest dataset:simulated-counts --model local-trend", 2),
        ("backtest dataset:simulated-runs", 1),
        ("sensitivity dataset:simulated-log --shapes 0.5,4 --draws 400", 4),
        ("sensitivity dataset:sys1 --model weibull", 0),
        ("compare dataset:simulated-counts --method mle", 1),
        ("release dataset:sys1 --mission 14400 --costs 1,50,0.001 --target 0.5 --resources models/resources.toml", 8),
        ("release --seeding 20,15,60", 0),
        ("demonstrate dataset:simulated-log --sequential 0.01,0.1", 1),
        ("run models/imperfect_repair.toml", 1),
        ("analyse dataset:simulated-tracker --by version --draws 400", 4),
        ("analyse dataset:sys1 --model jelinski-moranda --target 0.9", 6),
        ("analyse tests/forms/no_failures.csv", 1),
        ("analyse tests/forms/no_growth.csv", 4),
    ],
)
def test_every_command_reports(command, pictures, browser, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    out = tmp_path / "out.html"
    seed = [] if re.match("demonstrate|run|release --", command) else ["--seed", "1"]
    assert main([*command.split(), *seed, "--report", str(out)]) == 0
    page = page_at(out)
    assert len(page.sources) == page.tags.count("figcaption") == pictures and f"bayesrel {command}" in page.text
    assert "How far to trust it" in page.text and printed_pages(browser, out) <= 2
    assert not re.search(r"Uniform\(|\d\.0*[1-9]\d{6}", page.text)  # an unrounded figure


@pytest.mark.slow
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
