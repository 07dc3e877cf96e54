"""The table of options, and that every front end follows it."""

import inspect
import json
import re
import subprocess
import sys
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import bayesrel as br
from bayesrel.cli import main
from bayesrel.cli.commands import COMMANDS, make_parser
from bayesrel.cli.run import spec_arguments
from bayesrel.data import KINDS
from bayesrel.decisions.backtest import CUTS
from bayesrel.models import registry
from bayesrel.options import OPTIONS, FrontEnd, keywords_of, kinds, named, options_of, spelled, spelling_for
from bayesrel.readers.words.moments import ORDERS
from bayesrel.readers.words.roles import ROLES
from bayesrel.web import steps
from bayesrel.web.fields import OPTION_LABELLED, OPTION_OF, Query, options_blamed
from bayesrel.web.uploads import Uploads
from bayesrel.web.views import render, with_links

FUNCTIONS = ["analyse", "forecast", "release", "backtest", "compare", "sensitivity", "demonstrate", "study", "fetch"]
COUNTS = "dataset:simulated-counts"


def flags_in_help(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help-all"])
    return set(re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.MULTILINE))


@pytest.mark.parametrize("command", FUNCTIONS)
def test_flags_keywords_and_docstrings_agree(command, capsys):
    function = getattr(br, command)
    keywords = set(inspect.signature(function).parameters)
    assert set(re.findall(r"^(?:\*\*)?(\w+)(?: : .*|(?<=settings))$", function.__doc__, re.MULTILINE)) == keywords
    renamed = {"columns": "column", "priors": "prior", "fixed": "fix"}
    from_keywords = {
        renamed.get(name, name) for name in keywords - {"source", "spec", "address", "settings", "progress"}
    }
    from_flags = {flag[2:].replace("-", "_") for flag in flags_in_help(command, capsys)}
    assert from_keywords == from_flags - {"json", "full", "save", "report", "markdown"}


def test_read_takes_the_flags_of_inspect(capsys):
    keywords = {name.replace("columns", "column") for name in inspect.signature(br.read).parameters} - {"source"}
    assert {f"--{name.replace('_', '-')}" for name in keywords} == flags_in_help("inspect", capsys) - {"--json"}


@pytest.mark.parametrize("command", sorted(set(COMMANDS) - {"fetch", "list", "run", "serve", "study"}))
def test_a_spec_sets_each_option_by_keyword_or_by_flag(command, tmp_path):
    options = [option for option in options_of(command) if not option.positional]
    for key_of in (lambda option: option.name, lambda option: option.flag[2:].replace("-", "_")):
        lines = [f'command = "{command}"', *([] if command == "simulate" else ['file = "x"']), "[options]"]
        for option in options:
            value = "{ a = 1 }" if option.kind.pairs else "1"
            lines.append(f"{key_of(option)} = {'true' if option.kind is kinds.SWITCH else value}")
        (tmp_path / "spec.toml").write_text("\n".join(lines))
        parsed = vars(make_parser().parse_args(spec_arguments(tmp_path / "spec.toml", None)))
        assert all(parsed[option.name] for option in options)


def test_a_misspelt_key_of_a_spec_is_told_the_right_one(tmp_path, capsys):
    (tmp_path / "spec.toml").write_text(f'file = "{COUNTS}"\n[options]\nmision = 3')
    assert main(["run", str(tmp_path / "spec.toml")]) == 2
    assert "Did you mean 'mission'" in capsys.readouterr().err


def test_the_page_shows_the_fields_of_the_table_under_their_labels():
    form = render("form.html", roles=ROLES)
    assert set(re.findall(r'<(?:input|select) id="[^"]+" name="([^"]+)"', form)) <= set(OPTION_OF)
    labelled = {option.name for option in OPTIONS if option.page} - {"columns"}
    expected = labelled | {f"column.{role}" for role in ROLES}
    assert set(re.findall(r'data-option="([^"]+)"', form)) == expected == set(OPTION_LABELLED.values())
    assert labelled <= set(keywords_of("analyse"))
    assert all(f"{label[1:-1]}</label>" in form.replace("&#39;", "'") for label in OPTION_LABELLED)


def test_a_new_row_of_the_table_reaches_every_front_end():
    script = """
import inspect
from bayesrel.options import kinds, table
from bayesrel.options.option import Field, Option

row = Option("team", kinds.FILTER, "NAME", "only a team's bugs", group=table.DATED, commands=("analyse",),
             page=Field("Team", "filters"))
table.OPTIONS += (row,)
table.READ_OPTIONS += (row,)

import bayesrel as br
from bayesrel.cli.commands import make_parser
from bayesrel.cli.run import spec_keys
from bayesrel.readers.options import ReadOptions
from bayesrel.web.fields import Query
from bayesrel.web.views import render

assert make_parser().parse_args(["analyse", "x", "--team", "a"]).team == ["a"] and "team" in spec_keys("analyse")
assert "team" in inspect.signature(br.read).parameters and "Only a team's bugs." in br.analyse.__doc__
assert ReadOptions(team="a,b").team == ("a", "b")
assert 'name="team"' in render("form.html", roles=[])
assert Query.of_form(None, [("team", "a")]).read_options == {"team": "a"}
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_rows_of_one_name_share_a_flag_and_no_command():
    assert all(option.flag == named(option.name).flag for option in OPTIONS)
    taken = [(command, option.name) for option in OPTIONS for command in option.commands]
    assert len(set(taken)) == len(taken) and {command for command, _ in taken} == set(COMMANDS)


def test_the_stated_defaults_and_choices_are_those_of_the_library():
    assert set(named("kind").choices) == {*KINDS, "suite"} and set(named("date_order").choices) == set(ORDERS)
    assert named("cuts").default == tuple(CUTS)
    assert named("shapes").default == inspect.signature(br.sensitivity).parameters["shapes"].default
    takers = {
        br.SizeBiased: ["recurrence"],
        br.BetaGeometric: ["s", "gamma"],
        br.ImpreciseCurve: ["s1", "s2", "likelihood"],
        br.ImperfectRepair: ["rate_shape"],
        br.SizeBiased.simulate: ["N", "r", "inputs"],
    }
    for taker, names in takers.items():
        for name in names:
            assert inspect.signature(taker).parameters[name].default == named(name).default, name


@pytest.mark.parametrize(
    ("name", "value", "in_python", "on_the_command_line", "on_the_page"),
    [
        ("max_open", None, "`max_open`", "--max-open", "“Open bugs at the release, at most”"),
        ("columns", "closed=NAME", "`columns={'closed': NAME}`", "--column closed=NAME", "“Date closed”"),
        ("columns", "key='A b'", "`columns={'key': 'A b'}`", "--column key='A b'", "“Bug's id” (A b)"),
        ("affects_version", "3.10", "`affects_version='3.10'`", "--affects-version 3.10", "“Affects Version” (3.10)"),
        ("costs", "1,5,100", "`costs=[1, 5, 100]`", "--costs 1,5,100", "the terminal's option “costs” (1,5,100)"),
        ("no_history", None, "`no_history=True`", "--no-history", "“Learn from other versions”"),
    ],
)
def test_each_front_end_spells_an_option_its_own_way(name, value, in_python, on_the_command_line, on_the_page):
    with spelling_for(FrontEnd.COMMAND_LINE):
        assert spelled(name, value) == on_the_command_line
    with spelling_for(FrontEnd.PAGE):
        assert spelled(name, value) == on_the_page
    assert spelled(name, value) == in_python


def test_a_message_cannot_name_an_option_that_does_not_exist():
    with pytest.raises(KeyError):
        spelled("max_opne")


def test_the_page_leads_from_a_label_to_its_field_and_leaves_other_text_alone():
    with spelling_for(FrontEnd.PAGE):
        message = f"<b> has --until in it. Give {spelled('columns', 'key=NAME')} or {spelled('since')}."
    assert options_blamed(br.InputError(message)) == ["column.key", "since"]
    assert re.findall(r'data-leads-to="([^"]+)"', with_links(message)) == ["column.key", "since"]
    assert with_links(message).startswith("&lt;b&gt; has --until")


@pytest.mark.slow
def test_the_page_names_fields_and_its_downloads_name_flags(tmp_path):
    query = Query.of_form(Uploads(tmp_path).of_example("simulated-counts"), [])
    shown = json.loads(steps.take("answer", query).body)["html"]
    assert 'data-leads-to="mission"' in shown and "--mission" not in shown
    assert "--mission" in steps.take("answer.json", query).body.decode()


@pytest.mark.parametrize(
    ("function", "keyword", "remedy"),
    [
        (br.analyse, "prior", "Did you mean 'priors'"),
        (br.read, "column", "Did you mean 'columns'"),
        (br.forecast, "horizen", "Did you mean 'horizon'"),
        (br.analyse, "version", "Did you mean 'fix_version' or 'affects_version'"),
        (br.demonstrate, "confidence", "Did you mean 'target'"),
        (br.analyse, "horizon", "It is for forecast, backtest"),
        (br.release, "report", "call answer.report"),
        (br.compare, "zzz", "help"),
    ],
)
def test_a_wrong_keyword_is_told_the_right_one_before_anything_is_read(function, keyword, remedy):
    with pytest.raises(br.InputError, match=remedy):
        function("no such file", **{keyword: 1})


def test_a_model_of_ones_own_keeps_its_settings(monkeypatch):
    monkeypatch.setattr(registry, "CLASSES", dict(registry.CLASSES))

    class Known(br.Model):
        name = "known-pace"
        data_types = (br.FailureCounts,)

        def __init__(self, pace=1.0):
            self.pace = pace

        def sample(self, data, draws, rng):
            return {"rate": rng.gamma(1e6, self.pace / 1e6, draws)}

        def arrivals(self, parameters, data, edges, rng):
            return rng.poisson(parameters["rate"][:, None] * np.diff(edges))

    answer = br.forecast(COUNTS, 10, "known-pace", pace=50, seed=1)
    assert answer["new_bugs"]["mean"] == pytest.approx(500, rel=0.01)
    with pytest.raises(br.InputError, match="Did you mean 'pace'"):
        br.forecast(COUNTS, model="known-pace", pase=50)


@pytest.mark.parametrize(
    "length",
    ["4w", *(pytest.param(each, marks=pytest.mark.slow) for each in (timedelta(weeks=4), pd.Timedelta("28D")))],
)
def test_every_job_takes_a_length_of_time(length):
    weekly = {"source": COUNTS, "unit": "weeks", "model": "local-trend", "seed": 1}
    assert br.analyse(mission=length, **weekly)["goal"]["mission"] == 4
    forecast = br.forecast(horizon=length, after=length, **weekly)
    assert forecast["horizon"] == forecast["after"] == 4
    assert br.backtest(horizon=length, cuts=0.5, **weekly)["forecasters"][0]["forecasts"][0]["horizon"] == 4
    costs = {"costs": [1, 50, 1], **weekly}
    assert br.release(life_cycle=length, **costs).to_json() == br.release(life_cycle=4, **costs).to_json()
    shown = br.demonstrate(COUNTS, unit="weeks", mtbf=length)
    assert shown.to_json() == br.demonstrate(COUNTS, unit="weeks", mtbf=4).to_json()
    assert br.read(pd.DataFrame({"failure time": [1, 2, 5]}), unit="days", end=length).exposure == 28


def test_a_length_of_time_needs_data_that_give_it_a_unit():
    with pytest.raises(br.InputError, match="`mission` is '90d', but without a file"):
        br.release(bugs=100, rate=0.1, mission="90d")
    with pytest.raises(br.InputError, match="not days"):
        br.read(pd.DataFrame({"failure time": [1, 2, 5]}), end="90d")
