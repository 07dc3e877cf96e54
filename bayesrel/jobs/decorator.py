"""What every exported job shares: its options show in `help()`, wrong keywords are refused, and the call is kept."""

import inspect
import os
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import pandas as pd

from bayesrel.data import Data
from bayesrel.models import registry
from bayesrel.models.base import Fit, Model
from bayesrel.models.registry import models, settings_of
from bayesrel.options import FrontEnd, check_keywords, front_end, keywords_of, show_options
from bayesrel.presentation.answer import Answer

Arguments = ParamSpec("Arguments")

# Every job has taken these since the first release, even one that has no use for them.
_ALWAYS_TAKEN = ("seed", "level", "require_target")


def job(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Decorate the function of a command's name, which takes that command's options as `**given`."""
    command = function.__name__

    @wraps(function)
    def checked(*ordered: Arguments.args, **named: Arguments.kwargs) -> Answer:
        known = [*keywords_of(command), *_ALWAYS_TAKEN, *_written_out(function)]
        others = [name for name, value in named.items() if value is not None and name not in known]
        if others:
            settings = _model_settings([*ordered, named.get("model")]) if "model" in known else []
            check_keywords(command, others, also=settings)
        answer = function(*ordered, **named)
        if front_end() is not FrontEnd.COMMAND_LINE:  # which has its own call, and works out no facts that it omits
            answer.call = _call(command, ordered, named, answer.facts.get("seed"))
        return answer

    return show_options(command)(checked)


def _written_out(function: Callable[..., Any]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    return [each.name for each in parameters if each.kind is not each.VAR_KEYWORD]


def _model_settings(arguments: list[Any]) -> list[str]:
    """The settings of the built-in models, and of those of the user's own that the arguments name."""
    flat = [item for each in arguments for item in (each if isinstance(each, list | tuple) else [each])]
    named = {item for item in flat if isinstance(item, str)}
    own = {name for name, cls in registry.CLASSES.items() if not registry.is_built_in(cls)}
    return sorted({setting for name in set(models()) - (own - named) for setting in settings_of(name)})


def _call(command: str, ordered: tuple[Any, ...], named: dict[str, Any], seed: int | None) -> str:
    """The Python that repeats the answer, with the seed that was used."""
    if seed is not None:
        named = named | {"seed": seed}
    parts = [*map(_shown, ordered), *(f"{name}={_shown(value)}" for name, value in named.items())]
    return f"bayesrel.{command}({', '.join(parts)})"


def _shown(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    for cls in (Fit, Model, Data, pd.DataFrame):
        if isinstance(value, cls):
            return cls.__name__.lower()
    return repr(value)
