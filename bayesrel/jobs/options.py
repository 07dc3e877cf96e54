"""Sorting a job's keyword options among the reader, the model, the fit and the question."""

import inspect
import os
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import Any, ParamSpec

import pandas as pd

from bayesrel.data import Data
from bayesrel.datasets import resolve
from bayesrel.decisions.assessment import Assessment, as_fit, assess
from bayesrel.decisions.goals import Goal, LogGoal, MissionGoal
from bayesrel.decisions.model_choice import USUAL, check_model, settled_by_data, usual_model
from bayesrel.errors import InputError, check_probability
from bayesrel.models.base import Fit, Model
from bayesrel.models.catalogue import make_model, settings_of
from bayesrel.models.draws import choose_seed
from bayesrel.models.outlook import Outlook
from bayesrel.presentation.answer import Answer
from bayesrel.readers import READ_OPTIONS

Arguments = ParamSpec("Arguments")


class Options:
    """Each part of a job takes its own options. Any that is left over is an error, never ignored."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._left = {name: value for name, value in given.items() if value is not None}
        self.level = check_probability("level", self._left.pop("level", 0.95))
        self.gated = bool(self._left.pop("require_target", False))  # a verdict is needed, whatever else is asked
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
        """From data, a file or a fit, which may be a saved one. The fit is then kept."""
        if (fit := as_fit(source)) is not None:
            self.fit, data = fit, fit.data
        else:
            data = source if isinstance(source, Data) else resolve(source, **self.take(READ_OPTIONS))
        return data

    def assess(self, source: Any, model: str | Model | None) -> Assessment:
        """A fit is used as it is, unless a model is named; that is then fitted to its data."""
        data = self.data(source)
        if self.fit is None or model is not None:
            chosen, named = self.choose(data, model)
            fitting = self.fitting()
            self._refuse_strangers(f"the model {chosen.name}")
            return assess(data, chosen, named, **fitting)
        if self.take(["method", "engine", "draws"]):
            raise InputError("A fit has its draws already. Leave those options out, or add --model to fit again.")
        return Assessment.of(self.fit)

    def choose(self, data: Data, model: str | Model | None) -> tuple[Model, bool]:
        """The model, and whether the user named it."""
        name, named = usual_model(data, self.given) if model in (None, USUAL) else (model, True)
        return self.model(name, data), named

    def goal(self, assessment: Assessment) -> Goal:
        return assessment.goal(self.take(assessment.goal_type.option_names()))

    def outlook(self, assessment: Assessment) -> Outlook:
        """At the pace of testing that was asked for, where that matters."""
        if assessment.goal_type is not LogGoal:
            return assessment.outlook
        return assessment.outlook.at_pace(self.take(["future_inputs"]).get("future_inputs"))

    def model(self, chosen: str | Model, data: Data | None = None) -> Model:
        if not isinstance(chosen, str):
            return check_model(chosen)
        return make_model(chosen, **settled_by_data(chosen, self.take(settings_of(chosen)), data))

    def fitting(self) -> dict[str, Any]:
        return self.take(["method", "engine", "draws"]) | {"seed": self.seed}

    def finish(self, context: str | Assessment) -> None:
        if isinstance(context, Assessment):
            context = f"the model {context.fit.model.name}" if context.fit else "these data"
        self._refuse(self._left, context)

    def _refuse_strangers(self, context: str) -> None:
        """Before a fit, which may take long: options that no question could take."""
        of_goals = {*LogGoal.option_names(), *MissionGoal.option_names()}
        self._refuse([name for name in self._left if name not in of_goals], context)

    @staticmethod
    def _refuse(left: Collection[str], context: str) -> None:
        if left:
            names = ", ".join(f"--{name.replace('_', '-')}" for name in left)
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
