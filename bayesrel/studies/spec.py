"""A study spec, and the scenarios that it spells out."""

import inspect
import json
from typing import Any, Literal

from pydantic import Field

from bayesrel.decisions.goals import LogGoal
from bayesrel.errors import InputError, check_choice
from bayesrel.files import PathLike
from bayesrel.models.base import Model
from bayesrel.models.catalogue import make_model
from bayesrel.models.draws import DRAWS, MAX_DRAWS
from bayesrel.specs import Spec, read_spec

MAX_REPLICATES = 1_000_000


class Simulator(Spec):
    model: str = "size-biased"
    settings: dict[str, Any] = Field(default_factory=dict)

    def make(self) -> Model:
        return make_model(self.model, **self.settings)


class Fitter(Simulator):
    method: str | None = None
    engine: str | None = None
    draws: int = Field(default=DRAWS, ge=100, le=MAX_DRAWS)
    parameters: dict[str, str] = Field(default_factory=dict)  # a true value's name, to its name in the fit


class Goal(Spec):
    epsilon: float | None = Field(default=None, ge=0)
    max_failure_probability: float | None = Field(default=None, gt=0, lt=1)
    target: float = 0.95
    future_inputs: int | list[int] | None = None
    replicate: bool = False

    def make(self) -> LogGoal:
        return LogGoal.from_options(self.model_dump())


class Tables(Spec):
    """What a study sets for every scenario, and a scenario may override key by key."""

    simulate: Simulator = Simulator()
    truth: dict[str, Any] = Field(default_factory=dict)
    fit: Fitter = Fitter()
    goal: Goal = Goal()


class ScenarioSpec(Tables):
    name: str | None = Field(default=None, min_length=1)
    replicates: int | None = Field(default=None, ge=1, le=MAX_REPLICATES, strict=True)


class StudySpec(Tables):
    format: Literal[1] = 1
    seed: int | None = Field(default=None, ge=0, lt=2**63, strict=True)
    replicates: int = Field(default=50, ge=1, le=MAX_REPLICATES, strict=True)
    level: float = Field(default=0.95, gt=0, lt=1)
    scenarios: list[ScenarioSpec] = Field(min_length=1)


class Scenario(Tables):
    """Everything but the seed that a replicate depends on."""

    name: str
    replicates: int
    level: float


def read_study(path: PathLike) -> tuple[list[Scenario], int | None]:
    """The checked scenarios and the spec's seed."""
    spec = read_spec(path, StudySpec)
    scenarios: dict[str, Scenario] = {}
    for number, own in enumerate(spec.scenarios, 1):
        name = own.name or f"scenario {number}"
        if name in scenarios:
            raise InputError(f"{path}: two scenarios are named {name!r}. Rename one.")
        shared, given = (part.model_dump(exclude_unset=True) for part in (spec, own))
        tables: dict[str, Any] = {key: _merged(shared.get(key, {}), given.get(key, {})) for key in Tables.model_fields}
        tables["fit"].setdefault("model", Simulator(**tables["simulate"]).model)
        scenario = Scenario(name=name, replicates=own.replicates or spec.replicates, level=spec.level, **tables)
        try:
            scenarios[name] = _checked(scenario)
        except InputError as error:
            raise InputError(f"{path}, scenario {name!r}: {error}") from error
        except (TypeError, ValueError) as error:
            raise InputError(f"{path}, scenario {name!r}: a value does not suit ({error}). Correct it.") from error
    return list(scenarios.values()), spec.seed


def _merged(shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    merged = shared | own
    # One model's settings and engine mean nothing to another.
    if own.get("model", shared.get("model")) != shared.get("model", own.get("model")):
        return {key: value for key, value in merged.items() if key in own or key == "draws"}
    if "settings" in shared and "settings" in own:
        merged["settings"] = shared["settings"] | own["settings"]
    return merged


def _checked(scenario: Scenario) -> Scenario:
    """Find now what would fail every replicate, and write out the simulator's default truth."""
    json.dumps(scenario.model_dump(), allow_nan=False)
    simulator, fitter, fit = scenario.simulate.make(), scenario.fit.make(), scenario.fit
    accepted = {name: item for name, item in inspect.signature(simulator.simulate).parameters.items() if name != "seed"}
    if not any(item.kind is item.VAR_KEYWORD for item in accepted.values()):
        for name in scenario.truth:
            check_choice("true parameter", name, accepted)
    truth = {name: item.default for name, item in accepted.items() if is_number(item.default)} | scenario.truth
    for name in fit.parameters:
        check_choice("true parameter", name, [key for key, value in truth.items() if is_number(value)])
    fitter.check_data(simulator.simulate(**truth, seed=0))
    method = check_choice(f"method for {fitter.name}", fit.method or fitter.methods[0], fitter.methods)
    if fit.engine is not None:
        if method != "bayes":
            raise InputError(f"An engine does not go with the method {method!r}. Drop one.")
        check_choice(f"engine for {fitter.name}", fit.engine, fitter._usable_engines())
    scenario.goal.make()
    return scenario.model_copy(update={"truth": truth})


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
