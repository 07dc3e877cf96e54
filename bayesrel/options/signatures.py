"""A function's options in its signature and its docstring, where `help()` and tab-completion find them."""

import inspect
import textwrap
from collections.abc import Callable
from inspect import Parameter
from typing import Any, TypeVar

from bayesrel.options import kinds
from bayesrel.options.option import Option
from bayesrel.options.table import options_of

Function = TypeVar("Function", bound=Callable[..., Any])

_HEADING = "Parameters\n----------\n"
_RETURNS = "\n\nReturns\n-------\n"
_SETTINGS = "**settings\n    Any other setting of the model that you name, such as those of your own."


def show_options(command: str) -> Callable[[Function], Function]:
    """Decorate a function that takes the command's options as `**keywords`.

    They are added to the Parameters of its docstring, or form that section, which ends where Returns begins.
    """
    options = {option.name: option for option in options_of(command) if option.in_python}

    def decorate(function: Function) -> Function:
        signature = _signature(function, options)
        function.__signature__ = signature  # type: ignore[attr-defined]
        if function.__doc__ is not None:  # `python -OO` drops docstrings
            function.__doc__ = _docstring(function.__doc__, signature, options)
        return function

    return decorate


def _signature(function: Callable[..., Any], options: dict[str, Option]) -> inspect.Signature:
    """The function's own parameters keep their places. The others default to None, which means "not given"."""
    written = inspect.signature(function)
    own = [each for each in written.parameters.values() if each.kind is not Parameter.VAR_KEYWORD]
    added = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in options if name not in written.parameters
    ]
    if "model" in options:
        added.append(Parameter("settings", Parameter.VAR_KEYWORD))
    return written.replace(parameters=[*own, *added])


def _docstring(written: str, signature: inspect.Signature, options: dict[str, Option]) -> str:
    opening, returns, ending = inspect.cleandoc(written).partition(_RETURNS)
    entries = [_entry(options[name]) for name in signature.parameters if name in options]
    if "settings" in signature.parameters:
        entries.append(_SETTINGS)
    opening += "\n" if _HEADING in opening else f"\n\n{_HEADING}"
    return opening + "\n".join(entries) + returns + ending


def _entry(option: Option) -> str:
    kind = "{" + ", ".join(map(repr, option.choices)) + "}" if option.choices else option.kind.python_type
    if option.default is not None:
        kind += f", default {option.default!r}"
    elif option.kind is kinds.SWITCH:
        kind += ", default False"
    elif not option.required:
        kind += ", optional"
    sentence = f"{option.help[0].upper()}{option.help[1:]}."
    return f"{option.name} : {kind}\n" + textwrap.fill(sentence, 100, initial_indent="    ", subsequent_indent="    ")
