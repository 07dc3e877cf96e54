"""The page in Chromium, from empty to an answer, held against the command that it shows."""

import json
import re
import shlex
import shutil

import pandas as pd
import pytest
from conftest import ROOT
from playwright.sync_api import expect
from serving import PATIENCE, figures, serving

import bayesrel as br
from bayesrel.cli import main

TRACKER = ROOT / "data/simulated_tracker.csv"
FLAG = re.compile(r"(?<![\w-])--[a-z]")
expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def page(browser, server):
    """Every test also shows that nothing failed in the page, and that it asked for nothing from elsewhere."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    context.set_default_timeout(1000 * PATIENCE)
    page, asked, errors = context.new_page(), [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(server.address)
    yield page
    context.close()
    assert not errors and all(address.startswith((f"{server.address}/", "data:")) for address in asked)


@pytest.fixture
def same_as_command(page, tmp_path, monkeypatch, capsys):
    """Waits for an answer whose command holds `flags`, runs that command in `tmp_path`, and gives its JSON."""
    monkeypatch.chdir(tmp_path)

    def compare(flags=""):
        expect(page.locator("#command")).to_contain_text(f"{flags} --seed 1")
        expect(page.locator("#progress")).to_be_hidden()
        assert main([*shlex.split(page.text_content("#command"))[1:], "--json"]) == 0
        answer, shown = json.loads(capsys.readouterr().out), page.text_content("#answer")
        # Where the command names a flag the page names a field, so those sentences agree up to there.
        openings = [sentence.split("--")[0].strip() for sentence in answer["summary"]]
        assert all(opening in shown for opening in openings)
        assert not FLAG.search(page.text_content("#form") + shown)
        return answer

    return compare


def choose(page, path, button="Choose a file"):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files(path)


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_a_tracker_export_a_goal_and_each_download(page, same_as_command, tmp_path):
    choose(page, shutil.copy(TRACKER, tmp_path))
    assert same_as_command()["data"]["bugs"] > 1000
    page.get_by_label("Affects Version", exact=True).select_option("3.3")
    assert not same_as_command("--affects-version 3.3")["goal"]["given"]
    page.get_by_label("New bugs come slowly").check()
    strict = same_as_command("--max-rate 2/week")
    page.get_by_label("New bugs a week, at most").fill("20")
    answer = same_as_command("--max-rate 20/week")
    assert answer["target_met"] and not strict["target_met"]
    assert page.inner_text(".verdict").startswith("Ready: ") and page.inner_text(".sign") == "Goal met"
    expect(page.locator("#answer img:visible")).to_have_count(1)
    page.get_by_text("The rest of the answer").click()
    assert page.locator("#answer img:visible").count() > 1

    assert figures(json.loads(download(page, "Figures (JSON)", tmp_path).read_text("utf-8"))) == figures(answer)
    assert answer["summary"][0] in download(page, "Download the report", tmp_path).read_text("utf-8")
    assert br.analyse(download(page, "Fit (netCDF)", tmp_path))["reliability"] == answer["reliability"]
    page.get_by_role("button", name="Copy the command").click()
    assert page.evaluate("navigator.clipboard.readText()") == page.text_content("#command")


def test_a_workbook_and_its_sheets(page, same_as_command, tmp_path):
    choose(page, shutil.copy(ROOT / "tests/layouts/sheet_per_cycle.xlsx", tmp_path))
    whole = same_as_command()["data"]
    sheet = page.get_by_label("Sheet", exact=True).select_option(index=1)[0]
    assert same_as_command(f"--sheet {shlex.quote(sheet)}")["data"]["exposure"] < whole["exposure"]


def test_a_folder_of_reports(page, same_as_command, tmp_path):
    folder = shutil.copytree(ROOT / "tests/layouts/mixed_reports", tmp_path / "reports")
    choose(page, folder, "Choose a folder")
    assert same_as_command()["data"]["phases"] == len(list(folder.iterdir()))


def test_a_suite_and_its_limit_on_red_tests(page, same_as_command, tmp_path):
    choose(page, shutil.copy(ROOT / "data/simulated_suite.csv", tmp_path))
    page.get_by_label("Red tests in the last build, at most").fill("0")
    page.keyboard.press("Tab")
    answer = same_as_command("--max-red 0")
    assert answer["red_tests"][0] in page.inner_text(".record")
    assert not answer["target_met"]


def test_a_refusal_is_mended_with_a_menu(page, same_as_command, server, tmp_path):
    choose(page, shutil.copy(ROOT / "tests/forms/ambiguous_dates.csv", tmp_path))
    order = page.get_by_label("Order of dates")
    expect(order).to_have_accessible_description(re.compile("“Order of dates”"))
    expect(page.locator("#answered")).to_be_hidden()
    order.select_option("dmy")
    same_as_command("--date-order dmy")
    assert not page.is_visible("#error") and len(server.copies("ambiguous_dates.csv")) == 1


def test_a_bad_goal_is_told_beside_its_field(page):
    page.get_by_role("button", name="A tracker export").click()
    limit = page.get_by_label("Open bugs at the release")
    limit.fill("few")
    expect(limit).to_have_accessible_description(
        "'few' will not do. Give a whole number of 0 or more, without separators."
    )
    limit.fill("50")
    expect(page.locator(".criteria")).to_contain_text("at most 50 open bugs")


def test_names_stay_text(page, same_as_command, tmp_path):
    markup = "<img src=x onerror=document.title=1>"
    text = TRACKER.read_text("utf-8").replace(",3.3,", ",=1+1,").replace(",3.2,", f",{markup},")
    (file := tmp_path / "<script>.csv").write_text(text, "utf-8")
    title = page.title()
    choose(page, file)
    page.get_by_label("Affects Version", exact=True).select_option("=1+1")
    same_as_command("--affects-version==1+1")
    assert page.inner_text("#file-name") == "<script>.csv" and markup in page.text_content("#answer")
    assert page.inner_text(".subject").startswith("Version =1+1 on")
    assert page.title() == title and not page.locator("main script, img[src=x]").count()
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open it").click()
    expect(opened.value.locator("h1")).to_contain_text("Version =1+1 on 16 May 2026")
    expect(opened.value.locator(".byline")).to_contain_text("<script>.csv")


def test_long_work_shows_progress_and_can_be_cancelled(page, same_as_command, tmp_path):
    page.route("**/answer?*", lambda route: None)  # work that never ends
    choose(page, shutil.copy(ROOT / "data/simulated_counts.csv", tmp_path))
    expect(page.locator("#progress")).to_contain_text("Fitting the model")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#no-answer")).to_contain_text("Cancelled. Your file is kept.")
    page.unroute("**/answer?*")
    page.get_by_role("button", name="Try again").click()
    assert same_as_command()["data"]["kind"] == "failure-counts"


def test_it_works_by_keyboard_at_phone_width(page, same_as_command):
    def tab_to(selector):
        for _ in range(40):
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            page.keyboard.press("Tab")
        pytest.fail(f"Tab does not reach {selector}")

    def fits():
        return page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    page.set_viewport_size({"width": 360, "height": 740})
    assert fits()
    tab_to("[data-example=simulated-project]")
    page.keyboard.press("Enter")
    same_as_command("--fix-version 4.3.0")
    tab_to("[name='check.rate']")
    page.keyboard.press("Space")
    same_as_command("--max-rate 2/week")
    tab_to("#weekly_rate")
    page.keyboard.type("5")
    same_as_command("--max-rate 5/week")
    tab_to("[download='report.html']")
    with page.expect_download():
        page.keyboard.press("Enter")
    assert fits()


def test_a_second_file_of_dates_offers_a_version_with_no_bugs(page, same_as_command, tmp_path):
    choose(page, shutil.copy(TRACKER, tmp_path))
    (tmp_path / "dates.csv").write_text("version,date\n3.2,2024-01-10\n4.0,2031-01-10\n")
    choose(page, tmp_path / "dates.csv", "Add a list of versions and dates")
    page.get_by_label("Affects Version", exact=True).select_option(label="4.0 (no bugs)")
    page.get_by_label("Planned day of release").fill("2030-06-01")
    answer = same_as_command("--releases dates.csv --affects-version 4.0 --release-on 2030-06-01")
    assert (answer["model"], answer["data"]["bugs"]) == ("shipping", 0)


def exported_on(day, folder):
    """The simulated project's export as it would have been on an earlier day."""
    tickets = pd.read_csv(ROOT / "data/simulated_project.csv", comment="#", dtype=str, keep_default_na=False)
    end = f"{day} 23:59"
    tickets = tickets[tickets["Created"] <= end].copy()
    tickets.loc[tickets["Resolved"] > end, ["Status", "Resolution", "Resolved", "Fix Version/s"]] = ["Open", "", "", ""]
    tickets.loc[tickets["Status"] == "Open", "Fix Version/s"] = ""  # this team sets it on fixing
    tickets["Updated"] = tickets["Updated"].clip(upper=end)
    tickets.to_csv(path := folder / f"export-{day}.csv", index=False)
    return path


def drop(page, path):
    transfer = page.evaluate_handle(
        "([name, text]) => { const data = new DataTransfer(); data.items.add(new File([text], name)); return data; }",
        [path.name, path.read_text("utf-8")],
    )
    page.dispatch_event("body", "drop", {"dataTransfer": transfer})


def set_three_criteria(page):
    page.get_by_label("New bugs come slowly").check()
    page.get_by_label("Few bugs after the release").check()
    page.get_by_label("Open Blocker bugs, at most").fill("0")


THREE = "--allowed-bugs 5 --max-rate 2/week --mission 90d --max-open Blocker=0"


@pytest.mark.slow
def test_next_weeks_export_keeps_the_settings_and_shows_what_changed(page, same_as_command, tmp_path):
    choose(page, exported_on("2026-10-09", tmp_path))
    expect(page.locator("#affects_version")).to_be_visible()
    expect(page.locator("#affects_version")).to_have_value("")
    choose(page, shutil.copy(ROOT / "data/simulated_releases.csv", tmp_path), "Add a list of versions and dates")
    expect(page.locator("#affects_version")).to_have_value("4.3.0")
    set_three_criteria(page)
    settings = f"--releases simulated_releases.csv --affects-version 4.3.0 {THREE}"
    before = same_as_command(f"export-2026-10-09.csv {settings}")

    drop(page, exported_on("2026-10-16", tmp_path))
    after = same_as_command(f"export-2026-10-16.csv {settings}")
    new_bugs = after["data"]["bugs"] - before["data"]["bugs"]
    assert len(after["criteria"]) == 3 and new_bugs > 0
    expect(page.locator(".banner")).to_contain_text(re.compile(r"Since last week \d+ bugs were opened"))
    expect(page.locator("#rest")).to_contain_text(re.compile(rf"Since last week [^<]*\b{new_bugs} new bugs came"))
    expect(page.locator("#notices")).to_be_hidden()

    lacking = tmp_path / "lacking.csv"
    lacking.write_text(TRACKER.read_text("utf-8").replace("Blocker", "Urgent"), "utf-8")
    drop(page, lacking)
    expect(page.locator("#notices")).to_contain_text("shares no ticket with the last one")
    expect(page.locator("#notices")).to_contain_text("“Open Blocker bugs, at most” is not judged")
    offered = {option.get_attribute("value") for option in page.locator("#affects_version option").all()}
    assert offered == {"", *pd.read_csv(TRACKER, comment="#", dtype=str)["Affects Version/s"].dropna()}


def test_the_work_list_is_the_first_choice_and_gives_way_to_another_version(page, same_as_command):
    page.get_by_role("button", name="A tracker export").click()
    first = same_as_command("--fix-version 4.3.0")["work_list"][0]
    assert first["title"] in page.inner_text(".record")
    page.get_by_label("Open Blocker bugs, at most").fill("0")  # this answer is from the fit that the server kept
    same_as_command("--max-open Blocker=0")
    assert first["title"] in page.inner_text(".record")
    page.get_by_label("Affects Version", exact=True).select_option("4.2.0")
    assert "work_list" not in same_as_command("--affects-version 4.2.0 --max-open Blocker=0")


@pytest.mark.slow
def test_saved_settings_give_the_same_answer_when_run_and_when_loaded(page, same_as_command, tmp_path, capsys):
    page.get_by_role("button", name="A tracker export").click()
    expect(page.locator("#fix_version option").nth(1)).to_have_text("4.3.0 (17 open, unreleased)")
    expect(page.locator("#affects_version option").nth(1)).to_have_text("4.3.0 (51, unreleased)")
    page.get_by_text("Choose dates or bugs").click()
    for severity in ("Blocker", "Critical", "Major"):
        page.get_by_role("checkbox", name=severity).check()
    set_three_criteria(page)
    settings = f"--fix-version 4.3.0 --severity Blocker,Critical,Major {THREE}"
    answer = same_as_command(settings)
    spec = download(page, "Save the settings", tmp_path)
    assert main(["run", str(spec), "--json"]) == 0
    assert figures(json.loads(capsys.readouterr().out)) == figures(answer)

    shown = page.inner_text("#answer .verdict")
    page.get_by_role("button", name="Clear the settings").click()
    expect(page.locator("#command")).to_contain_text("--fix-version 4.3.0 --seed 1")
    choose(page, spec, "Load saved settings")
    expect(page.locator("#command")).to_contain_text(f"{settings} --seed 1")
    expect(page.locator(".verdict")).to_have_text(shown)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "goal", "picture"),
    [
        ("simulated-project", {"#max_open": "30", "[name='max_open.Blocker']": "0"}, "The work list"),
        ("simulated-suite", {"#max_red": "0"}, "Tests that ever failed"),
        ("simulated-log", {}, "Inputs that would fail"),
        ("sys1", {}, "New bugs, and those to come"),
    ],
    ids=["version", "suite", "log", "series"],
)
def test_the_first_screen_holds_the_answer(page, example, goal, picture):
    def is_in_sight(selector):
        boxes, size = [part.bounding_box() for part in page.locator(selector).all()], page.viewport_size
        corners = [(box["x"] + box["width"], box["y"] + box["height"]) for box in boxes]
        return bool(boxes) and all(right <= size["width"] and bottom <= size["height"] for right, bottom in corners)

    page.route("**/rest?*", lambda route: route.fulfill(json={"html": ""}))  # the first screen needs none of it
    page.set_viewport_size({"width": 1366, "height": 768})
    page.click(f"[data-example={example}]")
    for field, limit in goal.items():
        page.fill(field, limit)
    expect(page.locator(".criteria td:first-child")).to_have_count(len(goal))
    expect(page.locator(".board img")).to_have_attribute("alt", re.compile(picture))
    page.evaluate("scrollTo(0, 0)")
    decision = [".banner", *[".criteria"] * bool(goal)]
    assert all(map(is_in_sight, [*decision, ".figures", ".record", ".board figure"]))
    assert page.locator(".figures .middle").count() in (3, 4)
    assert page.inner_text(".sign") == ("Falls short" if goal else "No verdict")
    page.set_viewport_size({"width": 360, "height": 740})
    page.evaluate("scrollTo(0, 0)")
    assert all(map(is_in_sight, [*decision, ".record .scroll" if goal else ".figures"]))


@pytest.mark.slow
def test_the_fields_for_results_and_a_short_last_build(page, same_as_command, tmp_path):
    rows = [
        f"{build},test_{test},{'Wedged' if (test + build) % 7 == 0 else 'Passed'}"
        for build in range(1, 7)
        for test in range(40 if build < 6 else 5)
    ]
    (file := tmp_path / "results.csv").write_text("\n".join(["build,test,result", *rows]))
    choose(page, file)
    expect(page.locator("#error, #answered:visible")).to_have_count(1)
    if not page.get_by_label("What results mean").is_visible():
        page.get_by_text("Correct the format").click()
    page.get_by_label("What results mean").fill("Wedged=fail")
    page.get_by_label("Red tests in the last build, at most").fill("1")
    assert not same_as_command("--results Wedged=fail --max-red 1")["target_met"]
    page.get_by_label("A last build with fewer tests").select_option("yes")
    answer = same_as_command("--results Wedged=fail --whole-run --max-red 1")
    assert "test_1" in answer["red_tests"] and page.inner_text(".sign") != "In doubt"


@pytest.mark.slow
def test_the_field_for_a_tag_prefix(page, same_as_command, tmp_path):
    days = {"server-v3.2": "2025-06-02", "client-v3.2": "2025-01-06", "server-v3.1": "2025-02-03"}
    tags = [{"tag_name": tag, "published_at": f"{day}T00:00:00Z"} for tag, day in days.items()]
    (tmp_path / "tags.json").write_text(json.dumps(tags))
    choose(page, shutil.copy(TRACKER, tmp_path))
    page.get_by_label("Affects Version", exact=True).select_option("3.2")
    page.get_by_text("Correct the format").click()
    choose(page, tmp_path / "tags.json", "Add a list of versions and dates")
    page.get_by_label("This product's tags begin with").fill("server-v")
    same_as_command("--tag-prefix server-v")
    assert "released on 2 June 2025" in page.inner_text(".subject")


def test_an_export_with_its_test_results_and_known_failures(page, same_as_command, tmp_path):
    choose(page, shutil.copy(TRACKER, tmp_path))
    expect(page.locator("#answered")).to_be_visible()
    choose(page, shutil.copy(ROOT / "data/simulated_suite.csv", tmp_path), "Add a file")
    page.get_by_label("Newly red tests, at most").fill("0")
    assert same_as_command("--max-new-red 0")["verdict"] == "not-ready"
    (tmp_path / "known.txt").write_text("test_login_timeout\n")
    choose(page, tmp_path / "known.txt", "Add a list of tests")
    expect(page.locator("#command")).to_contain_text("--tests simulated_suite.csv --known-failures known.txt")
    assert same_as_command("--max-new-red 0")["verdict"] == "ready"
