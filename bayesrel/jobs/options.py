"""Sorting a job's keyword options among the reader, the model, the fit and the question."""

import inspect
import os
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from functools import wraps
from typing import Any, ParamSpec

import pandas as pd

from bayesrel.data import Data, FailureCounts, FailureTimes
from bayesrel.data.conversion import as_failures
from bayesrel.datasets import resolve
from bayesrel.decisions.comparison import choose_covariates
from bayesrel.decisions.stopping import LogGoal
from bayesrel.errors import InputError, check_positive, check_probability
from bayesrel.models.base import Fit, Model, choose_seed
from bayesrel.models.growth import CovariateGeometric
from bayesrel.models.registry import make_model, settings_of
from bayesrel.presentation.answer import Answer
from bayesrel.readers import READ_OPTIONS

Arguments = ParamSpec("Arguments")


class Options:
    """Each part of a job takes its own options. Any that is left over is an error, never ignored."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._left = {name: value for name, value in given.items() if value is not None}
        self.level = check_probability("level", self._left.pop("level", 0.95))
        self.seed = choose_seed(self._left.pop("seed", None))
        self.given = {name: value for name, value in given.items() if value is not None} | {"seed": self.seed}
        self.fit: Any = None  # one that was given in place of data

    def take(self, names: Iterable[str]) -> dict[str, Any]:
        """Several parts may take the same option, as the models of a backtest do."""
        taken = {name: self.given[name] for name in names if name in self.given and name not in ("seed", "level")}
        self._left = {name: value for name, value in self._left.items() if name not in taken}
        return taken

    def take_for(self, function: Callable[..., Any]) -> dict[str, Any]:
        return self.take(inspect.signature(function).parameters)

    def data(self, source: Any) -> Data:
        return source if isinstance(source, Data) else resolve(source, **self.take(READ_OPTIONS))

    def data_and_model(self, source: Any, model: str | Model | None) -> tuple[Any, str | Model | None]:
        if not isinstance(source, Fit):
            return self.data(source), model
        if model is not None or self.take(["method", "engine", "draws"]):
            raise InputError("A fit has its model and its draws already. Leave those options out, or give the data.")
        self.fit = replace(source)  # a copy, since the job records its goal there
        return source.data, source.model

    def goal(self, names: Iterable[str]) -> dict[str, Any]:
        """What is asked now, on top of what a given fit was asked before."""
        return (self.fit.goal if self.fit else {}) | self.take(names)

    def log_goal(self) -> LogGoal:
        return LogGoal.after(self.fit.goal if self.fit else {}, self.take(item.name for item in fields(LogGoal)))

    def model(self, chosen: str | Model, data: Data | None = None) -> Model:
        if isinstance(chosen, Model):
            return chosen
        settings = self.take(settings_of(chosen))
        if chosen == CovariateGeometric.name and "covariates" not in settings and isinstance(data, FailureCounts):
            settings["covariates"] = choose_covariates(data)[0]["covariates"]
        return make_model(chosen, **settings)

    def fitting(self) -> dict[str, Any]:
        return self.take(["method", "engine", "draws"]) | {"seed": self.seed}

    def finish(self, context: str) -> None:
        if self._left:
            names = ", ".join(f"--{name.replace('_', '-')}" for name in self._left)
            raise InputError(f"{names} cannot be used with {context}. Leave it out.")


def repeatable(job: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Record the call on the job's answer, with the seed that it used."""

    def shown(value: Any) -> str:
        if isinstance(value, os.PathLike):
            return repr(os.fspath(value))
        kinds = [cls.__name__.lower() for cls in (Fit, Model, Data, pd.DataFrame) if isinstance(value, cls)]
        return kinds[0] if kinds else repr(value)

    @wraps(job)
    def recorded(*ordered: Arguments.args, **named: Arguments.kwargs) -> Answer:
        answer = job(*ordered, **named)
        given = named | ({"seed": answer.facts["seed"]} if answer.facts.get("seed") is not None else {})
        parts = [*map(shown, ordered), *(f"{name}={shown(value)}" for name, value in given.items())]
        answer.call = f"bayesrel.{job.__name__}({', '.join(parts)})"
        return answer

    return recorded


def suited(data: Data, model: Model) -> Any:
    """The data as this model takes them: a log can become counts, and runs can become times."""
    takes_failures = {FailureTimes, FailureCounts} & set(model.data_types)
    return as_failures(data) if takes_failures and not isinstance(data, model.data_types) else data


def mission_goal(asked: dict[str, Any], mission: Any = None) -> dict[str, float]:
    """The mission and the chance with which it must pass; `mission` stands in if none was asked for."""
    length = check_positive("mission", asked.get("mission", mission))
    return {"mission": length, "target": check_probability("target", asked.get("target", 0.95))}
