"""A study spec, and the scenarios that it spells out."""

import inspect
import json
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, Literal

from pydantic import Field, field_validator

from bayesrel.data import Data, DetectionLog, GroupedLog
from bayesrel.decisions.goals import LogGoal, MissionGoal
from bayesrel.decisions.model_choice import suited
from bayesrel.errors import InputError, check_choice
from bayesrel.files import PathLike
from bayesrel.models import library_priors
from bayesrel.models.base import Model
from bayesrel.models.draws import DRAWS, MAX_DRAWS
from bayesrel.models.priors import Prior
from bayesrel.models.registry import make_model, settings_of
from bayesrel.specs import Spec, checked_spec, read_spec
from bayesrel.studies.grid import grid_points

MAX_REPLICATES = 1_000_000


class Simulator(Spec):
    model: str = "size-biased"
    settings: dict[str, Any] = Field(default_factory=dict)

    def make(self) -> Model:
        return make_model(self.model, **self.settings)


class Fitting(Simulator):
    method: str | None = None
    engine: str | None = None
    draws: int = Field(default=DRAWS, ge=100, le=MAX_DRAWS)
    parameters: dict[str, str] = Field(default_factory=dict)  # a true value's name, to its name in the fit


class Fitter(Fitting):
    """One of a study's models."""

    model: str
    name: str | None = Field(default=None, min_length=1)

    @property
    def label(self) -> str:
        return self.name or self.model


class FitTable(Fitting):
    """How to fit `model`; or else the `models`, with what they share."""

    models: list[Fitter] | None = Field(default=None, min_length=1)

    @field_validator("models", mode="before")
    @classmethod
    def _names_as_tables(cls, models: object) -> object:
        if not isinstance(models, list):
            return models
        return [{"model": each} if isinstance(each, str) else each for each in models]

    def fitters(self) -> list[Fitter]:
        return self.models or [Fitter(**self.model_dump(exclude={"models"}))]


class Goal(Spec):
    epsilon: float | None = Field(default=None, ge=0)
    max_failure_probability: float | None = Field(default=None, gt=0, lt=1)
    target: float = 0.95
    future_inputs: int | list[int] | None = None
    replicate: bool = False
    mission: float | None = Field(default=None, gt=0)
    allowed_bugs: int | None = Field(default=None, ge=0)

    def make(self) -> LogGoal | MissionGoal:
        asked = self.model_dump(exclude_defaults=True)
        if self.mission is None and self.allowed_bugs is not None:
            raise InputError("allowed_bugs counts the new bugs in a mission. Give goal.mission with it.")
        if self.mission is None:
            return LogGoal.from_options(asked)
        for name in asked:
            check_choice("part of a goal with a mission", name, MissionGoal.option_names())
        return MissionGoal.from_options(asked, self.mission)


class Tables(Spec):
    """What a study sets for every scenario, and a scenario may override key by key."""

    simulate: Simulator = Simulator()
    truth: dict[str, Any] = Field(default_factory=dict)
    fit: FitTable = FitTable()
    goal: Goal = Goal()


class ScenarioSpec(Tables):
    name: str | None = Field(default=None, min_length=1)
    replicates: int | None = Field(default=None, ge=1, le=MAX_REPLICATES, strict=True)


class StudySpec(Tables):
    format: Literal[1] = 1
    seed: int | None = Field(default=None, ge=0, lt=2**63, strict=True)
    replicates: int = Field(default=50, ge=1, le=MAX_REPLICATES, strict=True)
    level: float = Field(default=0.95, gt=0, lt=1)
    scenarios: list[ScenarioSpec] = Field(default=[ScenarioSpec()], min_length=1)
    grid: dict[str, Any] = Field(default_factory=dict)


class Scenario(Tables):
    """Everything but the seed that a replicate depends on."""

    name: str
    replicates: int
    level: float


def read_study(given: PathLike | Mapping[str, Any], replicates: int | None = None) -> tuple[list[Scenario], int | None]:
    """The checked scenarios and the spec's seed. `replicates` replaces the spec's."""
    if isinstance(given, Mapping):
        spec = checked_spec(_plain(given), StudySpec, source := "The spec")
    else:
        spec, source = read_spec(given, StudySpec), str(given)
    scenarios: dict[str, Scenario] = {}
    for name, own, layers in _spelled_out(spec):
        if name in scenarios:
            raise InputError(f"{source}: two scenarios are named {name!r}. Rename one.")
        tables: dict[str, Any] = {key: {} for key in Tables.model_fields}
        for layer in layers:
            tables = {key: _merged(table, layer.get(key, {})) for key, table in tables.items()}
        where = f"{source}, scenario {name!r}"
        sizes = {"replicates": replicates or own.replicates or spec.replicates, "level": spec.level}
        scenario = checked_spec({"name": name, **sizes, **tables}, Scenario, where)
        try:
            scenarios[name] = _checked(scenario)
        except InputError as error:
            raise InputError(f"{where}: {error}") from error
        except (TypeError, ValueError) as error:
            raise InputError(f"{where}: a value does not suit ({error}). Correct it.") from error
    return list(scenarios.values()), spec.seed


def _plain(value: Any) -> Any:
    """What Python gives as a model, a distribution or an array, as TOML would have it."""
    if isinstance(value, Model):
        return {"model": value.name, "settings": value._saved_settings()}
    if isinstance(value, Prior):
        return value._described()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else library_priors.described(value) or value


def _spelled_out(spec: StudySpec) -> Iterator[tuple[str, ScenarioSpec, list[dict[str, Any]]]]:
    """Each scenario at each point of the grid: its name, and its layers of tables, of which the later override."""
    points = grid_points(spec.grid, Tables.model_fields)
    for (number, own), (point, of_point) in product(enumerate(spec.scenarios, 1), points):
        unnamed = "" if point and len(spec.scenarios) == 1 else f"scenario {number}"
        name = ", ".join(filter(None, [own.name or unnamed, point]))
        yield name, own, [spec.model_dump(exclude_unset=True), own.model_dump(exclude_unset=True), *of_point]


def _merged(shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    replaced = {"model": "models", "models": "model"}
    merged = {key: value for key, value in shared.items() if replaced.get(key) not in own} | own
    # One model's settings and engine mean nothing to another.
    chosen = [table.get("models") or table.get("model") for table in (shared, own)]
    if all(chosen) and chosen[0] != chosen[1]:
        return {key: value for key, value in merged.items() if key in own or key == "draws"}
    if isinstance(shared.get("settings"), dict) and isinstance(own.get("settings"), dict):
        merged["settings"] = shared["settings"] | own["settings"]
    return merged


def _checked(scenario: Scenario) -> Scenario:
    """Find now what would fail every replicate, and write out what was left to defaults."""
    json.dumps(scenario.model_dump(), allow_nan=False)
    simulator, fit = scenario.simulate.make(), _written_out(scenario.fit, scenario.simulate.model)
    accepted = {name: item for name, item in inspect.signature(simulator.simulate).parameters.items() if name != "seed"}
    if not any(item.kind is item.VAR_KEYWORD for item in accepted.values()):
        for name in scenario.truth:
            check_choice("true parameter", name, accepted)
    truth = {name: item.default for name, item in accepted.items() if is_number(item.default)} | scenario.truth
    data = simulator.simulate(**truth, seed=0)
    labels = [fitter.label for fitter in fit.fitters()]
    for fitter in fit.fitters():
        if labels.count(fitter.label) > 1:
            raise InputError(f"Two of fit.models are called {fitter.label!r}. Give each a name of its own.")
        _check_fitter(fitter, truth, data)
    if isinstance(scenario.goal.make(), MissionGoal) and isinstance(data, DetectionLog | GroupedLog):
        raise InputError("A mission is a goal for times or counts. For logs, give max_failure_probability or epsilon.")
    return scenario.model_copy(update={"truth": truth, "fit": fit})


def _written_out(fit: FitTable, simulated_by: str) -> FitTable:
    """A lone model is by default the simulator's. Several get what they share, and of the settings those they take."""
    if fit.models is None:
        return fit if "model" in fit.model_fields_set else fit.model_copy(update={"model": simulated_by})
    if "model" in fit.model_fields_set:
        raise InputError("fit.model and fit.models both say what to fit. Give only one.")
    taken = {name for own in fit.models for name in settings_of(own.model)}
    for name in fit.settings:
        check_choice("setting of any of fit.models", name, taken)
    models, shared = [], fit.model_dump(exclude={"models"})
    for own in fit.models:
        settings = {name: value for name, value in fit.settings.items() if name in settings_of(own.model)}
        given = shared | own.model_dump(exclude_unset=True)
        models.append(Fitter.model_validate(given | {"settings": settings | own.settings}))
    return FitTable(model=models[0].model, models=models)


def _check_fitter(fitter: Fitter, truth: Mapping[str, Any], data: Data) -> None:
    model = fitter.make()
    for name in fitter.parameters:
        check_choice("true parameter", name, [key for key, value in truth.items() if is_number(value)])
    model.check_data(suited(data, model))
    method = check_choice(f"method for {model.name}", fitter.method or model.methods[0], model.methods)
    if fitter.engine is not None:
        if method != "bayes":
            raise InputError(f"An engine does not go with the method {method!r}. Drop one.")
        check_choice(f"engine for {model.name}", fitter.engine, model._usable_engines())


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
