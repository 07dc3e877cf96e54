"""Bayesian software reliability: how many bugs are left, how much they matter, and when to stop testing."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from bayesrel._exports import *  # noqa: F403


# The public names load on first use, so that `bayesrel --help` does not wait for pandas.
def __getattr__(name: str) -> Any:
    if name.startswith("_") and name != "__all__":
        raise AttributeError(f"module 'bayesrel' has no attribute {name!r}")
    try:
        return getattr(import_module("bayesrel._exports"), name)
    except AttributeError as error:
        if error.name != name:
            raise
        raise AttributeError(f"module 'bayesrel' has no attribute {name!r}") from None


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
