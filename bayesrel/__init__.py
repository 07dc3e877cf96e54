"""Bayesian software reliability: how many bugs are left, how much they matter, and when to stop testing."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from bayesrel._exports import *  # noqa: F403


@cache
def _homes() -> dict[str, str]:
    """The module that each public name comes from. `_exports` is read, since to run it would load every family."""
    import ast
    from importlib.resources import files

    source = ast.parse(files(__name__).joinpath("_exports.py").read_text(encoding="utf-8"))
    imports = [line for line in source.body if isinstance(line, ast.ImportFrom)]
    return {alias.name: str(line.module) for line in imports for alias in line.names}


# Each public name loads on first use, so that `bayesrel --help` does not wait for pandas, nor a job for other models.
def __getattr__(name: str) -> Any:
    if name.startswith("_") and name != "__all__":
        raise AttributeError(f"module 'bayesrel' has no attribute {name!r}")
    if name == "datasets":
        return import_module("bayesrel.datasets")
    if name in _homes():
        globals()[name] = getattr(__import__(_homes()[name], fromlist=[name]), name)
        return globals()[name]
    try:
        return getattr(import_module("bayesrel._exports"), name)
    except AttributeError as error:
        if error.name != name:
            raise
        raise AttributeError(f"module 'bayesrel' has no attribute {name!r}") from None


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
