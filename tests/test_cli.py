import json
import subprocess
import sys
from pathlib import Path

import pytest

import bayesrel as br
from bayesrel.cli import main
from bayesrel.cli.commands import COMMANDS

ROOT = Path(__file__).parent.parent


@pytest.fixture
def as_json(capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


@pytest.mark.slow
def test_simulate_inspect_fit_analyse(tmp_path, as_json):
    log, saved = tmp_path / "log.csv", tmp_path / "fit.nc"
    made = as_json("simulate", "--bugs", 150, "--inputs", "1000,3000", "--seed", 1, "--out", log)
    seen = as_json("inspect", log)
    assert (seen["bugs"], seen["exposure"], seen["phases"], seen["simulated"]) == (made["data"]["bugs"], 4000, 2, True)
    fitted = as_json("fit", log, "--model", "size-biased", "--seed", 1, "--save", saved)
    assert fitted["parameters"]["N"]["lower"] < 150 < fitted["parameters"]["N"]["upper"]
    answer = as_json("analyze", log, "--model", "size-biased", "--seed", 1, "--future-inputs", 1000)
    assert (answer["schema"], answer["parameters"]) == (1, fitted["parameters"])
    assert answer["stopping_phase"] == br.load(saved).stopping_phase(future_inputs=1000)
    assert as_json("analyse", log, "--future-inputs", "10,10")["stopping_phase"] is None
    replicated = as_json("analyse", log, "--seed", 1, "--future-inputs", 1000, "--replicate")
    assert replicated["further_inputs"] == 1000 * (replicated["stopping_phase"] - 2)


@pytest.mark.slow
def test_published_specs(reference_data, as_json):
    assert as_json("run", ROOT / "models/commercial.toml")["stopping_phase"] == 16
    assert as_json("run", ROOT / "models/commercial.toml", "--future-inputs", 1000)["stopping_phase"] == 40
    assert as_json("run", ROOT / "models/isro.toml")["target_met"]


def test_a_spec_reads_files_beside_it(tmp_path, example_fit, as_json):
    example_fit.data.to_csv(tmp_path / "log.csv")
    (tmp_path / "run.toml").write_text(
        'file = "log.csv"\n[options]\nmax_bugs = 400\nseed = 1\nprior = {size = "Gamma(0.5, 0.01)"}'
    )
    assert as_json("run", tmp_path / "run.toml")["parameters"] == example_fit.parameters()


def test_no_detections_give_a_bound(tmp_path, as_json):
    br.DetectionLog([20, 20, 20], []).to_csv(tmp_path / "log.csv")
    answer = as_json("analyse", tmp_path / "log.csv")
    assert answer["remaining_bugs"] is None
    assert (1 - answer["failure_probability"]["upper"]) ** 60 == pytest.approx(0.05)


GOOD = "bug,phase,detections,inputs\nA,1,3,50\nB,1,1,50\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("test,defect\nT1,A\n", [], "--column phase=NAME"),
        ("bug,phase,detections,inputs\nA,1,9,5\n", [], "more hits"),
        ("test,cycle,defect\nT1,1,\nT2,1,\n", [], "no detections"),
        (GOOD, ["--max-bugs", "1"], "Raise --max-bugs"),
        (GOOD, ["--level", "95"], "such as 0.95"),
        (GOOD, ["--size-rate", "nan"], "finite"),
        (GOOD, ["--engine", "gibbs"], "exact, nuts"),
        (GOOD, ["--prior", "r=Banana(1)"], "prior family"),
        (GOOD, ["--nonsense"], "--help"),
    ],
)
def test_bad_input_gets_one_message_and_no_file(tmp_path, capsys, content, options, message):
    (log := tmp_path / "log.csv").write_text(content)
    assert main(["fit", str(log), "--model", "size-biased", "--save", str(tmp_path / "fit.nc"), *options]) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n"), list(tmp_path.iterdir())) == ("", 1, [log])
    assert message in printed.err


def test_saving_cannot_overwrite_the_log(tmp_path):
    (log := tmp_path / "log.csv").write_text(GOOD)
    assert main(["analyse", str(log), "--save", str(log)]) == 2
    assert log.read_text() == GOOD


def test_the_exact_path_stays_light(example_path):
    script = (
        f"import sys; from bayesrel.cli import main; main(['analyse', {str(example_path)!r}]);"
        "sys.exit(any(name in sys.modules for name in ('pymc', 'arviz', 'matplotlib', 'scipy.stats')))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[2].startswith("If it shipped now")


def test_growth_models_from_the_command_line(tmp_path, as_json):
    times = tmp_path / "times.csv"
    as_json("simulate", "--model", "jelinski-moranda", "--bugs", 80, "--set", "beta=3", "--seed", 1, "--out", times)
    fitted = as_json("fit", times, "--model", "jelinski-moranda", "--method", "mle", "--level", 0.999)
    assert fitted["parameters"]["beta"]["lower"] < 3 < fitted["parameters"]["beta"]["upper"]
    ranked = {row["model"]: row for row in as_json("compare", times, "--method", "mle")["models"]}
    assert ranked["jelinski-moranda"]["aic"] == fitted["aic"] == pytest.approx(4 - 2 * fitted["loglik"])


EACH_COMMAND = {
    "analyse": "dataset:simulated-log --save fit.nc",
    "inspect": "dataset:simulated-log",
    "fit": "dataset:sys1 --model weibull",
    "compare": "dataset:simulated-counts --method mle",
    "forecast": "dataset:simulated-counts",
    "backtest": "dataset:simulated-counts --model local-trend",
    "sensitivity": "dataset:simulated-log --shapes 0.5,2 --draws 400",
    "release": "dataset:sys1",
    "demonstrate": "--reliability 0.999",
    "list": "",
    "report": f"{ROOT}/tests/saved/format-1.nc --report out.html",
    "simulate": "",
    "study": f"{ROOT}/tests/saved/study-format-1/spec.toml --out study",
    "run": f"{ROOT}/models/known_parameters.toml",
}


@pytest.mark.stack
@pytest.mark.parametrize("command", [name for name in COMMANDS if name not in ("serve", "fetch")])  # these need servers
def test_each_command_answers(command, tmp_path, monkeypatch, as_json):
    monkeypatch.chdir(tmp_path)
    assert as_json(command, *EACH_COMMAND[command].split())["summary"]


@pytest.mark.slow
def test_list_names_what_the_commands_take(as_json):
    listed = as_json("list")
    shipped = [row["name"] for row in listed["datasets"] if row["shipped"]]
    defaults = {row["name"]: row["data"] for row in listed["models"] if row["default_for"]}
    assert {"sys1", "simulated-tracker"} <= set(shipped) and "models" not in as_json("list", "datasets")
    for name in sorted(set(shipped) - {"simulated-releases"}):  # which is only for --releases
        answer = as_json("analyse", f"dataset:{name}", "--draws", "400", "--seed", "1")
        assert answer["data"]["kind"] in defaults[answer["model"]]
