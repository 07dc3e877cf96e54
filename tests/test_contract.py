"""What holds for every model, the user's own among them."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import bayesrel as br
from bayesrel.cli import main
from bayesrel.models import registry
from bayesrel.models.registry import make_model, models
from bayesrel.options import FrontEnd, spelling_for


class Steady(br.Model):
    name = "steady"
    data_types = (br.FailureTimes, br.FailureCounts)

    def sample(self, data, draws, rng):
        return {"rate": rng.gamma(data.bugs_found + 0.5, 1 / data.exposure, draws)}

    def arrivals(self, parameters, data, edges, rng):  # edges count from the end of the data
        return rng.poisson(parameters["rate"][:, None] * np.diff(edges))


EXAMPLES = ("simulated-log", "simulated-groups", "simulated-counts", "sys1", "simulated-runs")
DRAWS = 2000


def examples():
    yield from map(br.datasets.load, EXAMPLES)
    yield br.datasets.load("simulated-tracker", affects_version="3.3")
    export = br.datasets.load("simulated-tracker", affects_version="3.3")
    yield export._with_tickets(replace(export.tickets, releases={"3.3": export.tickets.end - 30}))
    yield make_model("suite").simulate(tests=60, builds=30, seed=1)


def takes(model, data):
    try:
        model.check_data(data)
    except br.InputError:
        return False
    return True


@cache
def fitted(name):
    model = make_model(name)
    return model.fit(next(data for data in examples() if takes(model, data)), draws=DRAWS, seed=1)


def run(capsys, *arguments):
    status = main([*map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out or "{}")


@pytest.mark.parametrize("name", list(models()))
def test_futures_never_fall_and_agree_with_the_formulas(name):
    outlook, tested = fitted(name).outlook, fitted(name).data.exposure
    edges = tested * np.array([0, 0.01, 0.05, 0.3, 0.32, 1])
    if not outlook.has_futures:
        assert fitted(name).method == "mle"  # only a model with no distribution may have none
        with pytest.raises(br.InputError, match="one step ahead"):
            outlook.arrivals(edges)
        return
    futures = outlook.arrivals(edges)
    assert futures.shape[1] == 5 and futures.dtype.kind == "i" and (futures >= 0).all()
    assert np.array_equal(futures, outlook.arrivals(edges))
    noise = 4 * np.sqrt(0.5 / len(futures))  # four standard errors of a difference of two shares
    for first, last in ((0, 1), (0, 2), (3, 4), (2, 5)):
        new = futures[:, first:last].sum(axis=1)
        for allowed in {0, int(np.median(new))}:
            chance = outlook.chance(edges[last] - edges[first], edges[first], allowed)
            assert chance == pytest.approx((new <= allowed).mean(), abs=noise)
    so_far = futures.cumsum(axis=1)
    assert (np.abs(outlook.expected(edges[1:]) - so_far.mean(0)) <= 6 * so_far.std(0) / np.sqrt(len(so_far))).all()


@pytest.mark.parametrize(
    "name",
    [
        name if name in ("size-biased", "goel-okumoto") else pytest.param(name, marks=pytest.mark.slow)
        for name in models()
    ],
)
def test_the_commands_agree_and_the_verdict_survives_saving(name, tmp_path, capsys):
    fit, saved = fitted(name), tmp_path / "fit.nc"
    is_log = isinstance(fit.data, br.DetectionLog | br.GroupedLog)
    mission = np.ceil(fit.data.exposure / 20)
    goal = {"max_failure_probability": 0.001} if is_log else {"mission": mission}
    with spelling_for(FrontEnd.COMMAND_LINE):  # the messages are compared with those that a command prints
        analysed = br.analyse(fit, target=0.8, **goal)
    analysed.fit.save(saved)
    assert type(br.load(saved).model) is type(fit.model)
    keys = ("target_met", "reliability", "further_inputs" if is_log else "further_time", "model")
    for command in ("analyse", "release"):
        status, again = run(capsys, command, saved, "--require-target")
        assert status == (0 if analysed["target_met"] else 3)
        assert {key: again[key] for key in keys} == {key: analysed[key] for key in keys}
        assert again["checks"] == analysed["checks"]
    ahead = br.forecast(saved, mission)
    assert [check["name"] for check in ahead["checks"]] == [check["name"] for check in analysed["checks"]]
    if not is_log:
        assert ahead.to_dict().get("chance_of_none", ahead.to_dict().get("reliability")) == analysed["reliability"]
    if not is_log and analysed["further_time"] and analysed["further_time"] < 900 * fit.data.exposure:
        then = br.forecast(fit, mission, after=analysed["further_time"])["chance_of_none"]
        assert then == pytest.approx(0.8, abs=0.02)


@pytest.mark.slow
def test_a_users_model_does_everything(tmp_path, capsys):
    data = br.datasets.load("sys1")
    fit = Steady().fit(data, seed=1)
    exact = (data.exposure / (data.exposure + 500)) ** 136.5  # the gamma's Laplace transform
    assert br.forecast(fit, horizon=500)["chance_of_none"] == pytest.approx(exact, abs=0.03)
    fit.save(saved := tmp_path / "fit.nc")
    assert type(br.load(saved).model) is Steady and br.load(saved).posterior.identical(fit.posterior)
    analysed = br.analyse(saved, mission=500)
    assert analysed["further_time"] is None and analysed.sentences[0].startswith("The model does not fit")
    assert br.release(data, Steady(), mission=10, seed=1)["target_met"]
    assert br.release(fit, costs=[1, 5, 1], life_cycle=10_000)["expected_cost"] == pytest.approx(75, rel=0.02)
    assert br.backtest(saved)["forecasters"][0]["model"] == "steady"
    for command in ("analyse", "forecast", "release", "backtest", "fit"):
        report = tmp_path / f"{command}.html"
        assert run(capsys, command, "dataset:sys1", "--model", "steady", "--report", report)[0] == 0
        assert "steady" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "command", ["inspect", "fit --model duane", "compare --method mle", "forecast", "backtest", "release", "analyse"]
)
def test_every_command_takes_a_saved_fit(command, tmp_path, capsys):
    fitted("goel-okumoto").save(tmp_path / "any name")
    status, answer = run(capsys, command.split()[0], tmp_path / "any name", *command.split()[1:])
    assert (status, answer.get("data", answer)["bugs"]) == (0, fitted("goel-okumoto").data.bugs_found)


@pytest.fixture
def scratch_registry(monkeypatch):
    monkeypatch.setattr(registry, "CLASSES", dict(registry.CLASSES))


def test_a_fit_loads_as_its_own_class_or_is_not_saved(tmp_path, scratch_registry):
    class Nameless(br.JelinskiMoranda):
        pass

    class Usurper(br.JelinskiMoranda):
        name = "jelinski-moranda"

    class Bent(br.growth.curves.GoelOkumoto):
        pass

    class Forgetful(Steady):
        name = "forgetful"

        def __init__(self, weight=1.0):
            self.prior_weight = weight

    class Named(br.GrowthCurve):
        name = "named"

    data, path = br.datasets.load("simulated-counts"), tmp_path / "fit.nc"
    for model in (Nameless(), Usurper(), br.GrowthCurve(Bent)):
        with pytest.raises(br.InputError, match="a name of its own"):
            model.fit(data, draws=100, seed=1).save(path)
    with pytest.raises(br.InputError, match="attribute of the same name"):
        Forgetful(2.0).fit(data, seed=1).save(path)
    assert not path.exists()
    Named("weibull").fit(data, draws=100, seed=1).save(path)
    assert (type(br.load(path).model), br.load(path).model.curve.name) == (Named, "weibull")
    del registry.CLASSES["named"]
    with pytest.raises(br.InputError, match="Define or import that class"):
        br.load(path)


@pytest.mark.parametrize(
    ("method", "result", "message"),
    [
        ("sample", lambda *_: {"rate": 1.0}, "Return 4,000 numbers"),
        ("arrivals", lambda *_: np.zeros(4000), "one column for each pair of edges"),
        ("arrivals", lambda self, p, data, edges, rng: p["rate"][:, None] * np.diff(edges), "not their means"),
    ],
)
def test_a_mistake_in_a_users_model_is_named(method, result, message):
    with pytest.raises(br.InputError, match=message):
        br.forecast("dataset:sys1", model=type("Wrong", (Steady,), {method: result})())


@pytest.mark.slow
@pytest.mark.parametrize("source", ["sys1", "simulated-counts", "simulated-runs"])
def test_the_defaults_agree(source):
    mission = br.datasets.load(source).exposure / 50
    analysed, released = (job(f"dataset:{source}", mission=mission, seed=1) for job in (br.analyse, br.release))
    ahead = br.forecast(f"dataset:{source}", mission, seed=1)
    assert analysed["reliability"] == released["reliability"] == ahead["chance_of_none"]
    assert analysed["further_time"] == released["further_time"]


@pytest.mark.slow
def test_a_misfit_vetoes_a_stop_in_every_command(tmp_path, capsys):
    hits = np.kron(np.eye(3, dtype=int), np.full((40, 1), 4))  # no sizes give every bug exactly four hits
    br.DetectionLog([500] * 3, hits).to_csv(log := tmp_path / "log.csv")
    gate, saved = ["--epsilon", "1e9", "--require-target"], tmp_path / "fit.nc"
    for command in (
        ["analyse", log, *gate, "--seed", 1, "--save", saved],
        ["release", log, *gate, "--seed", 1],
        ["report", saved, "--require-target", "--report", tmp_path / "out.html"],
    ):
        status, answer = run(capsys, *command)
        assert (status, answer["summary"][0][:13]) == (3, "No model fits")
    assert br.release(saved, costs=[1, 20, 30], mission=10).sentences[0].startswith("No model fits")


def test_gap_models_far_ahead_match_a_plain_simulation():
    fit = br.growth.LittlewoodVerrallLinear().fit(br.datasets.load("sys1"), draws=400, seed=1)
    far, rng = 1000 * fit.data.exposure, np.random.default_rng(1)
    with np.errstate(all="ignore"):
        plain = (fit.model.next_failures(rng, fit.values, fit.data, 20_000) <= fit.data.exposure + far).sum(axis=1)
    assert 2000 < np.median(plain) < 20_000
    assert np.median(fit.new_bugs(far)) == pytest.approx(np.median(plain), rel=0.05)
