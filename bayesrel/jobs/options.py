"""Sorting a job's keyword options among the reader, the model, the fit and the question."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

from bayesrel.data import Data
from bayesrel.errors import InputError, check_probability
from bayesrel.models.base import Model, choose_seed
from bayesrel.models.registry import make_model, settings_of
from bayesrel.readers import READ_OPTIONS, read


class Options:
    """Each part of a job takes its own options. Any that is left over is an error, never ignored."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._left = {name: value for name, value in given.items() if value is not None}
        self.level = check_probability("level", self._left.pop("level", 0.95))
        self.seed = choose_seed(self._left.pop("seed", None))
        self.given = {name: value for name, value in given.items() if value is not None} | {"seed": self.seed}

    def take(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self._left.pop(name) for name in names if name in self._left}

    def take_for(self, function: Callable[..., Any]) -> dict[str, Any]:
        return self.take(inspect.signature(function).parameters)

    def data(self, source: Any) -> Data:
        return source if isinstance(source, Data) else read(source, **self.take(READ_OPTIONS))

    def model(self, chosen: str | Model) -> Model:
        return chosen if isinstance(chosen, Model) else make_model(chosen, **self.take(settings_of(chosen)))

    def fitting(self) -> dict[str, Any]:
        return self.take(["method", "engine", "draws"]) | {"seed": self.seed}

    def finish(self, context: str) -> None:
        if self._left:
            names = ", ".join(f"--{name.replace('_', '-')}" for name in self._left)
            raise InputError(f"{names} cannot be used with {context}. Leave it out.")
